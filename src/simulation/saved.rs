//! Everything that a simulation needs to go on, on the host and free of any device's units.

use std::collections::BTreeMap;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::ledger::{Ledger, Totals};
use super::step::Step;
use crate::error::Result;
use crate::problem::scales::Gauge;

/// The default stands for time zero.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct SavedState<Fields = BTreeMap<String, Vec<f64>>> {
    /// By name, in CGS with masses for one radian in rz, one plane after another.
    pub fields: Fields,
    pub progress: Progress,
}

/// The same fields, read a piece at a time.
pub trait SavedFields: Sync {
    /// The number of values in each, by its name.
    fn lengths(&self) -> BTreeMap<String, usize>;

    fn values(&self, name: &str, piece: Range<usize>) -> Result<Vec<f64>>;
}

impl SavedFields for BTreeMap<String, Vec<f64>> {
    fn lengths(&self) -> BTreeMap<String, usize> {
        self.iter().map(|(name, all)| (name.clone(), all.len())).collect()
    }

    fn values(&self, name: &str, piece: Range<usize>) -> Result<Vec<f64>> {
        Ok(self[name][piece].to_vec())
    }
}

/// The part of the state that is no field. Times are in seconds.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Progress {
    pub time: f64,
    /// What the clock holds beyond the digits of `time`.
    pub time_remainder: f64,
    pub cycle: u64,
    pub last_step: Step,
    /// The step that the state allows, with the kernels' tag for it; none before the first cycle is planned.
    pub allowed_step: Option<(f64, i32)>,
    pub longest_allowed_step: f64,
    /// Failures of the cycle under way.
    pub retries: i32,
    pub gauge: Option<Gauge>,
    pub ledger: Ledger,
    pub starting_totals: Totals,
    /// Towards the face. None unless a projectile strikes a target, and ejecta have been counted from the start.
    pub projectile_momentum: Option<f64>,
}
