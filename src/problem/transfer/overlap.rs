//! Which cells a polygon meets, and exact integrals over what they share.

use std::f64::consts::TAU;
use std::ops::Range;

use crate::problem::mesh::{Geometry, Mesh, Point, Quad, clip};

/// Weights and barycentric coordinates (a, a, 1 − 2a) that are exact to degree four (Dunavant 1985).
const RULE: [(f64, f64); 2] = [
    (0.223_381_589_678_011_47, 0.445_948_490_915_964_9),
    (0.109_951_743_655_321_87, 0.091_576_213_509_770_74),
];

fn cross(origin: Point, a: Point, b: Point) -> f64 {
    (a[0] - origin[0]) * (b[1] - origin[1]) - (a[1] - origin[1]) * (b[0] - origin[0])
}

/// Points with volumes that integrate a quartic over a polygon exactly; in rz, a cubic.
pub fn quadrature(polygon: &[Point], geometry: Geometry) -> impl Iterator<Item = (Point, f64)> {
    (2..polygon.len()).flat_map(move |k| {
        let corners = [polygon[0], polygon[k - 1], polygon[k]];
        let area = 0.5 * cross(corners[0], corners[1], corners[2]);
        (0..6).map(move |n| {
            let (weight, share) = RULE[n / 3];
            let [near, a, b] = [n, n + 1, n + 2].map(|n| corners[n % 3]);
            let at = [0, 1].map(|i| near[i] + share * ((a[i] - near[i]) + (b[i] - near[i])));
            (at, weight * area * if geometry == Geometry::Rz { TAU * at[0] } else { 1.0 })
        })
    })
}

/// The parts of a polygon that lie in a cell: two if the cell is not convex.
pub fn intersect(polygon: &[Point], cell: &Quad) -> Vec<Vec<Point>> {
    let within = |convex: &[Point]| {
        let edges = convex.iter().zip(convex.iter().cycle().skip(1));
        edges.fold(polygon.to_vec(), |part, (&from, &to)| clip(&part, |at| cross(from, to, at)))
    };
    // Nodes that differ by rounding, as at a polar origin, make an edge with no direction.
    let vertex = |k: usize| cell.0[k % 4];
    let length =
        |k: usize| (vertex(k + 1)[0] - vertex(k)[0]).hypot(vertex(k + 1)[1] - vertex(k)[1]);
    let perimeter: f64 = (0..4).map(length).sum();
    if let Some(k) = (0..4).find(|&k| length(k) <= 1e-13 * perimeter) {
        return vec![within(&[k + 1, k + 2, k + 3].map(vertex))];
    }
    match cell.corner_triangles().iter().position(|&area| area < 0.0) {
        None => vec![within(&cell.0)],
        Some(k) => {
            vec![within(&[k, k + 1, k + 2].map(vertex)), within(&[k, k + 2, k + 3].map(vertex))]
        }
    }
}

#[derive(Clone, Copy, Debug)]
struct Bounds {
    low: Point,
    high: Point,
}

impl Bounds {
    fn of(points: &[Point]) -> Self {
        let along = |axis: usize| points.iter().map(move |point| point[axis]);
        Self {
            low: [0, 1].map(|axis| along(axis).fold(f64::INFINITY, f64::min)),
            high: [0, 1].map(|axis| along(axis).fold(f64::NEG_INFINITY, f64::max)),
        }
    }

    fn overlaps(&self, other: &Self) -> bool {
        (0..2).all(|axis| self.low[axis] < other.high[axis] && other.low[axis] < self.high[axis])
    }
}

/// Boxes about ever smaller blocks of cells. Unlike uniform bins, it suits any grading.
#[derive(Debug)]
pub struct Tree {
    bounds: Bounds,
    inside: Inside,
}

#[derive(Debug)]
enum Inside {
    Cell(usize),
    Halves(Box<[Tree; 2]>),
}

impl Tree {
    pub fn new(mesh: &Mesh) -> Self {
        Self::of_block(mesh, mesh.cells.map(|count| 0..count))
    }

    fn of_block(mesh: &Mesh, block: [Range<usize>; 2]) -> Self {
        let longer = usize::from(block[1].len() > block[0].len());
        let Range { start, end } = block[longer];
        if end - start == 1 {
            let cell = block[1].start * mesh.cells[0] + block[0].start;
            return Self { bounds: Bounds::of(&mesh.quad(cell).0), inside: Inside::Cell(cell) };
        }
        let middle = start.midpoint(end);
        let halves = [start..middle, middle..end].map(|range| {
            let mut half = block.clone();
            half[longer] = range;
            Self::of_block(mesh, half)
        });
        let [a, b] = [halves[0].bounds, halves[1].bounds];
        let bounds = Bounds::of(&[a.low, a.high, b.low, b.high]);
        Self { bounds, inside: Inside::Halves(Box::new(halves)) }
    }

    /// Every cell that the polygon overlaps, and a few that it does not.
    pub fn cells_near(&self, polygon: &[Point]) -> Vec<usize> {
        let (bounds, mut cells, mut pending) = (Bounds::of(polygon), Vec::new(), vec![self]);
        while let Some(tree) = pending.pop() {
            match &tree.inside {
                _ if !tree.bounds.overlaps(&bounds) => {}
                Inside::Cell(cell) => cells.push(*cell),
                Inside::Halves(halves) => pending.extend(halves.iter()),
            }
        }
        cells
    }
}
