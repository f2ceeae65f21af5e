//! Finds the runs of dispatches that a CPU can take through the mesh together (src/device/cpu/wavefront.rs).

use crate::device::{Dispatch, Field, Reach};
use crate::stage::common::Domain;

/// The rows by which `later` must trail `earlier`, or None if it must wait for all of it.
/// `buffer` gives the field in whose memory a field lives.
fn lag(earlier: Dispatch, later: Dispatch, buffer: &impl Fn(Field) -> Field) -> Option<u8> {
    let mut rows = 0;
    // Partial sums are kept for each row, and every row meets the dispatches in their order.
    for first in earlier.uses().filter(|used| used.field != Field::Partials) {
        for second in later.uses().filter(|used| buffer(used.field) == buffer(first.field)) {
            // Atomic sums and maxima come out the same in any order.
            let commute = first.field.info().is_atomic && !first.reads && !second.reads;
            match (first.reach(), second.reach()) {
                _ if commute || !(first.writes || second.writes) => {}
                (Reach::Within(behind), Reach::Within(ahead)) => rows = rows.max(behind + ahead),
                _ => return None,
            }
        }
    }
    Some(rows)
}

/// Gives each dispatch that can follow those before it row by row its lag.
pub fn with_lags(
    mut list: Vec<Dispatch>,
    domain: &Domain,
    buffer: impl Fn(Field) -> Field,
) -> Vec<Dispatch> {
    let mut head = 0;
    for next in 1..list.len() {
        let (chain, later) = (&list[head..next], list[next]);
        let can_join = domain.is_covered_by(chain[0])
            && domain.is_covered_by(later)
            && chain[0].gate == later.gate;
        let behind = |most: u8, earlier: &Dispatch| {
            Some(most.max(earlier.lag.unwrap_or(0).checked_add(lag(*earlier, later, &buffer)?)?))
        };
        list[next].lag = if can_join { chain.iter().try_fold(0, behind) } else { None };
        if list[next].lag.is_none() {
            head = next;
        }
    }
    list
}
