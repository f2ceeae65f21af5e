//! The plane that an impact's depths and heights are measured from.

use super::mesh::Point;

/// The target's original surface.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Face {
    /// Where the line of the impact meets it.
    pub centre: Point,
    /// A unit vector along an axis.
    pub inward: Point,
}

impl Face {
    /// The depth of a point, and its distance from the line of the impact.
    pub fn locate(&self, at: Point) -> [f64; 2] {
        let ([x, y], [nx, ny]) = ([0, 1].map(|k| at[k] - self.centre[k]), self.inward);
        [x * nx + y * ny, (x * ny - y * nx).abs()]
    }

    /// The point at a depth, and a distance to one side of the line of the impact.
    pub fn point(&self, depth: f64, aside: f64) -> Point {
        let ([x, y], [nx, ny]) = (self.centre, self.inward);
        [x + depth * nx - aside * ny, y + depth * ny + aside * nx]
    }
}
