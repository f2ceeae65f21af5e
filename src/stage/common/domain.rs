//! A problem as the stages see it: laid out for a device.

use std::ops::Range;

use super::fields::State;
use super::lattice::Lattice;
use super::roles::{CellMaterials, Roles};
use super::ties::Ties;
use crate::device::code::TILE;
use crate::device::{Cut, Dispatch, Kernel, Precision, Ranks, Slabs};
use crate::problem::Problem;
use crate::problem::drive::Schedule;
use crate::problem::mesh::Centring;
use crate::problem::scales::{Gauge, Scales};

#[derive(Clone)]
pub struct Domain {
    pub problem: Problem,
    pub lattice: Lattice,
    /// As they are now.
    pub slabs: Slabs,
    pub roles: Roles,
    pub ties: Option<Ties>,
    /// The indices of those that are used.
    pub materials: Vec<usize>,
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
    /// Its state is yet to be declared. Gathers.
    pub fn new(problem: Problem, schedule: &Schedule, precision: Precision) -> Self {
        let (scales, mesh) = (Scales::of(&problem, schedule), &problem.mesh);
        let roles = Roles::of(&problem, CellMaterials::of(&problem));
        let (gauge, slabs) =
            (Gauge::holding(&mesh.perimeter(), &scales, precision), mesh.slabs.clone());
        let lattice = Lattice::whole(mesh.cells, scales, gauge).for_slab(&slabs, mesh.ranks.rank());
        let (ties, slots) = (Ties::of(&problem, &roles), problem.slots());
        let materials = problem.used_materials().map(|(index, _)| index).collect();
        let (has_solids, vacuum_density) = (problem.has_solids(), problem.vacuum_density());
        Self {
            problem,
            lattice,
            roles,
            ties,
            materials,
            slabs,
            slots,
            has_solids,
            vacuum_density,
            state: Vec::new(),
            spread: None,
        }
    }

    /// Outside a mixture, where a cell keeps its material.
    pub fn material_in(&self, cell: usize) -> usize {
        self.roles.materials.at(cell)
    }

    pub fn ranks(&self) -> &Ranks {
        &self.problem.mesh.ranks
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

    /// Those of the slab.
    pub fn tile_rows(&self) -> Range<usize> {
        let own = self.lattice.own_rows(Centring::Node);
        own.start / TILE as usize..own.end.div_ceil(TILE as usize)
    }

    pub fn on_cells(&self, kernel: Kernel) -> Dispatch {
        kernel.over(self.lattice.sites(Centring::Cell)).cut_by(Cut::Rows)
    }

    pub fn on_nodes(&self, kernel: Kernel) -> Dispatch {
        kernel.over(self.lattice.sites(Centring::Node)).cut_by(Cut::Rows)
    }

    /// Whether a dispatch runs on the whole mesh.
    pub fn is_covered_by(&self, dispatch: Dispatch) -> bool {
        let sites = [Centring::Cell, Centring::Node].map(|centring| self.lattice.sites(centring));
        dispatch.cut == Cut::Rows && dispatch.levels[0] == 0 && sites.contains(&dispatch.size)
    }

    /// The nodes of the longest side: a row of a list that has values along the sides.
    pub fn side_length(&self) -> usize {
        self.lattice.cells[0].max(self.lattice.cells[1]) + 1
    }

    /// A site is a node's number along a side, and one of so many rows. A slab at the top or the bottom has eight layers at least.
    pub fn on_sides(&self, kernel: Kernel, rows: i32) -> Dispatch {
        kernel.over([self.side_length() as i32, rows]).cut_by(Cut::Masked)
    }
}
