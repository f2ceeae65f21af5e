//! A 2D arbitrary Lagrangian-Eulerian code for hypervelocity impact and laser plasma.
//!
//! Load a [`Problem`] from a deck, advance a [`Simulation`] of it, and read a [`Snapshot`].
//! All values are in CGS and kelvin, whatever the deck's units. Nothing is printed or written.
//!
//! ```
//! use ejecta::{DeviceOptions, Problem, Simulation};
//!
//! let problem = Problem::load("sod", &["parameters.n=50".into()])?;
//! let mut simulation = Simulation::new(&problem, &DeviceOptions::default())?;
//! simulation.advance_to(problem.end_time())?;
//! let state = simulation.snapshot()?;
//! assert_eq!((state.time(), state.cells()), (0.2, [50, 2]));
//! # Ok::<(), ejecta::Error>(())
//! ```

mod bench;
#[doc(hidden)]
pub mod cli;
mod constants;
mod deck;
mod device;
#[doc(hidden)]
pub mod embed;
mod error;
mod output;
mod picture;
mod problem;
mod run;
mod simulation;
mod stage;
mod text;
mod verify;

#[doc(hidden)]
pub use bench::{Specimen, Workload};
pub use device::{Backend, DeviceOptions, Precision};
pub use error::Error;
pub use problem::Problem;
pub use problem::snapshot::Snapshot;
pub use simulation::Simulation;
