//! The state at one time, on the host.

use super::mesh::{Mesh, Point};
use super::quantity::Quantity;
use super::vacuum;

/// A field of the cells that a stage has asked to be shown.
#[derive(Clone, Debug)]
pub struct StageField {
    pub name: String,
    pub quantity: Quantity,
    pub values: Vec<f64>,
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
    /// An index into the problem's materials.
    pub(crate) material: Vec<u8>,
    /// The mass fraction of each named region in each cell.
    pub(crate) fractions: Vec<(String, Vec<f64>)>,
    pub(crate) stage_fields: Vec<StageField>,
    /// The density of the thin gas that stands for vacuum; zero in a problem that has none.
    pub(crate) vacuum_density: f64,
}

impl Snapshot {
    pub(crate) fn is_vacuum(&self, cell: usize) -> bool {
        self.density[cell] <= vacuum::threshold(self.vacuum_density)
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

    /// In the cells, in g/cm³. Vacuum is a very thin gas.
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
