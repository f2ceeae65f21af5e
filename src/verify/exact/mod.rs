//! Exact solutions for an ideal gas and for nonlinear conduction, in any consistent units.

mod barenblatt;
mod kidder;
mod noh;
mod piston;
mod riemann;
mod sedov;
mod shell;
pub mod taylor_green;

use std::f64::consts::PI;

pub use barenblatt::Barenblatt;
pub use kidder::Kidder;
pub use noh::Noh;
pub use piston::Piston;
pub use riemann::{Gas, Riemann};
pub use sedov::Sedov;
pub use shell::Shell;

/// The state at one point of a one-dimensional flow.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct State {
    pub density: f64,
    pub velocity: f64,
    pub pressure: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Symmetry {
    Planar,
    Cylindrical,
    Spherical,
}

impl Symmetry {
    pub fn dimensions(self) -> f64 {
        match self {
            Self::Planar => 1.0,
            Self::Cylindrical => 2.0,
            Self::Spherical => 3.0,
        }
    }

    /// The area of the surface at unit radius. Only one side of a plane counts.
    pub fn surface(self) -> f64 {
        match self {
            Self::Planar => 1.0,
            Self::Cylindrical => 2.0 * PI,
            Self::Spherical => 4.0 * PI,
        }
    }
}

/// Where a rising function crosses zero between `low` and `high`.
fn bisect(mut low: f64, mut high: f64, rising: impl Fn(f64) -> f64) -> f64 {
    for _ in 0..200 {
        let middle = 0.5 * (low + high);
        if middle <= low || middle >= high {
            break;
        }
        *(if rising(middle) < 0.0 { &mut low } else { &mut high }) = middle;
    }
    0.5 * (low + high)
}

/// By the midpoint rule.
fn integrate(low: f64, high: f64, function: impl Fn(f64) -> f64) -> f64 {
    const STEPS: u32 = 20_000;
    let step = (high - low) / f64::from(STEPS);
    step * (0..STEPS).map(|k| function(low + (f64::from(k) + 0.5) * step)).sum::<f64>()
}

#[cfg(test)]
mod tests;
