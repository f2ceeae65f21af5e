//! What the CPU does besides when it holds one slab of several.

use std::ops::Range;

use super::wavefront::lags;
use crate::device::code::MARGIN;
use crate::device::{Dispatch, REDUCTIONS, Ranked};

type Row = [Ranked; REDUCTIONS.len()];

/// Cuts the first chain into what touches only these `rows`, and the rest, which all later dispatches follow.
pub fn inner_and_rest(dispatches: &[Dispatch], rows: Range<i32>) -> [Vec<Dispatch>; 2] {
    let length = 1 + dispatches[1..].iter().take_while(|next| next.lag.is_some()).count();
    let (chain, later) = dispatches.split_at(length);
    let inner = |lag: usize| rows.start + MARGIN + lag as i32..rows.end - MARGIN - lag as i32;
    let inners: Vec<_> = lags(chain).into_iter().map(inner).collect();
    if inners.iter().any(Range::is_empty) {
        return [Vec::new(), dispatches.to_vec()];
    }
    let cut = |part: fn(&Range<i32>) -> Range<i32>| {
        let mut links: Vec<_> =
            chain.iter().zip(&inners).map(|(own, inner)| own.within(1, part(inner))).collect();
        links[0].lag = None;
        links
    };
    let rims = [cut(|inner| 0..inner.start), cut(|inner| inner.end..i32::MAX)].concat();
    [cut(Range::clone), [&rims, later].concat()]
}

/// One reduction of some rows.
pub fn packed(rows: &[Row], slot: usize) -> Vec<u8> {
    let pairs: Vec<_> = rows.iter().map(|row| [row[slot].value, row[slot].tag.into()]).collect();
    bytemuck::cast_slice(&pairs).to_vec()
}

pub fn unpack(bytes: &[u8], rows: &mut [Row], slot: usize) {
    let pairs =
        bytes.chunks_exact(size_of::<[f64; 2]>()).map(bytemuck::pod_read_unaligned::<[f64; 2]>);
    for (row, [value, tag]) in rows.iter_mut().zip(pairs) {
        row[slot] = Ranked { value, tag: tag as i32 };
    }
}
