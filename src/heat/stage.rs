//! The kernels of one cycle's conduction.
//!
//! Each block runs only in one state of the clock, and ends with a kernel that chooses the next state. A solve that
//! needs more iterations or passes than one cycle records goes on in the next recorded cycle, whose other stages
//! are skipped. So the host never waits for an iteration, and no result depends on how much was recorded.

use super::levels;
use crate::device::code::{
    DEPOSITING, ITERATING, ITERATING_BY_LINES, JUDGING, LONGEST_LINE, RUNNING, WEIGHING,
};
use crate::device::{Dispatch, Kernel, Kernel::*};
use crate::problem::Problem;

const RECORDED_ITERATIONS: usize = 4;

/// Whether a clock in this state has stopped in the middle of a solve.
pub fn is_solving(state: i32) -> bool {
    (WEIGHING..=DEPOSITING).contains(&state)
}

/// About how many recorded cycles one real cycle takes up, if it makes this many iterations.
pub fn recordings(iterations: f64) -> f64 {
    if iterations > 0.0 { iterations / RECORDED_ITERATIONS as f64 + 1.0 } else { 1.0 }
}

/// The sizes of the multigrid's levels, from the mesh down.
pub(super) struct Stage {
    cells: Vec<[i32; 2]>,
}

/// Most runs never ask for the line smoother, so its many dispatches are left out until a solve waits for them.
pub fn dispatches(problem: &Problem, with_lines: bool) -> Vec<Dispatch> {
    let stage = Stage::of(problem);
    let iterations = |v_cycle: Vec<_>| stage.iteration(&v_cycle).repeat(RECORDED_ITERATIONS);
    let blocks = [
        (RUNNING, stage.opening(super::has_open_side(problem))),
        (WEIGHING, stage.weighing()),
        (ITERATING, iterations(stage.v_cycle(0))),
        (
            ITERATING_BY_LINES,
            if with_lines { iterations(stage.line_v_cycle(0)) } else { Vec::new() },
        ),
        (JUDGING, stage.judging()),
        (DEPOSITING, vec![stage.on_cells(DepositHeat, 0), CloseConduction.once()]),
    ];
    let gated = |(state, block): (i32, Vec<Dispatch>)| {
        block.into_iter().map(move |dispatch| dispatch.when(state))
    };
    blocks.into_iter().flat_map(gated).collect()
}

impl Stage {
    pub(super) fn of(problem: &Problem) -> Self {
        Self { cells: levels::of(problem.mesh.cells).iter().map(|level| level.cells).collect() }
    }

    fn on_cells(&self, kernel: Kernel, level: usize) -> Dispatch {
        kernel.over(self.cells[level]).with(level as i32)
    }

    fn on_edges(&self, kernel: Kernel, level: usize) -> Dispatch {
        kernel.over(self.cells[level].map(|count| count + 1)).with(level as i32)
    }

    fn opening(&self, has_open_side: bool) -> Vec<Dispatch> {
        let [columns, rows] = self.cells[0];
        let sides = has_open_side.then(|| DriveHeatSides.over([columns.max(rows), 4]));
        sides.into_iter().chain([self.on_cells(SurveyHeat, 0), OpenConduction.once()]).collect()
    }

    /// Builds the linear system for the guessed temperatures.
    fn weighing(&self) -> Vec<Dispatch> {
        let mut block = vec![self.on_cells(WeighCells, 0), self.on_edges(WeighEdges, 0)];
        block.extend((1..self.cells.len()).map(|level| self.on_edges(Coarsen, level)));
        block.extend([self.on_edges(FindResidual, 0), StartIterating.once()]);
        block
    }

    pub(super) fn preconditioner(&self, v_cycle: &[Dispatch]) -> Vec<Dispatch> {
        [&[self.on_cells(GatherResidual, 0)], v_cycle, &[self.on_edges(PreconditionEdges, 0)]]
            .concat()
    }

    fn iteration(&self, v_cycle: &[Dispatch]) -> Vec<Dispatch> {
        let mut block = self.preconditioner(v_cycle);
        block.extend([
            ChooseTurn.once(),
            self.on_edges(TurnDirection, 0),
            self.on_edges(ApplyOperator, 0),
            ChooseStride.once(),
            self.on_edges(TakeStride, 0),
        ]);
        block
    }

    /// The iteration that ends a pass leaves its last stride to this block.
    fn judging(&self) -> Vec<Dispatch> {
        vec![self.on_edges(TakeStride, 0), self.on_cells(MeasureHeat, 0), JudgeHeat.once()]
    }

    /// The coarsest level is one cell, which is solved as its source is set.
    pub(super) fn v_cycle(&self, level: usize) -> Vec<Dispatch> {
        if level + 1 == self.cells.len() {
            return Vec::new();
        }
        let here = |kernel| self.on_cells(kernel, level);
        let down = [here(RelaxBlack), here(LevelResidual), self.on_cells(RestrictRed, level + 1)];
        let up = [here(Prolong), here(RelaxBlack), here(RelaxRed)];
        [&down[..], &self.v_cycle(level + 1), &up].concat()
    }

    pub(super) fn line_v_cycle(&self, level: usize) -> Vec<Dispatch> {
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
