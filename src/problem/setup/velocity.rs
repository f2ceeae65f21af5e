//! Node velocities that keep the pieces' momentum, and the heat that keeps their energy.

use super::inertia::shares;
use super::pieces::{Piece, Pieces};
use super::{Fault, Fill, Layout, Matter, place};
use crate::constants::SPEED_OF_LIGHT;
use crate::problem::RzScheme;
use crate::problem::mesh::{Geometry, Point};

/// How far from a singular node, in edges, a velocity is sampled instead.
const HAIR: f64 = 1e-6;

impl Layout<'_> {
    fn sample(&self, piece: &Piece, cell: usize, corner: usize) -> Point {
        let Some(Fill { matter: Matter::Given(given), .. }) = &self.regions[piece.region].fill
        else {
            return piece.inheritance.as_ref().map_or([0.0; 2], |from| from.velocity[corner]);
        };
        let sample = |point: Point| given.velocity.each_ref().map(|part| part.at(point, 0.0));
        let node = self.mesh.nodes[self.mesh.corners(cell)[corner]];
        let velocity = sample(node);
        if velocity.iter().all(|part| part.is_finite()) {
            return velocity;
        }
        // At the centre of a polar mesh each node has its own ray, which both its cells agree on.
        let quad = self.mesh.quad(cell);
        let towards = match [1, 3].map(|step| quad.0[(corner + step) % 4]) {
            [next, last] if next == node => last,
            [next, last] if last == node => next,
            _ => quad.centroid(),
        };
        sample([0, 1].map(|axis| node[axis] + HAIR * (towards[axis] - node[axis])))
    }

    /// The mean over the pieces around a node, by mass. Zero in vacuum.
    pub fn node_velocity(
        &self,
        node: usize,
        pieces: &Pieces,
        corner_shares: &[[f64; 4]],
    ) -> Result<Point, Fault> {
        let [width, height] = self.mesh.cells;
        let (i, j) = (node % (width + 1), node / (width + 1));
        let is_massless = self.mesh.geometry == Geometry::Rz
            && self.scheme == RzScheme::AreaWeighted
            && self.mesh.nodes[node][0] == 0.0;
        // Summing differences from the first makes a velocity that all share exact.
        let (mut first, mut mass, mut momentum) = (None, 0.0, [0.0; 2]);
        for (corner, (left, down)) in [(0, 0), (1, 0), (1, 1), (0, 1)].into_iter().enumerate() {
            let (i, j) = (i.wrapping_sub(left), j.wrapping_sub(down));
            if i >= width || j >= height {
                continue;
            }
            let cell = j * width + i;
            let share = if is_massless {
                shares(self.mesh.quad(cell).subzone_volumes(Geometry::Rz))[corner]
            } else {
                corner_shares[cell][corner]
            };
            for piece in pieces.of(cell) {
                let velocity = self.sample(piece, cell, corner);
                if !velocity.iter().all(|part| part.abs() <= SPEED_OF_LIGHT) {
                    let at = place(self.mesh.nodes[node]);
                    let why = format!("at {at} it is not finite, or is faster than light");
                    return Err(Fault { region: Some(piece.region), key: Some("velocity"), why });
                }
                let (base, weight): (Point, _) =
                    (*first.get_or_insert(velocity), piece.part.mass * share);
                mass += weight;
                momentum = [0, 1].map(|k| momentum[k] + weight * (velocity[k] - base[k]));
            }
        }
        let base = first.unwrap_or_default();
        Ok(if mass > 0.0 { [0, 1].map(|k| base[k] + momentum[k] / mass) } else { base })
    }

    /// The kinetic energy, per mass, that a piece loses by taking on its nodes' velocities.
    pub fn lost_energy(
        &self,
        piece: &Piece,
        cell: usize,
        shares: [f64; 4],
        nodes: &[Point],
    ) -> f64 {
        let lost = |(corner, node): (usize, usize)| {
            let (own, mean) = (self.sample(piece, cell, corner), nodes[node]);
            0.5 * shares[corner] * ((own[0] - mean[0]).powi(2) + (own[1] - mean[1]).powi(2))
        };
        self.mesh.corners(cell).into_iter().enumerate().map(lost).sum()
    }
}
