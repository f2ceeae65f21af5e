//! Implicit heat conduction: what its kernels (shaders/heat) need, and the order in which they run.

mod levels;
mod records;
mod stage;
#[cfg(test)]
mod tests;

pub use stage::{dispatches, is_solving, recordings};

use crate::device::code::THERMAL_PLANES;
use crate::device::{Device, Field};
use crate::error::Result;
use crate::problem::{HeatBoundary, Problem};
use crate::simulation::Scales;

/// Whether any material in use has a conductivity.
pub fn conducts(problem: &Problem) -> bool {
    problem.used_materials().any(|(_, material)| material.conductivity.is_some())
}

/// Whether heat may cross any side.
pub fn has_open_side(problem: &Problem) -> bool {
    problem.heat_boundaries.iter().any(|side| *side != HeatBoundary::Insulated)
}

/// The fields with a value at each site, and their planes.
pub fn planes_needed(problem: &Problem) -> Vec<(Field, usize)> {
    use Field::*;
    if !conducts(problem) {
        return Vec::new();
    }
    vec![
        (Thermal, THERMAL_PLANES as usize),
        (EdgeGiven, if has_open_side(problem) { 2 } else { 0 }),
        (EdgeCoupling, 6),
        (EdgeAnchor, 4),
        (EdgeConductance, 4),
        (EdgeResistance, 2),
        (EdgeTemperature, 2),
        (EdgeResidual, 2),
        (EdgeDirection, 2),
        (EdgeWork, 2),
    ]
}

/// What conduction adds to a run's memory, in reals for each cell.
pub fn reals_per_cell(problem: &Problem) -> usize {
    // Six planes on each level, and the levels add up to 4/3 of the mesh.
    let multigrid = if conducts(problem) { 8 } else { 0 };
    planes_needed(problem).iter().map(|(_, planes)| planes).sum::<usize>() + multigrid
}

/// Puts the settings, the conductivities and the multigrid's levels on the device.
pub fn upload(device: &mut Device, problem: &Problem, scales: &Scales) -> Result<()> {
    if !conducts(problem) {
        return Ok(());
    }
    device.put(Field::HeatSettings, &[records::settings(problem)])?;
    let conductor = |material| records::conductor(material, scales);
    device.put(Field::Conductors, &problem.materials.iter().map(conductor).collect::<Vec<_>>())?;

    let levels = levels::of(problem.mesh.cells);
    let plane = levels[0].plane as usize;
    device.reserve(Field::LevelLink, 2 * plane)?;
    for field in [Field::LevelCapacity, Field::LevelSource, Field::LevelValue, Field::LevelScratch]
    {
        device.reserve(field, plane)?;
    }
    device.put(Field::Levels, &levels)
}
