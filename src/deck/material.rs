//! `[material.NAME]`.

use std::rc::Rc;

use super::region::frame_at;
use super::section::Section;
use super::tree::{Node, Origin, Table, Value};
use super::{solid, strength};
use crate::constants::{ATOMIC_MASS_UNIT, BOLTZMANN};
use crate::problem::formula::Dimension;
use crate::problem::key::Range;
use crate::problem::material::{Conductivity, Eos, Material, Preset};

pub const MAX_MATERIALS: usize = crate::device::code::MOST_MATERIALS as usize;

#[derive(Clone, Copy)]
struct Model {
    /// Reads the keys of one equation of state, `atomic_mass` and `ionization` among them.
    read: fn(&Section, Option<&Preset>) -> Option<Material>,
    /// Those that an override of `eos` keeps when it chooses this model, and else drops.
    keys: &'static str,
}

const MODELS: [(&str, Model); 5] = [
    ("ideal", Model { read: ideal_gas, keys: "gamma cv ionization" }),
    (
        "qeos",
        Model {
            read: solid::qeos,
            keys: "solid_density atomic_number bulk_modulus soft_sphere cohesive_energy \
        soft_sphere_exponents hugoniot",
        },
    ),
    (
        "mie-gruneisen",
        Model {
            read: solid::mie_gruneisen,
            keys: "solid_density cv ionization tension_limit sound_speed slope gruneisen",
        },
    ),
    (
        "tillotson",
        Model {
            read: solid::tillotson,
            keys: "solid_density cv ionization tension_limit a b alpha beta bulk_modulus \
        quadratic_modulus energy_scale incipient_vaporization complete_vaporization",
        },
    ),
    ("table", Model { read: solid::table, keys: "file material_id" }),
];

/// The material that a region names or, if it names none, those of its frame.
fn named_by(deck: &Section, region: &Table) -> Vec<(String, Origin)> {
    match (region.get("material"), region.get("frame")) {
        (Some(Node { value: Value::Text(name), origin }), _) => vec![(name, origin)],
        (None, Some(Node { value: Value::Text(path), origin })) => {
            let frame = frame_at(&deck.context.folder.join(path)).into_iter();
            frame
                .flat_map(|own| own.held_materials())
                .flatten()
                .map(|name| (name, origin))
                .collect()
        }
        _ => Vec::new(),
    }
}

/// Gives a table of its own to each built-in metal that only a region names.
fn add_built_in(deck: &Section) {
    let Some(Node { value: Value::List(regions), .. }) = deck.peek("region").node else { return };
    for (name, origin) in
        regions.iter().filter_map(Node::as_table).flat_map(|own| named_by(deck, own))
    {
        let Some(metal) = Preset::named(&name) else { continue };
        let materials = deck.defaulted("material", Value::Table(Default::default())).node;
        let Some(materials) = materials.as_ref().and_then(Node::as_table) else { return };
        let keys = materials.keys();
        let keys: Vec<&str> = keys.iter().map(String::as_str).collect();
        if Preset::find_among(&keys, name.trim()).is_some() {
            continue;
        }
        let is_given = |key: &str| materials.get(key).is_some_and(|node| !is_built_in(&node));
        if let Some(other) =
            Preset::find_among(&keys, metal.symbol).filter(|&at| is_given(keys[at]))
        {
            deck.warn(format!(
                "a region's `{name}` is the built-in metal, not [material.{}]",
                keys[other]
            ));
        }
        let table = Rc::<Table>::default();
        table
            .set("preset", Node { value: Value::Text(metal.name.into()), origin: Origin::Nowhere });
        materials.set(name.trim(), Node { value: Value::Table(table), origin });
    }
}

/// Whether [`add_built_in`] made this material.
fn is_built_in(material: &Node) -> bool {
    let preset = material.as_table().and_then(|table| table.get("preset"));
    preset.is_some_and(|preset| preset.origin == Origin::Nowhere)
}

/// Every material by name; None for one that has an error.
pub fn read_all(deck: &Section) -> Vec<(String, Option<Material>)> {
    add_built_in(deck);
    let Some(section) = deck.required("material").section() else { return Vec::new() };
    let materials = section.entries(MAX_MATERIALS).into_iter().map(|(name, field)| {
        let material = if name.eq_ignore_ascii_case("vacuum") {
            field.refuse("`vacuum` is built in: choose another name")
        } else if !field.is_table() {
            field.refuse("each material is a table with a name, as in [material.aluminium]")
        } else {
            field.section().and_then(|section| read(&name, &section))
        };
        (name, material)
    });
    materials.collect()
}

/// A material that has a built-in metal's name is that metal, unless its keys describe something else.
/// A symbol for a name does not choose the model, since such a table alone is an ideal gas.
fn model_and_preset(name: &str, section: &Section) -> Option<(Model, Option<&'static Preset>)> {
    let has = |key: &str| section.peek(key).is_given();
    let namesake = Preset::named(name).filter(|_| !has("solid_density"));
    let is_gas = ["gamma", "cv", "atomic_mass", "ionization"].into_iter().any(has);
    let is_metal = namesake.is_some() && Preset::with_symbol(name).is_none() && !is_gas;
    let default = if has("preset") || is_metal { "qeos" } else { "ideal" };
    let eos = section.defaulted("eos", Value::Text(default.into()));
    let model = eos.choice(&MODELS)?;
    let keeps = |key: &str| model.keys.split_whitespace().any(|own| own == key);
    if eos.is_override() {
        let others = MODELS
            .iter()
            .flat_map(|other| other.1.keys.split_whitespace())
            .filter(|key| !keeps(key));
        others.filter(|key| !section.peek(key).is_override()).for_each(|key| section.remove(key));
    }
    if keeps("gamma") && !["preset", "atomic_mass", "cv"].into_iter().any(has) {
        default_atomic_mass(name, section, eos.is_override());
    }
    let preset = match namesake.filter(|_| keeps("solid_density")) {
        Some(metal) => section.defaulted("preset", Value::Text(metal.name.into())),
        None => section.optional("preset"),
    };
    if !preset.is_given() {
        return Some((model, None));
    }
    if let Some(metal) = preset.text().and_then(|name| Preset::named(&name)) {
        return Some((model, Some(metal)));
    }
    Some((
        model,
        Some(preset.choice(&Vec::from_iter(Preset::all().map(|metal| (metal.name, metal))))?),
    ))
}

/// For an ideal gas that states no atomic mass. A metal that an override turns into one keeps its own.
/// Any other has 1, which is seldom meant if it has a metal's name or was another model.
fn default_atomic_mass(name: &str, section: &Section, is_override: bool) {
    let gamma = section.peek("gamma");
    let was_gas = gamma.is_given() && !gamma.is_override();
    let advice = match Preset::named(name) {
        Some(metal) if is_override && !was_gas => {
            section.defaulted("atomic_mass", Value::Float(metal.atomic_mass));
            return;
        }
        Some(Preset { name, atomic_mass, .. }) => {
            format!("for {name} give `atomic_mass = {atomic_mass}`, or `preset = \"{name}\"`")
        }
        None if is_override => "give `atomic_mass` if that is not meant".into(),
        None => return,
    };
    section.warn(format!("this is an ideal gas of atomic mass 1; {advice}"));
}

fn read(name: &str, section: &Section) -> Option<Material> {
    let Some((model, preset)) = model_and_preset(name, section) else {
        section.ignore_other_keys();
        return None;
    };
    let material = (model.read)(section, preset);
    let [melting, boiling] = ["melting_point", "boiling_point"].map(|key| section.optional(key));
    let melting_point = melting
        .quantity(Dimension::TEMPERATURE, Range::POSITIVE)
        .or(preset.map(|preset| preset.melting_point));
    let above_melting = Range::above(melting_point.unwrap_or(0.0));
    let boiling_point = boiling
        .quantity(Dimension::TEMPERATURE, above_melting)
        .or(preset.map(|preset| preset.boiling_point));
    if !boiling.is_given() && boiling_point.is_some() && boiling_point <= melting_point {
        return melting
            .refuse("must be below the preset's boiling point; or give `boiling_point` too");
    }
    let conductivity = section.optional("conductivity");
    let law = conductivity.section().and_then(|section| read_conductivity(&section));
    let bearing = strength::read(section, preset, melting_point);
    if material.is_none() {
        section.optional("hugoniot");
    }
    let fit = material.as_ref().and_then(|own| solid::hugoniot(section, preset, own));

    let (material, (strength, failure)) = (material?, bearing?);
    let unknown_electrons = material.atomic_mass.is_none() || material.ionization == Some(0.0);
    if matches!(law, Some(Conductivity::Spitzer { .. })) && unknown_electrons {
        return conductivity.refuse("spitzer needs an `atomic_mass`, and an `ionization` above 0");
    }
    let material = Material {
        name: name.into(),
        melting_point,
        boiling_point,
        conductivity: law,
        strength,
        failure,
        ..material
    };
    let material = material.with_its_solid(fit).map_or_else(|why| section.refuse(why), Some)?;
    strength::warn_of_moduli(section, &material, fit.is_some());
    Some(material)
}

fn ideal_gas(section: &Section, preset: Option<&Preset>) -> Option<Material> {
    let preset_mass = preset.map(|preset| preset.atomic_mass);
    let gamma = section.quantity_or("gamma", Dimension::NUMBER, Range::above(1.0), 5.0 / 3.0);
    let cv = section.optional("cv");
    let atomic_mass = if cv.is_given() {
        section.optional("atomic_mass").number(Range::POSITIVE).or(preset_mass)
    } else {
        Some(section.quantity_or(
            "atomic_mass",
            Dimension::NUMBER,
            Range::POSITIVE,
            preset_mass.unwrap_or(1.0),
        ))
    };
    let ionization = section.quantity_or("ionization", Dimension::NUMBER, Range::NOT_NEGATIVE, 0.0);
    let heat_capacity = if cv.is_given() {
        cv.quantity(Dimension::HEAT_CAPACITY, Range::POSITIVE)?
    } else {
        (1.0 + ionization) * BOLTZMANN / ((gamma - 1.0) * atomic_mass? * ATOMIC_MASS_UNIT)
    };
    let eos = Eos::Ideal { gamma, heat_capacity };
    Some(Material { atomic_mass, ionization: Some(ionization), ..Material::plain(eos) })
}

fn read_conductivity(section: &Section) -> Option<Conductivity> {
    type Law = fn(&Section) -> Option<Conductivity>;
    let laws: [(&str, Law); 2] = [("power", power_law), ("spitzer", spitzer)];
    let Some(law) = section.required("model").choice(&laws) else {
        section.ignore_other_keys();
        return None;
    };
    law(section)
}

fn power_law(section: &Section) -> Option<Conductivity> {
    let range = Range::at_least(-20.0).at_most(20.0);
    let [density_exponent, temperature_exponent] = ["density_exponent", "temperature_exponent"]
        .map(|key| section.quantity_or(key, Dimension::NUMBER, range, 0.0));
    let dimension = Dimension::CONDUCTIVITY
        / Dimension::DENSITY.pow(density_exponent)
        / Dimension::TEMPERATURE.pow(temperature_exponent);
    let coefficient = section.required("coefficient").quantity(dimension, Range::NOT_NEGATIVE)?;
    Some(Conductivity::Power { coefficient, density_exponent, temperature_exponent })
}

fn spitzer(section: &Section) -> Option<Conductivity> {
    Some(Conductivity::Spitzer {
        flux_limit: section.optional("flux_limit").number(Range::SHARE),
        floor: section.quantity_or("floor", Dimension::CONDUCTIVITY, Range::NOT_NEGATIVE, 0.0),
    })
}
