//! The command line: one file a subcommand, and the only code that prints.

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::error::{Error, Result};

/// A 2D ALE code for hypervelocity impact and laser plasma, on GPU and CPU.
#[derive(Parser)]
#[command(name = "ejecta", version)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {}

fn dispatch(command: Command) -> Result<ExitCode> {
    match command {}
}

pub fn main() -> ExitCode {
    dispatch(Arguments::parse().command).unwrap_or_else(|error| {
        eprintln!("error: {error}");
        ExitCode::from(match error {
            Error::Input(_) => 2,
            Error::Failed(_) => 1,
        })
    })
}
