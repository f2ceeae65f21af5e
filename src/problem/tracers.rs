//! Points that move with the matter, each of which stands for a mass of one material.

use super::mesh::Point;

/// As they were laid.
#[derive(Clone, Debug, Default)]
pub struct Tracers {
    pub spacing: f64,
    pub laid: Vec<Tracer>,
}

#[derive(Clone, Copy, Debug)]
pub struct Tracer {
    /// An index into the problem's materials.
    pub material: usize,
    /// For the full turn in rz.
    pub mass: f64,
    pub position: Point,
    pub cell: usize,
}

/// A tracer at some time, in CGS.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct TracerState {
    pub material: usize,
    pub mass: f64,
    pub position: Point,
    pub velocity: Point,
    pub pressure: f64,
    pub temperature: f64,
    pub peak_pressure: f64,
    pub peak_temperature: f64,
    /// One that has left the mesh flies on freely, and keeps its last pressure and temperature.
    pub has_left: bool,
    /// None unless it has come out through the target's face, and is still outside.
    pub launch: Option<Launch>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Launch {
    /// Whether it has kept half its speed, but for gravity. The lip of a crater in a solid does not.
    pub is_flying: bool,
    pub time: f64,
    pub position: Point,
    pub velocity: Point,
}
