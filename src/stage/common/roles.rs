//! What boundaries and interfaces ask of each node: the bits of shaders/common/roles.wgsl.

use std::collections::BTreeMap;

use crate::device::code::*;
use crate::problem::mesh::{Geometry, HomeMesh, Point};
use crate::problem::{Boundary, Problem, RzScheme};

pub fn is_area_weighted(problem: &Problem) -> bool {
    problem.mesh.geometry == Geometry::Rz && problem.hydro.rz_scheme == RzScheme::AreaWeighted
}

/// A node's neighbours to the east, north, west and south.
pub fn neighbours(mesh: &HomeMesh, node: usize) -> [Option<usize>; 4] {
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
    let first = mesh.side_positions(side)[0];
    Some((normal, first[0] * normal[0] + first[1] * normal[1]))
}

/// The first cell of each run of one material, with that, on all ranks. A mixture has none.
#[derive(Clone)]
pub struct CellMaterials(Vec<(usize, usize)>);

impl CellMaterials {
    /// Gathers.
    pub fn of(problem @ Problem { mesh, start, .. }: &Problem) -> Self {
        if problem.is_mixture() {
            return Self(Vec::new());
        }
        let rows = mesh.by_rows(|cells| {
            let mut runs: Vec<_> = cells
                .map(|cell| (mesh.cells_before() + cell, start.parts.all()[cell].material))
                .collect();
            runs.dedup_by_key(|run| run.1);
            runs.to_vec()
        });
        let mut runs = rows.concat();
        runs.dedup_by_key(|run| run.1);
        Self(runs)
    }

    pub fn at(&self, cell: usize) -> usize {
        self.0[self.0.partition_point(|run| run.0 <= cell) - 1].1
    }
}

/// Of any node of the mesh.
#[derive(Clone)]
pub struct Roles {
    cells: [usize; 2],
    pub materials: CellMaterials,
    /// The bits that each side gives, and whether its nodes follow the matter.
    sides: [(i32, bool); 4],
    /// Those of the nodes on the area-weighted axis.
    axis: BTreeMap<usize, i32>,
}

fn side_role(problem: &Problem, side: usize) -> (i32, bool) {
    let points = problem.mesh.side_positions(side);
    let (wall, kept) =
        if side < 2 { (WALL_ALONG_J, KEPT_ALONG_J) } else { (WALL_ALONG_I, KEPT_ALONG_I) };
    let (bits, follows_matter) = match problem.boundaries[side] {
        _ if points.iter().all(|&point| point == points[0]) => {
            (WALL_ALONG_I | WALL_ALONG_J | KEPT_ALONG_I | KEPT_ALONG_J, false)
        }
        Boundary::Wall => (wall, false),
        Boundary::Outflow => (OUTFLOW_NODE, false),
        Boundary::Anvil if problem.stays_on_anvils() => (OUTFLOW_NODE, false),
        Boundary::Velocity(_) => (DRIVEN_NODE, true),
        Boundary::Anvil | Boundary::Free | Boundary::Pressure(_) => (0, true),
    };
    (BOUNDARY_NODE | kept | bits, follows_matter)
}

impl Roles {
    pub fn of(problem @ Problem { mesh, .. }: &Problem, materials: CellMaterials) -> Self {
        let is_off_axis =
            |other: &Option<usize>| other.is_some_and(|other| mesh.point(other)[0] > 0.0);
        let way_off =
            |node| Some((node, OFF_AXIS << neighbours(mesh, node).iter().position(is_off_axis)?));
        let outer =
            (0..4).filter(|_| is_area_weighted(problem)).flat_map(|side| mesh.side_nodes(side));
        let axis = outer.filter(|&node| mesh.point(node)[0] == 0.0).filter_map(way_off).collect();
        Self {
            cells: mesh.cells,
            materials,
            sides: [0, 1, 2, 3].map(|side| side_role(problem, side)),
            axis,
        }
    }

    /// Keeps the nodes between materials on their mesh lines, in a problem whose cells cannot mix.
    fn on_interfaces(&self, [i, j]: [usize; 2]) -> i32 {
        let material = |[left, down]: [usize; 2]| {
            let (i, j) = (i.wrapping_sub(left), j.wrapping_sub(down));
            (i < self.cells[0] && j < self.cells[1])
                .then(|| self.materials.at(j * self.cells[0] + i))
        };
        let [ahead, west, behind, south] = [[0, 0], [1, 0], [1, 1], [0, 1]].map(material);
        let edges = [
            (ahead, west, KEPT_ALONG_J),
            (south, behind, KEPT_ALONG_J),
            (ahead, south, KEPT_ALONG_I),
            (west, behind, KEPT_ALONG_I),
        ];
        let between = edges.into_iter().filter(|(a, b, _)| a.zip(*b).is_some_and(|(a, b)| a != b));
        between.fold(0, |role, edge| role | edge.2)
    }

    pub fn at(&self, node: usize) -> i32 {
        let ([columns, rows], pitch) = (self.cells, self.cells[0] + 1);
        let (i, j) = (node % pitch, node / pitch);
        let mut role = if self.materials.0.len() > 1 { self.on_interfaces([i, j]) } else { 0 };
        let mut follows_matter = role != 0;
        for (side, _) in
            self.sides.iter().zip([i == 0, i == columns, j == 0, j == rows]).filter(|own| own.1)
        {
            role |= side.0 | self.axis.get(&node).unwrap_or(&0);
            follows_matter |= side.1;
        }
        if follows_matter { role & !OUTFLOW_NODE } else { role }
    }
}
