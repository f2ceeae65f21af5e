//! Cutting a polygon with a line, and measuring what is left.

use std::f64::consts::TAU;

use super::{Geometry, Point};

/// The part of a polygon where a linear function is not negative (Sutherland and Hodgman 1974).
/// Separate parts of a non-convex polygon come back joined by strips of no area.
pub fn clip(polygon: &[Point], height: impl Fn(Point) -> f64) -> Vec<Point> {
    let mut kept = Vec::with_capacity(polygon.len() + 2);
    for (&from, &to) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
        let (start, end) = (height(from), height(to));
        if start >= 0.0 {
            kept.push(from);
        }
        if (start > 0.0 && end < 0.0) || (start < 0.0 && end > 0.0) {
            let share = start / (start - end);
            kept.push([0, 1].map(|axis| from[axis] + share * (to[axis] - from[axis])));
        }
    }
    kept
}

/// Of a polygon that runs anticlockwise; in rz for the full turn.
pub fn polygon_volume(polygon: &[Point], geometry: Geometry) -> f64 {
    let triangle = |k: usize| {
        let [a, b, c] = [polygon[0], polygon[k - 1], polygon[k]];
        let area = 0.5 * ((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]));
        area * if geometry == Geometry::Rz { TAU * (a[0] + b[0] + c[0]) / 3.0 } else { 1.0 }
    };
    (2..polygon.len()).map(triangle).sum()
}
