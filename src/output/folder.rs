//! The names of the files in a run's folder.

use std::path::{Path, PathBuf};

use super::atomic::{TEMPORARY_SUFFIX, cannot_read};
use crate::error::Result;

pub const INDEX: &str = "frames.xdmf";
pub const HISTORY: &str = "history.csv";
pub const CRATER: &str = "crater.csv";
pub const PROBES: &str = "probes.csv";
pub const PROBE_PEAKS: &str = "probe_peaks.csv";
pub const TRACERS: &str = "tracers.h5";
pub const EJECTA: &str = "ejecta.csv";
pub const EJECTED_MASS: &str = "ejected_mass.csv";
pub const SHOCKED_MASS: &str = "shocked_mass.csv";
pub const SUMMARY: &str = "summary.json";
pub const DECK: &str = "deck.toml";
pub const CHECKPOINT: &str = "checkpoint.h5";
pub const PREVIOUS_CHECKPOINT: &str = "checkpoint_previous.h5";
/// A whole checkpoint that is about to become the newest.
pub const NEXT_CHECKPOINT: &str = "checkpoint_next.h5";
pub const REPORT: &str = "report.html";
pub const CRATER_PICTURE: &str = "crater.png";
pub const DENSITY_PICTURE: &str = "density.png";

pub fn frame_name(number: usize) -> String {
    format!("frame_{number:04}.h5")
}

pub fn frame_number(name: &str) -> Option<usize> {
    let number = name.strip_prefix("frame_")?.strip_suffix(".h5")?.parse().ok()?;
    (frame_name(number) == name).then_some(number)
}

/// Whether a file of this name is a result of a run, or what a killed run left of one.
pub fn is_result(name: &str) -> bool {
    let name = name.strip_suffix(TEMPORARY_SUFFIX).unwrap_or(name);
    let tables = [HISTORY, CRATER, PROBES, PROBE_PEAKS, EJECTA, EJECTED_MASS, SHOCKED_MASS];
    let others = [INDEX, TRACERS, SUMMARY, DECK, REPORT, CRATER_PICTURE, DENSITY_PICTURE];
    let checkpoints = [CHECKPOINT, PREVIOUS_CHECKPOINT, NEXT_CHECKPOINT];
    [&tables[..], &others, &checkpoints].concat().contains(&name) || frame_number(name).is_some()
}

/// The names of the results in a folder.
pub fn results(folder: &Path) -> Result<Vec<String>> {
    let mut names = Vec::new();
    for entry in folder.read_dir().map_err(|cause| cannot_read(folder, cause))? {
        let name = entry.map_err(|cause| cannot_read(folder, cause))?.file_name();
        names.extend(name.into_string().ok().filter(|name| is_result(name)));
    }
    Ok(names)
}

/// The frames in a folder, in order.
pub fn frames(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut numbers: Vec<usize> =
        results(folder)?.iter().filter_map(|name| frame_number(name)).collect();
    numbers.sort_unstable();
    Ok(numbers.into_iter().map(|number| folder.join(frame_name(number))).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_users_files_are_not_taken_for_results() {
        for name in ["frame_0000.h5", "frame_12345.h5.tmp", "history.csv"] {
            assert!(is_result(name), "{name}");
        }
        for name in ["frame_1.h5", "frame_+001.h5", "frame_0001.png", "notes.tmp", "my.toml"] {
            assert!(!is_result(name), "{name}");
        }
    }
}
