//! What boundaries and interfaces ask of each node: the bits of shaders/common/roles.wgsl.

use crate::device::code::*;
use crate::problem::mesh::{Geometry, Mesh, Point};
use crate::problem::{Boundary, Problem, RzScheme};

pub fn is_area_weighted(problem: &Problem) -> bool {
    problem.mesh.geometry == Geometry::Rz && problem.hydro.rz_scheme == RzScheme::AreaWeighted
}

/// The nodes of the left, right, bottom or top side.
pub fn side_nodes(mesh: &Mesh, side: usize) -> Vec<usize> {
    let across = side % 2 * mesh.cells[side / 2];
    let node = |along| if side < 2 { mesh.node(across, along) } else { mesh.node(along, across) };
    (0..=mesh.cells[1 - side / 2]).map(node).collect()
}

/// A node's neighbours to the east, north, west and south.
pub fn neighbours(mesh: &Mesh, node: usize) -> [Option<usize>; 4] {
    let ([columns, rows], pitch) = (mesh.cells, mesh.cells[0] + 1);
    let (i, j) = (node % pitch, node / pitch);
    [
        (i < columns).then(|| node + 1),
        (j < rows).then(|| node + pitch),
        (i > 0).then(|| node - 1),
        (j > 0).then(|| node - pitch),
    ]
}

/// The unit vector along a side, if it is a straight wall.
pub fn straight_wall(problem: &Problem, side: usize) -> Option<Point> {
    problem.mesh.straight_side(side).filter(|_| problem.boundaries[side] == Boundary::Wall)
}

/// The outward normal of a side that is an anvil, and how far along that it lies.
pub fn anvil(problem: &Problem, side: usize) -> Option<(Point, f64)> {
    let mesh = &problem.mesh;
    let [x, y] =
        mesh.straight_side(side).filter(|_| problem.boundaries[side] == Boundary::Anvil)?;
    let normal = if matches!(side, 1 | 2) { [y, -x] } else { [-y, x] };
    let first = mesh.nodes[side_nodes(mesh, side)[0]];
    Some((normal, first[0] * normal[0] + first[1] * normal[1]))
}

/// Keeps the nodes between materials on their mesh lines, in a problem whose cells cannot mix.
fn mark_interfaces(problem: &Problem, roles: &mut [i32]) {
    let (mesh, parts) = (&problem.mesh, problem.start.parts.all());
    for cell in 0..mesh.cell_count() {
        let [own, east, _, north] = mesh.corners(cell);
        let west = (cell % mesh.cells[0] > 0).then(|| (cell - 1, north, KEPT_ALONG_J));
        let south = cell.checked_sub(mesh.cells[0]).map(|other| (other, east, KEPT_ALONG_I));
        for (other, end, line) in west.into_iter().chain(south) {
            if parts[other].material != parts[cell].material {
                roles[own] |= line;
                roles[end] |= line;
            }
        }
    }
}

pub fn node_roles(problem: &Problem) -> Vec<i32> {
    let mesh = &problem.mesh;
    let mut roles = vec![0; mesh.nodes.len()];
    if !problem.is_mixture() && problem.used_materials().count() > 1 {
        mark_interfaces(problem, &mut roles);
    }
    let mut follows_matter: Vec<_> = roles.iter().map(|&role| role != 0).collect();
    let stays_on_anvils = problem.stays_on_anvils();
    for (side, boundary) in problem.boundaries.iter().enumerate() {
        let nodes = side_nodes(mesh, side);
        let (wall, kept) =
            if side < 2 { (WALL_ALONG_J, KEPT_ALONG_J) } else { (WALL_ALONG_I, KEPT_ALONG_I) };
        let is_point = nodes.iter().all(|&node| mesh.nodes[node] == mesh.nodes[nodes[0]]);
        for node in nodes {
            roles[node] |= BOUNDARY_NODE | kept;
            match boundary {
                _ if is_point => {
                    roles[node] |= WALL_ALONG_I | WALL_ALONG_J | KEPT_ALONG_I | KEPT_ALONG_J
                }
                Boundary::Wall => roles[node] |= wall,
                Boundary::Outflow => roles[node] |= OUTFLOW_NODE,
                Boundary::Anvil if stays_on_anvils => roles[node] |= OUTFLOW_NODE,
                Boundary::Velocity(_) => {
                    (roles[node], follows_matter[node]) = (roles[node] | DRIVEN_NODE, true)
                }
                Boundary::Anvil | Boundary::Free | Boundary::Pressure(_) => {
                    follows_matter[node] = true
                }
            }
        }
    }
    let is_area_weighted = is_area_weighted(problem);
    for (node, role) in roles.iter_mut().enumerate() {
        if follows_matter[node] {
            *role &= !OUTFLOW_NODE;
        }
        if is_area_weighted && mesh.nodes[node][0] == 0.0 {
            let is_off_axis =
                |other: &Option<usize>| other.is_some_and(|other| mesh.nodes[other][0] > 0.0);
            *role |= neighbours(mesh, node)
                .iter()
                .position(is_off_axis)
                .map_or(0, |way| OFF_AXIS << way);
        }
    }
    roles
}
