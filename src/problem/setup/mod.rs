//! Regions laid on a mesh: the state at time zero.

mod cut;
mod inertia;
mod inherit;
mod pieces;
mod polygon;
mod roots;
mod shape;
mod tracers;
mod velocity;

use std::collections::BTreeSet;
use std::convert::Infallible;
use std::ops::Range;

use rayon::prelude::*;

use crate::problem::bands::{bands, in_order};
use crate::problem::formula::Formula;
use crate::problem::material::Material;
use crate::problem::mesh::{HomeMesh, Mesh, Point};
use crate::problem::parts::{Label, MOST_PARTS, Part, PerCell, Solid, void_share};
use crate::problem::transfer::Donor;
use crate::problem::{Census, RzScheme, Start};
pub use inertia::{corner_shares, shares};
use pieces::{Piece, Pieces};
pub use polygon::Polygon;
pub use shape::Shape;
pub use tracers::{MAX_TRACERS, lay_tracers};

pub struct Region {
    pub name: Option<String>,
    pub shape: Shape,
    /// None is vacuum.
    pub fill: Option<Fill>,
}

pub struct Fill {
    /// An index into the materials. None takes each material of a frame as itself.
    pub material: Option<usize>,
    pub matter: Matter,
}

impl Fill {
    /// The indices of the materials that it may lay.
    pub fn materials(&self) -> Vec<usize> {
        match &self.matter {
            Matter::Frame(_, indices) => indices.iter().flatten().copied().collect(),
            Matter::Given(_) => Vec::from_iter(self.material),
        }
    }
}

pub enum Matter {
    Given(Given),
    /// From an earlier run, with the index here of each material that it holds.
    Frame(Box<Donor>, Vec<Option<usize>>),
}

pub struct Given {
    pub density: Formula,
    pub heat: Heat,
    /// With it, `heat` is the electrons' temperature.
    pub ion_temperature: Option<Formula>,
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
    home: &'a HomeMesh,
    /// The rows that it holds.
    mesh: &'a Mesh,
    materials: &'a [Material],
    regions: &'a [Region],
    scheme: RzScheme,
}

/// Later regions cover earlier ones. Mass, momentum and energy are those of the shapes themselves.
/// Gathers. If one rank finds faults, the others have an error too, with their own or none.
pub fn lay(
    home: &HomeMesh,
    materials: &[Material],
    regions: &[Region],
    scheme: RzScheme,
) -> Result<Start, Vec<Fault>> {
    let mesh = &home.held;
    let layout = Layout { home, mesh, materials, regions, scheme };
    let cut = layout.cut();
    if home.ranks.any(cut.is_err()) {
        return Err(cut.err().unwrap_or_default());
    }
    let mut pieces = cut?;
    layout.spread_total_energies(&mut pieces)?;

    let cells = || (0..mesh.cell_count()).into_par_iter();
    let at_node = |node| layout.node_velocity(node, &pieces);
    let nodes = (0..mesh.nodes.len()).into_par_iter();
    let velocity: Vec<_> = nodes.map(|node| at_node(node).unwrap_or([f64::NAN; 2])).collect();
    let unsound = velocity.par_iter().position_first(|own| own[0].is_nan());
    if home.ranks.any(unsound.is_some()) {
        return Err(Vec::from_iter(unsound.and_then(|node| at_node(node).err())));
    }
    let heat = |piece: &mut Piece| piece.part.energy += layout.lost_energy(piece, &velocity);
    pieces.all_mut().par_iter_mut().for_each(heat);

    let (parts, merged_parts) = parts(&pieces, home);
    let mass: Vec<f64> =
        cells().map(|cell| parts.of(cell).iter().fold(0.0, |sum, part| sum + part.mass)).collect();
    let mean = |cell: usize, value: &dyn Fn(&Piece) -> f64| {
        (pieces.of(cell).iter())
            .fold(0.0, |sum, piece| sum + piece.part.mass / mass[cell] * value(piece))
    };
    let energy = cells().map(|cell| mean(cell, &|piece| piece.part.energy)).collect();
    let (mut fractions, mut labels) = (Vec::new(), Vec::new());
    for (region, (name, carriers)) in layout.names(&pieces).into_iter().enumerate() {
        let fraction = |cell| mean(cell, &|piece| layout.share(piece, name));
        fractions.push((name.clone(), cells().map(fraction).collect()));
        for material in carriers {
            let share = |cell| {
                let own = || pieces.of(cell).iter().filter(|piece| piece.part.material == material);
                let whole: f64 = own().map(|piece| piece.part.mass).sum();
                own().fold(0.0, |sum, piece| {
                    sum + piece.part.mass / whole * layout.share(piece, name)
                })
            };
            labels.push(Label { region, material, shares: cells().map(share).collect() });
        }
    }
    let solids = regions.iter().any(|own| own.donor().is_some()).then(|| solids(&pieces, &parts));
    let (census, electron_excess) = (Census::of(home, &parts), electron_excess(&pieces, &parts));
    Ok(Start {
        velocity,
        mass,
        energy,
        parts,
        solids,
        electron_excess,
        fractions,
        labels,
        merged_parts,
        census,
    })
}

/// With the number of those that were merged.
fn parts(pieces: &Pieces, home: &HomeMesh) -> (PerCell<Part>, usize) {
    let (mesh, counted) = (&home.held, home.own_cells());
    let in_band = |rows: &Range<usize>| {
        let (mut band, mut own, mut merged) = (PerCell::default(), Vec::new(), 0);
        for cell in mesh.cells_in(rows) {
            merged += join(pieces.of(cell), &mut own) * usize::from(counted.contains(&cell));
            band.push(own.drain(..));
        }
        Ok::<_, Infallible>((band, merged))
    };
    let (mut parts, mut merged_parts) = (PerCell::default(), 0);
    let Ok(()) = in_order(&bands(mesh.cells), in_band, |(band, merged)| {
        parts.append(band);
        merged_parts += merged;
        Ok(())
    });
    (parts, home.ranks.gather(merged_parts).iter().sum())
}

/// The means by mass of what frames have brought.
fn solids(pieces: &Pieces, parts: &PerCell<Part>) -> PerCell<Solid> {
    let of_part = |(cell, part): (usize, &Part)| {
        let own = pieces.of(cell).iter().filter(|piece| piece.part.material == part.material);
        let brought = own.filter_map(|piece| piece.inheritance.as_ref());
        std::array::from_fn(|at| {
            brought.clone().fold(0.0, |sum, own| sum + own.solid[at] / part.mass)
        })
    };
    parts.with_items(parts.numbered().map(of_part).collect())
}

/// The means by mass; None if all pieces are in equilibrium.
fn electron_excess(pieces: &Pieces, parts: &PerCell<Part>) -> Option<PerCell<f64>> {
    let of_part = |(cell, part): (usize, &Part)| {
        let own = pieces.of(cell).iter().filter(|piece| piece.part.material == part.material);
        own.map(|piece| piece.part.mass / part.mass * piece.electron_excess).sum()
    };
    let is_uneven = pieces.all().iter().any(|piece| piece.electron_excess != 0.0);
    is_uneven.then(|| parts.with_items(parts.numbered().map(of_part).collect()))
}

/// Makes one part of each material, the largest first. Those beyond a cell's room join the most massive, as in the remap, and are counted.
fn join(pieces: &[Piece], parts: &mut Vec<Part>) -> usize {
    for piece in pieces {
        match parts.iter_mut().find(|part| part.material == piece.part.material) {
            Some(part) => part.absorb(piece.part),
            None => parts.push(piece.part),
        }
    }
    parts.sort_by(|a, b| b.mass.total_cmp(&a.mass));
    let extras = parts.split_off(parts.len().min(MOST_PARTS));
    for &extra in &extras {
        let fill = extra.fill.min(extra.mass / parts[0].mass * parts[0].fill);
        parts[0].absorb(Part { fill, ..extra });
    }
    if void_share(parts.iter().map(|part| part.fill)) == 0.0 {
        let whole: f64 = parts.iter().map(|part| part.fill).sum();
        parts.iter_mut().for_each(|part| part.fill /= whole);
    }
    parts.sort_by(|a, b| b.fill.total_cmp(&a.fill));
    extras.len()
}

impl Layout<'_> {
    /// The named regions of this deck and then of its frames, each with the materials that hold some of it.
    fn names(&self, pieces: &Pieces) -> Vec<(&String, BTreeSet<usize>)> {
        let own = self
            .regions
            .iter()
            .filter(|region| region.fill.is_some())
            .flat_map(|region| &region.name);
        let mut names: Vec<(_, BTreeSet<_>)> = Vec::new();
        for name in
            own.chain(self.regions.iter().filter_map(Region::donor).flat_map(Donor::regions))
        {
            if names.iter().all(|known| known.0 != name) {
                let mut own = BTreeSet::new();
                let labelled = pieces.all().iter().filter(|piece| self.share(piece, name) > 0.0);
                own.extend(labelled.map(|piece| piece.part.material));
                let carriers: BTreeSet<_> =
                    self.home.ranks.gather(own).into_iter().flatten().collect();
                // One that is out of view keeps a plane in checkpoints all the same.
                names.push((name, if carriers.is_empty() { [0].into() } else { carriers }));
            }
        }
        names
    }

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
        let masses = self.home.sums(self.regions.len(), |cell, masses| {
            pieces.of(cell).iter().for_each(|piece| masses[piece.region] += piece.part.mass)
        });
        let total = |region: &Region| match region.fill.as_ref()?.matter {
            Matter::Given(Given { heat: Heat::Total(energy), .. }) => Some(energy),
            _ => None,
        };
        let (extent, mut faults) = (self.home.extent(), Vec::new());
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
        pieces.all_mut().par_iter_mut().for_each(|piece| {
            if let Some(energy) = total(&self.regions[piece.region]) {
                piece.part.energy = energy / masses[piece.region];
            }
        });
        if faults.is_empty() { Ok(()) } else { Err(faults) }
    }
}
