//! A time step, with its reason and its cell; and the device's clock.

use serde::{Deserialize, Serialize};

use super::scales::power_of_two;
use crate::device::code::{FINE_TICKS, REASON_GROWTH, REASON_RETRY, TAG_CELLS};

/// In the order of the `REASON_` constants of shaders/simulation/clock.wgsl.
const REASONS: [&str; 10] = [
    "sound",
    "viscosity",
    "deformation",
    "flow",
    "heating",
    "growth",
    "max_step",
    "output",
    "retry",
    "drive",
];

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Step {
    /// Seconds; zero before the first cycle.
    pub length: f64,
    pub(super) tag: i32,
}

/// The mesh indices of the cell in a tag.
pub fn tagged_cell(tag: i32, cells: [usize; 2]) -> [usize; 2] {
    let cell = (tag % TAG_CELLS) as usize;
    [cell % cells[0], cell / cells[0]]
}

impl Step {
    pub fn reason(&self) -> &'static str {
        REASONS
            .get((self.tag / TAG_CELLS) as usize)
            .filter(|_| self.length > 0.0)
            .unwrap_or(&"start")
    }

    /// The mesh indices of the cell that set the step, if one did.
    pub fn cell(&self, cells: [usize; 2]) -> Option<[usize; 2]> {
        let reason = self.tag / TAG_CELLS;
        (self.length > 0.0 && (reason < REASON_GROWTH || reason == REASON_RETRY))
            .then(|| tagged_cell(self.tag, cells))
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
