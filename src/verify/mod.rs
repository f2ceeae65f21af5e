//! Problems with known answers, and the limits that a run of each must meet.
//!
//! A row is a built-in deck, some overrides and a measure. To add a family of rows, write a file in
//! `rows/` and list it in `rows/mod.rs`.

pub mod exact;
mod figure;
mod norms;
mod outline;
mod profile;
mod rows;
mod trial;

pub use figure::{Figure, Limit};
pub use rows::{Length, Row, select};
#[cfg(test)]
pub use trial::kinetic_energy;
pub use trial::{Outcome, Settings};
