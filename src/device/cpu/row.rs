//! The sites of one row that a twin is to run on.

use std::ops::Range;

use super::memory::LONGEST_RUN;

#[derive(Clone, Copy)]
pub struct Row<'a> {
    pub number: i32,
    /// Of columns: in order, and apart.
    pub spans: &'a [Range<i32>],
}

/// So many `sites` from a `column` on, of which the first are `passed` over.
#[derive(Debug, PartialEq)]
pub struct Stretch {
    pub column: i32,
    pub passed: i32,
    pub sites: i32,
}

impl Row<'_> {
    /// A site has the same lane in any span, so a sum is the same whatever zeros are left out of it.
    #[inline(always)]
    pub fn stretches(self, width: usize) -> impl Iterator<Item = Stretch> {
        self.spans.iter().flat_map(move |&Range { start, end }| {
            let columns = (start - start % width as i32..end).step_by(LONGEST_RUN as usize);
            columns.map(move |column| Stretch {
                column,
                passed: start - column,
                sites: (end - column).min(LONGEST_RUN),
            })
        })
    }
}
