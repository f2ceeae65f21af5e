//! A checked problem, as the deck describes it. Everything is in CGS, with temperatures in kelvin.

use crate::formula::Formula;
use crate::laser::Laser;
use crate::material::Material;
use crate::mesh::{Mesh, Point};

/// A deck that has been read and checked.
#[derive(Clone, Debug)]
pub struct Problem {
    pub(crate) title: String,
    pub(crate) units: UnitSystem,
    /// The deck with its overrides and defaults filled in.
    pub(crate) resolved_deck: String,
    /// What the deck allows, but may not mean.
    pub(crate) warnings: Vec<String>,
    pub(crate) mesh: Mesh,
    pub(crate) materials: Vec<Material>,
    pub(crate) start: Start,
    /// Left, right, bottom, top; on a polar mesh inner, outer, first, last.
    pub(crate) boundaries: [Boundary; 4],
    pub(crate) heat_boundaries: [HeatBoundary; 4],
    /// The error in temperature, relative to its mean, that one step's conduction solve may leave.
    pub(crate) heat_tolerance: f64,
    pub(crate) hydro: Hydro,
    pub(crate) ale: Ale,
    pub(crate) laser: Option<Laser>,
    pub(crate) time: Time,
    pub(crate) output: Output,
}

impl Problem {
    /// The deck's `time.end`, in seconds.
    pub fn end_time(&self) -> f64 {
        self.time.end
    }

    /// The materials that some cell holds. No other may have a bearing on the result.
    pub(crate) fn used_materials(&self) -> impl Iterator<Item = (usize, &Material)> {
        let mut is_used = vec![false; self.materials.len()];
        self.start.material.iter().for_each(|&index| is_used[index] = true);
        self.materials.iter().enumerate().filter(move |&(index, _)| is_used[index])
    }
}

/// The system that results are written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnitSystem {
    Cgs,
    Si,
}

/// The state at time zero. Vacuum cells have no mass; density is uniform within a cell.
#[derive(Clone, Debug)]
pub struct Start {
    /// At the nodes.
    pub velocity: Vec<Point>,
    pub mass: Vec<f64>,
    /// Specific internal energy.
    pub energy: Vec<f64>,
    /// An index into the materials. A vacuum cell has that of the nearest matter.
    pub material: Vec<usize>,
    /// The mass fraction of each named region in each cell.
    pub fractions: Vec<(String, Vec<f64>)>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Boundary {
    /// Also the axis.
    Wall,
    Free,
    Outflow,
    Velocity([Formula; 2]),
    Pressure(Formula),
}

#[derive(Clone, Debug, PartialEq)]
pub enum HeatBoundary {
    Insulated,
    /// Into the domain, in erg/(s cm²).
    Flux(Formula),
    Temperature(Formula),
}

#[derive(Clone, Debug)]
pub struct Hydro {
    /// False leaves the mesh still.
    pub enabled: bool,
    pub viscosity: Viscosity,
    pub linear_viscosity: f64,
    pub quadratic_viscosity: f64,
    /// The factor on subzonal pressures.
    pub merit: f64,
    pub courant: f64,
    pub rz_scheme: RzScheme,
    /// Whether nodes that crowd along a mesh line follow their neighbours (Caramana 2001, section 5).
    pub nondynamical_points: bool,
    pub gravity: Point,
    /// erg/(g s)
    pub energy_source: Option<Formula>,
}

impl Default for Hydro {
    fn default() -> Self {
        Self {
            enabled: true,
            viscosity: Viscosity::Tensor,
            linear_viscosity: 0.25,
            quadratic_viscosity: 0.7,
            merit: 1.0,
            courant: 0.7,
            rz_scheme: RzScheme::AreaWeighted,
            nondynamical_points: true,
            gravity: [0.0; 2],
            energy_source: None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Viscosity {
    None,
    Bulk,
    Edge,
    Tensor,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RzScheme {
    AreaWeighted,
    ControlVolume,
}

#[derive(Clone, Debug)]
pub struct Ale {
    pub rezone: Rezone,
    pub remap: Remap,
    /// Cycles from one rezone to the next.
    pub every: u64,
    /// The distortion, 1 for the starting mesh, above which nodes are moved.
    pub threshold: f64,
    /// The furthest that a rezone moves a node, in cell widths for each cycle since the last one.
    pub max_movement: f64,
    pub lost_kinetic_energy: LostKineticEnergy,
    /// The density of vacuum, over the greatest starting density.
    pub vacuum_density: f64,
    /// The remap stops nodes in matter thinner than this, over the greatest starting density.
    pub velocity_cutoff: f64,
}

impl Default for Ale {
    fn default() -> Self {
        Self {
            rezone: Rezone::Auto,
            remap: Remap::Repair,
            every: 1,
            threshold: 1.5,
            max_movement: 0.5,
            lost_kinetic_energy: LostKineticEnergy::Heat,
            vacuum_density: 1e-9,
            velocity_cutoff: 0.0,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rezone {
    Auto,
    Winslow,
    ReferenceJacobian,
    Eulerian,
    None,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Remap {
    Repair,
    Fcr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LostKineticEnergy {
    Heat,
    Tally,
}

#[derive(Clone, Debug)]
pub struct Time {
    pub end: f64,
    pub max_cycles: Option<u64>,
    pub max_step: Option<f64>,
}

#[derive(Clone, Debug)]
pub struct Output {
    /// Rising, after zero and before the end. The first and the last state are always written too.
    pub times: Vec<f64>,
    /// Seconds of wall clock between checkpoints.
    pub checkpoint_every: f64,
    pub probes: Vec<Probe>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Probe {
    pub name: String,
    pub at: Point,
    /// Whether it moves with the material.
    pub moving: bool,
}
