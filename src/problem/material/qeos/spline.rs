//! Cubic splines on even grids. They have two continuous derivatives, so a free energy can be one.

/// Evenly spaced points.
#[derive(Clone, Copy)]
pub struct Grid {
    pub first: f64,
    pub step: f64,
    pub count: usize,
}

impl Grid {
    /// Reaches a few steps past both ends, where the spline's end conditions spoil it.
    pub fn covering(low: f64, high: f64, step: f64) -> Self {
        const MARGIN: usize = 3;
        Self {
            first: low - MARGIN as f64 * step,
            step,
            count: ((high - low) / step).ceil() as usize + 2 * MARGIN + 1,
        }
    }

    pub fn at(&self, index: usize) -> f64 {
        self.first + index as f64 * self.step
    }

    /// The first of the four B-splines that reach `x`, their values and their slopes.
    fn basis(&self, x: f64) -> (usize, [f64; 4], [f64; 4]) {
        let position = ((x - self.first) / self.step).clamp(0.0, (self.count - 1) as f64);
        let index = (position as usize).min(self.count - 2);
        let t = position - index as f64;
        let s = 1.0 - t;
        let values =
            [s * s * s, 4.0 + t * t * (3.0 * t - 6.0), 4.0 + s * s * (3.0 * s - 6.0), t * t * t];
        let slopes = [-s * s, t * (3.0 * t - 4.0), -s * (3.0 * s - 4.0), t * t];
        (index, values.map(|value| value / 6.0), slopes.map(|slope| 0.5 * slope / self.step))
    }
}

/// The B-spline weights, one more at each end, of the natural spline through `values`.
fn weights(values: &[f64]) -> Vec<f64> {
    let count = values.len();
    let mut weights = values.to_vec();
    let mut upper = vec![0.0; count];
    for i in 1..count - 1 {
        upper[i] = 1.0 / (4.0 - upper[i - 1]);
        weights[i] = (6.0 * values[i] - weights[i - 1]) * upper[i];
    }
    for i in (1..count - 1).rev() {
        weights[i] -= upper[i] * weights[i + 1];
    }
    weights.push(2.0 * weights[count - 1] - weights[count - 2]);
    weights.insert(0, 2.0 * weights[0] - weights[1]);
    weights
}

fn dot(basis: [f64; 4], weights: &[f64]) -> f64 {
    basis.iter().zip(weights).map(|(basis, weight)| basis * weight).sum()
}

pub struct Curve {
    grid: Grid,
    weights: Vec<f64>,
}

impl Curve {
    pub fn through(grid: Grid, values: &[f64]) -> Self {
        Self { grid, weights: weights(values) }
    }

    /// The value and the slope.
    pub fn at(&self, x: f64) -> [f64; 2] {
        let (index, values, slopes) = self.grid.basis(x);
        [values, slopes].map(|basis| dot(basis, &self.weights[index..]))
    }
}

pub struct Surface {
    grids: [Grid; 2],
    weights: Vec<Vec<f64>>,
}

impl Surface {
    /// `values[i][j]` lies at point i of the first grid and point j of the second.
    pub fn through(grids: [Grid; 2], values: &[Vec<f64>]) -> Self {
        let rows: Vec<_> = values.iter().map(|row| weights(row)).collect();
        let column = |j: usize| weights(&rows.iter().map(|row| row[j]).collect::<Vec<_>>());
        Self { grids, weights: (0..grids[1].count + 2).map(column).collect() }
    }

    /// The value and its slopes in x and y.
    pub fn at(&self, x: f64, y: f64) -> [f64; 3] {
        let (i, x_values, x_slopes) = self.grids[0].basis(x);
        let (j, y_values, y_slopes) = self.grids[1].basis(y);
        let along_x = |basis| [0, 1, 2, 3].map(|k| dot(basis, &self.weights[j + k][i..]));
        let (values, slopes) = (along_x(x_values), along_x(x_slopes));
        [dot(y_values, &values), dot(y_values, &slopes), dot(y_slopes, &values)]
    }
}

/// The logarithm of ∫ exp(f) dx from −∞ to each point of the grid, with f a straight line before the first.
pub fn log_integral(grid: Grid, logarithms: &[f64]) -> Vec<f64> {
    let curve = Curve::through(grid, logarithms);
    let gauss = [(-0.6f64.sqrt(), 5.0), (0.0, 8.0), (0.6f64.sqrt(), 5.0)];
    let mut sum = logarithms[0].exp() / curve.at(grid.first)[1];
    let mut integrals = vec![sum.ln()];
    for i in 1..grid.count {
        for (offset, weight) in gauss {
            sum += weight / 18.0
                * grid.step
                * curve.at(grid.at(i) + 0.5 * grid.step * (offset - 1.0))[0].exp();
        }
        integrals.push(sum.ln());
    }
    integrals
}
