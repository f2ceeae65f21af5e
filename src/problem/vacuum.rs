//! What counts as vacuum: void, and matter so thin that it has no effect. Kernels, results and frames as donors ask here.

use super::{Ale, Census, Problem};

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
    /// Thinner matter exerts no force. That is all vacuum, unless the deck has raised its density above the usual.
    pub(crate) fn inert_density(&self) -> f64 {
        let own = self.vacuum_density();
        let usual = Ale::default().vacuum_density * self.start.census.densest;
        own.max(threshold(own.min(usual)))
    }

    /// Zero in a problem that can have no void.
    pub(crate) fn vacuum_density(&self) -> f64 {
        if !self.is_mixture() {
            return 0.0;
        }
        let Census { thinnest, densest, has_vacuum, .. } = self.start.census;
        let (asked, least) = (self.ale.vacuum_density * densest, LEAST[usize::from(!has_vacuum)]);
        (thinnest / (THRESHOLD * HEADROOM)).clamp(least * asked, asked)
    }
}
