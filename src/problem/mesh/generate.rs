//! Starting meshes, and what makes one unfit.

use rayon::prelude::*;

use super::{Geometry, Mesh, Point};

/// Rays along the axes lie exactly on them.
pub(super) fn direction(angle: f64) -> Point {
    match [angle.cos(), angle.sin()] {
        [cos, sin] if cos.abs() < 1e-9 => [0.0, sin.signum()],
        [cos, sin] if sin.abs() < 1e-9 => [cos.signum(), 0.0],
        direction => direction,
    }
}

/// A coordinate that a map changes only by round-off, as `x + sin(pi*x)` does at 1, is kept,
/// and one that it takes to zero but for round-off is zero. Straight sides then stay straight.
pub(super) fn snapped(node: Point, moved: Point) -> Point {
    let round_off = 4.0 * f64::EPSILON * moved[0].abs().max(moved[1].abs());
    [0, 1].map(|axis| {
        let near = |target: &f64| (moved[axis] - target).abs() < round_off;
        [node[axis], 0.0].into_iter().find(near).unwrap_or(moved[axis])
    })
}

impl Mesh {
    /// The least and the greatest value of each coordinate.
    pub fn extent(&self) -> [[f64; 2]; 2] {
        super::extent(&self.nodes)
    }

    /// Whether a cell is inverted, or has a corner without volume.
    pub fn is_unfit(&self, cell: usize) -> bool {
        let quad = self.quad(cell);
        let subzones = quad.subzone_volumes(Geometry::Xy);
        let crossed = quad.corner_triangles().iter().filter(|&&area| area < 0.0).count() > 1;
        let positive = |volume: f64| volume > 0.0 && volume.is_normal();
        crossed || !positive(quad.volume(self.geometry)) || !subzones.into_iter().all(positive)
    }

    /// Why a run cannot start on these rows, which come after so many others, if it cannot.
    pub fn flaw(&self, rows_before: usize) -> Option<String> {
        let width = self.cells[0] + 1;
        if let Some(node) = self.nodes.iter().position(|node| !node.iter().all(|x| x.is_finite())) {
            let (i, j) = (node % width, rows_before + node / width);
            return Some(format!("node ({i}, {j}) has no finite position"));
        }
        let least_x = self.extent()[0][0];
        if self.geometry == Geometry::Rz && least_x < 0.0 {
            return Some(format!(
                "in rz, x is the radius and cannot be negative, but the mesh reaches {least_x:?} cm"
            ));
        }
        let cell =
            (0..self.cell_count()).into_par_iter().find_first(|&cell| self.is_unfit(cell))?;
        let [x, y] = self.quad(cell).0[0];
        let (i, j) = (cell % self.cells[0], rows_before + cell / self.cells[0]);
        Some(format!("cell ({i}, {j}), at ({x:.4e}, {y:.4e}) cm, is inverted or has no volume"))
    }
}
