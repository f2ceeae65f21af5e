//! `[material.NAME]`.

use super::field::Range;
use super::section::Section;
use super::tree::Value;
use crate::constants::{ATOMIC_MASS_UNIT, BOLTZMANN};
use crate::formula::Dimension;
use crate::material::{Conductivity, Eos, Material};

pub const MAX_MATERIALS: usize = 64;

/// Reads the keys of one equation of state, `atomic_mass` and `ionization` among them.
type Model = fn(&Section) -> Option<Material>;

const MODELS: [(&str, Model); 1] = [("ideal", ideal_gas)];

/// Every material by name; None for one that has an error.
pub fn read_all(deck: &Section) -> Vec<(String, Option<Material>)> {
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

fn read(name: &str, section: &Section) -> Option<Material> {
    let Some(model) = section.defaulted("eos", Value::Text("ideal".into())).choice(&MODELS) else {
        section.ignore_other_keys();
        return None;
    };
    let material = model(section);
    let [melting, boiling] = ["melting_point", "boiling_point"].map(|key| section.optional(key));
    let melting_point = melting.quantity(Dimension::TEMPERATURE, Range::POSITIVE);
    let above_melting = Range::above(melting_point.unwrap_or(0.0));
    let boiling_point = boiling.quantity(Dimension::TEMPERATURE, above_melting);
    let conductivity = section.optional("conductivity");
    let law = conductivity.section().and_then(|section| read_conductivity(&section));

    let material = material?;
    let unknown_electrons = material.atomic_mass.is_none() || material.ionization == Some(0.0);
    if matches!(law, Some(Conductivity::Spitzer { .. })) && unknown_electrons {
        return conductivity.refuse("spitzer needs an `atomic_mass`, and an `ionization` above 0");
    }
    Some(Material {
        name: name.into(),
        melting_point: melting_point.or(material.melting_point),
        boiling_point: boiling_point.or(material.boiling_point),
        conductivity: law,
        ..material
    })
}

/// A material of which only the equation of state is known.
fn plain(eos: Eos) -> Material {
    Material {
        name: String::new(),
        eos,
        atomic_mass: None,
        ionization: None,
        melting_point: None,
        boiling_point: None,
        conductivity: None,
    }
}

fn ideal_gas(section: &Section) -> Option<Material> {
    let gamma = section.quantity_or("gamma", Dimension::NUMBER, Range::above(1.0), 5.0 / 3.0);
    let cv = section.optional("cv");
    let atomic_mass = if cv.is_given() {
        section.optional("atomic_mass").number(Range::POSITIVE)
    } else {
        Some(section.quantity_or("atomic_mass", Dimension::NUMBER, Range::POSITIVE, 1.0))
    };
    let ionization = section.quantity_or("ionization", Dimension::NUMBER, Range::NOT_NEGATIVE, 0.0);
    let heat_capacity = if cv.is_given() {
        cv.quantity(Dimension::HEAT_CAPACITY, Range::POSITIVE)?
    } else {
        (1.0 + ionization) * BOLTZMANN / ((gamma - 1.0) * atomic_mass? * ATOMIC_MASS_UNIT)
    };
    let eos = Eos::Ideal { gamma, heat_capacity };
    Some(Material { atomic_mass, ionization: Some(ionization), ..plain(eos) })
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
