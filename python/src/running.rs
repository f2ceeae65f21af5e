//! Runs, simulations and the command.

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::{Mutex, MutexGuard, TryLockError};

use ejecta::Error;
use ejecta::embed::{self, Choice, Deck, Watcher};
use pyo3::prelude::*;

use crate::raised;
use crate::results::FrameSource;

/// Back end, precision, adapter and threads.
type Device = (Option<String>, Option<String>, Option<String>, Option<i64>);

fn choice((backend, precision, adapter, threads): Device) -> Choice {
    Choice { backend, precision, adapter, threads }
}

/// The text of a deck, or else its path.
fn deck(path: PathBuf, text: Option<String>) -> Deck {
    text.map_or(Deck::Path(path), Deck::Text)
}

/// Calls a Python `Watcher`. What that raises, as it does on Ctrl-C, stops the run and is raised once that has closed.
struct Relay {
    watcher: Py<PyAny>,
    error: Option<PyErr>,
}

impl Relay {
    fn call(&mut self, call: impl FnOnce(&Bound<'_, PyAny>) -> PyResult<()>) -> bool {
        if self.error.is_none() {
            let checked =
                |py: Python<'_>| py.check_signals().and_then(|()| call(self.watcher.bind(py)));
            self.error = Python::attach(checked).err();
        }
        self.error.is_none()
    }
}

impl Watcher for Relay {
    fn warn(&mut self, text: &str) {
        self.call(|watcher| watcher.call_method1("warn", (text,)).map(drop));
    }

    fn progress(&mut self, share: f64, text: &str) -> bool {
        self.call(|watcher| watcher.call_method1("progress", (share, text)).map(drop))
    }
}

fn watched<T: Send>(
    watcher: Bound<'_, PyAny>,
    work: impl FnOnce(&mut Relay) -> Result<T, Error> + Send,
) -> PyResult<T> {
    let (py, mut relay) = (watcher.py(), Relay { watcher: watcher.unbind(), error: None });
    let done = py.detach(|| work(&mut relay)).map_err(raised)?;
    relay.error.map_or(Ok(done), Err)
}

#[pyfunction]
pub fn run(
    source: (PathBuf, Option<String>),
    overrides: Vec<String>,
    folder: PathBuf,
    device: Device,
    force: bool,
    watcher: Bound<'_, PyAny>,
) -> PyResult<()> {
    let (deck, choice) = (deck(source.0, source.1), choice(device));
    watched(watcher, |relay| embed::run(&deck, &overrides, &folder, (&choice, force), relay))
}

#[pyfunction]
pub fn resume(
    folder: PathBuf,
    overrides: Vec<String>,
    device: Device,
    watcher: Bound<'_, PyAny>,
) -> PyResult<()> {
    watched(watcher, |relay| embed::resume(&folder, &overrides, &choice(device), relay))
}

#[pyfunction]
pub fn seconds(text: &str) -> PyResult<f64> {
    embed::seconds(text).map_err(raised)
}

/// Gives the exit status. It is for a process that does nothing else.
#[pyfunction]
pub fn command(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    // SAFETY: the command's process has started no thread that reads the environment.
    unsafe { ejecta::cli::quieten_drivers() };
    let code = py.detach(|| ejecta::cli::main_with(arguments));
    (0..=u8::MAX).find(|&status| ExitCode::from(status) == code).unwrap_or(1)
}

#[pyclass(frozen, module = "ejecta._native")]
pub struct Stepper(Mutex<embed::Stepper>);

impl Stepper {
    /// It does not wait, since the caller may be a signal's handler within the call that holds the lock.
    fn own(&self) -> Result<MutexGuard<'_, embed::Stepper>, Error> {
        self.0.try_lock().map_err(|cause| match cause {
            TryLockError::WouldBlock => {
                Error::Failed("the simulation is busy in another call".into())
            }
            TryLockError::Poisoned(_) => {
                Error::Failed("the simulation has failed in an earlier call".into())
            }
        })
    }
}

#[pymethods]
impl Stepper {
    #[new]
    fn new(
        source: (PathBuf, Option<String>),
        overrides: Vec<String>,
        device: Device,
        watcher: Bound<'_, PyAny>,
    ) -> PyResult<Self> {
        let (deck, choice) = (deck(source.0, source.1), choice(device));
        watched(watcher, |relay| embed::Stepper::new(&deck, &overrides, &choice, relay))
            .map(|own| Self(own.into()))
    }

    /// The time, the cycle and the deck's end time.
    fn clock(&self) -> PyResult<(f64, u64, f64)> {
        self.own().map(|own| (own.0.time(), own.0.cycle(), own.end_time())).map_err(raised)
    }

    fn advance(&self, time: f64, cycles: Option<u64>, watcher: Bound<'_, PyAny>) -> PyResult<()> {
        watched(watcher, |relay| self.own()?.advance(time, cycles.unwrap_or(u64::MAX), relay))
    }

    fn frame(&self, py: Python<'_>) -> PyResult<FrameSource> {
        py.detach(|| self.own()?.frame()).map(FrameSource).map_err(raised)
    }
}
