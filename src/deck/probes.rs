//! `[[probe]]`.

use std::path::Path;

use super::parameters;
use super::scope::Scope;
use super::section::{Context, Section};
use super::tree::{Origin, Table, Value};
use crate::problem::formula::Dimension;
use crate::problem::mesh::HomeMesh;
use crate::problem::{Probe, UnitSystem};

pub const MAX_PROBES: usize = 256;

pub(super) fn read(deck: &Section, mesh: Option<&HomeMesh>) -> Vec<Probe> {
    let mut probes: Vec<Probe> = Vec::new();
    for (index, probe) in deck.optional("probe").sections(MAX_PROBES).iter().flatten().enumerate() {
        let name_field = probe.defaulted("name", Value::Text(format!("probe_{}", index + 1)));
        let (place, moving) = (probe.required("at"), probe.flag_or("moving", false));
        let (Some(name), Some(at)) = (name_field.name(), place.vector(Dimension::LENGTH)) else {
            continue;
        };
        if probes.iter().any(|other| other.name.eq_ignore_ascii_case(&name)) {
            name_field.refuse::<()>("another probe has this name");
        }
        // A fixed probe may wait outside for the mesh to reach it.
        if moving && mesh.is_some_and(|mesh| !mesh.spans(at)) {
            place.refuse::<()>("a moving probe must start inside the mesh");
        }
        probes.push(Probe { name, at, moving });
    }
    probes
}

/// The probes of a deck that has been checked before, without the files and the work that the rest needs.
pub fn of_resolved_deck(text: &str, units: UnitSystem) -> Option<Vec<Probe>> {
    let context = Context::new("deck", text, Path::new("."), &[]).ok()?;
    let deck = Section::open(&context, Table::parse(text).ok()?, String::new(), Origin::Nowhere);
    context.scope.replace(Scope::new(Some(units)));
    parameters::define(&deck);
    Some(read(&deck, None))
}
