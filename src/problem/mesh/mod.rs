//! A logically rectangular mesh of quadrilaterals on the host.

mod clip;
mod generate;
mod grading;
mod home;
mod locate;
mod quad;

use std::ops::Range;

pub use clip::{clip, polygon_volume};
pub use grading::{graded_lines, uniform_lines};
pub use home::{HomeMesh, Recipe};
pub use locate::{Location, Quads, affine_weights, in_cell, locate, steps_to, triangles};
pub use quad::Quad;

pub type Point = [f64; 2];

/// The indices beside `at` in a logical rectangle.
pub fn neighbours(at: usize, [nx, ny]: [usize; 2]) -> impl Iterator<Item = usize> {
    let (i, j) = (at % nx, at / nx);
    [
        (i > 0, at.wrapping_sub(1)),
        (i + 1 < nx, at + 1),
        (j > 0, at.wrapping_sub(nx)),
        (j + 1 < ny, at + nx),
    ]
    .into_iter()
    .filter_map(|(exists, index)| exists.then_some(index))
}

/// The nodes of a cell among so many `columns`, anticlockwise from its lowest indices.
#[inline]
fn corners(cell: usize, columns: usize) -> [usize; 4] {
    let (first, pitch) = (cell + cell / columns, columns + 1);
    [first, first + 1, first + pitch + 1, first + pitch]
}

/// The least and the greatest value of each coordinate.
pub fn extent(points: &[Point]) -> [[f64; 2]; 2] {
    [0, 1].map(|axis| {
        let widen = |[low, high]: [f64; 2], at: &Point| [low.min(at[axis]), high.max(at[axis])];
        points.iter().fold([f64::INFINITY, f64::NEG_INFINITY], widen)
    })
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Geometry {
    Xy,
    /// x is the radius and y runs along the axis.
    Rz,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Centring {
    Node,
    Cell,
}

impl Centring {
    /// Its name, and that of its group in a frame.
    pub fn group(self) -> &'static str {
        match self {
            Self::Node => "node",
            Self::Cell => "cell",
        }
    }

    /// With the second mesh index first.
    pub fn shape(self, [nx, ny]: [usize; 2]) -> [usize; 2] {
        match self {
            Self::Node => [ny + 1, nx + 1],
            Self::Cell => [ny, nx],
        }
    }
}

/// Node positions in cm, with the second index slowest. Cells run anticlockwise.
#[derive(Clone, Debug, PartialEq)]
pub struct Mesh {
    pub geometry: Geometry,
    /// Cells along each mesh index.
    pub cells: [usize; 2],
    pub nodes: Vec<Point>,
}

impl Mesh {
    pub fn cell_count(&self) -> usize {
        self.cells[0] * self.cells[1]
    }

    pub fn cells_in(&self, rows: &Range<usize>) -> Range<usize> {
        rows.start * self.cells[0]..rows.end * self.cells[0]
    }

    pub fn node(&self, i: usize, j: usize) -> usize {
        j * (self.cells[0] + 1) + i
    }

    /// Anticlockwise from its lowest indices.
    #[inline]
    pub fn corners(&self, cell: usize) -> [usize; 4] {
        corners(cell, self.cells[0])
    }

    #[inline]
    pub fn quad(&self, cell: usize) -> Quad {
        let [a, b, c, d] = self.corners(cell);
        Quad([self.nodes[a], self.nodes[b], self.nodes[c], self.nodes[d]])
    }

    /// For the full turn in rz, and for 1 cm of depth in xy.
    pub fn volume(&self, cell: usize) -> f64 {
        self.quad(cell).volume(self.geometry)
    }
}
