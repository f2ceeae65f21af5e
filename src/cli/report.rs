//! `ejecta report`

use std::path::PathBuf;
use std::process::ExitCode;

use crate::error::Result;
use crate::picture::write_report;

#[derive(clap::Args)]
pub struct Arguments {
    /// A run's folder
    #[arg(value_name = "DIR")]
    folder: PathBuf,
}

pub fn run(arguments: Arguments) -> Result<ExitCode> {
    println!("{}", write_report(&arguments.folder)?.display());
    Ok(ExitCode::SUCCESS)
}
