//! Items of lists that move through the mesh, as tracers do. Only the rank whose slab an item is in has it up to date.

use std::ops::Range;

use super::Keeping;
use crate::device::transfer::pieces;
use crate::device::{Device, Field, Span};
use crate::error::Result;

#[derive(Default)]
pub struct Roll {
    /// The items that were in this slab at the last hand-over. None before the first.
    held: Option<Vec<u32>>,
    /// Whether every rank has all items up to date.
    pub is_settled: bool,
}

/// Rising numbers as runs.
fn runs(items: &[u32]) -> Vec<Range<usize>> {
    let runs = items.chunk_by(|a, b| a + 1 == *b);
    runs.map(|run| run[0] as usize..run[0] as usize + run.len()).collect()
}

impl Device {
    /// Tells all ranks of the items that have left this slab, or of `all` that were in it. Gathers.
    pub(super) fn hand_over_travellers(&mut self, all: bool) -> Result<()> {
        let (rank, precision, lengths) = (self.ranks.rank(), self.precision(), self.lengths);
        let sharing = &self.slab().sharing;
        let (own, mut blocks, mut place) = (sharing.slabs.own(rank, 0), Vec::new(), None);
        for (&field, keeping) in &sharing.lists {
            if let Keeping::Travelling { items, rows: (list, block) } = *keeping {
                blocks.extend(
                    (0..lengths[field as usize]).step_by(items).map(|first| (field, first)),
                );
                place = Some((list, block * items..(block + 1) * items));
            }
        }
        let Some((list, rows)) = place else { return Ok(()) };
        let in_bytes = |field: Field, first: usize, items: &Range<usize>| -> Span {
            let size = field.layout(precision).size;
            (field, (first + items.start) * size..(first + items.end) * size)
        };
        let spans_of = |items: &[u32]| -> Vec<_> {
            let runs = runs(items);
            let in_block = |&(field, first): &(Field, usize)| {
                runs.iter().map(move |run| in_bytes(field, first, run))
            };
            blocks.iter().flat_map(in_block).collect()
        };
        let is_here = |row: &f64| own.contains(&(*row as usize));
        let read_rows = |device: &mut Self| -> Result<_> {
            let bytes = device.engine.read_spans(&[in_bytes(list, 0, &rows)])?;
            Ok(list.layout(precision).decode(precision, &bytes[0]))
        };
        let here =
            |rows: &[f64]| (0..).zip(rows).filter(|own| is_here(own.1)).map(|own| own.0).collect();

        let found = read_rows(self)?;
        let mut leaving: Vec<u32> =
            self.slab().travellers.held.take().unwrap_or_else(|| here(&found));
        leaving.retain(|&item| all || !is_here(&found[item as usize]));
        let values = self.engine.read_spans(&spans_of(&leaving))?.concat();
        let gathered = self.ranks.gather_parts(&[bytemuck::cast_slice(&leaving).to_vec(), values]);
        let mut has_news = false;
        for (_, (items, values)) in
            gathered[0].iter().zip(&gathered[1]).enumerate().filter(|own| own.0 != rank)
        {
            let spans = spans_of(&Vec::from_iter(
                items.as_chunks().0.iter().map(|&own| u32::from_ne_bytes(own)),
            ));
            for (piece, (field, place)) in pieces(values, &spans).zip(&spans) {
                self.engine.write(*field, place.start, piece)?;
                has_news = true;
            }
        }
        let held = here(&if has_news { read_rows(self)? } else { found });
        let roll = &mut self.slab().travellers;
        *roll = Roll { held: Some(held), is_settled: all || roll.is_settled };
        Ok(())
    }
}
