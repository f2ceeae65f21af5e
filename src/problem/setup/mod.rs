//! Regions laid on a mesh: the state at time zero.

mod cut;
mod inertia;
mod inherit;
mod pieces;
mod polygon;
mod roots;
mod shape;
mod velocity;

use std::collections::VecDeque;

use rayon::prelude::*;

use crate::problem::formula::Formula;
use crate::problem::material::Material;
use crate::problem::mesh::{Mesh, Point};
use crate::problem::transfer::Donor;
use crate::problem::{RzScheme, Start};
pub use inertia::{corner_shares, shares};
use pieces::{Piece, Pieces};
pub use polygon::Polygon;
pub use shape::Shape;

pub struct Region {
    pub name: Option<String>,
    pub shape: Shape,
    /// None is vacuum.
    pub fill: Option<Fill>,
}

pub struct Fill {
    /// An index into the materials.
    pub material: usize,
    pub matter: Matter,
}

pub enum Matter {
    Given(Given),
    /// From an earlier run.
    Frame(Box<Donor>),
}

pub struct Given {
    pub density: Formula,
    pub heat: Heat,
    pub velocity: [Formula; 2],
}

/// What sets a region's internal energy.
pub enum Heat {
    Temperature(Formula),
    Pressure(Formula),
    /// Specific.
    Energy(Formula),
    /// Spread evenly over the mass that later regions leave in view.
    Total(f64),
}

impl Heat {
    fn key(&self) -> &'static str {
        match self {
            Self::Temperature(_) => "temperature",
            Self::Pressure(_) => "pressure",
            Self::Energy(_) => "energy",
            Self::Total(_) => "total_energy",
        }
    }
}

/// Why the regions cannot be laid, with the region and its key in the deck that are to blame.
#[derive(Debug)]
pub struct Fault {
    pub region: Option<usize>,
    pub key: Option<&'static str>,
    pub why: String,
}

impl Fault {
    fn add_to(self, faults: &mut Vec<Self>) {
        if !faults.iter().any(|known| (known.region, known.key) == (self.region, self.key)) {
            faults.push(self);
        }
    }
}

fn place([x, y]: Point) -> String {
    format!("({x:.4e}, {y:.4e}) cm")
}

struct Layout<'a> {
    mesh: &'a Mesh,
    materials: &'a [Material],
    /// For each material, the first that is equal to it but for the name. They count as one.
    first_alike: Vec<usize>,
    regions: &'a [Region],
    scheme: RzScheme,
}

/// Later regions cover earlier ones. Mass, momentum and energy are those of the shapes themselves.
pub fn lay(
    mesh: &Mesh,
    materials: &[Material],
    regions: &[Region],
    scheme: RzScheme,
) -> Result<Start, Vec<Fault>> {
    let nameless: Vec<_> = materials
        .iter()
        .map(|material| Material { name: String::new(), ..material.clone() })
        .collect();
    let first_alike = (0..materials.len())
        .map(|index| nameless.iter().position(|other| *other == nameless[index]).unwrap_or(index))
        .collect();
    let layout = Layout { mesh, materials, first_alike, regions, scheme };
    let mut pieces = Pieces::cut(&layout)?;
    layout.spread_total_energies(&mut pieces)?;

    let cells = || (0..mesh.cell_count()).into_par_iter();
    let shares: Vec<_> = cells().map(|cell| corner_shares(mesh, scheme, cell)).collect();
    let at_node = |node| layout.node_velocity(node, &pieces, &shares);
    let velocity: Option<Vec<_>> =
        (0..mesh.nodes.len()).into_par_iter().map(|node| at_node(node).ok()).collect();
    // Searched in order, so that the message does not depend on the threads.
    let first_fault = || Vec::from_iter((0..mesh.nodes.len()).find_map(|node| at_node(node).err()));
    let velocity = velocity.ok_or_else(first_fault)?;

    let mass: Vec<f64> = cells()
        .map(|cell| pieces.of(cell).iter().fold(0.0, |sum, piece| sum + piece.mass))
        .collect();
    let mean = |value: &(dyn Fn(&Piece, usize) -> f64 + Sync)| -> Vec<f64> {
        let weighted = |piece: &Piece, cell: usize| piece.mass / mass[cell] * value(piece, cell);
        let in_cell =
            |cell| pieces.of(cell).iter().fold(0.0, |sum, piece| sum + weighted(piece, cell));
        cells().map(in_cell).collect()
    };
    let energy = mean(&|piece, cell| {
        piece.energy + layout.lost_energy(piece, cell, shares[cell], &velocity)
    });
    let own = regions.iter().filter(|region| region.fill.is_some()).flat_map(|region| &region.name);
    let fraction = |name: &String| mean(&|piece, _| layout.share(piece, name));
    let mut fractions: Vec<_> = own.map(|name| (name.clone(), fraction(name))).collect();
    for name in regions.iter().filter_map(Region::donor).flat_map(Donor::regions) {
        if fractions.iter().all(|known| known.0 != *name) {
            fractions.push((name.clone(), fraction(name)));
        }
    }
    Ok(Start { material: layout.cell_materials(&pieces), velocity, mass, energy, fractions })
}

impl Layout<'_> {
    /// How much of a piece belongs to a named region, of this deck or of the piece's frame.
    fn share(&self, piece: &Piece, name: &String) -> f64 {
        let region = &self.regions[piece.region];
        let inherited = || {
            let index = region.donor()?.regions().iter().position(|known| known == name)?;
            Some(piece.inheritance.as_ref()?.fractions[index])
        };
        if region.name.as_ref() == Some(name) { 1.0 } else { inherited().unwrap_or(0.0) }
    }

    /// Also refuses regions that have missed the mesh.
    fn spread_total_energies(&self, pieces: &mut Pieces) -> Result<(), Vec<Fault>> {
        let mut masses = vec![0.0; self.regions.len()];
        pieces.all().for_each(|piece| masses[piece.region] += piece.mass);
        let total = |region: &Region| match region.fill.as_ref()?.matter {
            Matter::Given(Given { heat: Heat::Total(energy), .. }) => Some(energy),
            _ => None,
        };
        let (extent, mut faults) = (self.mesh.extent(), Vec::new());
        for (index, region) in self.regions.iter().enumerate() {
            let why = if region.fill.is_some() && region.shape.misses(extent) {
                let [from, to] = [0, 1].map(|end| place(extent.map(|axis| axis[end])));
                format!("lies outside the mesh, which runs from {from} to {to}")
            } else if total(region).is_some_and(|energy| !(energy / masses[index]).is_finite()) {
                "has no matter in the mesh to take its `total_energy`".into()
            } else if region.donor().is_some() && masses[index] == 0.0 {
                "takes no matter from its `frame`: check its shape, its `offset` and later regions"
                    .into()
            } else {
                continue;
            };
            faults.push(Fault { region: Some(index), key: None, why });
        }
        if faults.is_empty() && masses.iter().all(|&mass| mass == 0.0) {
            let why = "the regions put no matter on the mesh: it is all vacuum".into();
            faults.push(Fault { region: None, key: None, why });
        }
        for piece in pieces.all() {
            if let Some(energy) = total(&self.regions[piece.region]) {
                piece.energy = energy / masses[piece.region];
            }
        }
        if faults.is_empty() { Ok(()) } else { Err(faults) }
    }

    /// Vacuum takes the material of the matter that is fewest cells away.
    fn cell_materials(&self, pieces: &Pieces) -> Vec<usize> {
        let own = |cell: usize| {
            let fill = self.regions[pieces.of(cell).first()?.region].fill.as_ref()?;
            Some(self.first_alike[fill.material])
        };
        let (count, width) = (self.mesh.cell_count(), self.mesh.cells[0]);
        let mut materials: Vec<_> = (0..count).into_par_iter().map(own).collect();
        let mut front: VecDeque<_> = (0..count).filter(|&cell| materials[cell].is_some()).collect();
        while let Some(cell) = front.pop_front() {
            let left = (cell % width > 0).then(|| cell - 1);
            let right = (cell % width + 1 < width).then_some(cell + 1);
            let above = Some(cell + width).filter(|&above| above < count);
            for next in [left, right, cell.checked_sub(width), above].into_iter().flatten() {
                if materials[next].is_none() {
                    materials[next] = materials[cell];
                    front.push_back(next);
                }
            }
        }
        materials.into_iter().map(Option::unwrap_or_default).collect()
    }
}
