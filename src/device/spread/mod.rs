//! A device that holds one slab of the mesh. It runs the same dispatches as a lone one, and works out from their footprints
//! what it must exchange with the other ranks, and when.
//!
//! Fields of the mesh have halos (`halos`), which last for a leg of the cycle (`legs`). Every rank has a copy of each list (`lists`).

mod halos;
mod legs;
mod lists;
mod travellers;

use std::collections::BTreeMap;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::code::ANY_STATE;
use super::transfer::pieces;
use super::{Cut, Device, Dispatch, Field, Order, Slabs, Span, Topic};
use crate::error::Result;
pub use halos::Sheet;
use legs::{Depth, Leg};
pub use lists::Keeping;

/// How a problem's fields lie among the ranks.
pub struct Sharing {
    slabs: Slabs,
    sheets: Vec<Sheet>,
    /// The numbers of each field's sheets.
    numbers: Vec<Range<usize>>,
    lists: BTreeMap<Field, Keeping>,
}

impl Sharing {
    /// A list that is not among the `lists` is `Common`.
    pub fn new(slabs: Slabs, mut sheets: Vec<Sheet>, lists: BTreeMap<Field, Keeping>) -> Self {
        sheets.sort_by_key(|sheet| sheet.field);
        let of_field = |field| {
            sheets.partition_point(|own| own.field < field)
                ..sheets.partition_point(|own| own.field <= field)
        };
        Self { slabs, numbers: Field::ALL.map(of_field).into(), sheets, lists }
    }

    /// The number and the level of each.
    fn sheets_of(&self, field: Field) -> impl Iterator<Item = (usize, u8)> {
        self.numbers[field as usize].clone().map(|number| (number, self.sheets[number].level))
    }
}

pub(super) struct Spread {
    sharing: Sharing,
    /// For each sheet, the rows of its halo that are as their owners have them.
    fresh: Vec<Depth>,
    lists: lists::Copies,
    travellers: travellers::Roll,
    /// The clock's, if that is known.
    state: Option<i32>,
}

/// What the first rank asks of others while it writes results. Fields go by their numbers.
#[derive(Serialize, Deserialize)]
enum Request {
    Read(Vec<(usize, Range<usize>)>),
    Settle(Vec<usize>),
}

fn moves_clock(dispatch: &Dispatch) -> bool {
    dispatch.kernel.info().single
        && dispatch.uses().any(|own| own.field == Field::Clock && own.writes)
}

impl Device {
    /// Tells it which slab it holds. All halos count as stale.
    pub fn spread(&mut self, sharing: Sharing) {
        self.spread = (!self.ranks.is_alone()).then(|| Spread {
            fresh: vec![[0; 2]; sharing.sheets.len()],
            sharing,
            lists: Default::default(),
            travellers: Default::default(),
            state: None,
        });
    }

    fn slab(&mut self) -> &mut Spread {
        self.spread.as_mut().expect("only a device with a slab comes here")
    }

    /// The host has written a field: the slab's own rows of it, or the same on every rank.
    pub(super) fn note_change(&mut self, field: Field) {
        let Some(spread) = &mut self.spread else { return };
        spread.sharing.sheets_of(field).for_each(|(number, _)| spread.fresh[number] = [0; 2]);
        spread.lists.forget(field);
        if matches!(spread.sharing.lists.get(&field), Some(Keeping::Travelling { .. })) {
            spread.travellers = Default::default();
        }
        spread.state = spread.state.filter(|_| field != Field::Clock);
    }

    fn is_open(&mut self, gate: i32) -> Result<bool> {
        if gate != ANY_STATE && self.slab().state.is_none() {
            let bytes = self.engine.read_spans(&[(Field::Clock, 0..4)])?;
            self.slab().state = Some(bytemuck::pod_read_unaligned(&bytes[0]));
        }
        Ok(gate == ANY_STATE || self.slab().state == Some(gate))
    }

    pub(super) fn run_spread(&mut self, dispatches: &[Dispatch]) -> Result<()> {
        for stretch in
            dispatches.chunk_by(|last, next| last.gate == next.gate && !moves_clock(last))
        {
            if self.is_open(stretch[0].gate)? {
                let rank = self.ranks.rank();
                let legs = legs::legs(stretch, &self.slab().sharing, rank);
                legs.into_iter().try_for_each(|leg| self.run_leg(leg))?;
                self.slab().state.take_if(|_| stretch.iter().any(moves_clock));
            }
        }
        Ok(())
    }

    fn run_leg(&mut self, leg: Leg) -> Result<()> {
        for (number, piece) in self.pieces(&leg.dispatches).into_iter().enumerate() {
            self.prepare_lists(piece)?;
            let arriving = if number == 0 { self.send_halos(&leg.needs)? } else { None };
            match arriving {
                Some(arriving) => {
                    let rest = self.run_interior(piece)?;
                    self.receive_halos(arriving)?;
                    self.engine.run(&rest)?;
                }
                None => self.engine.run(piece)?,
            }
            self.note_writes(piece);
            if piece[0].is_repeated {
                let again = [piece[0].for_item(piece[0].item + 1)];
                while self.prepare_lists(&again)? {
                    self.engine.run(&again)?;
                    self.note_writes(&again);
                }
            }
        }
        let Spread { sharing, fresh, .. } = self.slab();
        leg.age(sharing, fresh);
        Ok(())
    }

    /// Starts on what needs no halo, and gives what is left.
    fn run_interior(&mut self, piece: &[Dispatch]) -> Result<Vec<Dispatch>> {
        let (rank, [level, source]) = (self.ranks.rank(), piece[0].levels);
        let is_plain = |own: &Dispatch| own.levels == [level; 2];
        let is_with_first = |own: &&Dispatch| own.lag.is_some() || own.fusion == piece[0].fusion;
        if piece[0].cut != Cut::Rows
            || level != source
            || !piece[1..].iter().take_while(is_with_first).all(is_plain)
        {
            return Ok(piece.to_vec());
        }
        let own = self.slab().sharing.slabs.own(rank, level);
        self.engine.run_inner(piece, own.start as i32..own.end as i32)
    }

    /// On the first rank, while the others wait for orders.
    pub(super) fn fetch(&mut self, rank: usize, spans: &[Span]) -> Result<Vec<Vec<u8>>> {
        if rank > 0 {
            let numbered = spans.iter().map(|(field, bytes)| (*field as usize, bytes.clone()));
            self.ranks.order(rank..=rank, Topic::Device, &Request::Read(numbered.collect()));
            return Ok(pieces(&self.ranks.receive(rank), spans).map(<[u8]>::to_vec).collect());
        }
        let fields: Vec<_> =
            spans.iter().map(|span| span.0).filter(|&own| self.is_unsettled(own)).collect();
        if !fields.is_empty() {
            let numbers = fields.iter().map(|&own| own as usize).collect();
            self.ranks.lead(Topic::Device, &Request::Settle(numbers));
            self.settle(&fields)?;
        }
        self.engine.read_spans(spans)
    }

    /// Does what `fetch` has asked.
    pub fn follow(&mut self, order: &Order) -> Result<()> {
        let outcome = match order.read() {
            Request::Read(spans) => {
                let spans: Vec<_> =
                    spans.into_iter().map(|(own, at)| (Field::ALL[own], at)).collect();
                self.engine.read_spans(&spans).map(|bytes| self.ranks.send(0..1, &bytes.concat()))
            }
            Request::Settle(numbers) => {
                self.settle(&numbers.into_iter().map(|own| Field::ALL[own]).collect::<Vec<_>>())
            }
        };
        self.ranks.or_abort(outcome)
    }
}
