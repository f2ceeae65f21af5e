//! `[mesh]`.

use std::f64::consts::TAU;

use super::boundary::SideNames;
use super::field::Field;
use super::memory;
use super::section::Section;
use super::tree::Value;
use crate::problem::formula::Dimension;
use crate::problem::key::Range;
use crate::problem::mesh::{Geometry, Mesh, Point, graded_lines, uniform_lines};

const MAX_FINE_LINES: usize = 64;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Rectangle,
    Polar,
}

pub fn read(deck: &Section, geometry: Option<Geometry>) -> (Option<Mesh>, SideNames) {
    let Some(section) = deck.required("mesh").section() else { return (None, None) };
    let kinds = [("rectangle", Kind::Rectangle), ("polar", Kind::Polar)];
    let Some(kind) = section.defaulted("kind", Value::Text("rectangle".into())).choice(&kinds)
    else {
        section.ignore_other_keys();
        return (None, None);
    };
    let sides = match kind {
        Kind::Rectangle => ["left", "right", "bottom", "top"],
        Kind::Polar => ["inner", "outer", "first", "last"],
    };
    (build(&section, kind, geometry), Some(sides))
}

fn build(section: &Section, kind: Kind, geometry: Option<Geometry>) -> Option<Mesh> {
    let length = |key, range| (key, Dimension::LENGTH, range);
    let axes = match kind {
        Kind::Rectangle => [length("x", Range::ANY), length("y", Range::ANY)],
        Kind::Polar => {
            [length("radius", Range::NOT_NEGATIVE), ("angle", Dimension::NUMBER, Range::ANY)]
        }
    };
    let counts = section.required("cells");
    let cells = (counts.pair(|count| count.count(1)))
        .and_then(|cells| counts.accept(memory::check_size(cells, memory::installed())));
    let grading = section.optional("grading").section();
    let [first, second] = [0, 1].map(|axis| {
        let (key, dimension, range) = axes[axis];
        let ends = section.required(key).interval(dimension, range);
        let count = cells.map(|cells| cells[axis]);
        match grading.as_ref().map(|grading| grading.optional(key)).filter(Field::is_given) {
            Some(field) => graded(&field.section()?, dimension, ends, count),
            None => Some(uniform_lines(ends?, count?)),
        }
    });
    let map_field = section.optional("map");
    let map = map_field.pair(|part| part.formula(Dimension::LENGTH, Range::ANY));

    let (geometry, first, second) = (geometry?, first?, second?);
    let mut mesh = match kind {
        Kind::Rectangle => Mesh::rectangle(geometry, &first, &second),
        Kind::Polar if second[second.len() - 1] - second[0] > TAU * (1.0 + 1e-12) => {
            let why =
                "spans more than a full turn; a bare angle is in radians, so write \"90 deg\"";
            return section.optional("angle").refuse(why);
        }
        Kind::Polar => Mesh::polar(geometry, &first, &second),
    };
    if map_field.is_given() {
        let map = map?;
        mesh.move_nodes(|node| map.each_ref().map(|formula| formula.at(node, 0.0)));
    }
    let Some(flaw) = mesh.flaw() else { return Some(mesh) };
    match kind {
        _ if map_field.is_given() => map_field.refuse(flaw),
        Kind::Rectangle if first[0] < 0.0 && geometry == Geometry::Rz => {
            section.optional("x").refuse(flaw)
        }
        _ => section.refuse(flaw),
    }
}

fn graded(
    section: &Section,
    dimension: Dimension,
    ends: Option<[f64; 2]>,
    count: Option<usize>,
) -> Option<Vec<f64>> {
    let fine = section.required("fine");
    let marks = fine.list(MAX_FINE_LINES).and_then(|marks| {
        let marks: Vec<_> = marks.iter().map(|mark| mark.quantity(dimension, Range::ANY)).collect();
        marks.into_iter().collect::<Option<Vec<f64>>>()
    });
    let (key, field) = section.exactly_one_of(&["share", "cell_size"])?;
    let value = match key {
        "share" => field.number(Range::SHARE),
        _ => field.quantity(dimension, Range::POSITIVE),
    };
    let (mut marks, value, ends, count) = (marks?, value?, ends?, count?);
    let round_off = 1e-12 * (ends[1] - ends[0]);
    for mark in &mut marks {
        *mark = ends.into_iter().find(|end| (*mark - end).abs() <= round_off).unwrap_or(*mark);
    }
    if marks.len() < 2 || !marks.is_sorted_by(|low, high| low < high) {
        return fine.refuse("expected two or more rising values");
    }
    let (low, high) = (marks[0], marks[marks.len() - 1]);
    if low < ends[0] || high > ends[1] {
        return fine.refuse("reaches outside the mesh");
    }
    let outer = usize::from(low > ends[0]) + usize::from(high < ends[1]);
    let least = marks.len() - 1;
    let band = match key {
        _ if outer == 0 => count,
        "share" => ((value * count as f64).round() as usize).min(count.saturating_sub(outer)),
        _ => ((high - low) / value).round() as usize,
    };
    let (band, needed) = (band.max(least), band.max(least).saturating_add(outer));
    if needed > count {
        return field.refuse(format!("needs at least {needed} cells, but this axis has {count}"));
    }
    Some(graded_lines(ends, count, &marks, band))
}

/// A polar origin stays put, which is wrong for matter that flies past it.
pub fn warn_of_moving_origin(deck: &Section, mesh: &Mesh, velocity: &[Point]) {
    let [first, last] = [0, mesh.cells[1]].map(|j| mesh.node(1, j));
    let mean = |values: &[Point]| {
        (values[first][0] + values[last][0]).hypot(values[first][1] + values[last][1])
    };
    let size = |[x, y]: Point| x.hypot(y);
    // Radial flow cancels between opposite nodes.
    let is_half_plane =
        mesh.nodes[0] == mesh.nodes[last - 1] && mean(&mesh.nodes) < 1e-6 * size(mesh.nodes[first]);
    if is_half_plane && mean(velocity) > 0.1 * size(velocity[first]) {
        deck.warn("matter moves at the origin of the polar mesh, which stays put: use a frame in which it rests there");
    }
}
