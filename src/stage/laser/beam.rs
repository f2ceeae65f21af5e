//! The beam and its tables, scaled and put on the device.

use super::surface::rays;
use crate::device::{Beam, Device, Dispatch, Field, PulsePoint, Term};
use crate::error::Result;
use crate::problem::scales::Scales;
use crate::problem::{Problem, laser};
use crate::stage::common::{Account, Domain, Stage};

/// What both models share.
pub struct Laser;

impl Stage for Laser {
    fn terms(&self) -> &'static [(Term, Account)] {
        &[(Term::EnergyFromLaser, Account::Energy), (Term::LaserIncident, Account::Memo)]
    }

    fn is_used(&self, problem: &Problem) -> bool {
        problem.laser.is_some()
    }

    fn upload(&self, domain @ Domain { problem, .. }: &Domain, device: &mut Device) -> Result<()> {
        problem.laser.iter().try_for_each(|laser| upload(laser, device, problem, domain.scales()))
    }

    fn step(&self, _: &Domain) -> Vec<Dispatch> {
        Vec::new()
    }
}

fn upload(
    laser: &laser::Laser,
    device: &mut Device,
    problem: &Problem,
    scales: &Scales,
) -> Result<()> {
    let (pulse, rays) = (&laser.pulse, rays(laser, &problem.mesh));
    let (time, energy) = (scales.time(), scales.energy());
    let [direction, across] = laser.axes();
    let beam = Beam {
        direction,
        across,
        middle: laser.spot.middle / scales.length,
        reach: laser.spot.reach / scales.length,
        absorption: laser.absorption(),
        least_ionization: laser.least_ionization,
        start: pulse.start() / time,
        end: pulse.end() / time,
        energy: pulse.energy() / energy,
        length: pulse.energy() / pulse.peak().power / time,
        pulse_points: pulse.samples.len() as i32,
        rays: rays as i32,
    };
    let points: Vec<_> = (pulse.samples.iter().zip(pulse.running_energy()))
        .map(|(sample, so_far)| PulsePoint {
            time: sample.time / time,
            power: sample.power * time / energy,
            energy: so_far / energy,
        })
        .collect();
    // The deck has checked that every material in the mesh has an atomic mass.
    let critical: Vec<_> = (problem.materials.iter())
        .map(|material| {
            laser.critical_density(material.atomic_mass.unwrap_or(1.0)) / scales.density
        })
        .collect();
    device.put(Field::Beam, &[beam])?;
    device.put(Field::Pulse, &points)?;
    device.upload(Field::Spot, &laser.spot.shares)?;
    device.upload(Field::CriticalDensity, &critical)
}
