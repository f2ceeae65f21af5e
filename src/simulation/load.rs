//! Putting a state on the device, and taking it off.

use super::Simulation;
use super::saved::{Progress, SavedState};
use crate::device::code::{REASON_GROWTH, REASON_OUTPUT, RUNNING, TAG_CELLS};
use crate::device::{Clock, Field, Kernel, Ranked};
use crate::error::{Error, Result};
use crate::problem::Problem;
use crate::problem::drive::max_step;
use crate::problem::mesh::Mesh;
use crate::problem::scales::Gauge;
use crate::stage::common::{Domain, Shape, State, to_points};

impl Simulation {
    /// The values of each field of the state: at time zero the stages' own, and else the saved ones.
    fn values_of(&self, saved: &mut SavedState) -> Result<Vec<(State, Vec<f64>)>> {
        let is_new = saved.progress.allowed_step.is_none();
        if is_new {
            let starts = self.plan.stages.iter().flat_map(|stage| stage.start(&self.domain));
            saved.fields.extend(starts.map(|(field, values)| (field.info().name.into(), values)));
        }
        let values = |state: &State| {
            let (name, count) = (state.field.info().name, self.domain.lattice.values(state.shape));
            match saved.fields.remove(name) {
                Some(values) if values.len() == count => Ok((state.clone(), values)),
                // Format 1 of checkpoints has no memory of the sides, and its meshes have not grown.
                None if is_new || matches!(state.shape, Shape::List(_)) => {
                    Ok((state.clone(), vec![0.0; count]))
                }
                other => Err(Error::Input(format!(
                    "the {} state's {name} does not fit this problem: it has {} values, not {count}",
                    if is_new { "starting" } else { "saved" },
                    other.map_or(0, |values| values.len()),
                ))),
            }
        };
        self.domain.state.iter().map(values).collect()
    }

    /// Keeps the saved gauge if this precision has any use for it.
    fn choose_gauge(&mut self, fields: &[(State, Vec<f64>)], saved: Option<Gauge>) {
        let Domain { problem: Problem { mesh: home, .. }, lattice, .. } =
            std::sync::Arc::make_mut(&mut self.domain);
        let positions = fields.iter().filter(|(state, _)| state.field == Field::Position);
        let mesh =
            Mesh { nodes: positions.flat_map(|(_, planes)| to_points(planes)).collect(), ..*home };
        let fitting = Gauge::holding([&mesh, home], &lattice.scales, self.device.precision());
        lattice.gauge =
            saved.filter(|kept| kept.is_integer && fitting.is_integer).unwrap_or(fitting);
    }

    pub(super) fn load(&mut self, mut saved: SavedState) -> Result<()> {
        let mut fields = self.values_of(&mut saved)?;
        self.choose_gauge(&fields, saved.progress.gauge);
        self.plan.upload(&self.domain, &mut self.device)?;
        let lattice = self.domain.lattice;
        for (state, values) in
            fields.extract_if(.., |(state, _)| matches!(state.shape, Shape::Planes(..)))
        {
            lattice.upload_state(&mut self.device, &state, &values)?;
        }

        self.progress = Progress { gauge: Some(lattice.gauge), ..saved.progress };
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
            self.progress.starting_totals = self.totals;
        } else {
            (self.clock, self.progress) = before;
        }
        // The lists come last, since closing the survey's cycle may change them.
        fields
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

    /// The state to go on from.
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
