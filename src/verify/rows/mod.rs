//! The table of rows, one file a family.

mod ablation;
mod bars;
mod conduction;
mod craters;
mod cyclic;
mod decay;
mod elastic;
mod flyer;
mod impact;
mod interfaces;
mod materials;
mod noh;
mod plasma;
mod plate;
mod rays;
mod rest;
mod saltzman;
mod sedov;
mod shear;
mod shell;
mod smooth;
mod tracers;
mod tubes;

use super::exact::Symmetry;
use super::trial::Trial;
use crate::error::{Error, Result};
use crate::problem::mesh::{Geometry, Mesh};

const FAMILIES: &[fn() -> Vec<Row>] = &[
    tubes::rows,
    sedov::rows,
    noh::rows,
    saltzman::rows,
    smooth::rows,
    rest::rows,
    shell::rows,
    cyclic::rows,
    shear::rows,
    conduction::rows,
    plate::rows,
    interfaces::rows,
    materials::rows,
    elastic::rows,
    bars::rows,
    craters::rows,
    impact::rows,
    tracers::rows,
    decay::rows,
    ablation::rows,
    rays::rows,
    plasma::rows,
    flyer::rows,
];

type Measure = Box<dyn Fn(&mut Trial) -> Result<()>>;

/// How long a row takes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Length {
    Quick,
    Usual,
    Long,
}

pub struct Row {
    /// The problem, then perhaps a slash and the variant.
    pub name: String,
    pub deck: &'static str,
    /// As KEY=VALUE.
    pub overrides: Vec<String>,
    length: Length,
    /// Whether it runs in f32 unless the user names a precision.
    pub(super) prefers_f32: bool,
    pub(super) measure: Measure,
}

impl Row {
    fn new(
        name: &str,
        deck: &'static str,
        measure: impl Fn(&mut Trial) -> Result<()> + 'static,
    ) -> Self {
        Self {
            name: name.into(),
            deck,
            overrides: Vec::new(),
            length: Length::Usual,
            prefers_f32: false,
            measure: Box::new(measure),
        }
    }

    fn set(mut self, assignment: &str) -> Self {
        self.overrides.push(assignment.into());
        self
    }

    /// Puts the row in the subset that takes seconds.
    fn quick(self) -> Self {
        Self { length: Length::Quick, ..self }
    }

    /// Leaves the row out unless it is asked for.
    fn long(self) -> Self {
        Self { length: Length::Long, ..self }
    }

    fn in_f32(self) -> Self {
        Self { prefers_f32: true, ..self }
    }

    fn problem_name(&self) -> &str {
        self.name.split('/').next().unwrap_or_default()
    }

    fn answers_to(&self, name: &str) -> bool {
        self.name == name || self.problem_name() == name
    }
}

/// The symmetry of a flow that depends only on the distance from the origin.
fn radial(mesh: &Mesh) -> Symmetry {
    match mesh.geometry {
        Geometry::Xy => Symmetry::Cylindrical,
        Geometry::Rz => Symmetry::Spherical,
    }
}

/// The rows with these names or of these problems; all if none is named. None is longer than `longest`.
pub fn select(names: &[String], longest: Length) -> Result<Vec<Row>> {
    let mut rows: Vec<Row> = FAMILIES.iter().flat_map(|family| family()).collect();
    if let Some(unknown) = names.iter().find(|name| !rows.iter().any(|row| row.answers_to(name))) {
        let mut problems: Vec<&str> = rows.iter().map(Row::problem_name).collect();
        problems.dedup();
        return Err(Error::Input(format!(
            "no row is named `{unknown}`; the problems are {}, and --list shows their rows",
            problems.join(", ")
        )));
    }
    rows.retain(|row| names.is_empty() || names.iter().any(|name| row.answers_to(name)));
    rows.retain(|row| row.length <= longest);
    if rows.is_empty() {
        return Err(Error::Input(
            "none of these rows is in the quick subset; leave out --quick".into(),
        ));
    }
    Ok(rows)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_row_has_a_name_of_its_own_and_overrides_that_its_deck_takes() {
        for row in select(&[], Length::Long).unwrap() {
            row.check(&[]).unwrap_or_else(|error| panic!("{error}"));
            assert_eq!(select(&[row.name], Length::Long).unwrap().len(), 1);
        }
    }
}
