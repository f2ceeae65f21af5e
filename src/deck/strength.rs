//! A material's `strength` and `failure`. An alloy gives their defaults.

use super::field::Field;
use super::section::Section;
use super::solid::{all, constant};
use super::tree::{Node, Origin, Value};
use crate::problem::formula::Dimension;
use crate::problem::key::Range;
use crate::problem::material::strength::{Failure, Flow, JohnsonCook, SteinbergGuinan, Strength};
use crate::problem::material::{Alloy, Material, Preset, ROOM_TEMPERATURE};

const STRESSES: Range = Range::POSITIVE.at_most(1e16);
const HARDENING: Range = Range::NOT_NEGATIVE.at_most(1e16);
const EXPONENTS: Range = Range::POSITIVE.at_most(10.0);
/// The tension, over the bulk modulus, at which a solid has stretched so far that it breaks up.
const STRONGEST: f64 = 0.2;
/// That of uniaxial compression, below which metals do not crack (Bao and Wierzbicki 2005).
const LEAST_TRIAXIALITY: f64 = -1.0 / 3.0;

#[derive(Clone, Copy)]
struct Model {
    read: fn(&Section, Option<Alloy>) -> Option<Flow>,
    /// Those that an override of `model` drops when it chooses another.
    keys: &'static str,
}

const MODELS: [(&str, Option<Model>); 4] = [
    ("von-mises", Some(Model { read: von_mises, keys: "yield_stress hardening_modulus" })),
    ("johnson-cook", Some(Model { read: johnson_cook, keys: "a b n c m" })),
    (
        "steinberg-guinan",
        Some(Model {
            read: steinberg_guinan,
            keys: "initial_yield greatest_yield beta hardening_exponent pressure_coefficient \
                   temperature_coefficient melting_temperature",
        }),
    ),
    ("none", None),
];

/// The table under `key`, which an alloy has by default. The inner None is for one that is absent, or "none".
fn table<'a>(section: &Section<'a>, key: &str, is_usual: bool) -> Option<Option<Section<'a>>> {
    let field = match is_usual {
        true => section.defaulted(key, Value::Table(Default::default())),
        false => section.optional(key),
    };
    match (field.is_given(), field.is_table()) {
        (false, _) => Some(None),
        (true, true) => field.section().map(Some),
        (true, false) if is_none(&field) => Some(None),
        (true, false) => field.refuse("expected a table of constants, or \"none\""),
    }
}

fn is_none(field: &Field) -> bool {
    let value = field.node.as_ref().map(|node| &node.value);
    matches!(value, Some(Value::Text(word)) if word.trim().eq_ignore_ascii_case("none"))
}

pub fn read(
    material: &Section,
    preset: Option<&Preset>,
    melting_point: Option<f64>,
) -> Option<(Option<Strength>, Failure)> {
    let alloy = preset.and_then(|preset| preset.alloy);
    let strength = table(material, "strength", alloy.is_some())
        .and_then(|own| own.map_or(Some(None), |own| read_strength(&own, alloy)));
    // An alloy without strength has none of its failure either.
    let alloy = alloy.filter(|_| strength != Some(None));
    let failure = table(material, "failure", alloy.is_some())?;
    let failure = failure.map_or(Some(Failure::default()), |own| read_failure(&own, alloy));
    let (strength, failure) = (strength?, failure?);

    if strength.is_none() && failure.johnson_cook.is_some() {
        return material
            .refuse("`failure.johnson_cook` needs a `strength`, whose plastic strain it counts");
    }
    if let Some(Strength { flow: Flow::SteinbergGuinan(fit), .. }) = strength
        && melting_point != preset.map(|own| own.melting_point)
        && melting_point.is_some_and(|own| own < 0.7 * fit.melting_temperature)
    {
        material.warn(
            "`melting_point` does not end this strength: `strength.melting_temperature` does",
        );
    }
    let is_johnson_cook = matches!(strength, Some(Strength { flow: Flow::JohnsonCook(_), .. }));
    let warms = is_johnson_cook || failure.johnson_cook.is_some_and(|fit| fit[4] != 0.0);
    if warms && melting_point.is_none() {
        material.required_because("melting_point", "Johnson and Cook's heating term needs it");
        return None;
    }
    if warms && melting_point <= Some(ROOM_TEMPERATURE) {
        let why = "must be above 300 K, from where Johnson and Cook count heating";
        return material.optional("melting_point").refuse(why);
    }
    Some((strength, failure))
}

fn read_strength(section: &Section, alloy: Option<Alloy>) -> Option<Option<Strength>> {
    let chosen = match alloy.map(|own| own.model) {
        Some(name) => section.defaulted("model", Value::Text(name.into())),
        None => section.required("model"),
    };
    let Some(model) = chosen.choice(&MODELS) else {
        section.ignore_other_keys();
        return None;
    };
    if chosen.is_override() {
        let others = MODELS.iter().filter_map(|(_, other)| *other);
        let others = others.filter(|other| model.is_none_or(|own| own.keys != other.keys));
        (others.flat_map(|other| other.keys.split_whitespace()))
            .chain(model.is_none().then_some("shear_modulus"))
            .filter(|key| !section.peek(key).is_override())
            .for_each(|key| section.remove(key));
    }
    for (name, other) in MODELS.iter().filter_map(|&(name, other)| Some((name, other?))) {
        let is_chosen = model.is_some_and(|own| own.keys == other.keys);
        for key in
            other.keys.split_whitespace().filter(|key| !is_chosen && section.peek(key).is_given())
        {
            let own = chosen.text().unwrap_or_default();
            section
                .optional(key)
                .refuse::<()>(format!("belongs to `model = \"{name}\"`, not \"{own}\""));
        }
    }
    let Some(model) = model else { return Some(None) };
    let usual = alloy.map(|own| own.shear_modulus);
    let shear_modulus = constant(section, "shear_modulus", Dimension::PRESSURE, STRESSES, usual);
    let (flow, shear_modulus) = ((model.read)(section, alloy)?, shear_modulus?);
    let (key, first_yield) = match flow {
        Flow::VonMises { yield_stress, .. } => ("yield_stress", yield_stress),
        Flow::JohnsonCook(fit) => ("a", fit.a),
        Flow::SteinbergGuinan(fit) => ("initial_yield", fit.initial_yield),
    };
    if first_yield > shear_modulus {
        section.warn(format!("`{key}` is above `shear_modulus`, so this solid will hardly yield"));
    }
    Some(Some(Strength { shear_modulus, flow }))
}

fn von_mises(section: &Section, alloy: Option<Alloy>) -> Option<Flow> {
    let usual = alloy.and_then(|own| {
        own.johnson_cook.map(|fit| fit.a).or(own.steinberg_guinan.map(|fit| fit.initial_yield))
    });
    let read = |key, range, default| constant(section, key, Dimension::PRESSURE, range, default);
    let [yield_stress, hardening_modulus] = all([
        read("yield_stress", STRESSES, usual),
        read("hardening_modulus", HARDENING, Some(0.0)),
    ])?;
    Some(Flow::VonMises { yield_stress, hardening_modulus })
}

fn johnson_cook(section: &Section, alloy: Option<Alloy>) -> Option<Flow> {
    let read = |key, dimension, range, default: fn(JohnsonCook) -> f64| {
        constant(
            section,
            key,
            dimension,
            range,
            alloy.and_then(|own| own.johnson_cook).map(default),
        )
    };
    let [a, b, n, c, m] = all([
        read("a", Dimension::PRESSURE, STRESSES, |fit| fit.a),
        read("b", Dimension::PRESSURE, HARDENING, |fit| fit.b),
        read("n", Dimension::NUMBER, EXPONENTS, |fit| fit.n),
        read("c", Dimension::NUMBER, Range::NOT_NEGATIVE.at_most(10.0), |fit| fit.c),
        read("m", Dimension::NUMBER, EXPONENTS, |fit| fit.m),
    ])?;
    Some(Flow::JohnsonCook(JohnsonCook { a, b, n, c, m }))
}

fn steinberg_guinan(section: &Section, alloy: Option<Alloy>) -> Option<Flow> {
    let read = |key, dimension, range, default: fn(SteinbergGuinan) -> f64| {
        let usual = alloy.and_then(|own| own.steinberg_guinan).map(default);
        constant(section, key, dimension, range, usual)
    };
    let per = |dimension| Dimension::NUMBER / dimension;
    let (pressure, kelvin) = (Dimension::PRESSURE, Dimension::TEMPERATURE);
    let [initial, greatest, beta, exponent, by_pressure, by_temperature, melting] = all([
        read("initial_yield", pressure, STRESSES, |fit| fit.initial_yield),
        read("greatest_yield", pressure, STRESSES, |fit| fit.greatest_yield),
        read("beta", Dimension::NUMBER, Range::NOT_NEGATIVE.at_most(1e8), |fit| fit.beta),
        read("hardening_exponent", Dimension::NUMBER, Range::NOT_NEGATIVE.at_most(1.0), |fit| {
            fit.hardening_exponent
        }),
        read("pressure_coefficient", per(pressure), Range::NOT_NEGATIVE.at_most(1e-6), |fit| {
            fit.pressure_coefficient
        }),
        read("temperature_coefficient", per(kelvin), Range::NOT_NEGATIVE.at_most(1.0), |fit| {
            fit.temperature_coefficient
        }),
        read("melting_temperature", kelvin, Range::above(ROOM_TEMPERATURE), |fit| {
            fit.melting_temperature
        }),
    ])?;
    if greatest < initial {
        return section.refuse("`greatest_yield` must not be below `initial_yield`");
    }
    Some(Flow::SteinbergGuinan(SteinbergGuinan {
        initial_yield: initial,
        greatest_yield: greatest,
        beta,
        hardening_exponent: exponent,
        pressure_coefficient: by_pressure,
        temperature_coefficient: by_temperature,
        melting_temperature: melting,
    }))
}

fn read_failure(section: &Section, alloy: Option<Alloy>) -> Option<Failure> {
    let field = |key, usual: Option<Value>| match usual {
        Some(value) => section.defaulted(key, value),
        None => section.optional(key),
    };
    let number = |own| Node { value: Value::Float(own), origin: Origin::Nowhere };
    let spall = alloy.map(|own| Value::quantity(own.spall_strength, Dimension::PRESSURE));
    let damage = alloy.and_then(|own| own.damage).map(|fit| Value::List(fit.map(number).into()));
    let (spall, damage) = (field("spall_strength", spall), field("johnson_cook", damage));
    if !spall.is_given() && !damage.is_given() {
        return section.refuse("needs `spall_strength` or `johnson_cook`");
    }
    let is_on = |field: &Field| field.is_given() && !is_none(field);
    let spall_strength = is_on(&spall).then(|| spall.quantity(Dimension::PRESSURE, STRESSES));
    let johnson_cook = is_on(&damage).then(|| damage_constants(&damage));
    let least = field(
        "least_triaxiality",
        alloy.filter(|_| is_on(&damage)).map(|_| Value::Float(LEAST_TRIAXIALITY)),
    );
    if is_on(&least) && !is_on(&damage) && !damage.is_override() {
        return least.refuse("needs `johnson_cook`, whose damage it stops");
    }
    let least_triaxiality =
        is_on(&least).then(|| least.number(Range::at_least(-100.0).at_most(0.0)));
    Some(Failure {
        least_triaxiality: least_triaxiality.map_or(Some(None), |own| own.map(Some))?,
        spall_strength: spall_strength.map_or(Some(None), |own| own.map(Some))?,
        johnson_cook: johnson_cook.map_or(Some(None), |own| own.map(Some))?,
    })
}

fn damage_constants(field: &Field) -> Option<[f64; 5]> {
    let numbers =
        field.list(5)?.into_iter().map(|own| own.number(Range::at_least(-100.0).at_most(100.0)));
    let Ok(fit @ [d1, d2, ..]) = <[f64; 5]>::try_from(numbers.collect::<Option<Vec<_>>>()?) else {
        return field.refuse("expected five numbers, D1 to D5");
    };
    if d1 + d2 <= 0.0 {
        return field.refuse("D1 + D2 is the strain at failure in shear, and must be above 0");
    }
    Some(fit)
}

/// Of moduli that are allowed, but do not fit the solid's own. `has_line` is whether its table follows a `hugoniot`.
pub fn warn_of_moduli(section: &Section, material: &Material, has_line: bool) {
    let Some(density) = material.solid_density() else { return };
    let rest = material.state(density, material.energy_at_temperature(density, ROOM_TEMPERATURE));
    let bulk_modulus = density * rest.sound_speed.powi(2);
    let gigapascals = bulk_modulus / 1e10;
    if material.strength.is_some_and(|own| own.shear_modulus > 1.5 * bulk_modulus) {
        section.warn(format!(
            "`strength.shear_modulus` makes Poisson's ratio negative, as the bulk modulus is {gigapascals:.1} GPa"
        ));
    }
    if material.failure.spall_strength.is_some_and(|own| own > STRONGEST * bulk_modulus) {
        section.warn(format!(
            "`failure.spall_strength` is more than a solid with a bulk modulus of {gigapascals:.1} GPa can reach"
        ));
    }
    let given =
        has_line.then(|| section.peek("bulk_modulus").quantity(Dimension::PRESSURE, Range::ANY));
    if given.flatten().is_some_and(|own| (own / bulk_modulus - 1.0).abs() > 0.1) {
        section.warn(format!(
            "`bulk_modulus` holds only for hot matter: the solid has {gigapascals:.1} GPa, from `hugoniot.sound_speed`"
        ));
    }
}
