//! `[mesh]`.

use std::f64::consts::TAU;
use std::sync::Arc;

use super::boundary::SideNames;
use super::field::Field;
use super::memory;
use super::section::Section;
use super::tree::Value;
use crate::device::Ranks;
use crate::device::code::BAND;
use crate::device::slabs::coarse_grain;
use crate::problem::formula::Dimension;
use crate::problem::key::Range;
use crate::problem::mesh::{Geometry, HomeMesh, Point, Recipe, graded_lines, uniform_lines};

const MAX_FINE_LINES: usize = 64;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Rectangle,
    Polar,
}

/// Gathers.
pub fn read(
    deck: &Section,
    geometry: Option<Geometry>,
    ranks: &Ranks,
) -> (Option<HomeMesh>, SideNames) {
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
    (build(&section, kind, geometry, ranks), Some(sides))
}

fn build(
    section: &Section,
    kind: Kind,
    geometry: Option<Geometry>,
    ranks: &Ranks,
) -> Option<HomeMesh> {
    let length = |key, range| (key, Dimension::LENGTH, range);
    let axes = match kind {
        Kind::Rectangle => [length("x", Range::ANY), length("y", Range::ANY)],
        Kind::Polar => {
            [length("radius", Range::NOT_NEGATIVE), ("angle", Dimension::NUMBER, Range::ANY)]
        }
    };
    let counts = section.required("cells");
    let cells = (counts.pair(|count| count.count(1))).and_then(|cells| {
        counts.accept(memory::check_size(cells, memory::among(ranks), ranks.count()))
    });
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
    let is_polar = kind == Kind::Polar;
    if is_polar && second[second.len() - 1] - second[0] > TAU * (1.0 + 1e-12) {
        let why = "spans more than a full turn; a bare angle is in radians, so write \"90 deg\"";
        return section.optional("angle").refuse(why);
    }
    let crosses_axis = !is_polar && first[0] < 0.0 && geometry == Geometry::Rz;
    let mut recipe = Recipe { lines: [first, second], is_polar, map: None };
    if map_field.is_given() {
        let map = map?;
        recipe.map =
            Some(Arc::new(move |node| map.each_ref().map(|formula| formula.at(node, 0.0))));
    }
    match HomeMesh::new(geometry, recipe, ranks) {
        Ok(mesh) => Some(mesh),
        Err(flaw) if map_field.is_given() => map_field.refuse(flaw),
        Err(flaw) if crosses_axis => section.optional("x").refuse(flaw),
        Err(flaw) => section.refuse(flaw),
    }
}

/// Among the ranks. Conduction and a growing mesh work on pieces of columns, which no slab may cut.
pub fn divide(deck: &Section, mesh: &mut HomeMesh, has_pieces: bool) -> Option<()> {
    let (rows, count) = (mesh.cells[1], mesh.ranks.count());
    let grain = if has_pieces { coarse_grain(rows) } else { BAND as usize };
    mesh.divide(grain).map_or_else(
        |most| {
            deck.section("mesh").optional("cells").refuse(format!(
                "{count} ranks are more than the mesh can feed: each needs {grain} of its {rows} rows, so use {most} at most"
            ))
        },
        Some,
    )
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
pub fn warn_of_moving_origin(deck: &Section, mesh: &HomeMesh, velocity: &[Point]) {
    let ends = [0, mesh.cells[1]].map(|j| mesh.node(1, j));
    let held = ends.iter().map(|node| node.wrapping_sub(mesh.nodes_before()));
    let own = held.filter(|node| mesh.own_nodes().contains(node)).map(|node| velocity[node]);
    let (velocities, points) =
        (mesh.ranks.gather_lists(own.collect()), ends.map(|node| mesh.point(node)));
    let size = |[x, y]: Point| x.hypot(y);
    let mean = |both: &[Point]| size([both[0][0] + both[1][0], both[0][1] + both[1][1]]);
    // Radial flow cancels between opposite nodes.
    let is_half_plane =
        mesh.point(0) == mesh.point(ends[1] - 1) && mean(&points) < 1e-6 * size(points[0]);
    if is_half_plane && mean(&velocities) > 0.1 * size(velocities[0]) {
        deck.warn("matter moves at the origin of the polar mesh, which stays put: use a frame in which it rests there");
    }
}
