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
mod sweep;
mod verify;
mod watch;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

pub use crate::device::quieten_drivers;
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

fn dispatch(command: Command) -> Result<ExitCode> {
    match command {
        Command::Run(arguments) => run::run(arguments),
        Command::Resume(arguments) => resume::run(arguments),
        Command::Sweep(arguments) => sweep::run(arguments),
        Command::Devices => devices::run(),
        Command::Compare(arguments) => compare::run(arguments),
        Command::Completions(arguments) => completions::run(arguments),
        Command::Plot(arguments) => plot::run(arguments),
        Command::Report(arguments) => report::run(arguments),
        Command::Check(arguments) => check::run(arguments),
        Command::Verify(arguments) => verify::run(arguments),
        Command::Bench(arguments) => bench::run(arguments),
        Command::New(arguments) => new::run(arguments),
        Command::Eos(arguments) => eos::run(arguments),
    }
}

pub fn main() -> ExitCode {
    main_with(std::env::args_os().collect())
}

/// The first argument is the command's own name.
pub fn main_with(arguments: Vec<OsString>) -> ExitCode {
    dispatch(Arguments::parse_from(arguments).command).unwrap_or_else(|error| {
        print::tell(format!("error: {error}"));
        ExitCode::from(match error {
            Error::Input(_) => 2,
            Error::Failed(_) => 1,
        })
    })
}
