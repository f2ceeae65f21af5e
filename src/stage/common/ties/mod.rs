//! Choosing the nodes that follow their neighbours: the ties of shaders/lagrange/nondynamical.wgsl.

#[cfg(test)]
mod tests;

use std::f64::consts::FRAC_PI_2;

use super::lattice::Lattice;
use crate::device::code::*;
use crate::device::{self, Device, Dispatch, Field, Kernel};
use crate::error::Result;
use crate::problem::Problem;
use crate::problem::mesh::{Centring, Mesh, Point};

/// A span is no stiffer than a cell of this share of the same logical edge where that is longest,
/// so a mesh that is thin throughout, by design, keeps all its nodes.
const SHARE_OF_LONGEST: f64 = 0.25;
/// A span is as stiff as a cell of this share of its length. Its followers carry only a third of its mass in the fastest
/// mode, which alone would make it 1/√3; the area-weighted axis, which has no mass, makes it less.
const STIFF_WIDTH: f64 = 0.5;
/// Radians.
const MOST_TURNING: f64 = FRAC_PI_2;
/// Keeps rounding from telling apart edges that are alike.
const SLACK: f64 = 1e-6;

/// The mesh seen as lines that run along one index.
#[derive(Clone, Copy)]
struct Lines<'a> {
    mesh: &'a Mesh,
    axis: usize,
}

fn chord(from: Point, to: Point) -> Point {
    [to[0] - from[0], to[1] - from[1]]
}

fn length([x, y]: Point) -> f64 {
    (x * x + y * y).sqrt()
}

/// a · conj(from) · to, as complex numbers. For unit vectors that turns `a` by the angle from one to the other.
fn carried(a: Point, from: Point, to: Point) -> Point {
    let (along, across) = (a[0] * from[0] + a[1] * from[1], a[1] * from[0] - a[0] * from[1]);
    [along * to[0] - across * to[1], along * to[1] + across * to[0]]
}

impl Lines<'_> {
    fn count(self) -> usize {
        self.mesh.cells[1 - self.axis] + 1
    }

    fn edges(self) -> usize {
        self.mesh.cells[self.axis]
    }

    fn node(self, line: usize, step: usize) -> usize {
        if self.axis == 0 { self.mesh.node(step, line) } else { self.mesh.node(line, step) }
    }

    fn point(self, line: usize, step: usize) -> Point {
        self.mesh.nodes[self.node(line, step)]
    }

    fn edge_length(self, line: usize, edge: usize) -> f64 {
        length(chord(self.point(line, edge), self.point(line, edge + 1)))
    }

    /// The distance to the nearer of the lines on either side.
    fn clearance(self, line: usize, step: usize) -> f64 {
        let beside = [line.checked_sub(1), Some(line + 1).filter(|&next| next < self.count())];
        let distance = |other| length(chord(self.point(line, step), self.point(other, step)));
        beside.into_iter().flatten().map(distance).fold(f64::INFINITY, f64::min)
    }

    /// That of the circle through the nearest three nodes, so it is exact on arcs and straight lines.
    fn tangent(self, line: usize, step: usize) -> Point {
        let middle = step.clamp(1, self.edges() - 1);
        let [first, second, both] = [(0, 1), (1, 2), (0, 2)].map(|(from, to)| {
            let chord =
                chord(self.point(line, middle - 1 + from), self.point(line, middle - 1 + to));
            chord.map(|part| part / length(chord))
        });
        match step.cmp(&middle) {
            std::cmp::Ordering::Less => carried(first, second, both),
            std::cmp::Ordering::Equal => carried(first, both, second),
            std::cmp::Ordering::Greater => carried(second, first, both),
        }
    }

    /// The share of a whole span that an edge takes up, if there is room for two such.
    fn fill(self, line: usize, edge: usize, longest: f64) -> Option<f64> {
        let own = self.edge_length(line, edge);
        let fitting = |fill: f64| Some(fill).filter(|&fill| fill > 0.0 && fill <= 0.5 + SLACK);
        let of_longest = STIFF_WIDTH * fitting(own / (SHARE_OF_LONGEST * longest))?;
        let of_clearance =
            STIFF_WIDTH * own / self.clearance(line, edge).min(self.clearance(line, edge + 1));
        let [cos, sin] =
            carried([1.0, 0.0], self.tangent(line, edge), self.tangent(line, edge + 1));
        let of_turning = sin.atan2(cos).abs() / MOST_TURNING;
        fitting(of_longest.max(of_clearance).max(of_turning)).filter(|_| of_turning.is_finite())
    }

    fn spans(self, roles: &[i32]) -> Vec<Span> {
        if self.edges() < 2 {
            return Vec::new();
        }
        let mut longest = vec![0.0; self.edges()];
        for line in 0..self.count() {
            for (edge, longest) in longest.iter_mut().enumerate() {
                *longest = self.edge_length(line, edge).max(*longest);
            }
        }
        // A boundary or interface that crosses the line keeps its node dynamical.
        let anchored = [KEPT_ALONG_J, KEPT_ALONG_I][self.axis] | DRIVEN_NODE | ON_AXIS;
        let (mut spans, mut fills) = (Vec::new(), Vec::new());
        for line in 0..self.count() {
            for (edge, &longest) in longest.iter().enumerate() {
                let fill = self.fill(line, edge, longest);
                fills.extend(fill);
                if fill.is_none() || roles[self.node(line, edge + 1)] & anchored != 0 {
                    let first = edge + usize::from(fill.is_some()) - fills.len();
                    spans.extend(divided(line, first, &fills));
                    fills.clear();
                }
            }
        }
        spans
    }
}

/// The steps along one line of two leaders, which have followers between them.
#[derive(Clone, Copy)]
struct Span {
    line: usize,
    first: usize,
    last: usize,
}

/// Cuts a run of crowded edges into the fewest spans that hold them, of about equal fill.
fn divided(line: usize, start: usize, fills: &[f64]) -> Vec<Span> {
    let whole: f64 = fills.iter().sum();
    let each = whole / (whole * (1.0 - SLACK)).ceil();
    let (mut spans, mut first, mut filled, mut mark) = (Vec::new(), start, 0.0, each);
    for (edge, fill) in fills.iter().enumerate() {
        filled += fill;
        if fills.get(edge + 1).is_none_or(|next| filled + 0.5 * next > mark + SLACK) {
            let last = start + edge + 1;
            spans.extend((last > first + 1).then_some(Span { line, first, last }));
            (first, mark) = (last, mark + each);
        }
    }
    spans
}

#[derive(Clone)]
struct Follower {
    node: usize,
    /// Behind and ahead.
    leaders: [usize; 2],
    /// From the one to the other, as a complex number from 0 to 1.
    place: Point,
}

/// The nondynamical points of a mesh. They lie on the lines of one index.
#[derive(Clone)]
pub struct Ties {
    axis: usize,
    spans: Vec<Span>,
    followers: Vec<Follower>,
}

impl Ties {
    /// None if no nodes crowd.
    pub fn of(problem: &Problem, roles: &[i32]) -> Option<Self> {
        if !problem.hydro.enabled || !problem.hydro.nondynamical_points {
            return None;
        }
        let mesh = &problem.mesh;
        let (lines, spans) = [0, 1]
            .map(|axis| Lines { mesh, axis })
            .map(|lines| (lines, lines.spans(roles)))
            .into_iter()
            .filter(|(_, spans)| !spans.is_empty())
            .max_by_key(|(_, spans)| spans.iter().map(|span| span.last - span.first).max())?;
        let mut followers = Vec::new();
        for &Span { line, first, last } in &spans {
            let from_first = |step| chord(lines.point(line, first), lines.point(line, step));
            let whole = from_first(last);
            followers.extend((first + 1..last).map(|step| Follower {
                node: lines.node(line, step),
                leaders: [first, last].map(|step| lines.node(line, step)),
                place: carried(from_first(step), whole, [length(whole).powi(-2), 0.0]),
            }));
        }
        Some(Self { axis: lines.axis, spans, followers })
    }

    /// Gives tied nodes their velocity in the field `velocity`: first the leaders, with a site for each line
    /// up to the last that has ties, and then the followers.
    pub fn dispatches(&self, lead: Kernel, follow: Kernel, velocity: Field) -> [Dispatch; 2] {
        let lines = [self.extent()[1 - self.axis], 1];
        [lead.over(lines).binding(Field::UntiedVelocity, velocity), follow.over(self.extent())]
            .map(Dispatch::reaching_anywhere)
    }

    /// The least dispatch that holds every tied node.
    fn extent(&self) -> [i32; 2] {
        let farthest = |index: fn(&Span) -> usize| self.spans.iter().map(index).max().unwrap_or(0);
        let mut extent = [farthest(|span| span.last), farthest(|span| span.line)];
        extent.rotate_left(self.axis);
        extent.map(|index| index as i32 + 1)
    }

    /// Gives the followers their leaders' velocity.
    pub fn impose(&self, velocity: &mut [Point]) {
        for &Follower { node, leaders, place } in &self.followers {
            let [behind, ahead] = leaders.map(|leader| velocity[leader]);
            let [u, v] = carried(chord(behind, ahead), [1.0, 0.0], place);
            velocity[node] = [behind[0] + u, behind[1] + v];
        }
    }

    /// A cell is as stiff as the less merged of its two edges along the lines. One of no length does not count.
    fn widenings(&self, lines: Lines) -> Vec<f64> {
        let mut of_edges = vec![1.0; lines.mesh.nodes.len()];
        for &Span { line, first, last } in &self.spans {
            let whole: f64 = (first..last).map(|edge| lines.edge_length(line, edge)).sum();
            for edge in first..last {
                of_edges[lines.node(line, edge)] =
                    (STIFF_WIDTH * whole / lines.edge_length(line, edge)).max(1.0);
            }
        }
        let mut of_cells = vec![1.0; of_edges.len()];
        for line in 0..lines.count() - 1 {
            for edge in 0..lines.edges() {
                of_cells[lines.node(line, edge)] = [line, line + 1]
                    .into_iter()
                    .filter(|&side| lines.edge_length(side, edge) > 0.0)
                    .map(|side| of_edges[lines.node(side, edge)])
                    .reduce(f64::min)
                    .unwrap_or(1.0);
            }
        }
        of_cells
    }

    pub fn upload(&self, device: &mut Device, lattice: &Lattice, problem: &Problem) -> Result<()> {
        let (lines, count) =
            (Lines { mesh: &problem.mesh, axis: self.axis }, problem.mesh.nodes.len());
        let place = |plane: i32, node: usize| plane as usize * count + node;
        let mut planes = vec![0.0; place(TIE_PLANES, 0)];
        for follower in &self.followers {
            [planes[place(0, follower.node)], planes[place(1, follower.node)]] = follower.place;
        }
        for &Span { line, first, last } in &self.spans {
            for edge in first..last {
                planes[place(TIE_AHEAD, lines.node(line, edge))] = (last - edge) as f64;
                planes[place(TIE_BEHIND, lines.node(line, edge + 1))] = (edge + 1 - first) as f64;
            }
        }
        planes[place(TIE_WIDENING, 0)..][..count].copy_from_slice(&self.widenings(lines));
        lattice.upload(device, Field::Tie, Centring::Node, 1.0, &planes)?;
        let step = [0, 1].map(|axis| i32::from(axis == self.axis));
        device.put(Field::Ties, &[device::Ties { step, length: self.extent()[self.axis] - 1 }])
    }
}
