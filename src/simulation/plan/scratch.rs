//! Scratch fields that are never live at the same time share a buffer.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use crate::device::code::RUNNING;
use crate::device::{Dispatch, Field, Fusions};
use crate::stage::common::{Shape, Work};

/// The number of a list, and a stretch of it.
type Lifetime = (usize, [usize; 2]);

/// The first and the last dispatch of each stretch in which a field holds something that is yet to be read.
pub fn lifetimes(field: Field, list: &[Dispatch]) -> Vec<[usize; 2]> {
    let (mut lifetimes, mut maker) = (Vec::<[usize; 2]>::new(), None);
    for (number, dispatch) in list.iter().enumerate() {
        let Some(used) = dispatch.uses().find(|used| used.field == field) else { continue };
        // Dispatches behind a stage's own gates run in any order and any number of times, as a loop does.
        let is_plain = |dispatch: &Dispatch| dispatch.gate == RUNNING;
        let [first, last] = match is_plain(dispatch) {
            true => [number; 2],
            false => [
                list[..number].iter().rposition(is_plain).map_or(0, |before| before + 1),
                number + list[number..].iter().take_while(|later| !is_plain(later)).count() - 1,
            ],
        };
        // Another kernel may write only a part of it.
        let is_remade = maker == Some(dispatch.kernel) && !used.reads && is_plain(dispatch);
        match lifetimes.last_mut().filter(|_| !is_remade) {
            Some([_, end]) => *end = last,
            None => lifetimes.push([first, last]),
        }
        maker.get_or_insert(dispatch.kernel);
    }
    lifetimes
}

/// Each field that needs memory, with its shape and the field in whose buffer it lives.
pub fn places(
    fields: &[Work],
    lists: &[Vec<Dispatch>],
    fusions: &Fusions,
) -> BTreeMap<Field, (Shape, Field)> {
    // The tiles of one command run in any order, so all that it has in the device's memory is live at once.
    let commands = lists.iter().flat_map(|list| fusions.commands(list));
    let bound: Vec<Vec<_>> =
        commands.map(|own| own.uses().iter().map(|used| used.field).collect()).collect();
    let meet = |a, b| bound.iter().any(|fields| fields.contains(&a) && fields.contains(&b));
    let mut places = BTreeMap::new();
    let mut buffers: Vec<(Work, Vec<Lifetime>)> = Vec::new();
    let mut fields = fields.to_vec();
    fields.sort_by_key(|work| Reverse(work.shape.planes()));
    for work @ Work { field, shape, is_scratch, .. } in fields {
        let (Shape::Planes(centring, 1..), true) = (shape, is_scratch) else {
            places.insert(field, (shape, field));
            continue;
        };
        let in_list = |(number, list): (usize, &Vec<_>)| {
            lifetimes(field, list).into_iter().map(move |own| (number, own))
        };
        let needed: Vec<_> = lists.iter().enumerate().flat_map(in_list).collect();
        let overlaps = |&(list, [first, last]): &Lifetime| {
            needed
                .iter()
                .any(|&(other, [start, end])| other == list && start <= last && first <= end)
        };
        // Stencils count on zeros at the sites that are never written, so those must be the same.
        let fits = |(owner, taken): &&mut (Work, Vec<_>)| {
            matches!(owner.shape, Shape::Planes(own, _) if own == centring)
                && owner.field.info().type_name == field.info().type_name
                && !taken.iter().any(overlaps)
                && !places
                    .iter()
                    .any(|(&other, &(_, its))| its == owner.field && meet(field, other))
        };
        match buffers.iter_mut().rev().find(fits) {
            _ if needed.is_empty() => {}
            Some((owner, taken)) => {
                places.insert(field, (shape, owner.field));
                taken.extend(needed);
            }
            None => {
                places.insert(field, (shape, field));
                buffers.push((work, needed));
            }
        }
    }
    places
}
