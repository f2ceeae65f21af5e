//! How far into sleeping tiles each dispatch must run, so that later ones find all that they read.

use super::liveness::Liveness;
use crate::device::code::RUNNING;
use crate::device::{Binding, Dispatch, Field, Reach};

/// The last dispatch over the mesh runs on the tiles that are awake, and no further. Those after it find the state whole.
/// Problems in which no tile may sleep are treated alike, so that a GPU has the same shaders for them.
pub fn with_halos(Liveness { list, fields, domain }: Liveness) -> Vec<Dispatch> {
    let is_of_mesh =
        |field: Field| fields.iter().any(|own| own.field == field && own.shape.planes() > 0);
    let mut list = list.to_vec();
    let end = list.iter().rposition(|&own| domain.is_covered_by(own)).map_or(0, |last| last + 1);
    for writer in (0..end).rev() {
        let own = list[writer];
        let is_written = |read: &Binding| {
            read.reads
                && is_of_mesh(read.field)
                && own.uses().any(|used| used.field == read.field && used.writes)
        };
        let needs = list[writer + 1..end].iter().flat_map(|reader| {
            reader.uses().filter(is_written).map(|read| match read.reach() {
                Reach::Within(sites) => reader.halo + i32::from(sites),
                Reach::Anywhere => reader.halo + i32::from(reader.reach),
            })
        });
        list[writer].halo = needs.max().unwrap_or(0);
        list[writer].skips_sleepers =
            domain.is_covered_by(own) && own.gate == RUNNING && !own.joins_gang;
    }
    list
}
