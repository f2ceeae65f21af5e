//! Finds the runs of dispatches that a GPU can do in one, keeping what they hand each other in workgroup memory.

use std::ops::Range;

use super::liveness::Liveness;
use crate::device::code::{BAND, LANES};
use crate::device::{Binding, Command, Dispatch, Field, Form, Resident, Stencil, Tiling};

/// With the reductions' own, these fill the 16 KiB of workgroup memory that every adapter has, in f32.
const MOST_PLANES: usize = 13;
/// The least share of a tile that lies within its rim.
const LEAST_OWN: f64 = 0.45;
/// The time that compilers take grows faster than a kernel does.
const MOST_OPERATIONS: usize = 6000;
const MOST_MEMBERS: usize = 6;
/// The costs of a dispatch and of an operation, in the bytes a cell that take as long. They are for a card that moves
/// 650 GB/s, does 10¹³ operations a second and takes 4 µs a dispatch, on 160,000 cells that take half of the branches.
const DISPATCH_COST: f64 = 16.0;
const OPERATION_COST: f64 = 0.03;

fn is_wide(used: &Binding) -> bool {
    used.stencil.is_none_or(Stencil::is_wide)
}

/// What each member does with a field, by its number.
fn users(members: &[Dispatch], field: Field) -> impl Iterator<Item = (usize, Binding)> + Clone {
    let own = move |(number, member): (usize, &Dispatch)| {
        Some((number, member.uses().find(|used| used.field == field)?))
    };
    members.iter().enumerate().filter_map(own)
}

/// The fields with memory that the members write. Partials are written only at the end, for the tile's own sites.
fn written(members: &[Dispatch], liveness: &Liveness) -> Vec<Field> {
    let all = members.iter().flat_map(|member| member.uses()).filter(|used| used.writes);
    let mut fields: Vec<_> = all.map(|used| used.field).collect();
    fields.retain(|&field| field != Field::Partials && liveness.planes(field) != Some(0));
    fields.sort();
    fields.dedup();
    fields
}

/// A member runs as far into the rim as later ones read what it writes.
fn overlaps(members: &[Dispatch], written: &[Field]) -> Option<Vec<Stencil>> {
    let mut overlaps = vec![Stencil::NONE; members.len()];
    for writer in (0..members.len()).rev() {
        let writes =
            |field: &&Field| users(members, **field).any(|(n, used)| n == writer && used.writes);
        for &field in written.iter().filter(writes) {
            for (reader, used) in
                users(members, field).filter(|(n, used)| *n > writer && used.reads)
            {
                overlaps[writer] = overlaps[writer].union(overlaps[reader].widened(used.stencil?));
            }
        }
    }
    Some(overlaps)
}

/// None if the tiles would race, or be too large.
fn tiling(liveness: &Liveness, run: Range<usize>) -> Option<Tiling> {
    let members = &liveness.list[run.clone()];
    let written = written(members, liveness);
    let overlaps = overlaps(members, &written)?;
    let mut rim = overlaps.iter().copied().fold(Stencil::NONE, Stencil::union);
    let mut residents = Vec::new();
    for field in written {
        let all = users(members, field);
        let first_writer = all.clone().find(|(_, used)| used.writes)?.0;
        let in_rim = |number: usize| overlaps[number].is_wide();
        if field.info().is_atomic {
            // A signal must have reached every tile before it is read. A maximum may be taken twice, but not a count.
            let is_read_by_another =
                all.clone().count() > 1 && all.clone().any(|(_, used)| used.reads);
            let is_counted_twice = field.info().is_count() && all.clone().any(|own| in_rim(own.0));
            if is_read_by_another || is_counted_twice {
                return None;
            }
            continue;
        }
        let (earlier, later) = all.clone().partition::<Vec<_>, _>(|own| own.0 < first_writer);
        let looks_around = |(number, used): &(usize, Binding)| in_rim(*number) || is_wide(used);
        let is_stored = !liveness.is_dead_after(run.end, field);
        if is_stored && earlier.iter().any(looks_around) {
            return None;
        }
        let is_lone = later.len() == 1 && !in_rim(first_writer);
        let planes = liveness.planes(field).filter(|_| later.iter().all(|own| own.1.is_tileable));
        // A site may write the device's memory, and read that back, while no other tile looks at it.
        let may_stay = (is_lone || !later.iter().any(looks_around))
            && !earlier.iter().any(looks_around)
            && (earlier.is_empty() || later.iter().all(|own| own.1.stencil.is_some()));
        if may_stay && (is_stored || is_lone || planes.is_none()) {
            continue;
        }
        let is_loaded = !liveness.remakes(&members[first_writer], field);
        if is_loaded && is_stored {
            return None;
        }
        for (number, used) in later {
            rim = rim.union(overlaps[number].widened(used.stencil?));
        }
        residents.push(Resident { field, planes: planes?, first_writer, is_loaded, is_stored });
    }
    let tiling = Tiling { rim, overlaps, residents };
    let own = tiling.own().map(|sites| f64::from(sites.max(0)));
    let fits = tiling.residents.iter().map(|own| own.planes).sum::<usize>() <= MOST_PLANES
        && tiling.own()[1] >= BAND
        && own[0] * own[1] >= LEAST_OWN * f64::from(LANES)
        && members.iter().map(|own| own.kernel.info().operations).sum::<usize>() <= MOST_OPERATIONS;
    fits.then_some(tiling)
}

/// In bytes a cell, in f32.
fn cost(members: &[Dispatch], tiling: &Tiling, liveness: &Liveness) -> f64 {
    let moved = |used: &Binding| {
        4 * liveness.planes(used.field).unwrap_or(0)
            * (usize::from(used.reads) + usize::from(used.writes))
    };
    let uses = Command { members, form: &Form::Tiles(tiling.clone()) }.uses();
    // Lanes in a row of the tile run together, whether or not they have a site.
    let ([columns, _], own) = (tiling.shape(), tiling.own());
    let work = |(number, member): (usize, &Dispatch)| {
        let Stencil { behind, ahead } = tiling.overlap(number);
        let lanes = columns * (own[1] + behind[1] + ahead[1]);
        member.kernel.info().operations as f64 * f64::from(lanes) / f64::from(own[0] * own[1])
    };
    DISPATCH_COST
        + uses.iter().map(moved).sum::<usize>() as f64
        + OPERATION_COST * members.iter().enumerate().map(work).sum::<f64>()
}

/// The cheapest way to cut the list into runs. Only those of several dispatches are given.
pub fn tiled_runs(liveness: &Liveness) -> Vec<(Range<usize>, Tiling)> {
    let list = liveness.list;
    // For each length of the list's start: its least cost, and the last run in that.
    let mut best = vec![(0.0, 0..0, Tiling::default())];
    for end in 1..=list.len() {
        let can_join = |start: &usize| {
            let own = list[*start];
            liveness.domain.is_covered_by(own) && !own.joins_gang && own.gate == list[end - 1].gate
        };
        let starts = (end.saturating_sub(MOST_MEMBERS)..end).rev().take_while(can_join).skip(1);
        let longer = starts.filter_map(|start| Some((start..end, tiling(liveness, start..end)?)));
        let priced =
            [(end - 1..end, Tiling::default())].into_iter().chain(longer).map(|(run, own)| {
                (best[run.start].0 + cost(&list[run.clone()], &own, liveness), run, own)
            });
        let cheapest = priced.min_by(|a, b| a.0.total_cmp(&b.0));
        best.extend(cheapest);
    }
    let ends = std::iter::successors(Some(list.len()), |&end| (end > 0).then(|| best[end].1.start));
    let runs = ends.map(|end| (best[end].1.clone(), best[end].2.clone()));
    runs.filter(|(run, _)| run.len() > 1).collect()
}
