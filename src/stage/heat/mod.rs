//! Implicit heat conduction by support operators (Shashkov and Steinberg 1996).

mod levels;
mod recording;
mod records;
mod solve;
#[cfg(test)]
mod tests;

use super::common::{Account, Domain, Recording, Shape, Stage, Work, cells, kept, nodes, scratch};
use crate::device::code::THERMAL_PLANES;
use crate::device::{Device, Dispatch, Entry, Field, Term};
use crate::error::Result;
use crate::problem::Problem;
use solve::Solver;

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

    fn work(&self, Domain { problem, slots, .. }: &Domain) -> Vec<Work> {
        use Field::*;
        let all = levels::of(problem.mesh.cells);
        let levels = |planes| Shape::List(planes * all[0].plane as usize);
        let ends = |own| [0, 1].map(|axis| 2 * levels::pieces(own, axis) * own.cells[1 - axis]);
        vec![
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
            kept(LevelLink, levels(2)),
            kept(LevelCapacity, levels(1)),
            kept(LevelSource, levels(1)),
            kept(LevelValue, levels(1)),
            kept(LevelScratch, levels(1)),
            kept(LevelTie, levels(1)),
            kept(PieceEnds, Shape::List(all.iter().flat_map(ends).fold(0, i32::max) as usize)),
            scratch(FinestSource, cells(1)),
            scratch(FinestValue, cells(1)),
            scratch(FinestScratch, cells(1)),
        ]
    }

    fn upload(&self, domain: &Domain, device: &mut Device) -> Result<()> {
        let problem = &domain.problem;
        let conductor = |material| records::conductor(material, domain.scales());
        device.put(Field::HeatSettings, &[records::settings(problem)])?;
        device
            .put(Field::Conductors, &problem.materials.iter().map(conductor).collect::<Vec<_>>())?;
        device.put(Field::Levels, &levels::of(problem.mesh.cells))
    }

    fn step(&self, Domain { problem, .. }: &Domain) -> Vec<Dispatch> {
        Solver::of(problem).dispatches(problem.has_heat_side())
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
