//! Everything that a run writes as it goes, behind one type.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::crater::{Crater, Size, has_stopped};
use super::debris::Sighting;
use super::fates::Fates;
use super::frame::{Header, parts, write_frame};
use super::history::Progress;
use super::probes::{Track, carry_over};
use super::probing::{ProbeSample, Probes};
use super::summary::{CraterSummary, Summary};
use super::table::{self, Table};
use super::target::Target;
use super::tracers::TracerHistory;
use super::units::Quantity;
use super::{atomic, folder, xdmf};
use crate::error::Result;
use crate::problem::bands::Banded;
use crate::problem::snapshot::Snapshot;
use crate::problem::{Probe, Problem, Storage};

/// The crater is measured at every frame, and at samples about this many times in a run.
const CRATER_ROWS: f64 = 40.0;

/// What a checkpoint keeps, so that a resumed run loses no result and repeats none.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Bookmark {
    cycle: u64,
    frame_times: Vec<f64>,
    last_frame_cycle: Option<u64>,
    next_crater_time: f64,
    tracks: Vec<Track>,
    /// The names of the stages' fields in the frames.
    #[serde(default)]
    stage_fields: Vec<String>,
    /// How many of the latest frames have the materials' own fields.
    #[serde(default)]
    frames_with_parts: usize,
    /// The crater in the solid, each time that it was measured.
    #[serde(default)]
    solid_craters: Vec<(f64, Size)>,
    /// Each change in how frames are stored, with the number of the first frame that has it.
    #[serde(default)]
    storages: Vec<(usize, Storage)>,
    #[serde(default)]
    debris: Sighting,
}

impl Bookmark {
    pub fn has_frames(&self) -> bool {
        !self.frame_times.is_empty()
    }

    fn storage_of(&self, frame: usize) -> &Storage {
        static USUAL: Storage = Storage { fields: None, is_single: false, is_compressed: false };
        self.storages.iter().rfind(|own| own.0 <= frame).map_or(&USUAL, |own| &own.1)
    }

    /// For a run that goes on from `snapshot` with other probes than it had.
    pub fn change_probes(
        &mut self,
        before_and_after: [&[Probe]; 2],
        snapshot: &Snapshot,
        note: impl FnMut(String),
    ) {
        self.tracks = carry_over(&self.tracks, before_and_after, snapshot, note);
    }
}

/// When the crater is to be measured between frames, for a thread that does not hold the recorder.
#[derive(Clone, Copy)]
pub struct Sampling {
    next: f64,
    interval: f64,
}

impl Sampling {
    pub fn is_due(self, time: f64) -> bool {
        time >= self.next
    }

    /// After a sample or a frame at this time.
    pub fn restart(&mut self, time: f64) {
        self.next = time + self.interval;
    }
}

/// Each method writes a cycle once, however often it is called for it.
pub struct Recorder {
    folder: PathBuf,
    header: Header,
    bookmark: Bookmark,
    history: Table,
    crater: Option<(Target, Table)>,
    crater_interval: f64,
    /// As of the last frame, in cm.
    hole_diameter: Option<f64>,
    /// As of the last frame.
    fates: Fates,
    probes: Option<Table>,
}

impl Recorder {
    /// Creates the folder if need be and writes deck.toml. Results already there are removed:
    /// all of them, or with a bookmark those that came after it.
    pub fn open(
        folder: &Path,
        problem: &Problem,
        target: Option<Target>,
        resume: Option<Bookmark>,
    ) -> Result<Self> {
        std::fs::create_dir_all(folder).map_err(|cause| atomic::cannot_write(folder, cause))?;
        let keep = resume.as_ref().map(|bookmark| bookmark.cycle);
        let mut bookmark = resume.unwrap_or_default();
        let known = |name: &str| bookmark.tracks.iter().find(|track| track.name() == name).cloned();
        bookmark.tracks = (problem.output.probes.iter())
            .map(|probe| known(&probe.name).unwrap_or_else(|| Track::new(probe, &problem.mesh)))
            .collect();
        // The deck is replaced in one step below: a kill must never find the folder without it.
        for name in folder::results(folder)?.into_iter().filter(|name| name != folder::DECK) {
            let later = folder::frame_number(&name) >= Some(bookmark.frame_times.len());
            let stale = name == folder::PROBE_PEAKS && bookmark.tracks.is_empty();
            if keep.is_none() || later || stale || name.ends_with(atomic::TEMPORARY_SUFFIX) {
                let path = folder.join(name);
                std::fs::remove_file(&path).map_err(|cause| atomic::cannot_write(&path, cause))?;
            }
        }
        atomic::write(&folder.join(folder::DECK), &problem.resolved_deck)?;
        let table = |name| Table::open(folder.join(name), keep);
        if bookmark.tracks.is_empty() && folder.join(folder::PROBES).exists() {
            // The rows of probes that have ended are cut back like any others.
            table(folder::PROBES)?;
        }
        let recorder = Self {
            folder: folder.to_owned(),
            header: Header::of(problem),
            history: table(folder::HISTORY)?,
            crater: target.map(|target| table(folder::CRATER).map(|t| (target, t))).transpose()?,
            crater_interval: problem.time.end / CRATER_ROWS,
            hole_diameter: None,
            fates: Fates::default(),
            probes: (!bookmark.tracks.is_empty()).then(|| table(folder::PROBES)).transpose()?,
            bookmark,
        };
        if keep.is_some() {
            recorder
                .write_index(problem.mesh.cells, problem.start.fractions.iter().map(|f| &f.0))?;
        }
        Ok(recorder)
    }

    pub fn history(&mut self, progress: &Progress) -> Result<()> {
        self.history.append(progress.cycle, &[progress.row(self.header.units)])
    }

    pub fn sampling(&self) -> Sampling {
        match self.crater {
            Some(_) => {
                Sampling { next: self.bookmark.next_crater_time, interval: self.crater_interval }
            }
            None => Sampling { next: f64::INFINITY, interval: f64::INFINITY },
        }
    }

    /// For the thread that can read the device, whose mesh has so many `cells`. It hands its samples back.
    pub fn probes(&self, cells: [usize; 2]) -> Probes {
        let sampled = self.probes.as_ref().and_then(Table::last_cycle);
        Probes { tracks: self.bookmark.tracks.clone(), header: self.header.clone(), cells, sampled }
    }

    pub fn add_probe_sample(
        &mut self,
        ProbeSample { cycle, rows, tracks }: ProbeSample,
    ) -> Result<()> {
        self.bookmark.tracks = tracks;
        self.probes.as_mut().map_or(Ok(()), |table| table.append(cycle, &rows))
    }

    /// Whether the last frame is of this cycle.
    pub fn has_frame(&self, cycle: u64) -> bool {
        self.bookmark.last_frame_cycle == Some(cycle)
    }

    /// Writes the next frame and the index, with the crater, the probes' peaks and the tracers' tables.
    pub fn frame(&mut self, state: &impl Banded) -> Result<()> {
        self.measure_crater(state)?;
        if let Some((Target { sheet: Some(sheet), has_solids, .. }, _)) = &self.crater {
            self.hole_diameter = sheet.hole_diameter(state, *has_solids)?;
        }
        if self.is_pierced() {
            self.header.crater.iter_mut().for_each(|crater| crater.in_solid = None);
        }
        let sample = state.band(0..1)?;
        if !self.has_frame(sample.cycle) {
            let (number, storage) = (self.bookmark.frame_times.len(), &self.header.storage);
            write_frame(&self.folder.join(folder::frame_name(number)), &self.header, state)?;
            if self.bookmark.storage_of(number) != storage {
                self.bookmark.storages.push((number, storage.clone()));
            }
            self.bookmark.frame_times.push(sample.time);
            self.bookmark.frames_with_parts += 1;
            self.bookmark.last_frame_cycle = Some(sample.cycle);
            self.bookmark.stage_fields =
                sample.stage_fields.iter().map(|own| own.name.clone()).collect();
            self.write_index(state.cells(), sample.fractions.iter().map(|f| &f.0))?;
        }
        let face = self.crater.as_ref().map(|own| own.0.front);
        self.fates = Fates::record(&self.folder, &state.tracers()?, face, &self.header)?;
        if self.probes.is_some() {
            let tracks = self.bookmark.tracks.iter();
            let peaks: Vec<_> = tracks.map(|track| track.peak_row(self.header.units)).collect();
            atomic::replace(&self.folder.join(folder::PROBE_PEAKS), |temporary| {
                std::fs::write(temporary, table::encode(&peaks, true)?)
            })?;
        }
        Ok(())
    }

    /// Writes tracers.h5 from the frames so far, if they have tracers.
    pub fn gather_tracers(&self) -> Result<()> {
        let history = self.header.tracer_spacing.map(|_| TracerHistory::open(&self.folder));
        history.transpose()?.flatten().map_or(Ok(()), |own| own.write(&self.header))
    }

    /// Puts the tables safely on disk and gives the state to store in a checkpoint of this cycle.
    pub fn bookmark(&self, cycle: u64) -> Result<Bookmark> {
        let crater = self.crater.as_ref().map(|(_, table)| table);
        for table in [Some(&self.history), crater, self.probes.as_ref()].into_iter().flatten() {
            table.sync()?;
        }
        Ok(Bookmark { cycle, ..self.bookmark.clone() })
    }

    /// Whether the target itself had a hole in the last frame, and so no crater in its solid.
    fn is_pierced(&self) -> bool {
        let is_sheet =
            |target: &Target| target.sheet.as_ref().is_some_and(|own| own.overlaps(target.bounds));
        self.hole_diameter.is_some() && self.crater.as_ref().is_some_and(|own| is_sheet(&own.0))
    }

    pub(super) fn crater_summary(&self) -> Option<CraterSummary> {
        let Header { crater, units, .. } = self.header;
        let is_pierced = self.is_pierced();
        crater.map(|crater| CraterSummary {
            boiling: crater.by_boiling.map(|size| size.expressed(units)),
            density: crater.by_density.expressed(units),
            solid: crater.in_solid.map(|size| size.expressed(units)),
            stopped_growing: has_stopped(&self.bookmark.solid_craters).filter(|_| !is_pierced),
        })
    }

    /// Adds what it has measured to a summary.
    pub fn complete(&self, summary: Summary) -> Summary {
        let (units, hole) = (self.header.units, self.hole_diameter);
        Summary {
            crater: self.crater_summary(),
            hole_diameter: hole.map(|own| units.express(Quantity::Length, own)),
            debris: hole.and(self.bookmark.debris.debris).map(|own| own.expressed(units)),
            fates: self.fates.clone(),
            ..summary
        }
    }

    /// With the debris.
    pub fn measure_crater(&mut self, state: &impl Banded) -> Result<()> {
        let Some((target, table)) = &mut self.crater else { return Ok(()) };
        let Snapshot { time, cycle, .. } = state.band(0..1)?;
        let crater = Crater::measure(target, state, &self.header.substances)?;
        self.header.crater = Some(crater);
        if let Some(sheet) = &target.sheet {
            self.bookmark.debris.update(&sheet.gap, time, state)?;
        }
        let sizes = &mut self.bookmark.solid_craters;
        sizes.retain(|(earlier, _)| (0.5 * time..time).contains(earlier));
        sizes.extend(crater.in_solid.map(|size| (time, size)));
        self.bookmark.next_crater_time = time + self.crater_interval;
        table.append(cycle, &[crater.row(time, cycle, self.header.units)])
    }

    fn write_index<'a>(
        &'a self,
        cells: [usize; 2],
        regions: impl Iterator<Item = &'a String>,
    ) -> Result<()> {
        let Bookmark { frame_times, stage_fields, frames_with_parts, .. } = &self.bookmark;
        let groups = parts::group_names(&self.header.substances);
        let with_parts = (frame_times.len().saturating_sub(*frames_with_parts), &groups[..]);
        let frames =
            (0..).zip(frame_times).map(|(number, &time)| (time, self.bookmark.storage_of(number)));
        let index = xdmf::index(frames, cells, regions, stage_fields, with_parts);
        atomic::write(&self.folder.join(folder::INDEX), index)
    }
}
