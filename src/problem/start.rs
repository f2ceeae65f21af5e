//! The state at time zero, and what is known of it once a device has it.

use std::collections::BTreeSet;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::mesh::{HomeMesh, Point};
use super::parts::{Label, Part, PerCell, Solid};

/// Vacuum cells have no mass; density is uniform within a part.
#[derive(Clone, Debug, Default)]
pub struct Start {
    /// At the nodes.
    pub velocity: Vec<Point>,
    pub mass: Vec<f64>,
    /// Specific internal energy.
    pub energy: Vec<f64>,
    /// The largest first.
    pub parts: PerCell<Part>,
    /// Of each part, if a frame has brought any.
    pub solids: Option<PerCell<Solid>>,
    /// What each part's electrons have above their specific energy in equilibrium, if any region starts out of it.
    pub electron_excess: Option<PerCell<f64>>,
    /// The mass fraction of each named region in each cell.
    pub fractions: Vec<(String, Vec<f64>)>,
    /// The same by material, which is how they travel.
    pub labels: Vec<Label>,
    /// The parts that found no room in their cell, and were added to another.
    pub merged_parts: usize,
    pub census: Census,
}

impl Start {
    /// The greatest speed of a node. Gathers.
    pub fn fastest(&self, mesh: &HomeMesh) -> f64 {
        let moving = self.velocity[mesh.own_nodes()].par_iter().filter(|own| **own != [0.0; 2]);
        let own = moving.map(|[u, v]| u.hypot(*v)).reduce(|| 0.0, f64::max);
        mesh.ranks.gather(own).into_iter().fold(0.0, f64::max)
    }

    /// Frees all that grows with the mesh. The names of the regions, the labels' materials and the census stay.
    pub fn release(&mut self) {
        let Self { mut fractions, mut labels, merged_parts, census, .. } = std::mem::take(self);
        fractions.iter_mut().for_each(|(_, shares)| *shares = Vec::new());
        labels.iter_mut().for_each(|label| label.shares = Vec::new());
        *self = Self { fractions, labels, merged_parts, census, ..Self::default() };
    }
}

/// What the cells hold between them, on all ranks.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Census {
    /// The indices of those in any cell.
    pub materials: BTreeSet<usize>,
    /// Whether any cell has void, or several materials.
    pub is_mixed: bool,
    /// Whether any cell is empty.
    pub has_vacuum: bool,
    /// The least and the greatest density of a part.
    pub thinnest: f64,
    pub densest: f64,
}

impl Default for Census {
    fn default() -> Self {
        let materials = BTreeSet::new();
        Self { materials, is_mixed: false, has_vacuum: false, thinnest: f64::MAX, densest: 0.0 }
    }
}

impl Census {
    /// Gathers.
    pub fn of(mesh: &HomeMesh, parts: &PerCell<Part>) -> Self {
        let count = |mut census: Self, cell| {
            let own = parts.of(cell);
            census.is_mixed |= !matches!(own, [only] if only.fill == 1.0);
            census.has_vacuum |= own.is_empty();
            for part in own {
                let density = part.density(mesh.held.volume(cell));
                census.materials.insert(part.material);
                census.thinnest = census.thinnest.min(density);
                census.densest = census.densest.max(density);
            }
            census
        };
        let join = |a: Self, b: Self| Self {
            materials: &a.materials | &b.materials,
            is_mixed: a.is_mixed || b.is_mixed,
            has_vacuum: a.has_vacuum || b.has_vacuum,
            thinnest: a.thinnest.min(b.thinnest),
            densest: a.densest.max(b.densest),
        };
        let own =
            mesh.own_cells().into_par_iter().fold(Self::default, count).reduce(Self::default, join);
        mesh.ranks.gather(own).into_iter().fold(Self::default(), join)
    }
}
