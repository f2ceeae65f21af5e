//! Putting a state on the device, and taking it off.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Simulation;
use super::saved::{Progress, SavedState};
use crate::device::code::{REASON_GROWTH, REASON_OUTPUT, RUNNING, TAG_CELLS};
use crate::device::{Clock, Device, Field, Kernel, Precision, Ranked};
use crate::error::{Error, Result};
use crate::problem::Problem;
use crate::problem::drive::max_step;
use crate::problem::mesh::Mesh;
use crate::problem::scales::Gauge;
use crate::stage::common::{Domain, Shape, Stage, State, to_points};

/// The fields of the state that are lists, with their values.
type Lists = Vec<(State, Vec<f64>)>;

fn is_list(state: &State) -> bool {
    matches!(state.shape, Shape::List(_))
}

/// Keeps the `saved` gauge if this precision has any use for it.
fn choose_gauge(domain: &mut Domain, mesh: &Mesh, precision: Precision, saved: Option<Gauge>) {
    let fitting = Gauge::holding([mesh, &domain.problem.mesh], domain.scales(), precision);
    domain.lattice.gauge =
        saved.filter(|kept| kept.is_integer && fitting.is_integer).unwrap_or(fitting);
}

/// Writes the planes of the stages' state at time zero.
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
            (Some(values), _) => domain.lattice.fill_state(device, state, values)?,
            (None, _) => {}
        }
    }
    Ok(lists)
}

/// Writes the planes of a saved state, and frees them.
pub fn put_saved(
    domain: &mut Domain,
    saved: &mut SavedState,
    device: &mut Device,
) -> Result<Lists> {
    let values = |state: &State| {
        let (name, count) = (state.field.info().name, domain.lattice.values(state.shape));
        match saved.fields.remove(name) {
            Some(values) if values.len() == count => Ok((state.clone(), values)),
            // Format 1 of checkpoints has no memory of the sides, and its meshes have not grown.
            None if is_list(state) => Ok((state.clone(), vec![0.0; count])),
            other => Err(Error::Input(format!(
                "the saved state's {name} does not fit this problem: it has {} values, not {count}",
                other.map_or(0, |values| values.len()),
            ))),
        }
    };
    let mut fields = domain.state.iter().map(values).collect::<Result<Vec<_>>>()?;
    saved.fields.clear();
    if let Some((_, planes)) = fields.iter().find(|(state, _)| state.field == Field::Position) {
        let mesh = Mesh { nodes: to_points(planes), ..domain.problem.mesh };
        choose_gauge(domain, &mesh, device.precision(), saved.progress.gauge);
    }
    for (state, values) in fields.extract_if(.., |(state, _)| !is_list(state)) {
        domain.lattice.upload_state(device, &state, &values)?;
    }
    Ok(fields)
}

impl Simulation {
    /// Gives the mesh a gauge in which it has room to grow again.
    pub(super) fn regauge(&mut self) -> Result<()> {
        self.check_totals()?;
        let (lattice, geometry) = (self.domain.lattice, self.domain.problem.mesh.geometry);
        let list =
            |state: &State| Ok((state.clone(), lattice.download_state(&mut self.device, state)?));
        let lists = self.domain.state.iter().filter(|own| is_list(own)).map(list);
        let lists = lists.collect::<Result<_>>()?;
        let mesh = lattice.download_mesh(&mut self.device, Field::Position, geometry)?;
        choose_gauge(Arc::make_mut(&mut self.domain), &mesh, self.device.precision(), None);
        self.domain.lattice.upload_mesh(&mut self.device, Field::Position, &mesh)?;
        self.take_up(self.progress.clone(), lists)
    }

    /// Makes ready to go on from the planes that the device has.
    pub(super) fn take_up(&mut self, progress: Progress, lists: Lists) -> Result<()> {
        self.plan.upload(&self.domain, &mut self.device)?;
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

    /// The state to go on from, whole.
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
