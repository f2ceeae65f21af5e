//! A table's solid. In equilibrium, stretched matter boils at next to no pressure; a real solid bears tension.

use super::Table;
use crate::problem::material::{MieGruneisen, unbroken_share};
use crate::problem::numerics::lerp;

/// A measured line holds up to the first share of the strain at its pole, and has given way by the second.
const FITTED_STRAINS: [f64; 2] = [0.5, 0.75];

fn share_between(value: f64, [low, high]: [f64; 2]) -> f64 {
    ((value - low) / (high - low)).clamp(0.0, 1.0)
}

impl Table {
    /// Its cold matter follows `line`, or else its own pressures, which go on linearly into tension.
    /// It is as it was above the second of the `temperatures`, which rise as the fourth power of the compression.
    pub fn with_solid(
        &self,
        line: Option<MieGruneisen>,
        temperatures: [f64; 2],
        tension_limit: f64,
    ) -> Self {
        let (solid, first) = (self.rows.reference_density(), self.rows.reference * self.columns);
        let thermal = &self.thermal_energy[first..first + self.columns];
        let room = thermal.partition_point(|&own| own < (1.0 - 1e-9) * self.energy_unit);
        let rest = self.cold_energy[self.rows.reference] + self.energy_unit;
        let (stiffness, gruneisen) =
            (self.sound_speed_squared[first + room], self.gruneisen(first + room));
        let of_solid = |density: f64, energy: f64| match line {
            Some(line) => line.pressure_at(solid, density, energy - rest),
            None => {
                let known = self.state(density.max(solid), energy.max(rest)).pressure;
                let rise = stiffness * (density - solid).min(0.0)
                    + gruneisen * solid * (energy - rest).min(0.0);
                (density / solid).min(1.0) * (known + rise)
            }
        };
        let pressure = |at: usize| {
            let (row, own) = (at / self.columns, self.pressure[at].max(0.0));
            let compression = self.rows.densities[row] / solid;
            let strain = line.map_or(0.0, |line| line.slope.max(1.0) * (1.0 - 1.0 / compression));
            let heat = self.temperature[at] / compression.max(1.0).powi(4);
            let share = (1.0 - share_between(heat, temperatures))
                * (1.0 - share_between(strain, FITTED_STRAINS));
            if share == 0.0 {
                return own;
            }
            let energy = self.cold_energy[row] + self.thermal_energy[at];
            let least = -stiffness * solid * unbroken_share(compression);
            lerp(own, of_solid(self.rows.densities[row], energy).max(least), share)
        };
        let pressure = (0..self.pressure.len()).map(pressure).collect();
        let mut table = Self { pressure, tension_limit, ..self.clone() };
        table.differentiate(room);
        table
    }
}
