//! What the Python package needs of the library. It is no public interface, and changes with that package.

mod results;

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use clap::ValueEnum;

pub use crate::output::hdf5::Attribute;
pub use results::{Array, Column, Frame, frame_paths, read_table, tracer_array, tracer_names};

use crate::cli::position;
use crate::deck::parse_quantity;
use crate::device::{Backend, DeviceOptions};
use crate::error::{Error, Result};
use crate::output::{Header, Status, contents_of};
use crate::problem::Problem;
use crate::problem::formula::Dimension;
use crate::run::{Run, Signals};
use crate::simulation::Simulation;

/// How often the caller hears of a run.
const PATIENCE: Duration = Duration::from_millis(100);

/// The caller's side of a run.
pub trait Watcher {
    fn warn(&mut self, text: &str);

    /// With the share of the time that has passed. Gives whether to go on.
    fn progress(&mut self, share: f64, text: &str) -> bool;
}

pub enum Deck {
    /// Or the name of a built-in deck.
    Path(PathBuf),
    Text(String),
}

impl Deck {
    fn load(&self, overrides: &[String], watcher: &mut impl Watcher) -> Result<Problem> {
        let problem = match self {
            Self::Path(path) => Problem::load(path, overrides),
            Self::Text(text) => Problem::from_text(text, overrides),
        };
        problem.inspect(|own| own.warnings.iter().for_each(|warning| watcher.warn(warning)))
    }
}

/// A device, in the words of the command's options.
pub struct Choice {
    pub backend: Option<String>,
    pub precision: Option<String>,
    pub adapter: Option<String>,
    pub threads: Option<i64>,
}

fn chosen<T: ValueEnum>(option: &str, word: &Option<String>) -> Result<Option<T>> {
    let parse = |word: &String| {
        T::from_str(word, true).map_err(|_| {
            let values = T::value_variants().iter().filter_map(T::to_possible_value);
            let words: Vec<_> = values.map(|own| own.get_name().to_owned()).collect();
            Error::Input(format!("there is no {option} `{word}`; choose from {}", words.join(", ")))
        })
    };
    word.as_ref().map(parse).transpose()
}

impl Choice {
    /// Gives the options, with what is not chosen taken from earlier ones.
    fn checked(&self) -> Result<impl Fn(DeviceOptions) -> DeviceOptions> {
        let backend: Option<Backend> = chosen("backend", &self.backend)?;
        let precision = chosen("precision", &self.precision)?;
        let threads = self.threads.map(|count| count.try_into().unwrap_or(0));
        Ok(move |before: DeviceOptions| {
            before.changed(backend, precision, self.adapter.clone(), threads)
        })
    }
}

fn complete(run: Run, watcher: &mut impl Watcher) -> Result<()> {
    let (signals, mut told) = (Signals::default(), None::<Instant>);
    let outcome = run.complete(&signals, |simulation| {
        let share = simulation.time() / simulation.problem().end_time();
        if share >= 1.0 || told.is_none_or(|last| last.elapsed() >= PATIENCE) {
            if !watcher.progress(share, &position(simulation)) {
                signals.interrupt();
            }
            told = Some(Instant::now());
        }
    });
    let failure = outcome.summary.message.filter(|_| outcome.summary.status == Status::Failed);
    let faults: Vec<_> =
        failure.into_iter().chain(outcome.omissions.iter().map(ToString::to_string)).collect();
    if faults.is_empty() { Ok(()) } else { Err(Error::Failed(faults.join("\n"))) }
}

/// As `ejecta run`.
pub fn run(
    deck: &Deck,
    overrides: &[String],
    folder: &Path,
    (choice, force): (&Choice, bool),
    watcher: &mut impl Watcher,
) -> Result<()> {
    let options = choice.checked()?(DeviceOptions::default());
    complete(Run::start(deck.load(overrides, watcher)?, folder, &options, force)?, watcher)
}

/// As `ejecta resume`.
pub fn resume(
    folder: &Path,
    overrides: &[String],
    choice: &Choice,
    watcher: &mut impl Watcher,
) -> Result<()> {
    let run = Run::resume(folder, overrides, &Default::default(), choice.checked()?, |note| {
        watcher.warn(&note)
    })?;
    complete(run, watcher)
}

/// A time with its unit, in seconds.
pub fn seconds(text: &str) -> Result<f64> {
    parse_quantity(text, Dimension::TIME, crate::problem::UnitSystem::Cgs)
}

/// A simulation that the caller can interrupt, and that shows its state as a frame.
pub struct Stepper(pub Simulation);

impl Stepper {
    pub fn new(
        deck: &Deck,
        overrides: &[String],
        choice: &Choice,
        watcher: &mut impl Watcher,
    ) -> Result<Self> {
        let options = choice.checked()?(DeviceOptions::default());
        Simulation::of(deck.load(overrides, watcher)?, &options).map(Self)
    }

    pub fn end_time(&self) -> f64 {
        self.0.problem().end_time()
    }

    /// Until `time`, or for so many `cycles`, or until the watcher has had enough.
    pub fn advance(&mut self, time: f64, cycles: u64, watcher: &mut impl Watcher) -> Result<()> {
        let (simulation, mut stride) = (&mut self.0, 1);
        let (start, last_cycle) = (simulation.time(), simulation.cycle().saturating_add(cycles));
        if time < start {
            return Err(Error::Input(format!("cannot go back from t = {start:e} s to {time:e} s")));
        }
        loop {
            let (began, pause) = (Instant::now(), last_cycle.min(simulation.cycle() + stride));
            simulation.advance(time, pause)?;
            let is_done = simulation.cycle() < pause || pause == last_cycle;
            let share = (simulation.time() - start) / (time - start);
            if is_done || !watcher.progress(share, &position(simulation)) {
                return Ok(());
            }
            stride =
                (stride as f64 * PATIENCE.div_duration_f64(began.elapsed())).clamp(1.0, 1e4) as u64;
        }
    }

    /// With all fields, whatever the deck asks of its frames.
    pub fn frame(&mut self) -> Result<Frame> {
        let header = Header { storage: Default::default(), ..Header::of(self.0.problem()) };
        let (snapshot, tracers) = (self.0.snapshot()?, self.0.readout().tracers()?);
        Ok(Frame::held(contents_of(&header, &snapshot, &tracers, &self.0.readout().rays()?)))
    }
}
