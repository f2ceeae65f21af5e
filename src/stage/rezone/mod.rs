//! Choosing a better mesh: the goal that the remap then moves the nodes towards.

pub mod untangle;

use super::common::{
    Domain, Initial, Shape, Stage, State, Work, cells, initial, kept, nodes, perimeter, scratch,
};
use crate::device::Kernel::*;
use crate::device::slabs::coarse_grain;
use crate::device::{Cut, Device, Dispatch, Field, Growth, Rezoning};
use crate::error::Result;
use crate::problem::growth::growth_axis;
use crate::problem::key::{Key, Range};
use crate::problem::quantity::Quantity;
use crate::problem::{Ale, Problem, Rezone as Method};

/// The distortion, 1 for the starting mesh, above which nodes are moved.
const THRESHOLD: Key = Key::number("ale", "threshold", Range::NOT_NEGATIVE, 1.5);
/// The furthest that a rezone moves a node, in cell widths for each cycle since the last one.
const MAX_MOVEMENT: Key = Key::number("ale", "max_movement", Range::NOT_NEGATIVE, 0.5);

/// The most that one pass of the remap moves a node, in cell widths (`MOST_SWEEP` of the shaders).
const MOST_SWEEP: f64 = 0.5;
/// Bounds the length of a cycle, however seldom the mesh is rezoned.
const MOST_PASSES: f64 = 64.0;
/// The iterations in one reference-Jacobian rezone. The next rezone goes on from where it ends.
const CONJUGATE_GRADIENTS: usize = 3;
/// The share of the passes' reach that a growing mesh may use. Cells change their size from pass to pass.
const HEADROOM: f64 = 0.9;

/// Matter is vapour below this share of the greatest starting density.
const VAPOUR: f64 = 0.1;

pub struct Rezone;

/// How many passes of the remap a rezone may take, and how far each may move a node.
pub fn passes(problem: &Problem) -> (i32, f64) {
    // A mesh that grows has its own motion to make, on top of undoing the flow's.
    let motions = if growth_axis(problem).is_some() { 2.0 } else { 1.0 };
    let movement = motions * problem.value(&MAX_MOVEMENT) * problem.ale.every as f64;
    let passes = (movement / MOST_SWEEP).ceil().clamp(1.0, MOST_PASSES);
    (passes as i32, (movement / passes).min(MOST_SWEEP))
}

/// Whether a mixture ends every cycle on the starting mesh.
pub fn is_mesh_still(domain @ Domain { problem, .. }: &Domain) -> bool {
    let Ale { rezone, every, .. } = problem.ale;
    domain.is_mixture()
        && problem.is_rezoned()
        && (rezone, every) == (Method::Eulerian, 1)
        && problem.has_fixed_sides()
}

/// Whether the rezoner follows the flow, and so may have to hold nodes back from it.
fn holds_nodes(problem: &Problem) -> bool {
    problem.ale.rezone != Method::Eulerian
}

/// The first direction is towards the reference positions; the others are conjugate gradients.
fn minimise_misfit(domain: &Domain) -> Vec<Dispatch> {
    let search = [domain.on_cells(ProbeSearch), ChooseSearchStep.once()];
    let mut step = vec![domain.on_nodes(FindReferences), OpenSearch.once()];
    step.extend(search);
    for _ in 0..CONJUGATE_GRADIENTS {
        step.extend([domain.on_cells(DifferentiateMisfit), domain.on_nodes(GatherMisfitGradient)]);
        step.extend([ConjugateSearch.once(), domain.on_nodes(UpdateSearch)]);
        step.extend(search);
    }
    step.push(domain.on_nodes(RezoneJacobian));
    step
}

/// The cells in a piece of a line along this index, and how many pieces a line has.
fn pieces(Domain { lattice, .. }: &Domain, axis: usize) -> [usize; 2] {
    let length = coarse_grain(lattice.cells[axis]);
    [length, lattice.cells[axis].div_ceil(length)]
}

/// Lets the mesh follow a laser's plasma, along the lines of one index.
fn grow(domain: &Domain, axis: usize) -> [Dispatch; 8] {
    let (lines, [length, pieces]) = (domain.lattice.cells[1 - axis] as i32, pieces(domain, axis));
    let strips = Cut::Strips { axis, rows: [1, length][axis] };
    [
        domain.on_sides(SurveyFreeSides, 4).cut_by(Cut::Whole),
        PlanGrowth.once(),
        WeighLines.over([lines, pieces as i32]).with(length as i32).cut_by(strips),
        JoinPieces.over([lines, 3]).with(pieces as i32),
        FindBands.over([lines + 1, 1]),
        domain.on_nodes(PlaceGrownNodes),
        PaceGrowth.once(),
        domain.on_nodes(ApproachGrownMesh),
    ]
}

impl Stage for Rezone {
    fn keys(&self) -> &'static [Key] {
        &[THRESHOLD, MAX_MOVEMENT]
    }

    fn is_used(&self, problem: &Problem) -> bool {
        problem.is_rezoned()
    }

    fn state(&self, Domain { problem, .. }: &Domain) -> Vec<State> {
        let number = |field, shape| State::new(field, shape, Quantity::Number);
        vec![
            number(Field::Hold, nodes(holds_nodes(problem).into())),
            number(Field::MovementShare, Shape::List(1)),
            number(Field::HasGrown, Shape::List(1)),
        ]
    }

    fn work(&self, domain: &Domain) -> Vec<Work> {
        use Field::*;
        let axis = growth_axis(&domain.problem);
        let (lines, pieces) =
            axis.map_or((0, 0), |axis| (domain.side_length(), pieces(domain, axis)[1]));
        vec![
            kept(Home, nodes(2)),
            // The host sets this too.
            kept(Goal, nodes(2)),
            kept(NewHold, nodes(holds_nodes(&domain.problem).into())),
            scratch(ReferenceShift, nodes(2)),
            scratch(Compliance, nodes(3)),
            scratch(SearchShift, nodes(2)),
            scratch(SearchDirection, nodes(2)),
            scratch(MisfitGradient, nodes(2)),
            scratch(CornerGradientX, cells(4)),
            scratch(CornerGradientY, cells(4)),
            kept(PieceMoments, Shape::List(3 * pieces * lines)),
            kept(LineMoments, Shape::List(3 * lines)),
            kept(LineBands, Shape::List(2 * lines)),
        ]
    }

    fn start<'a>(&self, _: &'a Domain) -> Vec<(Field, Initial<'a>)> {
        vec![(Field::MovementShare, initial(|_, own| own.fill(1.0)))]
    }

    fn upload(&self, Domain { problem, lattice, .. }: &Domain, device: &mut Device) -> Result<()> {
        let (passes, max_movement) = passes(problem);
        let (threshold, holds_nodes) = (problem.value(&THRESHOLD), holds_nodes(problem).into());
        let has_void = problem.start.census.has_vacuum && growth_axis(problem).is_none();
        let vapour_density = if has_void {
            VAPOUR * problem.start.census.densest / lattice.scales.density
        } else {
            0.0
        };
        let rezoning = Rezoning { threshold, max_movement, holds_nodes, vapour_density };
        device.put(Field::Rezoning, &[rezoning])?;
        if let Some(axis) = growth_axis(problem) {
            let most_movement = HEADROOM * f64::from(passes) * max_movement;
            device.put(
                Field::Growth,
                &[Growth {
                    axis: axis as i32,
                    follows_matter: problem.laser.is_some().into(),
                    most_movement,
                    ..Growth::default()
                }],
            )?;
        }
        lattice.upload_points(device, Field::Home, |node| problem.mesh.point(node))
    }

    /// A side that moves takes the whole mesh along, and the reference-Jacobian search joins all nodes.
    fn spread(&self, Domain { problem, .. }: &Domain) -> Option<usize> {
        (problem.has_fixed_sides() && problem.ale.rezone != Method::ReferenceJacobian).then_some(1)
    }

    fn step(&self, domain: &Domain) -> Vec<Dispatch> {
        let problem = &domain.problem;
        let mut step = Vec::from_iter(
            problem.has_outflow().then(|| domain.on_sides(NoteOutflow, 4).reaching(2)),
        );
        // A rezoner looks to the moving sides, which carry the whole domain along.
        step.extend(problem.has_moving_side().then(|| perimeter::note(domain)));
        step.extend(match problem.ale.rezone {
            Method::Eulerian => vec![domain.on_nodes(RezoneEulerian)],
            Method::ReferenceJacobian => minimise_misfit(domain),
            _ => vec![domain.on_nodes(RezoneWinslow)],
        });
        step.extend(growth_axis(problem).into_iter().flat_map(|axis| grow(domain, axis)));
        step
    }
}
