//! What follows from a table's pressures and energies: the solid at rest, and the derivatives.

use rayon::prelude::*;

use super::Table;
use crate::error::{Error, Result};
use crate::problem::material::least_sound_speed_squared;

/// A reference state whose pressure is under this share of its bulk modulus is meant to have none.
const SOLID_PRESSURE: f64 = 0.03;
/// A solid may have to be compressed this far before it bears a load.
const SOLID_SLACK: f64 = 1.05;
/// Differences span at least this share of the thermal energy, plus that of the reference state.
/// A file's isotherms may be closer than its digits can tell apart.
const LEAST_SPAN: f64 = 0.025;

impl Table {
    /// `room` is the column of the reference state.
    pub(super) fn complete(&mut self, room: usize) -> Result<()> {
        self.relax_solid(room);
        self.differentiate(room);
        self.check()
    }

    /// Without tension, unless the material bears some.
    fn load(&self, at: usize) -> f64 {
        if self.tension_limit > 0.0 { self.pressure[at] } else { self.pressure[at].max(0.0) }
    }

    /// A file's solid may be under pressure at its own density and 300 K, and would fly apart. That pressure
    /// is taken off, and less of it up to three times the reference energy and down to half the density.
    fn relax_solid(&mut self, room: usize) {
        let density = self.rows.reference_density();
        let excess = self.load(self.rows.reference * self.columns + room);
        let modulus = density * self.solid_stiffness(room);
        if excess >= SOLID_PRESSURE * modulus {
            self.no_solid = Some(format!(
                "the table has no solid at rest at {density} g/cm3 and 300 K: its pressure there, \
                 {:.3e} GPa, is not under {}% of its bulk modulus, {:.3e} GPa",
                excess / 1e10,
                100.0 * SOLID_PRESSURE,
                modulus / 1e10,
            ));
            return;
        }
        for (at, pressure) in self.pressure.iter_mut().enumerate() {
            let cold = 1.5 - 0.5 * self.thermal_energy[at] / self.energy_unit;
            let dense = (self.rows.densities[at / self.columns] / density - 0.5) / 0.3;
            *pressure -= excess * cold.clamp(0.0, 1.0) * dense.clamp(0.0, 1.0);
        }
    }

    /// The stiffness of the reference state or, if that is stretched, of the first rows that are not.
    fn solid_stiffness(&self, room: usize) -> f64 {
        let (first, densities) = (self.rows.reference, &self.rows.densities);
        let load = |row: usize| self.load(row * self.columns + room);
        let loaded = (first + 1..densities.len())
            .take_while(|&row| densities[row] < SOLID_SLACK * densities[first])
            .find(|&row| load(row) > 1.001 * load(first));
        self.stiffness(loaded.filter(|&row| row > first + 1).unwrap_or(first) * self.columns + room)
    }

    /// The nearest points of the same row that are clearly colder and hotter, or else its ends.
    fn neighbours(&self, at: usize) -> [usize; 2] {
        let (start, here) = (at - at % self.columns, self.thermal_energy[at]);
        let row = &self.thermal_energy[start..start + self.columns];
        let span = LEAST_SPAN * (here + self.energy_unit);
        let colder = row.partition_point(|&energy| energy <= here - span).saturating_sub(1);
        let hotter = row.partition_point(|&energy| energy < here + span).min(self.columns - 1);
        [start + colder, start + hotter]
    }

    /// ∂P/∂e, towards the hotter neighbour if there is one.
    fn by_energy(&self, at: usize) -> f64 {
        let [colder, hotter] = self.neighbours(at);
        let from = if hotter == at { colder } else { at };
        let width = self.thermal_energy[hotter] - self.thermal_energy[from];
        if width > 0.0 { (self.load(hotter) - self.load(from)) / width } else { 0.0 }
    }

    /// (∂P/∂e) / ρ, and never negative.
    pub fn gruneisen(&self, at: usize) -> f64 {
        self.by_energy(at).max(0.0) / self.rows.densities[at / self.columns]
    }

    /// ∂P/∂ρ along the isentrope, as the interpolated table has it.
    fn stiffness(&self, at: usize) -> f64 {
        let (densities, row, column) = (&self.rows.densities, at / self.columns, at % self.columns);
        let (by_energy, work) = (self.by_energy(at), self.load(at) / densities[row].powi(2));
        let [below, above] = [row.saturating_sub(1), row.min(densities.len() - 2)].map(|low| {
            let [thin, dense] = [low, low + 1].map(|row| row * self.columns + column);
            let width = densities[low + 1] - densities[low];
            let gain = (self.cold_energy[low + 1] - self.cold_energy[low])
                + (self.thermal_energy[dense] - self.thermal_energy[thin]);
            (self.load(dense) - self.load(thin)) / width + by_energy * (work - gain / width)
        });
        // At a corner, the stiffer side sets the time step.
        if below.min(above) < 0.7 * below.max(above) {
            below.max(above)
        } else {
            0.5 * (below + above)
        }
    }

    pub(super) fn differentiate(&mut self, room: usize) {
        let solid = self.solid_density().ok();
        let stiffness = self.solid_stiffness(room);
        let reference = if solid.is_some() { stiffness } else { stiffness.max(self.energy_unit) };
        let point = |at: usize| {
            let density = self.rows.densities[at / self.columns];
            let least = least_sound_speed_squared(reference, solid.map_or(0.0, |of| density / of));
            let [colder, hotter] = self.neighbours(at);
            let rise = |values: &[f64]| values[hotter] - values[colder];
            (self.stiffness(at).max(least), rise(&self.thermal_energy) / rise(&self.temperature))
        };
        (self.sound_speed_squared, self.heat_capacity) =
            (0..self.pressure.len()).into_par_iter().map(point).unzip();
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
