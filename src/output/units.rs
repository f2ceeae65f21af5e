//! From the program's CGS to the units that results are written in.

use crate::problem::mesh::Geometry;
pub use crate::problem::quantity::Quantity;
use crate::problem::{Problem, UnitSystem};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Units {
    pub system: UnitSystem,
    pub geometry: Geometry,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Unit {
    pub symbol: &'static str,
    /// How many of the program's units make one of these.
    pub size: f64,
}

impl Units {
    pub fn of(problem: &Problem) -> Self {
        Self { system: problem.units, geometry: problem.mesh.geometry }
    }

    pub fn geometry_name(self) -> &'static str {
        if self.geometry == Geometry::Rz { "rz" } else { "xy" }
    }

    pub fn system_name(self) -> &'static str {
        if self.system == UnitSystem::Si { "si" } else { "cgs" }
    }

    /// In xy, amounts are per unit of depth: the program's centimetre, or a metre in SI.
    pub fn unit(self, quantity: Quantity) -> Unit {
        let (cgs, si, size) = match (quantity, self.geometry) {
            (Quantity::Number, _) => ("1", "1", 1.0),
            (Quantity::Length, _) => ("cm", "m", 1e2),
            (Quantity::Speed, _) => ("cm/s", "m/s", 1e2),
            (Quantity::Density, _) => ("g/cm3", "kg/m3", 1e-3),
            (Quantity::Pressure, _) => ("dyn/cm2", "Pa", 1e1),
            (Quantity::SpecificEnergy, _) => ("erg/g", "J/kg", 1e4),
            (Quantity::Temperature, _) => ("K", "K", 1.0),
            (Quantity::Volume, Geometry::Rz) => ("cm3", "m3", 1e6),
            (Quantity::Volume, Geometry::Xy) => ("cm2", "m2", 1e4),
            (Quantity::Mass, Geometry::Rz) => ("g", "kg", 1e3),
            (Quantity::Mass, Geometry::Xy) => ("g/cm", "kg/m", 1e1),
            (Quantity::Momentum, Geometry::Rz) => ("g cm/s", "kg m/s", 1e5),
            (Quantity::Momentum, Geometry::Xy) => ("g/s", "kg/s", 1e3),
            (Quantity::Energy, Geometry::Rz) => ("erg", "J", 1e7),
            (Quantity::Energy, Geometry::Xy) => ("erg/cm", "J/m", 1e5),
        };
        match self.system {
            UnitSystem::Cgs => Unit { symbol: cgs, size: 1.0 },
            UnitSystem::Si => Unit { symbol: si, size },
        }
    }

    pub fn express(self, quantity: Quantity, cgs: f64) -> f64 {
        cgs / self.unit(quantity).size
    }
}

#[cfg(test)]
mod tests {
    use super::Quantity::*;
    use super::*;

    #[test]
    fn si_units_are_coherent_in_both_geometries() {
        for (geometry, dimensions) in [(Geometry::Xy, 2), (Geometry::Rz, 3)] {
            let size = |quantity| Units { system: UnitSystem::Si, geometry }.unit(quantity).size;
            for (unit, product) in [
                (Volume, size(Length).powi(dimensions)),
                (Mass, size(Density) * size(Volume)),
                (Momentum, size(Mass) * size(Speed)),
                (Energy, size(Mass) * size(SpecificEnergy)),
                (Energy, size(Pressure) * size(Volume)),
                (SpecificEnergy, size(Speed).powi(2)),
            ] {
                assert!((size(unit) / product - 1.0).abs() < 1e-14, "{unit:?} in {geometry:?}");
            }
        }
    }
}
