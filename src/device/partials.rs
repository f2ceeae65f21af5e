//! Where a GPU keeps the partials of one reduction (shaders/common/reduce.wgsl).
//!
//! First come rows for the kernels whose sites are not the mesh's, then a row for each band, and last what a fold makes of each row.

use std::ops::Range;

use super::code::{BAND, BRANCHES, LANES};
use super::{Command, Cut, Form, Launch};

/// A single kernel's lane collects no more partials than this, unless a fold has gone before it.
const MOST_COLLECTED: i32 = 32;

#[derive(Clone, Default)]
pub struct Partials {
    row: i32,
    /// The most workgroups of a kernel whose sites are not the mesh's.
    listed: i32,
    bands: i32,
    /// The bands of the device's slab.
    own: Range<i32>,
}

fn over(count: i32, each: i32) -> i32 {
    (count + each - 1) / each
}

impl Partials {
    pub fn make_room(&mut self, command: Command) {
        let Form::Tiles(tiling) = command.form else { return };
        for member in command.members.iter().filter(|_| !command.reductions().is_empty()) {
            let [columns, rows] = [0, 1].map(|axis| over(member.size[axis], tiling.own()[axis]));
            if member.cut == Cut::Rows {
                self.row = self.row.max(2 * columns);
                self.bands = self.bands.max(over(member.size[1], BAND));
            } else {
                self.listed = self.listed.max(columns * rows);
            }
        }
    }

    pub fn confine(&mut self, rows: &Range<i32>) {
        self.own = rows.start / BAND..over(rows.end, BAND);
    }

    fn listed_rows(&self) -> i32 {
        over(self.listed, self.row)
    }

    /// Whether they are too many for so many lanes.
    fn outnumber(&self, lanes: i32) -> bool {
        (self.listed_rows() + self.bands) * self.row > MOST_COLLECTED * lanes
    }

    /// The bands that have a row. Those of other slabs need one only if some kernel does without a fold.
    fn stored(&self) -> Range<i32> {
        if self.outnumber(LANES) { self.own.clone() } else { 0..self.bands }
    }

    fn stored_rows(&self) -> i32 {
        self.listed_rows() + self.stored().len() as i32
    }

    /// Of each reduction.
    pub fn count(&self) -> i32 {
        self.stored_rows() * self.row + self.listed_rows() + self.bands
    }

    pub fn is_folded(&self, single: Command) -> bool {
        !single.reductions().is_empty() && self.outnumber(single.lanes_for_each())
    }

    pub fn folding_workgroups(&self) -> i32 {
        over(self.stored_rows(), BRANCHES)
    }

    /// The first that a single kernel collects, and how many there are for each row.
    fn collected(&self, single: Command) -> [i32; 2] {
        if self.is_folded(single) { [self.stored_rows() * self.row, 1] } else { [0, self.row] }
    }

    /// What a single kernel collects of the device's own bands, and of all.
    pub fn of_bands(&self, single: Command) -> [Range<i32>; 2] {
        let [first, each] = self.collected(single);
        let place = |band| first + (self.listed_rows() + band) * each;
        [place(self.own.start)..place(self.own.end), place(0)..place(self.bands)]
    }

    /// With only what concerns the partials. The command has so many `columns` of workgroups.
    pub fn launch(&self, command: Command, columns: i32) -> Launch {
        let (listed, skipped) = (self.listed_rows(), self.stored().start);
        let (partial_row, bands, band_shift) = match (command.form, command.members[0].cut) {
            (Form::Fold, _) => (self.row, [listed, self.stored_rows()], skipped),
            (_, Cut::Rows) => (self.row, [self.own.start, self.own.end], listed - skipped),
            _ => (columns, [0, i32::MAX], 0),
        };
        let collected = [self.collected(command)[0], self.of_bands(command)[1].end];
        let partial_count = self.count();
        Launch { partial_count, partial_row, collected, bands, band_shift, ..Launch::default() }
    }
}
