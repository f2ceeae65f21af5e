//! What vacuum is: a gas so thin that it has no effect. Kernels, results and frames as donors ask here.

use super::Problem;
use super::growth::growth_axis;

/// Shocks compress the gas that stands for vacuum, so cells count as empty up to this multiple of its density.
const MOST_COMPRESSION: f64 = 100.0;

/// The greatest density that counts as vacuum, where the gas that stands for it has this one.
pub fn threshold(vacuum_density: f64) -> f64 {
    MOST_COMPRESSION * vacuum_density
}

impl Problem {
    /// The greatest starting density.
    pub(crate) fn densest(&self) -> f64 {
        let densities =
            self.start.mass.iter().enumerate().map(|(cell, mass)| mass / self.mesh.volume(cell));
        densities.fold(0.0, f64::max)
    }

    /// The density of the gas that stands for vacuum; zero in a problem that has none.
    pub(crate) fn vacuum_density(&self) -> f64 {
        let has_vacuum = self.start.mass.contains(&0.0) || growth_axis(self).is_some();
        if has_vacuum { self.ale.vacuum_density * self.densest() } else { 0.0 }
    }
}
