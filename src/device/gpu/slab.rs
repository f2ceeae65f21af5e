//! What a GPU does besides when it holds one slab of several.

use std::ops::Range;

use super::Gpu;
use crate::device::code::MARGIN;
use crate::device::{Command, Dispatch, Engine, Field, Form, Span};
use crate::error::Result;

impl Gpu {
    /// Runs the first command's tiles that touch only these `rows`, and gives what is left to run.
    pub(super) fn run_inner_tiles(
        &mut self,
        dispatches: &[Dispatch],
        rows: Range<i32>,
    ) -> Result<Vec<Dispatch>> {
        self.prepare(dispatches)?;
        let fusions = self.fusions.clone();
        let Command { members, form: Form::Tiles(tiling) } = fusions.commands(dispatches)[0] else {
            return Ok(dispatches.to_vec());
        };
        let each = tiling.own()[1];
        let first = (rows.start + tiling.rim.behind[1] + MARGIN + each - 1) / each;
        let end = ((rows.end - tiling.rim.ahead[1] - MARGIN) / each).max(first);
        let in_rows = |tile_rows| {
            let mut some = members.to_vec();
            some[0].tile_rows = tile_rows;
            some
        };
        self.run(&in_rows([first, end]))?;
        Ok([&in_rows([0, first]), &in_rows([end, i32::MAX]), &dispatches[members.len()..]].concat())
    }

    /// Runs the fold that goes before a single kernel, if there is one. Running it again changes nothing.
    pub(super) fn fold(&mut self, single: Dispatch) -> Result<()> {
        let list = [single];
        self.prepare(&list)?;
        if let [fold, _] = self.fusions.commands(&list)[..] {
            self.submit(&[fold]);
        }
        self.check()
    }

    /// For each reduction of a single kernel, the bytes that it collects of the device's own bands (0) or of all (1).
    pub(super) fn partial_spans(&self, single: Dispatch, which: usize) -> Vec<Span> {
        let (partials, size) =
            (&self.fusions.partials, Field::Partials.layout(self.precision).size);
        let Range { start, end } = partials.of_bands(Command::alone(&single))[which];
        let byte =
            |slot: usize, number: i32| (slot * partials.count() as usize + number as usize) * size;
        let span = |&slot: &usize| (Field::Partials, byte(slot, start)..byte(slot, end));
        single.kernel.info().reductions.iter().map(span).collect()
    }
}
