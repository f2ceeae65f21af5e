//! The keys of the equations of state that have a solid. A preset gives their defaults.

use std::sync::Arc;

use super::section::Section;
use super::tree::Value;
use crate::constants::{ATOMIC_MASS_UNIT, BOLTZMANN, SPEED_OF_LIGHT};
use crate::problem::formula::Dimension;
use crate::problem::key::Range;
use crate::problem::material::{
    Eos, Fit, Material, MieGruneisen, Preset, Qeos, Sesame, ShockModel, SoftSphere, Tillotson,
};
use crate::text::read_text;

const ATOMIC_NUMBERS: Range = Range::at_least(1.0).at_most(120.0);
const ATOMIC_MASSES: Range = Range::at_least(1.0).at_most(400.0);
const SOLID_DENSITIES: Range = Range::at_least(1e-3).at_most(100.0);
const COEFFICIENTS: Range = Range::NOT_NEGATIVE.at_most(20.0);
const MODULI: Range = Range::at_least(1.0).at_most(1e16);
const ENERGIES: Range = Range::at_least(1.0).at_most(1e16);

/// Required, unless there is a default.
pub fn constant(
    section: &Section,
    key: &str,
    dimension: Dimension,
    range: Range,
    default: Option<f64>,
) -> Option<f64> {
    let field = match default {
        Some(value) => section.defaulted(key, Value::quantity(value, dimension)),
        None => section.required(key),
    };
    field.quantity(dimension, range)
}

fn solid_density(section: &Section, preset: Option<&Preset>) -> Option<f64> {
    let default = preset.map(|preset| preset.solid_density);
    constant(section, "solid_density", Dimension::DENSITY, SOLID_DENSITIES, default)
}

fn optional_atomic_mass(section: &Section, default: Option<f64>) -> Option<f64> {
    section.optional("atomic_mass").number(ATOMIC_MASSES).or(default)
}

pub fn qeos(section: &Section, preset: Option<&Preset>) -> Option<Material> {
    let read = |key, dimension, range, default: fn(&Preset) -> f64| {
        constant(section, key, dimension, range, preset.map(default))
    };
    let atomic_number =
        read("atomic_number", Dimension::NUMBER, ATOMIC_NUMBERS, |p| p.atomic_number);
    let atomic_mass = read("atomic_mass", Dimension::NUMBER, ATOMIC_MASSES, |p| p.atomic_mass);
    let solid_density = solid_density(section, preset);
    let bulk_modulus = read("bulk_modulus", Dimension::PRESSURE, MODULI, |p| p.bulk_modulus);
    let soft_sphere = soft_sphere(section, preset);
    let ionization = section.optional("ionization").number(Range::NOT_NEGATIVE);
    let element = Qeos {
        atomic_number: atomic_number?,
        atomic_mass: atomic_mass?,
        solid_density: solid_density?,
        bulk_modulus: bulk_modulus?,
        soft_sphere: soft_sphere?,
    };
    let table = element.table().map_or_else(|why| section.refuse(why), Some)?;
    Some(Material { atomic_mass, ionization, ..Material::plain(Eos::Table(table)) })
}

/// The inner None is plain QEOS.
fn soft_sphere(section: &Section, preset: Option<&Preset>) -> Option<Option<SoftSphere>> {
    let [energy, exponents] =
        ["cohesive_energy", "soft_sphere_exponents"].map(|key| section.optional(key));
    if !section
        .flag_or("soft_sphere", preset.is_some() || energy.is_given() || exponents.is_given())
    {
        return Some(None);
    }
    let default = preset.map(|preset| preset.cohesive_energy);
    let sphere = SoftSphere::new(constant(
        section,
        "cohesive_energy",
        Dimension::SPECIFIC_ENERGY,
        ENERGIES,
        default,
    )?);
    if !exponents.is_given() {
        return Some(Some(sphere));
    }
    let [attraction, repulsion] =
        exponents.interval(Dimension::NUMBER, Range::at_least(0.3).at_most(20.0))?;
    Some(Some(SoftSphere { attraction, repulsion, ..sphere }))
}

/// The line that a table's solid follows: the deck's, or an alloy's if the table is QEOS.
pub fn hugoniot(
    section: &Section,
    preset: Option<&Preset>,
    material: &Material,
) -> Option<MieGruneisen> {
    let Eos::Table(table) = &material.eos else { return None };
    let field = match preset.is_some_and(|own| own.alloy.is_some()) && !table.is_searched {
        true => section.defaulted("hugoniot", Value::Table(Default::default())),
        false => section.optional("hugoniot"),
    };
    if field.is_given() && !field.is_table() {
        return field.choice(&[("none", None)])?;
    }
    line(&field.section()?, preset)
}

pub fn mie_gruneisen(section: &Section, preset: Option<&Preset>) -> Option<Material> {
    shock_model(section, preset, line(section, preset).map(Fit::MieGruneisen))
}

fn line(section: &Section, preset: Option<&Preset>) -> Option<MieGruneisen> {
    let read = |key, dimension, range, default: fn(MieGruneisen) -> f64| {
        constant(section, key, dimension, range, preset.map(|preset| default(preset.mie_gruneisen)))
    };
    let speeds = Range::at_least(1e-3).at_most(SPEED_OF_LIGHT);
    let constants = [
        read("sound_speed", Dimension::SPEED, speeds, |fit| fit.sound_speed),
        read("slope", Dimension::NUMBER, COEFFICIENTS, |fit| fit.slope),
        read("gruneisen", Dimension::NUMBER, COEFFICIENTS, |fit| fit.gruneisen),
    ];
    all(constants).map(|[sound_speed, slope, gruneisen]| MieGruneisen {
        sound_speed,
        slope,
        gruneisen,
    })
}

pub fn tillotson(section: &Section, preset: Option<&Preset>) -> Option<Material> {
    let read = |key, dimension, range, default: fn(Tillotson) -> f64| {
        constant(section, key, dimension, range, preset.map(|preset| default(preset.tillotson)))
    };
    let energy = Dimension::SPECIFIC_ENERGY;
    let incipient =
        read("incipient_vaporization", energy, ENERGIES, |fit| fit.incipient_vaporization);
    let above_incipient = Range::above(incipient.unwrap_or(0.0)).at_most(1e17);
    let constants = [
        read("a", Dimension::NUMBER, COEFFICIENTS, |fit| fit.a),
        read("b", Dimension::NUMBER, COEFFICIENTS, |fit| fit.b),
        read("alpha", Dimension::NUMBER, Range::at_least(0.01).at_most(100.0), |fit| fit.alpha),
        read("beta", Dimension::NUMBER, Range::NOT_NEGATIVE.at_most(100.0), |fit| fit.beta),
        read("bulk_modulus", Dimension::PRESSURE, MODULI, |fit| fit.bulk_modulus),
        read("quadratic_modulus", Dimension::PRESSURE, Range::NOT_NEGATIVE.at_most(1e16), |fit| {
            fit.quadratic_modulus
        }),
        read("energy_scale", energy, ENERGIES, |fit| fit.energy_scale),
        incipient,
        read("complete_vaporization", energy, above_incipient, |fit| fit.complete_vaporization),
    ];
    let fit = all(constants).map(
        |[
            a,
            b,
            alpha,
            beta,
            bulk_modulus,
            quadratic_modulus,
            energy_scale,
            incipient,
            complete,
        ]| Tillotson {
            a,
            b,
            bulk_modulus,
            quadratic_modulus,
            energy_scale,
            alpha,
            beta,
            incipient_vaporization: incipient,
            complete_vaporization: complete,
        },
    );
    shock_model(section, preset, fit.map(Fit::Tillotson))
}

pub fn all<const N: usize>(values: [Option<f64>; N]) -> Option<[f64; N]> {
    values.into_iter().collect::<Option<Vec<_>>>()?.try_into().ok()
}

fn shock_model(section: &Section, preset: Option<&Preset>, fit: Option<Fit>) -> Option<Material> {
    let solid_density = solid_density(section, preset);
    let atomic_mass = optional_atomic_mass(section, preset.map(|preset| preset.atomic_mass));
    let dulong_petit = atomic_mass.map(|mass| 3.0 * BOLTZMANN / (mass * ATOMIC_MASS_UNIT));
    let default = preset.map(|preset| preset.heat_capacity).or(dulong_petit);
    let heat_capacity = constant(
        section,
        "cv",
        Dimension::HEAT_CAPACITY,
        Range::at_least(1e-6).at_most(1e12),
        default,
    );
    let tension_limit = section.quantity_or(
        "tension_limit",
        Dimension::PRESSURE,
        Range::NOT_NEGATIVE.at_most(1e16),
        0.0,
    );
    let ionization = section.quantity_or("ionization", Dimension::NUMBER, Range::NOT_NEGATIVE, 0.0);
    let model = ShockModel::new(fit?, solid_density?, heat_capacity?, tension_limit);
    Some(Material {
        atomic_mass,
        ionization: Some(ionization),
        ..Material::plain(Eos::Shock(model))
    })
}

pub fn table(section: &Section, preset: Option<&Preset>) -> Option<Material> {
    let id = section.optional("material_id").count(0);
    let atomic_mass = optional_atomic_mass(section, preset.map(|preset| preset.atomic_mass));
    let ionization = section.optional("ionization").number(Range::NOT_NEGATIVE);
    let atomic_number = section.optional("atomic_number");
    let solid_density = section.optional("solid_density");
    let number = atomic_number.number(ATOMIC_NUMBERS);
    let solid = solid_density.quantity(Dimension::DENSITY, SOLID_DENSITIES);
    let (path, file) = (section.path("file")?, section.optional("file"));
    let text = file.accept(read_text(&path))?;
    let in_file = |why| format!("{}: {why}", path.display());
    let mut data = file.accept(Sesame::parse(&text, id).map_err(in_file))?;
    let atomic_mass = atomic_mass.or(data.element.map(|[_, mass]| mass));
    if let Some(number) = number {
        let needed = "needs an `atomic_mass`, which the file does not give";
        data.element = Some([number, atomic_number.accept(atomic_mass.ok_or(needed))?]);
    }
    data.solid_density = solid.or(data.solid_density);
    let table = file.accept(data.tabulate().map_err(in_file))?;
    if let Some(solid) = solid {
        let [low, high] = data.densities();
        let beyond = format!("{solid} g/cm3 is beyond the table, which ends at {low} and {high}");
        solid_density.accept((low..=high).contains(&solid).then_some(()).ok_or(beyond))?;
        solid_density.accept(table.solid_density())?;
    }
    Some(Material {
        atomic_mass,
        ionization: ionization.or(data.element.is_none().then_some(0.0)),
        ..Material::plain(Eos::Table(Arc::new(table)))
    })
}
