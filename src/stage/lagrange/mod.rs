//! The Lagrangian step: staggered, compatible hydrodynamics (Caramana, Burton, Shashkov and Whalen 1998).

use super::common::{Account, Domain, Shape, Stage, State, Unit, Work, cells, kept, scratch};
use crate::device::Kernel::*;
use crate::device::code::*;
use crate::device::{Cut, Device, Dispatch, Field, Hydro, Keeping, Term};
use crate::error::Result;
use crate::problem::key::{Key, Range};
use crate::problem::quantity::Quantity;
use crate::problem::{Boundary, Problem};

const FACTOR: Range = Range::NOT_NEGATIVE.at_most(100.0);
const VISCOSITY: Key = Key::choice("hydro", "viscosity", &["tensor", "edge", "bulk", "none"]);
const LINEAR_VISCOSITY: Key = Key::number("hydro", "linear_viscosity", FACTOR, 0.25);
const QUADRATIC_VISCOSITY: Key = Key::number("hydro", "quadratic_viscosity", FACTOR, 0.7);
/// The factor on subzonal pressures.
const MERIT: Key = Key::number("hydro", "merit", FACTOR, 1.0);
const COURANT: Key = Key::number("hydro", "courant", Range::SHARE, 0.7);

pub struct Lagrange;

fn has_driven_side(problem: &Problem) -> bool {
    problem
        .boundaries
        .iter()
        .any(|side| matches!(side, Boundary::Velocity(_) | Boundary::Pressure(_)))
}

/// What outflow sides remember of the waves that are leaving, for even cycles and for odd ones.
fn side_memory(domain: &Domain) -> State {
    let unit = |row| match row {
        UNSHOCKED_PRESSURE | LAGRANGIAN_PRESSURE => Unit::Of(Quantity::Pressure),
        UNSHOCKED_SPEED | LAGRANGIAN_SPEED => Unit::Of(Quantity::Speed),
        STEADY_SPREADING => Unit::Rate,
        _ => Unit::Of(Quantity::Number),
    };
    let (units, block) = (Vec::from_iter((0..MEMORY_ROWS).map(unit)), domain.side_length());
    let shape = Shape::List(2 * 4 * units.len() * block);
    State {
        units,
        block,
        keeping: Keeping::Apart,
        ..State::new(Field::SideMemory, shape, Quantity::Number)
    }
}

impl Stage for Lagrange {
    fn keys(&self) -> &'static [Key] {
        &[VISCOSITY, LINEAR_VISCOSITY, QUADRATIC_VISCOSITY, MERIT, COURANT]
    }

    fn terms(&self) -> &'static [(Term, Account)] {
        &[
            (Term::EnergyFromBoundaries, Account::Energy),
            (Term::EnergyFromGravity, Account::Energy),
            (Term::EnergyFromSources, Account::Energy),
            (Term::EnergyFromFloors, Account::Energy),
        ]
    }

    fn limits(&self) -> &'static [(i32, &'static str)] {
        &[
            (REASON_SOUND, "sound"),
            (REASON_VISCOSITY, "viscosity"),
            (REASON_DEFORMATION, "deformation"),
            (REASON_FLOW, "flow"),
        ]
    }

    /// Even a mesh that is held still needs its trial state.
    fn is_used(&self, _: &Problem) -> bool {
        true
    }

    fn state(&self, domain: &Domain) -> Vec<State> {
        Vec::from_iter(domain.problem.has_outflow().then(|| side_memory(domain)))
    }

    fn work(&self, domain: &Domain) -> Vec<Work> {
        let driven_rows = if has_driven_side(&domain.problem) { DRIVEN_ROWS as usize } else { 0 };
        let pushed_rows = if domain.problem.has_outflow() { 16 } else { 0 };
        vec![
            scratch(Field::ForceX, cells(4)),
            scratch(Field::ForceY, cells(4)),
            scratch(Field::Source, cells(domain.problem.hydro.energy_source.is_some().into())),
            kept(Field::SideValues, Shape::List(driven_rows * domain.side_length())),
            kept(Field::SidePushes, Shape::List(pushed_rows * domain.side_length())),
        ]
    }

    fn upload(&self, domain: &Domain, device: &mut Device) -> Result<()> {
        let (problem, scales) = (&domain.problem, domain.scales());
        let viscosities = [VISCOSITY_TENSOR, VISCOSITY_EDGE, VISCOSITY_BULK, VISCOSITY_NONE];
        let hydro = Hydro {
            gravity: problem.hydro.gravity.map(|gravity| gravity * scales.time() / scales.speed),
            viscosity: viscosities[problem.value(&VISCOSITY) as usize],
            linear_viscosity: problem.value(&LINEAR_VISCOSITY),
            quadratic_viscosity: problem.value(&QUADRATIC_VISCOSITY),
            merit: problem.value(&MERIT),
            courant: problem.value(&COURANT),
            has_source: problem.hydro.energy_source.is_some().into(),
        };
        device.put(Field::Hydro, &[hydro])
    }

    /// An outflow side notes a shock from further off, but within a tile, and does not move for it.
    fn spread(
        &self,
        Domain { problem: Problem { hydro, .. }, ties, .. }: &Domain,
    ) -> Option<usize> {
        let is_forced = hydro.gravity != [0.0; 2] || hydro.energy_source.is_some();
        (hydro.enabled && !is_forced && ties.is_none()).then_some(2)
    }

    fn step(&self, domain: &Domain) -> Vec<Dispatch> {
        let Domain { problem, ties, .. } = domain;
        if !problem.hydro.enabled {
            return vec![domain.on_nodes(HoldStill)];
        }
        let mut step = Vec::new();
        step.extend(
            has_driven_side(problem).then(|| domain.on_sides(DriveSides, DRIVEN_ROWS).reaching(0)),
        );
        step.extend(problem.hydro.energy_source.is_some().then(|| domain.on_cells(DriveSource)));
        let forces = domain.choose([CornerForces, MixedForces, SolidForces]);
        let pushes = [domain.on_cells(forces).reaching(2), domain.on_nodes(Accelerate)];
        step.extend(pushes.map(Dispatch::booking_sides));
        step.extend(problem.has_outflow().then(|| domain.on_sides(LetWavesOut, 4).reaching(2)));
        step.extend(domain.is_mixture().then(|| domain.on_nodes(FollowMatter)));
        step.extend(
            ties.iter().flat_map(|ties| ties.dispatches(Lead, Follow, Field::TrialVelocity)),
        );
        step.push(domain.on_cells(domain.choose([DoWork, MixedWork, SolidWork])));
        step
    }

    fn observe(&self, domain: &Domain) -> Vec<Dispatch> {
        Vec::from_iter(
            domain.problem.has_outflow().then(|| domain.on_sides(BookPushes, 4).cut_by(Cut::Whole)),
        )
    }
}
