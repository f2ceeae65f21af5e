//! Standard output and standard error.

use std::io::{ErrorKind, Write};
use std::process::ExitCode;

use crate::error::{Error, Result};

/// A reader that has seen enough, such as `head`, is no failure.
pub fn print(text: &str) -> Result<ExitCode> {
    match std::io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Error::Failed(format!("cannot write to standard output: {error}")))
        }
        _ => Ok(ExitCode::SUCCESS),
    }
}

/// A line on standard error. A run outlives the terminal that it was started from.
pub fn tell(line: String) {
    writeln!(std::io::stderr(), "{line}").ok();
}
