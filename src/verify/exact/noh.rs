//! Cold gas that falls on a plane, an axis or a point (Noh 1987).

use super::{State, Symmetry};

#[derive(Clone, Copy, Debug)]
pub struct Noh {
    pub symmetry: Symmetry,
    pub gamma: f64,
    pub density: f64,
    /// Inwards.
    pub speed: f64,
}

impl Noh {
    pub fn at(&self, radius: f64, time: f64) -> State {
        let Self { gamma, speed, .. } = *self;
        let dimensions = self.symmetry.dimensions();
        if radius < 0.5 * (gamma - 1.0) * speed * time {
            let density = self.density * ((gamma + 1.0) / (gamma - 1.0)).powf(dimensions);
            State {
                density,
                velocity: 0.0,
                pressure: 0.5 * (gamma - 1.0) * density * speed * speed,
            }
        } else {
            let density = self.density * (1.0 + speed * time / radius).powf(dimensions - 1.0);
            State { density, velocity: -speed, pressure: 0.0 }
        }
    }
}
