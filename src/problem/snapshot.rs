//! The state at one time, on the host.

use super::interfaces::Spot;
use super::mesh::{Mesh, Point};
use super::parts::{PerCell, SOLID_FIELDS, Solid};
use super::quantity::Quantity;
use super::vacuum;

/// A field of the cells that a stage has asked to be shown.
#[derive(Clone, Debug)]
pub struct StageField {
    pub name: String,
    pub quantity: Quantity,
    pub values: Vec<f64>,
}

impl StageField {
    pub fn with_values(&self, values: Vec<f64>) -> Self {
        Self { name: self.name.clone(), quantity: self.quantity, values }
    }
}

/// Those of [`SOLID_FIELDS`], if they are among these.
pub fn solid_fields(fields: &[StageField]) -> Option<&[StageField]> {
    let first = fields.iter().position(|own| own.name == SOLID_FIELDS[0].0)?;
    fields.get(first..first + SOLID_FIELDS.len())
}

/// One material in one cell.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct PartState {
    /// An index into the problem's materials.
    pub material: usize,
    /// Its share of the cell's volume.
    pub fill: f64,
    pub mass: f64,
    pub density: f64,
    /// Specific internal energy.
    pub energy: f64,
    pub pressure: f64,
    pub temperature: f64,
    /// Zeros, unless it has strength or failure.
    pub solid: Solid,
}

/// The state at one time, in CGS and kelvin, with the second mesh index slowest.
/// Masses in rz are for the full turn.
#[derive(Clone, Debug)]
pub struct Snapshot {
    pub(crate) time: f64,
    pub(crate) cycle: u64,
    pub(crate) mesh: Mesh,
    pub(crate) velocity: Vec<Point>,
    /// The mass that kinetic energy is counted with.
    pub(crate) node_mass: Vec<f64>,
    pub(crate) mass: Vec<f64>,
    pub(crate) density: Vec<f64>,
    pub(crate) pressure: Vec<f64>,
    /// Specific internal energy.
    pub(crate) energy: Vec<f64>,
    pub(crate) temperature: Vec<f64>,
    pub(crate) ionization: Vec<f64>,
    /// The index of the material with the most mass.
    pub(crate) material: Vec<u8>,
    pub(crate) parts: PerCell<PartState>,
    /// The mass fraction of each named region in each cell.
    pub(crate) fractions: Vec<(String, Vec<f64>)>,
    pub(crate) stage_fields: Vec<StageField>,
    /// See `vacuum::threshold`. Zero in a problem that can have no void.
    pub(crate) vacuum_density: f64,
}

/// The state in a rectangle of the mesh.
pub struct Patch {
    /// The mesh indices of its first cell.
    pub corner: [usize; 2],
    pub snapshot: Snapshot,
}

impl Snapshot {
    pub(crate) fn is_vacuum(&self, cell: usize) -> bool {
        self.density[cell] <= vacuum::threshold(self.vacuum_density)
    }

    /// The cells' values of [`SOLID_FIELDS`], if the problem has solids.
    pub(crate) fn solid_fields(&self) -> Option<&[StageField]> {
        solid_fields(&self.stage_fields)
    }

    /// A cell's means, as if it were full of its heaviest material. A field that a frame has left out gives zero.
    fn blend(&self, cell: usize) -> PartState {
        let of = |values: &[f64]| values.get(cell).copied().unwrap_or(0.0);
        PartState {
            material: self.material[cell].into(),
            fill: 1.0,
            mass: self.mass[cell],
            density: self.density[cell],
            energy: of(&self.energy),
            pressure: of(&self.pressure),
            temperature: of(&self.temperature),
            solid: (self.solid_fields()).map_or(Solid::default(), |fields| {
                std::array::from_fn(|at| of(&fields[at].values))
            }),
        }
    }

    /// The parts of a state that has only cells' values: each cell is vacuum, or full of its material.
    pub(crate) fn whole_cells(&self) -> PerCell<PartState> {
        (0..self.mass.len()).map(|cell| self.matter_at(cell, Spot::Blend)).collect()
    }

    /// None in vacuum.
    pub(crate) fn matter_at(&self, cell: usize, spot: Spot) -> Option<PartState> {
        let matter = match spot {
            Spot::Void => return None,
            Spot::Part(index) => self.parts.of(cell)[index],
            Spot::Blend => self.blend(cell),
        };
        (matter.density > vacuum::threshold(self.vacuum_density)).then_some(matter)
    }

    /// In seconds.
    pub fn time(&self) -> f64 {
        self.time
    }

    /// The number of cycles taken.
    pub fn cycle(&self) -> u64 {
        self.cycle
    }

    /// `[nx, ny]`. Cell (i, j) is at index `j * nx + i`, and node (i, j) at `j * (nx + 1) + i`.
    pub fn cells(&self) -> [usize; 2] {
        self.mesh.cells
    }

    /// The nodes' positions, in cm. In rz the first coordinate is the radius.
    pub fn nodes(&self) -> &[[f64; 2]] {
        &self.mesh.nodes
    }

    /// At the nodes, in cm/s.
    pub fn velocity(&self) -> &[[f64; 2]] {
        &self.velocity
    }

    /// The nodes' masses, which kinetic energy is counted with: in g in rz, and g/cm in xy.
    pub fn node_mass(&self) -> &[f64] {
        &self.node_mass
    }

    /// The cells' masses: in g in rz, and g/cm in xy.
    pub fn mass(&self) -> &[f64] {
        &self.mass
    }

    /// In the cells, in g/cm³: the mean by volume, which is zero in void.
    pub fn density(&self) -> &[f64] {
        &self.density
    }

    /// In the cells, in dyn/cm².
    pub fn pressure(&self) -> &[f64] {
        &self.pressure
    }

    /// Specific internal energy in the cells, in erg/g.
    pub fn energy(&self) -> &[f64] {
        &self.energy
    }

    /// In the cells, in kelvin.
    pub fn temperature(&self) -> &[f64] {
        &self.temperature
    }
}
