//! The keys of `[output]` that say what frames hold, and how.

use super::report::alternatives;
use super::section::Section;
use crate::output::field_names;
use crate::problem::{Problem, Storage};
use crate::simulation::shown_fields;

const MAX_FIELDS: usize = 1000;

pub fn read(output: &Section) -> Storage {
    let fields = output.optional("fields").list(MAX_FIELDS);
    Storage {
        fields: fields.map(|all| all.iter().filter_map(|own| own.text()).collect()),
        is_single: output.choice_or("precision", &[("f64", false), ("f32", true)], false),
        is_compressed: output.choice_or("compression", &[("none", false), ("gzip", true)], false),
    }
}

/// Which fields there are depends on all the rest of the deck.
pub fn refuse_unknown_fields(output: &Section, problem: &Problem) {
    let mut known = field_names(problem);
    let chosen = problem.output.storage.fields.iter().flatten();
    if chosen.clone().any(|name| !known.contains(name)) {
        known.extend(shown_fields(problem.clone()).into_iter().flatten().map(String::from));
    }
    let known: Vec<_> = known.iter().map(String::as_str).collect();
    for name in chosen.filter(|name| !known.contains(&name.as_str())) {
        let hint = alternatives(name, &known);
        output
            .optional("fields")
            .refuse::<()>(format!("this problem has no field `{name}`; {hint}"));
    }
}
