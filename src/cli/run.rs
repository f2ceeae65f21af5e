//! `ejecta run`

use std::path::PathBuf;
use std::process::ExitCode;

use super::deck_arguments::DeckArguments;
use super::device_arguments::DeviceArguments;
use super::watch::{conclude, watch};
use crate::device::Ranks;
use crate::error::Result;
use crate::output::Units;
use crate::run::{Run, Signals};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    deck: DeckArguments,
    /// The folder for the results [default: the deck's name and _out]
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
    #[command(flatten)]
    device: DeviceArguments,
    /// Replace the results of an earlier run in the folder; other files stay
    #[arg(long)]
    force: bool,
}

pub fn run(arguments: Arguments, ranks: &Ranks) -> Result<ExitCode> {
    let problem = arguments.deck.load_among(ranks)?;
    let folder = arguments.output.unwrap_or_else(|| arguments.deck.folder_ending("_out"));
    let (options, signals) = (arguments.device.options(), Signals::catch()?);
    let units = Units::of(&problem);
    let run = Run::start(problem, &folder, &options, arguments.force)?;
    conclude(&watch(run, arguments.device.reason("auto"), &signals), &folder, units)
}
