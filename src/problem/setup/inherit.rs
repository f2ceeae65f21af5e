//! The matter that a region takes from a frame of an earlier run.

use std::f64::consts::TAU;

use super::inertia::corner_shares;
use super::pieces::Piece;
use super::polygon::Edge;
use super::shape::{Outline, Overlap, Shape, distance};
use super::{Layout, Matter, Region};
use crate::problem::mesh::{Point, clip};
use crate::problem::parts::{Part, Solid};
use crate::problem::transfer::{Content, Donor};

/// An ellipse cuts a frame as a polygon of the same area, with this many sides.
const ELLIPSE_SIDES: u32 = 1024;

/// What a frame gives a piece, beside its matter.
#[derive(Clone)]
pub struct Inheritance {
    /// At the cell's corners.
    pub velocity: [Point; 4],
    /// Of each of the frame's named regions.
    pub fractions: Vec<f64>,
    /// Times the piece's mass.
    pub solid: Solid,
}

/// The points whose product with `normal` is at most `reach`.
struct HalfPlane {
    normal: Point,
    reach: f64,
}

impl HalfPlane {
    fn depth(&self, [x, y]: Point) -> f64 {
        self.reach - self.normal[0] * x - self.normal[1] * y
    }
}

/// A shape as convex parts that do not overlap, each by those of its sides that have some of the cell outside them.
fn convex_parts(shape: &Shape, cell: &Outline) -> Vec<Vec<HalfPlane>> {
    let between = |axis: usize, [low, high]: [f64; 2]| {
        let normal = |sign: f64| [0, 1].map(|k| if k == axis { sign } else { 0.0 });
        [
            HalfPlane { normal: normal(-1.0), reach: -low },
            HalfPlane { normal: normal(1.0), reach: high },
        ]
    };
    let left_of = |[a, b]: Edge| {
        let normal = [b[1] - a[1], a[0] - b[0]];
        HalfPlane { normal, reach: normal[0] * a[0] + normal[1] * a[1] }
    };
    let mut parts: Vec<Vec<_>> = match *shape {
        Shape::Box([x, y]) => vec![between(0, x).into_iter().chain(between(1, y)).collect()],
        Shape::Ellipse { center, radius, aspect } => {
            let step = TAU / f64::from(ELLIPSE_SIDES);
            let apothem = radius * (0.5 * step / (0.5 * step).tan()).sqrt();
            let side = |k: u32| {
                let (sin, cos) = (f64::from(k) * step).sin_cos();
                let normal = [cos, sin / aspect];
                HalfPlane { normal, reach: apothem + normal[0] * center[0] + normal[1] * center[1] }
            };
            vec![(0..ELLIPSE_SIDES).map(side).collect()]
        }
        Shape::Polygon(ref polygon) => (polygon.trapezia(cell.extent[0]).into_iter())
            .map(|(x, [below, [a, b]])| {
                between(0, x).into_iter().chain([below, [b, a]].map(left_of)).collect()
            })
            .collect(),
    };
    for sides in &mut parts {
        sides.retain(|side| cell.quad.0.iter().any(|&vertex| side.depth(vertex) < 0.0));
    }
    parts
}

/// Returns the part of a polygon within all the sides, and adds the rest to `outside`.
fn split(
    mut polygon: Vec<Point>,
    sides: &[HalfPlane],
    outside: &mut Vec<Vec<Point>>,
) -> Vec<Point> {
    for side in sides {
        if polygon.iter().any(|&vertex| side.depth(vertex) < 0.0) {
            outside.push(clip(&polygon, |at| -side.depth(at)));
            polygon = clip(&polygon, |at| side.depth(at));
        }
    }
    polygon
}

impl Region {
    pub(super) fn donor(&self) -> Option<&Donor> {
        match &self.fill.as_ref()?.matter {
            Matter::Frame(donor, _) => Some(donor),
            Matter::Given(_) => None,
        }
    }
}

impl Layout<'_> {
    /// What the frame holds in each subzone, within the region's shape and in view of later ones.
    fn subzone_contents(
        &self,
        region: usize,
        cell: &Outline,
        chords: bool,
    ) -> Option<[Content; 4]> {
        let donor = self.regions[region].donor()?;
        let cut = |region: &Region| match region.shape.overlap(cell, chords) {
            Overlap::None => None,
            Overlap::Whole => Some(vec![Vec::new()]),
            Overlap::Part(shape) => Some(convex_parts(&shape, cell)),
        };
        let own = cut(&self.regions[region])?;
        let covers: Vec<_> = self.regions[region + 1..].iter().filter_map(cut).flatten().collect();
        Some(cell.quad.subzones().map(|subzone| {
            let within = |part: &Vec<_>| split(subzone.0.to_vec(), part, &mut Vec::new());
            let mut in_view: Vec<_> = own.iter().map(within).collect();
            for cover in &covers {
                for polygon in std::mem::take(&mut in_view) {
                    split(polygon, cover, &mut in_view);
                }
            }
            donor.content(&in_view)
        }))
    }

    /// See [`Piece::electron_excess`]. The electrons are hotter than in equilibrium by the share `lead`.
    fn inherited_excess(&self, part: Part, cell: usize, lead: f64) -> f64 {
        if lead == 0.0 {
            return 0.0;
        }
        let (material, density) =
            (&self.materials[part.material], part.density(self.mesh.volume(cell)));
        let temperature = (1.0 + lead) * material.state(density, part.energy).temperature;
        material.electron_energy_at(density, temperature)
            - material.electron_energy(density, part.energy)
    }

    /// A piece for each material. None for a region without a frame, and where that has only vacuum.
    pub(super) fn inherit(&self, region: usize, cell: usize, chords: bool) -> Option<Vec<Piece>> {
        let fill = self.regions[region].fill.as_ref()?;
        let Matter::Frame(_, materials) = &fill.matter else { return None };
        let contents =
            self.subzone_contents(region, &Outline::new(self.mesh.quad(cell)), chords)?;
        let total = |of: &dyn Fn(&Content) -> f64| contents.iter().map(of).sum::<f64>();
        // Where a cell only touches the frame's matter, round-off leaves specks.
        let speck = 1e-13 * self.mesh.volume(cell);
        let held_parts: Vec<_> = (contents.iter().flat_map(|content| &content.parts))
            .filter(|part| part.volume > speck && part.mass > 0.0)
            .collect();
        let mass = total(&|content| content.mass);
        if held_parts.is_empty() {
            return None;
        }
        let mean = [0, 1].map(|axis| total(&|content| content.momentum[axis]) / mass);
        let own = contents.each_ref().map(|content| {
            let has_matter = content.volume > speck && content.mass > 0.0;
            if has_matter { content.momentum.map(|part| part / content.mass) } else { mean }
        });
        // The new corners share the mass by volume, not as the frame did. So their velocities are
        // shifted to keep its momentum, and drawn together if they would hold too much energy.
        let shares = corner_shares(self.mesh, self.scheme, cell);
        let centre = [0, 1].map(|axis| (0..4).map(|k| shares[k] * own[k][axis]).sum());
        let held: f64 = (0..4).map(|k| 0.5 * shares[k] * distance(own[k], centre).powi(2)).sum();
        let bulk = 0.5 * distance(mean, [0.0; 2]).powi(2);
        let available = (total(&|content| content.kinetic_energy) / mass - bulk).max(0.0);
        let scale = if held > available { (available / held).sqrt() } else { 1.0 };
        let fraction =
            |k: usize| (total(&|content| content.region_masses[k]) / mass).clamp(0.0, 1.0);
        let inheritance = Inheritance {
            velocity: own.map(|own| [0, 1].map(|k| mean[k] + scale * (own[k] - centre[k]))),
            fractions: (0..contents[0].region_masses.len()).map(fraction).collect(),
            solid: Solid::default(),
        };
        let mut pieces: Vec<Piece> = Vec::new();
        for from in held_parts {
            let part = Part {
                material: materials[from.material]?,
                fill: from.volume / self.mesh.volume(cell),
                mass: from.mass,
                // With the kinetic energy that the corners' velocities do not hold.
                energy: from.internal_energy / from.mass + (available - held).max(0.0),
            };
            let electron_excess = self.inherited_excess(part, cell, from.electron_lead / from.mass);
            // Only matter that is taken as itself remembers.
            let solid = if fill.material.is_none() { from.solid } else { Solid::default() };
            match pieces.iter_mut().find(|piece| piece.part.material == part.material) {
                Some(piece) => {
                    piece.part.absorb(part);
                    piece.electron_excess +=
                        part.mass / piece.part.mass * (electron_excess - piece.electron_excess);
                    let sums = &mut piece.inheritance.as_mut()?.solid;
                    sums.iter_mut().zip(solid).for_each(|(sum, more)| *sum += more);
                }
                None => pieces.push(Piece {
                    cell,
                    region,
                    part,
                    electron_excess,
                    inheritance: Some(Box::new(Inheritance { solid, ..inheritance.clone() })),
                }),
            }
        }
        Some(pieces)
    }
}
