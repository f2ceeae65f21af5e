//! From a model's states at given temperatures to columns of given energy, which need no search.

use rayon::prelude::*;

use super::rows::{from_octaves, octaves};
use super::{Rows, Table};
use crate::error::{Error, Result};
use crate::problem::material::ROOM_TEMPERATURE;
use crate::problem::numerics::{monotone_cubic, root};

/// Columns to each doubling of the thermal energy.
const COLUMNS: f64 = 16.0;

/// The table ends at 2 to this power times the reference state's thermal energy, if the data go further.
const MOST_OCTAVES: f64 = 34.0;

#[derive(Clone, Copy, Debug)]
pub struct Sample {
    pub temperature: f64,
    pub energy: f64,
    pub pressure: f64,
    pub ionization: f64,
}

/// States of one density, in strictly rising order of energy.
struct Isochore {
    cold_energy: f64,
    thermal_energy: Vec<f64>,
    /// Temperature, pressure and ionisation.
    quantities: [Vec<f64>; 3],
}

impl Isochore {
    fn new(mut samples: Vec<Sample>, density: f64) -> Result<Self> {
        samples.dedup_by(|next, kept| next.energy <= kept.energy);
        if samples.len() < 2 {
            return Err(Error::Input(format!(
                "energy does not rise with temperature at {density:.4e} g/cm3"
            )));
        }
        let cold_energy = samples[0].energy;
        samples.dedup_by(|next, kept| next.energy - cold_energy <= kept.energy - cold_energy);
        let all = |quantity: &dyn Fn(&Sample) -> f64| samples.iter().map(quantity).collect();
        Ok(Self {
            cold_energy,
            thermal_energy: all(&|sample| sample.energy - cold_energy),
            quantities: [
                all(&|sample| sample.temperature),
                all(&|sample| sample.pressure),
                all(&|sample| sample.ionization),
            ],
        })
    }

    fn greatest(&self) -> f64 {
        self.thermal_energy[self.thermal_energy.len() - 1]
    }

    fn at(&self, thermal_energy: f64) -> [f64; 3] {
        let [temperature, pressure, ionization] = self
            .quantities
            .each_ref()
            .map(|values| monotone_cubic(&self.thermal_energy, values, thermal_energy));
        let hotter = (thermal_energy / self.greatest()).max(1.0);
        [temperature * hotter, pressure * hotter, ionization]
    }
}

impl Table {
    /// `isochore` gives a row's states, at the same temperatures for every row, rising from zero.
    pub fn resample(rows: Rows, isochore: impl Fn(usize) -> Vec<Sample> + Sync) -> Result<Self> {
        let samples = isochore(rows.reference);
        let temperatures =
            [0.999 * samples[0].temperature, 1.001 * samples[samples.len() - 1].temperature];
        let isochores = rows
            .densities
            .par_iter()
            .enumerate()
            .map(|(row, &at)| Isochore::new(isochore(row), at));
        let isochores: Vec<Isochore> =
            isochores.collect::<Vec<_>>().into_iter().collect::<Result<_>>()?;
        let reference = &isochores[rows.reference];
        let greatest = isochores.iter().map(Isochore::greatest).fold(0.0, f64::max);
        let energy_unit =
            root(|energy| reference.at(energy)[0] - ROOM_TEMPERATURE, 0.0, reference.greatest());
        let reach = octaves(1.0 + greatest / energy_unit).clamp(2.0, MOST_OCTAVES);
        let energies: Vec<f64> = (0..=(COLUMNS * reach).ceil() as u32)
            .map(|column| energy_unit * (from_octaves(f64::from(column) / COLUMNS) - 1.0))
            .collect();
        let mut table = Self {
            cold_energy: isochores.iter().map(|isochore| isochore.cold_energy).collect(),
            rows,
            energy_unit,
            columns: energies.len(),
            thermal_energy: energies.repeat(isochores.len()),
            temperatures,
            ..Self::default()
        };
        let states: Vec<[f64; 3]> = isochores
            .par_iter()
            .flat_map_iter(|isochore| energies.iter().map(|&at| isochore.at(at)))
            .collect();
        [table.temperature, table.pressure, table.ionization] =
            [0, 1, 2].map(|quantity| states.iter().map(|state| state[quantity]).collect());
        table.make_monotone();
        table.complete(COLUMNS as usize)?;
        Ok(table)
    }

    /// Pressure is never negative, and falls neither with density nor with energy. Temperature rises with energy.
    fn make_monotone(&mut self) {
        for at in 0..self.pressure.len() {
            let thinner =
                at.checked_sub(self.columns).map_or(0.0, |thinner| self.pressure[thinner]);
            self.pressure[at] = self.pressure[at].max(thinner);
            if at % self.columns > 0 {
                self.pressure[at] = self.pressure[at].max(self.pressure[at - 1]);
                self.temperature[at] =
                    self.temperature[at].max(self.temperature[at - 1] * (1.0 + 1e-5));
            }
        }
    }
}
