//! Lists, signals and sums, of which every rank has a copy. A slab changes its own part, and the copies are joined before they are read.

use std::collections::{BTreeMap, BTreeSet};

use crate::device::{Binding, Cut, Device, Dispatch, Field};
use crate::error::Result;

const WORD: usize = size_of::<i32>();

/// Which ranks must know what a kernel has written to a list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Keeping {
    /// All, before any kernel reads it.
    Common,
    /// Only the same slab reads it. The copies are joined when the host wants the list.
    Apart,
    /// The same, and they never are.
    Private,
    /// Its blocks have a value for each of so many `items`. An item is with the slab whose row stands in this block of this field.
    Travelling { items: usize, rows: (Field, usize) },
}

#[derive(Default)]
pub struct Copies {
    /// Those that slabs have written since they were joined.
    parted: BTreeSet<Field>,
    /// What all ranks had then, if that is known.
    agreed: BTreeMap<Field, Vec<u8>>,
}

impl Copies {
    /// Every rank has written the same.
    pub fn forget(&mut self, field: Field) {
        self.parted.remove(&field);
        self.agreed.remove(&field);
    }
}

/// Each run of words that differ: its first, their number, and the words.
fn changes(before: &[u8], after: &[u8]) -> Vec<u8> {
    let (before, words) = (before.as_chunks::<WORD>().0, after.as_chunks::<WORD>().0);
    let (mut changes, mut end) = (Vec::new(), 0);
    while let Some(first) = (end..words.len()).find(|&at| words[at] != before[at]) {
        end = (first..words.len()).find(|&at| words[at] == before[at]).unwrap_or(words.len());
        changes.extend([first, end - first].into_iter().flat_map(|own| (own as u32).to_ne_bytes()));
        changes.extend(words[first..end].as_flattened());
    }
    changes
}

fn apply(changes: &[u8], list: &mut [u8], join: fn(i32, i32) -> i32) {
    let mut words = changes.as_chunks().0.iter().map(|&own| i32::from_ne_bytes(own));
    while let Some((first, count)) = words.next().zip(words.next()) {
        let run = &mut list.as_chunks_mut().0[first as usize..][..count as usize];
        for (own, word) in run.iter_mut().zip(&mut words) {
            *own = join(i32::from_ne_bytes(*own), word).to_ne_bytes();
        }
    }
}

impl Device {
    /// None for a field of the mesh, and for one without memory.
    pub(super) fn keeping(&self, field: Field) -> Option<Keeping> {
        let sharing = &self.spread.as_ref()?.sharing;
        let is_list = (field.info().is_atomic || self.bytes(field) > 0)
            && sharing.sheets_of(field).next().is_none();
        is_list.then(|| sharing.lists.get(&field).copied().unwrap_or(Keeping::Common))
    }

    /// Whether a dispatch must see what other slabs have written. Atomic sums and maxima can be added to without.
    fn waits_for(&self, dispatch: &Dispatch, used: &Binding) -> bool {
        let commutes = used.field.info().is_atomic && dispatch.cut != Cut::Whole;
        (used.reads || (used.writes && !commutes))
            && self.keeping(used.field) == Some(Keeping::Common)
    }

    /// Cuts a leg wherever the ranks must meet, or a copy of a list be taken.
    pub(super) fn pieces<'a>(&self, mut leg: &'a [Dispatch]) -> Vec<&'a [Dispatch]> {
        let (mut pieces, mut written, mut length) = (Vec::new(), Vec::new(), 0);
        while let Some(next) = leg.get(length) {
            let (info, is_parted) = (next.kernel.info(), next.cut != Cut::Whole);
            let clashes = |own: &Dispatch| {
                own.uses().any(|used| {
                    (written.contains(&(used.field, true)) && self.waits_for(own, &used))
                        || (written.contains(&(used.field, false))
                            && used.writes
                            && own.cut != Cut::Whole)
                })
            };
            let is_apart = next.is_repeated
                || leg[0].is_repeated
                || (info.single && !info.reductions.is_empty());
            // A fusion that was cut would add up its sums in another order.
            let is_fused = |own: &&Dispatch| own.fusion.is_some() && own.fusion == next.fusion;
            let mut joint = [next].into_iter().chain(leg[length + 1..].iter().take_while(is_fused));
            if length > 0 && (is_apart || joint.any(clashes)) {
                pieces.extend(leg.split_off(..length));
                (written, length) = (Vec::new(), 0);
            }
            let lists = next.uses().filter(|used| used.writes && used.field != Field::Partials);
            written.extend(lists.map(|used| (used.field, is_parted)));
            length += 1;
        }
        pieces.push(leg);
        pieces
    }

    /// Joins what a piece will read, and remembers what it will change. Gives whether any list had changed.
    pub(super) fn prepare_lists(&mut self, piece: &[Dispatch]) -> Result<bool> {
        let uses = || piece.iter().flat_map(|own| own.uses().map(move |used| (own, used)));
        let awaited = uses().filter(|(own, used)| self.waits_for(own, used)).map(|own| own.1.field);
        let (awaited, single) =
            (awaited.collect(), Some(piece[0]).filter(|own| own.kernel.info().single));
        let has_changed = self.join(awaited, single)?;
        if uses().any(|own| matches!(self.keeping(own.1.field), Some(Keeping::Travelling { .. }))) {
            self.hand_over_travellers(false)?;
        }
        let is_compared = |field: Field| {
            !field.info().is_atomic
                && matches!(self.keeping(field), Some(Keeping::Common | Keeping::Apart))
        };
        let changed = uses()
            .filter(|(own, used)| own.cut != Cut::Whole && used.writes && is_compared(used.field));
        let mut unknown: Vec<_> =
            changed.map(|own| own.1.field).collect::<BTreeSet<_>>().into_iter().collect();
        unknown.retain(|field| !self.slab().lists.agreed.contains_key(field));
        if !unknown.is_empty() {
            let contents = self.engine.read(&unknown)?;
            self.slab().lists.agreed.extend(unknown.into_iter().zip(contents));
        }
        Ok(has_changed)
    }

    pub(super) fn note_writes(&mut self, piece: &[Dispatch]) {
        for dispatch in piece {
            for Binding { field, .. } in dispatch.uses().filter(|used| used.writes) {
                match (self.keeping(field), dispatch.cut) {
                    (None | Some(Keeping::Private), _) => {}
                    (Some(Keeping::Travelling { .. }), _) => {
                        self.slab().travellers.is_settled = false
                    }
                    (_, Cut::Whole) => self.slab().lists.forget(field),
                    _ => _ = self.slab().lists.parted.insert(field),
                }
            }
        }
    }

    /// With the sums of a `single` kernel, in one gather. Gives whether any list had changed.
    fn join(&mut self, wanted: BTreeSet<Field>, single: Option<Dispatch>) -> Result<bool> {
        let fields: Vec<_> = self.slab().lists.parted.intersection(&wanted).copied().collect();
        let single = single.filter(|own| !own.kernel.info().reductions.is_empty());
        if fields.is_empty() && single.is_none() {
            return Ok(false);
        }
        let sums = single.map(|own| self.engine.own_partials(own)).transpose()?.unwrap_or_default();
        let contents = if fields.is_empty() { Vec::new() } else { self.engine.read(&fields)? };
        // An atomic is joined from nothing.
        let before = |(field, own): (&Field, &Vec<u8>)| {
            self.slab().lists.agreed.remove(field).unwrap_or_else(|| vec![0; own.len()])
        };
        let befores: Vec<_> = fields.iter().zip(&contents).map(before).collect();
        let own = befores.iter().zip(&contents).map(|(before, after)| changes(before, after));
        let mut lists = self.ranks.gather_parts(&own.chain(sums).collect::<Vec<_>>());
        let sums: Vec<_> = lists.split_off(fields.len()).iter().map(|all| all.concat()).collect();
        single.map(|own| self.engine.set_partials(own, &sums)).transpose()?;
        for (((&field, mut list), own), all) in fields.iter().zip(befores).zip(contents).zip(&lists)
        {
            let join = match field.info() {
                info if info.is_count() => i32::wrapping_add,
                info if info.is_atomic => i32::max,
                _ => |_, changed| changed,
            };
            all.iter().for_each(|changes| apply(changes, &mut list, join));
            if list != own {
                self.engine.write(field, 0, &list)?;
            }
            self.slab().lists.parted.remove(&field);
            self.slab().lists.agreed.extend((!field.info().is_atomic).then_some((field, list)));
        }
        Ok(lists.iter().flatten().any(|changes| !changes.is_empty()))
    }

    pub(super) fn is_unsettled(&self, field: Field) -> bool {
        self.spread.as_ref().is_some_and(|spread| match self.keeping(field) {
            Some(Keeping::Travelling { .. }) => !spread.travellers.is_settled,
            _ => spread.lists.parted.contains(&field),
        })
    }

    /// Makes every rank's copy of these fields whole, if they are lists. Gathers.
    pub(in crate::device) fn settle(&mut self, fields: &[Field]) -> Result<()> {
        let unsettled: BTreeSet<_> =
            fields.iter().copied().filter(|&own| self.is_unsettled(own)).collect();
        if unsettled
            .iter()
            .any(|&own| matches!(self.keeping(own), Some(Keeping::Travelling { .. })))
        {
            self.hand_over_travellers(true)?;
        }
        if unsettled.is_empty() { Ok(()) } else { self.join(unsettled, None).map(drop) }
    }
}

#[test]
fn the_changes_of_several_ranks_add_up_to_one_list() {
    let bytes = |words: [i32; 6]| words.map(i32::to_ne_bytes).concat();
    let before = bytes([1, 2, 3, 4, 5, 6]);
    let mut list = before.clone();
    for own in [[9, 8, 3, 4, 0, 6], [1, 2, -7, 4, 0, 7], [1, 2, 3, 4, 5, 6]] {
        apply(&changes(&before, &bytes(own)), &mut list, |_, changed| changed);
    }
    assert_eq!(list, bytes([9, 8, -7, 4, 0, 7]));
}
