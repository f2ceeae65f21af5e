//! The state at one time, on the host.

use crate::mesh::{Mesh, Point};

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
    /// The density of the thin gas that stands for vacuum; zero in a problem that has none.
    pub(crate) vacuum_density: f64,
}
