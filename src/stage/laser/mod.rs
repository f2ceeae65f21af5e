//! A laser's light, absorbed at the critical surface (Liska and Kuchařík 2007, section 6).

mod beam;
#[cfg(test)]
mod tests;

use super::common::{Account, Domain, Shape, Stage, Work, cells, kept, scratch};
use crate::device::Kernel::*;
use crate::device::code::{CLAIM_RAYS, FIND_NEAREST, NO_TIME};
use crate::device::{Device, Dispatch, Field, Term};
use crate::error::Result;
use crate::problem::Problem;

pub struct Laser;

/// With `NO_TIME` it deposits nothing, and only limits the next step.
fn shine(domain: &Domain, argument: i32) -> Vec<Dispatch> {
    vec![
        domain.on_cells(WeighElectrons),
        domain.on_cells(CastShade),
        PlanShot.once().with(argument),
        domain.on_cells(StopRays).with(FIND_NEAREST),
        domain.on_cells(StopRays).with(CLAIM_RAYS),
        domain.on_cells(AbsorbLight).reaching_anywhere(),
    ]
}

impl Stage for Laser {
    fn terms(&self) -> &'static [(Term, Account)] {
        &[(Term::EnergyFromLaser, Account::Energy), (Term::LaserIncident, Account::Memo)]
    }

    fn is_used(&self, problem: &Problem) -> bool {
        problem.laser.is_some()
    }

    fn work(&self, Domain { problem, .. }: &Domain) -> Vec<Work> {
        let rays = problem.laser.as_ref().map_or(0, |laser| beam::rays(laser, &problem.mesh));
        vec![
            scratch(Field::Overdensity, cells(2)),
            scratch(Field::Shade, cells(4)),
            kept(Field::RayNearness, Shape::List(rays)),
            kept(Field::RayOwner, Shape::List(rays)),
        ]
    }

    fn upload(&self, domain: &Domain, device: &mut Device) -> Result<()> {
        let problem = &domain.problem;
        problem
            .laser
            .iter()
            .try_for_each(|laser| beam::upload(laser, device, problem, domain.scales()))
    }

    fn step(&self, domain: &Domain) -> Vec<Dispatch> {
        shine(domain, 0)
    }

    fn survey(&self, domain: &Domain) -> Vec<Dispatch> {
        shine(domain, NO_TIME)
    }
}
