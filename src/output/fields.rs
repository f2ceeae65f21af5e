//! The real-valued fields of a frame: one list for the writer, the index and the pictures.

use super::frame::parts;
use super::hdf5::Element;
use super::units::Quantity;
use crate::problem::material::species::SPECIES_FIELDS;
use crate::problem::mesh::{Centring, Point};
use crate::problem::snapshot::Snapshot;
use crate::problem::{Problem, Storage};

/// The datasets of cells that hold small integers.
pub const INDICES: [&str; 2] = ["phase", "material"];

#[derive(Clone, Copy)]
enum Source {
    Scalars(fn(&Snapshot) -> &[f64]),
    Component(fn(&Snapshot) -> &[Point], usize),
    Fraction(usize),
    OfStage(usize),
}

pub struct Field {
    pub name: String,
    pub centring: Centring,
    pub quantity: Quantity,
    source: Source,
}

impl Field {
    pub fn dataset(&self) -> String {
        format!("{}/{}", self.centring.group(), self.name)
    }

    /// In CGS: the numbers that it is among, the place of its first value, and the distance to the next.
    pub fn strided<'a>(&self, snapshot: &'a Snapshot) -> (&'a [f64], usize, usize) {
        match self.source {
            Source::Scalars(get) => (get(snapshot), 0, 1),
            Source::Component(get, axis) => (get(snapshot).as_flattened(), axis, 2),
            Source::Fraction(region) => (&snapshot.fractions[region].1, 0, 1),
            Source::OfStage(number) => (&snapshot.stage_fields[number].values, 0, 1),
        }
    }

    /// In a unit of this size in CGS.
    pub fn values(&self, snapshot: &Snapshot, unit: f64) -> Vec<f64> {
        match self.strided(snapshot) {
            (all, _, 1) => all.iter().map(|value| value / unit).collect(),
            (all, first, step) => all.chunks_exact(step).map(|own| own[first] / unit).collect(),
        }
    }
}

impl Storage {
    /// Of a real-valued field. Positions keep their digits, which the volumes of small cells depend on.
    pub(super) fn element(&self, name: &str) -> Element {
        if self.is_single && !["x", "y"].contains(&name) { Element::F32 } else { Element::F64 }
    }
}

/// All that a problem's frames can hold, but for the fields that stages show.
pub fn field_names(problem: &Problem) -> Vec<String> {
    let regions = problem.start.fractions.iter().map(|(name, _)| name);
    let mut names: Vec<_> = layout(regions).into_iter().map(|field| field.name).collect();
    let of_parts = parts::fields(&Storage::default(), problem.has_solids());
    names.extend(of_parts.iter().map(|own| own.0).chain(INDICES).map(String::from));
    let of_species = SPECIES_FIELDS.iter().filter(|_| problem.plasma.has_two_temperatures);
    names.extend(of_species.map(|own| own.0.into()));
    names.sort_unstable();
    names.dedup();
    names
}

/// Names for datasets or groups. Characters that HDF5 or XDMF give a meaning become `_`.
pub fn plain_names<'a>(prefix: &str, given: impl IntoIterator<Item = &'a String>) -> Vec<String> {
    let mut names = Vec::new();
    for own in given {
        let plain = own.replace(|c: char| !c.is_alphanumeric() && c != '-', "_");
        let mut name = format!("{prefix}{plain}");
        while name.is_empty() || names.contains(&name) {
            name.push('_');
        }
        names.push(name);
    }
    names
}

/// The datasets of regions' mass fractions.
pub fn fraction_names<'a>(regions: impl IntoIterator<Item = &'a String>) -> Vec<String> {
    plain_names("fraction_", regions)
}

/// Those that every run has.
pub fn layout<'a>(regions: impl Iterator<Item = &'a String>) -> Vec<Field> {
    use Centring::{Cell, Node};
    use Source::{Component, Fraction, Scalars};
    let field = |centring, name: &str, quantity, source| Field {
        name: name.into(),
        centring,
        quantity,
        source,
    };
    let mut fields = vec![
        field(Cell, "density", Quantity::Density, Scalars(|s| &s.density)),
        field(Cell, "pressure", Quantity::Pressure, Scalars(|s| &s.pressure)),
        field(Cell, "energy", Quantity::SpecificEnergy, Scalars(|s| &s.energy)),
        field(Cell, "temperature", Quantity::Temperature, Scalars(|s| &s.temperature)),
        field(Cell, "mass", Quantity::Mass, Scalars(|s| &s.mass)),
        field(Cell, "ionization", Quantity::Number, Scalars(|s| &s.ionization)),
        field(Node, "x", Quantity::Length, Component(|s| &s.mesh.nodes, 0)),
        field(Node, "y", Quantity::Length, Component(|s| &s.mesh.nodes, 1)),
        field(Node, "velocity_x", Quantity::Speed, Component(|s| &s.velocity, 0)),
        field(Node, "velocity_y", Quantity::Speed, Component(|s| &s.velocity, 1)),
        field(Node, "mass", Quantity::Mass, Scalars(|s| &s.node_mass)),
    ];
    for (region, name) in fraction_names(regions).iter().enumerate() {
        fields.push(field(Cell, name, Quantity::Number, Fraction(region)));
    }
    fields
}

impl Snapshot {
    pub(crate) fn fields(&self) -> Vec<Field> {
        let mut fields = layout(self.fractions.iter().map(|(region, _)| region));
        fields.extend(self.stage_fields.iter().enumerate().map(|(number, own)| Field {
            name: own.name.clone(),
            centring: Centring::Cell,
            quantity: own.quantity,
            source: Source::OfStage(number),
        }));
        fields
    }
}
