//! Geometry of one quadrilateral.

use std::f64::consts::TAU;

use super::{Geometry, Point};

/// Vertices, anticlockwise.
#[derive(Clone, Copy, Debug)]
pub struct Quad(pub [Point; 4]);

#[inline]
fn between(a: Point, b: Point) -> Point {
    [0.5 * (a[0] + b[0]), 0.5 * (a[1] + b[1])]
}

impl Quad {
    /// The area of the triangle that each vertex makes with its two neighbours.
    #[inline]
    pub fn corner_triangles(&self) -> [f64; 4] {
        let triangle = |last: Point, at: Point, next: Point| {
            0.5 * ((next[0] - at[0]) * (last[1] - at[1]) - (next[1] - at[1]) * (last[0] - at[0]))
        };
        let [a, b, c, d] = self.0;
        [triangle(d, a, b), triangle(a, b, c), triangle(b, c, d), triangle(c, d, a)]
    }

    #[inline]
    pub fn area(&self) -> f64 {
        0.5 * self.corner_triangles().iter().sum::<f64>()
    }

    /// The integral of each vertex's bilinear shape function over the area.
    #[inline]
    fn vertex_areas(&self) -> [f64; 4] {
        let (area, [a, b, c, d]) = (self.area(), self.corner_triangles());
        [(area + a) / 6.0, (area + b) / 6.0, (area + c) / 6.0, (area + d) / 6.0]
    }

    /// The centroid of the area, in rz too.
    pub fn centroid(&self) -> Point {
        let (weights, area) = (self.vertex_areas(), self.area());
        [0, 1].map(|axis| {
            let origin = self.0[0][axis];
            origin + (0..4).map(|k| weights[k] * (self.0[k][axis] - origin)).sum::<f64>() / area
        })
    }

    /// Where a linear field has its mean over the volume.
    pub fn volume_centroid(&self, geometry: Geometry) -> Point {
        if geometry == Geometry::Xy {
            return self.centroid();
        }
        // The midpoints of a triangle's edges integrate a quadratic exactly.
        let [a, b, c, d] = self.0;
        let [_, first, _, second] = self.corner_triangles();
        let samples = [(first, [a, b, c]), (second, [a, c, d])].map(|(area, [p, q, r])| {
            [between(p, q), between(q, r), between(r, p)].map(|at| (area * at[0], at))
        });
        let sum = |value: &dyn Fn(Point) -> f64| {
            samples.as_flattened().iter().map(|&(weight, at)| weight * value(at)).sum::<f64>()
        };
        [0, 1].map(|axis| sum(&|at| at[axis]) / sum(&|_| 1.0))
    }

    /// For the full turn in rz.
    #[inline]
    pub fn volume(&self, geometry: Geometry) -> f64 {
        match geometry {
            Geometry::Xy => self.area(),
            Geometry::Rz => self.area_weighted_volumes().iter().sum(),
        }
    }

    pub fn subzone_volumes(&self, geometry: Geometry) -> [f64; 4] {
        let [a, b, c, d] = self.subzones();
        [a.volume(geometry), b.volume(geometry), c.volume(geometry), d.volume(geometry)]
    }

    /// The four parts that lines from the centre to the edges' midpoints make.
    #[inline]
    pub fn subzones(&self) -> [Self; 4] {
        let [a, b, c, d] = self.0;
        let centre = between(between(a, c), between(b, d));
        let subzone = |last, at, next| Quad([at, between(at, next), centre, between(at, last)]);
        [subzone(d, a, b), subzone(a, b, c), subzone(b, c, d), subzone(c, d, a)]
    }

    /// The split of an rz volume in the control-volume scheme: the integral of each vertex's shape function.
    pub fn lumped_volumes(&self) -> [f64; 4] {
        let (r, t) = (self.0.map(|[x, _]| x), self.corner_triangles());
        let whole = r.iter().sum::<f64>() * t.iter().sum::<f64>();
        let by_edge = |k: usize| (r[k % 4] + r[(k + 1) % 4]) * (t[k % 4] + t[(k + 1) % 4]);
        std::array::from_fn(|k| {
            TAU * (whole + 2.0 * (by_edge(k) + by_edge(k + 3)) + 4.0 * r[k] * t[k]) / 72.0
        })
    }

    /// The split of an rz volume in the area-weighted scheme: nothing goes to a vertex on the axis.
    #[inline]
    pub fn area_weighted_volumes(&self) -> [f64; 4] {
        let areas = self.vertex_areas();
        let volume = |k: usize| TAU * self.0[k][0] * areas[k];
        [volume(0), volume(1), volume(2), volume(3)]
    }
}
