//! The steady Taylor-Green vortex in the unit square, at unit density.

use std::f64::consts::PI;

use crate::problem::mesh::Point;

pub fn velocity([x, y]: Point) -> Point {
    [(PI * x).sin() * (PI * y).cos(), -(PI * x).cos() * (PI * y).sin()]
}

pub fn pressure([x, y]: Point) -> f64 {
    1.0 + 0.25 * ((2.0 * PI * x).cos() + (2.0 * PI * y).cos())
}
