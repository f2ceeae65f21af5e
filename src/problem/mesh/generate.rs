//! Starting meshes, and what makes one unfit.

use rayon::prelude::*;

use super::{Geometry, Mesh, Point};

impl Mesh {
    pub fn rectangle(geometry: Geometry, x: &[f64], y: &[f64]) -> Self {
        let nodes = y.iter().flat_map(|&y| x.iter().map(move |&x| [x, y])).collect();
        Self { geometry, cells: [x.len() - 1, y.len() - 1], nodes }
    }

    /// The first index is radial. Angles run anticlockwise from +x.
    pub fn polar(geometry: Geometry, radii: &[f64], angles: &[f64]) -> Self {
        let ray = |angle: &f64| {
            // Rays along the axes lie exactly on them.
            let direction = match [angle.cos(), angle.sin()] {
                [cos, sin] if cos.abs() < 1e-9 => [0.0, sin.signum()],
                [cos, sin] if sin.abs() < 1e-9 => [cos.signum(), 0.0],
                direction => direction,
            };
            // Adding zero turns -0 into 0.
            radii.iter().map(move |radius| direction.map(|part| radius * part + 0.0))
        };
        let nodes = angles.iter().flat_map(ray).collect();
        Self { geometry, cells: [radii.len() - 1, angles.len() - 1], nodes }
    }

    /// A coordinate that the map changes only by round-off, as `x + sin(pi*x)` does at 1, is kept,
    /// and one that it takes to zero but for round-off is zero. Straight sides then stay straight.
    pub fn move_nodes(&mut self, map: impl Fn(Point) -> Point + Sync) {
        self.nodes.par_iter_mut().for_each(|node| {
            let moved = map(*node);
            let round_off = 4.0 * f64::EPSILON * moved[0].abs().max(moved[1].abs());
            *node = [0, 1].map(|axis| {
                let near = |target: &f64| (moved[axis] - target).abs() < round_off;
                [node[axis], 0.0].into_iter().find(near).unwrap_or(moved[axis])
            });
        });
    }

    /// The least and the greatest value of each coordinate.
    pub fn extent(&self) -> [[f64; 2]; 2] {
        super::extent(&self.nodes)
    }

    /// Whether a point is within the extent.
    pub fn spans(&self, point: Point) -> bool {
        self.extent().iter().zip(point).all(|(&[low, high], at)| (low..=high).contains(&at))
    }

    /// Where the nodes of a side are. Sides are numbered left, right, bottom, top.
    pub fn side_positions(&self, side: usize) -> Vec<Point> {
        let (across, along) = (side / 2, 1 - side / 2);
        let line = side % 2 * self.cells[across];
        let node = |step| if across == 0 { self.node(line, step) } else { self.node(step, line) };
        (0..=self.cells[along]).map(|step| self.nodes[node(step)]).collect()
    }

    /// Why a run cannot start on this mesh, if it cannot.
    pub fn flaw(&self) -> Option<String> {
        let width = self.cells[0] + 1;
        if let Some(node) = self.nodes.iter().position(|node| !node.iter().all(|x| x.is_finite())) {
            return Some(format!(
                "node ({}, {}) has no finite position",
                node % width,
                node / width
            ));
        }
        let least_x = self.extent()[0][0];
        if self.geometry == Geometry::Rz && least_x < 0.0 {
            return Some(format!(
                "in rz, x is the radius and cannot be negative, but the mesh reaches {least_x:?} cm"
            ));
        }
        let is_unfit = |cell: &usize| {
            let quad = self.quad(*cell);
            let subzones = quad.subzone_volumes(Geometry::Xy);
            let crossed = quad.corner_triangles().iter().filter(|&&area| area < 0.0).count() > 1;
            let positive = |volume: f64| volume > 0.0 && volume.is_normal();
            crossed || !positive(quad.volume(self.geometry)) || !subzones.into_iter().all(positive)
        };
        let cell = (0..self.cell_count()).into_par_iter().find_first(is_unfit)?;
        let [x, y] = self.quad(cell).0[0];
        let (i, j) = (cell % self.cells[0], cell / self.cells[0]);
        Some(format!("cell ({i}, {j}), at ({x:.4e}, {y:.4e}) cm, is inverted or has no volume"))
    }
}
