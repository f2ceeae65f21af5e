//! `[parameters]`: the user's own names, which may use each other in any order.

use super::field::Field;
use super::report::suggestion;
use super::scope::{Fault, RESERVED_NAMES};
use super::section::Section;
use crate::problem::formula::leading_name;

pub const MAX_PARAMETERS: usize = 256;

/// Puts the parameters in the deck's scope.
pub fn define(deck: &Section) {
    let Some(section) = deck.optional("parameters").section() else { return };
    let mut scope = deck.context.scope.borrow_mut();
    let mut waiting = Vec::new();
    for (name, field) in section.entries(MAX_PARAMETERS) {
        if RESERVED_NAMES.contains(&name.as_str()) {
            field.refuse::<()>("x, y, r, t and pi have a meaning already: choose another name");
        } else if leading_name(&name).is_none_or(|(_, rest)| !rest.is_empty()) {
            field.refuse::<()>("a parameter's name is a letter, then letters, digits and `_`");
        } else {
            scope.declare(&name);
            waiting.extend(field.source().map(|text| Waiting { name, text, field, needs: None }));
        }
    }
    while let Some(next) = waiting.iter().position(|one| one.blocker(&waiting).is_none()) {
        let mut parameter = waiting.remove(next);
        match scope.define(&parameter.name, &parameter.text) {
            Ok(()) => {}
            Err(Fault::Wrong(why)) => _ = parameter.field.refuse::<()>(why),
            // It needs one that has failed, and that one has the error.
            Err(Fault::Parameter(needed)) if parameter.needs.as_ref() == Some(&needed) => {}
            Err(Fault::Parameter(needed)) => {
                parameter.needs = Some(needed);
                waiting.push(parameter);
            }
        }
    }
    report_cycles(&waiting);
}

struct Waiting<'a> {
    name: String,
    text: String,
    field: Field<'a>,
    needs: Option<String>,
}

impl Waiting<'_> {
    fn blocker<'w>(&self, waiting: &'w [Self]) -> Option<&'w Self> {
        let needed = self.needs.as_ref()?;
        waiting.iter().find(|other| other.name == *needed)
    }
}

fn report_cycles(waiting: &[Waiting]) {
    for start in waiting {
        let chain = std::iter::successors(Some(start), |one| one.blocker(waiting));
        let names: Vec<&str> = chain.take(waiting.len() + 1).map(|one| one.name.as_str()).collect();
        if let Some(length) = names[1..].iter().position(|name| *name == start.name) {
            let cycle = names[..length + 2].join(" -> ");
            start.field.refuse::<()>(format!("is defined by a cycle: {cycle}"));
        }
    }
}

/// An override that adds a parameter which nothing uses is a misspelling.
pub fn refuse_unused_overrides(deck: &Section, in_file: &[String]) {
    let Some(section) = deck.optional("parameters").section() else { return };
    for (name, field) in section.entries(MAX_PARAMETERS) {
        if !in_file.contains(&name) && !deck.context.scope.borrow().is_used(&name) {
            let hint = suggestion(&name, in_file.iter().map(String::as_str));
            let hint = hint.unwrap_or_else(|| format!("it has [{}]", in_file.join(", ")));
            field.refuse::<()>(format!("the deck has no such parameter; {hint}"));
        }
    }
}
