//! The state, brought to the host in physical units.

use rayon::prelude::*;

use super::Simulation;
use crate::device::Field;
use crate::device::code::ON_AXIS;
use crate::error::Result;
use crate::problem::Problem;
use crate::problem::mesh::Mesh;
use crate::problem::parts::{Part, PerCell, SOLID_FIELDS, Solid};
use crate::problem::quantity::Quantity;
use crate::problem::snapshot::{PartState, Snapshot, StageField};
use crate::stage::common::{Domain, Lattice, State, Unit, to_points};
use crate::stage::mixture::layout;

/// A cold part may owe a little energy, which it pays when it is next heated.
/// A snapshot shows the debts as paid by all the rest of that material in proportion, so that its total is still the true one.
/// A patch knows too little of the rest, and shows them as forgiven.
fn settle_debts(parts: &mut [Part], domain: &Domain, is_whole: bool) {
    for &index in &domain.materials {
        let least = domain.problem.materials[index].least_energy();
        let own = || parts.iter().filter(|part| part.material == index);
        let amounts = || own().map(|part| part.mass * (part.energy - least));
        let debt: f64 = amounts().filter(|&amount| amount < 0.0).sum();
        if debt < 0.0 {
            let spare: f64 = amounts().filter(|&amount| amount > 0.0).sum();
            let kept = if is_whole { (1.0 + debt / spare).max(0.0) } else { 1.0 };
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

/// The fields that a snapshot is made from.
pub(super) fn shown_state(domain: &Domain) -> impl Iterator<Item = &State> {
    use Field::*;
    let matter = if domain.is_mixture() { &layout::FIELDS[..] } else { &[Mass, Energy] };
    let is_read = move |field| {
        matter.contains(&field)
            || [Position, Velocity, NodeMass, VoidShare, Solid, Fraction].contains(&field)
    };
    domain
        .state
        .iter()
        .filter(move |own| own.shape.planes() > 0 && (is_read(own.field) || !own.shown.is_empty()))
}

impl Simulation {
    /// The current state. It reads every field from the device.
    pub fn snapshot(&mut self) -> Result<Snapshot> {
        self.send_for_snapshot()?()
    }

    /// The same, but the device may go on while another thread waits for the fields and converts them.
    pub(crate) fn send_for_snapshot(
        &mut self,
    ) -> Result<impl FnOnce() -> Result<Snapshot> + Send + use<>> {
        let delivery =
            self.device.send_for(shown_state(&self.domain).map(|own| own.field).collect())?;
        let (domain, time, cycle) = (self.domain.clone(), self.time(), self.cycle());
        Ok(move || {
            let (mut scalars, lattice) = (delivery.receive()?, domain.lattice);
            let fetch = |state: &State| lattice.state_from(state, &scalars(state.field));
            Ok(Reading { domain: &domain, lattice, corner: [0; 2], fetch }.snapshot(time, cycle))
        })
    }
}

/// A rectangle of the mesh, which may be all of it.
pub(super) struct Reading<'a, F> {
    pub domain: &'a Domain,
    /// With the rectangle's cells.
    pub lattice: Lattice,
    pub corner: [usize; 2],
    /// Gives a field's values there in CGS, and is asked once for each.
    pub fetch: F,
}

impl<F: FnMut(&State) -> Vec<f64>> Reading<'_, F> {
    fn fetch(&mut self, field: Field) -> Vec<f64> {
        shown_state(self.domain)
            .find(|state| state.field == field)
            .map_or(Vec::new(), &mut self.fetch)
    }

    /// Its cells' numbers in the mesh, or with `extra` of one its nodes'.
    fn numbers(&self, extra: usize) -> impl Iterator<Item = usize> + use<F> {
        let ([i, j], [columns, rows]) = (self.corner, self.lattice.cells.map(|own| own + extra));
        let pitch = self.domain.lattice.cells[0] + extra;
        (j..j + rows).flat_map(move |row| row * pitch + i..row * pitch + i + columns)
    }

    fn stage_fields(&mut self) -> Vec<StageField> {
        let (lattice, cells) = (self.lattice, self.lattice.cells.iter().product());
        let mut fields = Vec::new();
        for state in self.domain.state.iter().filter(|state| !state.shown.is_empty()) {
            let Unit::Of(quantity) = state.units[0] else { continue };
            let factor = if quantity.is_extensive() { lattice.scales.revolution } else { 1.0 };
            let planes = (self.fetch)(state);
            fields.extend(state.shown.iter().zip(planes.chunks(cells)).map(|(&name, plane)| {
                StageField {
                    name: name.into(),
                    quantity,
                    values: plane.iter().map(|value| factor * value).collect(),
                }
            }));
        }
        fields
    }

    /// With masses for the full turn.
    fn parts(&mut self) -> PerCell<Part> {
        let mut parts = if self.domain.is_mixture() {
            layout::from_planes(
                &layout::FIELDS.map(|field| self.fetch(field)),
                &self.fetch(Field::VoidShare),
            )
        } else {
            let state = self.fetch(Field::Mass).into_iter().zip(self.fetch(Field::Energy));
            let start = self.domain.problem.start.parts.all();
            let own = self.numbers(0).zip(state);
            own.map(|(cell, (mass, energy))| [Part { mass, energy, ..start[cell] }]).collect()
        };
        parts.all_mut().iter_mut().for_each(|part| part.mass *= self.domain.scales().revolution);
        settle_debts(parts.all_mut(), self.domain, self.lattice.cells == self.domain.lattice.cells);
        parts
    }

    /// Of each part, one cell after another; empty in a problem without solids.
    fn solids(&mut self, parts: &PerCell<Part>) -> Vec<Solid> {
        if !self.domain.has_solids {
            return Vec::new();
        }
        let planes = self.fetch(Field::Solid);
        let (cells, slots) = (self.lattice.cells.iter().product::<usize>(), self.domain.slots);
        let in_slot =
            |cell, slot| std::array::from_fn(|at| planes[(at * slots + slot) * cells + cell]);
        let in_cell =
            |(cell, own): (usize, &[Part])| (0..own.len()).map(move |slot| in_slot(cell, slot));
        parts.cells().enumerate().flat_map(in_cell).collect()
    }

    /// The share of each cell's mass that is of each named region.
    fn fractions(&mut self, parts: &PerCell<Part>, mass: &[f64]) -> Vec<(String, Vec<f64>)> {
        let planes = self.fetch(Field::Fraction);
        let start = &self.domain.problem.start;
        let mut fractions: Vec<_> =
            start.fractions.iter().map(|(name, _)| (name.clone(), vec![0.0; mass.len()])).collect();
        for (label, shares) in start.labels.iter().zip(planes.chunks(mass.len())) {
            for (cell, part) in parts.numbered().filter(|(_, part)| part.material == label.material)
            {
                fractions[label.region].1[cell] += part.mass / mass[cell] * shares[cell];
            }
        }
        fractions
    }

    pub fn snapshot(mut self, time: f64, cycle: u64) -> Snapshot {
        let nodes = to_points(&self.fetch(Field::Position));
        let mesh =
            Mesh { geometry: self.domain.problem.mesh.geometry, cells: self.lattice.cells, nodes };
        let velocity = to_points(&self.fetch(Field::Velocity));
        let mut node_mass = self.fetch(Field::NodeMass);
        for (mass, node) in node_mass.iter_mut().zip(self.numbers(1)) {
            *mass = if self.domain.roles[node] & ON_AXIS == 0 {
                *mass * self.lattice.scales.revolution
            } else {
                0.0
            };
        }
        let parts = self.parts();
        let mass: Vec<f64> =
            parts.cells().map(|own| own.iter().fold(0.0, |sum, part| sum + part.mass)).collect();
        let (fractions, mut stage_fields) = (self.fractions(&parts, &mass), self.stage_fields());
        let solids = self.solids(&parts);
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
        let states = parts
            .with_items(numbered.par_iter().with_min_len(1024).enumerate().map(state_of).collect());
        let mean = |term: &dyn Fn(usize, &(PartState, f64)) -> f64| -> Vec<f64> {
            let in_cell = |cell| states.of(cell).iter().fold(0.0, |sum, own| sum + term(cell, own));
            (0..mass.len()).map(in_cell).collect()
        };
        let first = self.domain.materials.first().copied().unwrap_or(0);
        let heaviest = |own: &[Part]| {
            own.iter().max_by(|a, b| a.mass.total_cmp(&b.mass)).map_or(first, |part| part.material)
                as u8
        };
        let shown = states.with_items(states.all().iter().map(|(part, _)| *part).collect());
        if self.domain.has_solids {
            stage_fields.extend(solid_means(&shown, problem));
        }
        Snapshot {
            time,
            cycle,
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
        }
    }
}
