//! Measures how much of a kernel's output is rounding: its twin runs again, on inputs changed in their last bits.

use fastrand::Rng;

use crate::device::{Field, Leaf, Precision};

/// In pairs of opposite sign, so that one of each crosses any threshold that a value all but touches.
pub const RUNS: usize = 6;
/// Before a kernel is named. Where one cell decides, a few runs may all round alike.
pub const MOST_RUNS: usize = 48;
/// The greatest relative change, in units of the precision's epsilon.
const AMPLITUDE: f64 = 8.0;

/// A field's contents for one of the runs. Whole numbers may be codes or counts, and are kept.
pub fn jittered(field: Field, bytes: &[u8], precision: Precision, run: usize) -> Vec<u8> {
    let amplitude =
        if run.is_multiple_of(2) { AMPLITUDE } else { -AMPLITUDE } * precision.epsilon();
    let mut random = Rng::with_seed((field as usize * MOST_RUNS + run / 2) as u64);
    let layout = field.layout(precision);
    let mut scalars = layout.decode(precision, bytes);
    for (value, (_, leaf)) in scalars.iter_mut().zip(layout.leaves.iter().cycle()) {
        if *leaf == Leaf::Real && *value != *value as i64 as f64 && value.abs() < 1e18 {
            *value *= 1.0 + amplitude * (2.0 * random.f64() - 1.0);
        }
    }
    layout.encode(precision, &scalars)
}
