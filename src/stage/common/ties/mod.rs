//! Choosing the nodes that follow their neighbours: the ties of shaders/lagrange/nondynamical.wgsl.

#[cfg(test)]
mod tests;

use std::collections::HashMap;
use std::f64::consts::FRAC_PI_2;

use rayon::prelude::*;

use super::lattice::Lattice;
use super::roles::Roles;
use crate::device::code::*;
use crate::device::{self, Cut, Device, Dispatch, Field, Kernel};
use crate::error::Result;
use crate::problem::Problem;
use crate::problem::mesh::{Centring, HomeMesh, Point};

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
    mesh: &'a HomeMesh,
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
        self.mesh.point(self.node(line, step))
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

    fn spans(self, roles: &Roles) -> Vec<Span> {
        if self.edges() < 2 {
            return Vec::new();
        }
        let longest =
            |edge| (0..self.count()).map(|line| self.edge_length(line, edge)).fold(0.0, f64::max);
        let longest: Vec<_> = (0..self.edges()).into_par_iter().map(longest).collect();
        // A boundary or interface that crosses the line keeps its node dynamical.
        let anchored = [KEPT_ALONG_J, KEPT_ALONG_I][self.axis] | DRIVEN_NODE | ON_AXIS;
        let of_line = |line| {
            let (mut spans, mut fills) = (Vec::new(), Vec::new());
            for (edge, &longest) in longest.iter().enumerate() {
                let fill = self.fill(line, edge, longest);
                fills.extend(fill);
                if fill.is_none() || roles.at(self.node(line, edge + 1)) & anchored != 0 {
                    let first = edge + usize::from(fill.is_some()) - fills.len();
                    spans.extend(divided(line, first, &fills));
                    fills.clear();
                }
            }
            spans
        };
        (0..self.count()).into_par_iter().flat_map_iter(of_line).collect()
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
    pub fn of(problem: &Problem, roles: &Roles) -> Option<Self> {
        if !problem.hydro.enabled
            || !problem.hydro.nondynamical_points
            || problem.mesh.is_rectangle()
        {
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
    pub fn dispatches(&self, lead: Kernel, follow: Kernel, velocity: Field) -> [Dispatch; 3] {
        let [gather, follow] =
            [Kernel::GatherTied, follow].map(|own| own.over(self.extent()).cut_by(Cut::Rows));
        [
            gather.binding(Field::UntiedVelocity, velocity),
            lead.over([self.extent()[1 - self.axis], 1]),
            follow,
        ]
    }

    /// In each block of the solve's lists.
    pub fn places(&self) -> usize {
        self.extent().iter().map(|&own| own as usize).product()
    }

    /// The least dispatch that holds every tied node.
    fn extent(&self) -> [i32; 2] {
        let farthest = |index: fn(&Span) -> usize| self.spans.iter().map(index).max().unwrap_or(0);
        let mut extent = [farthest(|span| span.last), farthest(|span| span.line)];
        extent.rotate_left(self.axis);
        extent.map(|index| index as i32 + 1)
    }

    /// Gives the followers their leaders' velocity, among the nodes that the mesh holds. Gathers.
    pub fn impose(&self, mesh: &HomeMesh, velocity: &mut [Point]) {
        let (lines, own) = (Lines { mesh, axis: self.axis }, mesh.own_nodes());
        let held = |node: usize| {
            Some(node.wrapping_sub(mesh.nodes_before())).filter(|held| own.contains(held))
        };
        let leaders = self
            .spans
            .iter()
            .flat_map(|span| [span.first, span.last].map(|step| lines.node(span.line, step)));
        let known = leaders.filter_map(|node| Some((node, velocity[held(node)?]))).collect();
        let known: HashMap<_, _> = mesh.ranks.gather_lists(known).into_iter().collect();
        for &Follower { node, leaders, place } in &self.followers {
            let [behind, ahead] = leaders.map(|leader| known[&leader]);
            let [u, v] = carried(chord(behind, ahead), [1.0, 0.0], place);
            held(node).into_iter().for_each(|own| velocity[own] = [behind[0] + u, behind[1] + v]);
        }
    }

    /// A cell is as stiff as the less merged of its two edges along the lines. One of no length does not count.
    /// Those that are left out, by their first node, have 1.
    fn widenings(&self, lines: Lines) -> HashMap<usize, f64> {
        let mut of_edges = HashMap::new();
        for &Span { line, first, last } in &self.spans {
            let whole: f64 = (first..last).map(|edge| lines.edge_length(line, edge)).sum();
            let widening = |edge| (STIFF_WIDTH * whole / lines.edge_length(line, edge)).max(1.0);
            of_edges.extend((first..last).map(|edge| ((line, edge), widening(edge))));
        }
        let beside = |&(line, edge): &(usize, usize)| [(line.wrapping_sub(1), edge), (line, edge)];
        let of_cell = |(line, edge): (usize, usize)| {
            let sides =
                [line, line + 1].into_iter().filter(|&side| lines.edge_length(side, edge) > 0.0);
            let least =
                sides.map(|side| *of_edges.get(&(side, edge)).unwrap_or(&1.0)).reduce(f64::min);
            (lines.node(line, edge), least.unwrap_or(1.0))
        };
        of_edges
            .keys()
            .flat_map(beside)
            .filter(|cell| cell.0 < lines.count() - 1)
            .map(of_cell)
            .collect()
    }

    pub fn upload(&self, device: &mut Device, lattice: &Lattice, problem: &Problem) -> Result<()> {
        let (lines, own) =
            (Lines { mesh: &problem.mesh, axis: self.axis }, lattice.own_sites(Centring::Node));
        let mut planes = vec![0.0; TIE_PLANES as usize * own.len()];
        planes[TIE_WIDENING as usize * own.len()..][..own.len()].fill(1.0);
        let mut set = |plane: i32, node: usize, value: f64| {
            if own.contains(&node) {
                planes[plane as usize * own.len() + node - own.start] = value;
            }
        };
        for follower in &self.followers {
            (0..).zip(follower.place).for_each(|(plane, part)| set(plane, follower.node, part));
        }
        for &Span { line, first, last } in &self.spans {
            for edge in first..last {
                set(TIE_AHEAD, lines.node(line, edge), (last - edge) as f64);
                set(TIE_BEHIND, lines.node(line, edge + 1), (edge + 1 - first) as f64);
            }
        }
        self.widenings(lines).into_iter().for_each(|(node, own)| set(TIE_WIDENING, node, own));
        lattice.upload(device, Field::Tie, Centring::Node, 1.0, &planes)?;
        let (step, extent) = ([0, 1].map(|axis| i32::from(axis == self.axis)), self.extent());
        device.put(
            Field::Ties,
            &[device::Ties { step, length: extent[self.axis] - 1, lines: extent[1 - self.axis] }],
        )
    }
}
