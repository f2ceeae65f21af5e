//! The one form of table, for QEOS and for files: bilinear between rows of given density and columns of
//! rising energy. That is exact for an ideal gas, never overshoots, and is inverted exactly.

mod complete;
mod isotherms;
mod resample;
mod rows;
mod solid;
mod species;

pub use self::isotherms::Isotherms;
pub use self::resample::Sample;
use self::rows::Place;
pub use self::rows::Rows;
pub use self::species::{ElectronSource, Split};
use super::Thermodynamics;
use crate::problem::numerics::lerp;

/// Each quantity holds `columns` values for each row.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Table {
    pub rows: Rows,
    /// At zero temperature, for each row.
    pub cold_energy: Vec<f64>,
    /// The thermal energy of the reference state, which is on a column.
    pub energy_unit: f64,
    pub columns: usize,
    /// Whether rows and columns are a file's densities and isotherms. If not, a kernel finds its cell
    /// from binary exponents.
    pub is_searched: bool,
    /// The energy above the cold curve.
    pub thermal_energy: Vec<f64>,
    /// With tension, which is limited after interpolation.
    pub pressure: Vec<f64>,
    pub tension_limit: f64,
    pub sound_speed_squared: Vec<f64>,
    pub temperature: Vec<f64>,
    pub heat_capacity: Vec<f64>,
    pub ionization: Vec<f64>,
    /// The range of the data, with a margin for rounding. Outside it the table holds a continuation.
    pub temperatures: [f64; 2],
    pub electrons: ElectronSource,
    /// Only with two temperatures.
    pub split: Option<Split>,
    /// Why the reference state is not condensed matter at zero pressure.
    no_solid: Option<String>,
}

impl Table {
    /// The density at which the material rests at room temperature, or why there is none.
    pub fn solid_density(&self) -> Result<f64, &str> {
        self.no_solid.as_deref().map_or(Ok(self.rows.reference_density()), Err)
    }

    fn on_column(&self, values: &[f64], row: Place, column: usize) -> f64 {
        let at = row.index * self.columns + column;
        lerp(values[at], values[at + self.columns], row.fraction)
    }

    fn between_columns(&self, values: &[f64], row: Place, column: Place) -> f64 {
        let [colder, hotter] = [0, 1].map(|k| self.on_column(values, row, column.index + k));
        lerp(colder, hotter, column.fraction)
    }

    fn greatest_thermal_energy(&self, row: Place) -> f64 {
        self.on_column(&self.thermal_energy, row, self.columns - 1)
    }

    fn locate_column(&self, row: Place, thermal: f64) -> Place {
        Place::search(self.columns, thermal, |at| self.on_column(&self.thermal_energy, row, at))
    }

    /// Beyond an edge the state is the edge's, scaled as an ideal gas. Below the cold curve it is the cold state.
    pub fn state(&self, density: f64, energy: f64) -> Thermodynamics {
        let row = self.rows.locate(density);
        let thermal = energy - row.read(&self.cold_energy);
        let column = self.locate_column(row, thermal);
        let read = |values: &[f64]| self.between_columns(values, row, column);
        let hotter = (thermal / self.greatest_thermal_energy(row)).max(1.0);
        Thermodynamics {
            pressure: read(&self.pressure).max(0.0 - self.tension_limit)
                * hotter
                * (density / self.rows.clamp(density)),
            temperature: read(&self.temperature) * hotter,
            sound_speed: (read(&self.sound_speed_squared) * hotter).sqrt(),
            heat_capacity: read(&self.heat_capacity),
            ionization: read(&self.ionization),
        }
    }

    /// Whether the state is a continuation of the data. A dip below the cold curve smaller than the reference
    /// state's thermal energy is truncation error, and does not count.
    pub fn is_beyond(&self, density: f64, energy: f64) -> bool {
        let row = self.rows.locate(density);
        let thermal = energy - row.read(&self.cold_energy);
        let [coldest, hottest] = self.temperatures;
        density != self.rows.clamp(density)
            || !(-self.energy_unit..=1.001 * self.greatest_thermal_energy(row)).contains(&thermal)
            || !(coldest..=hottest).contains(&self.state(density, energy).temperature)
    }

    /// The energy at which a quantity first rises above `target`.
    fn invert(&self, values: &[f64], density: f64, target: f64) -> f64 {
        let row = self.rows.locate(density);
        let at = |column| self.on_column(values, row, column);
        let energy = |column| self.on_column(&self.thermal_energy, row, column);
        let thermal = match (1..self.columns).find(|&column| at(column) > target) {
            Some(above) => {
                let fraction = ((target - at(above - 1)) / (at(above) - at(above - 1))).max(0.0);
                lerp(energy(above - 1), energy(above), fraction)
            }
            None => self.greatest_thermal_energy(row) * target / at(self.columns - 1).max(0.0),
        };
        row.read(&self.cold_energy) + thermal
    }

    pub fn energy_at_temperature(&self, density: f64, temperature: f64) -> f64 {
        self.invert(&self.temperature, density, temperature)
    }

    pub fn energy_at_pressure(&self, density: f64, pressure: f64) -> Option<f64> {
        let at_edge = pressure * (self.rows.clamp(density) / density);
        let coldest =
            self.on_column(&self.pressure, self.rows.locate(density), 0).max(-self.tension_limit);
        (at_edge >= coldest)
            .then(|| self.invert(&self.pressure, density, at_edge))
            .filter(|energy| energy.is_finite())
    }
}
