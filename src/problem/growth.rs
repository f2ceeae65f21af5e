//! Which meshes may grow with a laser's plasma, or with ejecta (shaders/rezone/growth.wgsl).

use crate::problem::{Boundary, Problem, Rezone};

/// The mesh index whose lines stay straight as the mesh grows; None if it never does.
pub fn growth_axis(problem: &Problem) -> Option<usize> {
    let (laser, sides) = (problem.laser.as_ref(), &problem.boundaries);
    let is_in_vacuum = || problem.ale.rezone == Rezone::Auto && problem.start.census.has_vacuum;
    if laser.is_none() && !is_in_vacuum() {
        return None;
    }
    let is_driven = |side| matches!(side, &Boundary::Velocity(_) | &Boundary::Pressure(_));
    if !problem.is_rezoned() || sides.iter().any(is_driven) {
        return None;
    }
    let is_free = |side: usize| sides[side] == Boundary::Free;
    let directions = [0, 1, 2, 3].map(|side| problem.mesh.straight_side(side));
    let is_kept = |axis: usize| {
        (2 * axis..2 * axis + 2).all(|side| is_free(side) || directions[side].is_some())
    };
    let axis = match [0, 2].map(|low| is_free(low) || is_free(low + 1)) {
        [false, false] => return None,
        [true, false] => 0,
        [false, true] => 1,
        // The lines then move sideways too, so they must be parallel.
        [true, true] => {
            let axis = laser.map_or(1, |laser| 1 - laser.across());
            let ([x, y], [u, v]) = (directions[2 - 2 * axis]?, directions[3 - 2 * axis]?);
            ((x * v - y * u).abs() < 1e-9 && is_kept(axis)).then_some(axis)?
        }
    };
    is_kept(1 - axis).then_some(axis)
}
