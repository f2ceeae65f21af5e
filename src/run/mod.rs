//! A simulation that writes to a folder: from its start or a checkpoint, until it ends or is stopped.

mod claim;
mod follower;
mod pace;
mod physics;
mod resume;
mod signals;
pub mod sweep;
#[cfg(test)]
mod tests;
mod writer;

pub use follower::follow;
pub use signals::Signals;

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use crate::device::{Backend, DeviceOptions, Precision, TOO_LARGE, Topic, return_freed_memory};
use crate::error::{Error, Result};
use crate::output::checkpoint::{self, Checkpoint, Origin, Record, StoredFields};
use crate::output::{
    Bookmark, Probes, Progress, Recorder, Sampling, Status, Summary, Target, atomic, folder,
};
use crate::picture::draw_results;
use crate::problem::Problem;
use crate::problem::snapshot::Patch;
use crate::simulation::{Handover, Readout, SavedState, Simulation};
use claim::Claim;
use pace::Pace;
use writer::Writer;

pub struct Run {
    simulation: Simulation,
    folder: PathBuf,
    _claim: Claim,
    origin: Origin,
    writer: Writer,
    sampling: Sampling,
    probes: Probes,
    pace: Pace,
    /// The times of the frames still to come, the next one last.
    frame_times: Vec<f64>,
    is_frame_due: bool,
    checkpoint_interval: Duration,
    /// None until the folder has a checkpoint.
    last_checkpoint: Option<Instant>,
    loop_seconds: f64,
}

/// How a run ended.
pub struct Outcome {
    pub summary: Summary,
    /// The number of the signal that stopped it.
    pub signal: Option<u8>,
    /// How often the borders between slabs were moved.
    pub slab_moves: u64,
    /// The picture and the report.
    pub pictures: Vec<PathBuf>,
    /// What could not be written at the end.
    pub omissions: Vec<Error>,
}

impl Outcome {
    pub fn has_failed(&self) -> bool {
        self.summary.status == Status::Failed || !self.omissions.is_empty()
    }
}

enum Ending {
    Finished,
    CycleLimit,
    Signal(u8),
    Failed(Error),
}

/// A problem on its device, ready to run.
struct Setup {
    simulation: Simulation,
    /// Found in the starting state, which the simulation then frees.
    target: Option<Target>,
}

impl Setup {
    fn new(
        mut problem: Problem,
        options: &DeviceOptions,
        saved: Option<SavedState<StoredFields>>,
    ) -> Result<Self> {
        let target = Target::mark(&mut problem);
        let mut simulation = match saved {
            Some(saved) => {
                let path = std::path::absolute(&saved.fields.path).unwrap_or_default();
                problem.mesh.ranks.lead(Topic::Start, &(options.packed(), Some(path.as_os_str())));
                problem.mesh.ranks.agree(Ok(()))?;
                Simulation::restore(problem, options, saved)?
            }
            None => Simulation::of(problem, options)?,
        };
        simulation.warm_up().map(|()| Self { simulation, target })
    }
}

impl Run {
    /// A folder that holds results is refused, unless `force` lets them be replaced.
    pub fn start(
        problem: Problem,
        folder: &Path,
        options: &DeviceOptions,
        force: bool,
    ) -> Result<Self> {
        // A refusal comes before the set-up, and a set-up that fails makes no folder unless a device is too small.
        let deck = problem.resolved_deck.clone();
        let claim = || {
            let claim = Claim::take(folder)?;
            claim::refuse_losses(folder, &deck, force).map(|()| claim)
        };
        let early = folder.exists().then(claim).transpose()?;
        match Setup::new(problem, options, None) {
            Ok(setup) => Self::open(setup, folder, early.map_or_else(claim, Ok)?, None),
            // No results are given up for a run that has not begun.
            Err(error)
                if error.to_string().starts_with(TOO_LARGE) && !claim::holds_results(folder)? =>
            {
                let _claim = early.map_or_else(claim, Ok)?;
                save_start(&deck, folder, options.precision.unwrap_or(Precision::F32))?;
                let name = folder.display();
                Err(Error::Input(format!(
                    "{error}\nThe start is saved: `ejecta resume {name}` runs it on the CPU"
                )))
            }
            Err(error) => Err(error),
        }
    }

    fn open(
        Setup { simulation, target }: Setup,
        folder: &Path,
        claim: Claim,
        bookmark: Option<Bookmark>,
    ) -> Result<Self> {
        let (problem, device) = (simulation.problem(), simulation.description());
        let origin = Origin {
            adapter: device.adapter.clone(),
            ..origin_of(&problem.resolved_deck, device.backend, device.precision)
        };
        // Each goes before the results that it speaks of.
        claim::remove(&folder.join(folder::SUMMARY))?;
        let is_new = bookmark.is_none();
        if is_new {
            checkpoint::NAMES.iter().try_for_each(|name| claim::remove(&folder.join(name)))?;
        }
        let recorder = Recorder::open(folder, problem, target, bookmark)?;
        let times = problem.output.times.iter().copied().chain([problem.time.end]);
        Ok(Self {
            folder: folder.to_owned(),
            _claim: claim,
            origin,
            sampling: recorder.sampling(),
            probes: recorder.probes(problem.mesh.cells),
            writer: Writer::start(recorder)?,
            pace: Pace::new(problem, device.backend),
            frame_times: times.filter(|&time| time > simulation.time()).rev().collect(),
            is_frame_due: is_new,
            checkpoint_interval: Duration::try_from_secs_f64(problem.output.checkpoint_every)
                .unwrap_or(Duration::MAX),
            last_checkpoint: (!is_new).then(Instant::now),
            loop_seconds: 0.0,
            simulation,
        })
    }

    pub fn simulation(&self) -> &Simulation {
        &self.simulation
    }

    /// Runs to the end, and closes the folder's files. `watch` is called about once a second or more.
    pub fn complete(mut self, signals: &Signals, watch: impl FnMut(&Simulation)) -> Outcome {
        let ending = self.drive(signals, watch).unwrap_or_else(Ending::Failed);
        self.close(ending, signals)
    }

    /// A later checkpoint comes after the records of a cycle that has a frame, and before those of any other.
    /// What a stop adds to the folder is then cut off by `resume`, which makes the stop leave no trace.
    fn drive(&mut self, signals: &Signals, mut watch: impl FnMut(&Simulation)) -> Result<Ending> {
        let last_cycle = self.simulation.problem().time.max_cycles.unwrap_or(u64::MAX);
        if self.last_checkpoint.is_none() {
            // Before the first frame, since a checkpoint would wait for that, and the run with it.
            self.write_checkpoint()?;
        }
        loop {
            if std::mem::take(&mut self.is_frame_due) {
                self.write_frame()?;
            }
            watch(&self.simulation);
            let cycle = self.simulation.cycle();
            let Some(&frame_time) = self.frame_times.last() else { return Ok(Ending::Finished) };
            if let Some(signal) = signals.received_by_any(&self.simulation.problem().mesh.ranks) {
                return Ok(Ending::Signal(signal));
            }
            if cycle >= last_cycle {
                return Ok(Ending::CycleLimit);
            }
            if self.last_checkpoint.is_some_and(|last| last.elapsed() >= self.checkpoint_interval) {
                self.write_checkpoint()?;
            }
            if self.pace.has_row(cycle) {
                self.write_row()?;
                self.write_sample()?;
            }

            let began = Instant::now();
            let advanced =
                self.simulation.advance(frame_time, self.pace.next_pause(cycle).min(last_cycle));
            let (cycles, seconds) =
                (self.simulation.cycle() - cycle, began.elapsed().as_secs_f64());
            self.loop_seconds += seconds;
            advanced?;
            self.pace.measure(cycles, seconds);
            // No cycle is taken towards a time that the clock cannot tell from the present.
            if self.simulation.time() >= frame_time || cycles == 0 {
                self.frame_times.pop();
                self.is_frame_due = true;
            }
        }
    }

    fn write_row(&mut self) -> Result<()> {
        let (simulation, step) = (&self.simulation, self.simulation.last_step());
        let row = Progress {
            time: simulation.time(),
            cycle: simulation.cycle(),
            step: step.length,
            step_reason: step.reason(),
            step_cell: step.cell(simulation.problem().mesh.cells),
            totals: simulation.totals(),
            ledger: simulation.ledger().clone(),
            material_masses: simulation.material_masses(),
            momentum_enhancement: simulation.momentum_enhancement(),
        };
        self.writer.send(move |recorder| recorder.history(&row))
    }

    fn write_probes(&mut self) -> Result<()> {
        let simulation = &mut self.simulation;
        let sample = self.probes.sample(simulation.cycle(), |centres| match centres {
            Some(centres) => simulation.patches(centres),
            None => Ok(vec![Patch { corner: [0; 2], snapshot: simulation.snapshot()? }]),
        })?;
        sample
            .map_or(Ok(()), |sample| self.writer.send(|recorder| recorder.add_probe_sample(sample)))
    }

    fn write_sample(&mut self) -> Result<()> {
        self.write_probes()?;
        let time = self.simulation.time();
        if !self.sampling.is_due(time) {
            return Ok(());
        }
        self.sampling.restart(time);
        // The CPU's threads wait for each other after every kernel, so work beside them costs more than work in turn.
        let simulation = &mut self.simulation;
        self.writer.send_state(
            || match simulation.description().backend {
                Backend::Cpu => Ok(Handover::InPlace(simulation.readout().into())),
                _ => simulation.hand_over_shown(),
            },
            |recorder, state| recorder.measure_crater(&state.shown()?),
        )
    }

    fn write_frame(&mut self) -> Result<()> {
        self.write_row()?;
        self.write_probes()?;
        self.sampling.restart(self.simulation.time());
        let write = |recorder: &mut Recorder, state: &Readout| recorder.frame(&state.shown()?);
        self.writer.send_state(|| self.simulation.hand_over_shown(), write)
    }

    fn write_checkpoint(&mut self) -> Result<()> {
        let (origin, loop_seconds, folder) =
            (self.origin.clone(), self.loop_seconds, self.folder.clone());
        let write = move |recorder: &mut Recorder, state: &Readout| {
            let (progress, cycle) = (state.progress.clone(), state.progress.cycle);
            let kept = if recorder.has_frame(cycle) { cycle } else { cycle.saturating_sub(1) };
            let bookmark = recorder.bookmark(kept)?;
            Record { origin, loop_seconds, bookmark, progress }.write(state, &folder)
        };
        self.writer.send_state(|| self.simulation.hand_over_all(), write)?;
        self.last_checkpoint = Some(Instant::now());
        Ok(())
    }

    fn close(mut self, ending: Ending, signals: &Signals) -> Outcome {
        // One may succeed without the other: the history needs nothing from a lost device.
        let written = [self.write_checkpoint(), self.write_frame(), self.writer.wait()];
        let is_unsaved = written[0].is_err();
        let ending = match (ending, written.into_iter().find_map(Result::err)) {
            (Ending::Failed(first), Some(later)) if first.to_string() != later.to_string() => {
                Ending::Failed(Error::Failed(format!("{first}\nAfter that: {later}")))
            }
            (_, Some(error)) => Ending::Failed(error),
            (ending, None) => ending,
        };
        let recorder = self.writer.finish();
        let ending = match (
            ending,
            is_unsaved.then(|| Checkpoint::newest_time(&self.folder)).flatten(),
        ) {
            (Ending::Failed(error), Some(time)) => Ending::Failed(Error::Failed(format!(
                "{error}\nThe checkpoint of t = {time:.6e} s is whole: go on from it with `ejecta resume {}`",
                self.folder.display()
            ))),
            (ending, _) => ending,
        };
        let summary = recorder.iter().fold(self.summary(&ending), |own, by| by.complete(own));
        let gathered = recorder.as_ref().map_or(Ok(()), Recorder::gather_tracers);
        let mut omissions: Vec<_> =
            [gathered, summary.write(&self.folder)].into_iter().filter_map(Result::err).collect();

        let Self { simulation, folder, _claim, .. } = self;
        let slab_moves = simulation.slab_moves();
        drop((simulation, recorder));
        return_freed_memory();
        let pictures = signals.impatiently(|| draw_results(&folder));
        let pictures = (pictures.into_iter())
            .filter_map(|picture| picture.map_err(|error| omissions.push(error)).ok())
            .collect();
        let signal = if let Ending::Signal(number) = ending { Some(number) } else { None };
        Outcome { summary, signal, slab_moves, pictures, omissions }
    }

    fn summary(&self, ending: &Ending) -> Summary {
        let (status, message) = match ending {
            Ending::Finished => (Status::Finished, None),
            Ending::CycleLimit => (Status::Stopped, Some("time.max_cycles was reached".into())),
            Ending::Signal(number) => {
                (Status::Stopped, Some(format!("{} was received", signals::name(*number))))
            }
            Ending::Failed(error) => (Status::Failed, Some(error.to_string())),
        };
        let (simulation, origin) = (&self.simulation, self.origin.clone());
        let errors = simulation.imbalance();
        Summary {
            status,
            message,
            time: simulation.time(),
            cycles: simulation.cycle(),
            cells: simulation.problem().mesh.cell_count(),
            backend: origin.backend,
            adapter: origin.adapter,
            precision: origin.precision,
            ranks: simulation.problem().mesh.ranks.count(),
            loop_seconds: self.loop_seconds,
            mass_error: errors.mass,
            momentum_error: errors.momentum,
            energy_error: errors.energy,
            counts: crate::output::reported_counts(simulation.ledger()),
            crater: None,
            hole_diameter: None,
            debris: None,
            momentum_enhancement: simulation.momentum_enhancement(),
            absorbed_share: simulation.ledger().absorbed_share(),
            fates: Default::default(),
        }
    }
}

fn origin_of(deck: &str, backend: Backend, precision: Precision) -> Origin {
    Origin {
        deck: deck.into(),
        files: physics::file_checksums(deck),
        backend: backend.to_string(),
        precision: precision.to_string(),
        adapter: String::new(),
    }
}

/// A checkpoint of time zero, which needs no fields, for the CPU.
fn save_start(deck: &str, folder: &Path, precision: Precision) -> Result<()> {
    atomic::write(&folder.join(folder::DECK), deck)?;
    claim::remove(&folder.join(folder::CHECKPOINT))?;
    let (origin, SavedState { fields, progress }) =
        (origin_of(deck, Backend::Cpu, precision), <SavedState>::default());
    Record { origin, loop_seconds: 0.0, bookmark: Bookmark::default(), progress }
        .write(&fields, folder)
}
