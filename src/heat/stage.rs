//! The kernels of one cycle's conduction.
//!
//! Each block runs only in one state of the clock, and ends with a kernel that chooses the next state. A solve that
//! needs more iterations or passes than one cycle records goes on in the next recorded cycle, whose other stages
//! are skipped. So the host never waits for an iteration, and no result depends on how much was recorded.

use super::levels;
use crate::device::code::{DEPOSITING, ITERATING, JUDGING, RUNNING, WEIGHING};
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
struct Stage {
    cells: Vec<[i32; 2]>,
}

pub fn dispatches(problem: &Problem) -> Vec<Dispatch> {
    let stage =
        Stage { cells: levels::of(problem.mesh.cells).iter().map(|level| level.cells).collect() };
    let blocks = [
        (RUNNING, stage.opening(super::has_open_side(problem))),
        (WEIGHING, stage.weighing()),
        (ITERATING, stage.iteration().repeat(RECORDED_ITERATIONS)),
        (
            JUDGING,
            vec![stage.on_edges(TakeStride, 0), stage.on_cells(MeasureHeat, 0), JudgeHeat.once()],
        ),
        (DEPOSITING, vec![stage.on_cells(DepositHeat, 0), CloseConduction.once()]),
    ];
    let gated = |(state, block): (i32, Vec<Dispatch>)| {
        block.into_iter().map(move |dispatch| dispatch.when(state))
    };
    blocks.into_iter().flat_map(gated).collect()
}

impl Stage {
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

    fn iteration(&self) -> Vec<Dispatch> {
        let mut block = vec![self.on_cells(GatherResidual, 0)];
        block.extend(self.v_cycle(0));
        block.extend([
            self.on_edges(PreconditionEdges, 0),
            ChooseTurn.once(),
            self.on_edges(TurnDirection, 0),
            self.on_edges(ApplyOperator, 0),
            ChooseStride.once(),
            self.on_edges(TakeStride, 0),
        ]);
        block
    }

    /// The coarsest level is one cell, which is solved as its source is set.
    fn v_cycle(&self, level: usize) -> Vec<Dispatch> {
        if level + 1 == self.cells.len() {
            return Vec::new();
        }
        let here = |kernel| self.on_cells(kernel, level);
        let down = [here(RelaxBlack), here(LevelResidual), self.on_cells(RestrictRed, level + 1)];
        let up = [here(Prolong), here(RelaxBlack), here(RelaxRed)];
        [&down[..], &self.v_cycle(level + 1), &up].concat()
    }
}
