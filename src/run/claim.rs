//! One run at a time in a folder, and none over another's results.

use std::fs::{File, TryLockError};
use std::io::ErrorKind;
use std::path::Path;

use super::physics;
use crate::error::{Error, Result};
use crate::output::atomic::cannot_write;
use crate::output::checkpoint::Checkpoint;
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
}

/// Whether the folder's deck.toml is a user's own, which a run would write over.
pub fn has_foreign_deck(folder: &Path) -> bool {
    let deck = folder.join(folder::DECK);
    let is_as_written =
        |problem: Problem| std::fs::read(&deck).ok() == Some(problem.resolved_deck.into());
    deck.exists()
        && [folder::HISTORY, folder::CHECKPOINT].iter().all(|name| !folder.join(name).exists())
        && !Problem::load(&deck, &[]).is_ok_and(is_as_written)
}

/// The checkpoint of a run that could not begin is none.
pub fn holds_results(folder: &Path) -> Result<bool> {
    let results = if folder.exists() { folder::results(folder)? } else { Vec::new() };
    let is_start =
        results.iter().all(|name| [folder::DECK, folder::CHECKPOINT].contains(&name.as_str()))
            && Checkpoint::newest_time(folder) == Some(0.0);
    Ok(!results.is_empty() && !is_start)
}

/// Refuses a new run of a resolved deck that would remove anything but results, or results without `force`.
pub fn refuse_losses(folder: &Path, deck: &str, force: bool) -> Result<()> {
    let (results, name) = (folder::results(folder)?, folder.display());
    let real = |path: &Path| path.canonicalize().ok();
    let input = physics::files(deck)
        .find(|(_, input)| results.iter().any(|result| real(&folder.join(result)) == real(input)));
    let why = match input {
        Some((key, _)) => format!("{key} is a result in {name}, which a new run would remove:"),
        None if has_foreign_deck(folder) => {
            format!(
                "{name} holds a {} that no run wrote, and a run would replace it:",
                folder::DECK
            )
        }
        None if force || !holds_results(folder)? => return Ok(()),
        None => format!(
            "{name} already holds a run: go on with `ejecta resume {name}`, replace it with --force, or"
        ),
    };
    Err(Error::Input(format!("{why} choose another folder with -o")))
}
