//! The columns of each row that a dispatch runs on while tiles sleep (shaders/common/tiles.wgsl).

use std::ops::Range;

use crate::device::Dispatch;
use crate::device::code::TILE;

pub struct Awake {
    /// Along each index.
    tiles: [usize; 2],
    /// For each row of tiles, the columns of sites in those that are awake. Empty if none sleeps.
    rows: Vec<Vec<Range<i32>>>,
    is_pressed: bool,
}

impl Awake {
    pub fn new(nodes: [i32; 2]) -> Self {
        let tiles = nodes.map(|own| ((own + TILE - 1) / TILE) as usize);
        Self { tiles, rows: Vec::new(), is_pressed: false }
    }

    /// Takes in what is written to the field `sleeping` from its element `first` on: some lines of counts, or its last element.
    pub fn note(&mut self, first: usize, written: &[i32]) {
        let [columns, rows] = self.tiles;
        if let [is_pressed] = written {
            return self.is_pressed = *is_pressed != 0;
        } else if written.last().is_none_or(|&all| all == 0) {
            return self.rows.clear();
        }
        let lines: Vec<_> = written.chunks(columns + 1).collect();
        let in_row = |pair: &[&[i32]]| {
            let before = |column: i32| pair[1][column as usize] - pair[0][column as usize];
            let awake = (0..columns as i32).filter(|&column| before(column + 1) == before(column));
            let mut spans = awake.map(|column| column * TILE..(column + 1) * TILE).collect();
            join(&mut spans);
            spans
        };
        self.rows = vec![Vec::new(); first / (columns + 1)];
        self.rows.extend(lines.windows(2).map(in_row));
        self.rows.resize(rows, Vec::new());
    }

    /// Fills `spans`, whose memory serves from row to row.
    pub fn find_spans(&self, dispatch: &Dispatch, row: i32, spans: &mut Vec<Range<i32>>) {
        let (Range { start, end }, halo) = (dispatch.sites(0), dispatch.halo);
        let books_sides = dispatch.books_sides && self.is_pressed;
        spans.clear();
        if !dispatch.sites(1).contains(&row) {
            return;
        } else if self.rows.is_empty()
            || !dispatch.skips_sleepers
            || (books_sides && (row == 0 || row + 1 == dispatch.size[1]))
        {
            return spans.push(start..end);
        }
        let [first, last] = [(row - halo).max(0), row + halo].map(|row| (row / TILE) as usize);
        let near = self.rows.iter().take(last + 1).skip(first).flatten();
        spans.extend(near.map(|own| (own.start - halo).max(start)..(own.end + halo).min(end)));
        if books_sides {
            spans.extend([start..start + 1, end - 1..end]);
        }
        spans.retain(|span| !span.is_empty());
        join(spans);
    }
}

/// Sorts them, and makes one of those that meet.
fn join(spans: &mut Vec<Range<i32>>) {
    spans.sort_unstable_by_key(|span| span.start);
    spans.dedup_by(|next, last| {
        let meets = next.start <= last.end;
        if meets {
            last.end = last.end.max(next.end);
        }
        meets
    });
}
