//! The deck's starting state, with the boundaries obeyed.

use std::sync::Arc;

use rayon::prelude::*;

use super::domain::Domain;
use super::fields::{Initial, initial};
use super::roles::{anvil, neighbours};
use crate::device::Field;
use crate::device::code::{WALL_ALONG_I, WALL_ALONG_J};
use crate::problem::mesh::Point;
use crate::problem::parts::Part;
use crate::problem::setup::{self, corner_shares};
use crate::problem::{Boundary, Problem};
use crate::stage::mixture::layout;

/// What the walls leave of a node's velocity.
fn along_walls(problem: &Problem, node: usize, role: i32, velocity: Point) -> Point {
    let way = match (role & WALL_ALONG_I != 0, role & WALL_ALONG_J != 0) {
        (false, false) => return velocity,
        (true, true) => return [0.0; 2],
        (along_i, _) => usize::from(!along_i),
    };
    let around = neighbours(&problem.mesh, node);
    let [ahead, behind] = [way, way + 2].map(|way| problem.mesh.point(around[way].unwrap_or(node)));
    let [x, y] = [ahead[0] - behind[0], ahead[1] - behind[1]];
    let share = (velocity[0] * x + velocity[1] * y) / (x * x + y * y).max(f64::MIN_POSITIVE);
    [share * x, share * y]
}

/// Node masses are left to the device. Gathers.
pub fn state(
    Domain { problem, lattice, roles, ties, slots, .. }: &Domain,
) -> Vec<(Field, Initial<'_>)> {
    let (home, start) = (&problem.mesh, &problem.start);
    let (mesh, before) = (&home.held, home.nodes_before());
    let stopped = |node: usize, velocity| {
        along_walls(problem, before + node, roles.at(before + node), velocity)
    };
    let side_nodes = |side| {
        let held = home.side_nodes(side).into_iter().filter_map(|node| node.checked_sub(before));
        held.filter(|&node| node < mesh.nodes.len())
    };
    let mut velocity: Vec<_> =
        start.velocity.par_iter().enumerate().map(|(node, &own)| stopped(node, own)).collect();
    for side in 0..4 {
        let Some(([x, y], _)) = anvil(problem, side) else { continue };
        for node in side_nodes(side) {
            let [u, v] = velocity[node];
            let closing = (u * x + v * y).max(0.0);
            velocity[node] = stopped(node, [u - closing * x, v - closing * y]);
        }
    }

    let inertia = move |cell| corner_shares(mesh, problem.hydro.rz_scheme, cell);
    // What a wall stops turns into heat.
    let heat = |cell| {
        let lost = mesh.corners(cell).map(|node| {
            let ([u, v], [kept_u, kept_v]) = (start.velocity[node], velocity[node]);
            0.5 * ((u - kept_u).powi(2) + (v - kept_v).powi(2))
        });
        match lost == [0.0; 4] {
            true => 0.0,
            false => inertia(cell).iter().zip(lost).map(|(share, lost)| share * lost).sum(),
        }
    };
    let heat: Arc<Vec<f64>> = Arc::new((0..mesh.cell_count()).into_par_iter().map(heat).collect());
    for (side, boundary) in problem.boundaries.iter().enumerate() {
        let Boundary::Velocity(formulas) = boundary else { continue };
        for node in side_nodes(side) {
            let given = formulas.each_ref().map(|formula| formula.at(mesh.nodes[node], 0.0));
            velocity[node] = stopped(node, given);
        }
    }
    if let Some(ties) = ties {
        ties.impose(home, &mut velocity);
    }

    let (revolution, part_heat) = (lattice.scales.revolution, heat.clone());
    let shares = move |cell| setup::shares(mesh.quad(cell).subzone_volumes(mesh.geometry));
    let labels = move |cell: usize, own: &mut [f64]| {
        own.iter_mut().zip(&start.labels).for_each(|(own, label)| *own = label.shares[cell])
    };
    let mut state = vec![
        (Field::Position, initial(move |node, own| own.copy_from_slice(&mesh.nodes[node]))),
        (Field::Velocity, initial(move |node, own| own.copy_from_slice(&velocity[node]))),
        (Field::Mass, initial(move |cell, own| own[0] = start.mass[cell] / revolution)),
        (Field::Energy, initial(move |cell, own| own[0] = start.energy[cell] + heat[cell])),
        (Field::CornerShare, initial(move |cell, own| own.copy_from_slice(&shares(cell)))),
        (Field::InertiaShare, initial(move |cell, own| own.copy_from_slice(&inertia(cell)))),
        (Field::Fraction, initial(labels)),
    ];
    if *slots > 0 {
        state.extend(layout::slots(&start.parts, move |cell, part| Part {
            mass: part.mass / revolution,
            energy: part.energy + part_heat[cell],
            ..part
        }));
    }
    state
}
