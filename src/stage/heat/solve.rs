//! The kernels of one cycle's conduction.
//!
//! Each block runs only in one state of the clock, and ends with a kernel that chooses the next state. A solve that
//! needs more iterations or passes than one cycle records goes on in the next recorded cycle, whose other stages
//! are skipped. So the host never waits for an iteration, and no result depends on how much was recorded.

use super::levels::{self, Levels};
use crate::device::code::{
    ASSEMBLING, DEPOSITING, EACH_ALONE, ITERATING, ITERATING_BY_LINES, JUDGING, RUNNING,
};
use crate::device::{Cut, Dispatch, Field, Kernel, Kernel::*, Level};
use crate::stage::common::Domain;

pub struct Solver {
    /// The multigrid's, from the mesh down.
    levels: Vec<Level>,
    /// How many of them are cut into slabs.
    parted: usize,
}

impl Solver {
    pub fn of(domain: &Domain) -> Self {
        let Levels { all, parted } = Levels::of(domain);
        Self { levels: all, parted }
    }

    pub fn dispatches(&self, has_open_side: bool) -> Vec<Dispatch> {
        let blocks = [
            (RUNNING, self.opening(has_open_side)),
            (ASSEMBLING, self.assembling()),
            (ITERATING, self.iteration(self.by_points())),
            (ITERATING_BY_LINES, self.iteration(self.by_lines())),
            (JUDGING, self.judging()),
            (DEPOSITING, self.depositing()),
        ];
        let gated = |(state, block): (i32, Vec<Dispatch>)| {
            block.into_iter().map(move |dispatch| dispatch.when(state))
        };
        blocks.into_iter().flat_map(gated).collect()
    }

    /// It is cut so on a level that has slabs.
    fn on_level(&self, dispatch: Dispatch, level: usize, cut: Cut) -> Dispatch {
        match dispatch.on_level(level) {
            own if level < self.parted => own.cut_by(cut),
            own if levels::fits_gang(&self.levels[level]) => own.in_gang(),
            own => own,
        }
    }

    fn on_cells(&self, kernel: Kernel, level: usize) -> Dispatch {
        self.on_level(kernel.over(self.levels[level].cells).with(level as i32), level, Cut::Rows)
    }

    fn on_edges(&self, kernel: Kernel, level: usize) -> Dispatch {
        let sites = self.levels[level].cells.map(|count| count + 1);
        self.on_level(kernel.over(sites).with(level as i32), level, Cut::Rows)
    }

    fn opening(&self, has_open_side: bool) -> Vec<Dispatch> {
        let [columns, rows] = self.levels[0].cells;
        let sides =
            has_open_side.then(|| DriveHeatSides.over([columns.max(rows), 4]).cut_by(Cut::Masked));
        sides.into_iter().chain([self.on_cells(SurveyHeat, 0), OpenConduction.once()]).collect()
    }

    /// Builds the linear system for the guessed temperatures.
    fn assembling(&self) -> Vec<Dispatch> {
        let mut block = vec![self.on_cells(AssembleCells, 0), self.on_edges(AssembleEdges, 0)];
        block.extend(
            (1..self.levels.len())
                .map(|level| self.on_edges(Coarsen, level).reading_level(level - 1)),
        );
        block.extend([self.on_edges(FindResidual, 0), StartIterating.once()]);
        block
    }

    /// `v_cycle` goes from the edges' residual to the cells' temperatures.
    pub fn preconditioner(&self, v_cycle: Vec<Dispatch>) -> Vec<Dispatch> {
        [v_cycle, vec![self.on_edges(PreconditionEdges, 0)]].concat()
    }

    fn iteration(&self, v_cycle: Vec<Dispatch>) -> Vec<Dispatch> {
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

    /// The last sweep serves cells that only their columns join to the rest.
    fn depositing(&self) -> Vec<Dispatch> {
        let mut block = vec![self.on_edges(JoinFluxes, 0).reaching(2)];
        block.extend([1, 0, 1].into_iter().flat_map(|axis| self.sweep(0, axis, EACH_ALONE)));
        block.extend([self.on_cells(DepositHeat, 0), CloseConduction.once()]);
        block
    }

    pub fn by_points(&self) -> Vec<Dispatch> {
        let finest = [RelaxFinestBlack, FinestResidual, ProlongFinest, RelaxFinestRed];
        [vec![self.on_cells(GatherResidual, 0)], self.v_cycle(0, finest)].concat()
    }

    /// The coarsest level is one cell, which is solved as its source is set.
    fn v_cycle(&self, level: usize, kernels: [Kernel; 4]) -> Vec<Dispatch> {
        if level + 1 == self.levels.len() {
            return Vec::new();
        }
        let [black, residual, prolong, red] = kernels.map(|kernel| self.on_cells(kernel, level));
        let coarser = self.v_cycle(level + 1, [RelaxBlack, LevelResidual, Prolong, RelaxRed]);
        [
            &[black, residual, self.on_cells(RestrictRed, level + 1).reading_level(level)],
            &coarser[..],
            &[prolong.reading_level(level + 1).reaching(0), black, red],
        ]
        .concat()
    }

    pub fn by_lines(&self) -> Vec<Dispatch> {
        let [first, last] =
            [GatherForLines, TakeLineValues].map(|kernel| vec![self.on_cells(kernel, 0)]);
        [first, self.line_v_cycle(0), last].concat()
    }

    /// Solves the lines of one colour along one index.
    fn sweep(&self, level: usize, axis: usize, colour: i32) -> impl Iterator<Item = Dispatch> {
        let own = &self.levels[level];
        let (all, pieces) = (own.cells[1 - axis], levels::pieces(own, axis));
        let lines = if colour == EACH_ALONE { all } else { (all + 1 - colour) / 2 };
        let each = [if colour == EACH_ALONE { 1 } else { 2 }, own.piece[1] as usize][axis];
        let strips = Cut::Strips { axis, rows: each << level };
        let crosses_slabs = axis == 1 && level < self.parted;
        let steps = [
            (EliminatePieces, pieces, strips, 1),
            (SolveJoints, 1, if crosses_slabs { Cut::Whole } else { strips }, 0),
            (SubstitutePieces, pieces, strips, 0),
        ];
        steps.into_iter().filter(move |_| lines > 0).map(move |(kernel, rows, cut, reach)| {
            let dispatch = kernel.over([lines, rows]).with((6 * level + 3 * axis) as i32 + colour);
            let dispatch = dispatch.binding(
                Field::Joints,
                if crosses_slabs { Field::ColumnJoints } else { Field::Joints },
            );
            self.on_level(dispatch.for_item(pieces).reaching(reach), level, cut)
        })
    }

    fn line_v_cycle(&self, level: usize) -> Vec<Dispatch> {
        let half_sweep = |number: i32| self.sweep(level, number as usize / 2, number % 2);
        if level + 1 == self.levels.len() {
            return half_sweep(0).collect();
        }
        let mut block: Vec<_> = (0..4).flat_map(half_sweep).collect();
        block.extend([
            self.on_cells(LineResidual, level),
            self.on_cells(RestrictAll, level + 1).reading_level(level).reaching(0),
        ]);
        block.extend(self.line_v_cycle(level + 1));
        block.push(self.on_cells(AddCorrection, level).reading_level(level + 1).reaching(0));
        block.extend((0..4).rev().flat_map(half_sweep));
        block
    }
}
