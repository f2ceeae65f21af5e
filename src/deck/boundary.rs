//! `[boundary]` and `[conduction.boundary]`.

use super::field::Field;
use super::section::Section;
use super::tree::Value;
use crate::problem::formula::{Dimension, Formula};
use crate::problem::key::Range;
use crate::problem::mesh::{Geometry, HomeMesh, Point};
use crate::problem::{Boundary, HeatBoundary};

/// What the deck calls the mesh's sides, in the order of `Problem::boundaries`. None if the mesh's kind is wrong.
pub type SideNames = Option<[&'static str; 4]>;

/// One side's value in the deck, with the nodes along it.
struct Side<'a> {
    field: Field<'a>,
    nodes: Vec<Point>,
    is_axis: bool,
    is_curved: bool,
}

fn sides<'a>(
    section: &Section<'a>,
    names: SideNames,
    mesh: Option<&HomeMesh>,
    default: &str,
) -> Option<[Side<'a>; 4]> {
    let Some(names) = names else {
        section.ignore_other_keys();
        return None;
    };
    Some(std::array::from_fn(|side| {
        let nodes = mesh.map_or(Vec::new(), |mesh| mesh.side_positions(side));
        let is_axis = mesh.is_some_and(|mesh| mesh.geometry == Geometry::Rz)
            && nodes.iter().all(|node| node[0] == 0.0);
        let is_curved = mesh.is_some_and(|mesh| mesh.straight_side(side).is_none());
        Side {
            field: section.defaulted(names[side], Value::Text(default.into())),
            nodes,
            is_axis,
            is_curved,
        }
    }))
}

impl Side<'_> {
    fn formula(&self, field: &Field, dimension: Dimension, range: Range) -> Option<Formula> {
        let formula = field.device_formula(dimension, range)?;
        match self.nodes.iter().find(|&&node| !formula.at(node, 0.0).is_finite()) {
            Some([x, y]) => field.refuse(format!("is not finite at ({x:?}, {y:?}) cm and t = 0")),
            None => Some(formula),
        }
    }

    fn boundary(&self) -> Option<Boundary> {
        let boundary = if self.field.is_table() {
            match self.field.section()?.exactly_one_of(&["velocity", "pressure"])? {
                ("velocity", field) => Boundary::Velocity(
                    field.pair(|part| self.formula(part, Dimension::SPEED, Range::ANY))?,
                ),
                (_, field) => Boundary::Pressure(self.formula(
                    &field,
                    Dimension::PRESSURE,
                    Range::NOT_NEGATIVE,
                )?),
            }
        } else {
            self.field.choice(&[
                ("wall", Boundary::Wall),
                ("anvil", Boundary::Anvil),
                ("free", Boundary::Free),
                ("outflow", Boundary::Outflow),
            ])?
        };
        if self.is_axis && boundary != Boundary::Wall {
            return self.field.refuse("in rz this side is the axis, x = 0: leave it out");
        }
        if self.is_curved && boundary == Boundary::Anvil {
            return self.field.refuse("an anvil is flat, and this side is not straight");
        }
        Some(boundary)
    }

    fn heat_boundary(&self) -> Option<HeatBoundary> {
        if !self.field.is_table() {
            return self.field.choice(&[("insulated", HeatBoundary::Insulated)]);
        }
        let (key, field) = self.field.section()?.exactly_one_of(&["flux", "temperature"])?;
        if self.is_axis {
            self.field.refuse("in rz this side is the axis, x = 0, which no heat crosses")
        } else if key == "flux" {
            self.formula(&field, Dimension::ENERGY_FLUX, Range::ANY).map(HeatBoundary::Flux)
        } else {
            let temperature = self.formula(&field, Dimension::TEMPERATURE, Range::NOT_NEGATIVE);
            temperature.map(HeatBoundary::Temperature)
        }
    }
}

pub fn boundaries(
    deck: &Section,
    names: SideNames,
    mesh: Option<&HomeMesh>,
) -> Option<[Boundary; 4]> {
    let sides = sides(&deck.section("boundary"), names, mesh, "wall")?;
    Some(sides.map(|side| side.boundary().unwrap_or(Boundary::Wall)))
}

/// `conducts` is whether any material has a conductivity.
pub fn heat_boundaries(
    deck: &Section,
    names: SideNames,
    mesh: Option<&HomeMesh>,
    conducts: bool,
) -> Option<[HeatBoundary; 4]> {
    if !deck.optional("conduction").is_given() && !conducts {
        return Some([const { HeatBoundary::Insulated }; 4]);
    }
    let sides = sides(&deck.section("conduction").section("boundary"), names, mesh, "insulated")?;
    Some(sides.map(|side| {
        let boundary = side.heat_boundary().unwrap_or(HeatBoundary::Insulated);
        if boundary != HeatBoundary::Insulated && !conducts {
            side.field.refuse::<()>("has no effect, since no material has a `conductivity`");
        }
        boundary
    }))
}
