//! Where a body begins and ends, behind its interfaces.

use std::ops::Range;

use super::norms::length;
use crate::problem::mesh::Point;
use crate::problem::mesh::locate;
use crate::problem::snapshot::Snapshot;

const SAMPLES: u32 = 2000;

/// Whether there is matter of over half the greatest density, at even steps along a line; and the length of a step.
fn sample(state: &Snapshot, from: Point, to: Point) -> (Vec<bool>, f64) {
    let least = 0.5 * state.density.iter().copied().fold(0.0, f64::max);
    let (fills, mut near) = (state.fills(), 0);
    let step = [0, 1].map(|axis| (to[axis] - from[axis]) / f64::from(SAMPLES));
    let is_matter = |sample: u32| {
        let at = [0, 1].map(|axis| from[axis] + (f64::from(sample) + 0.5) * step[axis]);
        locate(&state.mesh, near, at).is_ok_and(|place| {
            near = place.cell;
            state.matter_at(near, fills.spot(near, at)).is_some_and(|own| own.density > least)
        })
    };
    ((0..SAMPLES).map(is_matter).collect(), length(step))
}

/// The distances along a line at which dense matter first begins and last ends. NaN if there is none.
pub fn matter_along(state: &Snapshot, from: Point, to: Point) -> Range<f64> {
    let (samples, step) = sample(state, from, to);
    let distance = |sample: Option<usize>| sample.map_or(f64::NAN, |own| own as f64 * step);
    distance(samples.iter().position(|&own| own))
        ..distance(samples.iter().rposition(|&own| own)) + step
}
