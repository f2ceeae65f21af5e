//! Putting a state on the device, and taking it off.

use std::collections::BTreeMap;
use std::sync::Arc;

use rayon::prelude::*;

use super::Simulation;
use super::saved::{Progress, SavedFields, SavedState};
use crate::device::code::{REASON_GROWTH, REASON_OUTPUT, RUNNING, TAG_CELLS};
use crate::device::{Clock, Device, Field, Kernel, Precision, Ranked};
use crate::error::{Error, Result};
use crate::problem::Problem;
use crate::problem::drive::max_step;
use crate::problem::mesh::{Centring, Point};
use crate::problem::scales::{Gauge, bounding_box};
use crate::stage::common::{Domain, Shape, Stage, State, to_points};

/// The fields of the state that are lists, with their values.
type Lists = Vec<(State, Vec<f64>)>;

fn is_list(state: &State) -> bool {
    matches!(state.shape, Shape::List(_))
}

/// Keeps the `saved` gauge if this precision has any use for it. `nodes` are the slab's. Gathers.
fn choose_gauge(domain: &mut Domain, nodes: &[Point], precision: Precision, saved: Option<Gauge>) {
    let corners = domain.ranks().gather_lists(bounding_box(nodes).to_vec());
    let fitting = Gauge::holding(
        &[corners, domain.problem.mesh.perimeter()].concat(),
        domain.scales(),
        precision,
    );
    domain.lattice.gauge =
        saved.filter(|kept| kept.is_integer && fitting.is_integer).unwrap_or(fitting);
}

/// Writes the planes of the stages' state at time zero. Gathers.
pub fn put_start(domain: &Domain, stages: &[&dyn Stage], device: &mut Device) -> Result<Lists> {
    let mut starts: BTreeMap<_, _> = stages.iter().flat_map(|stage| stage.start(domain)).collect();
    let mut lists = Vec::new();
    for state in &domain.state {
        match (starts.remove(&state.field), state.shape) {
            (values, Shape::List(length)) => {
                let mut list = vec![0.0; length];
                values.iter().for_each(|values| values(0, &mut list));
                lists.push((state.clone(), list));
            }
            (Some(values), Shape::Planes(centring, _)) => {
                let mesh = &domain.problem.mesh;
                let before = if centring == Centring::Node {
                    mesh.nodes_before()
                } else {
                    mesh.cells_before()
                };
                domain.lattice.fill_state(device, state, |site, own| values(site - before, own))?
            }
            (None, _) => {}
        }
    }
    Ok(lists)
}

/// Those of the slab, or a whole list.
fn saved_values(domain: &Domain, saved: &dyn SavedFields, state: &State) -> Result<Vec<f64>> {
    let (name, lattice) = (state.field.info().name, &domain.lattice);
    let count = lattice.values(state.shape);
    match (saved.lengths().get(name).copied(), state.shape) {
        (Some(length), Shape::List(_)) if length == count => saved.values(name, 0..count),
        (Some(length), Shape::Planes(centring, planes)) if length == count => {
            let (own, each) = (lattice.own_sites(centring), lattice.count(centring));
            let of_plane =
                |plane| saved.values(name, plane * each + own.start..plane * each + own.end);
            Ok((0..planes).into_par_iter().map(of_plane).collect::<Result<Vec<_>>>()?.concat())
        }
        // Format 1 of checkpoints has no memory of the sides, and its meshes have not grown.
        (None, Shape::List(_)) => Ok(vec![0.0; count]),
        (length, _) => Err(Error::Input(format!(
            "the saved state's {name} does not fit this problem: it has {} values, not {count}",
            length.unwrap_or(0),
        ))),
    }
}

/// Writes the planes of a saved state, a field at a time. Gathers.
pub fn put_saved(
    domain: &mut Domain,
    saved: &dyn SavedFields,
    gauge: Option<Gauge>,
    device: &mut Device,
) -> Result<Lists> {
    let mut lists = Vec::new();
    // The positions are the first.
    for state in domain.state.clone() {
        let mut values = saved_values(domain, saved, &state);
        if state.field == Field::Position {
            values = domain.ranks().agree(values);
            values.iter().for_each(|planes| {
                choose_gauge(domain, &to_points(planes), device.precision(), gauge)
            });
        }
        match is_list(&state) {
            true => lists.push((state, values?)),
            false => domain.lattice.upload_state(device, &state, &values?)?,
        }
    }
    Ok(lists)
}

impl Simulation {
    /// Gathers.
    pub(super) fn lists(&mut self) -> Result<Lists> {
        let list = |state: &State| {
            Ok((state.clone(), self.domain.lattice.download_state(&mut self.device, state)?))
        };
        self.domain.state.iter().filter(|own| is_list(own)).map(list).collect()
    }

    /// Gives the mesh a gauge in which it has room to grow again.
    pub(super) fn regauge(&mut self) -> Result<()> {
        self.check_totals()?;
        let (lists, first) = (self.lists()?, self.domain.lattice.own_sites(Centring::Node).start);
        let nodes = self.domain.lattice.download_points(&mut self.device, Field::Position)?;
        choose_gauge(Arc::make_mut(&mut self.domain), &nodes, self.device.precision(), None);
        self.domain
            .lattice
            .upload_points(&mut self.device, Field::Position, |node| nodes[node - first])?;
        self.take_up(self.progress.clone(), lists)
    }

    /// Makes ready to go on from the planes that the device has.
    pub(super) fn take_up(&mut self, progress: Progress, lists: Lists) -> Result<()> {
        self.domain.ranks().or_abort(self.plan.upload(&self.domain, &mut self.device))?;
        let lattice = self.domain.lattice;
        self.progress = Progress { gauge: Some(lattice.gauge), ..progress };
        // The run may have been saved before one of its stages had all its terms.
        self.progress.ledger.book(&[], &self.plan.stages, &lattice.scales);
        let is_new = self.progress.allowed_step.is_none();
        if is_new {
            self.device.run(&[self.domain.on_nodes(Kernel::WeighNodes)])?;
        }
        self.wake_all()?;
        self.clock = self.saved_clock();
        let before = (self.clock, self.progress.clone());
        self.exchange(&self.plan.survey.clone())?;
        if is_new {
            let (Problem { face, laser, .. }, [x, y]) =
                (&self.domain.problem, self.totals.momentum);
            let inward = face.filter(|_| laser.is_none()).map(|face| face.inward);
            self.progress.projectile_momentum =
                inward.map(|[along_x, along_y]| x * along_x + y * along_y).filter(|&own| own > 0.0);
            self.progress.starting_totals = self.totals;
        } else {
            (self.clock, self.progress) = before;
        }
        // The lists come last, since closing the survey's cycle may change them.
        lists
            .iter()
            .try_for_each(|(state, values)| lattice.upload_state(&mut self.device, state, values))
    }

    pub(super) fn saved_clock(&self) -> Clock {
        let (progress, unit) = (&self.progress, self.domain.scales().time());
        let max_step = (max_step(&self.domain.problem) / unit).min(1e29);
        let (allowed, tag) = progress.allowed_step.unwrap_or((f64::MAX, REASON_GROWTH * TAG_CELLS));
        let time = self.ticks.count(progress.time, progress.time_remainder);
        Clock {
            state: RUNNING,
            cycle: progress.cycle as i32,
            time,
            stop: time,
            stop_reason: REASON_OUTPUT,
            coarse_tick: self.ticks.coarse / unit,
            max_step,
            allowed: Ranked { value: (allowed / unit).min(max_step), tag },
            longest_allowed: progress.longest_allowed_step / unit,
            retries: progress.retries,
            ..Clock::default()
        }
    }

    /// The state to go on from, whole, of a process that is alone.
    pub(crate) fn save(&mut self) -> Result<SavedState> {
        self.check_totals()?;
        let fetch = |state: &State| {
            Ok((
                state.field.info().name.into(),
                self.domain.lattice.download_state(&mut self.device, state)?,
            ))
        };
        let fields = self.domain.state.iter().map(fetch).collect::<Result<_>>()?;
        Ok(SavedState { fields, progress: self.progress.clone() })
    }
}
