//! Two temperatures: the electrons' energy, and its exchange with the ions'. Conduction and the remap know of it too.

#[cfg(test)]
mod tests;

use super::common::{Domain, Initial, Stage, State, Work, cells, initial, kept};
use crate::device::Kernel::*;
use crate::device::code::{AFTER_REMAP, BEFORE_CONDUCTION, SPECIES_GROUPS};
use crate::device::{Device, Dispatch, Field};
use crate::error::Result;
use crate::problem::Problem;
use crate::problem::quantity::Quantity;

/// Follows the Lagrangian step, and declares the fields.
pub struct Electrons;

/// Half a step of collisions.
pub enum Exchange {
    BeforeConduction,
    AfterRemap,
}

impl Stage for Electrons {
    fn is_used(&self, problem: &Problem) -> bool {
        problem.plasma.has_two_temperatures
    }

    fn state(&self, domain: &Domain) -> Vec<State> {
        let parts = cells(domain.slots.max(1));
        let energy = State::new(Field::ElectronEnergy, parts, Quantity::SpecificEnergy);
        vec![energy.with_sparse_trial(Field::TrialElectronEnergy)]
    }

    fn work(&self, domain: &Domain) -> Vec<Work> {
        vec![kept(Field::Species, cells(SPECIES_GROUPS as usize * domain.slots.max(1)))]
    }

    fn start<'a>(&self, Domain { problem, .. }: &'a Domain) -> Vec<(Field, Initial<'a>)> {
        let Problem { mesh, start, materials, .. } = problem;
        let of_slots = initial(move |cell, slots| {
            slots.fill(0.0);
            for (slot, part) in start.parts.of(cell).iter().enumerate() {
                let excess = start.electron_excess.as_ref().map_or(0.0, |all| all.of(cell)[slot]);
                let density = part.density(mesh.held.volume(cell));
                let even = materials[part.material].electron_energy(density, part.energy);
                slots[slot] = (even + excess).max(0.0);
            }
        });
        vec![(Field::ElectronEnergy, of_slots)]
    }

    fn upload(&self, _: &Domain, _: &mut Device) -> Result<()> {
        Ok(())
    }

    fn step(&self, domain: &Domain) -> Vec<Dispatch> {
        vec![domain.on_cells(CompressElectrons)]
    }

    fn survey(&self, domain: &Domain) -> Vec<Dispatch> {
        vec![domain.on_cells(FindSpecies)]
    }
}

impl Stage for Exchange {
    fn is_used(&self, problem: &Problem) -> bool {
        Electrons.is_used(problem)
    }

    fn upload(&self, _: &Domain, _: &mut Device) -> Result<()> {
        Ok(())
    }

    fn step(&self, domain: &Domain) -> Vec<Dispatch> {
        let exchange = domain.on_cells(ExchangeHeat);
        match self {
            Self::BeforeConduction => vec![exchange.with(BEFORE_CONDUCTION)],
            Self::AfterRemap => vec![exchange.with(AFTER_REMAP), domain.on_cells(FindSpecies)],
        }
    }
}
