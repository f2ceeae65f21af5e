//! The matter that a region takes from a frame of an earlier run.

use std::f64::consts::TAU;

use super::inertia::corner_shares;
use super::shape::{Outline, Overlap, Shape, distance};
use super::{Layout, Matter, Region};
use crate::problem::mesh::{Point, clip};
use crate::problem::transfer::{Content, Donor};

/// A circle cuts a frame as a regular polygon of the same area, with this many sides.
const CIRCLE_SIDES: u32 = 1024;

/// What a frame puts in one cell.
pub struct Inheritance {
    pub mass: f64,
    /// Specific, with the kinetic energy that the corners' velocities do not hold.
    pub energy: f64,
    /// At the cell's corners.
    pub velocity: [Point; 4],
    /// Of each of the frame's named regions.
    pub fractions: Vec<f64>,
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

/// Those sides of a shape that have some of the cell outside them.
fn sides(shape: &Shape, cell: &Outline) -> Vec<HalfPlane> {
    let mut sides: Vec<HalfPlane> = match *shape {
        Shape::Box([x, y]) => {
            [([-1.0, 0.0], -x[0]), ([1.0, 0.0], x[1]), ([0.0, -1.0], -y[0]), ([0.0, 1.0], y[1])]
                .map(|(normal, reach)| HalfPlane { normal, reach })
                .into()
        }
        Shape::Circle { center, radius } => {
            let step = TAU / f64::from(CIRCLE_SIDES);
            let apothem = radius * (0.5 * step / (0.5 * step).tan()).sqrt();
            let side = |k: u32| {
                let (sin, cos) = (f64::from(k) * step).sin_cos();
                HalfPlane { normal: [cos, sin], reach: apothem + cos * center[0] + sin * center[1] }
            };
            (0..CIRCLE_SIDES).map(side).collect()
        }
    };
    sides.retain(|side| cell.quad.0.iter().any(|&vertex| side.depth(vertex) < 0.0));
    sides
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
            Matter::Frame(donor) => Some(donor),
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
            Overlap::Whole => Some(Vec::new()),
            Overlap::Part(shape) => Some(sides(&shape, cell)),
        };
        let own = cut(&self.regions[region])?;
        let covers: Vec<_> = self.regions[region + 1..].iter().filter_map(cut).collect();
        Some(cell.quad.subzones().map(|subzone| {
            let mut in_view = vec![split(subzone.0.to_vec(), &own, &mut Vec::new())];
            for cover in &covers {
                for polygon in std::mem::take(&mut in_view) {
                    split(polygon, cover, &mut in_view);
                }
            }
            donor.content(&in_view)
        }))
    }

    /// None where the frame has only vacuum.
    pub(super) fn inherit(&self, region: usize, cell: usize, chords: bool) -> Option<Inheritance> {
        let contents =
            self.subzone_contents(region, &Outline::new(self.mesh.quad(cell)), chords)?;
        let total = |of: &dyn Fn(&Content) -> f64| contents.iter().map(of).sum::<f64>();
        // Where a cell only touches the frame's matter, round-off leaves specks.
        let speck = 1e-13 * self.mesh.volume(cell);
        let mass = total(&|content| content.mass);
        if total(&|content| content.volume) <= speck || mass <= 0.0 {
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
        Some(Inheritance {
            mass,
            energy: total(&|content| content.internal_energy) / mass + (available - held).max(0.0),
            velocity: own.map(|own| [0, 1].map(|k| mean[k] + scale * (own[k] - centre[k]))),
            fractions: (0..contents[0].region_masses.len()).map(fraction).collect(),
        })
    }
}
