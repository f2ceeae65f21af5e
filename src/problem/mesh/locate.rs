//! Finds the cell that holds a point.

use super::{Mesh, Point, Quad, corners};

/// How far outside a cell, in its own widths, a point still counts as on its edge.
const EDGE: f64 = 1e-6;

/// A mesh that may not have its nodes at hand.
pub trait Quads {
    /// The cells along each index.
    fn shape(&self) -> [usize; 2];

    fn quad(&self, cell: usize) -> Quad;
}

impl Quads for Mesh {
    fn shape(&self) -> [usize; 2] {
        self.cells
    }

    fn quad(&self, cell: usize) -> Quad {
        self.quad(cell)
    }
}

/// The corners of two triangles, split so that both lie inside a non-convex cell.
fn halves(quad: Quad) -> [[usize; 3]; 2] {
    let areas = quad.corner_triangles();
    if areas[1] > 0.0 && areas[3] > 0.0 { [[0, 1, 2], [0, 2, 3]] } else { [[0, 1, 3], [1, 2, 3]] }
}

/// The nodes of those.
pub fn triangles(mesh: &Mesh, cell: usize) -> [[usize; 3]; 2] {
    let nodes = mesh.corners(cell);
    halves(mesh.quad(cell)).map(|half| half.map(|corner| nodes[corner]))
}

/// The weight of each vertex at a point, and its change along x and along y. A weight is negative
/// outside the triangle.
pub fn affine_weights(vertices: [Point; 3], at: Point) -> [[f64; 3]; 3] {
    let [a, b, c] = vertices.map(|[x, y]| [x - at[0], y - at[1]]);
    let scale = ((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])).recip();
    let opposite = [(b, c), (c, a), (a, b)];
    [
        opposite.map(|(p, q)| scale * (p[0] * q[1] - p[1] * q[0])),
        opposite.map(|(p, q)| scale * (p[1] - q[1])),
        opposite.map(|(p, q)| scale * (q[0] - p[0])),
    ]
}

pub struct Location {
    pub cell: usize,
    nodes: [usize; 3],
    weights: [f64; 3],
}

impl Location {
    pub fn interpolate(&self, at_nodes: &[Point]) -> Point {
        [0, 1].map(|axis| (0..3).map(|k| self.weights[k] * at_nodes[self.nodes[k]][axis]).sum())
    }

    /// Negative outside the cell, and in a triangle with no area, as at a polar origin.
    fn clearance(&self) -> f64 {
        let weights = self.weights.map(|own| if own.is_finite() { own } else { f64::NEG_INFINITY });
        weights.into_iter().fold(f64::INFINITY, f64::min)
    }

    /// This place, or one on the cell's edge if it lies outside.
    pub fn clamped(mut self) -> Self {
        let inside = self.weights.map(|weight| weight.max(0.0));
        self.weights = inside.map(|weight| weight / inside.iter().sum::<f64>());
        self
    }
}

/// The place of a point relative to a cell, inside it or not.
pub fn in_cell(mesh: &impl Quads, cell: usize, at: Point) -> Location {
    let (quad, nodes) = (mesh.quad(cell), corners(cell, mesh.shape()[0]));
    let [first, second] = halves(quad).map(|half| Location {
        cell,
        nodes: half.map(|corner| nodes[corner]),
        weights: affine_weights(half.map(|corner| quad.0[corner]), at)[0],
    });
    if first.clearance() >= second.clearance() { first } else { second }
}

/// How many cells along each index a point lies from this one, were they all alike.
pub fn steps_to(mesh: &Mesh, cell: usize, at: Point) -> [f64; 2] {
    let [first, east, _, north] = mesh.quad(cell).0;
    let [_, along, up] = affine_weights([first, east, north], at)[0];
    [along - 0.5, up - 0.5]
}

/// Walks from the cell `from` towards a point. Err holds the cell at which the walk ended, for a
/// point outside the mesh.
pub fn locate(mesh: &impl Quads, from: usize, at: Point) -> Result<Location, usize> {
    let [nx, ny] = mesh.shape();
    let holds = |cell| Some(in_cell(mesh, cell, at)).filter(|place| place.clearance() >= -EDGE);
    let mut cell = from.min(nx * ny - 1);
    for _ in 0..2 * (nx + ny) {
        if let Some(place) = holds(cell) {
            return Ok(place);
        }
        let (corners, i, j) = (mesh.quad(cell).0, cell % nx, cell / nx);
        let beyond = |edge: usize| {
            let (a, b) = (corners[edge], corners[(edge + 1) % 4]);
            let along = [b[0] - a[0], b[1] - a[1]];
            (along[1] * (at[0] - a[0]) - along[0] * (at[1] - a[1])) / along[0].hypot(along[1])
        };
        let across = [
            (j > 0).then(|| cell - nx),
            (i + 1 < nx).then_some(cell + 1),
            (j + 1 < ny).then_some(cell + nx),
            (i > 0).then(|| cell - 1),
        ];
        let ways = (0..4).filter_map(|edge| Some((beyond(edge), across[edge]?)));
        match ways.filter(|way| way.0 > 0.0).max_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((_, next)) => cell = next,
            None => break,
        }
    }
    // A walk can be trapped by a concave boundary or circle among distorted cells.
    (0..nx * ny).find_map(holds).ok_or(cell)
}
