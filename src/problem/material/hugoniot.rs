//! The states that one shock reaches.

use super::Material;
use crate::problem::numerics::root;

/// Matter behind a shock that runs into matter at rest.
#[derive(Clone, Copy, Debug)]
pub struct Shocked {
    pub shock_speed: f64,
    pub density: f64,
    pub energy: f64,
    pub pressure: f64,
}

impl Material {
    /// Solves the Rankine-Hugoniot conditions for a piston at `particle_speed`, which is positive.
    /// In an impact of a material on itself, that is half the closing speed.
    pub fn hugoniot(&self, density: f64, energy: f64, particle_speed: f64) -> Shocked {
        let ahead = self.state(density, energy).pressure;
        let behind = |strain: f64| {
            let energy = energy + 0.5 * particle_speed * particle_speed + ahead * strain / density;
            let density = density / (1.0 - strain);
            Shocked {
                shock_speed: particle_speed / strain,
                density,
                energy,
                pressure: self.state(density, energy).pressure,
            }
        };
        let imbalance = |strain: f64| {
            (behind(strain).pressure - ahead) * strain - density * particle_speed * particle_speed
        };
        behind(root(imbalance, 0.0, 1.0 - 1e-12))
    }
}
