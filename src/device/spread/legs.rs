//! Cuts a list of dispatches into legs, within which no halo is exchanged.
//!
//! Each kernel repeats the neighbours' work in as many rows of the halo as later ones of its leg read. A leg ends where
//! that would be more than the halo holds, or where a kernel that keeps to its own rows has written what they read.

use super::Sharing;
use crate::device::slabs::HALO;
use crate::device::{Binding, Cut, Dispatch};

/// Rows below a slab's own, and above.
pub type Depth = [usize; 2];

const ALL_ROWS: Depth = [usize::MAX; 2];

pub struct Leg {
    /// Each on its part.
    pub dispatches: Vec<Dispatch>,
    depths: Vec<Depth>,
    /// The halo that each sheet must have at its start.
    pub needs: Vec<Depth>,
}

fn deeper(a: Depth, b: Depth) -> Depth {
    [a[0].max(b[0]), a[1].max(b[1])]
}

/// The numbers of the sheets that it writes, each with whether it makes that anew.
fn written(dispatch: &Dispatch, sharing: &Sharing) -> Vec<(usize, bool)> {
    let uses = dispatch.uses().enumerate().filter(|(_, used)| used.writes);
    let of_use = |(binding, used): (usize, Binding)| {
        let (sheet, _) = sharing.sheets_of(used.field).find(|own| own.1 == dispatch.levels[0])?;
        Some((sheet, dispatch.remade.unbounded_shr(binding as u32) & 1 == 1))
    };
    uses.filter_map(of_use).collect()
}

/// Turns what is needed after a dispatch into what is needed before it, and gives how deep it runs. None if it cannot.
fn step_back(dispatch: &Dispatch, sharing: &Sharing, needs: &mut [Depth]) -> Option<Depth> {
    let written = written(dispatch, sharing);
    let depth = written.iter().map(|own| needs[own.0]).fold([0; 2], deeper);
    if depth.iter().any(|&rows| rows > if dispatch.cut == Cut::Rows { HALO } else { 0 }) {
        return None;
    }
    written.iter().filter(|own| own.1).for_each(|own| needs[own.0] = [0; 2]);
    let [level, source] = dispatch.levels;
    for used in dispatch.uses().filter(|used| used.reads) {
        let reach = match used.stencil.filter(|_| dispatch.cut == Cut::Rows) {
            Some(own) => [own.behind[1], own.ahead[1]].map(|rows| rows.max(0) as usize),
            None => [dispatch.reach.into(); 2],
        };
        for (sheet, other) in sharing.sheets_of(used.field) {
            let read = match (dispatch.cut, other) {
                (_, other) if other != level && other != source => continue,
                (Cut::Whole, _) => ALL_ROWS,
                (_, other) if other < level => depth.map(|rows| 2 * rows),
                (_, other) if other > level => depth.map(|rows| rows.div_ceil(2)),
                _ => [0, 1].map(|side| depth[side] + reach[side]),
            };
            if read != ALL_ROWS && read.iter().any(|&rows| rows > HALO) {
                return None;
            }
            needs[sheet] = deeper(needs[sheet], read);
        }
    }
    Some(depth)
}

fn part_of(
    dispatch: Dispatch,
    depth: Depth,
    Sharing { slabs, .. }: &Sharing,
    rank: usize,
) -> Dispatch {
    let (axis, sites) = match dispatch.cut {
        Cut::Whole | Cut::Masked => return dispatch,
        Cut::Rows => (1, slabs.around(rank, dispatch.levels[0], depth)),
        Cut::Strips { axis, rows } => {
            let own = slabs.own(rank, 0);
            (axis, own.start / rows..own.end.div_ceil(rows))
        }
    };
    dispatch.within(axis, sites.start as i32..sites.end as i32)
}

/// They are grown from their ends, by what a GPU fuses at a time.
pub fn legs(dispatches: &[Dispatch], sharing: &Sharing, rank: usize) -> Vec<Leg> {
    let lengthened = |leg: &mut Leg, unit: &[Dispatch]| {
        let mut needs = leg.needs.clone();
        let depths = unit.iter().rev().map(|own| step_back(own, sharing, &mut needs));
        let depths: Vec<_> = depths.collect::<Option<_>>()?;
        let parts =
            unit.iter().rev().zip(&depths).map(|(&own, &depth)| part_of(own, depth, sharing, rank));
        leg.dispatches.extend(parts);
        leg.depths.extend(depths);
        leg.needs = needs;
        Some(())
    };
    let mut legs = Vec::<Leg>::new();
    for unit in dispatches.chunk_by(|a, b| a.fusion.is_some() && a.fusion == b.fusion).rev() {
        if legs.last_mut().and_then(|leg| lengthened(leg, unit)).is_none() {
            let needs = vec![[0; 2]; sharing.sheets.len()];
            let mut leg = Leg { dispatches: Vec::new(), depths: Vec::new(), needs };
            lengthened(&mut leg, unit).expect("a tile's rim and its margin fit in the halo");
            legs.push(leg);
        }
    }
    legs.reverse();
    for leg in &mut legs {
        leg.dispatches.reverse();
        leg.depths.reverse();
    }
    legs
}

impl Leg {
    /// Takes from the `fresh` halos what its kernels have left behind.
    pub fn age(&self, sharing: &Sharing, fresh: &mut [Depth]) {
        for (dispatch, &depth) in self.dispatches.iter().zip(&self.depths) {
            for (sheet, is_remade) in written(dispatch, sharing) {
                let before = if is_remade { depth } else { fresh[sheet] };
                fresh[sheet] = [0, 1].map(|side| depth[side].min(before[side]));
            }
        }
    }
}
