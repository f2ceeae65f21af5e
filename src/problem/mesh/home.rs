//! The starting mesh. A rank holds the nodes of some rows, and can work out any other.

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::generate::{direction, snapped};
use super::{Geometry, Mesh, Point, Quad, Quads, corners, extent};
use crate::device::slabs::shared;
use crate::device::{Ranks, Slabs};

/// The rows on each side of its own that a rank lays. A node's velocity follows from the cells around it, and a cell's heat from its nodes.
const MARGIN: usize = 2;

#[derive(Clone)]
pub struct Recipe {
    /// Along each index. On a polar mesh they are radii, and angles anticlockwise from +x.
    pub lines: [Vec<f64>; 2],
    pub is_polar: bool,
    pub map: Option<Arc<dyn Fn(Point) -> Point + Send + Sync>>,
}

#[derive(Clone)]
pub struct HomeMesh {
    pub geometry: Geometry,
    /// Along each index, in all.
    pub cells: [usize; 2],
    recipe: Recipe,
    pub ranks: Ranks,
    /// Those that the start is laid in.
    pub slabs: Slabs,
    /// This rank's rows and a margin, as if they were a mesh of their own. The start has their cells' and nodes' numbers.
    pub held: Mesh,
    rows_before: usize,
}

impl std::fmt::Debug for HomeMesh {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{:?} cells in {:?}", self.cells, self.geometry)
    }
}

impl Recipe {
    fn point(&self, i: usize, j: usize) -> Point {
        let (first, second) = (self.lines[0][i], self.lines[1][j]);
        // Adding zero turns -0 into 0.
        let plain = if self.is_polar {
            direction(second).map(|part| first * part + 0.0)
        } else {
            [first, second]
        };
        self.map.as_ref().map_or(plain, |map| snapped(plain, map(plain)))
    }

    /// Some rows of cells.
    fn rows(&self, geometry: Geometry, rows: Range<usize>) -> Mesh {
        let width = self.lines[0].len();
        let nodes = (rows.start * width..(rows.end + 1) * width).into_par_iter();
        let nodes = nodes.map(|node| self.point(node % width, node / width)).collect();
        Mesh { geometry, cells: [width - 1, rows.len()], nodes }
    }
}

impl HomeMesh {
    /// The error says why no run can start on it. It is yet to be divided. Gathers.
    pub fn new(geometry: Geometry, recipe: Recipe, ranks: &Ranks) -> Result<Self, String> {
        let cells = recipe.lines.each_ref().map(|lines| lines.len() - 1);
        let [first, end] = [0, 1].map(|next| (ranks.rank() + next) * cells[1] / ranks.count());
        let (held, slabs) = (recipe.rows(geometry, first..end), Slabs::whole(cells[1]));
        let flaw = ranks.gather(held.flaw(first)).into_iter().flatten().next();
        flaw.map_or(
            Ok(Self {
                geometry,
                cells,
                recipe,
                ranks: ranks.clone(),
                slabs,
                held,
                rows_before: first,
            }),
            Err,
        )
    }

    /// Gives each rank a multiple of so many rows. The error is the most ranks that the mesh can feed.
    pub fn divide(&mut self, grain: usize) -> Result<(), usize> {
        self.slabs = Slabs::even(self.cells[1], grain, self.ranks.count())?;
        if !self.ranks.is_alone() {
            let own = self.slabs.cells(self.ranks.rank());
            self.rows_before = own.start.saturating_sub(MARGIN);
            let rows = self.rows_before..self.cells[1].min(own.end + MARGIN);
            self.held = self.recipe.rows(self.geometry, rows);
        }
        Ok(())
    }

    pub fn cell_count(&self) -> usize {
        self.cells[0] * self.cells[1]
    }

    /// Whether its lines are straight and at right angles.
    pub fn is_rectangle(&self) -> bool {
        !self.recipe.is_polar && self.recipe.map.is_none()
    }

    pub fn node(&self, i: usize, j: usize) -> usize {
        j * (self.cells[0] + 1) + i
    }

    pub fn point(&self, node: usize) -> Point {
        let (held, width) =
            (self.held.nodes.get(node.wrapping_sub(self.nodes_before())), self.cells[0] + 1);
        held.copied().unwrap_or_else(|| self.recipe.point(node % width, node / width))
    }

    /// Those of the whole mesh that come before the held ones.
    pub fn cells_before(&self) -> usize {
        self.rows_before * self.cells[0]
    }

    pub fn nodes_before(&self) -> usize {
        self.node(0, self.rows_before)
    }

    /// This rank's, among the held ones.
    pub fn own_rows(&self) -> Range<usize> {
        let own = self.slabs.cells(self.ranks.rank());
        own.start - self.rows_before..own.end - self.rows_before
    }

    pub fn own_cells(&self) -> Range<usize> {
        self.held.cells_in(&self.own_rows())
    }

    pub fn own_nodes(&self) -> Range<usize> {
        let own = self.slabs.own(self.ranks.rank(), 0);
        self.held.node(0, own.start - self.rows_before)
            ..self.held.node(0, own.end - self.rows_before)
    }

    /// Those of some cells of the whole mesh that are this rank's, among the held ones.
    pub fn own_among(&self, cells: &Range<usize>) -> Range<usize> {
        let [first, end] =
            [cells.start, cells.end].map(|cell| cell.saturating_sub(self.cells_before()));
        shared(&(first..end), &self.own_cells())
    }

    /// A value for each row of the whole mesh, from its cells among the held ones. They are the same on any ranks. Gathers.
    pub fn by_rows<T: Send + Serialize + DeserializeOwned>(
        &self,
        of_row: impl Fn(Range<usize>) -> T + Sync,
    ) -> Vec<T> {
        let own =
            self.own_rows().into_par_iter().map(|row| of_row(self.held.cells_in(&(row..row + 1))));
        self.ranks.gather_lists(own.collect())
    }

    /// So many sums over all cells, to which `add` gives what each has. Gathers.
    pub fn sums(&self, count: usize, add: impl Fn(usize, &mut [f64]) + Sync) -> Vec<f64> {
        let rows = self.by_rows(|cells| {
            let mut sums = vec![0.0; count];
            cells.for_each(|cell| add(cell, &mut sums));
            sums
        });
        (0..count).map(|own| rows.iter().map(|row| row[own]).sum()).collect()
    }

    /// The nodes of a side. Sides are numbered left, right, bottom, top.
    pub fn side_nodes(&self, side: usize) -> Vec<usize> {
        let across = side % 2 * self.cells[side / 2];
        let node =
            |along| if side < 2 { self.node(across, along) } else { self.node(along, across) };
        (0..=self.cells[1 - side / 2]).map(node).collect()
    }

    pub fn side_positions(&self, side: usize) -> Vec<Point> {
        self.side_nodes(side).into_iter().map(|node| self.point(node)).collect()
    }

    /// The nodes of all sides, among which are the outermost in any direction.
    pub fn perimeter(&self) -> Vec<Point> {
        (0..4).flat_map(|side| self.side_positions(side)).collect()
    }

    /// The least and the greatest value of each coordinate.
    pub fn extent(&self) -> [[f64; 2]; 2] {
        extent(&self.perimeter())
    }

    /// Whether a point is within the extent.
    pub fn spans(&self, point: Point) -> bool {
        self.extent().iter().zip(point).all(|(&[low, high], at)| (low..=high).contains(&at))
    }

    /// The least and the greatest product of a node with a vector.
    pub fn extent_along(&self, [x, y]: Point) -> [f64; 2] {
        let widen = |[low, high]: [f64; 2], own: f64| [low.min(own), high.max(own)];
        self.perimeter().iter().map(|at| at[0] * x + at[1] * y).fold([f64::MAX, f64::MIN], widen)
    }

    /// The unit vector along a side, if it is straight.
    pub fn straight_side(&self, side: usize) -> Option<Point> {
        let nodes = self.side_positions(side);
        let from_first = |[x, y]: Point| [x - nodes[0][0], y - nodes[0][1]];
        let [x, y] = from_first(*nodes.last()?);
        let length = x.hypot(y);
        let is_straight = nodes
            .iter()
            .map(|&node| from_first(node))
            .all(|[a, b]| (a * y - b * x).abs() < 1e-10 * length * length);
        is_straight.then(|| [x / length, y / length])
    }
}

impl Quads for HomeMesh {
    fn shape(&self) -> [usize; 2] {
        self.cells
    }

    fn quad(&self, cell: usize) -> Quad {
        Quad(corners(cell, self.cells[0]).map(|node| self.point(node)))
    }
}
