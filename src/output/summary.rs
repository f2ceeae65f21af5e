//! summary.json: how a run ended.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::crater::Size;
use super::debris::Debris;
use super::fates::Fates;
use super::{atomic, folder};
use crate::error::Result;
use crate::simulation::Counts;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    Finished,
    Stopped,
    Failed,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Summary {
    pub status: Status,
    /// Why the run failed or stopped.
    pub message: Option<String>,
    pub time: f64,
    pub cycles: u64,
    pub cells: usize,
    pub backend: String,
    pub adapter: String,
    pub precision: String,
    /// At the end.
    #[serde(default = "one")]
    pub ranks: usize,
    /// Without set-up and output.
    pub loop_seconds: f64,
    #[serde(deserialize_with = "null_as_nan")]
    pub mass_error: f64,
    #[serde(deserialize_with = "null_as_nan")]
    pub momentum_error: f64,
    #[serde(deserialize_with = "null_as_nan")]
    pub energy_error: f64,
    pub counts: Counts,
    pub crater: Option<CraterSummary>,
    /// Of the first body in the way, if that is pierced. In the deck's units.
    #[serde(default)]
    pub hole_diameter: Option<f64>,
    /// Behind that hole. In the deck's units.
    #[serde(default)]
    pub debris: Option<Debris>,
    #[serde(default)]
    pub momentum_enhancement: Option<f64>,
    /// Of the light that a laser has delivered.
    #[serde(default)]
    pub absorbed_share: Option<f64>,
    #[serde(flatten)]
    pub fates: Fates,
}

fn one() -> usize {
    1
}

/// In the deck's units.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct CraterSummary {
    pub boiling: Option<Size>,
    pub density: Size,
    #[serde(default)]
    pub solid: Option<Size>,
    /// Of the crater in the solid.
    #[serde(default)]
    pub stopped_growing: Option<bool>,
}

impl CraterSummary {
    /// Words to follow the size of the crater in the solid.
    pub fn growth(&self) -> &'static str {
        self.stopped_growing
            .map_or("", |own| if own { "; it has stopped" } else { "; still growing" })
    }
}

/// JSON has no NaN, so the errors of a run that blew up are written as null.
fn null_as_nan<'de, D: serde::Deserializer<'de>>(json: D) -> std::result::Result<f64, D::Error> {
    Ok(Option::deserialize(json)?.unwrap_or(f64::NAN))
}

impl Summary {
    pub fn write(&self, folder: &Path) -> Result<()> {
        atomic::replace(&folder.join(folder::SUMMARY), |temporary| {
            std::fs::write(temporary, serde_json::to_string_pretty(self)? + "\n")
        })
    }

    pub fn read(folder: &Path) -> Result<Self> {
        let path = folder.join(folder::SUMMARY);
        let bytes = std::fs::read(&path).map_err(|cause| atomic::cannot_read(&path, cause))?;
        serde_json::from_slice(&bytes).map_err(|cause| atomic::cannot_read(&path, cause))
    }
}
