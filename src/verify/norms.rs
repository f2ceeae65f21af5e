//! Distances between a computed state and an exact one.

use crate::problem::mesh::Point;
use crate::problem::snapshot::Snapshot;

pub fn length([x, y]: Point) -> f64 {
    x.hypot(y)
}

/// The largest value, or zero. Unlike `f64::max`, it does not hide a NaN.
pub fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values
        .into_iter()
        .fold(0.0, |most, value| if value > most || value.is_nan() { value } else { most })
}

/// Σ V |computed − exact| / Σ V exact, with the exact value at each cell's area centroid.
pub fn cell_error(state: &Snapshot, computed: &[f64], exact: impl Fn(Point) -> f64) -> f64 {
    let (mut error, mut total) = (0.0, 0.0);
    for (cell, value) in computed.iter().enumerate() {
        let (volume, exact) = (state.mesh.volume(cell), exact(state.mesh.quad(cell).centroid()));
        error += volume * (value - exact).abs();
        total += volume * exact;
    }
    error / total
}

/// Σ m |v − exact| / Σ m |exact|, over the nodes.
pub fn velocity_error(state: &Snapshot, exact: impl Fn(Point) -> Point) -> f64 {
    let (mut error, mut total) = (0.0, 0.0);
    for ((&at, velocity), mass) in
        state.mesh.nodes.iter().zip(&state.velocity).zip(&state.node_mass)
    {
        let exact = exact(at);
        error += mass * length([velocity[0] - exact[0], velocity[1] - exact[1]]);
        total += mass * length(exact);
    }
    error / total
}

/// From two runs, each given as its cells along the first index and its error.
pub fn order(coarse: (usize, f64), fine: (usize, f64)) -> f64 {
    (coarse.1 / fine.1).ln() / (fine.0 as f64 / coarse.0 as f64).ln()
}

/// The deepest dip in values that should only rise.
pub fn reversal(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut highest = f64::NEG_INFINITY;
    largest(values.into_iter().map(|value| {
        highest = highest.max(value);
        highest - value
    }))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_quarter_of_the_error_on_twice_the_cells_is_second_order() {
        assert!((order((10, 0.4), (20, 0.1)) - 2.0).abs() < 1e-12);
    }

    #[test]
    fn reversal_is_the_deepest_dip_and_keeps_a_nan() {
        assert_eq!(reversal([0.0, 1.0, 1.0, 5.0]), 0.0);
        assert_eq!(reversal([0.0, 4.0, 3.0, 2.0, 5.0, 4.5]), 2.0);
        assert!(reversal([0.0, f64::NAN, 1.0]).is_nan());
    }
}
