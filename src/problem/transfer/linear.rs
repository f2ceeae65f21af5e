//! Limited linear reconstruction of a field from its means in cells.

use crate::problem::mesh::{Mesh, Point};

/// A field within one cell.
#[derive(Clone, Copy, Debug, Default)]
pub struct Linear {
    pub mean: f64,
    slope: Point,
}

impl Linear {
    /// `offset` is from the centre that the mean belongs to.
    pub fn at(&self, offset: Point) -> f64 {
        self.mean + self.slope[0] * offset[0] + self.slope[1] * offset[1]
    }

    /// Over its mean.
    pub fn relative(&self) -> Self {
        Self { mean: 1.0, slope: self.slope.map(|slope| slope / self.mean) }
    }

    /// With its distance from `level` multiplied by `factor`.
    pub fn drawn_towards(&self, level: f64, factor: f64) -> Self {
        Self {
            mean: level + factor * (self.mean - level),
            slope: self.slope.map(|slope| factor * slope),
        }
    }

    /// The least-squares plane through the mean, given other values at their offsets.
    fn fit(mean: f64, samples: &[(Point, f64)]) -> Self {
        let (mut rise, [mut xx, mut xy, mut yy]) = ([0.0; 2], [0.0; 3]);
        for &([x, y], value) in samples {
            rise = [rise[0] + x * (value - mean), rise[1] + y * (value - mean)];
            [xx, xy, yy] = [xx + x * x, xy + x * y, yy + y * y];
        }
        let (determinant, trace) = (xx * yy - xy * xy, xx + yy);
        let slope = if determinant > 1e-13 * trace * trace {
            [yy * rise[0] - xy * rise[1], xx * rise[1] - xy * rise[0]].map(|v| v / determinant)
        } else {
            // Samples in a line give the slope along it.
            rise.map(|value| value / trace.max(f64::MIN_POSITIVE))
        };
        Self { mean, slope }
    }

    /// The fit, flattened until the vertices lie within the samples' range (Barth and Jespersen 1989).
    pub fn limited(mean: f64, samples: &[(Point, f64)], vertices: [Point; 4]) -> Self {
        let free = Self::fit(mean, samples);
        let values = || samples.iter().map(|sample| sample.1);
        let (low, high) = (values().fold(mean, f64::min), values().fold(mean, f64::max));
        let allowed = vertices.into_iter().fold(1.0, |allowed: f64, vertex| {
            let value = free.at(vertex);
            if (low..=high).contains(&value) {
                allowed
            } else {
                allowed.min((value.clamp(low, high) - mean) / (value - mean))
            }
        });
        Self { mean, slope: free.slope.map(|slope| allowed * slope) }
    }
}

pub fn offset(point: Point, from: Point) -> Point {
    [point[0] - from[0], point[1] - from[1]]
}

/// Each cell's mean belongs to its centre. Cells without a centre are vacuum, and are left out.
/// A slope is taken among the cells that are full of one `kind` of material, and any other cell has none.
pub fn reconstruct(
    mesh: &Mesh,
    centres: &[Option<Point>],
    kinds: &[Option<usize>],
    means: &[f64],
) -> Vec<Linear> {
    let [nx, ny] = mesh.cells;
    let in_cell = |cell: usize| {
        let (centre, mean) = (centres[cell]?, means[cell]);
        let (i, j) = (cell % nx, cell / nx);
        let within = |reach: usize| -> Vec<(Point, f64)> {
            let span =
                |at: usize, count: usize| at.saturating_sub(reach)..count.min(at + reach + 1);
            span(j, ny)
                .flat_map(|j| span(i, nx).map(move |i| j * nx + i))
                .filter(|&other| kinds[cell].is_some() && kinds[other] == kinds[cell])
                .filter_map(|other| Some((offset(centres[other]?, centre), means[other])))
                .collect()
        };
        let vertices = mesh.quad(cell).0.map(|vertex| offset(vertex, centre));
        // Neighbours' means do not bound a linear field at the mesh's edge or in a dart-shaped cell,
        // so a field that is linear for two cells around is left whole, unless it would change sign.
        let wide = within(2);
        let plane = Linear::fit(mean, &wide);
        let is_linear = wide.len() >= 9.min(mesh.cell_count()).max(3)
            && wide.iter().all(|&(at, value)| (plane.at(at) - value).abs() <= 1e-11 * mean.abs())
            && vertices.iter().all(|&vertex| plane.at(vertex) * mean >= 0.0);
        Some(if is_linear { plane } else { Linear::limited(mean, &within(1), vertices) })
    };
    (0..mesh.cell_count()).map(|cell| in_cell(cell).unwrap_or_default()).collect()
}
