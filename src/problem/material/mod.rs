//! Equations of state, ionisation, conductivity and strength. Everything is in CGS, with temperatures in kelvin.

mod alloys;
mod hugoniot;
mod presets;
mod qeos;
mod sesame;
mod shock;
pub mod species;
pub mod strength;
pub mod table;
#[cfg(test)]
pub mod tests;

use std::sync::Arc;

pub use self::alloys::{ALLOYS, Alloy};
pub use self::presets::{PRESETS, Preset};
pub use self::qeos::{Qeos, SoftSphere};
pub use self::sesame::Sesame;
pub use self::shock::{Fit, MieGruneisen, ShockModel, Tillotson};
use self::strength::{Failure, Strength};
pub use self::table::Table;

/// K. A solid is at rest at this temperature and its solid density.
pub const ROOM_TEMPERATURE: f64 = 300.0;

#[derive(Clone, Debug, PartialEq)]
pub struct Material {
    pub name: String,
    pub eos: Eos,
    pub atomic_mass: Option<f64>,
    /// A fixed ionisation, in place of the one that a table gives.
    pub ionization: Option<f64>,
    pub melting_point: Option<f64>,
    pub boiling_point: Option<f64>,
    pub conductivity: Option<Conductivity>,
    pub strength: Option<Strength>,
    pub failure: Failure,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Eos {
    Ideal {
        gamma: f64,
        heat_capacity: f64,
    },
    /// Mie-Grüneisen or Tillotson.
    Shock(ShockModel),
    /// QEOS or a file.
    Table(Arc<Table>),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Conductivity {
    /// coefficient · ρ^density_exponent · T^temperature_exponent, in erg/(s cm K)
    Power { coefficient: f64, density_exponent: f64, temperature_exponent: f64 },
    /// `flux_limit` is a share of the free-streaming flux; `floor` is the least conductivity.
    Spitzer { flux_limit: Option<f64>, floor: f64 },
}

/// What follows from a density and a specific internal energy.
#[derive(Clone, Copy, Debug)]
pub struct Thermodynamics {
    pub pressure: f64,
    pub temperature: f64,
    pub sound_speed: f64,
    pub heat_capacity: f64,
    pub ionization: f64,
}

/// Broken or boiling matter has next to no stiffness, but within a few percent of solid density one step can
/// close it up, so there it keeps most of the solid's. Elsewhere the floor is a thousandth of the solid's speed.
fn least_sound_speed_squared(of_solid: f64, compression: f64) -> f64 {
    of_solid * compression.min(1.0).powi(16).max(1e-6)
}

/// Matter breaks up between 90% and 80% of its solid density, and then bears neither tension nor shear.
fn unbroken_share(compression: f64) -> f64 {
    (10.0 * compression - 8.0).clamp(0.0, 1.0)
}

impl Material {
    /// One of which only the equation of state is known.
    pub fn plain(eos: Eos) -> Self {
        Self {
            name: String::new(),
            eos,
            atomic_mass: None,
            ionization: None,
            melting_point: None,
            boiling_point: None,
            conductivity: None,
            strength: None,
            failure: Failure::default(),
        }
    }

    pub fn state(&self, density: f64, energy: f64) -> Thermodynamics {
        let state = match &self.eos {
            &Eos::Ideal { gamma, heat_capacity } => Thermodynamics {
                pressure: (gamma - 1.0) * density * energy,
                temperature: energy / heat_capacity,
                sound_speed: (gamma * (gamma - 1.0) * energy).sqrt(),
                heat_capacity,
                ionization: 0.0,
            },
            Eos::Shock(model) => model.state(density, energy),
            Eos::Table(table) => table.state(density, energy),
        };
        Thermodynamics { ionization: self.ionization.unwrap_or(state.ionization), ..state }
    }

    pub fn energy_at_temperature(&self, density: f64, temperature: f64) -> f64 {
        match &self.eos {
            Eos::Ideal { heat_capacity, .. } => heat_capacity * temperature,
            Eos::Shock(model) => model.energy_at_temperature(density, temperature),
            Eos::Table(table) => table.energy_at_temperature(density, temperature),
        }
    }

    /// None if the material cannot have this pressure at this density.
    pub fn energy_at_pressure(&self, density: f64, pressure: f64) -> Option<f64> {
        let search = || match &self.eos {
            Eos::Ideal { gamma, .. } => {
                (pressure >= 0.0).then(|| pressure / ((gamma - 1.0) * density))
            }
            Eos::Shock(model) => model.energy_at_pressure(density, pressure),
            Eos::Table(table) => table.energy_at_pressure(density, pressure),
        };
        // Cold condensed matter has no pressure over a range of energies: take the one at room temperature.
        let room = self.energy_at_temperature(density, ROOM_TEMPERATURE);
        let at_rest = pressure == 0.0
            && self.solid_density().is_some()
            && self.state(density, room).pressure == 0.0;
        if at_rest { Some(room) } else { search() }
    }

    /// The density at which the material rests at room temperature. A gas has none.
    pub fn solid_density(&self) -> Option<f64> {
        match &self.eos {
            Eos::Ideal { .. } => None,
            Eos::Shock(model) => Some(model.rows.reference_density()),
            Eos::Table(table) => table.solid_density().ok(),
        }
    }

    /// [`Self::solid_density`], or why there is none.
    pub fn solid_or_why_not(&self) -> Result<f64, String> {
        self.solid_density().ok_or_else(|| match (&self.eos, Preset::named(&self.name)) {
            (Eos::Table(table), _) => table.solid_density().err().unwrap_or_default().into(),
            (_, Some(metal)) => {
                format!("this `{}` is an ideal gas, not `preset = \"{}\"`", self.name, metal.name)
            }
            (_, None) => "an ideal gas has no solid density".into(),
        })
    }

    /// The lowest energy at zero temperature. It is negative where energy is counted from room temperature.
    pub fn least_energy(&self) -> f64 {
        let cold_curve = match &self.eos {
            Eos::Ideal { .. } => return 0.0,
            Eos::Shock(model) => &model.cold_energy,
            Eos::Table(table) => &table.cold_energy,
        };
        cold_curve.iter().copied().fold(f64::INFINITY, f64::min)
    }

    /// Whether the state lies beyond the edge of the material's table.
    pub fn is_beyond_table(&self, density: f64, energy: f64) -> bool {
        matches!(&self.eos, Eos::Table(table) if table.is_beyond(density, energy))
    }
}
