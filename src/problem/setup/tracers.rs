//! Lays a tracer for each material in each square of a lattice. It stands for all of that material in its square.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::Shape;
use crate::device::code::BAND;
use crate::problem::Start;
use crate::problem::interfaces::{Fills, Spot};
use crate::problem::mesh::{HomeMesh, Point, clip, extent, locate, polygon_volume};
use crate::problem::parts::Part;
use crate::problem::tracers::{Tracer, Tracers};

pub const MAX_TRACERS: usize = 10_000_000;
/// A length or an area below this share of a square's, and of a cell's, is round-off.
const SLIVER: f64 = 1e-9;

/// A square's row and column, and a material.
type Site = (i64, i64, usize);

/// What lies of one material in one square.
#[derive(Clone, Copy, Serialize, Deserialize)]
struct Lump {
    mass: f64,
    area: f64,
    centroid: Point,
    /// The area of its largest piece within one cell, and that cell and the piece's centroid.
    largest: (f64, usize, Point),
}

impl Lump {
    fn absorb(&mut self, other: Self) {
        let share = other.area / (self.area + other.area);
        self.centroid =
            [0, 1].map(|k| self.centroid[k] + share * (other.centroid[k] - self.centroid[k]));
        (self.mass, self.area) = (self.mass + other.mass, self.area + other.area);
        if other.largest.0 > self.largest.0 {
            self.largest = other.largest;
        }
    }
}

fn add(lumps: &mut BTreeMap<Site, Lump>, site: Site, lump: Lump) {
    lumps.entry(site).and_modify(|own| own.absorb(lump)).or_insert(lump);
}

fn area_and_centroid(polygon: &[Point]) -> (f64, Point) {
    let Some(&origin) = polygon.first() else { return Default::default() };
    let (mut area, mut moment) = (0.0, [0.0; 2]);
    for edge in polygon[1..].windows(2) {
        let [b, c] = [edge[0], edge[1]].map(|at| [at[0] - origin[0], at[1] - origin[1]]);
        let own = 0.5 * (b[0] * c[1] - b[1] * c[0]);
        area += own;
        moment = [0, 1].map(|k| moment[k] + own * (b[k] + c[k]) / 3.0);
    }
    (area, [0, 1].map(|k| origin[k] + moment[k] / area))
}

/// What lies of a polygon between two values of one coordinate.
fn between(polygon: &[Point], axis: usize, [low, high]: [f64; 2]) -> Vec<Point> {
    match polygon.iter().all(|at| (low..=high).contains(&at[axis])) {
        true => polygon.to_vec(),
        false => clip(&clip(polygon, |at| at[axis] - low), |at| high - at[axis]),
    }
}

struct Sowing<'a> {
    home: &'a HomeMesh,
    fills: Fills<'a, Part>,
    spacing: f64,
    shape: &'a Shape,
}

impl Sowing<'_> {
    /// The extent of a cell within that of the shape. None if no matter lies there.
    fn reach(&self, cell: usize) -> Option<[[f64; 2]; 2]> {
        let (own, bounds) = (extent(&self.fills.mesh.quad(cell).0), self.shape.extent());
        (!self.fills.parts.of(cell).is_empty() && !self.shape.misses(own))
            .then(|| [0, 1].map(|k| [own[k][0].max(bounds[k][0]), own[k][1].min(bounds[k][1])]))
    }

    /// About how many tracers there will be.
    fn estimate(&self) -> f64 {
        let in_cell = |reach: [[f64; 2]; 2]| {
            let [across, up] = reach.map(|[low, high]| (high - low) / self.spacing);
            (across * up).max(across - 1.0).max(up - 1.0)
        };
        self.home.sums(1, |cell, sum| sum[0] += self.reach(cell).map_or(0.0, in_cell))[0]
    }

    fn squares(&self, [low, high]: [f64; 2]) -> RangeInclusive<i64> {
        (low / self.spacing).floor() as i64..=(high / self.spacing).floor() as i64
    }

    fn gather(&self, cell: usize, lumps: &mut BTreeMap<Site, Lump>) {
        let Some(reach) = self.reach(cell) else { return };
        let (mesh, parts) = (self.fills.mesh, self.fills.parts.of(cell));
        let quad = mesh.quad(cell);
        let outlines = match self.fills.dissect(cell) {
            Some(cuts) => cuts.split(&quad.0),
            None => (0..parts.len()).map(|part| (part, quad.0.to_vec())).collect(),
        };
        let least = SLIVER * quad.area().min(self.spacing * self.spacing);
        let strip = |polygon: &[Point], axis: usize, square: i64| {
            let [low, high] = [0.0, 1.0].map(|side| (square as f64 + side) * self.spacing);
            between(polygon, axis, [low.max(reach[axis][0]), high.min(reach[axis][1])])
        };
        for (part, outline) in outlines {
            let Part { material, mass, .. } = parts[part];
            let density = mass / polygon_volume(&outline, mesh.geometry);
            for row in self.squares(reach[1]) {
                let in_row = strip(&outline, 1, row);
                for column in self.squares(reach[0]) {
                    let piece = strip(&in_row, 0, column);
                    let (area, centroid) = area_and_centroid(&piece);
                    if area > least && self.shape.contains(centroid) {
                        let mass = density * polygon_volume(&piece, mesh.geometry);
                        let lump = Lump {
                            mass,
                            area,
                            centroid,
                            largest: (area, self.home.cells_before() + cell, centroid),
                        };
                        add(lumps, (row, column, material), lump);
                    }
                }
            }
        }
    }

    /// The lump's centroid and its cell, if that is in the mesh.
    fn centre(&self, (row, column, _): Site, lump: &Lump) -> Option<(usize, Point)> {
        let centre = [column, row].map(|square| (square as f64 + 0.5) * self.spacing);
        let is_central = |k: usize| (lump.centroid[k] - centre[k]).abs() < SLIVER * self.spacing;
        let wanted = [0, 1].map(|k| if is_central(k) { centre[k] } else { lump.centroid[k] });
        locate(self.home, lump.largest.1, wanted).ok().map(|own| (own.cell, wanted))
    }

    /// Whether a point is in one of this rank's cells, but not in the material.
    fn misses(&self, (cell, point): (usize, Point), material: usize) -> bool {
        self.home.own_among(&(cell..cell + 1)).any(|cell| {
            let parts = self.fills.parts.of(cell);
            match self.fills.spot(cell, point) {
                Spot::Void => true,
                Spot::Part(index) => parts[index].material != material,
                Spot::Blend => parts.iter().all(|part| part.material != material),
            }
        })
    }
}

/// Row by row of the lattice, whose lines pass through the origin. None if there would be too many. Gathers.
pub fn lay_tracers(home: &HomeMesh, start: &Start, spacing: f64, shape: &Shape) -> Option<Tracers> {
    let sowing =
        Sowing { home, fills: Fills { mesh: &home.held, parts: &start.parts }, spacing, shape };
    if sowing.estimate() > MAX_TRACERS as f64 {
        return None;
    }
    let own = home.own_rows();
    let of_band = |first: usize| {
        let (mut lumps, rows) = (BTreeMap::new(), first..own.end.min(first + BAND as usize));
        home.held.cells_in(&rows).for_each(|cell| sowing.gather(cell, &mut lumps));
        Vec::from_iter(lumps)
    };
    let bands = own.clone().into_par_iter().step_by(BAND as usize).map(of_band).collect();
    let mut lumps = BTreeMap::new();
    home.ranks
        .gather_lists(bands)
        .into_iter()
        .flatten()
        .for_each(|(site, lump)| add(&mut lumps, site, lump));

    // A tracer goes to its lump's centroid, if its material is there.
    let lumps: Vec<_> = lumps
        .into_par_iter()
        .map(|(site, lump)| (site.2, sowing.centre(site, &lump), lump))
        .collect();
    let is_astray =
        |&number: &usize| lumps[number].1.is_some_and(|own| sowing.misses(own, lumps[number].0));
    let astray = (0..lumps.len()).into_par_iter().filter(is_astray).collect();
    let astray = BTreeSet::from_iter(home.ranks.gather_lists(astray));
    let tracer = |(number, (material, centre, lump)): (usize, (usize, Option<_>, Lump))| {
        let (_, first, fallback) = lump.largest;
        let (cell, position) =
            centre.filter(|_| !astray.contains(&number)).unwrap_or((first, fallback));
        Tracer { material, mass: lump.mass, position, cell }
    };
    Some(Tracers { spacing, laid: lumps.into_iter().enumerate().map(tracer).collect() })
}
