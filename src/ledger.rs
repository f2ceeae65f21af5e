//! What has entered the problem since the start, so that conservation can be checked.

use serde::{Deserialize, Serialize};

use crate::mesh::Geometry;

/// Running totals in CGS. Every term is positive when it adds to the problem.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Ledger {
    pub mass_from_outflow: f64,
    pub mass_from_floors: f64,
    /// From walls, boundary pressures, outflow, gravity and the velocity cut-off.
    pub momentum_gained: [f64; 2],
    pub energy_from_boundaries: f64,
    pub energy_from_outflow: f64,
    pub energy_from_gravity: f64,
    pub energy_from_sources: f64,
    pub energy_from_floors: f64,
    /// Kinetic energy that the remap lost and did not return as heat.
    pub energy_from_remap: f64,
    /// Heat conducted through the boundaries.
    pub energy_from_conduction: f64,
    pub energy_from_laser: f64,
    /// Not a term of the balance: what the laser delivered, absorbed or not.
    pub laser_incident: f64,
    pub counts: Counts,
}

/// How often a safeguard acted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Counts {
    pub retries: u64,
    pub untanglings: u64,
    /// Cell-cycles in which a floor acted.
    pub floors: u64,
    /// Values still out of their local bounds after repair.
    pub unrepaired: u64,
    /// Cell-cycles beyond the edge of a table.
    pub off_table: u64,
    pub conduction_iterations: u64,
}

impl Ledger {
    pub fn mass_gained(&self) -> f64 {
        self.mass_from_outflow + self.mass_from_floors
    }

    /// The terms of the energy balance, under their names in history.csv.
    pub fn energy_terms(&self) -> [(&'static str, f64); 8] {
        [
            ("energy_from_floors", self.energy_from_floors),
            ("energy_from_boundaries", self.energy_from_boundaries),
            ("energy_from_outflow", self.energy_from_outflow),
            ("energy_from_gravity", self.energy_from_gravity),
            ("energy_from_sources", self.energy_from_sources),
            ("energy_from_remap", self.energy_from_remap),
            ("energy_from_conduction", self.energy_from_conduction),
            ("energy_from_laser", self.energy_from_laser),
        ]
    }
}

/// Sums over the whole mesh, in CGS.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Totals {
    pub mass: f64,
    pub momentum: [f64; 2],
    pub kinetic_energy: f64,
    pub internal_energy: f64,
}

/// What the ledger does not explain, relative to the largest amount involved.
#[derive(Clone, Copy, Debug)]
pub struct Imbalance {
    pub mass: f64,
    pub momentum: f64,
    pub energy: f64,
}

impl Totals {
    fn energy(&self) -> f64 {
        self.kinetic_energy + self.internal_energy
    }

    /// `least_energy` is the mean specific energy at 0 K: a solid at rest has zero energy, but holds heat.
    pub fn imbalance(
        &self,
        start: &Totals,
        ledger: &Ledger,
        least_energy: f64,
        geometry: Geometry,
    ) -> Imbalance {
        let relative = |error: f64, scale: f64| if scale > 0.0 { error.abs() / scale } else { 0.0 };
        let terms = ledger.energy_terms().map(|(_, term)| term);
        let energy_scale = [start, self]
            .map(|totals| {
                totals.kinetic_energy + (totals.internal_energy - least_energy * totals.mass).abs()
            })
            .into_iter()
            .chain(terms.map(f64::abs))
            .fold(0.0, f64::max);
        let mass_scale = self.mass.max(start.mass);
        let [x, y] = [0, 1]
            .map(|axis| self.momentum[axis] - start.momentum[axis] - ledger.momentum_gained[axis]);
        // Radial momentum is no conserved quantity.
        let drift = if geometry == Geometry::Rz { y } else { x.hypot(y) };
        Imbalance {
            mass: relative(self.mass - start.mass - ledger.mass_gained(), mass_scale),
            // Momentum may sum to zero, so its scale is what all the energy could carry.
            momentum: relative(drift, (2.0 * mass_scale * energy_scale).sqrt()),
            energy: relative(
                self.energy() - start.energy() - terms.iter().sum::<f64>(),
                energy_scale,
            ),
        }
    }
}
