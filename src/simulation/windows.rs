//! The state in a few cells around each probe, gathered on the device (shaders/simulation/windows.wgsl).

use super::Simulation;
use super::following::Task;
use super::reading::{Reading, shown_state};
use crate::device::code::WINDOW_NODES;
use crate::device::{Cut, Field, Kernel};
use crate::error::Result;
use crate::problem::snapshot::Patch;
use crate::stage::common::State;

const SIDE: usize = WINDOW_NODES as usize;

impl Simulation {
    /// Around each of these cells, as far as the mesh goes. There must be as many every time, or a GPU makes new commands.
    /// Leads.
    pub(crate) fn patches(&mut self, centres: &[[usize; 2]]) -> Result<Vec<Patch>> {
        self.lead(&Task::Patches(centres.to_vec()));
        let whole = self.domain.lattice.cells;
        let lattice = self.domain.lattice.resized(whole.map(|cells| cells.min(SIDE - 1)));
        let corner = |centre: &[usize; 2]| {
            [0, 1].map(|axis| {
                centre[axis].saturating_sub(SIDE / 2 - 1).min(whole[axis] - lattice.cells[axis])
            })
        };
        let corners: Vec<_> = centres.iter().map(corner).collect();
        let numbers: Vec<_> = corners.iter().flatten().map(|&own| own as f64).collect();
        self.device.upload(Field::WindowCorners, &numbers)?;

        let (sites, plane) =
            ([(SIDE * SIDE) as i32, centres.len() as i32], SIDE * SIDE * centres.len());
        let (mut gathers, mut firsts, mut planes) =
            (vec![Kernel::GatherWindowPositions.over(sites)], Vec::new(), 0);
        for state in shown_state(&self.domain).filter(|state| state.field != Field::Position) {
            let gather = Kernel::GatherWindows.over(sites).binding(Field::CopiedFrom, state.field);
            gathers.push(gather.with(state.shape.planes() as i32).for_item(planes as i32));
            firsts.push((state.field, planes));
            planes += state.shape.planes();
        }
        self.device.reserve(Field::WindowPositions, 2 * plane)?;
        self.device.reserve(Field::WindowValues, planes * plane)?;
        gathers.iter_mut().for_each(|own| *own = own.cut_by(Cut::Masked).reaching(0));
        self.device.run(&gathers)?;
        let [positions, values] =
            self.device.download([Field::WindowPositions, Field::WindowValues])?;

        let patch = |(number, corner): (usize, [usize; 2])| {
            let fetch = |state: &State| {
                let first = firsts.iter().find(|own| own.0 == state.field);
                let list = first.map_or(&positions[..], |&(_, first)| &values[first * plane..]);
                lattice.state_from_rows(state, |own, row| {
                    &list[own * plane + (number * SIDE + row) * SIDE..]
                })
            };
            let reading = Reading { domain: &self.domain, lattice, corner, fetch };
            Patch { corner, snapshot: reading.snapshot(self.time(), self.cycle(), None) }
        };
        Ok(corners.into_iter().enumerate().map(patch).collect())
    }
}
