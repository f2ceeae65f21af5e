//! The state, brought to the host in physical units.

use rayon::prelude::*;

use super::Simulation;
use super::fields::{STATE, to_points};
use super::saved::vacuum_density;
use crate::device::Field;
use crate::device::code::ON_AXIS;
use crate::error::Result;
use crate::problem::Problem;
use crate::snapshot::Snapshot;

/// A cold cell may owe a little energy, which it pays when it is next heated.
/// A snapshot shows the debts as paid by all other cells of that material in proportion, so that its total is still the true one.
fn settle_debts(energy: &mut [f64], mass: &[f64], problem: &Problem) {
    for (index, material) in problem.used_materials() {
        let least = material.least_energy();
        let cells = || (0..mass.len()).filter(|&cell| problem.start.material[cell] == index);
        let amounts = || cells().map(|cell| mass[cell] * (energy[cell] - least));
        let debt: f64 = amounts().filter(|&amount| amount < 0.0).sum();
        if debt < 0.0 {
            let spare: f64 = amounts().filter(|&amount| amount > 0.0).sum();
            let kept = if spare > -debt { 1.0 + debt / spare } else { 0.0 };
            cells().for_each(|cell| energy[cell] = least + kept * (energy[cell] - least).max(0.0));
        }
    }
}

impl Simulation {
    fn fetch(&mut self, field: Field) -> Result<Vec<f64>> {
        let source =
            STATE.into_iter().find(|source| source.field == field).expect("a field of the state");
        self.lattice.download(&mut self.device, source)
    }

    /// The current state. It reads every field from the device.
    pub fn snapshot(&mut self) -> Result<Snapshot> {
        let mesh = self.lattice.download_mesh(
            &mut self.device,
            Field::Position,
            self.problem.mesh.geometry,
        )?;
        let velocity = to_points(&self.fetch(Field::Velocity)?);
        let (mut mass, mut node_mass) = (self.fetch(Field::Mass)?, self.fetch(Field::NodeMass)?);
        mass.iter_mut().chain(&mut node_mass).for_each(|mass| *mass *= self.lattice.scales.turn);
        node_mass
            .iter_mut()
            .zip(&self.roles)
            .filter(|(_, role)| *role & ON_AXIS != 0)
            .for_each(|(mass, _)| *mass = 0.0);
        let (mut energy, fractions) = (self.fetch(Field::Energy)?, self.fetch(Field::Fraction)?);
        let (problem, start) = (&self.problem, &self.problem.start);
        settle_debts(&mut energy, &mass, problem);

        let density: Vec<_> =
            mass.par_iter().enumerate().map(|(cell, mass)| mass / mesh.volume(cell)).collect();
        let (pressure, (temperature, ionization)) = (0..mesh.cell_count())
            .into_par_iter()
            .map(|cell| problem.materials[start.material[cell]].state(density[cell], energy[cell]))
            .map(|state| (state.pressure, (state.temperature, state.ionization)))
            .unzip();
        let names = start.fractions.iter().map(|(name, _)| name.clone());
        Ok(Snapshot {
            time: self.time(),
            cycle: self.cycle(),
            fractions: names
                .zip(fractions.chunks(mesh.cell_count()).map(<[f64]>::to_vec))
                .collect(),
            material: start.material.iter().map(|&index| index as u8).collect(),
            vacuum_density: vacuum_density(problem),
            mesh,
            velocity,
            node_mass,
            mass,
            density,
            pressure,
            energy,
            temperature,
            ionization,
        })
    }
}
