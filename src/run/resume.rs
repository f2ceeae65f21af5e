//! Going on from a folder's checkpoint.

use std::path::Path;

use clap::ValueEnum;

use super::{Claim, Run, Setup, claim, physics};
use crate::deck::probes;
use crate::device::{Backend, DeviceOptions, Precision, Ranks, adapter_reports};
use crate::error::{Error, Result};
use crate::output::checkpoint::{Checkpoint, NAMES, Origin};
use crate::output::{Summary, folder};
use crate::problem::Problem;

/// What a run goes on with.
pub(super) enum Deck<'a> {
    /// The folder's deck.toml or else the checkpoint's copy, with these overrides.
    Own(&'a [String], &'a Ranks),
    Given(Box<Problem>),
}

impl Deck<'_> {
    fn load(self, folder: &Path, origin: Option<&Origin>) -> Result<Problem> {
        let path = folder.join(folder::DECK);
        match (self, origin.filter(|_| !path.exists())) {
            (Self::Given(problem), _) => Ok(*problem),
            (Self::Own(overrides, ranks), Some(origin)) => {
                Problem::from_text_among(&origin.deck, overrides, ranks)
            }
            (Self::Own(overrides, ranks), None) => Problem::load_among(&path, overrides, ranks),
        }
    }
}

impl Run {
    /// Goes on with the folder's deck and some overrides. `choose` is given the device that the run
    /// had, and `note` is told whatever is not as the user may expect. A refusal changes nothing.
    pub fn resume(
        folder: &Path,
        overrides: &[String],
        ranks: &Ranks,
        choose: impl FnOnce(DeviceOptions) -> DeviceOptions,
        note: impl FnMut(String),
    ) -> Result<Self> {
        if !folder.is_dir()
            || folder::results(folder)?.is_empty()
            || claim::has_foreign_deck(folder)
        {
            return Err(Error::Input(format!("{} is not the folder of a run", folder.display())));
        }
        Self::resume_claimed(
            folder,
            Claim::take(folder)?,
            Deck::Own(overrides, ranks),
            choose,
            note,
        )
    }

    pub(super) fn resume_claimed(
        folder: &Path,
        claim: Claim,
        deck: Deck,
        choose: impl FnOnce(DeviceOptions) -> DeviceOptions,
        mut note: impl FnMut(String),
    ) -> Result<Self> {
        if !NAMES.iter().any(|name| folder.join(name).exists())
            && folder::frames(folder)?.len() <= 1
        {
            let problem = deck.load(folder, None)?;
            note("the run ended before its first checkpoint, so it starts again".into());
            let setup = Setup::new(problem, &choose(DeviceOptions::default()), None)?;
            return Self::open(setup, folder, claim, None);
        }

        let (checkpoint, damage) = Checkpoint::read_newest(folder)?;
        let Checkpoint { origin, loop_seconds, mut bookmark, state } = checkpoint;
        if let Some(damage) = &damage {
            note(format!("{damage}; falling back to the previous checkpoint"));
        }
        let has_old_limit =
            matches!(deck, Deck::Own(set, _) if !set.concat().contains("max_cycles"));
        let mut problem = deck.load(folder, Some(&origin))?;
        refuse_changes(&origin, &problem, state.progress.time)?;
        let reached = Summary::read(folder).map_or(0, |last| last.cycles).max(state.progress.cycle);
        if has_old_limit && problem.time.max_cycles.is_some_and(|limit| limit <= reached) {
            note("time.max_cycles has been reached, and is lifted".into());
            lift_cycle_limit(&mut problem);
        }

        // Until the first frame is written, nothing is lost by starting again.
        let is_under_way = state.progress.cycle > 0 || bookmark.has_frames();
        let (state, after) = (is_under_way.then_some(state), problem.output.probes.clone());
        let before = probes::of_resolved_deck(&origin.deck, problem.units).unwrap_or_default();
        let mut setup = Setup::new(problem, &choose(device_of(&origin)), state)?;
        if !is_under_way {
            return Self::open(setup, folder, claim, None);
        }
        if before != after {
            bookmark.change_probes([&before, &after], &setup.simulation.snapshot()?, note);
        }
        if damage.is_some() {
            // Or the next checkpoint would put the damaged one in the place of the good one.
            claim::remove(&folder.join(NAMES[0]))?;
        }
        Ok(Self { loop_seconds, ..Self::open(setup, folder, claim, Some(bookmark))? })
    }
}

fn refuse_changes(origin: &Origin, problem: &Problem, time: f64) -> Result<()> {
    let changes = physics::changes(origin, &problem.resolved_deck);
    if !changes.is_empty() {
        return Err(Error::Input(format!(
            "a run cannot go on with other physics:\n  {}\nOnly these may change: {}. \
             For anything else start a new run, which may begin from a frame of this one.",
            changes.join("\n  "),
            physics::FREE.join(", "),
        )));
    }
    if problem.time.end < time {
        return Err(Error::Input(format!(
            "time.end is {:e} s, but the run has already reached {time:e} s",
            problem.time.end
        )));
    }
    Ok(())
}

fn lift_cycle_limit(problem: &mut Problem) {
    problem.time.max_cycles = None;
    if let Ok(mut deck) = problem.resolved_deck.parse::<toml_edit::DocumentMut>() {
        deck["time"].as_table_like_mut().and_then(|time| time.remove("max_cycles"));
        problem.resolved_deck = deck.to_string();
    }
}

/// On another machine, any GPU stands in for the one that the run had.
fn device_of(origin: &Origin) -> DeviceOptions {
    let backend = Backend::from_str(&origin.backend, true).unwrap_or_default();
    let is_here = |name: &String| {
        backend == Backend::Gpu
            && adapter_reports().iter().any(|report| report.description.adapter == *name)
    };
    DeviceOptions {
        backend,
        precision: Precision::from_str(&origin.precision, true).ok(),
        adapter: Some(origin.adapter.clone()).filter(is_here),
        threads: None,
    }
}
