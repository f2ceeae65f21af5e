//! From states at given temperatures to the table's columns of given energy.

use rayon::prelude::*;

use super::rows::octaves;
use super::{COLUMNS, Rows, Table};
use crate::error::{Error, Result};
use crate::material::numerics::{monotone_cubic, root};
use crate::material::{ROOM_TEMPERATURE, least_sound_speed_squared};

/// The table ends at 2 to this power times the reference state's thermal energy, if the data go further.
const MOST_OCTAVES: f64 = 34.0;

/// A reference state whose pressure is under this share of its bulk modulus is meant to have none.
const SOLID_PRESSURE: f64 = 0.03;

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
        let [first, second, ..] = samples[..] else {
            return Err(Error::Input(format!(
                "energy does not rise with temperature at {density:.4e} g/cm3"
            )));
        };
        if first.temperature > 0.0 {
            let back = first.temperature / (second.temperature - first.temperature);
            let energy = first.energy - back * (second.energy - first.energy);
            let pressure = first.pressure - back * (second.pressure - first.pressure);
            samples.insert(0, Sample { temperature: 0.0, energy, pressure, ..first });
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
    /// `isochore` gives a row's states, at the same rising temperatures for every row.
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
        let mut table = Self {
            cold_energy: isochores.iter().map(|isochore| isochore.cold_energy).collect(),
            rows,
            energy_unit,
            columns: (COLUMNS * reach).ceil() as usize + 1,
            pressure: Vec::new(),
            sound_speed_squared: Vec::new(),
            temperature: Vec::new(),
            heat_capacity: Vec::new(),
            ionization: Vec::new(),
            temperatures,
            solid: false,
        };
        let energies: Vec<f64> =
            (0..table.columns).map(|column| table.thermal_energy(column)).collect();
        let states: Vec<[f64; 3]> = isochores
            .par_iter()
            .flat_map_iter(|isochore| energies.iter().map(|&at| isochore.at(at)))
            .collect();
        [table.temperature, table.pressure, table.ionization] =
            [0, 1, 2].map(|quantity| states.iter().map(|state| state[quantity]).collect());
        table.make_monotone();
        table.relax_solid(&energies);
        table.differentiate(&energies);
        table.check()?;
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

    /// A file's grid misses the reference state, so its solid would start under pressure and fly apart.
    /// That pressure is taken off up to the reference energy, and less of it up to three times that.
    fn relax_solid(&mut self, energies: &[f64]) {
        let (row, column) = (self.rows.reference, COLUMNS as usize);
        let excess = self.pressure[row * self.columns + column];
        let modulus = self.rows.reference_density() * self.stiffness(row, column, energies);
        self.solid = excess < SOLID_PRESSURE * modulus;
        if self.solid {
            for (pressure, energy) in self.pressure.iter_mut().zip(energies.iter().cycle()) {
                *pressure = (*pressure
                    - excess * (1.5 - 0.5 * energy / self.energy_unit).clamp(0.0, 1.0))
                .max(0.0);
            }
        }
    }

    /// ∂P/∂ρ along the isentrope, as the interpolated table has it.
    fn stiffness(&self, row: usize, column: usize, energies: &[f64]) -> f64 {
        let densities = &self.rows.densities;
        let pressure = |row: usize, column: usize| self.pressure[row * self.columns + column];
        let left = column.min(self.columns - 2);
        let by_energy =
            (pressure(row, left + 1) - pressure(row, left)) / (energies[left + 1] - energies[left]);
        let [below, above] = [row.saturating_sub(1), row.min(densities.len() - 2)].map(|low| {
            let width = densities[low + 1] - densities[low];
            let cold_slope = (self.cold_energy[low + 1] - self.cold_energy[low]) / width;
            let heating = pressure(row, column) / densities[row].powi(2) - cold_slope;
            (pressure(low + 1, column) - pressure(low, column)) / width + by_energy * heating
        });
        // At a corner, the stiffer side sets the time step.
        if below.min(above) < 0.7 * below.max(above) {
            below.max(above)
        } else {
            0.5 * (below + above)
        }
    }

    fn differentiate(&mut self, energies: &[f64]) {
        let reference = self.stiffness(self.rows.reference, COLUMNS as usize, energies);
        let node = |at: usize| {
            let (row, column) = (at / self.columns, at % self.columns);
            let compression = if self.solid {
                self.rows.densities[row] / self.rows.reference_density()
            } else {
                0.0
            };
            let (left, right) = (column.saturating_sub(1), (column + 1).min(self.columns - 1));
            let warming =
                self.temperature[at + right - column] - self.temperature[at + left - column];
            (
                self.stiffness(row, column, energies)
                    .max(least_sound_speed_squared(reference, compression)),
                (energies[right] - energies[left]) / warming,
            )
        };
        (self.sound_speed_squared, self.heat_capacity) =
            (0..self.pressure.len()).into_par_iter().map(node).unzip();
    }

    fn check(&self) -> Result<()> {
        let positive =
            |values: &[f64]| values.iter().all(|&value| value > 0.0 && value.is_finite());
        let finite = |values: &[f64]| values.iter().all(|value| value.is_finite());
        let sound = positive(&self.sound_speed_squared) && positive(&self.heat_capacity);
        if sound
            && [&self.pressure, &self.temperature, &self.ionization, &self.cold_energy]
                .iter()
                .all(|v| finite(v))
        {
            return Ok(());
        }
        Err(Error::Input("the data give no real sound speed or no positive heat capacity".into()))
    }
}
