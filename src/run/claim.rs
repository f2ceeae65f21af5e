//! One run at a time in a folder, and none over another's results.

use std::fs::{File, TryLockError};
use std::io::ErrorKind;
use std::path::Path;

use super::physics;
use crate::error::{Error, Result};
use crate::output::atomic::cannot_write;
use crate::output::folder;
use crate::problem::Problem;

const LOCK: &str = ".ejecta.lock";

/// A lock on a folder. The system lets go of it however the process ends.
pub struct Claim(#[expect(dead_code, reason = "held until it is dropped")] File);

fn lock_file(folder: &Path) -> Result<File> {
    let unusable = |cause| Error::Input(format!("cannot write in {}: {cause}", folder.display()));
    if folder.is_file() {
        return Err(Error::Input(format!("{} is a file, not a folder", folder.display())));
    }
    std::fs::create_dir_all(folder).map_err(unusable)?;
    File::options().create(true).append(true).read(true).open(folder.join(LOCK)).map_err(unusable)
}

pub fn remove(path: &Path) -> Result<()> {
    match std::fs::remove_file(path) {
        Err(cause) if cause.kind() != ErrorKind::NotFound => Err(cannot_write(path, cause)),
        _ => Ok(()),
    }
}

impl Claim {
    /// None if another process has the folder.
    pub fn try_take(folder: &Path) -> Result<Option<Self>> {
        let file = lock_file(folder)?;
        // Some cluster file systems have no locks, and must still be usable.
        Ok((!matches!(file.try_lock(), Err(TryLockError::WouldBlock))).then_some(Self(file)))
    }

    pub fn take(folder: &Path) -> Result<Self> {
        let taken = || Error::Input(format!("another run is writing to {}", folder.display()));
        Self::try_take(folder)?.ok_or_else(taken)
    }

    pub fn wait_for(folder: &Path) -> Result<Self> {
        let file = lock_file(folder)?;
        file.lock().ok();
        Ok(Self(file))
    }

    pub fn for_new_run(folder: &Path, problem: &Problem, force: bool) -> Result<Self> {
        let claim = Self::take(folder)?;
        let (results, name) = (folder::results(folder)?, folder.display());
        if results == [folder::DECK] && !is_resolved(&folder.join(folder::DECK)) {
            return Err(Error::Input(format!(
                "{name} holds a {} that no run wrote, and a run would replace it: choose another folder with -o",
                folder::DECK
            )));
        }
        if !results.is_empty() && !force {
            return Err(Error::Input(format!(
                "{name} already holds a run: go on with `ejecta resume {name}`, \
                 replace it with --force, or choose another folder with -o"
            )));
        }
        let real = |path: &Path| path.canonicalize().ok();
        for (key, input) in physics::files(&problem.resolved_deck) {
            if results.iter().any(|result| real(&folder.join(result)) == real(&input)) {
                return Err(Error::Input(format!(
                    "{key} is a result in {name}, which --force would remove: choose another folder with -o"
                )));
            }
        }
        Ok(claim)
    }
}

/// Whether a deck is as a run writes it.
fn is_resolved(deck: &Path) -> bool {
    let written = |problem: Problem| std::fs::read(deck).ok() == Some(problem.resolved_deck.into());
    Problem::load(deck, &[]).is_ok_and(written)
}
