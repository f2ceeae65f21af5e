//! A time step, with its reason and its cell; and the device's clock.

use serde::{Deserialize, Serialize};

use crate::device::code::*;
use crate::problem::scales::power_of_two;
use crate::stage;

/// The reasons for a step that are no stage's.
pub const CLOCK_REASONS: [(i32, &str); 5] = [
    (REASON_GROWTH, "growth"),
    (REASON_MAX_STEP, "max_step"),
    (REASON_OUTPUT, "output"),
    (REASON_RETRY, "retry"),
    (REASON_DRIVE, "drive"),
];

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Step {
    /// Seconds; zero before the first cycle.
    pub length: f64,
    pub(super) tag: i32,
}

/// The mesh indices of the cell in a tag.
pub fn tagged_cell(tag: i32, cells: [usize; 2]) -> [usize; 2] {
    let cell = ((tag % TAG_CELLS) as usize) << stage::common::tag_shift(cells);
    [cell % cells[0], cell / cells[0]]
}

impl Step {
    pub fn reason(&self) -> &'static str {
        let mut reasons = stage::all().flat_map(|stage| stage.limits()).chain(&CLOCK_REASONS);
        let found = reasons.find(|(reason, _)| *reason == self.tag / TAG_CELLS);
        found.filter(|_| self.length > 0.0).map_or("start", |(_, name)| name)
    }

    /// The mesh indices of the cell that set the step, if one did.
    pub fn cell(&self, cells: [usize; 2]) -> Option<[usize; 2]> {
        let reason = self.tag / TAG_CELLS;
        let has_cell = reason == REASON_RETRY || CLOCK_REASONS.iter().all(|own| own.0 != reason);
        (self.length > 0.0 && has_cell).then(|| tagged_cell(self.tag, cells))
    }
}

/// Converts between seconds and the clock's two integers, which count to at least twice the end time.
#[derive(Clone, Copy)]
pub struct Ticks {
    /// Seconds.
    pub coarse: f64,
}

impl Ticks {
    pub fn reaching(end: f64) -> Self {
        Self { coarse: power_of_two(3.0 * end / f64::from(FINE_TICKS)) }
    }

    pub fn horizon(self) -> f64 {
        self.coarse * f64::from(FINE_TICKS)
    }

    fn fine(self) -> f64 {
        self.coarse / f64::from(FINE_TICKS)
    }

    pub fn count(self, seconds: f64, remainder: f64) -> [i32; 2] {
        let fine = (seconds / self.fine()) as i64 + (remainder / self.fine()) as i64;
        [(fine / i64::from(FINE_TICKS)) as i32, (fine % i64::from(FINE_TICKS)) as i32]
    }

    /// The nearest f64, and what it leaves out.
    pub fn seconds(self, [coarse, fine]: [i32; 2]) -> (f64, f64) {
        let count = i64::from(coarse) * i64::from(FINE_TICKS) + i64::from(fine);
        (count as f64 * self.fine(), (count - count as f64 as i64) as f64 * self.fine())
    }
}
