//! The arguments that name a deck, shared by the subcommands.

use std::path::PathBuf;

use super::print::tell;
use crate::device::Ranks;
use crate::error::Result;
use crate::problem::Problem;

#[derive(clap::Args)]
pub struct DeckArguments {
    /// A deck's path, or the name of a built-in deck
    pub deck: PathBuf,
    /// Change one key of the deck, as in --set 'time.end=10 ns' or --set 'mesh.cells=[64,64]'
    #[arg(long, value_name = "KEY=VALUE")]
    pub set: Vec<String>,
}

impl DeckArguments {
    pub fn load(&self) -> Result<Problem> {
        self.load_among(&Ranks::default())
    }

    pub fn load_among(&self, ranks: &Ranks) -> Result<Problem> {
        Problem::load_among(&self.deck, &self.set, ranks).inspect(|problem| warn(&problem.warnings))
    }

    /// A folder in the current one, named after the deck.
    pub fn folder_ending(&self, suffix: &str) -> PathBuf {
        let mut name = self.deck.file_stem().unwrap_or_default().to_owned();
        name.push(suffix);
        name.into()
    }
}

pub fn warn(warnings: &[String]) {
    warnings.iter().for_each(|warning| tell(format!("warning: {warning}")));
}
