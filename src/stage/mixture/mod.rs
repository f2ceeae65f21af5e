//! Cells that hold several materials and void: their parts, and the closure that shares strain and work between those.
//! The Lagrangian step, the remap and the commit have kernels of their own for such cells.

pub mod layout;
#[cfg(test)]
mod tests;

use super::common::{Account, Domain, Stage, State, Work, cells, kept};
use crate::device::code::{self, PART_GROUPS};
use crate::device::{Device, Dispatch, Field, Kernel, Term};
use crate::error::Result;
use crate::problem::quantity::Quantity;
use crate::problem::{Problem, parts};

const _: () = assert!(parts::MOST_PARTS == code::MOST_PARTS as usize);

pub struct Mixture;

/// Adds to a stage's dispatches, if they change the trial energy of cells and not that of their parts.
pub fn sharing_heat(mut step: Vec<Dispatch>, domain: &Domain) -> Vec<Dispatch> {
    let writes = |field| {
        step.iter().flat_map(|own| own.uses()).any(|used| used.field == field && used.writes)
    };
    if domain.is_mixture() && writes(Field::TrialEnergy) && !writes(Field::TrialPartEnergy) {
        step.push(domain.on_cells(Kernel::ShareHeat));
    }
    step
}

impl Stage for Mixture {
    fn terms(&self) -> &'static [(Term, Account)] {
        &[
            (Term::MassFromFloors, Account::Mass),
            (Term::Floors, Account::Count),
            (Term::MergedParts, Account::Count),
        ]
    }

    fn is_used(&self, problem: &Problem) -> bool {
        problem.is_mixture()
    }

    fn state(&self, domain: &Domain) -> Vec<State> {
        use Field::*;
        let parts = cells(domain.slots);
        vec![
            State::new(MaterialNumber, parts, Quantity::Number),
            State::new(PartFill, parts, Quantity::Number).with_sparse_trial(TrialPartFill),
            State::new(VoidShare, cells(1), Quantity::Number).with_trial(TrialVoidShare),
            State::new(PartMass, parts, Quantity::Mass),
            State::new(PartEnergy, parts, Quantity::SpecificEnergy)
                .with_sparse_trial(TrialPartEnergy),
        ]
    }

    fn work(&self, domain: &Domain) -> Vec<Work> {
        vec![kept(Field::PartState, cells(PART_GROUPS as usize * domain.slots))]
    }

    fn upload(&self, _: &Domain, _: &mut Device) -> Result<()> {
        Ok(())
    }

    fn spread(&self, _: &Domain) -> Option<usize> {
        Some(0)
    }

    fn step(&self, _: &Domain) -> Vec<Dispatch> {
        Vec::new()
    }
}
