//! Implicit heat conduction by support operators (Shashkov and Steinberg 1996).

mod levels;
mod recording;
mod records;
mod solve;
#[cfg(test)]
mod tests;

use super::common::{
    Account, Domain, Recording, Shape, Stage, Work, cells, kept, nodes, private, scratch,
};
use crate::device::code::{JOINT_PARTS, THERMAL_PLANES};
use crate::device::{Device, Dispatch, Entry, Field, Level, Sheet, Term};
use crate::error::Result;
use crate::problem::Problem;
use levels::Levels;
use solve::Solver;

/// Those of the multigrid, each with its planes.
const LEVEL_FIELDS: [(Field, usize); 6] = {
    use Field::*;
    [
        (LevelLink, 2),
        (LevelCapacity, 1),
        (LevelSource, 1),
        (LevelValue, 1),
        (LevelScratch, 1),
        (LevelTie, 1),
    ]
};

pub struct Heat;

impl Stage for Heat {
    fn terms(&self) -> &'static [(Term, Account)] {
        &[
            (Term::EnergyFromConduction, Account::Energy),
            (Term::ConductionIterations, Account::Count),
            (Term::ConductionPasses, Account::Pace),
            (Term::LongestConductionPass, Account::Pace),
            (Term::LineIterations, Account::Pace),
            (Term::FluxRounds, Account::Pace),
        ]
    }

    fn is_used(&self, problem: &Problem) -> bool {
        problem.used_materials().any(|(_, material)| material.conductivity.is_some())
    }

    fn work(&self, domain @ Domain { problem, slots, .. }: &Domain) -> Vec<Work> {
        use Field::{
            ColumnJoints, EdgeAnchor, EdgeConductance, EdgeCoupling, EdgeDirection, EdgeGiven,
            EdgeResidual, EdgeResistance, EdgeTemperature, EdgeWork, FinestScratch, FinestSource,
            FinestValue, Joints, PartThermal, Thermal,
        };
        let all = Levels::of(domain).all;
        let joints = |own: &Level, axis| {
            (JOINT_PARTS * levels::pieces(own, axis) * own.cells[1 - axis]) as usize
        };
        let most_joints =
            all.iter().flat_map(|own| [0, 1].map(|axis| joints(own, axis))).fold(0, usize::max);
        let work = [
            scratch(Thermal, cells(THERMAL_PLANES as usize)),
            scratch(PartThermal, cells((4 * slots).max(2))),
            // Only the sides' edges are ever written.
            kept(EdgeGiven, nodes(if problem.has_heat_side() { 2 } else { 0 })),
            scratch(EdgeCoupling, cells(6)),
            scratch(EdgeAnchor, cells(4)),
            scratch(EdgeConductance, cells(4)),
            scratch(EdgeResistance, nodes(2)),
            // The kernel that makes the first guess also reads the last pass's solution.
            kept(EdgeTemperature, nodes(2)),
            scratch(EdgeResidual, nodes(2)),
            scratch(EdgeDirection, nodes(2)),
            scratch(EdgeWork, nodes(2)),
            private(Joints, most_joints),
            kept(ColumnJoints, Shape::List(joints(&all[0], 1))),
            scratch(FinestSource, cells(1)),
            scratch(FinestValue, cells(1)),
            scratch(FinestScratch, cells(1)),
        ];
        let of_levels = |(field, planes)| kept(field, Shape::List(planes * all[0].plane as usize));
        work.into_iter().chain(LEVEL_FIELDS.map(of_levels)).collect()
    }

    fn sheets(&self, domain: &Domain) -> Vec<Sheet> {
        let levels = Levels::of(domain);
        LEVEL_FIELDS.into_iter().flat_map(|(field, planes)| levels.sheets(field, planes)).collect()
    }

    fn upload(&self, domain: &Domain, device: &mut Device) -> Result<()> {
        let problem = &domain.problem;
        let conductor = |material| records::conductor(material, domain.scales());
        device.put(Field::HeatSettings, &[records::settings(problem)])?;
        device
            .put(Field::Conductors, &problem.materials.iter().map(conductor).collect::<Vec<_>>())?;
        device.put(Field::Levels, &Levels::of(domain).all)
    }

    fn step(&self, domain: &Domain) -> Vec<Dispatch> {
        Solver::of(domain).dispatches(domain.problem.has_heat_side())
    }

    fn recording(
        &self,
        recent: &[Entry],
        state: i32,
        cost: &dyn Fn(i32) -> usize,
    ) -> Option<Recording> {
        Some(recording::cheapest(recent, state, cost))
    }
}
