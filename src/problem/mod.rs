//! A checked problem, as the deck describes it. Everything is in CGS, with temperatures in kelvin.

pub mod bands;
pub mod drive;
pub mod face;
pub mod formula;
pub mod growth;
pub mod interfaces;
pub mod key;
pub mod laser;
pub mod material;
pub mod mesh;
mod numerics;
pub mod parts;
pub mod quantity;
pub mod scales;
pub mod setup;
pub mod snapshot;
mod start;
pub mod tracers;
pub mod transfer;
pub mod vacuum;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use face::Face;
use formula::Formula;
use key::Key;
use laser::Laser;
use material::Material;
use mesh::{HomeMesh, Point};
pub use start::{Census, Start};
use tracers::Tracers;

/// A deck that has been read and checked.
#[derive(Clone, Debug)]
pub struct Problem {
    pub(crate) title: String,
    pub(crate) units: UnitSystem,
    /// The deck with its overrides and defaults filled in.
    pub(crate) resolved_deck: String,
    /// What the deck allows, but may not mean.
    pub(crate) warnings: Vec<String>,
    pub(crate) mesh: HomeMesh,
    pub(crate) materials: Vec<Material>,
    /// On the rows that the mesh holds.
    pub(crate) start: Start,
    /// Left, right, bottom, top; on a polar mesh inner, outer, first, last.
    pub(crate) boundaries: [Boundary; 4],
    pub(crate) heat_boundaries: [HeatBoundary; 4],
    /// The error in temperature, relative to its mean, that one step's conduction solve may leave.
    pub(crate) heat_tolerance: f64,
    pub(crate) hydro: Hydro,
    pub(crate) ale: Ale,
    pub(crate) laser: Option<Laser>,
    pub(crate) plasma: Plasma,
    pub(crate) tracers: Tracers,
    /// Of the first body that is struck, once a run has found that.
    pub(crate) face: Option<Face>,
    /// The values of the stages' own keys, by table and name.
    pub(crate) keys: BTreeMap<[&'static str; 2], f64>,
    pub(crate) time: Time,
    pub(crate) output: Output,
}

impl Problem {
    /// The deck's `time.end`, in seconds.
    pub fn end_time(&self) -> f64 {
        self.time.end
    }

    /// Whether the deck has the table of a key.
    pub(crate) fn has(&self, key: &Key) -> bool {
        self.keys.contains_key(&[key.table, key.name])
    }

    /// The value of a key that a stage has declared.
    pub(crate) fn value(&self, key: &Key) -> f64 {
        assert!(
            self.has(key),
            "{}.{} is not in the deck, or in no stage's `keys`",
            key.table,
            key.name
        );
        self.keys[&[key.table, key.name]]
    }

    /// Whether one of a choice's words was chosen.
    pub(crate) fn chooses(&self, key: &Key, word: &str) -> bool {
        matches!(key.kind, key::Kind::Choice(words) if words[self.value(key) as usize] == word)
    }

    /// Whether the mesh is ever moved through the matter.
    pub(crate) fn is_rezoned(&self) -> bool {
        self.hydro.enabled && self.ale.rezone != Rezone::None
    }

    /// Whether no side follows the matter.
    pub(crate) fn has_fixed_sides(&self) -> bool {
        self.boundaries
            .iter()
            .all(|side| matches!(side, Boundary::Wall | Boundary::Anvil | Boundary::Outflow))
    }

    /// As the kernels' `is_moving_side`.
    pub(crate) fn has_moving_side(&self) -> bool {
        !self.has_fixed_sides()
            || (self.boundaries.contains(&Boundary::Anvil) && !self.stays_on_anvils())
    }

    /// Whether there is an anvil on which the rezoner keeps the mesh, so that void comes in as matter leaves it.
    pub(crate) fn stays_on_anvils(&self) -> bool {
        self.boundaries.contains(&Boundary::Anvil)
            && self.is_rezoned()
            && (self.has_fixed_sides() || growth::growth_axis(self).is_some())
    }

    /// Whether any matter has strength or can spall.
    pub(crate) fn has_solids(&self) -> bool {
        self.used_materials().any(|(_, material)| material.is_solid())
    }

    /// Whether the default rezoner keeps the mesh still. One that follows the flow crowds before a flying body,
    /// folds along an interface, and leaves with a laser's corona.
    pub(crate) fn suits_a_still_mesh(&self) -> bool {
        let has_interfaces = self.start.census.is_mixed
            || self.used_materials().count() > 1
            || self.stays_on_anvils();
        self.has_fixed_sides() && (has_interfaces || self.laser.is_some())
    }

    /// Whether moving matter can leave through a side.
    pub(crate) fn has_outflow(&self) -> bool {
        self.hydro.enabled && self.boundaries.contains(&Boundary::Outflow)
    }

    /// Whether heat may cross any side.
    pub(crate) fn has_heat_side(&self) -> bool {
        self.heat_boundaries.iter().any(|side| *side != HeatBoundary::Insulated)
    }

    /// The materials that some cell holds. No other may have a bearing on the result.
    pub(crate) fn used_materials(&self) -> impl Iterator<Item = (usize, &Material)> {
        self.start.census.materials.iter().map(|&index| (index, &self.materials[index]))
    }
}

/// The system that results are written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnitSystem {
    Cgs,
    Si,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Boundary {
    /// Also the axis.
    Wall,
    /// A wall that matter may leave.
    Anvil,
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
            rz_scheme: RzScheme::AreaWeighted,
            nondynamical_points: true,
            gravity: [0.0; 2],
            energy_source: None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RzScheme {
    AreaWeighted,
    ControlVolume,
}

#[derive(Clone, Debug)]
pub struct Ale {
    pub rezone: Rezone,
    /// Cycles from one rezone to the next.
    pub every: u64,
    /// The density of vacuum, over the greatest starting density.
    pub vacuum_density: f64,
}

impl Default for Ale {
    fn default() -> Self {
        Self { rezone: Rezone::Auto, every: 1, vacuum_density: 1e-9 }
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

#[derive(Clone, Copy, Debug, Default)]
pub struct Plasma {
    /// Whether electrons and ions each have a temperature.
    pub has_two_temperatures: bool,
    /// None where it follows the plasma.
    pub coulomb_logarithm: Option<f64>,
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
    pub storage: Storage,
}

/// What frames hold, and how.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Storage {
    /// The chosen fields, by the names of their datasets; None is all.
    pub fields: Option<Vec<String>>,
    /// Whether values are rounded to f32.
    pub is_single: bool,
    pub is_compressed: bool,
}

impl Storage {
    /// No picture can be drawn without these.
    const ALWAYS: [&str; 4] = ["x", "y", "density", "material"];

    pub fn holds(&self, name: &str) -> bool {
        Self::ALWAYS.contains(&name)
            || self.fields.as_ref().is_none_or(|chosen| chosen.iter().any(|own| own == name))
    }

    /// Whether each material has a group of its own fields.
    pub fn holds_parts(&self) -> bool {
        self.holds("volume_fraction")
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Probe {
    pub name: String,
    pub at: Point,
    /// Whether it moves with the material.
    pub moving: bool,
}
