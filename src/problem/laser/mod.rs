//! A laser beam, and how matter absorbs it.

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
    /// Into the side that the light comes from: a unit vector along x or y.
    pub direction: Point,
    pub model: Model,
    pub wavelength: f64,
    /// The floor on the ionisation in the critical density: cold vapour has next to none.
    pub least_ionization: f64,
    pub spot: Spot,
    pub pulse: Pulse,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Model {
    /// Straight rays leave this share of their light in the cell that stops them.
    CriticalSurface { absorption: f64 },
    /// Rays that bend, and fade by inverse bremsstrahlung. `angle` is in radians from `direction`, towards +x or +y.
    /// A beam that `is_even` lights the whole side, wherever that goes.
    Rays { angle: f64, is_even: bool },
}

/// A point of a ray that frames hold.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RayPoint {
    pub ray: usize,
    pub at: Point,
    /// The share of the ray's that is left.
    pub power: f64,
}

/// The way that light travels at an `angle` from a `direction`, and the axis across it.
pub fn beam_axes(direction: Point, angle: f64) -> [Point; 2] {
    let ((sin, cos), sideways) = (angle.sin_cos(), [direction[1].abs(), direction[0].abs()]);
    [[cos, sin], [-sin, cos]].map(|[a, b]| [0, 1].map(|k| a * direction[k] + b * sideways[k]))
}

impl Laser {
    /// See [`beam_axes`].
    pub fn axes(&self) -> [Point; 2] {
        match self.model {
            Model::Rays { angle, .. } => beam_axes(self.direction, angle),
            Model::CriticalSurface { .. } => beam_axes(self.direction, 0.0),
        }
    }

    /// The most of the light that matter may absorb.
    pub fn absorption(&self) -> f64 {
        match self.model {
            Model::CriticalSurface { absorption } => absorption,
            Model::Rays { .. } => 1.0,
        }
    }

    /// The axis along the side that the light comes from.
    pub fn across(&self) -> usize {
        usize::from(self.direction[0] != 0.0)
    }

    /// In each cm³, where the plasma frequency is that of the light.
    pub fn critical_electrons(&self) -> f64 {
        std::f64::consts::PI / (CLASSICAL_ELECTRON_RADIUS * self.wavelength.powi(2))
    }

    /// At one free electron for each atom.
    pub fn critical_density(&self, atomic_mass: f64) -> f64 {
        self.critical_electrons() * atomic_mass * ATOMIC_MASS_UNIT
    }

    pub fn peak_intensity(&self) -> f64 {
        self.pulse.peak().power / self.spot.area
    }

    /// The speed of the flow that the absorbed light could drive in matter of this density.
    pub fn driven_speed(&self, density: f64) -> f64 {
        (self.absorption() * self.peak_intensity() / density).cbrt()
    }
}
