//! The deck's starting state, with the boundaries obeyed.

use super::domain::Domain;
use super::lattice::to_planes;
use super::roles::{anvil, neighbours, side_nodes};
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
    let [ahead, behind] = [way, way + 2].map(|way| problem.mesh.nodes[around[way].unwrap_or(node)]);
    let [x, y] = [ahead[0] - behind[0], ahead[1] - behind[1]];
    let share = (velocity[0] * x + velocity[1] * y) / (x * x + y * y).max(f64::MIN_POSITIVE);
    [share * x, share * y]
}

/// Node masses are left to the device.
pub fn state(
    Domain { problem, lattice, roles, ties, slots, .. }: &Domain,
) -> Vec<(Field, Vec<f64>)> {
    let (mesh, start) = (&problem.mesh, &problem.start);
    let stopped = |node: usize| along_walls(problem, node, roles[node], start.velocity[node]);
    let mut velocity: Vec<_> = (0..mesh.nodes.len()).map(stopped).collect();
    for side in 0..4 {
        let Some(([x, y], _)) = anvil(problem, side) else { continue };
        for node in side_nodes(mesh, side) {
            let [u, v] = velocity[node];
            let closing = (u * x + v * y).max(0.0);
            velocity[node] =
                along_walls(problem, node, roles[node], [u - closing * x, v - closing * y]);
        }
    }

    let (mut heat, mut shares, mut inertia) = (Vec::new(), Vec::new(), Vec::new());
    for cell in 0..mesh.cell_count() {
        let quad = mesh.quad(cell);
        let own = setup::shares(quad.subzone_volumes(mesh.geometry));
        let counted = corner_shares(mesh, problem.hydro.rz_scheme, cell);
        // What a wall stops turns into heat.
        let lost = mesh.corners(cell).map(|node| {
            let ([u, v], [kept_u, kept_v]) = (start.velocity[node], velocity[node]);
            0.5 * ((u - kept_u).powi(2) + (v - kept_v).powi(2))
        });
        heat.push((0..4).map(|corner| counted[corner] * lost[corner]).sum::<f64>());
        shares.push(own);
        inertia.push(counted);
    }
    for (side, boundary) in problem.boundaries.iter().enumerate() {
        let Boundary::Velocity(formulas) = boundary else { continue };
        for node in side_nodes(mesh, side) {
            let given = formulas.each_ref().map(|formula| formula.at(mesh.nodes[node], 0.0));
            velocity[node] = along_walls(problem, node, roles[node], given);
        }
    }
    if let Some(ties) = ties {
        ties.impose(&mut velocity);
    }

    let per_radian = |mass: f64| mass / lattice.scales.revolution;
    let labels = start.labels.iter().flat_map(|label| &label.shares);
    let mut state = vec![
        (Field::Position, to_planes(&mesh.nodes)),
        (Field::Velocity, to_planes(&velocity)),
        (Field::Mass, start.mass.iter().copied().map(per_radian).collect()),
        (Field::Energy, start.energy.iter().zip(&heat).map(|(own, heat)| own + heat).collect()),
        (Field::CornerShare, to_planes(&shares)),
        (Field::InertiaShare, to_planes(&inertia)),
        (Field::Fraction, labels.copied().collect()),
    ];
    if *slots > 0 {
        let parts = start.parts.cells().zip(heat).map(|(own, heat)| {
            own.iter().map(move |&part| Part {
                mass: per_radian(part.mass),
                energy: part.energy + heat,
                ..part
            })
        });
        state.extend(layout::to_planes(&parts.collect(), *slots));
    }
    state
}
