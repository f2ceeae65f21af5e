//! A problem as the stages see it: laid out for a device.

use super::fields::State;
use super::lattice::Lattice;
use super::roles::node_roles;
use super::ties::Ties;
use crate::device::code::TILE;
use crate::device::{Dispatch, Kernel, Precision};
use crate::problem::Problem;
use crate::problem::drive::Schedule;
use crate::problem::mesh::Centring;
use crate::problem::scales::{Gauge, Scales};

#[derive(Clone)]
pub struct Domain {
    pub problem: Problem,
    pub lattice: Lattice,
    /// Of each node.
    pub roles: Vec<i32>,
    pub ties: Option<Ties>,
    /// The indices of those that are used.
    pub materials: Vec<usize>,
    /// That of each cell, outside a mixture.
    cell_materials: Vec<u8>,
    /// The parts that a cell has room for; none outside a mixture.
    pub slots: usize,
    pub has_solids: bool,
    /// In cgs.
    pub vacuum_density: f64,
    /// Of all the stages in use.
    pub state: Vec<State>,
    /// The sites by which a stir may spread in a cycle. None if no tile may sleep.
    pub spread: Option<usize>,
}

impl Domain {
    /// Its state is yet to be declared.
    pub fn new(problem: Problem, schedule: &Schedule, precision: Precision) -> Self {
        let (scales, roles) = (Scales::of(&problem, schedule), node_roles(&problem));
        let gauge = Gauge::holding([&problem.mesh; 2], &scales, precision);
        let lattice = Lattice { cells: problem.mesh.cells, scales, gauge };
        let (ties, slots) = (Ties::of(&problem, &roles), problem.slots());
        let materials = problem.used_materials().map(|(index, _)| index).collect();
        let (has_solids, vacuum_density) = (problem.has_solids(), problem.vacuum_density());
        let fixed_parts = if slots == 0 { problem.start.parts.all() } else { &[] };
        let cell_materials = fixed_parts.iter().map(|part| part.material as u8).collect();
        Self {
            problem,
            lattice,
            roles,
            ties,
            materials,
            cell_materials,
            slots,
            has_solids,
            vacuum_density,
            state: Vec::new(),
            spread: None,
        }
    }

    /// Outside a mixture, where a cell keeps its material.
    pub fn material_in(&self, cell: usize) -> usize {
        self.cell_materials[cell].into()
    }

    pub fn is_mixture(&self) -> bool {
        self.slots > 0
    }

    /// Of three kernels for one job: that for cells of one material, for a mixture, or for a mixture with solids.
    pub fn choose(&self, kernels: [Kernel; 3]) -> Kernel {
        kernels[usize::from(self.is_mixture()) + usize::from(self.has_solids)]
    }

    pub fn scales(&self) -> &Scales {
        &self.lattice.scales
    }

    /// Along each index.
    pub fn tiles(&self) -> [usize; 2] {
        self.lattice.cells.map(|cells| cells / TILE as usize + 1)
    }

    pub fn on_cells(&self, kernel: Kernel) -> Dispatch {
        kernel.over(self.lattice.sites(Centring::Cell))
    }

    pub fn on_nodes(&self, kernel: Kernel) -> Dispatch {
        kernel.over(self.lattice.sites(Centring::Node))
    }

    /// Whether a dispatch runs on the whole mesh.
    pub fn is_covered_by(&self, dispatch: Dispatch) -> bool {
        let sites = [Centring::Cell, Centring::Node].map(|centring| self.lattice.sites(centring));
        !dispatch.kernel.info().single
            && dispatch.origin == [0; 2]
            && sites.contains(&dispatch.size)
    }

    /// The nodes of the longest side: a row of a list that has values along the sides.
    pub fn side_length(&self) -> usize {
        self.lattice.cells[0].max(self.lattice.cells[1]) + 1
    }

    /// A site is a node's number along a side, and one of so many rows.
    pub fn on_sides(&self, kernel: Kernel, rows: i32) -> Dispatch {
        kernel.over([self.side_length() as i32, rows]).reaching_anywhere()
    }
}
