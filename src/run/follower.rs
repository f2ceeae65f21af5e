//! All that a rank does if it is not the first: it holds a slab, and joins in whatever the first one leads.

use std::ffi::OsString;

use super::Signals;
use crate::device::{DeviceOptions, Order, Ranks, Topic};
use crate::error::Result;
use crate::output::Target;
use crate::output::checkpoint::Checkpoint;
use crate::problem::Problem;
use crate::simulation::Simulation;

fn start(problem: Problem, order: &Order) -> Result<Simulation> {
    let (options, checkpoint): (_, Option<OsString>) = order.read();
    let options = DeviceOptions::unpacked(options);
    let Some(path) = checkpoint else { return Simulation::of(problem, &options) };
    let saved = problem.mesh.ranks.agree(Checkpoint::open(path.as_ref()))?;
    Simulation::restore(problem, &options, saved.state)
}

/// Until the first rank leaves. That one meets every error that is dropped here, and reports it.
pub fn follow(all: &Ranks) {
    let signals = all.or_abort(Signals::catch()).unwrap_or_default();
    let (mut team, mut problem, mut target, mut simulation) =
        (all.clone(), None, None, None::<Simulation>);
    loop {
        let order = all.next_order();
        match order.topic {
            Topic::Team => team = all.first(order.read()),
            Topic::Deck => {
                (target, simulation) = (None, None);
                problem = Problem::follow(&order, &team).ok();
            }
            Topic::Target => target = problem.as_mut().and_then(Target::mark),
            Topic::Samples => target.iter().for_each(|own: &Target| own.follow(&order)),
            Topic::Start => simulation = problem.take().and_then(|own| start(own, &order).ok()),
            Topic::Simulation => simulation.iter_mut().for_each(|own| _ = own.follow(&order)),
            Topic::Device => simulation.iter_mut().for_each(|own| _ = own.device.follow(&order)),
            Topic::Signals => _ = signals.received_by_any(&team),
            Topic::End => return,
        }
    }
}
