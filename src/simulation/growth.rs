//! Which meshes may grow with a laser's plasma (shaders/rezone/growth.wgsl).

use super::cycle::remap_passes;
use super::roles::straight_side;
use crate::device::{Device, Field, Growth};
use crate::error::Result;
use crate::problem::{Boundary, Problem, Rezone};

/// The share of the passes' reach that the mesh's motion may use. Cells change their size from pass to pass.
const HEADROOM: f64 = 0.9;

/// The mesh index whose lines stay straight as the mesh grows; None if it never does.
pub fn growth_axis(problem: &Problem) -> Option<usize> {
    let (laser, sides) = (problem.laser.as_ref()?, &problem.boundaries);
    let is_driven = |side| matches!(side, &Boundary::Velocity(_) | &Boundary::Pressure(_));
    // An interface must follow its matter.
    if !problem.hydro.enabled
        || problem.ale.rezone == Rezone::None
        || sides.iter().any(is_driven)
        || problem.used_materials().count() > 1
    {
        return None;
    }
    let is_free = |side: usize| sides[side] == Boundary::Free;
    let directions = [0, 1, 2, 3].map(|side| straight_side(&problem.mesh, side));
    let is_kept = |axis: usize| {
        (2 * axis..2 * axis + 2).all(|side| is_free(side) || directions[side].is_some())
    };
    let axis = match [0, 2].map(|low| is_free(low) || is_free(low + 1)) {
        [false, false] => return None,
        [true, false] => 0,
        [false, true] => 1,
        // The lines then move sideways too, so they must be parallel.
        [true, true] => {
            let axis = 1 - laser.across();
            let ([x, y], [u, v]) = (directions[2 - 2 * axis]?, directions[3 - 2 * axis]?);
            ((x * v - y * u).abs() < 1e-9 && is_kept(axis)).then_some(axis)?
        }
    };
    is_kept(1 - axis).then_some(axis)
}

pub fn upload(device: &mut Device, problem: &Problem) -> Result<()> {
    let Some(axis) = growth_axis(problem) else { return Ok(()) };
    let (passes, movement) = remap_passes(problem);
    let most_movement = HEADROOM * f64::from(passes) * movement;
    let row = problem.mesh.cells[0].max(problem.mesh.cells[1]) + 1;
    device.reserve(Field::LineMoments, 3 * row)?;
    device.reserve(Field::LineBands, 2 * row)?;
    device.put(Field::Growth, &[Growth { axis: axis as i32, most_movement, ..Growth::default() }])
}
