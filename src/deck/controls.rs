//! `[hydro]`, `[ale]`, `[time]`, `[output]`, and the keys that stages declare.

use std::collections::BTreeMap;

use super::section::Section;
use super::tree::Value;
use super::{probes, storage};
use crate::problem::formula::Dimension;
use crate::problem::key::{Key, Kind, Range};
use crate::problem::mesh::{Geometry, HomeMesh};
use crate::problem::{Ale, Hydro, Output, Rezone, RzScheme, Time};
use crate::stage;

/// Frames are numbered with four digits.
pub const MAX_FRAMES: usize = 10_000;
const CHECKPOINT_SECONDS: f64 = 600.0;

pub fn hydro(deck: &Section, geometry: Option<Geometry>) -> Hydro {
    let (hydro, default) = (deck.section("hydro"), Hydro::default());
    let schemes =
        [("area-weighted", RzScheme::AreaWeighted), ("control-volume", RzScheme::ControlVolume)];
    Hydro {
        enabled: hydro.flag_or("enabled", default.enabled),
        rz_scheme: hydro.choice_or("rz_scheme", &schemes, default.rz_scheme),
        nondynamical_points: hydro.flag_or("nondynamical_points", default.nondynamical_points),
        gravity: gravity(&hydro, geometry).unwrap_or(default.gravity),
        energy_source: hydro
            .optional("energy_source")
            .device_formula(Dimension::SPECIFIC_POWER, Range::ANY),
    }
}

fn gravity(hydro: &Section, geometry: Option<Geometry>) -> Option<[f64; 2]> {
    let field = hydro.defaulted("gravity", Value::zero_vector());
    let gravity = field.vector(Dimension::ACCELERATION)?;
    if geometry == Some(Geometry::Rz) && gravity[0] != 0.0 {
        return field.refuse("in rz gravity acts along the axis, so its first component must be 0");
    }
    Some(gravity)
}

/// Beside moving matter's own errors, a loose solve does no harm.
pub fn heat_tolerance(deck: &Section, conducts: bool, moves: bool) -> f64 {
    let default = if moves { 1e-5 } else { 1e-10 };
    if !deck.optional("conduction").is_given() && !conducts {
        return default;
    }
    let range = Range::POSITIVE.at_most(0.1);
    deck.section("conduction").quantity_or("tolerance", Dimension::NUMBER, range, default)
}

pub fn ale(deck: &Section) -> Ale {
    let (ale, default) = (deck.section("ale"), Ale::default());
    let rezoners = [
        ("auto", Rezone::Auto),
        ("winslow", Rezone::Winslow),
        ("reference-jacobian", Rezone::ReferenceJacobian),
        ("eulerian", Rezone::Eulerian),
        ("none", Rezone::None),
    ];
    let thin = Range::POSITIVE.at_most(0.01);
    Ale {
        rezone: ale.choice_or("rezone", &rezoners, default.rezone),
        every: ale.count_or("every", 1, default.every),
        vacuum_density: ale.quantity_or(
            "vacuum_density",
            Dimension::NUMBER,
            thin,
            default.vacuum_density,
        ),
    }
}

fn stage_key(deck: &Section, Key { table, name, kind }: &Key) -> Option<f64> {
    let table = deck.optional(table).section()?;
    match *kind {
        Kind::Number { dimension, range, default: Some(default) } => {
            Some(table.quantity_or(name, dimension, range, default))
        }
        Kind::Number { dimension, range, default: None } => {
            table.required(name).quantity(dimension, range)
        }
        Kind::Choice(words) => {
            let choices: Vec<_> = words.iter().copied().zip(0..).collect();
            Some(f64::from(table.choice_or(name, &choices, 0)))
        }
    }
}

/// After `[hydro]` and `[ale]`, which every deck has once they are read.
pub fn stage_keys(deck: &Section) -> BTreeMap<[&'static str; 2], f64> {
    let keys = stage::all().flat_map(|stage| stage.keys());
    keys.filter_map(|key| Some(([key.table, key.name], stage_key(deck, key)?))).collect()
}

pub fn time(deck: &Section) -> Option<Time> {
    let time = deck.section("time");
    let end = time.required("end").quantity(Dimension::TIME, Range::POSITIVE);
    let max_cycles = time.optional("max_cycles").count(0);
    let max_step = time.optional("max_step").quantity(Dimension::TIME, Range::POSITIVE);
    Some(Time { end: end?, max_cycles, max_step })
}

pub fn output(deck: &Section, end: Option<f64>, mesh: Option<&HomeMesh>) -> Output {
    let output = deck.section("output");
    let wall_clock = Value::quantity(CHECKPOINT_SECONDS, Dimension::TIME);
    Output {
        times: frame_times(&output, end).unwrap_or_default(),
        checkpoint_every: output
            .defaulted("checkpoint_every", wall_clock)
            .quantity(Dimension::TIME, Range::POSITIVE)
            .unwrap_or(CHECKPOINT_SECONDS),
        probes: probes::read(deck, mesh),
        storage: storage::read(&output),
    }
}

fn frame_times(output: &Section, end: Option<f64>) -> Option<Vec<f64>> {
    let (listed, every) = (output.optional("times"), output.optional("every"));
    let mut times: Vec<f64> = (listed.list(MAX_FRAMES).iter().flatten())
        .filter_map(|time| time.quantity(Dimension::TIME, Range::NOT_NEGATIVE))
        .collect();
    let (interval, end) = (every.quantity(Dimension::TIME, Range::POSITIVE), end?);
    if let Some(interval) = interval {
        // Rounded, so that three times 0.1 is 0.3.
        let multiple =
            |count: usize| format!("{:.14e}", count as f64 * interval).parse::<f64>().ok();
        times.extend((1..=MAX_FRAMES).map_while(multiple).take_while(|&time| time < end));
    }
    let coincide = |earlier: f64, later: f64| later - earlier <= 1e-12 * later;
    times.retain(|&time| time > 0.0 && !coincide(time, end));
    times.sort_by(f64::total_cmp);
    times.dedup_by(|later, earlier| coincide(*earlier, *later));
    if times.len() + 2 > MAX_FRAMES {
        let culprit = if every.is_given() { every } else { listed };
        return culprit.refuse(format!("asks for more than the limit of {MAX_FRAMES} frames"));
    }
    Some(times)
}
