//! Three-step untangling on the host (Váchal, Garimella and Shashkov 2004).
//!
//! A corner's triangle has an area that is linear in each of its nodes. So the places where a node
//! keeps all its corners positive, its feasible set, form a convex polygon.

use std::collections::BTreeSet;

use crate::problem::mesh::{Geometry, Mesh, Point, clip};

/// How far inside its feasible set a node is put, as a share of the way to the set's centre.
const MARGIN: f64 = 0.25;
/// The area that the minimisation first asks of a corner, over that of the corners about it.
const WANTED_AREA: f64 = 0.1;
const ATTEMPTS: i32 = 12;
const SWEEPS: usize = 200;

/// Moves as few of the `movable` nodes as it can, as little as it can, to make every corner
/// positive. Returns whether the mesh is now valid; if not, it is left as it was.
///
/// A side that has shrunk to a point, as at a polar origin, stays put and its flat corners pass.
/// So does one reflex corner in a cell, if none of its nodes may move.
pub fn untangle(mesh: &mut Mesh, movable: &[bool]) -> bool {
    let mut work = Untangler::new(mesh.clone(), movable);
    let finite = mesh.nodes.as_flattened().iter().all(|value| value.is_finite());
    let valid = finite && work.run(&mesh.nodes) && work.cells_are_simple();
    if valid {
        *mesh = work.mesh;
    }
    valid
}

/// A vertex and the next and the last one in its cell.
type Corner = [usize; 3];

/// A corner's area as a function of one node's displacement.
struct Area {
    now: f64,
    gradient: Point,
}

impl Area {
    fn after(&self, shift: Point) -> f64 {
        self.now + self.gradient[0] * shift[0] + self.gradient[1] * shift[1]
    }
}

struct Untangler {
    mesh: Mesh,
    movable: Vec<bool>,
    at_origin: Vec<bool>,
}

impl Untangler {
    fn new(mesh: Mesh, movable: &[bool]) -> Self {
        let [nx, ny] = mesh.cells;
        let distance = |a: usize, b: usize| {
            (mesh.nodes[a][0] - mesh.nodes[b][0]).hypot(mesh.nodes[a][1] - mesh.nodes[b][1])
        };
        let size = (0..mesh.nodes.len()).map(|node| distance(0, node)).fold(0.0, f64::max);
        let columns = [0, nx].map(|i| (0..=ny).map(|j| mesh.node(i, j)).collect::<Vec<_>>());
        let rows = [0, ny].map(|j| (0..=nx).map(|i| mesh.node(i, j)).collect::<Vec<_>>());
        let mut at_origin = vec![false; mesh.nodes.len()];
        for side in columns.iter().chain(&rows) {
            if side.iter().all(|&node| distance(side[0], node) <= 1e-12 * size) {
                side.iter().for_each(|&node| at_origin[node] = true);
            }
        }
        let movable =
            movable.iter().zip(&at_origin).map(|(&may, &origin)| may && !origin).collect();
        Self { mesh, movable, at_origin }
    }

    fn run(&mut self, start: &[Point]) -> bool {
        let mut bad = self.bad_nodes(0..start.len());
        if bad.is_empty() {
            return true;
        }
        // The node that caused a tangle has the most inverted corners, so it goes first.
        let mut order: Vec<_> = bad
            .iter()
            .filter_map(|&node| {
                let [dx, dy] = self.shift_into_feasible_set(node)?;
                Some((self.inverted_corners(node), dx.hypot(dy), node))
            })
            .collect();
        order.sort_by(|a, b| b.0.cmp(&a.0).then(a.1.total_cmp(&b.1)));
        for (_, _, node) in order {
            if self.inverted_corners(node) > 0 {
                self.enter_feasible_set(node);
            }
        }
        for attempt in 0..ATTEMPTS {
            bad = self.bad_nodes(0..start.len());
            if bad.is_empty() {
                break;
            }
            // Each attempt frees more nodes and asks less of them.
            let mut patch = bad.clone();
            for _ in 0..attempt * attempt {
                patch = patch.iter().flat_map(|&node| self.neighbours(node)).collect();
                patch.retain(|&node| self.movable[node]);
            }
            if attempt > 1 {
                // A knot is a local minimum, which only a move uphill leaves.
                bad.iter().for_each(|&node| self.centre(node));
            }
            self.minimise(&patch, WANTED_AREA * 0.6_f64.powi(attempt));
        }
        for (node, &was) in start.iter().enumerate() {
            if self.mesh.nodes[node] != was {
                self.enter_feasible_set(node);
            }
        }
        self.bad_nodes(0..start.len()).is_empty()
    }

    fn cells_about(&self, node: usize) -> impl Iterator<Item = usize> + use<> {
        let [nx, ny] = self.mesh.cells;
        let (i, j) = (node % (nx + 1), node / (nx + 1));
        (j.saturating_sub(1)..ny.min(j + 1))
            .flat_map(move |j| (i.saturating_sub(1)..nx.min(i + 1)).map(move |i| j * nx + i))
    }

    /// The node itself too, and some more than once.
    fn neighbours(&self, node: usize) -> impl Iterator<Item = usize> {
        self.cells_about(node).flat_map(|cell| self.mesh.corners(cell))
    }

    /// All but those that are flat at an origin.
    fn corners(&self, cell: usize) -> impl Iterator<Item = Corner> {
        let nodes = self.mesh.corners(cell);
        (0..4)
            .map(move |k| [k, k + 1, k + 3].map(|n| nodes[n % 4]))
            .filter(|corner| corner.iter().filter(|&&node| self.at_origin[node]).count() < 2)
    }

    fn area(&self, corner: Corner, place: usize) -> Area {
        let [at, next, last] = [0, 1, 2].map(|n| self.mesh.nodes[corner[(place + n) % 3]]);
        let gradient = [0.5 * (next[1] - last[1]), 0.5 * (last[0] - next[0])];
        Area { now: gradient[0] * (at[0] - next[0]) + gradient[1] * (at[1] - next[1]), gradient }
    }

    /// Each corner that a node is part of, with its cell.
    fn areas_about(&self, node: usize) -> impl Iterator<Item = (usize, Area)> {
        self.cells_about(node).flat_map(move |cell| {
            self.corners(cell).filter_map(move |corner| {
                Some((cell, self.area(corner, corner.iter().position(|&other| other == node)?)))
            })
        })
    }

    fn inverted_corners(&self, node: usize) -> usize {
        self.areas_about(node).filter(|(_, area)| area.now <= 0.0).count()
    }

    fn bad_nodes(&self, among: impl Iterator<Item = usize>) -> BTreeSet<usize> {
        among.filter(|&node| self.movable[node] && self.inverted_corners(node) > 0).collect()
    }

    fn cells_are_simple(&self) -> bool {
        (0..self.mesh.cell_count()).all(|cell| {
            let inverted = self.corners(cell).filter(|&corner| self.area(corner, 0).now <= 0.0);
            self.mesh.quad(cell).area() > 0.0 && inverted.count() <= 1
        })
    }

    /// The least x that a node may be given.
    fn axis(&self) -> f64 {
        if self.mesh.geometry == Geometry::Rz { 0.0 } else { f64::NEG_INFINITY }
    }

    fn shift(&mut self, node: usize, [dx, dy]: Point) {
        let [x, y] = self.mesh.nodes[node];
        self.mesh.nodes[node] = [(x + dx).max(self.axis()), y + dy];
    }

    fn centre(&mut self, node: usize) {
        let others = self.neighbours(node).filter(|&other| other != node);
        let points: Vec<Point> = others.map(|other| self.mesh.nodes[other]).collect();
        self.mesh.nodes[node] = mean(&points);
    }

    fn enter_feasible_set(&mut self, node: usize) {
        if let Some(shift) = self.shift_into_feasible_set(node) {
            self.shift(node, shift);
        }
    }

    /// The shortest that leaves the margin; none if the set is empty.
    fn shift_into_feasible_set(&self, node: usize) -> Option<Point> {
        let [x, y] = self.mesh.nodes[node];
        // A node on the boundary has an open set, which this box closes.
        let [wide, high] = [0, 1].map(|axis| {
            let gap = |other: usize| (self.mesh.nodes[other][axis] - [x, y][axis]).abs();
            2.0 * self.neighbours(node).map(gap).fold(0.0, f64::max)
        });
        let left = (self.axis() - x).max(-wide);
        let mut set = vec![[left, -high], [wide, -high], [wide, high], [left, high]];
        let areas: Vec<Area> = self.areas_about(node).map(|(_, area)| area).collect();
        for area in &areas {
            set = clip(&set, |shift| area.after(shift));
        }
        let centre = (set.len() >= 3).then(|| mean(&set))?;
        if areas.iter().all(|area| area.now >= MARGIN * area.after(centre)) {
            return Some([0.0; 2]);
        }
        let inset = |k: usize| between(set[k % set.len()], centre, MARGIN);
        (0..set.len())
            .map(|k| nearest_to_origin(inset(k), inset(k + 1)))
            .min_by(|a, b| a[0].hypot(a[1]).total_cmp(&b[0].hypot(b[1])))
    }

    /// Minimises the sum of the squares of what the corners lack of a wanted area, a node at a time.
    fn minimise(&mut self, patch: &BTreeSet<usize>, share: f64) {
        let mut wanted = vec![0.0; self.mesh.cell_count()];
        for cell in patch.iter().flat_map(|&node| self.cells_about(node)) {
            let near = self.mesh.corners(cell).into_iter().flat_map(|node| self.cells_about(node));
            let areas: Vec<f64> = near.map(|other| self.mesh.quad(other).area().abs()).collect();
            wanted[cell] = share * 0.5 * areas.iter().sum::<f64>() / areas.len() as f64;
        }
        let mut active = patch.clone();
        for _ in 0..SWEEPS {
            let mut stirred = BTreeSet::new();
            for node in active {
                // In units of the wanted area, so that small cells count as much as large ones.
                let scaled = self.areas_about(node).map(|(cell, Area { now, gradient })| Area {
                    now: now / wanted[cell],
                    gradient: gradient.map(|slope| slope / wanted[cell]),
                });
                if let Some(shift) = newton_step(&scaled.collect::<Vec<_>>()) {
                    self.shift(node, shift);
                    stirred.extend(self.neighbours(node).filter(|other| patch.contains(other)));
                }
            }
            active = stirred;
        }
    }
}

/// A shift that lowers Σ max(0, 1 − area)²; none once every area is half way there.
fn newton_step(areas: &[Area]) -> Option<Point> {
    if areas.iter().all(|area| area.now > 0.5) {
        return None;
    }
    let (mut pull, [mut xx, mut xy, mut yy]) = ([0.0; 2], [0.0; 3]);
    for &Area { now, gradient: [gx, gy] } in areas {
        let lack = (1.0 - now).max(0.0);
        // The sound corners weigh a little, which keeps the matrix regular however thin the cells.
        let weight = if lack > 0.0 { 1.0 } else { 0.01 };
        pull = [pull[0] + lack * gx, pull[1] + lack * gy];
        [xx, xy, yy] = [xx + weight * gx * gx, xy + weight * gx * gy, yy + weight * gy * gy];
    }
    let determinant = xx * yy - xy * xy;
    let step = [yy * pull[0] - xy * pull[1], xx * pull[1] - xy * pull[0]].map(|v| v / determinant);
    let cost = |shift: Point| -> f64 {
        areas.iter().map(|area| (1.0 - area.after(shift)).max(0.0).powi(2)).sum()
    };
    (0..8)
        .map(|halvings| step.map(|value| value * 0.5_f64.powi(halvings)))
        .filter(|shift| shift.iter().all(|value| value.is_finite()))
        .find(|&shift| cost(shift) < (1.0 - 1e-6) * cost([0.0; 2]))
}

fn mean(points: &[Point]) -> Point {
    [0, 1].map(|axis| points.iter().map(|point| point[axis]).sum::<f64>() / points.len() as f64)
}

fn between(from: Point, to: Point, share: f64) -> Point {
    [0, 1].map(|axis| from[axis] + share * (to[axis] - from[axis]))
}

fn nearest_to_origin(from: Point, to: Point) -> Point {
    let [dx, dy] = [to[0] - from[0], to[1] - from[1]];
    let share = -(from[0] * dx + from[1] * dy) / (dx * dx + dy * dy).max(f64::MIN_POSITIVE);
    between(from, to, share.clamp(0.0, 1.0))
}

#[cfg(test)]
mod tests;
