//! A laser beam that runs along an axis and is absorbed at the critical surface.

mod profile;
mod pulse;
mod spot;

pub use profile::Profile;
pub use pulse::Pulse;
pub use spot::Spot;

use crate::constants::{ATOMIC_MASS_UNIT, CLASSICAL_ELECTRON_RADIUS};
use crate::problem::mesh::Point;

/// In CGS. In xy, energy and power are for 1 cm of depth.
#[derive(Clone, Debug)]
pub struct Laser {
    /// The way that the light travels: a unit vector along x or y.
    pub direction: Point,
    pub wavelength: f64,
    /// The share of the light that stays in the cell that stops it.
    pub absorption: f64,
    /// The floor on the ionisation in the critical density: cold vapour has next to none.
    pub least_ionization: f64,
    pub spot: Spot,
    pub pulse: Pulse,
}

impl Laser {
    /// The axis across the beam.
    pub fn across(&self) -> usize {
        usize::from(self.direction[0] != 0.0)
    }

    /// The density at which the plasma frequency is that of the light, at one free electron for each atom.
    pub fn critical_density(&self, atomic_mass: f64) -> f64 {
        let electrons =
            std::f64::consts::PI / (CLASSICAL_ELECTRON_RADIUS * self.wavelength.powi(2));
        electrons * atomic_mass * ATOMIC_MASS_UNIT
    }

    pub fn peak_intensity(&self) -> f64 {
        self.pulse.peak().power / self.spot.area
    }

    /// The speed of the flow that the absorbed light could drive in matter of this density.
    pub fn driven_speed(&self, density: f64) -> f64 {
        (self.absorption * self.peak_intensity() / density).cbrt()
    }
}
