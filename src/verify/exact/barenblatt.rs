//! A heat wave from an instant point source (Zel'dovich and Kompaneets 1950; Barenblatt 1952).

use super::{Symmetry, integrate};

/// Solves ∂T/∂t = ∇·(`diffusivity` Tⁿ ∇T) in cold material, for n > 0.
#[derive(Clone, Copy, Debug)]
pub struct Barenblatt {
    dimensions: f64,
    diffusivity: f64,
    exponent: f64,
    /// The front's radius at unit time.
    reach: f64,
}

impl Barenblatt {
    /// `heat` is the integral of T over the whole sphere, a unit length of cylinder, or a unit area
    /// on one side of a plane.
    pub fn new(symmetry: Symmetry, diffusivity: f64, exponent: f64, heat: f64) -> Self {
        let dimensions = symmetry.dimensions();
        let unit = Self { dimensions, diffusivity, exponent, reach: 1.0 };
        // The sine takes the infinite slope out of the front.
        let unit_heat = integrate(0.0, std::f64::consts::FRAC_PI_2, |angle| {
            let radius = angle.sin();
            symmetry.surface() * radius.powf(dimensions - 1.0) * unit.at(radius, 1.0) * angle.cos()
        });
        Self { reach: (heat / unit_heat).powf(exponent * unit.growth()), ..unit }
    }

    /// The power of time in the front's radius.
    fn growth(&self) -> f64 {
        1.0 / (self.dimensions * self.exponent + 2.0)
    }

    pub fn front(&self, time: f64) -> f64 {
        self.reach * time.powf(self.growth())
    }

    /// The temperature.
    pub fn at(&self, radius: f64, time: f64) -> f64 {
        let depth = (self.front(time).powi(2) - radius * radius).max(0.0);
        (0.5 * self.exponent * self.growth() * depth / (self.diffusivity * time))
            .powf(1.0 / self.exponent)
    }
}
