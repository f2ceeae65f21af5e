//! The quotidian equation of state (More, Warren, Young and Zimmerman 1988): ions, electrons and bonding.

mod atom;
mod electrons;
mod fermi;
mod ions;
mod maxwell;
mod spline;
#[cfg(test)]
mod tests;

use std::ops::Add;
use std::sync::{Arc, Mutex, PoisonError};

use rayon::prelude::*;

pub use self::electrons::Electrons;
use self::ions::Ions;
use self::maxwell::Coexistence;
use super::ROOM_TEMPERATURE;
use super::table::{ElectronSource, Rows, Sample, Table};
use crate::error::{Error, Result};

/// The table's reach, in solid densities and in kelvin. The first temperature stands for zero.
const COMPRESSIONS: [f64; 2] = [1e-12, 1e3];
pub const TEMPERATURES: [f64; 2] = [1.0, 2e9];

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Qeos {
    pub atomic_number: f64,
    pub atomic_mass: f64,
    pub solid_density: f64,
    /// Isothermal, at room temperature.
    pub bulk_modulus: f64,
    pub soft_sphere: Option<SoftSphere>,
}

/// A cold curve for expanded matter that ends at the measured cohesive energy (Young and Corey 1995).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SoftSphere {
    pub cohesive_energy: f64,
    /// The powers of density in the energy. Repulsion has the greater.
    pub repulsion: f64,
    pub attraction: f64,
}

/// One term of the free energy, with the energy and pressure that follow from it.
#[derive(Clone, Copy, Debug)]
pub struct Part {
    free_energy: f64,
    energy: f64,
    pressure: f64,
}

impl Part {
    /// Its energy and its pressure, times a factor.
    pub fn scaled(self, factor: f64) -> [f64; 2] {
        [factor * self.energy, factor * self.pressure]
    }

    fn cold(energy: f64, pressure: f64) -> Self {
        Self { free_energy: energy, energy, pressure }
    }
}

impl Add for Part {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            free_energy: self.free_energy + other.free_energy,
            energy: self.energy + other.energy,
            pressure: self.pressure + other.pressure,
        }
    }
}

/// Of a solid at room temperature, over its bulk modulus.
const MOST_VAPOUR_PRESSURE: f64 = 1e-4;

/// A sweep or a verification reads one deck many times.
const KEPT_TABLES: usize = 16;

impl Qeos {
    /// Made only if it is not among the last that were.
    pub fn table(&self) -> Result<Arc<Table>> {
        static MADE: Mutex<Vec<(Qeos, Arc<Table>)>> = Mutex::new(Vec::new());
        let made = || MADE.lock().unwrap_or_else(PoisonError::into_inner);
        let known = made().iter().find(|own| own.0 == *self).map(|own| own.1.clone());
        if let Some(table) = known {
            return Ok(table);
        }
        let (table, mut made) = (Arc::new(self.tabulate()?), made());
        made.insert(0, (*self, table.clone()));
        made.truncate(KEPT_TABLES);
        Ok(table)
    }

    pub fn tabulate(&self) -> Result<Table> {
        let mut model = Model::new(self)?;
        let rows =
            Rows::new(self.solid_density, COMPRESSIONS.map(|ratio| ratio * self.solid_density));
        let at_rest = model.isotherm(&rows.densities, ROOM_TEMPERATURE)[rows.reference].pressure;
        if self.soft_sphere.is_none() && at_rest > MOST_VAPOUR_PRESSURE * self.bulk_modulus {
            // The bonding of a soft solid is too weak to hold it, and it boils. This sphere has the same stiffness.
            let sphere = SoftSphere::new(self.bulk_modulus / self.solid_density);
            model.soft_sphere = sphere
                .fit(model.thermal(self.solid_density, ROOM_TEMPERATURE), self.solid_density)
                .ok();
        }
        let isotherms: Vec<_> =
            temperatures().into_par_iter().map(|at| model.isotherm(&rows.densities, at)).collect();
        let isochore = |row: usize| {
            let mut samples: Vec<Sample> = isotherms.iter().map(|isotherm| isotherm[row]).collect();
            samples[0].temperature = 0.0;
            samples
        };
        let mut table = Table::resample(rows, isochore)?;
        table.electrons = ElectronSource::Atom([self.atomic_number, self.atomic_mass]);
        Ok(table)
    }
}

/// Steps of 4%, with one on room temperature.
fn temperatures() -> Vec<f64> {
    const RATIO: f64 = 1.04;
    let steps = (-80..)
        .map(|step| ROOM_TEMPERATURE * RATIO.powi(step))
        .take_while(|&next| next < TEMPERATURES[1]);
    std::iter::once(TEMPERATURES[0]).chain(steps).collect()
}

/// The free energy of a single phase. Energy and pressure vanish in the solid at room temperature.
struct Model {
    solid_density: f64,
    ions: Ions,
    electrons: Electrons,
    /// E0 and β in the bonding energy E0 (1 − exp(β (1 − (ρs/ρ)^(1/3)))).
    bond_energy: f64,
    bond_exponent: f64,
    energy_offset: f64,
    /// With the energies of repulsion and attraction at solid density.
    soft_sphere: Option<(SoftSphere, [f64; 2])>,
}

impl Model {
    fn new(element: &Qeos) -> Result<Self> {
        let &Qeos { atomic_number, atomic_mass, solid_density, bulk_modulus, soft_sphere } =
            element;
        let ions = Ions::new(atomic_number, atomic_mass);
        let densities = COMPRESSIONS.map(|ratio| ratio * solid_density);
        let electrons = Electrons::solve(atomic_number, atomic_mass, densities, TEMPERATURES);
        let thermal = |density| {
            ions.at(density, ROOM_TEMPERATURE) + electrons.thermal(density, ROOM_TEMPERATURE)
        };
        let unbound =
            |ratio: f64| thermal(ratio * solid_density) + electrons.cold(ratio * solid_density);
        let solid = unbound(1.0);
        let stiffness = (unbound(1.0 + 1e-5).pressure - unbound(1.0 - 1e-5).pressure) / 2e-5;
        // Bonding cancels the pressure P, and takes P (2 + β) / 3 off the stiffness.
        let bond_exponent = 3.0 * (stiffness - bulk_modulus) / solid.pressure - 2.0;
        if bond_exponent < 0.1 {
            let most = (stiffness - 0.7 * solid.pressure) / 1e10;
            return Err(Error::Input(format!(
                "bulk_modulus is too large: at this solid_density, QEOS cannot make the element stiffer than {most:.3e} GPa"
            )));
        }
        let soft_sphere = soft_sphere
            .map(|sphere| sphere.fit(thermal(solid_density), solid_density))
            .transpose()?;
        let bond_energy = 3.0 * solid.pressure / (solid_density * bond_exponent);
        Ok(Self {
            solid_density,
            ions,
            electrons,
            bond_energy,
            bond_exponent,
            energy_offset: -solid.energy,
            soft_sphere,
        })
    }

    fn cold(&self, density: f64) -> Part {
        let ratio = density / self.solid_density;
        if let Some((sphere, [repulsion, attraction])) = self.soft_sphere.filter(|_| ratio < 1.0) {
            let (push, pull) = (
                repulsion * ratio.powf(sphere.repulsion),
                attraction * ratio.powf(sphere.attraction),
            );
            let pressure = density * (sphere.repulsion * push - sphere.attraction * pull);
            return Part::cold(push - pull + sphere.cohesive_energy, pressure);
        }
        let stretch = 1.0 / ratio.cbrt();
        let bound = self.bond_energy * (self.bond_exponent * (1.0 - stretch)).exp();
        let pressure = -density * bound * self.bond_exponent * stretch / 3.0;
        self.electrons.cold(density)
            + Part::cold(self.bond_energy - bound + self.energy_offset, pressure)
    }

    fn thermal(&self, density: f64, temperature: f64) -> Part {
        self.ions.at(density, temperature) + self.electrons.thermal(density, temperature)
    }

    fn at(&self, density: f64, temperature: f64) -> Part {
        self.cold(density)
            + self.ions.at(density, temperature)
            + self.electrons.thermal(density, temperature)
    }

    /// In equilibrium: with two phases where one would be unstable.
    fn isotherm(&self, densities: &[f64], temperature: f64) -> Vec<Sample> {
        let parts: Vec<Part> =
            densities.iter().map(|&density| self.at(density, temperature)).collect();
        let sample = |density: f64, Part { energy, pressure, .. }: Part| Sample {
            temperature,
            energy,
            pressure,
            ionization: self.electrons.ionization(density, temperature),
        };
        let mut samples: Vec<Sample> =
            densities.iter().zip(&parts).map(|(&at, &part)| sample(at, part)).collect();
        if let Some(phases) =
            Coexistence::find(|density| self.at(density, temperature), densities, &parts)
        {
            let [vapour, liquid] = [phases.vapour_density.max(densities[0]), phases.liquid_density]
                .map(|density| sample(density, self.at(density, temperature)));
            for (&density, sample) in
                densities.iter().zip(&mut samples).filter(|(density, _)| phases.contains(**density))
            {
                sample.pressure = phases.pressure;
                sample.energy = phases.mix(density, vapour.energy, liquid.energy);
                sample.ionization = phases.mix(density, vapour.ionization, liquid.ionization);
            }
        }
        samples
    }
}

impl SoftSphere {
    /// With the powers that suit aluminium.
    pub fn new(cohesive_energy: f64) -> Self {
        Self { cohesive_energy, repulsion: 2.0, attraction: 0.5 }
    }

    /// Finds the two energies that cancel the solid's thermal energy and pressure.
    fn fit(self, thermal: Part, solid_density: f64) -> Result<(Self, [f64; 2])> {
        let depth = self.cohesive_energy + thermal.energy;
        let repulsion = (self.attraction * depth - thermal.pressure / solid_density)
            / (self.repulsion - self.attraction);
        if repulsion <= 0.0 {
            return Err(Error::Input(
                "cohesive_energy is too small to hold the solid together at 300 K".into(),
            ));
        }
        Ok((self, [repulsion, repulsion + depth]))
    }
}
