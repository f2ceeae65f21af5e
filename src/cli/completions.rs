//! `ejecta completions`

use std::process::ExitCode;

use clap::CommandFactory;
use clap_complete::Shell;

use super::print::print;
use crate::error::Result;

#[derive(clap::Args)]
pub struct Arguments {
    #[arg(value_enum, ignore_case = true)]
    shell: Shell,
}

pub fn run(arguments: Arguments) -> Result<ExitCode> {
    let mut script = Vec::new();
    clap_complete::generate(
        arguments.shell,
        &mut super::Arguments::command(),
        "ejecta",
        &mut script,
    );
    print(&String::from_utf8_lossy(&script))
}
