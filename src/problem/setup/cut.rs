//! The exact part of a cell that each of several overlapping shapes leaves in view.
//!
//! The cell is cut into upright strips at every x where two outlines meet or one ends. Within a
//! strip the outlines do not cross, so the band between two neighbours belongs to one shape, and
//! its area and moments are those of a trapezium and of elliptic segments.

use super::polygon::{Edge, height, rightwards};
use super::roots::roots_and_turns;
use super::shape::{Outline, Shape, distance, nearest_along, squeezed};
use crate::problem::mesh::{Point, Quad};

/// An area, and its first moments about the cell's first vertex.
type Moments = [f64; 3];

#[derive(Clone, Copy)]
enum Curve {
    /// From left to right.
    Line(Edge),
    Arc(Arc),
}

/// The upper (side 1) or the lower (side -1) half of a circle that is stretched along y by `aspect`.
#[derive(Clone, Copy)]
struct Arc {
    center: Point,
    radius: f64,
    aspect: f64,
    side: f64,
}

impl Arc {
    fn meetings_with_line(self, line: Edge) -> Vec<f64> {
        let [a, b, center] = [line[0], line[1], self.center].map(|at| squeezed(at, self.aspect));
        let along = nearest_along([a, b], center);
        let foot = [0, 1].map(|axis| a[axis] + along * (b[axis] - a[axis]));
        let reach = leg(self.radius, distance(foot, center)) * (b[0] - a[0]) / distance(a, b);
        vec![foot[0] - reach, foot[0], foot[0] + reach]
    }

    fn meetings(self, other: Self) -> Vec<f64> {
        let (radius, [a, b]) =
            (self.radius, [self, other].map(|arc| squeezed(arc.center, other.aspect)));
        if self.aspect == other.aspect {
            let apart = distance(a, b);
            let along = 0.5 * (apart + (radius - other.radius) * (radius + other.radius) / apart);
            let foot = a[0] + along * (b[0] - a[0]) / apart;
            let reach = leg(radius, along) * (b[1] - a[1]) / apart;
            return vec![foot - reach, foot, foot + reach];
        }
        // Where the other is a circle about the origin, this arc is (x + 2 r t / w, y + h (1 − t²) / w), with
        // w = 1 + t² and t from −1 to 1. They meet where (w x + 2 r t)² + (w y + h (1 − t²))² = (w R)².
        let ([x, y], h) =
            ([a[0] - b[0], a[1] - b[1]], self.side * radius * self.aspect / other.aspect);
        let square =
            |[a, b, c]: [f64; 3]| [a * a, 2.0 * a * b, b * b + 2.0 * a * c, 2.0 * b * c, c * c];
        let [across, along, limit] =
            [[x, 2.0 * radius, x], [y + h, 0.0, y - h], [other.radius, 0.0, other.radius]]
                .map(square);
        let quartic = [0, 1, 2, 3, 4].map(|power| across[power] + along[power] - limit[power]);
        roots_and_turns(&quartic).iter().map(|t| a[0] + 2.0 * radius * t / (1.0 + t * t)).collect()
    }
}

impl Curve {
    fn span(&self) -> [f64; 2] {
        match *self {
            Self::Line([a, b]) => [a[0], b[0]],
            Self::Arc(Arc { center, radius, .. }) => [center[0] - radius, center[0] + radius],
        }
    }

    fn height(&self, x: f64) -> f64 {
        match *self {
            Self::Line(edge) => height(edge, x),
            Self::Arc(Arc { center, radius, aspect, side }) => {
                center[1] + side * aspect * leg(radius, x - center[0])
            }
        }
    }

    /// Of what lies between the curve and y = 0, from `left` to `right`.
    fn moments_below(&self, left: f64, right: f64) -> Moments {
        let (a, b, width) = (self.height(left), self.height(right), right - left);
        let trapezium = [
            width * (a + b) / 2.0,
            width * (left * (2.0 * a + b) + right * (a + 2.0 * b)) / 6.0,
            width * (a * a + a * b + b * b) / 6.0,
        ];
        let Self::Arc(Arc { center, radius, aspect, side }) = *self else { return trapezium };
        let chord = width.hypot((b - a) / aspect);
        let area =
            aspect * 0.5 * radius * radius * excess_over_sine(2.0 * (0.5 * chord / radius).asin());
        // About the centre, a circular segment's moment is chord³/12, along the chord's outward normal.
        let lever = side * chord * chord / 12.0;
        let segment = [
            area,
            area * center[0] + lever * (a - b),
            area * center[1] + lever * width * aspect * aspect,
        ];
        [0, 1, 2].map(|k| trapezium[k] + side * segment[k])
    }

    /// Values of x that include those where the two curves cross or touch.
    fn meetings(&self, other: &Self) -> Vec<f64> {
        match (*self, *other) {
            (Self::Line([a, b]), Self::Line([c, d])) => {
                let across =
                    |p: Point| (p[0] - c[0]) * (d[1] - c[1]) - (p[1] - c[1]) * (d[0] - c[0]);
                vec![a[0] + (b[0] - a[0]) * across(a) / (across(a) - across(b))]
            }
            (Self::Line(line), Self::Arc(arc)) | (Self::Arc(arc), Self::Line(line)) => {
                arc.meetings_with_line(line)
            }
            (Self::Arc(first), Self::Arc(second)) => first.meetings(second),
        }
    }
}

/// The other leg of a right triangle; 0 if there is none.
fn leg(hypotenuse: f64, known: f64) -> f64 {
    ((hypotenuse - known) * (hypotenuse + known)).max(0.0).sqrt()
}

/// angle - sin(angle), without cancellation.
fn excess_over_sine(angle: f64) -> f64 {
    if angle > 0.1 {
        return angle - angle.sin();
    }
    let square = angle * angle;
    let tail =
        [110.0, 72.0, 42.0, 20.0].iter().fold(1.0, |tail, divisor| 1.0 - square / divisor * tail);
    angle * square / 6.0 * tail
}

/// The area and the centroid of what is seen of each shape in the cell. The first is on top.
pub fn visible_parts(cell: &Outline, shapes: &[Shape]) -> Vec<(f64, Point)> {
    // Local coordinates keep the digits of a small cell far from the origin.
    let origin = cell.quad.0[0];
    let local = |point: Point| [point[0] - origin[0], point[1] - origin[1]];
    let cell = Outline::new(Quad(cell.quad.0.map(local)));
    let to_local = |shape: &Shape| match *shape {
        Shape::Box(sides) => Shape::Box([0, 1].map(|axis| sides[axis].map(|at| at - origin[axis]))),
        Shape::Ellipse { center, radius, aspect } => {
            Shape::Ellipse { center: local(center), radius, aspect }
        }
        Shape::Polygon(ref polygon) => Shape::Polygon(polygon.moved(local)),
    };
    let shapes: Vec<Shape> = shapes.iter().map(to_local).collect();
    let (curves, cuts) = curves_and_cuts(&cell, &shapes);

    let mut parts = vec![[0.0; 3]; shapes.len()];
    for strip in cuts.windows(2) {
        let (left, right, middle) = (strip[0], strip[1], strip[0].midpoint(strip[1]));
        let present = |curve: &&Curve| curve.span()[0] <= left && right <= curve.span()[1];
        let mut stack: Vec<(f64, &Curve)> =
            curves.iter().filter(present).map(|curve| (curve.height(middle), curve)).collect();
        stack.sort_by(|a, b| a.0.total_cmp(&b.0));
        for band in stack.windows(2).filter(|band| band[0].0 < band[1].0) {
            let inside = [middle, band[0].0.midpoint(band[1].0)];
            let owner = shapes.iter().position(|shape| shape.contains(inside));
            if let Some(owner) = owner.filter(|_| cell.contains(inside)) {
                let [lower, upper] = [0, 1].map(|k| band[k].1.moments_below(left, right));
                parts[owner] = [0, 1, 2].map(|k| parts[owner][k] + upper[k] - lower[k]);
            }
        }
    }
    let part = |[area, x, y]: Moments| (area, [origin[0] + x / area, origin[1] + y / area]);
    parts.into_iter().map(part).collect()
}

/// Every outline that is not upright, and the rising edges of the strips.
fn curves_and_cuts(cell: &Outline, shapes: &[Shape]) -> (Vec<Curve>, Vec<f64>) {
    let [[left, right], [bottom, top]] = cell.extent;
    let mut curves = cell.edges().map(rightwards).map(Curve::Line).to_vec();
    let mut cuts = Vec::new();
    for shape in shapes {
        match *shape {
            Shape::Box([x, y]) => {
                cuts.extend(x);
                let levels = y.into_iter().filter(|&y| bottom < y && y < top);
                curves.extend(levels.map(|y| Curve::Line([[left, y], [right, y]])));
            }
            Shape::Ellipse { center, radius, aspect } => {
                // No arc in a strip is then more than a quarter turn.
                cuts.push(center[0]);
                curves.extend(
                    [1.0, -1.0].map(|side| Curve::Arc(Arc { center, radius, aspect, side })),
                );
            }
            Shape::Polygon(ref polygon) => {
                let is_near = |[a, b]: &Edge| {
                    (0..2).all(|k| {
                        a[k].max(b[k]) >= cell.extent[k][0] && a[k].min(b[k]) <= cell.extent[k][1]
                    })
                };
                for edge in polygon.edges().filter(is_near) {
                    cuts.push(edge[0][0]);
                    curves.push(Curve::Line(rightwards(edge)));
                }
            }
        }
    }
    curves.retain(|curve| curve.span()[0] < curve.span()[1]);
    for (index, curve) in curves.iter().enumerate() {
        cuts.extend(curve.span());
        cuts.extend(curves[..index].iter().flat_map(|other| curve.meetings(other)));
    }
    // This also drops the NaN of curves that are parallel or concentric.
    cuts.retain(|x| (left..=right).contains(x));
    cuts.sort_by(f64::total_cmp);
    cuts.dedup();
    (curves, cuts)
}
