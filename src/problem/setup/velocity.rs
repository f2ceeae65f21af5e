//! Node velocities that keep the pieces' momentum, and the heat that keeps their energy.

use super::inertia::{corner_shares, shares};
use super::pieces::{Piece, Pieces};
use super::{Fault, Fill, Layout, Matter, place};
use crate::constants::SPEED_OF_LIGHT;
use crate::problem::RzScheme;
use crate::problem::mesh::{Geometry, Point};

/// How far from a singular node, in edges, a velocity is sampled instead.
const HAIR: f64 = 1e-6;

impl Layout<'_> {
    fn sample(&self, piece: &Piece, corner: usize) -> Point {
        let Some(Fill { matter: Matter::Given(given), .. }) = &self.regions[piece.region].fill
        else {
            return piece.inheritance.as_ref().map_or([0.0; 2], |from| from.velocity[corner]);
        };
        let sample = |point: Point| given.velocity.each_ref().map(|part| part.at(point, 0.0));
        let node = self.mesh.nodes[self.mesh.corners(piece.cell)[corner]];
        let velocity = sample(node);
        if velocity.iter().all(|part| part.is_finite()) {
            return velocity;
        }
        // At the centre of a polar mesh each node has its own ray, which both its cells agree on.
        let quad = self.mesh.quad(piece.cell);
        let towards = match [1, 3].map(|step| quad.0[(corner + step) % 4]) {
            [next, last] if next == node => last,
            [next, last] if last == node => next,
            _ => quad.centroid(),
        };
        sample([0, 1].map(|axis| node[axis] + HAIR * (towards[axis] - node[axis])))
    }

    /// The mean over the pieces around a node, by mass. Zero in vacuum.
    pub fn node_velocity(&self, node: usize, pieces: &Pieces) -> Result<Point, Fault> {
        let [width, height] = self.mesh.cells;
        let (i, j) = (node % (width + 1), node / (width + 1));
        let around = [(0, 0), (1, 0), (1, 1), (0, 1)].into_iter().enumerate().filter_map(
            |(corner, (left, down))| {
                let (i, j) = (i.wrapping_sub(left), j.wrapping_sub(down));
                (i < width && j < height).then(|| (corner, j * width + i))
            },
        );
        let (mut first, mut is_shared) = (None, true);
        for (corner, cell) in around.clone() {
            for piece in pieces.of(cell) {
                let velocity = self.sample(piece, corner);
                if !velocity.iter().all(|part| part.abs() <= SPEED_OF_LIGHT) {
                    let at = place(self.mesh.nodes[node]);
                    let why = format!("at {at} it is not finite, or is faster than light");
                    return Err(Fault { region: Some(piece.region), key: Some("velocity"), why });
                }
                is_shared &= *first.get_or_insert(velocity) == velocity;
            }
        }
        let base: Point = first.unwrap_or_default();
        if is_shared {
            return Ok(base.map(|own| own + 0.0));
        }
        let is_massless = self.mesh.geometry == Geometry::Rz
            && self.scheme == RzScheme::AreaWeighted
            && self.mesh.nodes[node][0] == 0.0;
        let (mut mass, mut momentum) = (0.0, [0.0; 2]);
        for (corner, cell) in around {
            let share = if is_massless {
                shares(self.mesh.quad(cell).subzone_volumes(Geometry::Rz))[corner]
            } else {
                corner_shares(self.mesh, self.scheme, cell)[corner]
            };
            for piece in pieces.of(cell) {
                let (velocity, weight) = (self.sample(piece, corner), piece.part.mass * share);
                mass += weight;
                momentum = [0, 1].map(|k| momentum[k] + weight * (velocity[k] - base[k]));
            }
        }
        Ok(if mass > 0.0 { [0, 1].map(|k| base[k] + momentum[k] / mass) } else { base })
    }

    /// The kinetic energy, per mass, that a piece loses by taking on its nodes' velocities.
    pub fn lost_energy(&self, piece: &Piece, nodes: &[Point]) -> f64 {
        let (cell, corners) = (piece.cell, self.mesh.corners(piece.cell));
        let squares: [f64; 4] = std::array::from_fn(|corner| {
            let (own, mean) = (self.sample(piece, corner), nodes[corners[corner]]);
            (own[0] - mean[0]).powi(2) + (own[1] - mean[1]).powi(2)
        });
        if squares == [0.0; 4] {
            return 0.0;
        }
        let shares = corner_shares(self.mesh, self.scheme, cell);
        (0..4).map(|corner| 0.5 * shares[corner] * squares[corner]).sum()
    }
}
