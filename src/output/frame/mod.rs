//! One state in one HDF5 file.

pub mod parts;
mod rays;
mod read;
mod write;

pub use read::{open_frame, read_frame, read_thinned};
pub use write::{Contents, contents_of, write_frame};

use super::crater::Crater;
use super::phase::Substance;
use super::units::Units;
use crate::problem::laser::RayPoint;
use crate::problem::snapshot::Snapshot;
use crate::problem::{Problem, Storage};

/// A frame is written in format 1 if it has all the usual fields and none of stages, no tracers or rays, and each cell is full of one material.
const NEWEST_FORMAT: i64 = 2;

/// What a frame holds beside the state.
#[derive(Clone, Debug, PartialEq)]
pub struct Header {
    pub title: String,
    pub units: Units,
    pub substances: Vec<Substance>,
    pub crater: Option<Crater>,
    pub storage: Storage,
    /// In cm, if it is to be written with tracers.
    pub tracer_spacing: Option<f64>,
    /// Of a frame that has been read.
    pub rays: Vec<RayPoint>,
}

impl Header {
    pub fn of(problem: &Problem) -> Self {
        Self {
            title: problem.title.clone(),
            units: Units::of(problem),
            substances: problem.materials.iter().map(Substance::from).collect(),
            crater: None,
            storage: problem.output.storage.clone(),
            tracer_spacing: (!problem.tracers.laid.is_empty()).then_some(problem.tracers.spacing),
            rays: Vec::new(),
        }
    }
}

/// A frame that has been read, in CGS whatever the file's units.
/// A field that its header's storage does not hold is empty, but for the cells' masses.
#[derive(Clone, Debug)]
pub struct Frame {
    pub header: Header,
    pub snapshot: Snapshot,
}

impl Frame {
    /// The name of each of its materials; None for one that no cell holds.
    pub fn held_materials(&self) -> Vec<Option<String>> {
        let mut names = vec![None; self.header.substances.len()];
        for part in self.snapshot.parts.all() {
            names[part.material]
                .get_or_insert_with(|| self.header.substances[part.material].name.clone());
        }
        names
    }

    /// Says which of these fields the frame was written without, if any.
    pub fn lacks<'a>(&self, needed: impl IntoIterator<Item = &'a str>) -> Option<String> {
        let missing = needed.into_iter().filter(|name| !self.header.storage.holds(name));
        let missing: Vec<_> = missing.map(|name| format!("`{name}`")).collect();
        let list = missing.join(", ");
        (!missing.is_empty())
            .then(|| format!("the frame has no {list}: its run's output.fields left that out"))
    }
}

/// The first of some rows' values that is not finite, or is larger than `most`. They start at `first_row`.
fn unfit(name: &str, values: &[f64], [first_row, width]: [usize; 2], most: f64) -> Option<String> {
    let fits = |value: &f64| value.abs() <= most;
    // Without an early exit the search is vectorised.
    if values.iter().fold(true, |all, value| all & fits(value)) {
        return None;
    }
    let at = values.iter().position(|value| !fits(value))?;
    let (value, i, j) = (values[at], at % width, first_row + at / width);
    Some(match value.is_finite() {
        true => format!(
            "/{name} is {value:e} at i = {i}, j = {j}, which needs output.precision = \"f64\""
        ),
        false => format!("/{name} is {value} at i = {i}, j = {j}"),
    })
}
