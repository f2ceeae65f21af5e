//! `[tracers]`.

use super::region;
use super::section::Section;
use crate::problem::Start;
use crate::problem::formula::Dimension;
use crate::problem::key::Range;
use crate::problem::mesh::HomeMesh;
use crate::problem::setup::{MAX_TRACERS, Shape, lay_tracers};
use crate::problem::tracers::Tracers;

pub struct Request<'a> {
    section: Section<'a>,
    spacing: f64,
    shape: Shape,
}

/// None if the deck has no such table, or an error in it.
pub fn read<'a>(deck: &Section<'a>) -> Option<Request<'a>> {
    let section = deck.optional("tracers").section()?;
    let spacing = section.required("spacing").quantity(Dimension::LENGTH, Range::POSITIVE);
    let shape = region::shape(&section);
    Some(Request { section, spacing: spacing?, shape: shape? })
}

impl Request<'_> {
    pub fn lay(self, mesh: &HomeMesh, start: &Start) -> Option<Tracers> {
        match lay_tracers(mesh, start, self.spacing, &self.shape) {
            None => self.section.optional("spacing").refuse(format!(
                "this would lay over the limit of {MAX_TRACERS} tracers: \
                 space them more widely, or give a shape to lay them in"
            )),
            Some(own) if own.laid.is_empty() => {
                self.section.refuse("there is no matter within the shape, so no tracer can be laid")
            }
            laid => laid,
        }
    }
}
