//! Finds what is struck, and where, from a problem's starting state.

use super::raster::Window;
use crate::problem::Start;
use crate::problem::mesh::{Geometry, Mesh, Point};

/// Matter at rest that is thinner than this share of the densest is ambient gas, not a body.
const THINNEST_BODY: f64 = 0.01;

/// A body is thin if one of its sides is under this share of the other.
const FLYER_ASPECT: f64 = 0.25;

/// A node is at rest below this share of the greatest speed.
const REST: f64 = 1e-6;

/// The target's original surface.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Face {
    /// Where the line of the impact meets it.
    pub centre: Point,
    /// A unit vector along an axis.
    pub inward: Point,
}

impl Face {
    /// The depth of a point, and its distance from the line of the impact.
    pub fn locate(&self, at: Point) -> [f64; 2] {
        let ([x, y], [nx, ny]) = ([0, 1].map(|k| at[k] - self.centre[k]), self.inward);
        [x * nx + y * ny, (x * ny - y * nx).abs()]
    }

    /// The point at a depth, and a distance to one side of the line of the impact.
    pub fn point(&self, depth: f64, aside: f64) -> Point {
        let ([x, y], [nx, ny]) = (self.centre, self.inward);
        [x + depth * nx - aside * ny, y + depth * ny + aside * nx]
    }
}

/// The heaviest body at rest, as it was at the start.
pub struct Target {
    pub face: Face,
    /// Around the body; one side lies on the face.
    pub bounds: Window,
    pub mesh: Mesh,
    /// The starting density of each cell; zero for vacuum and ambient gas.
    pub density: Vec<f64>,
}

fn dot(a: Point, b: Point) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}

/// The indices beside `at` in a logical rectangle.
pub fn neighbours(at: usize, [nx, ny]: [usize; 2]) -> impl Iterator<Item = usize> {
    let (i, j) = (at % nx, at / nx);
    [
        (i > 0, at.wrapping_sub(1)),
        (i + 1 < nx, at + 1),
        (j > 0, at.wrapping_sub(nx)),
        (j + 1 < ny, at + nx),
    ]
    .into_iter()
    .filter_map(|(exists, index)| exists.then_some(index))
}

/// The connected set of members that weighs most.
pub fn heaviest_part(
    mut members: Vec<bool>,
    shape: [usize; 2],
    weight: impl Fn(usize) -> f64,
) -> Vec<usize> {
    let mut heaviest = (0.0, Vec::new());
    for seed in 0..members.len() {
        if !std::mem::take(&mut members[seed]) {
            continue;
        }
        let (mut part, mut next) = (vec![seed], 0);
        while let Some(&at) = part.get(next) {
            part.extend(neighbours(at, shape).filter(|&n| std::mem::take(&mut members[n])));
            next += 1;
        }
        let total = part.iter().map(|&at| weight(at)).sum();
        if total > heaviest.0 {
            heaviest = (total, part);
        }
    }
    heaviest.1
}

impl Target {
    /// `beam` is the direction of a laser's light, along an axis. None if nothing strikes a body.
    pub fn find(mesh: &Mesh, start: &Start, beam: Option<Point>) -> Option<Self> {
        let cells = 0..mesh.cell_count();
        let speed = |node: usize| dot(start.velocity[node], start.velocity[node]).sqrt();
        let rest = REST * (0..mesh.nodes.len()).map(speed).fold(0.0, f64::max);
        // Nodes that the two bodies share move, so a cell is the projectile's only if all four do.
        let moves = |cell: usize| mesh.corners(cell).iter().all(|&node| speed(node) > rest);
        let mut density: Vec<f64> = cells.clone().map(|c| start.mass[c] / mesh.volume(c)).collect();
        let densest = cells.clone().filter(|&c| !moves(c)).map(|c| density[c]).fold(0.0, f64::max);
        let resting = cells.clone().map(|c| !moves(c) && density[c] > THINNEST_BODY * densest);
        let body = heaviest_part(resting.collect(), mesh.cells, |cell| start.mass[cell]);
        let projectile: Vec<usize> = cells.filter(|&c| start.mass[c] > 0.0 && moves(c)).collect();
        let mut bounds = Window::around(body.iter().flat_map(|&cell| mesh.quad(cell).0))?;

        let (inward, mut centre) = match beam {
            Some(_) if is_flyer(mesh, bounds) => return None,
            Some(inward) => (inward, [0, 1].map(|k| 0.5 * (bounds.low[k] + bounds.high[k]))),
            None => approach(mesh, start, &projectile, bounds)?,
        };
        let along = usize::from(inward[1] != 0.0);
        if mesh.geometry == Geometry::Rz {
            centre[0] = (along == 1).then_some(0.0)?;
        }
        let levels = body.iter().map(|&cell| face_level(mesh, &density, cell, inward));
        // Adding zero turns −0 into 0.
        centre[along] = inward[along] * levels.fold(f64::INFINITY, f64::min) + 0.0;
        let front = if inward[along] > 0.0 { &mut bounds.low } else { &mut bounds.high };
        front[along] = centre[along];
        density.iter_mut().filter(|d| **d <= THINNEST_BODY * densest).for_each(|d| *d = 0.0);
        Some(Self { face: Face { centre, inward }, bounds, mesh: mesh.clone(), density })
    }
}

/// A laser drives a free disc or foil away as a whole, and digs no crater in it.
fn is_flyer(mesh: &Mesh, body: Window) -> bool {
    let ([[left, right], [bottom, top]], [width, height]) = (mesh.extent(), body.size());
    let is_free = (body.low[0] > left || mesh.geometry == Geometry::Rz)
        && body.high[0] < right
        && body.low[1] > bottom
        && body.high[1] < top;
    is_free && width.min(height) < FLYER_ASPECT * width.max(height)
}

/// The axis along which a projectile comes at a body, and a point on the line of the impact.
fn approach(
    mesh: &Mesh,
    start: &Start,
    projectile: &[usize],
    body: Window,
) -> Option<(Point, Point)> {
    let extent = Window::around(projectile.iter().flat_map(|&cell| mesh.quad(cell).0))?;
    let mass: f64 = projectile.iter().map(|&cell| start.mass[cell]).sum();
    let mean = |of: &dyn Fn(usize) -> Point| {
        [0, 1].map(|k| projectile.iter().map(|&c| start.mass[c] * of(c)[k]).sum::<f64>() / mass)
    };
    let mut centre = mean(&|cell| mesh.quad(cell).centroid());
    let velocity = mean(&|cell| start.velocity[mesh.corners(cell)[0]]);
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
    // A projectile against a side of the mesh is half of a symmetric one.
    let domain = Window::around(mesh.nodes.iter().copied())?;
    for (edge, side) in [(extent.low, domain.low), (extent.high, domain.high)] {
        if (edge[across] - side[across]).abs() < 1e-9 * domain.size()[across] {
            centre[across] = side[across];
        }
    }
    let mut inward = [0.0; 2];
    inward[along] = velocity[along].signum();
    Some((inward, centre))
}

/// Where a cell's matter begins along `inward`, were it packed as densely as in the cell behind.
fn face_level(mesh: &Mesh, density: &[f64], cell: usize, inward: Point) -> f64 {
    let level = |cell: usize| dot(mesh.quad(cell).centroid(), inward);
    let behind = neighbours(cell, mesh.cells).max_by(|&a, &b| level(a).total_cmp(&level(b)));
    let filled = behind.map_or(1.0, |behind| (density[cell] / density[behind]).min(1.0));
    let mut corners = mesh.quad(cell).0.map(|at| dot(at, inward));
    corners.sort_by(f64::total_cmp);
    let (front, back) = (0.5 * (corners[0] + corners[1]), 0.5 * (corners[2] + corners[3]));
    front + (1.0 - filled) * (back - front)
}
