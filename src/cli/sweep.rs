//! `ejecta sweep`

use std::collections::BTreeSet;
use std::ops::Range;
use std::path::PathBuf;
use std::process::ExitCode;

use super::deck_arguments::{DeckArguments, warn};
use super::device_arguments::DeviceArguments;
use super::print::{print, tell};
use super::watch::{headline, watch};
use crate::error::{Error, Result};
use crate::run::Signals;
use crate::run::sweep::{Case, Sweep};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    deck: DeckArguments,
    /// A key and its values, as in --vary 'parameters.speed=54 km/s,134 km/s'; several give every combination
    #[arg(long, value_name = "KEY=A,B,C", required = true)]
    vary: Vec<String>,
    /// The folder for the cases and sweep.csv [default: the deck's name and _sweep_out]
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
    /// Run only this case, counted from 0, as a task of a job array does
    #[arg(long, value_name = "N", visible_alias = "index")]
    case: Option<usize>,
    /// Check and print the cases, and run none
    #[arg(long)]
    list: bool,
    #[command(flatten)]
    device: DeviceArguments,
    /// Start the cases afresh, replacing their results
    #[arg(long)]
    force: bool,
}

pub fn run(arguments: Arguments) -> Result<ExitCode> {
    let Arguments { deck, vary, .. } = &arguments;
    let folder = arguments.output.clone().unwrap_or_else(|| deck.folder_ending("_sweep_out"));
    let sweep = Sweep::new(&deck.deck, &deck.set, vary, &folder)?;
    let cases = match (arguments.case, sweep.count()) {
        (None, count) => 0..count,
        (Some(case), count) if case < count => case..case + 1,
        (Some(case), count) => {
            return Err(Error::Input(format!("there is no case {case}, only 0 to {}", count - 1)));
        }
    };
    // A bad value in the last case should not wait for all the others to be run.
    let mut warnings = BTreeSet::new();
    for case in cases.clone() {
        warnings.extend(sweep.problem(case)?.warnings);
    }
    warn(&Vec::from_iter(warnings));
    if arguments.list {
        return print(&cases.map(|case| name(&sweep, case) + "\n").collect::<String>());
    }
    let status = run_cases(&sweep, cases, &arguments)?;
    print(&format!("{}\n", sweep.write_table()?.display()))?;
    Ok(status)
}

fn name(sweep: &Sweep, case: usize) -> String {
    format!("case {case} ({})", sweep.settings(case).join(", "))
}

fn run_cases(sweep: &Sweep, cases: Range<usize>, arguments: &Arguments) -> Result<ExitCode> {
    let (signals, device, mut status) = (Signals::catch()?, &arguments.device, ExitCode::SUCCESS);
    for case in cases {
        let result = match sweep.begin(case, arguments.force, |before| device.over(before), tell)? {
            Case::Done => "skipped, as it is done".into(),
            Case::Busy => "skipped, as another process is running it".into(),
            Case::Ready(run) => {
                tell(name(sweep, case));
                let default = if run.simulation().cycle() == 0 { "auto" } else { "as before" };
                let outcome = watch(*run, device.reason(default), &signals);
                if outcome.has_failed() {
                    status = ExitCode::FAILURE;
                }
                sweep.write_table()?;
                headline(&outcome.summary)
            }
        };
        print(&format!("{}: {result}\n", name(sweep, case)))?;
        if let Some(signal) = signals.received() {
            return Ok(ExitCode::from(128 + signal));
        }
    }
    Ok(status)
}
