//! The cycle, written once for both back ends as a list of kernels.

use super::growth::growth_axis;
use super::nondynamical::Ties;
use crate::device::code::{ANY_STATE, CLAIM_RAYS, FIND_NEAREST, NO_TIME, ON_REQUEST, RUNNING};
use crate::device::{Dispatch, Field, Kernel};
use crate::heat;
use crate::problem::{Boundary, Problem, Remap, Rezone};

/// The most that one pass of the remap moves a node, in cell widths (`MOST_SWEEP` of the shaders).
const MOST_SWEEP: f64 = 0.5;
const MOST_PASSES: f64 = 64.0;
/// The iterations in one reference-Jacobian rezone.
const CONJUGATE_GRADIENTS: usize = 3;

/// How many passes a rezone may take, and how far each may move a node.
pub fn remap_passes(problem: &Problem) -> (i32, f64) {
    // A mesh that grows has its own motion to make, on top of undoing the flow's.
    let motions = if growth_axis(problem).is_some() { 2.0 } else { 1.0 };
    let movement = motions * problem.ale.max_movement * problem.ale.every as f64;
    let passes = (movement / MOST_SWEEP).ceil().clamp(1.0, MOST_PASSES);
    (passes as i32, (movement / passes).min(MOST_SWEEP))
}

/// Runs of stencil kernels in which none needs what another has signalled or summed over the whole mesh.
const CHAINS: [&[Kernel]; 5] = {
    use Kernel::*;
    [
        &[CornerForces, Accelerate, DoWork],
        &[RezoneEulerian, RezoneWinslow, Aim],
        &[MeasureCells, Reconstruct, SweepEdges, BoundDensity],
        &[RepairWide, RepairNear, LimitCorrections, SettleMass],
        &[
            CarryFractions,
            KeepFractions,
            RemapCells,
            GatherNodeFluxes,
            SweepMomentum,
            RemapNodes,
            ReturnHeat,
            FinishRemap,
            Commit,
        ],
    ]
};

fn may_trail(before: Kernel, kernel: Kernel) -> bool {
    CHAINS.iter().any(|chain| {
        chain.iter().skip_while(|&&link| link != before).skip(1).any(|&link| link == kernel)
    })
}

pub struct Cycle<'a> {
    problem: &'a Problem,
    cells: [i32; 2],
    nodes: [i32; 2],
    ties: Option<&'a Ties>,
    dispatches: Vec<Dispatch>,
}

impl<'a> Cycle<'a> {
    fn new(problem: &'a Problem, ties: Option<&'a Ties>) -> Self {
        let cells = problem.mesh.cells.map(|count| count as i32);
        Self { problem, cells, nodes: cells.map(|count| count + 1), ties, dispatches: Vec::new() }
    }

    /// One step in time. Until the remap it changes only the trial state, so that a fault can take it back.
    pub fn step(problem: &'a Problem, ties: Option<&'a Ties>, with_lines: bool) -> Vec<Dispatch> {
        let mut cycle = Self::new(problem, ties);
        if problem.hydro.enabled {
            cycle.lagrange();
        } else {
            cycle.on_nodes(Kernel::HoldStill);
        }
        cycle.laser(0);
        if heat::conducts(problem) {
            cycle.dispatches.extend(heat::dispatches(problem, with_lines));
        }
        if problem.hydro.enabled && problem.ale.rezone != Rezone::None {
            cycle.on_outflow_sides(Kernel::NoteOutflow);
            cycle.rezone();
            cycle.grow();
            (1..=remap_passes(problem).0).for_each(|pass| cycle.remap(pass));
        }
        // A solve that runs on into the next recorded cycle must find the other stages' sums as it left them.
        let gated = |own: Dispatch| if own.gate == ANY_STATE { own.when(RUNNING) } else { own };
        cycle.commit(0).into_iter().map(gated).collect()
    }

    /// Moves the mesh towards a goal that the host has set, in no time. With no passes it only surveys the state.
    pub fn move_mesh(problem: &'a Problem, ties: Option<&'a Ties>, passes: i32) -> Vec<Dispatch> {
        let mut cycle = Self::new(problem, ties);
        cycle.on_nodes(Kernel::HoldStill);
        (1..=passes).for_each(|pass| cycle.remap(ON_REQUEST + pass));
        cycle.laser(NO_TIME);
        cycle.commit(NO_TIME)
    }

    fn on_cells(&mut self, kernel: Kernel) {
        self.dispatches.push(kernel.over(self.cells));
    }

    fn on_nodes(&mut self, kernel: Kernel) {
        self.dispatches.push(kernel.over(self.nodes));
    }

    fn impose_ties(&mut self, lead: Kernel, follow: Kernel) {
        let both = |ties: &Ties| [lead.over(ties.lines()), follow.over(ties.extent())];
        self.dispatches.extend(self.ties.into_iter().flat_map(both));
    }

    fn on_outflow_sides(&mut self, kernel: Kernel) {
        if self.problem.boundaries.contains(&Boundary::Outflow) {
            self.dispatches.push(kernel.over([self.nodes[0].max(self.nodes[1]), 4]));
        }
    }

    fn lagrange(&mut self) {
        if self
            .problem
            .boundaries
            .iter()
            .any(|side| matches!(side, Boundary::Velocity(_) | Boundary::Pressure(_)))
        {
            self.dispatches.push(Kernel::DriveSides.over([self.nodes[0].max(self.nodes[1]), 8]));
        }
        if self.problem.hydro.energy_source.is_some() {
            self.on_cells(Kernel::DriveSource);
        }
        self.on_cells(Kernel::CornerForces);
        self.on_nodes(Kernel::Accelerate);
        self.on_outflow_sides(Kernel::LetWavesOut);
        self.impose_ties(Kernel::Lead, Kernel::Follow);
        self.on_cells(Kernel::DoWork);
    }

    /// With `NO_TIME` it deposits nothing, and only limits the next step.
    fn laser(&mut self, argument: i32) {
        if self.problem.laser.is_some() {
            self.on_cells(Kernel::WeighElectrons);
            self.on_cells(Kernel::CastShade);
            self.dispatches.push(Kernel::PlanShot.once().with(argument));
            self.dispatches.push(Kernel::StopRays.over(self.cells).with(FIND_NEAREST));
            self.dispatches.push(Kernel::StopRays.over(self.cells).with(CLAIM_RAYS));
            self.on_cells(Kernel::AbsorbLight);
        }
    }

    fn rezone(&mut self) {
        match self.problem.ale.rezone {
            Rezone::Eulerian => self.on_nodes(Kernel::RezoneEulerian),
            Rezone::ReferenceJacobian => self.minimise_misfit(),
            _ => self.on_nodes(Kernel::RezoneWinslow),
        }
    }

    fn grow(&mut self) {
        let Some(axis) = growth_axis(self.problem) else { return };
        self.dispatches.extend([
            Kernel::SurveyFreeSides.over([self.nodes[0].max(self.nodes[1]), 4]),
            Kernel::PlanGrowth.once(),
            Kernel::WeighLines.over([self.cells[1 - axis], 1]),
            Kernel::FindBands.over([self.nodes[1 - axis], 1]),
            Kernel::PlaceGrownNodes.over(self.nodes),
            Kernel::PaceGrowth.once(),
            Kernel::ApproachGrownMesh.over(self.nodes),
        ]);
    }

    /// The first direction is towards the reference positions; the others are conjugate gradients.
    fn minimise_misfit(&mut self) {
        self.on_nodes(Kernel::FindReferences);
        self.dispatches.push(Kernel::OpenSearch.once());
        for iteration in 0..=CONJUGATE_GRADIENTS {
            if iteration > 0 {
                self.on_cells(Kernel::DifferentiateMisfit);
                self.on_nodes(Kernel::GatherMisfitGradient);
                self.dispatches.push(Kernel::ConjugateSearch.once());
                self.on_nodes(Kernel::TurnSearch);
            }
            self.on_cells(Kernel::ProbeSearch);
            self.dispatches.push(Kernel::ChooseSearchStep.once());
        }
        self.on_nodes(Kernel::RezoneJacobian);
    }

    fn remap(&mut self, pass: i32) {
        let first = self.dispatches.len();
        self.on_nodes(Kernel::Aim);
        self.on_cells(Kernel::MeasureCells);
        self.on_cells(Kernel::Reconstruct);
        self.on_nodes(Kernel::SweepEdges);

        self.on_cells(Kernel::BoundDensity);
        self.keep_bounds();
        self.on_nodes(Kernel::SettleMass);
        let first_of_energy = self.dispatches.len();
        self.on_cells(Kernel::BoundEnergy);
        self.keep_bounds();
        if !self.problem.start.fractions.is_empty() {
            self.on_cells(Kernel::CarryFractions);
            self.on_cells(Kernel::KeepFractions);
        }
        self.on_cells(Kernel::RemapCells);
        for dispatch in &mut self.dispatches[first_of_energy..] {
            dispatch.stand_in = Some((Field::Correction, Field::EnergyCorrection));
        }

        self.on_nodes(Kernel::GatherNodeFluxes);
        self.on_nodes(Kernel::SweepMomentum);
        self.on_nodes(Kernel::RemapNodes);
        self.impose_ties(Kernel::LeadRemapped, Kernel::FollowRemapped);
        self.on_cells(Kernel::ReturnHeat);
        self.on_nodes(Kernel::FinishRemap);
        self.dispatches[first..].iter_mut().for_each(|dispatch| *dispatch = dispatch.with(pass));
    }

    fn keep_bounds(&mut self) {
        match self.problem.ale.remap {
            Remap::Repair => {
                self.on_cells(Kernel::RepairWide);
                self.dispatches.push(Kernel::RepairNear.over(self.cells).flipped());
            }
            Remap::Fcr => self.on_nodes(Kernel::LimitCorrections),
        }
    }

    fn commit(mut self, argument: i32) -> Vec<Dispatch> {
        self.on_nodes(Kernel::Commit);
        self.dispatches.push(Kernel::Tick.once().with(argument));
        // A tied node looks to its leaders, which may be any number of rows away.
        for next in (1..self.dispatches.len()).filter(|_| self.ties.is_none()) {
            self.dispatches[next].trails =
                may_trail(self.dispatches[next - 1].kernel, self.dispatches[next].kernel);
        }
        self.dispatches
    }
}
