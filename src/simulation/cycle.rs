//! The lists of kernels that a device runs, for both back ends. The order of the stages is in src/stage/mod.rs.

use crate::device::code::{ANY_STATE, NO_TIME, RUNNING};
use crate::device::{Dispatch, Field, Kernel};
use crate::stage::common::{Domain, Stage, State};
use crate::stage::{mixture, remap};

/// One step in time.
pub fn step(stages: &[&dyn Stage], domain: &Domain) -> Vec<Dispatch> {
    let steps = stages.iter().flat_map(|stage| mixture::sharing_heat(stage.step(domain), domain));
    let observers = stages.iter().flat_map(|stage| stage.observe(domain));
    transaction(steps.collect(), observers.collect(), domain, 0)
}

/// Finds what follows from the state, and the step that it allows.
pub fn survey(stages: &[&dyn Stage], domain: &Domain) -> Vec<Dispatch> {
    in_no_time(Vec::new(), stages, domain)
}

/// Moves the mesh towards a goal that the host has set.
pub fn move_mesh(stages: &[&dyn Stage], domain: &Domain) -> Vec<Dispatch> {
    in_no_time(remap::on_request(domain), stages, domain)
}

fn in_no_time(change: Vec<Dispatch>, stages: &[&dyn Stage], domain: &Domain) -> Vec<Dispatch> {
    let surveys = stages.iter().flat_map(|stage| stage.survey(domain));
    let work = [domain.on_nodes(Kernel::HoldStill)].into_iter().chain(change).chain(surveys);
    transaction(work.collect(), Vec::new(), domain, NO_TIME)
}

/// Work on the trial state, which then becomes the state unless a kernel has raised a fault.
fn transaction(
    work: Vec<Dispatch>,
    observers: Vec<Dispatch>,
    domain: &Domain,
    argument: i32,
) -> Vec<Dispatch> {
    let commits = [Kernel::Commit, Kernel::CommitMixture, Kernel::CommitSolids];
    let commit = domain.on_nodes(domain.choose(commits));
    let (mut opening, mut closing) = (Vec::new(), Vec::new());
    for &State { field, shape, trial, .. } in &domain.state {
        let mut uses = work.iter().chain([&commit]).flat_map(|dispatch| dispatch.uses());
        let Some(first) = uses.find(|used| Some(used.field) == trial) else { continue };
        let copy = |from, to| {
            let planes = domain.on_nodes(Kernel::CopyPlanes).with(shape.planes() as i32);
            planes.binding(Field::CopiedFrom, from).binding(Field::CopiedTo, to)
        };
        opening.extend(first.reads.then(|| copy(field, first.field)));
        let is_committed = commit.uses().any(|used| used.field == field && used.writes);
        closing.extend((!is_committed).then(|| copy(first.field, field)));
    }
    closing
        .extend([commit].into_iter().chain(observers).chain([Kernel::Tick.once().with(argument)]));
    // While the clock is paused, or a solve runs on into the next recorded cycle, all other work must wait.
    let gated = |own: Dispatch| if own.gate == ANY_STATE { own.when(RUNNING) } else { own };
    [opening, work, closing].concat().into_iter().map(gated).collect()
}
