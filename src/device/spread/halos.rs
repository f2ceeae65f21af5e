//! Rows of fields on their way from the ranks that own them to those that read them.

use std::ops::Range;

use super::legs::Depth;
use crate::device::ranks::Pending;
use crate::device::slabs::shared;
use crate::device::transfer::pieces;
use crate::device::{Device, Field, Precision, Slabs, Span};
use crate::error::Result;

/// Where the rows of a field of the mesh lie, or those of one level of a multigrid's field. In elements.
#[derive(Clone, Copy)]
pub struct Sheet {
    pub field: Field,
    pub level: u8,
    pub planes: usize,
    pub plane: usize,
    pub pitch: usize,
    /// Where the mesh's first row would start.
    pub first: isize,
}

impl Sheet {
    /// In bytes, for each plane.
    fn spans(self, rows: Range<usize>, precision: Precision) -> impl Iterator<Item = Span> {
        let size = self.field.layout(precision).size;
        let byte = move |plane: usize, row: usize| {
            (plane * self.plane + row * self.pitch).wrapping_add_signed(self.first) * size
        };
        let planes = 0..if rows.is_empty() { 0 } else { self.planes };
        planes.map(move |plane| (self.field, byte(plane, rows.start)..byte(plane, rows.end)))
    }
}

/// For each rank, the bytes that go to it or come from it.
type Parcels = Vec<(usize, Vec<Span>)>;

pub struct Arriving {
    pending: Pending,
    places: Parcels,
}

impl Device {
    fn post(&mut self, mut leaving: Parcels, mut places: Parcels) -> Result<Arriving> {
        [&mut leaving, &mut places].into_iter().for_each(|all| all.retain(|own| !own.1.is_empty()));
        let spans: Vec<_> = leaving.iter().flat_map(|own| own.1.clone()).collect();
        let contents = self.engine.read_spans(&spans)?;
        let mut rest = &contents[..];
        let sends = leaving
            .iter()
            .filter_map(|(rank, own)| Some((*rank, rest.split_off(..own.len())?.concat())));
        let length =
            |(rank, own): &(usize, Vec<Span>)| (*rank, own.iter().map(|span| span.1.len()).sum());
        let receives: Vec<_> = places.iter().map(length).collect();
        Ok(Arriving { pending: self.ranks.post(sends.collect(), &receives), places })
    }

    pub(super) fn receive_halos(&mut self, Arriving { pending, places }: Arriving) -> Result<()> {
        for (bytes, (_, spans)) in self.ranks.wait(pending).iter().zip(&places) {
            for (piece, (field, place)) in pieces(bytes, spans).zip(spans) {
                self.engine.write(*field, place.start, piece)?;
            }
        }
        Ok(())
    }

    /// One message to each rank that needs any. None if all halos are fresh enough.
    pub(super) fn send_halos(&mut self, needs: &[Depth]) -> Result<Option<Arriving>> {
        let (rank, precision, spread) = (self.ranks.rank(), self.precision(), self.slab());
        let (slabs, mut stale) = (&spread.sharing.slabs, Vec::new());
        for ((&sheet, need), fresh) in
            spread.sharing.sheets.iter().zip(needs).zip(&mut spread.fresh)
        {
            let lacking = [0, 1].map(|side| if need[side] > fresh[side] { need[side] } else { 0 });
            stale.extend((lacking != [0; 2]).then_some((sheet, lacking)));
            *fresh = [0, 1].map(|side| fresh[side].max(need[side]));
        }
        let between = |from: usize, to: usize| -> Vec<_> {
            let of_sheet = |&(sheet @ Sheet { level, .. }, depth): &(Sheet, Depth)| {
                sheet.spans(
                    shared(&slabs.own(from, level), &slabs.around(to, level, depth)),
                    precision,
                )
            };
            stale.iter().flat_map(of_sheet).collect()
        };
        let others = || (0..slabs.count()).filter(|&other| other != rank);
        let leaving = others().map(|other| (other, between(rank, other))).collect();
        let places = others().map(|other| (other, between(other, rank))).collect();
        (!stale.is_empty()).then(|| self.post(leaving, places)).transpose()
    }

    /// Hands a field's rows to the ranks that have them among other slabs, and gives it the memory for that.
    pub fn move_rows(&mut self, old: (&Slabs, Sheet), new: (&Slabs, Sheet)) -> Result<()> {
        let (rank, precision) = (self.ranks.rank(), self.precision());
        let between = |from, to, sheet: Sheet| {
            sheet.spans(shared(&old.0.own(from, 0), &new.0.own(to, 0)), precision).collect()
        };
        let leaving = (0..old.0.count()).map(|other| (other, between(rank, other, old.1)));
        let places = (0..old.0.count()).map(|other| (other, between(other, rank, new.1)));
        let arriving = self.post(leaving.collect(), places.collect())?;
        self.free(old.1.field)?;
        self.reserve(new.1.field, new.1.planes * new.1.plane)?;
        self.receive_halos(arriving)
    }
}
