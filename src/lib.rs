//! A 2D arbitrary Lagrangian-Eulerian code for hypervelocity impact and laser plasma.

mod bench;

#[doc(hidden)]
pub mod cli;

mod constants;

mod deck;

mod device;

mod error;

mod formula;

mod heat;
mod laser;

mod ledger;

mod material;

mod mesh;

mod output;

mod picture;

mod problem;

mod remap;

mod rezone;

mod run;

mod setup;

mod simulation;

mod snapshot;

mod text;

mod verify;

#[doc(hidden)]
pub use bench::{Specimen, Workload};
pub use device::{Backend, DeviceOptions, Precision};
pub use error::Error;
pub use problem::Problem;
pub use simulation::Simulation;
pub use snapshot::Snapshot;
