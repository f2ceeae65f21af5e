//! What follows from the stages' declarations: the lists of kernels, checked and fused, and the memory.

mod checks;
mod fusion;
mod scratch;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

use super::cycle;
use crate::device::{Device, Dispatch, Field, Precision};
use crate::error::{Error, Result};
use crate::stage;
use crate::stage::common::{Domain, Shape, Stage, Work, kept};

pub struct Plan {
    /// Those that the problem uses.
    pub stages: Vec<&'static dyn Stage>,
    pub survey: Vec<Dispatch>,
    /// Empty if the mesh is never rezoned.
    pub move_mesh: Vec<Dispatch>,
    /// With the dispatches of rare states.
    step: Vec<Dispatch>,
    /// The rare states that the clock has not waited in yet.
    unvisited: Vec<i32>,
    /// Every field that has memory, with the field in whose buffer it lives.
    places: BTreeMap<Field, (Shape, Field)>,
}

fn misdeclared(why: String) -> Error {
    Error::Failed(format!("a stage is declared wrongly: {why}"))
}

impl Plan {
    /// Also tells the domain its state.
    pub fn new(domain: &mut Domain) -> Result<Self> {
        let stages: Vec<_> = stage::all().filter(|stage| stage.is_used(&domain.problem)).collect();
        domain.state = stages.iter().flat_map(|stage| stage.state(domain)).collect();
        let fields = fields(&stages, domain);
        let lists = [
            cycle::step(&stages, domain),
            cycle::survey(&stages, domain),
            if domain.problem.is_rezoned() {
                cycle::move_mesh(&stages, domain)
            } else {
                Vec::new()
            },
        ];
        for list in &lists {
            checks::check(list, &fields, &domain.state).map_err(misdeclared)?;
            checks::check_terms(list, &stages).map_err(misdeclared)?;
        }
        domain.state.iter().try_for_each(checks::check_shown).map_err(misdeclared)?;
        let places = scratch::places(&fields, &lists);
        let [step, survey, move_mesh] = lists.map(|list| {
            fusion::fused(list, domain, |field| places.get(&field).map_or(field, |place| place.1))
        });
        let unvisited = stages.iter().flat_map(|stage| stage.rare_states()).copied().collect();
        Ok(Self { stages, survey, move_mesh, step, unvisited, places })
    }

    /// One cycle.
    pub fn step(&self) -> Vec<Dispatch> {
        self.step
            .iter()
            .copied()
            .filter(|dispatch| !self.unvisited.contains(&dispatch.gate))
            .collect()
    }

    /// From now on a cycle has the dispatches for this state of the clock.
    pub fn expect(&mut self, state: i32) {
        self.unvisited.retain(|&rare| rare != state);
    }

    fn buffers(&self) -> impl Iterator<Item = (Field, Shape)> {
        let owners = self.places.iter().filter(|(field, (_, owner))| *field == owner);
        owners.map(|(&field, &(shape, _))| (field, shape))
    }

    pub fn allocate(&self, domain: &Domain, device: &mut Device) -> Result<()> {
        for (field, shape) in self.buffers() {
            device.reserve(field, domain.lattice.elements(shape))?;
        }
        for (&field, &(shape, owner)) in
            self.places.iter().filter(|(field, place)| **field != place.1)
        {
            device.share(field, owner, domain.lattice.elements(shape));
        }
        Ok(())
    }

    /// Puts every stage's settings and tables on the device.
    pub fn upload(&self, domain: &Domain, device: &mut Device) -> Result<()> {
        self.stages.iter().try_for_each(|stage| stage.upload(domain, device))?;
        checks::check_uploads(&self.step, device).map_err(misdeclared)
    }

    /// What the fields take on a device.
    pub fn bytes(&self, domain: &Domain, precision: Precision) -> usize {
        self.buffers()
            .map(|(field, shape)| domain.lattice.elements(shape) * field.layout(precision).size)
            .sum()
    }
}

/// All that the stages declare.
fn fields(stages: &[&dyn Stage], domain: &Domain) -> Vec<Work> {
    let state = domain.state.iter().flat_map(|state| {
        [state.field].into_iter().chain(state.trial).map(|field| kept(field, state.shape))
    });
    state.chain(stages.iter().flat_map(|stage| stage.work(domain))).collect()
}
