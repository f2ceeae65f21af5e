//! The state, brought to the host in physical units.

use rayon::prelude::*;

use super::Simulation;
use crate::device::Field;
use crate::device::code::ON_AXIS;
use crate::error::Result;
use crate::problem::Problem;
use crate::problem::parts::{Part, PerCell, SOLID_FIELDS, Solid};
use crate::problem::quantity::Quantity;
use crate::problem::snapshot::{PartState, Snapshot, StageField};
use crate::stage::common::{Unit, to_points};
use crate::stage::mixture::layout;

/// A cold part may owe a little energy, which it pays when it is next heated.
/// A snapshot shows the debts as paid by all the rest of that material in proportion, so that its total is still the true one.
fn settle_debts(parts: &mut [Part], problem: &Problem) {
    for (index, material) in problem.used_materials() {
        let least = material.least_energy();
        let own = || parts.iter().filter(|part| part.material == index);
        let amounts = || own().map(|part| part.mass * (part.energy - least));
        let debt: f64 = amounts().filter(|&amount| amount < 0.0).sum();
        if debt < 0.0 {
            let spare: f64 = amounts().filter(|&amount| amount > 0.0).sum();
            let kept = if spare > -debt { 1.0 + debt / spare } else { 0.0 };
            for part in parts.iter_mut().filter(|part| part.material == index) {
                part.energy = least + kept * (part.energy - least).max(0.0);
            }
        }
    }
}

/// The deviator is the mean by volume, as the pressure is. The rest are means by mass, over the parts that are solids.
fn solid_means(parts: &PerCell<PartState>, problem: &Problem) -> impl Iterator<Item = StageField> {
    SOLID_FIELDS.into_iter().enumerate().map(|(at, (name, quantity))| {
        let mean = |own: &[PartState]| {
            let solids = || own.iter().filter(|part| problem.materials[part.material].is_solid());
            let mass: f64 = solids().map(|part| part.mass).sum();
            let weight = |part: &PartState| match quantity {
                Quantity::Pressure => part.fill,
                _ => part.mass / mass,
            };
            solids().fold(0.0, |sum, part| sum + weight(part) * part.solid[at])
        };
        StageField { name: name.into(), quantity, values: parts.cells().map(mean).collect() }
    })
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

    /// With masses for the full turn.
    fn parts(&mut self) -> Result<PerCell<Part>> {
        let mut parts = if self.domain.is_mixture() {
            let [number, fill, mass, energy] = layout::FIELDS.map(|field| self.fetch(field));
            layout::from_planes(&[number?, fill?, mass?, energy?], &self.fetch(Field::VoidShare)?)
        } else {
            let state = self.fetch(Field::Mass)?.into_iter().zip(self.fetch(Field::Energy)?);
            let own = self.domain.problem.start.parts.all().iter().zip(state);
            own.map(|(&part, (mass, energy))| [Part { mass, energy, ..part }]).collect()
        };
        parts.all_mut().iter_mut().for_each(|part| part.mass *= self.domain.scales().revolution);
        settle_debts(parts.all_mut(), &self.domain.problem);
        Ok(parts)
    }

    /// Of each part, one cell after another; empty in a problem without solids.
    fn solids(&mut self, parts: &PerCell<Part>) -> Result<Vec<Solid>> {
        if !self.domain.has_solids {
            return Ok(Vec::new());
        }
        let planes = self.fetch(Field::Solid)?;
        let (cells, slots) = (self.domain.problem.mesh.cell_count(), self.domain.slots);
        let in_slot =
            |cell, slot| std::array::from_fn(|at| planes[(at * slots + slot) * cells + cell]);
        let in_cell =
            |(cell, own): (usize, &[Part])| (0..own.len()).map(move |slot| in_slot(cell, slot));
        Ok(parts.cells().enumerate().flat_map(in_cell).collect())
    }

    /// The share of each cell's mass that is of each named region.
    fn fractions(
        &mut self,
        parts: &PerCell<Part>,
        mass: &[f64],
    ) -> Result<Vec<(String, Vec<f64>)>> {
        let planes = self.fetch(Field::Fraction)?;
        let start = &self.domain.problem.start;
        let mut fractions: Vec<_> =
            start.fractions.iter().map(|(name, _)| (name.clone(), vec![0.0; mass.len()])).collect();
        for (label, shares) in start.labels.iter().zip(planes.chunks(mass.len())) {
            for (cell, part) in parts.numbered().filter(|(_, part)| part.material == label.material)
            {
                fractions[label.region].1[cell] += part.mass / mass[cell] * shares[cell];
            }
        }
        Ok(fractions)
    }

    /// The current state. It reads every field from the device.
    pub fn snapshot(&mut self) -> Result<Snapshot> {
        let mesh = self.domain.lattice.download_mesh(
            &mut self.device,
            Field::Position,
            self.domain.problem.mesh.geometry,
        )?;
        let velocity = to_points(&self.fetch(Field::Velocity)?);
        let mut node_mass = self.fetch(Field::NodeMass)?;
        node_mass.iter_mut().for_each(|mass| *mass *= self.domain.lattice.scales.revolution);
        node_mass
            .iter_mut()
            .zip(&self.domain.roles)
            .filter(|(_, role)| *role & ON_AXIS != 0)
            .for_each(|(mass, _)| *mass = 0.0);
        let parts = self.parts()?;
        let mass: Vec<f64> =
            parts.cells().map(|own| own.iter().fold(0.0, |sum, part| sum + part.mass)).collect();
        let (fractions, mut stage_fields) = (self.fractions(&parts, &mass)?, self.stage_fields()?);
        let solids = self.solids(&parts)?;
        let problem = &self.domain.problem;

        let numbered: Vec<_> = parts.numbered().collect();
        let state_of = |(number, &(cell, part)): (usize, &(usize, &Part))| {
            let &Part { material, fill, mass, energy } = part;
            let solid = solids.get(number).copied().unwrap_or_default();
            let density = mass / (fill * mesh.volume(cell));
            let state = problem.materials[material].state(density, energy);
            let (pressure, temperature) = (state.pressure, state.temperature);
            (
                PartState { material, fill, mass, density, energy, pressure, temperature, solid },
                state.ionization,
            )
        };
        let states = parts.with_items(numbered.par_iter().enumerate().map(state_of).collect());
        let mean = |term: &dyn Fn(usize, &(PartState, f64)) -> f64| -> Vec<f64> {
            let in_cell = |cell| states.of(cell).iter().fold(0.0, |sum, own| sum + term(cell, own));
            (0..mass.len()).map(in_cell).collect()
        };
        let first = problem.used_materials().next().map_or(0, |(index, _)| index);
        let heaviest = |own: &[Part]| {
            own.iter().max_by(|a, b| a.mass.total_cmp(&b.mass)).map_or(first, |part| part.material)
                as u8
        };
        let shown = states.with_items(states.all().iter().map(|(part, _)| *part).collect());
        if !solids.is_empty() {
            stage_fields.extend(solid_means(&shown, problem));
        }
        Ok(Snapshot {
            time: self.time(),
            cycle: self.cycle(),
            density: mean(&|_, (part, _)| part.fill * part.density),
            pressure: mean(&|_, (part, _)| part.fill * part.pressure),
            energy: mean(&|cell, (part, _)| part.mass / mass[cell] * part.energy),
            temperature: mean(&|cell, (part, _)| part.mass / mass[cell] * part.temperature),
            ionization: mean(&|cell, (part, ionization)| part.mass / mass[cell] * ionization),
            material: parts.cells().map(heaviest).collect(),
            parts: shown,
            vacuum_density: self.domain.vacuum_density,
            fractions,
            stage_fields,
            mesh,
            velocity,
            node_mass,
            mass,
        })
    }
}
