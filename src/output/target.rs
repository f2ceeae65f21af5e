//! Finds what is struck, and where, from a problem's starting state.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::connected::connected_runs;
use super::hole::{Body, Sheet};
use super::phase::Substance;
use super::raster::{Grid, Window};
use crate::device::{Order, Ranks, Topic};
use crate::problem::face::Face;
use crate::problem::interfaces::{Fills, Interfaces, Spot};
use crate::problem::mesh::{Geometry, HomeMesh, Mesh, Point};
use crate::problem::parts::Part;
use crate::problem::{Problem, Start};

/// Matter at rest that is thinner than this share of the densest is ambient gas, not a body.
const THINNEST_BODY: f64 = 0.01;

/// A body is thin if one of its sides is under this share of the other.
const FLYER_ASPECT: f64 = 0.25;

/// A node is at rest below this share of the greatest speed.
const REST: f64 = 1e-6;

/// What is struck, as it was at the start.
pub struct Target {
    /// Of the heaviest body at rest.
    pub face: Face,
    /// Of the first body in the way, through which ejecta are counted.
    pub front: Face,
    /// Around the heaviest; one side lies on the face.
    pub bounds: Window,
    /// The first body in the way, if it has a back that can be pierced.
    pub sheet: Option<Sheet>,
    /// Those that fill most of some cell of the body, each with its greatest density there.
    pub materials: BTreeMap<usize, f64>,
    /// Whether any material of the problem melts and boils.
    pub has_phases: bool,
    pub has_solids: bool,
    /// The rows that this rank holds, and its own among them.
    pub mesh: Mesh,
    rows: Range<usize>,
    ranks: Ranks,
    /// Of each cell that has no interface; zero for vacuum and ambient gas.
    densities: Vec<f64>,
    interfaces: Interfaces,
    /// The same for each part of the other cells.
    cut_densities: HashMap<usize, Vec<f64>>,
}

/// Cells at rest that follow each other in a row, by their numbers in the whole mesh.
#[derive(Serialize, Deserialize)]
struct Stretch {
    cells: Range<usize>,
    mass: f64,
    bounds: Window,
    densest: f64,
}

/// The matter that moves.
#[derive(Serialize, Deserialize)]
struct Projectile {
    bounds: Window,
    /// The mass, its two moments, and the momentum.
    sums: [f64; 5],
}

impl Projectile {
    fn joined(self, other: Self) -> Self {
        Self {
            bounds: self.bounds.union(other.bounds),
            sums: std::array::from_fn(|k| self.sums[k] + other.sums[k]),
        }
    }
}

/// The heaviest first. `rests` says which of the held cells belong to any. Gathers.
fn bodies(
    Problem { mesh: home, start, .. }: &Problem,
    density: &[f64],
    rests: impl Fn(usize) -> bool + Sync,
) -> Vec<Body> {
    let stretch = |cells: &[usize]| {
        Some(Stretch {
            bounds: Window::around(cells.iter().flat_map(|&cell| home.held.quad(cell).0))?,
            cells: home.cells_before() + cells[0]..home.cells_before() + cells[0] + cells.len(),
            mass: cells.iter().map(|&cell| start.mass[cell]).sum(),
            densest: cells.iter().map(|&cell| density[cell]).fold(0.0, f64::max),
        })
    };
    let in_row = |cells: Range<usize>| -> Vec<_> {
        Vec::from_iter(cells.filter(|&cell| rests(cell)))
            .chunk_by(|a, b| a + 1 == *b)
            .filter_map(stretch)
            .collect()
    };
    let stretches: Vec<_> = home.by_rows(in_row).into_iter().flatten().collect();
    let body = |numbers: Vec<usize>| {
        let own = || numbers.iter().map(|&number| &stretches[number]);
        let (bounds, densest) = (
            own().map(|own| own.bounds).reduce(Window::union)?,
            own().map(|own| own.densest).fold(0.0, f64::max),
        );
        let cells = own().flat_map(|own| home.own_among(&own.cells)).collect();
        Some((own().map(|own| own.mass).sum::<f64>(), Body { cells, bounds, densest }))
    };
    let runs: Vec<_> = stretches.iter().map(|own| own.cells.clone()).collect();
    let mut weighed: Vec<_> =
        connected_runs(&runs, home.cells[0]).into_iter().filter_map(body).collect();
    weighed.sort_by(|a, b| b.0.total_cmp(&a.0));
    weighed.into_iter().map(|own| own.1).collect()
}

/// Gathers.
fn projectile(Problem { mesh: home, start, .. }: &Problem, moves: &[bool]) -> Option<Projectile> {
    let of_cell = |cell: usize| {
        let (quad, mass) = (home.held.quad(cell), start.mass[cell]);
        let ([x, y], [u, v]) = (quad.centroid(), start.velocity[home.held.corners(cell)[0]]);
        Some(Projectile {
            bounds: Window::around(quad.0)?,
            sums: [1.0, x, y, u, v].map(|own| mass * own),
        })
    };
    let in_row = |cells: Range<usize>| {
        cells
            .filter(|&cell| moves[cell] && start.mass[cell] > 0.0)
            .filter_map(of_cell)
            .reduce(Projectile::joined)
    };
    home.by_rows(in_row).into_iter().flatten().reduce(Projectile::joined)
}

fn dot(a: Point, b: Point) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}

impl Target {
    /// None if nothing strikes a body.
    pub fn of(problem: &Problem) -> Option<Self> {
        Self::find(problem, problem.laser.as_ref().map(|laser| laser.direction))
    }

    /// The same, and tells the problem its front, through which a simulation then counts ejecta. Leads.
    pub fn mark(problem: &mut Problem) -> Option<Self> {
        problem.mesh.ranks.lead(Topic::Target, &());
        Self::of(problem).inspect(|target| problem.face = Some(target.front))
    }

    /// `beam` is the direction of a laser's light, along an axis. Gathers.
    pub fn find(problem: &Problem, beam: Option<Point>) -> Option<Self> {
        let (home, mesh, start) = (&problem.mesh, &problem.mesh.held, &problem.start);
        let cells = || (0..mesh.cell_count()).into_par_iter();
        let speed = |node: usize| dot(start.velocity[node], start.velocity[node]).sqrt();
        let fastest = start.fastest(home);
        let rest = REST * fastest;
        // Nodes that the two bodies share move, so a cell is the projectile's only if all four do.
        let moves = |cell: usize| mesh.corners(cell).iter().all(|&node| speed(node) > rest);
        let moves: Vec<bool> = cells().map(moves).collect();
        let mut density: Vec<f64> = cells().map(|c| start.mass[c] / mesh.volume(c)).collect();
        let densest = home
            .by_rows(|cells| cells.filter(|&c| !moves[c]).map(|c| density[c]).fold(0.0, f64::max));
        let least_density = THINNEST_BODY * densest.into_iter().fold(0.0, f64::max);
        let bodies =
            bodies(problem, &density, |cell| !moves[cell] && density[cell] > least_density);
        let body = bodies.first()?;
        let mut bounds = body.bounds;

        // A body's face, as a coordinate along a direction's axis. Adding zero turns −0 into 0.
        let face_of = |body: &Body, inward: Point| {
            let levels = body
                .cells
                .par_iter()
                .map(|&cell| face_level(mesh, start, cell, inward, least_density));
            let levels = home.ranks.gather(levels.reduce(|| f64::INFINITY, f64::min));
            (inward[0] + inward[1]) * levels.into_iter().fold(f64::INFINITY, f64::min) + 0.0
        };
        let face_across = |inward| face_of(body, inward);
        let (inward, mut centre) = match beam {
            Some(_) if is_flyer(home, bounds) => return None,
            Some(inward) => (inward, [0, 1].map(|k| 0.5 * (bounds.low[k] + bounds.high[k]))),
            None => approach(home, projectile(problem, &moves)?, bounds, face_across)?,
        };
        let along = usize::from(inward[1] != 0.0);
        if mesh.geometry == Geometry::Rz {
            centre[0] = (along == 1).then_some(0.0)?;
        }
        centre[along] = face_across(inward);
        let front = if inward[along] > 0.0 { &mut bounds.low } else { &mut bounds.high };
        front[along] = centre[along];
        let face = Face { centre, inward };
        let sheet = Sheet::first_of(&bodies, face, home, fastest);
        let mut front = face;
        sheet.iter().for_each(|own| front.centre[along] = face_of(&bodies[own.number], inward));
        let interfaces = Fills { mesh, parts: &start.parts }.interfaces();
        let dense = |density: f64| if density > least_density { density } else { 0.0 };
        density.par_iter_mut().for_each(|own| *own = dense(*own));
        let of_parts = |cell| {
            let parts = start.parts.of(cell).iter();
            (cell, parts.map(|part| dense(part.density(mesh.volume(cell)))).collect())
        };
        let has_phases = |(_, material)| Substance::from(material).transitions.is_some();
        Some(Self {
            face,
            front,
            bounds,
            sheet,
            materials: materials_of(&body.cells, home, start),
            has_phases: problem.used_materials().any(has_phases),
            has_solids: problem.has_solids(),
            mesh: mesh.clone(),
            rows: home.own_rows(),
            ranks: home.ranks.clone(),
            densities: density,
            cut_densities: cells().filter(|&cell| interfaces.is_cut(cell)).map(of_parts).collect(),
            interfaces,
        })
    }

    /// Infinite for a material that the body is not made of.
    pub fn densest_of(&self, material: usize) -> f64 {
        self.materials.get(&material).copied().unwrap_or(f64::INFINITY)
    }

    /// For each grid, the starting density at each sample; zero for vacuum and ambient gas. Leads.
    pub fn densities_on(&self, grids: &[Grid]) -> Vec<Vec<f64>> {
        self.ranks.lead(Topic::Samples, &grids);
        let scan = |grid: &Grid| {
            let mut runs = Vec::new();
            grid.scan_spots(
                &self.mesh,
                self.rows.clone(),
                &self.interfaces,
                |cell, spot, samples| {
                    let density = match spot {
                        Spot::Void => 0.0,
                        Spot::Part(index) if self.interfaces.is_cut(cell) => {
                            self.cut_densities[&cell][index]
                        }
                        Spot::Part(_) | Spot::Blend => self.densities[cell],
                    };
                    runs.push((samples, density));
                },
            );
            runs
        };
        let mut all: Vec<_> =
            grids.iter().map(|grid| vec![0.0; grid.samples[0] * grid.samples[1]]).collect();
        for of_rank in self.ranks.gather(grids.par_iter().map(scan).collect::<Vec<_>>()) {
            for (densities, runs) in all.iter_mut().zip(of_rank) {
                runs.into_iter().for_each(|(samples, density)| densities[samples].fill(density));
            }
        }
        all
    }

    /// Joins in the first rank's `densities_on`.
    pub fn follow(&self, order: &Order) {
        self.densities_on(&order.read::<Vec<_>>());
    }
}

/// See [`Target::materials`]. Gathers.
fn materials_of(body: &[usize], mesh: &HomeMesh, start: &Start) -> BTreeMap<usize, f64> {
    let main = |&cell: &usize| {
        let part = start.parts.of(cell).iter().find(|part| part.fill > 0.5)?;
        Some((part.material, part.density(mesh.held.volume(cell))))
    };
    let add = |mut all: BTreeMap<_, f64>, (material, density): (usize, f64)| {
        all.entry(material).and_modify(|own| *own = own.max(density)).or_insert(density);
        all
    };
    let some = body.par_iter().filter_map(main).fold(BTreeMap::new, add);
    let own = some.reduce(BTreeMap::new, |all, more| more.into_iter().fold(all, add));
    mesh.ranks.gather(own).into_iter().flatten().fold(BTreeMap::new(), add)
}

/// A laser drives a free disc or foil away as a whole, and digs no crater in it.
fn is_flyer(mesh: &HomeMesh, body: Window) -> bool {
    let ([[left, right], [bottom, top]], [width, height]) = (mesh.extent(), body.size());
    let is_free = (body.low[0] > left || mesh.geometry == Geometry::Rz)
        && body.high[0] < right
        && body.low[1] > bottom
        && body.high[1] < top;
    is_free && width.min(height) < FLYER_ASPECT * width.max(height)
}

/// The axis along which a projectile comes at a body, and a point on the line of the impact.
fn approach(
    mesh: &HomeMesh,
    Projectile { bounds: extent, sums: [mass, x, y, u, v] }: Projectile,
    body: Window,
    face_across: impl Fn(Point) -> f64,
) -> Option<(Point, Point)> {
    let (mut centre, velocity) = ([x / mass, y / mass], [u / mass, v / mass]);
    // How far the projectile stands out behind the body; zero if it shares the body's front cells.
    let clearance = |k: usize| {
        if velocity[k] > 0.0 { body.low[k] - extent.low[k] } else { extent.high[k] - body.high[k] }
    };
    let along = (0..2)
        .filter(|&k| velocity[k] != 0.0 && clearance(k) >= 0.0)
        .max_by(|&a, &b| clearance(a).total_cmp(&clearance(b)))?;
    let across = 1 - along;
    // A plate as wide as its target drives a plane shock and digs no crater.
    if extent.size()[across] >= body.size()[across] {
        return None;
    }
    // One that comes aslant strikes where its centre's path meets the face.
    let mut inward = [0.0; 2];
    inward[along] = velocity[along].signum();
    if velocity[across].abs() > REST * velocity[along].abs() {
        let flight = (face_across(inward) - centre[along]) / velocity[along];
        let reached = centre[across] + velocity[across] * flight;
        centre[across] = reached.clamp(body.low[across], body.high[across]);
    }
    // A projectile against a side of the mesh is half of a symmetric one.
    let domain = Window::around(mesh.perimeter())?;
    for (edge, side) in [(extent.low, domain.low), (extent.high, domain.high)] {
        if (edge[across] - side[across]).abs() < 1e-9 * domain.size()[across] {
            centre[across] = side[across];
        }
    }
    Some((inward, centre))
}

/// Where a cell's matter begins along `inward`, were it all at the cell's back.
fn face_level(mesh: &Mesh, start: &Start, cell: usize, inward: Point, least_density: f64) -> f64 {
    let is_dense = |part: &&Part| part.mass > least_density * part.fill * mesh.volume(cell);
    let filled: f64 = start.parts.of(cell).iter().filter(is_dense).map(|part| part.fill).sum();
    let mut corners = mesh.quad(cell).0.map(|at| dot(at, inward));
    corners.sort_by(f64::total_cmp);
    let (front, back) = (0.5 * (corners[0] + corners[1]), 0.5 * (corners[2] + corners[3]));
    front + (1.0 - filled) * (back - front)
}
