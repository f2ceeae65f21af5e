//! What follows from the stages' declarations: the lists of kernels, checked and fused, and the memory.

mod checks;
mod halos;
mod liveness;
mod scratch;
#[cfg(test)]
mod tests;
mod tiles;
mod wavefronts;

use std::collections::BTreeMap;

use super::cycle;
use crate::device::code::RUNNING;
use crate::device::{Device, Dispatch, Entry, Field, Form, Fusions, Keeping, Precision, Sharing};
use crate::error::{Error, Result};
use crate::problem::mesh::Centring;
use crate::stage;
use crate::stage::common::{Domain, Shape, Stage, Work, extent, kept};
use liveness::Liveness;

pub struct Plan {
    /// Those that the problem uses.
    pub stages: Vec<&'static dyn Stage>,
    pub survey: Vec<Dispatch>,
    /// Empty if the mesh is never rezoned.
    pub move_mesh: Vec<Dispatch>,
    /// With the dispatches behind each of the stages' gates once.
    step: Vec<Dispatch>,
    pub fusions: Fusions,
    /// Every field that has memory, with the field in whose buffer it lives.
    places: BTreeMap<Field, (Shape, Field)>,
}

fn misdeclared(why: String) -> Error {
    Error::Failed(format!("a stage is declared wrongly: {why}"))
}

impl Plan {
    /// Also tells the domain its state, and how far a stir spreads. Gathers.
    pub fn new(domain: &mut Domain) -> Result<Self> {
        let stages: Vec<_> = stage::all().filter(|stage| stage.is_used(&domain.problem)).collect();
        domain.state = stages.iter().flat_map(|stage| stage.state(domain)).collect();
        domain.spread = stages.iter().map(|stage| stage.spread(domain)).sum();
        let fields = fields(&stages, domain);
        let mut lists = [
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
        for list in &mut lists {
            *list = halos::with_halos(Liveness { list, fields: &fields, domain });
            *list = Liveness { list, fields: &fields, domain }.with_remade();
        }
        let mut fusions = Fusions::new(extent(domain.lattice.cells));
        lists.iter_mut().for_each(|list| fuse(list, &fields, domain, &mut fusions));
        let places = scratch::places(&fields, &lists, &fusions);
        let buffer = |field| places.get(&field).map_or(field, |place| place.1);
        let [step, survey, move_mesh] =
            lists.map(|list| wavefronts::with_lags(list, domain, buffer));
        let mut plan = Self { stages, survey, move_mesh, step, fusions, places };
        plan.fit(domain);
        Ok(plan)
    }

    /// To the domain's slab, on which only the lengths of lists depend. Gathers.
    pub fn fit(&mut self, domain: &Domain) {
        let own = domain.lattice.own_rows(Centring::Node);
        self.fusions.confine(own.start as i32..own.end as i32);
        for Work { field, shape, .. } in fields(&self.stages, domain) {
            self.places.entry(field).and_modify(|place| place.0 = shape);
        }
    }

    /// The most sites by which a kernel runs into tiles that sleep.
    pub fn deepest_halo(&self) -> usize {
        let all = [&self.step, &self.survey, &self.move_mesh].into_iter().flatten();
        all.map(|own| own.halo as usize).fold(0, usize::max)
    }

    /// Of all fields but those of the state.
    pub fn free(&self, domain: &Domain, device: &mut Device) -> Result<()> {
        let is_state = |field: &Field| domain.state.iter().any(|own| own.field == *field);
        self.places.keys().filter(|own| !is_state(own)).try_for_each(|&own| device.free(own))
    }

    /// Gathers.
    pub fn sharing(&self, domain: &Domain) -> Sharing {
        let of_mesh = self.places.iter().filter(|(_, place)| place.0.planes() > 0);
        let sheets = of_mesh.map(|(&field, place)| domain.lattice.sheet(field, place.0.planes()));
        let sheets = sheets.chain(self.stages.iter().flat_map(|stage| stage.sheets(domain)));
        let lists = fields(&self.stages, domain).into_iter().map(|own| (own.field, own.keeping));
        let windows =
            [Field::WindowPositions, Field::WindowValues].map(|own| (own, Keeping::Apart));
        Sharing::new(domain.slabs.clone(), sheets.collect(), lists.chain(windows).collect())
    }

    /// One cycle.
    pub fn step(&self) -> Vec<Dispatch> {
        self.step.clone()
    }

    /// A cycle with room for solves like the `recent` ones, and how many such a real cycle takes up. The clock is in `state`.
    pub fn recording(&self, recent: &[Entry], state: i32) -> (Vec<Dispatch>, f64) {
        let behind = |gate| self.step.iter().copied().filter(move |own| own.gate == gate);
        let cost = |gate| self.fusions.commands(&behind(gate).collect::<Vec<_>>()).len();
        let (mut list, mut per_cycle) = (self.step(), 1.0_f64);
        for own in self.stages.iter().filter_map(|stage| stage.recording(recent, state, &cost)) {
            let Some(first) = list.iter().position(|dispatch| own.gates.contains(&dispatch.gate))
            else {
                continue;
            };
            let count =
                list[first..].iter().take_while(|dispatch| dispatch.gate != RUNNING).count();
            list.splice(first..first + count, own.gates.into_iter().flat_map(behind));
            per_cycle = per_cycle.max(own.per_cycle);
        }
        (list, per_cycle)
    }

    fn buffers(&self) -> impl Iterator<Item = (Field, Shape)> {
        let owners = self.places.iter().filter(|(field, (_, owner))| *field == owner);
        owners.map(|(&field, &(shape, _))| (field, shape))
    }

    pub fn allocate(&self, domain: &Domain, device: &mut Device) -> Result<()> {
        device.fuse(&self.fusions)?;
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

/// Marks the runs of a list that a GPU does in one dispatch.
fn fuse(list: &mut [Dispatch], fields: &[Work], domain: &Domain, fusions: &mut Fusions) {
    fusions.make_room(list);
    for (run, tiling) in tiles::tiled_runs(&Liveness { list, fields, domain }) {
        fusions.add(&mut list[run], Form::Tiles(tiling));
    }
    let gangs = list
        .chunk_by_mut(|last, next| last.joins_gang && next.joins_gang && last.gate == next.gate);
    gangs.filter(|gang| gang.len() > 1).for_each(|gang| fusions.add(gang, Form::Gang));
}

/// All that the stages declare.
fn fields(stages: &[&dyn Stage], domain: &Domain) -> Vec<Work> {
    let state = domain.state.iter().flat_map(|state| {
        [state.field]
            .into_iter()
            .chain(state.trial)
            .map(|field| Work { keeping: state.keeping, ..kept(field, state.shape) })
    });
    state.chain(stages.iter().flat_map(|stage| stage.work(domain))).collect()
}
