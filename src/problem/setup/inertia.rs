//! How a cell's mass is shared among its nodes.

use crate::problem::RzScheme;
use crate::problem::mesh::{Geometry, Mesh};

pub fn shares(volumes: [f64; 4]) -> [f64; 4] {
    let total: f64 = volumes.iter().sum();
    volumes.map(|volume| volume / total)
}

/// The share of a cell's mass that each of its nodes carries.
pub fn corner_shares(mesh: &Mesh, scheme: RzScheme, cell: usize) -> [f64; 4] {
    let quad = mesh.quad(cell);
    shares(match (mesh.geometry, scheme) {
        (Geometry::Rz, RzScheme::AreaWeighted) => quad.area_weighted_volumes(),
        (Geometry::Rz, RzScheme::ControlVolume) => quad.lumped_volumes(),
        (Geometry::Xy, _) => quad.subzone_volumes(Geometry::Xy),
    })
}
