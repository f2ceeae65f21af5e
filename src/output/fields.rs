//! The real-valued fields of a frame: one list for the writer, the index and the pictures.

use super::units::Quantity;
use crate::problem::mesh::{Centring, Point};
use crate::problem::snapshot::Snapshot;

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

    /// In a unit of this size in CGS.
    pub fn values(&self, snapshot: &Snapshot, unit: f64) -> Vec<f64> {
        let scaled = |values: &[f64]| values.iter().map(|value| value / unit).collect();
        match self.source {
            Source::Scalars(get) => scaled(get(snapshot)),
            Source::Component(get, axis) => get(snapshot).iter().map(|p| p[axis] / unit).collect(),
            Source::Fraction(region) => scaled(&snapshot.fractions[region].1),
            Source::OfStage(number) => scaled(&snapshot.stage_fields[number].values),
        }
    }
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
