//! The problems that are timed.

use clap::ValueEnum;
use serde::Serialize;

use crate::device::Ranks;
use crate::error::{Error, Result};
use crate::problem::Problem;

/// A problem that is timed. In all but `Impact`, every cell does the full work of a cycle.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Workload {
    Lagrangian,
    Ale,
    Conduction,
    Mixture,
    Metals,
    Strength,
    Impact,
}

impl Workload {
    pub fn name(self) -> &'static str {
        ["lagrangian", "ale", "conduction", "mixture", "metals", "strength", "impact"]
            [self as usize]
    }

    pub(crate) fn description(self) -> &'static str {
        match self {
            Self::Lagrangian => {
                "Sedov's blast in rz, with tensor viscosity and subzonal pressure. The gas around it is warm \
                 and converging, because the CPU twins would skip work in still cells."
            }
            Self::Ale => "The same, with every node remapped back to its start in every cycle.",
            Self::Conduction => {
                "Implicit conduction with κ ∝ T^2.5 on a still, bent mesh in rz. A cycle is a whole solve."
            }
            Self::Mixture => {
                "The ALE workload, with a ball of a second gas and a hollow inside that."
            }
            Self::Metals => {
                "Two alloys from their tables and a hollow, on a still mesh in rz, with no strength."
            }
            Self::Strength => {
                "The same with strength and failure, in a flow that makes every cell yield."
            }
            Self::Impact => {
                "A steel sphere strikes aluminium at 7 km/s in vacuum, with strength and failure. It is timed over its first \
                 200 cycles. All cells count, though on a large mesh most are in tiles that sleep."
            }
        }
    }

    /// On `size` by `size` cells.
    #[cfg(test)]
    pub(crate) fn problem(self, size: u32) -> Result<Problem> {
        self.problem_among([size; 2], &Ranks::default())
    }

    pub(crate) fn problem_among(self, [columns, rows]: [u32; 2], ranks: &Ranks) -> Result<Problem> {
        let (deck, rezone) = match self {
            Self::Lagrangian => (include_str!("blast.toml"), "none"),
            Self::Ale => (include_str!("blast.toml"), "eulerian"),
            Self::Conduction => (include_str!("conduction.toml"), "none"),
            Self::Mixture => {
                (concat!(include_str!("blast.toml"), include_str!("ball.toml")), "eulerian")
            }
            Self::Metals | Self::Strength => (include_str!("metals.toml"), "eulerian"),
            Self::Impact => (include_str!("impact.toml"), "auto"),
        };
        let mut overrides =
            vec![format!("mesh.cells=[{columns},{rows}]"), format!("ale.rezone={rezone}")];
        if self == Self::Metals {
            overrides.extend(["outer", "inner"].map(|own| format!("material.{own}.strength=none")));
        }
        let resized = |error: Error| match error {
            Error::Input(why) => {
                Error::Input(why.replace(&format!("--set '{}'", overrides[0]), "--sizes"))
            }
            other => other,
        };
        Problem::from_text_among(deck, &overrides, ranks).map_err(resized)
    }
}
