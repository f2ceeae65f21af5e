//! The isentropic compression of a shell that keeps its shape (Kidder 1976).

use super::{State, Symmetry};

/// The flow exists for γ = 1 + 2/dimensions. Pairs are for the inner and the outer face at time zero.
#[derive(Clone, Copy, Debug)]
pub struct Kidder {
    pub symmetry: Symmetry,
    pub radii: [f64; 2],
    pub pressures: [f64; 2],
    pub outer_density: f64,
}

impl Kidder {
    fn gamma(&self) -> f64 {
        1.0 + 2.0 / self.symmetry.dimensions()
    }

    /// The enthalpy at time zero, which is linear in r², at the two faces.
    fn enthalpies(&self) -> [f64; 2] {
        let power = self.gamma() / (self.gamma() - 1.0);
        let [inner, outer] = self.pressures;
        let at_outer = power * outer / self.outer_density;
        [at_outer * (inner / outer).powf(1.0 / power), at_outer]
    }

    /// When the shell reaches the centre.
    pub fn focus_time(&self) -> f64 {
        let ([inner, outer], [low, high]) = (self.radii, self.enthalpies());
        (0.5 * (outer * outer - inner * inner) / (high - low)).sqrt()
    }

    pub fn at(&self, radius: f64, time: f64) -> State {
        let (gamma, focus) = (self.gamma(), self.focus_time());
        let scale = (1.0 - (time / focus).powi(2)).sqrt();
        let fall = 0.5 * (self.radii[1].powi(2) - (radius / scale).powi(2)) / (focus * focus);
        let enthalpy_ratio = (1.0 - fall / self.enthalpies()[1]).max(0.0) / (scale * scale);
        let compression = enthalpy_ratio.powf(1.0 / (gamma - 1.0));
        State {
            density: self.outer_density * compression,
            velocity: -radius * time / (focus * scale).powi(2),
            pressure: self.pressures[1] * compression.powf(gamma),
        }
    }
}
