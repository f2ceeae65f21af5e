//! The kernels of one cycle's conduction.
//!
//! Each block runs only in one state of the clock, and ends with a kernel that chooses the next state. A solve that
//! needs more iterations or passes than one cycle records goes on in the next recorded cycle, whose other stages
//! are skipped. So the host never waits for an iteration, and no result depends on how much was recorded.

use super::levels;
use crate::device::code::{
    ASSEMBLING, DEPOSITING, ITERATING, ITERATING_BY_LINES, JUDGING, LONGEST_LINE, RUNNING,
};
use crate::device::{Dispatch, Kernel, Kernel::*};
use crate::problem::Problem;

pub const RECORDED_ITERATIONS: usize = 4;

/// The sizes of the multigrid's levels, from the mesh down.
pub struct Solver {
    cells: Vec<[i32; 2]>,
}

impl Solver {
    pub fn of(problem: &Problem) -> Self {
        Self { cells: levels::of(problem.mesh.cells).iter().map(|level| level.cells).collect() }
    }

    pub fn dispatches(&self, has_open_side: bool) -> Vec<Dispatch> {
        let iterations = |v_cycle: Vec<_>| self.iteration(&v_cycle).repeat(RECORDED_ITERATIONS);
        let blocks = [
            (RUNNING, self.opening(has_open_side)),
            (ASSEMBLING, self.assembling()),
            (ITERATING, iterations(self.v_cycle(0))),
            (ITERATING_BY_LINES, iterations(self.line_v_cycle(0))),
            (JUDGING, self.judging()),
            (DEPOSITING, vec![self.on_cells(DepositHeat, 0), CloseConduction.once()]),
        ];
        let gated = |(state, block): (i32, Vec<Dispatch>)| {
            block.into_iter().map(move |dispatch| dispatch.when(state))
        };
        blocks.into_iter().flat_map(gated).collect()
    }

    fn on_cells(&self, kernel: Kernel, level: usize) -> Dispatch {
        kernel.over(self.cells[level]).with(level as i32)
    }

    fn on_edges(&self, kernel: Kernel, level: usize) -> Dispatch {
        kernel.over(self.cells[level].map(|count| count + 1)).with(level as i32)
    }

    fn opening(&self, has_open_side: bool) -> Vec<Dispatch> {
        let [columns, rows] = self.cells[0];
        let sides =
            has_open_side.then(|| DriveHeatSides.over([columns.max(rows), 4]).reaching_anywhere());
        sides.into_iter().chain([self.on_cells(SurveyHeat, 0), OpenConduction.once()]).collect()
    }

    /// Builds the linear system for the guessed temperatures.
    fn assembling(&self) -> Vec<Dispatch> {
        let mut block = vec![self.on_cells(AssembleCells, 0), self.on_edges(AssembleEdges, 0)];
        block.extend((1..self.cells.len()).map(|level| self.on_edges(Coarsen, level)));
        block.extend([self.on_edges(FindResidual, 0), StartIterating.once()]);
        block
    }

    pub fn preconditioner(&self, v_cycle: &[Dispatch]) -> Vec<Dispatch> {
        [&[self.on_cells(GatherResidual, 0)], v_cycle, &[self.on_edges(PreconditionEdges, 0)]]
            .concat()
    }

    fn iteration(&self, v_cycle: &[Dispatch]) -> Vec<Dispatch> {
        let mut block = self.preconditioner(v_cycle);
        block.extend([
            FindBeta.once(),
            self.on_edges(UpdateDirection, 0),
            self.on_edges(ApplyOperator, 0),
            FindAlpha.once(),
            self.on_edges(UpdateSolution, 0),
        ]);
        block
    }

    /// The iteration that ends a pass leaves its last update to this block.
    fn judging(&self) -> Vec<Dispatch> {
        vec![self.on_edges(UpdateSolution, 0), self.on_cells(MeasureHeat, 0), JudgeHeat.once()]
    }

    /// The coarsest level is one cell, which is solved as its source is set.
    pub fn v_cycle(&self, level: usize) -> Vec<Dispatch> {
        if level + 1 == self.cells.len() {
            return Vec::new();
        }
        let here = |kernel| self.on_cells(kernel, level);
        let down = [here(RelaxBlack), here(LevelResidual), self.on_cells(RestrictRed, level + 1)];
        let up = [here(Prolong), here(RelaxBlack), here(RelaxRed)];
        [&down[..], &self.v_cycle(level + 1), &up].concat()
    }

    pub fn line_v_cycle(&self, level: usize) -> Vec<Dispatch> {
        let cells = self.cells[level];
        let half_sweep = |number: i32| {
            let axis = number as usize / 2;
            let size = [(cells[1 - axis] + 1) / 2, (cells[axis] + LONGEST_LINE - 1) / LONGEST_LINE];
            RelaxLines.over(size).with(4 * level as i32 + number)
        };
        if level + 1 == self.cells.len() {
            return vec![half_sweep(0)];
        }
        let mut block: Vec<_> = (0..4).map(half_sweep).collect();
        block.extend([self.on_cells(LineResidual, level), self.on_cells(RestrictAll, level + 1)]);
        block.extend(self.line_v_cycle(level + 1));
        block.push(self.on_cells(AddCorrection, level));
        block.extend((0..4).rev().map(half_sweep));
        block
    }
}
