//! A cold shell that coasts inwards (Caramana 2001, section 2).
//!
//! It starts at unit density with velocity −r^(n+1). For n = 0 this is the paper's solution. For
//! n > 0 the paper prescribes the velocity at all times, which takes a force; a run is given only
//! the starting velocity, so here each particle keeps its own.

use super::{State, Symmetry, bisect};

#[derive(Clone, Copy, Debug)]
pub struct Shell {
    pub symmetry: Symmetry,
    /// At time zero.
    pub radii: [f64; 2],
    /// n
    pub power: f64,
}

impl Shell {
    fn position(&self, start: f64, time: f64) -> f64 {
        start - time * start.powf(self.power + 1.0)
    }

    pub fn radii_at(&self, time: f64) -> [f64; 2] {
        self.radii.map(|start| self.position(start, time))
    }

    /// Holds until the outer face overtakes the gas within it, at t = 1/((n + 1) rⁿ).
    pub fn at(&self, radius: f64, time: f64) -> State {
        let [inner, outer] = self.radii_at(time);
        if !(inner..=outer).contains(&radius) {
            return State::default();
        }
        let start = bisect(self.radii[0], self.radii[1], |r| self.position(r, time) - radius);
        let stretch = 1.0 - (self.power + 1.0) * time * start.powf(self.power);
        State {
            density: (start / radius).powf(self.symmetry.dimensions() - 1.0) / stretch,
            velocity: -start.powf(self.power + 1.0),
            pressure: 0.0,
        }
    }
}
