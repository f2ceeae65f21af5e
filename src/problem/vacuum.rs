//! What counts as vacuum: void, and matter so thin that it has no effect. Kernels, results and frames as donors ask here.

use super::{Ale, Problem};

/// Cells count as empty up to this multiple of the vacuum's density.
const THRESHOLD: f64 = 100.0;
/// Gas that a deck lays is kept this many times above the threshold, if the least vacuum allows.
const HEADROOM: f64 = 1e3;
/// The least density of vacuum, over what the deck asks, in a problem that starts with void and in one that does not.
const LEAST: [f64; 2] = [1e-4, 1e-12];

/// The greatest mean density of a cell that counts as vacuum.
pub fn threshold(vacuum_density: f64) -> f64 {
    THRESHOLD * vacuum_density
}

impl Problem {
    /// The greatest starting density.
    pub(crate) fn densest(&self) -> f64 {
        self.starting_parts().map(|(_, density)| density).fold(0.0, f64::max)
    }

    /// Thinner matter exerts no force. That is all vacuum, unless the deck has raised its density above the usual.
    pub(crate) fn inert_density(&self) -> f64 {
        let (own, usual) = (self.vacuum_density(), Ale::default().vacuum_density * self.densest());
        own.max(threshold(own.min(usual)))
    }

    /// Zero in a problem that can have no void.
    pub(crate) fn vacuum_density(&self) -> f64 {
        if !self.is_mixture() {
            return 0.0;
        }
        let asked = self.ale.vacuum_density * self.densest();
        let thinnest = self.starting_parts().map(|(_, density)| density).fold(f64::MAX, f64::min);
        let least = LEAST[usize::from(!self.start.mass.contains(&0.0))];
        (thinnest / (THRESHOLD * HEADROOM)).clamp(least * asked, asked)
    }
}
