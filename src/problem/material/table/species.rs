//! A table's energy and pressure, split between its electrons and its ions (shaders/common/eos/species.wgsl).

use rayon::prelude::*;

use super::{Isotherms, Place, Table};
use crate::constants::{ATOMIC_MASS_UNIT, BOLTZMANN};
use crate::problem::material::qeos::{Electrons, TEMPERATURES};
use crate::problem::material::species::Species;

/// Each species takes at least this share of every rise in energy, so that its columns can be searched in f32.
const LEAST_SHARE: f64 = 1e-4;
/// The least heat capacity of an ion, over Boltzmann's constant. Where two phases meet, the electrons of one may claim it all.
const LEAST_OF_ION: f64 = 0.5;

/// What is known of the electrons alone.
#[derive(Clone, Debug, PartialEq)]
pub enum ElectronSource {
    /// The Thomas-Fermi atom of this atomic number and mass.
    Atom([f64; 2]),
    /// A file's table of the electrons.
    Own(Isotherms),
    /// A file's table of the ions, which leaves them the rest.
    Ions(Isotherms),
    /// Why a file has neither.
    Missing(String),
}

impl Default for ElectronSource {
    fn default() -> Self {
        Self::Missing("this layout holds only the whole equation of state".into())
    }
}

/// At each point of a table. All are thermal.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Split {
    pub ion_energy: Vec<f64>,
    pub electron_energy: Vec<f64>,
    pub electron_pressure: Vec<f64>,
}

impl Table {
    /// The same table with its [`Split`], or why it has none.
    pub fn with_species(&self, atomic_mass: f64) -> Result<Self, String> {
        let atom = match &self.electrons {
            ElectronSource::Missing(why) => return Err(why.clone()),
            &ElectronSource::Atom([number, mass]) => {
                let densities = [0.0, f64::MAX].map(|own| self.rows.clamp(own));
                Some(Electrons::solve(number, mass, densities, TEMPERATURES))
            }
            _ => None,
        };
        let of_row = |(row, &density): (usize, &f64)| {
            let first = row * self.columns;
            let file = match &self.electrons {
                ElectronSource::Own(own) | ElectronSource::Ions(own) => Some(own.isochore(density)),
                _ => None,
            };
            let given = |at: usize| {
                let temperature = self.temperature[at];
                let Some(file) = &file else {
                    let known = temperature.clamp(TEMPERATURES[0], TEMPERATURES[1]);
                    let own = atom.as_ref().map(|atom| atom.thermal(density, known));
                    return own.map_or([0.0; 2], |own| own.scaled(temperature / known));
                };
                let pressure = file.pressure(temperature) - file.pressure(0.0);
                match (&self.electrons, file.thermal_energy(temperature)) {
                    (ElectronSource::Ions(_), energy) => [
                        self.thermal_energy[at] - energy,
                        self.pressure[at] - self.pressure[first] - pressure,
                    ],
                    (_, energy) => [energy, pressure],
                }
            };
            self.split_row(
                first,
                given,
                LEAST_OF_ION * BOLTZMANN / (atomic_mass * ATOMIC_MASS_UNIT),
            )
        };
        let points = self.rows.densities.par_iter().enumerate().flat_map_iter(of_row);
        let (ion_energy, (electron_energy, electron_pressure)) = points.unzip();
        let split = Some(Split { ion_energy, electron_energy, electron_pressure });
        Ok(Self { split, ..self.clone() })
    }

    /// The members of [`Split`] along a row, as near the electrons' `given` energy and pressure as lets both energies rise.
    fn split_row(
        &self,
        first: usize,
        given: impl Fn(usize) -> [f64; 2],
        least_capacity: f64,
    ) -> Vec<(f64, (f64, f64))> {
        let mut electrons = 0.0;
        let point = |at: usize| {
            let [energy, pressure] = given(at);
            let rise = |values: &[f64]| values[at] - values[at - 1];
            let step = rise(&self.thermal_energy);
            let of_ions = (least_capacity * rise(&self.temperature))
                .clamp(LEAST_SHARE * step, (1.0 - 2.0 * LEAST_SHARE) * step);
            electrons += (energy - electrons).clamp(LEAST_SHARE * step, step - of_ions);
            let pressure = pressure.clamp(0.0, self.pressure[at].max(0.0));
            (self.thermal_energy[at] - electrons, (electrons, pressure))
        };
        [(0.0, (0.0, 0.0))]
            .into_iter()
            .chain((first + 1..first + self.columns).map(point))
            .collect()
    }

    /// The column at which these energies come to a value, and how many times the last column's that is, if more.
    fn place_among(&self, energies: &[f64], row: Place, value: f64) -> (Place, f64) {
        let at = |column| self.on_column(energies, row, column);
        (Place::search(self.columns, value, at), (value / at(self.columns - 1)).max(1.0))
    }

    /// In equilibrium; zero without a [`Split`].
    pub fn electron_energy(&self, density: f64, energy: f64) -> f64 {
        let row = self.rows.locate(density);
        let thermal = energy - row.read(&self.cold_energy);
        let (column, hotter) = self.place_among(&self.thermal_energy, row, thermal);
        let own = |split: &Split| self.between_columns(&split.electron_energy, row, column);
        hotter * self.split.as_ref().map_or(0.0, own)
    }

    /// None without a [`Split`].
    pub fn species(&self, density: f64, energy: f64, electron_energy: f64) -> Option<Species> {
        let (split, row) = (self.split.as_ref()?, self.rows.locate(density));
        let rest = energy - row.read(&self.cold_energy) - electron_energy;
        let electrons = self.place_among(&split.electron_energy, row, electron_energy);
        let ions = self.place_among(&split.ion_energy, row, rest);
        let read = |values, (column, hotter): (Place, f64)| {
            hotter * self.between_columns(values, row, column)
        };
        let excess =
            read(&split.electron_pressure, electrons) - read(&split.electron_pressure, ions);
        let pressure = (read(&self.pressure, ions) + excess).max(0.0 - self.tension_limit);
        Some(Species {
            pressure: pressure * (density / self.rows.clamp(density)),
            temperatures: [electrons, ions].map(|own| read(&self.temperature, own)),
            ionization: read(&self.ionization, (electrons.0, 1.0)),
        })
    }
}
