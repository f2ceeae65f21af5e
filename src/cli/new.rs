//! `ejecta new`: list the built-in decks, or write one out.

use std::fs::File;
use std::io::{ErrorKind, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use super::print::print;
use crate::deck::builtin;
use crate::error::{Error, Result};

#[derive(clap::Args)]
pub struct Arguments {
    /// The built-in deck to write out; without it, the decks are listed
    name: Option<String>,
    /// The file to write, or - for standard output [default: NAME.toml]
    #[arg(short, long, value_name = "FILE", requires = "name")]
    output: Option<PathBuf>,
}

pub fn run(arguments: Arguments) -> Result<ExitCode> {
    let Some(name) = arguments.name else {
        let width = builtin::DECKS.iter().map(|deck| deck.0.len()).max().unwrap_or(0);
        let line =
            |(name, text): &(&str, &str)| format!("{name:width$}  {}\n", builtin::title(text));
        return print(&builtin::DECKS.iter().map(line).collect::<String>());
    };
    let (name, text) = builtin::find(&name).ok_or_else(|| {
        Error::Input(format!("there is no built-in deck `{name}`; {}", builtin::hint(&name)))
    })?;
    let path = arguments.output.unwrap_or_else(|| format!("{name}.toml").into());
    if path.as_os_str() == "-" {
        return print(text);
    }
    let shown = path.display();
    let mut file = File::create_new(&path).map_err(|error| match error.kind() {
        ErrorKind::AlreadyExists => Error::Input(format!(
            "{shown} exists already and is left alone; name another file with -o"
        )),
        _ => Error::Input(format!("cannot create {shown}: {error}")),
    })?;
    if let Err(error) = file.write_all(text.as_bytes()) {
        let _ = std::fs::remove_file(&path);
        return Err(Error::Failed(format!("cannot write {shown}: {error}")));
    }
    print(&format!("wrote {shown}\n"))
}
