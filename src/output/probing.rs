//! Samples all probes from patches of the mesh around them, so that no whole field is read.

use super::frame::Header;
use super::probes::Track;
use super::table::Row;
use crate::error::Result;
use crate::problem::snapshot::Patch;

/// A probe that so many patches have missed is sampled from the whole mesh.
const MOST_ROUNDS: usize = 5;

pub struct Probes {
    pub(super) tracks: Vec<Track>,
    pub(super) header: Header,
    pub(super) cells: [usize; 2],
    /// The cycle whose rows are the last in the table.
    pub(super) sampled: Option<u64>,
}

/// One cycle's rows, and the tracks after it.
pub struct ProbeSample {
    pub(super) cycle: u64,
    pub(super) rows: Vec<Row>,
    pub(super) tracks: Vec<Track>,
}

impl Probes {
    /// `read` gives a patch around each of some cells, or for None the whole mesh as one.
    /// There is no sample without probes, or of a cycle that has had one.
    pub fn sample(
        &mut self,
        cycle: u64,
        mut read: impl FnMut(Option<&[[usize; 2]]>) -> Result<Vec<Patch>>,
    ) -> Result<Option<ProbeSample>> {
        if self.tracks.is_empty() || self.sampled >= Some(cycle) {
            return Ok(None);
        }
        let mut centres: Vec<_> = self.tracks.iter().map(|track| track.cell(self.cells)).collect();
        let mut rows = vec![None; centres.len()];
        for round in 0..=MOST_ROUNDS {
            if rows.iter().all(Option::is_some) {
                break;
            }
            let patches = read((round < MOST_ROUNDS).then_some(&centres))?;
            let each = self.tracks.iter_mut().zip(&mut rows).zip(&mut centres).zip(patches.iter().cycle());
            for (((track, row), centre), patch) in each.filter(|own| own.0.0.1.is_none()) {
                match track.sample_in(patch, self.cells, &self.header) {
                    Ok(found) => *row = Some(found),
                    Err(nearer) => *centre = nearer,
                }
            }
        }
        self.sampled = Some(cycle);
        Ok(Some(ProbeSample { cycle, rows: rows.into_iter().flatten().collect(), tracks: self.tracks.clone() }))
    }
}
