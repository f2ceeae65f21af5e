//! The shapes of regions, and how one lies on a cell.

use super::polygon::{Polygon, encloses, enters};
use crate::problem::mesh::{Point, Quad, extent};

#[derive(Clone, Debug, PartialEq)]
pub enum Shape {
    /// An interval in each coordinate, which may be infinite.
    Box([[f64; 2]; 2]),
    /// A circle that is stretched along y by `aspect`.
    Ellipse {
        center: Point,
        radius: f64,
        aspect: f64,
    },
    Polygon(Polygon),
}

pub enum Overlap {
    None,
    Whole,
    /// The shape, with any edge that misses a vertex only by round-off moved onto it.
    Part(Shape),
}

/// A cell, with what every test against a shape needs.
pub struct Outline {
    pub quad: Quad,
    pub extent: [[f64; 2]; 2],
    /// A distance that counts as none, so that an edge on a mesh line leaves no sliver.
    round_off: f64,
}

impl Outline {
    pub fn new(quad: Quad) -> Self {
        let extent = extent(&quad.0);
        let [[left, right], [bottom, top]] = extent;
        let reach = left.abs().max(right.abs()).max(bottom.abs()).max(top.abs());
        let round_off = 1e-9 * (right - left).min(top - bottom) + 8.0 * f64::EPSILON * reach;
        Self { quad, extent, round_off }
    }

    pub fn edges(&self) -> [[Point; 2]; 4] {
        std::array::from_fn(|k| [self.quad.0[k], self.quad.0[(k + 1) % 4]])
    }

    /// This holds for cells that are not convex.
    pub fn contains(&self, point: Point) -> bool {
        encloses(self.edges(), point)
    }

    fn distance(&self, point: Point) -> f64 {
        let to_edge = |[a, b]: [Point; 2]| {
            let along = nearest_along([a, b], point).clamp(0.0, 1.0);
            distance([0, 1].map(|axis| a[axis] + along * (b[axis] - a[axis])), point)
        };
        let nearest = self.edges().map(to_edge).into_iter().fold(f64::INFINITY, f64::min);
        if self.contains(point) { 0.0 } else { nearest }
    }
}

pub fn distance(a: Point, b: Point) -> f64 {
    let (dx, dy) = (a[0] - b[0], a[1] - b[1]);
    (dx * dx + dy * dy).sqrt()
}

/// A point in the plane in which an ellipse of this aspect is a circle.
pub fn squeezed([x, y]: Point, aspect: f64) -> Point {
    [x, y / aspect]
}

/// Where the line from a (0) to b (1) comes nearest to a point.
pub fn nearest_along([a, b]: [Point; 2], point: Point) -> f64 {
    let (dx, dy) = (b[0] - a[0], b[1] - a[1]);
    let projection = (point[0] - a[0]) * dx + (point[1] - a[1]) * dy;
    if a == b { 0.0 } else { projection / (dx * dx + dy * dy) }
}

impl Shape {
    pub const EVERYWHERE: Self = Self::Box([[f64::NEG_INFINITY, f64::INFINITY]; 2]);

    pub fn contains(&self, point: Point) -> bool {
        match *self {
            Self::Box(sides) => (0..2).all(|k| (sides[k][0]..=sides[k][1]).contains(&point[k])),
            Self::Ellipse { center, radius, aspect } => {
                distance(squeezed(point, aspect), squeezed(center, aspect)) <= radius
            }
            Self::Polygon(ref polygon) => encloses(polygon.edges(), point),
        }
    }

    pub fn area(&self) -> f64 {
        match *self {
            Self::Box([x, y]) => (x[1] - x[0]) * (y[1] - y[0]),
            Self::Ellipse { radius, aspect, .. } => std::f64::consts::PI * radius * radius * aspect,
            Self::Polygon(ref polygon) => polygon.area(),
        }
    }

    /// The box around it.
    pub fn extent(&self) -> [[f64; 2]; 2] {
        match *self {
            Self::Box(sides) => sides,
            Self::Ellipse { center: [x, y], radius, aspect } => {
                [[x - radius, x + radius], [y - aspect * radius, y + aspect * radius]]
            }
            Self::Polygon(ref polygon) => polygon.extent,
        }
    }

    /// Whether the box around the shape misses this one.
    pub fn misses(&self, extent: [[f64; 2]; 2]) -> bool {
        let sides = self.extent();
        (0..2).any(|axis| sides[axis][1] <= extent[axis][0] || sides[axis][0] >= extent[axis][1])
    }

    /// With `chords`, an ellipse through two vertices of an edge is taken to follow that edge.
    pub fn overlap(&self, cell: &Outline, chords: bool) -> Overlap {
        if self.misses(cell.extent) {
            return Overlap::None;
        }
        let vertices = cell.quad.0;
        match *self {
            Self::Box(sides) => {
                let snapped = Self::Box([0, 1].map(|axis| {
                    let round_off = cell.round_off.min(1e-3 * (sides[axis][1] - sides[axis][0]));
                    sides[axis].map(|side| {
                        let near = vertices.iter().map(|vertex| vertex[axis]);
                        let near = near.filter(|at| (at - side).abs() <= round_off);
                        near.reduce(f64::max).unwrap_or(side)
                    })
                }));
                let grown = Self::Box(
                    sides.map(|[low, high]| [low - cell.round_off, high + cell.round_off]),
                );
                let shrunk =
                    cell.extent.map(|[low, high]| [low + cell.round_off, high - cell.round_off]);
                let is_thin = sides.iter().any(|[low, high]| high - low < 1e3 * cell.round_off);
                if vertices.iter().all(|&vertex| grown.contains(vertex)) {
                    Overlap::Whole
                } else if self.misses(shrunk) && !is_thin {
                    Overlap::None
                } else {
                    Overlap::Part(snapped)
                }
            }
            Self::Ellipse { center, radius, aspect } => {
                let vertices = vertices.map(|vertex| squeezed(vertex, aspect));
                let (cell, center) = (Outline::new(Quad(vertices)), squeezed(center, aspect));
                let round_off = (cell.round_off + 8.0 * f64::EPSILON * radius).min(1e-3 * radius);
                let heights = vertices.map(|vertex| distance(vertex, center) - radius);
                let on_circle = heights.iter().filter(|height| height.abs() <= round_off).count();
                let outside = heights.iter().filter(|&&height| height > round_off).count();
                if outside == 0 {
                    Overlap::Whole
                } else if (chords && on_circle == 2 && outside == 2)
                    || cell.distance(center) >= radius - round_off
                {
                    Overlap::None
                } else {
                    Overlap::Part(self.clone())
                }
            }
            Self::Polygon(ref polygon) => {
                let [width, height] = polygon.extent.map(|[low, high]| high - low);
                let round_off = cell.round_off.min(1e-3 * polygon.area() / width.max(height));
                let shrunk = cell.extent.map(|[low, high]| [low + round_off, high - round_off]);
                if polygon.edges().any(|edge| enters(edge, shrunk)) {
                    Overlap::Part(self.clone())
                } else if self.contains(shrunk.map(|[low, high]| low.midpoint(high))) {
                    Overlap::Whole
                } else {
                    Overlap::None
                }
            }
        }
    }
}
