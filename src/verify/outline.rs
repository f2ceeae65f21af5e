//! Where a body begins and ends, behind its interfaces.

use std::ops::Range;

use super::norms::length;
use crate::output::locate;
use crate::problem::mesh::Point;
use crate::problem::snapshot::Snapshot;

const SAMPLES: u32 = 2000;

/// The distances along a line at which matter of over half the greatest density begins and ends. NaN if there is none.
pub fn matter_along(state: &Snapshot, from: Point, to: Point) -> Range<f64> {
    let least = 0.5 * state.density.iter().copied().fold(0.0, f64::max);
    let (span, fills, mut near) = ([to[0] - from[0], to[1] - from[1]], state.fills(), 0);
    let mut is_matter = |&sample: &u32| {
        let at = [0, 1].map(|k| from[k] + (f64::from(sample) + 0.5) / f64::from(SAMPLES) * span[k]);
        locate(&state.mesh, near, at).is_ok_and(|place| {
            near = place.cell;
            state.matter_at(near, fills.spot(near, at)).is_some_and(|own| own.density > least)
        })
    };
    let distance = |sample: u32| f64::from(sample) / f64::from(SAMPLES) * length(span);
    let first = (0..SAMPLES).find(&mut is_matter).map_or(f64::NAN, distance);
    first..(0..SAMPLES).rfind(is_matter).map_or(f64::NAN, |last| distance(last + 1))
}
