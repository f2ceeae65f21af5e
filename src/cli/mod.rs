//! The command line: one file a subcommand, and the only code that prints.

mod bench;
mod check;
mod compare;
mod completions;
mod deck_arguments;
mod device_arguments;
mod devices;
mod eos;
mod machine;
mod new;
mod plot;
mod print;
mod report;
mod resume;
mod run;
mod scaling;
mod sweep;
mod verify;
mod watch;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

pub use crate::device::quieten_drivers;
use crate::device::{Launcher, Ranks};
use crate::error::{Error, Result};
pub(crate) use watch::position;

/// A 2D ALE code for hypervelocity impact and laser plasma, on GPU and CPU.
#[derive(Parser)]
#[command(name = "ejecta", version)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run a deck, and write its results to a folder
    Run(run::Arguments),
    /// Go on with a run from its checkpoint
    Resume(resume::Arguments),
    /// Run every combination of some keys' values, and gather a table of results
    Sweep(sweep::Arguments),
    /// List the GPU adapters and the CPU, their precisions and the largest mesh that each holds
    Devices,
    /// Set a GPU against the CPU on a deck: differences by field, and the first kernel that departs
    Compare(compare::Arguments),
    /// Print a shell's completion script
    Completions(completions::Arguments),
    /// Draw a field of a frame, or animate a run
    Plot(plot::Arguments),
    /// Write report.html from the files in a run's folder
    Report(report::Arguments),
    /// Print a deck's resolved set-up, totals and memory need, without running it
    Check(deck_arguments::DeckArguments),
    /// List the built-in decks, or write one out
    New(new::Arguments),
    /// Run problems with exact solutions, and check each against its limits
    Verify(verify::Arguments),
    /// Measure the speed of each back end
    Bench(bench::Arguments),
    /// Print a state of a material, or tabulate or draw its isotherms or Hugoniot
    Eos(eos::Arguments),
}

fn dispatch(command: Command, ranks: &Ranks) -> Result<ExitCode> {
    match command {
        Command::Run(arguments) => run::run(arguments, ranks),
        Command::Resume(arguments) => resume::run(arguments, ranks),
        Command::Sweep(arguments) => sweep::run(arguments),
        Command::Devices => devices::run(),
        Command::Compare(arguments) => compare::run(arguments),
        Command::Completions(arguments) => completions::run(arguments),
        Command::Plot(arguments) => plot::run(arguments),
        Command::Report(arguments) => report::run(arguments),
        Command::Check(arguments) => check::run(arguments),
        Command::Verify(arguments) => verify::run(arguments),
        Command::Bench(arguments) => bench::run(arguments, ranks),
        Command::New(arguments) => new::run(arguments),
        Command::Eos(arguments) => eos::run(arguments),
    }
}

pub fn main() -> ExitCode {
    main_with(std::env::args_os().collect())
}

fn tell_error(error: &Error) {
    print::tell(format!("error: {error}"));
}

fn exit_status(outcome: Result<ExitCode>) -> ExitCode {
    outcome.inspect_err(tell_error).unwrap_or_else(|error| error.status().into())
}

/// The first argument is the command's own name. Among ranks, the first one's status is that of all.
pub fn main_with(arguments: Vec<OsString>) -> ExitCode {
    let parsed = Arguments::try_parse_from(arguments).map(|own| own.command);
    let is_spread = matches!(parsed, Ok(Command::Run(_) | Command::Resume(_) | Command::Bench(_)));
    let ranks = match Launcher::find() {
        Some(launcher) if is_spread => match Ranks::join(&launcher, tell_error) {
            Ok(ranks) => ranks,
            Err(error) if launcher.is_first_on_machine => return exit_status(Err(error)),
            Err(_) => return ExitCode::SUCCESS,
        },
        Some(launcher) if launcher.rank > 0 => return ExitCode::SUCCESS,
        Some(_) if parsed.is_ok() => {
            print::tell(
                "note: only run, resume and bench use several ranks; this runs on the first".into(),
            );
            Ranks::default()
        }
        _ => Ranks::default(),
    };
    let status = match ranks.rank() {
        0 => exit_status(dispatch(parsed.unwrap_or_else(|error| error.exit()), &ranks)),
        _ => {
            crate::run::follow(&ranks);
            ExitCode::SUCCESS
        }
    };
    ranks.leave();
    status
}
