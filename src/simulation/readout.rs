//! The state, brought to the host in physical units.

use rayon::prelude::*;

use super::Simulation;
use crate::device::Field;
use crate::device::code::ON_AXIS;
use crate::error::Result;
use crate::problem::Problem;
use crate::problem::snapshot::{Snapshot, StageField};
use crate::stage::common::{Unit, to_points};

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
        let state = self.domain.state.iter().find(|state| state.field == field);
        self.domain.lattice.download_state(&mut self.device, state.expect("a field of the state"))
    }

    fn stage_fields(&mut self) -> Result<Vec<StageField>> {
        let (lattice, cells) = (&self.domain.lattice, self.domain.problem.mesh.cell_count());
        let mut fields = Vec::new();
        for state in self.domain.state.iter().filter(|state| !state.shown.is_empty()) {
            let Unit::Of(quantity) = state.units[0] else { continue };
            let factor = if quantity.is_extensive() { lattice.scales.revolution } else { 1.0 };
            let planes = lattice.download_state(&mut self.device, state)?;
            fields.extend(state.shown.iter().zip(planes.chunks(cells)).map(|(&name, plane)| {
                StageField {
                    name: name.into(),
                    quantity,
                    values: plane.iter().map(|value| factor * value).collect(),
                }
            }));
        }
        Ok(fields)
    }

    /// The current state. It reads every field from the device.
    pub fn snapshot(&mut self) -> Result<Snapshot> {
        let mesh = self.domain.lattice.download_mesh(
            &mut self.device,
            Field::Position,
            self.domain.problem.mesh.geometry,
        )?;
        let velocity = to_points(&self.fetch(Field::Velocity)?);
        let (mut mass, mut node_mass) = (self.fetch(Field::Mass)?, self.fetch(Field::NodeMass)?);
        mass.iter_mut()
            .chain(&mut node_mass)
            .for_each(|mass| *mass *= self.domain.lattice.scales.revolution);
        node_mass
            .iter_mut()
            .zip(&self.domain.roles)
            .filter(|(_, role)| *role & ON_AXIS != 0)
            .for_each(|(mass, _)| *mass = 0.0);
        let (mut energy, fractions) = (self.fetch(Field::Energy)?, self.fetch(Field::Fraction)?);
        let stage_fields = self.stage_fields()?;
        let (problem, start) = (&self.domain.problem, &self.domain.problem.start);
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
            vacuum_density: problem.vacuum_density(),
            stage_fields,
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
