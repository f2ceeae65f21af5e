//! Samples a mesh on a regular grid, for pictures and for measuring craters.

use std::ops::Range;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::problem::interfaces::{Interfaces, Spot};
use crate::problem::mesh::{Mesh, Point, affine_weights, triangles};

/// A rectangle along the axes, in cm.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Window {
    pub low: Point,
    pub high: Point,
}

impl Window {
    /// None if there are no points.
    pub fn around(points: impl IntoIterator<Item = Point>) -> Option<Self> {
        points.into_iter().map(|at| Self { low: at, high: at }).reduce(Self::union)
    }

    /// Around some cells of a mesh. None if there are none.
    pub fn of_cells(mesh: &Mesh, cells: &[usize]) -> Option<Self> {
        cells
            .par_iter()
            .filter_map(|&cell| Self::around(mesh.quad(cell).0))
            .reduce_with(Self::union)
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
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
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
    pub fn interpolate(&self, at_node: impl Fn(usize) -> f64) -> f64 {
        (0..3).map(|k| self.weights[k] * at_node(self.nodes[k])).sum()
    }
}

/// Samples of one row inside one of a cell's triangles.
struct Stretch {
    first: Hit,
    count: usize,
    /// The change of the weights from one to the next.
    steps: [f64; 3],
}

/// Which of `count` samples have no negative weight. A sample on an edge must not fall between two cells.
fn inside(weights: [f64; 3], steps: [f64; 3], count: usize) -> Range<usize> {
    let mut span = 0..count;
    for (weight, step) in weights.into_iter().zip(steps) {
        // Casts saturate, which clips at zero. A flat triangle's weights are no numbers.
        let edge = (-1e-9 - weight) / step;
        if step > 0.0 && edge.is_finite() {
            span.start = span.start.max((edge + 1.0) as usize);
        } else if step < 0.0 && edge.is_finite() {
            span.end = span.end.min((edge + 1.0) as usize);
        } else if !(step.is_finite() && weight >= -1e-9) {
            return 0..0;
        }
    }
    span
}

impl Grid {
    pub fn spacing(&self) -> Point {
        [0, 1].map(|axis| self.window.size()[axis] / self.samples[axis] as f64)
    }

    pub fn position(&self, sample: usize) -> Point {
        let index = [sample % self.samples[0], sample / self.samples[0]];
        [0, 1].map(|axis| self.window.low[axis] + (index[axis] as f64 + 0.5) * self.spacing()[axis])
    }

    /// Visits every sample that a cell covers, some twice. The mesh is first scaled by `flip`.
    pub fn scan(&self, mesh: &Mesh, flip: Point, mut visit: impl FnMut(Hit)) {
        self.scan_rows(mesh, 0..mesh.cells[1], flip, |Stretch { first, count, steps }| {
            for along in 0..count {
                let weights = [0, 1, 2].map(|k| first.weights[k] + along as f64 * steps[k]);
                visit(Hit { sample: first.sample + along, weights, ..first });
            }
        })
    }

    /// The same for some rows of cells, by runs of samples that lie in one cell and in one of its parts.
    pub fn scan_spots(
        &self,
        mesh: &Mesh,
        rows: Range<usize>,
        interfaces: &Interfaces,
        mut visit: impl FnMut(usize, Spot, Range<usize>),
    ) {
        self.scan_rows(
            mesh,
            rows,
            [1.0; 2],
            |Stretch { first: Hit { sample, cell, .. }, count, .. }| {
                let spot = |sample| interfaces.spot(cell, self.position(sample));
                let each = if interfaces.is_cut(cell) { 1 } else { count };
                (sample..sample + count)
                    .step_by(each)
                    .for_each(|at| visit(cell, spot(at), at..at + each))
            },
        )
    }

    fn scan_rows(
        &self,
        mesh: &Mesh,
        rows: Range<usize>,
        flip: Point,
        mut visit: impl FnMut(Stretch),
    ) {
        let per_length = self.spacing().map(f64::recip);
        let place = |node: usize| {
            let at = mesh.nodes[node];
            [0, 1].map(|k| (flip[k] * at[k] - self.window.low[k]) * per_length[k] - 0.5)
        };
        // The first column and row of samples beyond each node. Casts saturate, which clips at zero.
        let beyond = |j: usize| -> Vec<[u32; 2]> {
            let clipped = |at: f64, axis: usize| ((at + 1.0) as u32).min(self.samples[axis] as u32);
            let nodes = mesh.node(0, j)..mesh.node(0, j + 1);
            nodes.map(place).map(|[x, y]| [clipped(x, 0), clipped(y, 1)]).collect()
        };
        let mut above = beyond(rows.start);
        for j in rows {
            let below = std::mem::replace(&mut above, beyond(j + 1));
            for (i, (low, high)) in below.windows(2).zip(above.windows(2)).enumerate() {
                let span = |k: usize| {
                    let (a, b, c, d) = (low[0][k], low[1][k], high[0][k], high[1][k]);
                    a.min(b).min(c.min(d)) as usize..a.max(b).max(c.max(d)) as usize
                };
                let (cell, columns, rows) = (j * mesh.cells[0] + i, span(0), span(1));
                if columns.is_empty() || rows.is_empty() {
                    continue;
                }
                let first = [columns.start as f64, rows.start as f64];
                for nodes in triangles(mesh, cell) {
                    let [at_first, per_column, per_row] = affine_weights(nodes.map(place), first);
                    for (up, row) in rows.clone().enumerate() {
                        let start = [0, 1, 2].map(|k| at_first[k] + up as f64 * per_row[k]);
                        let span = inside(start, per_column, columns.len());
                        if !span.is_empty() {
                            let weights =
                                [0, 1, 2].map(|k| start[k] + span.start as f64 * per_column[k]);
                            let sample = row * self.samples[0] + columns.start + span.start;
                            let first = Hit { sample, cell, nodes, weights };
                            visit(Stretch { first, count: span.len(), steps: per_column });
                        }
                    }
                }
            }
        }
    }

    /// Whether a mesh may cover any sample.
    pub fn may_see(&self, mesh: &Mesh) -> bool {
        Window::around(mesh.nodes.iter().copied())
            .and_then(|own| own.overlap(self.window))
            .is_some()
    }
}
