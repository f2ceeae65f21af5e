//! The beam and its tables, scaled and put on the device.

use crate::device::{Beam, Device, Field, PulsePoint};
use crate::error::Result;
use crate::problem::Problem;
use crate::problem::laser::Laser;
use crate::problem::mesh::{Mesh, extent};
use crate::problem::scales::Scales;

/// The rays across the narrowest starting cell, which leaves room for cells to shrink.
const RAYS_PER_CELL: f64 = 8.0;
const FEWEST_RAYS: f64 = 512.0;
const MOST_RAYS: f64 = 16384.0;

pub fn rays(laser: &Laser, mesh: &Mesh) -> usize {
    let (axis, spot) = (laser.across(), &laser.spot);
    let (first, last) = (spot.middle - spot.reach, spot.middle + spot.reach);
    let widths = (0..mesh.cell_count()).filter_map(|cell| {
        let [low, high] = extent(&mesh.quad(cell).0)[axis];
        (low < last && high > first).then_some(high - low)
    });
    let [low, high] = mesh.extent()[axis];
    let cells = (high.min(last) - low.max(first)) / widths.fold(f64::INFINITY, f64::min);
    (RAYS_PER_CELL * cells).clamp(FEWEST_RAYS, MOST_RAYS) as usize
}

pub fn upload(
    laser: &Laser,
    device: &mut Device,
    problem: &Problem,
    scales: &Scales,
) -> Result<()> {
    let (pulse, rays) = (&laser.pulse, rays(laser, &problem.mesh));
    let (time, energy) = (scales.time(), scales.energy());
    let beam = Beam {
        direction: laser.direction,
        across: [0, 1].map(|axis| f64::from(axis == laser.across())),
        middle: laser.spot.middle / scales.length,
        reach: laser.spot.reach / scales.length,
        absorption: laser.absorption,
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
