//! Samples a mesh on a regular grid, for pictures and for measuring craters.

use std::ops::Range;

use crate::mesh::{Mesh, Point};

/// A rectangle along the axes, in cm.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Window {
    pub low: Point,
    pub high: Point,
}

impl Window {
    /// None if there are no points.
    pub fn around(points: impl IntoIterator<Item = Point>) -> Option<Self> {
        points.into_iter().map(|at| Self { low: at, high: at }).reduce(Self::union)
    }

    pub fn union(self, other: Self) -> Self {
        Self {
            low: [0, 1].map(|axis| self.low[axis].min(other.low[axis])),
            high: [0, 1].map(|axis| self.high[axis].max(other.high[axis])),
        }
    }

    /// None if they share no area.
    pub fn overlap(self, other: Self) -> Option<Self> {
        let shared = Self {
            low: [0, 1].map(|axis| self.low[axis].max(other.low[axis])),
            high: [0, 1].map(|axis| self.high[axis].min(other.high[axis])),
        };
        shared.size().iter().all(|&length| length > 0.0).then_some(shared)
    }

    pub fn grown(self, margin: Point) -> Self {
        Self {
            low: [0, 1].map(|axis| self.low[axis] - margin[axis]),
            high: [0, 1].map(|axis| self.high[axis] + margin[axis]),
        }
    }

    pub fn size(self) -> Point {
        [0, 1].map(|axis| self.high[axis] - self.low[axis])
    }
}

/// Samples at the centres of equal parts of a window, numbered with y slowest and rising.
#[derive(Clone, Copy, Debug)]
pub struct Grid {
    pub window: Window,
    pub samples: [usize; 2],
}

/// A sample inside the mesh.
pub struct Hit {
    pub sample: usize,
    pub cell: usize,
    nodes: [usize; 3],
    weights: [f64; 3],
}

impl Hit {
    pub fn interpolate(&self, at_nodes: &[f64]) -> f64 {
        (0..3).map(|k| self.weights[k] * at_nodes[self.nodes[k]]).sum()
    }
}

/// The nodes of a cell's two triangles, split so that both lie inside a non-convex cell.
pub fn triangles(mesh: &Mesh, cell: usize) -> [[usize; 3]; 2] {
    let ([a, b, c, d], corners) = (mesh.corners(cell), mesh.quad(cell).corner_triangles());
    if corners[1] > 0.0 && corners[3] > 0.0 {
        [[a, b, c], [a, c, d]]
    } else {
        [[a, b, d], [b, c, d]]
    }
}

/// The weight of each vertex at a point; one is negative outside the triangle.
pub fn barycentric([a, b, c]: [Point; 3], at: Point) -> [f64; 3] {
    let cross =
        |p: Point, q: Point| (p[0] - at[0]) * (q[1] - at[1]) - (p[1] - at[1]) * (q[0] - at[0]);
    let areas = [cross(b, c), cross(c, a), cross(a, b)];
    let scale = areas.iter().sum::<f64>().recip();
    areas.map(|area| area * scale)
}

impl Grid {
    pub fn spacing(&self) -> Point {
        [0, 1].map(|axis| self.window.size()[axis] / self.samples[axis] as f64)
    }

    pub fn position(&self, sample: usize) -> Point {
        let index = [sample % self.samples[0], sample / self.samples[0]];
        [0, 1].map(|axis| self.window.low[axis] + (index[axis] as f64 + 0.5) * self.spacing()[axis])
    }

    /// Visits every sample that a cell covers. Each axis of the mesh is first multiplied by `flip`.
    pub fn scan(&self, mesh: &Mesh, flip: Point, mut visit: impl FnMut(Hit)) {
        let per_length = self.spacing().map(f64::recip);
        let place = |node: usize| {
            let at = mesh.nodes[node];
            [0, 1].map(|k| (flip[k] * at[k] - self.window.low[k]) * per_length[k] - 0.5)
        };
        for cell in 0..mesh.cell_count() {
            let corners = mesh.corners(cell).map(place);
            let [columns, rows] = [0, 1].map(|axis| self.span(corners.map(|at| at[axis]), axis));
            if columns.is_empty() || rows.is_empty() {
                continue;
            }
            let halves = triangles(mesh, cell).map(|nodes| (nodes, nodes.map(place)));
            for row in rows {
                for column in columns.clone() {
                    for (nodes, vertices) in halves {
                        let weights = barycentric(vertices, [column as f64, row as f64]);
                        // A sample on an edge must not fall between two cells.
                        if weights.iter().all(|&weight| weight >= -1e-9) {
                            let sample = row * self.samples[0] + column;
                            visit(Hit { sample, cell, nodes, weights });
                            break;
                        }
                    }
                }
            }
        }
    }

    fn span(&self, ends: [f64; 4], axis: usize) -> Range<usize> {
        let (low, high) = (ends.into_iter().reduce(f64::min), ends.into_iter().reduce(f64::max));
        // Casts saturate, which clips at zero.
        let [first, end] = [low, high].map(|end| (end.unwrap_or(0.0) + 1.0) as usize);
        first..end.min(self.samples[axis])
    }
}
