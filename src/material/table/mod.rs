//! The one form of table, for QEOS and for files: bilinear in density and in the energy above the cold curve.
//! That is exact for an ideal gas, never overshoots, and is inverted exactly.

mod resample;
mod rows;

pub use self::resample::Sample;
pub use self::rows::Rows;
use self::rows::{Place, from_octaves, octaves};
use super::Thermodynamics;
use super::numerics::lerp;

/// Columns to each doubling of the thermal energy.
const COLUMNS: f64 = 16.0;

/// Each quantity holds `columns` values for each row.
#[derive(Clone, Debug, PartialEq)]
pub struct Table {
    pub(super) rows: Rows,
    /// At zero temperature, for each row.
    pub(super) cold_energy: Vec<f64>,
    /// The thermal energy of the reference state, which is thus on a column.
    pub(super) energy_unit: f64,
    pub(super) columns: usize,
    pub(super) pressure: Vec<f64>,
    pub(super) sound_speed_squared: Vec<f64>,
    pub(super) temperature: Vec<f64>,
    pub(super) heat_capacity: Vec<f64>,
    pub(super) ionization: Vec<f64>,
    /// The range of the data, with a margin for rounding. Outside it the table holds a continuation.
    pub(super) temperatures: [f64; 2],
    /// Whether the reference state is condensed matter at zero pressure.
    pub(super) solid: bool,
}

impl Table {
    fn thermal_energy(&self, column: usize) -> f64 {
        self.energy_unit * (from_octaves(column as f64 / COLUMNS) - 1.0)
    }

    pub(super) fn greatest_thermal_energy(&self) -> f64 {
        self.thermal_energy(self.columns - 1)
    }

    /// (∂P/∂e) / ρ, from a point towards the next hotter one.
    pub(super) fn gruneisen(&self, at: usize) -> f64 {
        let (row, column) = (at / self.columns, (at % self.columns).min(self.columns - 2));
        let pressures = &self.pressure[row * self.columns + column..];
        let width = self.thermal_energy(column + 1) - self.thermal_energy(column);
        (pressures[1] - pressures[0]) / (width * self.rows.densities[row])
    }

    fn on_column(&self, values: &[f64], row: Place, column: usize) -> f64 {
        let at = row.index * self.columns + column;
        lerp(values[at], values[at + self.columns], row.fraction)
    }

    /// Beyond an edge the state is the edge's, scaled as an ideal gas. Below the cold curve it is the cold state.
    pub fn state(&self, density: f64, energy: f64) -> Thermodynamics {
        let row = self.rows.locate(density);
        let thermal = (energy - row.read(&self.cold_energy)).max(0.0);
        let greatest = self.greatest_thermal_energy();
        let position = COLUMNS * octaves(1.0 + thermal.min(greatest) / self.energy_unit);
        let column = (position as usize).min(self.columns - 2);
        let read = |values: &[f64]| {
            lerp(
                self.on_column(values, row, column),
                self.on_column(values, row, column + 1),
                position - column as f64,
            )
        };
        let hotter = (thermal / greatest).max(1.0);
        Thermodynamics {
            pressure: read(&self.pressure) * hotter * (density / self.rows.clamp(density)),
            temperature: read(&self.temperature) * hotter,
            sound_speed: (read(&self.sound_speed_squared) * hotter).sqrt(),
            heat_capacity: read(&self.heat_capacity),
            ionization: read(&self.ionization),
        }
    }

    /// Whether the state is a continuation of the data. A dip below the cold curve smaller than the reference
    /// state's thermal energy is truncation error, and does not count.
    pub fn is_beyond(&self, density: f64, energy: f64) -> bool {
        let thermal = energy - self.rows.locate(density).read(&self.cold_energy);
        let [coldest, hottest] = self.temperatures;
        density != self.rows.clamp(density)
            || !(-self.energy_unit..=self.greatest_thermal_energy()).contains(&thermal)
            || !(coldest..=hottest).contains(&self.state(density, energy).temperature)
    }

    /// The greatest energy at which a rising quantity is no more than `target`.
    fn invert(&self, values: &[f64], density: f64, target: f64) -> f64 {
        let row = self.rows.locate(density);
        let at = |column| self.on_column(values, row, column);
        let thermal = match (1..self.columns).find(|&column| at(column) > target) {
            Some(above) => {
                let fraction = ((target - at(above - 1)) / (at(above) - at(above - 1))).max(0.0);
                lerp(self.thermal_energy(above - 1), self.thermal_energy(above), fraction)
            }
            None => self.greatest_thermal_energy() * target / at(self.columns - 1),
        };
        row.read(&self.cold_energy) + thermal
    }

    pub fn energy_at_temperature(&self, density: f64, temperature: f64) -> f64 {
        self.invert(&self.temperature, density, temperature)
    }

    pub fn energy_at_pressure(&self, density: f64, pressure: f64) -> Option<f64> {
        let at_edge = pressure * (self.rows.clamp(density) / density);
        let coldest = self.on_column(&self.pressure, self.rows.locate(density), 0);
        (at_edge >= coldest)
            .then(|| self.invert(&self.pressure, density, at_edge))
            .filter(|energy| energy.is_finite())
    }
}
