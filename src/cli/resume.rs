//! `ejecta resume`

use std::path::PathBuf;
use std::process::ExitCode;

use super::device_arguments::DeviceArguments;
use super::print::tell;
use super::watch::{conclude, watch};
use crate::device::Ranks;
use crate::error::Result;
use crate::output::Units;
use crate::run::{Run, Signals};

#[derive(clap::Args)]
#[command(
    mut_arg("backend", |arg| arg.help("Where to run [default: as before]")),
    mut_arg("precision", |arg| arg.help("[default: as before]")),
)]
pub struct Arguments {
    /// A run's folder
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Change a key of time, output, probe or title, as in --set 'time.end=100 ns'
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    #[command(flatten)]
    device: DeviceArguments,
}

pub fn run(Arguments { folder, set, device }: Arguments, ranks: &Ranks) -> Result<ExitCode> {
    let signals = Signals::catch()?;
    let run = Run::resume(&folder, &set, ranks, |before| device.over(before), tell)?;
    let units = Units::of(run.simulation().problem());
    conclude(&watch(run, device.reason("as before"), &signals), &folder, units)
}
