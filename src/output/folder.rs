//! The names of the files in a run's folder.

use std::path::{Path, PathBuf};

use super::atomic::{TEMPORARY_SUFFIX, cannot_read};
use crate::error::Result;

pub const INDEX: &str = "frames.xdmf";
pub const HISTORY: &str = "history.csv";
pub const CRATER: &str = "crater.csv";
pub const PROBES: &str = "probes.csv";
pub const PROBE_PEAKS: &str = "probe_peaks.csv";
pub const SUMMARY: &str = "summary.json";
pub const DECK: &str = "deck.toml";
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
    let tables = [HISTORY, CRATER, PROBES, PROBE_PEAKS];
    let others = [INDEX, SUMMARY, DECK, REPORT, CRATER_PICTURE, DENSITY_PICTURE];
    tables.contains(&name) || others.contains(&name) || frame_number(name).is_some()
}

/// The frames in a folder with their numbers, in order.
pub fn frames(folder: &Path) -> Result<Vec<(usize, PathBuf)>> {
    let mut frames = Vec::new();
    for entry in folder.read_dir().map_err(|cause| cannot_read(folder, cause))? {
        let entry = entry.map_err(|cause| cannot_read(folder, cause))?;
        let number = entry.file_name().to_str().and_then(frame_number);
        frames.extend(number.map(|number| (number, entry.path())));
    }
    frames.sort();
    Ok(frames)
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
