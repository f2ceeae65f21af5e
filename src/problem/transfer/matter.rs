//! The matter in one cell of a donor, as points that integrate it.

use super::linear::{Linear, offset};
use super::overlap::{intersect, quadrature};
use crate::problem::interfaces::Dissection;
use crate::problem::mesh::{Geometry, Point, Quad};
use crate::problem::snapshot::{PartState, Snapshot};

/// A part that fills less of its cell is spread over all of it: its polygon would be lost in round-off.
const LEAST_FILL: f64 = 1e-6;

/// A point of a quadrature, with what it stands for.
pub struct Grain<'a> {
    pub part: &'a PartState,
    pub at: Point,
    pub volume: f64,
    pub mass: f64,
}

#[derive(Debug)]
pub struct CellMatter {
    quad: Quad,
    geometry: Geometry,
    parts: Vec<PartState>,
    dissection: Option<Dissection>,
    /// The density over its mean, about the centre of volume. It has a slope only in a cell that one material fills.
    profile: (Linear, Point),
    /// For each part, what makes its polygon hold its volume exactly.
    corrections: Vec<f64>,
}

impl CellMatter {
    pub fn new(snapshot: &Snapshot, cell: usize, profile: (Linear, Point)) -> Self {
        let (quad, geometry) = (snapshot.mesh.quad(cell), snapshot.mesh.geometry);
        let parts = snapshot.parts.of(cell).to_vec();
        let dissection = snapshot.fills().dissect(cell);
        let mut corrections = vec![1.0; parts.len()];
        for (part, polygon) in dissection.iter().flat_map(|own| own.split(&quad.0)) {
            let volume: f64 = quadrature(&polygon, geometry).map(|(_, volume)| volume).sum();
            corrections[part] = parts[part].fill * quad.volume(geometry) / volume;
        }
        Self { quad, geometry, parts, dissection, profile, corrections }
    }

    pub fn all_grains(&self) -> Vec<Grain<'_>> {
        self.grains_of(&self.quad.0)
    }

    /// Of what the cell has in common with a polygon.
    pub fn grains_in(&self, polygon: &[Point]) -> Vec<Grain<'_>> {
        intersect(polygon, &self.quad).iter().flat_map(|shared| self.grains_of(shared)).collect()
    }

    fn grains_of(&self, polygon: &[Point]) -> Vec<Grain<'_>> {
        let is_spread =
            |part: usize| self.dissection.is_none() || self.parts[part].fill < LEAST_FILL;
        let sharp = self.dissection.iter().flat_map(|own| own.split(polygon));
        let sharp = sharp
            .filter(|(part, _)| !is_spread(*part))
            .map(|(part, own)| (part, own, self.corrections[part]));
        let spread = (0..self.parts.len()).filter(|&part| is_spread(part));
        let spread = spread.map(|part| (part, polygon.to_vec(), self.parts[part].fill));

        let (mut grains, (profile, middle)) = (Vec::new(), self.profile);
        for (part, polygon, share) in sharp.chain(spread) {
            let part = &self.parts[part];
            let density = part.mass / (part.fill * self.quad.volume(self.geometry));
            grains.extend(quadrature(&polygon, self.geometry).map(|(at, whole)| {
                let volume = share * whole;
                Grain { part, at, volume, mass: volume * density * profile.at(offset(at, middle)) }
            }));
        }
        grains
    }

    pub fn centre_of_mass(&self) -> Point {
        let (origin, mut total, mut moment) = (self.quad.0[0], 0.0, [0.0; 2]);
        for Grain { at, mass, .. } in self.all_grains() {
            total += mass;
            moment = [0, 1].map(|axis| moment[axis] + mass * (at[axis] - origin[axis]));
        }
        [0, 1].map(|axis| origin[axis] + moment[axis] / total)
    }
}
