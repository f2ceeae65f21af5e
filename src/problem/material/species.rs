//! Matter whose electrons and ions have temperatures of their own.

use std::sync::Arc;

use super::{Eos, Material};
use crate::problem::quantity::Quantity;

/// The names of [`Species::temperatures`] in results.
pub const SPECIES_FIELDS: [(&str, Quantity); 2] =
    [("electron_temperature", Quantity::Temperature), ("ion_temperature", Quantity::Temperature)];

/// What follows from a density, a specific energy and the electrons' part of it.
#[derive(Clone, Copy, Debug)]
pub struct Species {
    pub pressure: f64,
    /// The electrons', and the ions'.
    pub temperatures: [f64; 2],
    pub ionization: f64,
}

impl Material {
    /// Makes it ready for two temperatures, or says why it cannot have them.
    pub fn split_species(&mut self) -> Result<(), String> {
        if let Eos::Shock(_) = self.eos {
            return Err("its equation of state has no electrons: use `eos = \"qeos\"`".into());
        }
        let atomic_mass = self.atomic_mass.ok_or("it needs an `atomic_mass`");
        if let Eos::Table(table) = &self.eos {
            self.eos = Eos::Table(Arc::new(table.with_species(atomic_mass.unwrap_or(1.0))?));
        }
        atomic_mass?;
        match self.ionization {
            Some(0.0) => Err("it has no free electrons: give an `ionization` above 0".into()),
            _ => Ok(()),
        }
    }

    /// The electrons' specific thermal energy, in equilibrium.
    pub fn electron_energy(&self, density: f64, energy: f64) -> f64 {
        match &self.eos {
            Eos::Table(table) => table.electron_energy(density, energy),
            _ => energy.max(0.0) * self.ionization.map_or(0.0, |charge| charge / (1.0 + charge)),
        }
    }

    /// The same, at a temperature.
    pub fn electron_energy_at(&self, density: f64, temperature: f64) -> f64 {
        self.electron_energy(density, self.energy_at_temperature(density, temperature))
    }

    pub fn species(&self, density: f64, energy: f64, electron_energy: f64) -> Species {
        let of_table = match &self.eos {
            Eos::Table(table) => table.species(density, energy, electron_energy),
            _ => None,
        };
        let own = of_table.unwrap_or_else(|| {
            let state = self.state(density, energy);
            let of_ion = state.heat_capacity / (1.0 + state.ionization);
            let electrons = electron_energy.min(energy).max(0.0);
            let temperatures =
                [electrons / (state.ionization * of_ion), (energy - electrons).max(0.0) / of_ion];
            Species { pressure: state.pressure, temperatures, ionization: state.ionization }
        });
        Species { ionization: self.ionization.unwrap_or(own.ionization), ..own }
    }
}
