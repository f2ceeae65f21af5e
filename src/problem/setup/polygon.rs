//! A simple polygon, which need not be convex.

use crate::problem::mesh::{Point, extent};

pub type Edge = [Point; 2];

#[derive(Clone, Debug, PartialEq)]
pub struct Polygon {
    vertices: Vec<Point>,
    /// The least and the greatest of each coordinate.
    pub extent: [[f64; 2]; 2],
}

/// Twice the area of the triangle; positive if the point is to the left of the edge.
fn turn([a, b]: Edge, point: Point) -> f64 {
    (b[0] - a[0]) * (point[1] - a[1]) - (b[1] - a[1]) * (point[0] - a[0])
}

fn meet(first: Edge, second: Edge) -> bool {
    let straddles = |line: Edge, ends: Edge| {
        let [a, b] = ends.map(|end| turn(line, end));
        a.min(b) <= 0.0 && a.max(b) >= 0.0
    };
    let reaches = |[a, b]: Edge, [c, d]: Edge| (0..2).all(|k| a[k].max(b[k]) >= c[k].min(d[k]));
    straddles(first, second)
        && straddles(second, first)
        && reaches(first, second)
        && reaches(second, first)
}

pub fn rightwards([a, b]: Edge) -> Edge {
    if a[0] < b[0] { [a, b] } else { [b, a] }
}

/// Of the line through an edge that is not upright.
pub fn height([a, b]: Edge, x: f64) -> f64 {
    a[1] + (b[1] - a[1]) * ((x - a[0]) / (b[0] - a[0]))
}

/// Whether these edges enclose a point, by the parity of those below it.
pub fn encloses(edges: impl IntoIterator<Item = Edge>, [x, y]: Point) -> bool {
    let is_below = |edge: &Edge| (edge[0][0] <= x) != (edge[1][0] <= x) && height(*edge, x) < y;
    edges.into_iter().filter(is_below).count() % 2 == 1
}

/// Whether some of an edge lies inside a box.
pub fn enters(edge @ [a, b]: Edge, sides: [[f64; 2]; 2]) -> bool {
    let overlaps = |k: usize| a[k].max(b[k]) > sides[k][0] && a[k].min(b[k]) < sides[k][1];
    let turns = || sides[0].into_iter().flat_map(|x| sides[1].map(|y| turn(edge, [x, y])));
    overlaps(0) && overlaps(1) && turns().any(|turn| turn > 0.0) && turns().any(|turn| turn < 0.0)
}

impl Polygon {
    /// The vertices may run either way round, and may repeat the first at the end.
    pub fn new(mut vertices: Vec<Point>) -> Result<Self, String> {
        vertices.dedup();
        if vertices.len() > 1 && vertices.first() == vertices.last() {
            vertices.pop();
        }
        if vertices.len() < 3 {
            return Err(format!("needs 3 different vertices or more, not {}", vertices.len()));
        }
        let polygon = Self::through(vertices);
        let edges: Vec<_> = polygon.edges().collect();
        for (second, &edge) in edges.iter().enumerate() {
            // Neighbours meet at their vertex.
            let mut others = usize::from(second + 1 == edges.len())..second.saturating_sub(1);
            if let Some(first) = others.find(|&first| meet(edges[first], edge)) {
                let [first, second] = [first + 1, second + 1];
                return Err(format!(
                    "its edges {first} and {second} meet: list the vertices in their order around the outline"
                ));
            }
        }
        let [width, height] = polygon.extent.map(|[low, high]| high - low);
        match polygon.area() > 8.0 * f64::EPSILON * width * height {
            true => Ok(polygon),
            false => Err("its vertices lie on one line".into()),
        }
    }

    fn through(vertices: Vec<Point>) -> Self {
        Self { extent: extent(&vertices), vertices }
    }

    pub fn moved(&self, shift: impl Fn(Point) -> Point) -> Self {
        Self::through(self.vertices.iter().copied().map(shift).collect())
    }

    pub fn edges(&self) -> impl Iterator<Item = Edge> {
        let next = self.vertices.iter().cycle().skip(1);
        self.vertices.iter().zip(next).map(|(&from, &to)| [from, to])
    }

    pub fn area(&self) -> f64 {
        0.5 * self.edges().map(|edge| turn(edge, self.vertices[0])).sum::<f64>().abs()
    }

    /// Its part between two values of x, as trapezia: each with its own two, and the edges below and above it.
    pub fn trapezia(&self, [left, right]: [f64; 2]) -> Vec<([f64; 2], [Edge; 2])> {
        let inner = self.vertices.iter().map(|vertex| vertex[0]).filter(|&x| left < x && x < right);
        let mut cuts: Vec<_> = inner.chain([left, right]).collect();
        cuts.sort_by(f64::total_cmp);
        cuts.dedup();
        let mut trapezia = Vec::new();
        for strip in cuts.windows(2) {
            let (left, right, middle) = (strip[0], strip[1], strip[0].midpoint(strip[1]));
            let mut stack: Vec<_> = self
                .edges()
                .map(rightwards)
                .filter(|[a, b]| a[0] <= left && right <= b[0])
                .collect();
            stack.sort_by(|&a, &b| height(a, middle).total_cmp(&height(b, middle)));
            trapezia.extend(stack.chunks_exact(2).map(|pair| ([left, right], [pair[0], pair[1]])));
        }
        trapezia
    }
}
