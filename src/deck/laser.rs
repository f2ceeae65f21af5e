//! `[laser]`.

use super::power_file::PowerFile;
use super::section::Section;
use super::tree::Value;
use crate::problem::UnitSystem;
use crate::problem::formula::Dimension;
use crate::problem::key::Range;
use crate::problem::laser::{Laser, Model, Profile, Pulse, Spot, beam_axes};
use crate::problem::material::Material;
use crate::problem::mesh::{Geometry, HomeMesh, Point};

/// In cm: from soft X-rays to microwaves. A value outside has the wrong unit.
const WAVELENGTHS: Range = Range::at_least(1e-7).at_most(1.0);
/// In s. Below a femtosecond light has no intensity to speak of.
const DURATIONS: Range = Range::at_least(1e-15);
/// In erg/(s cm²). At 1e22 W/cm² even ions are no longer slow against light.
const MOST_INTENSITY: f64 = 1e29;

/// In degrees.
const STEEPEST: f64 = 89.0;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Gaussian,
    Flat,
    SuperGaussian,
}

/// None without a laser, or after an error. `units` is None in a deck that names no system.
pub fn read(
    deck: &Section,
    mesh: Option<&HomeMesh>,
    used_materials: Option<Vec<&Material>>,
    units: Option<UnitSystem>,
) -> Option<Laser> {
    let laser = deck.optional("laser").section()?;
    let number = |key, range, default| laser.quantity_or(key, Dimension::NUMBER, range, default);
    let direction = direction(&laser, mesh);
    let wavelength = laser.required("wavelength").quantity(Dimension::LENGTH, WAVELENGTHS);
    let least_ionization = number("least_ionization", Range::POSITIVE.at_most(100.0), 1.0);
    let strength = laser.one_of(&["energy", "intensity"]);
    let is_intensity = matches!(strength, Some(("intensity", _)));
    let is_even = is_intensity && !laser.optional("spot_radius").is_given();
    let model = model(&laser, mesh, is_even);
    let angle = if let Some(Model::Rays { angle, .. }) = model { angle } else { 0.0 };
    let spot = spot(&laser, mesh.zip(direction), angle, is_even);
    let pulse = pulse(&laser, strength.is_some(), units);
    let amount = strength.map(|(_, field)| {
        let dimension = if is_intensity { Dimension::ENERGY_FLUX } else { Dimension::ENERGY };
        field.quantity(dimension, Range::POSITIVE)
    });
    if let Some(material) = used_materials?.iter().find(|material| material.atomic_mass.is_none()) {
        let name = &material.name;
        return laser.refuse(format!("the critical density needs `material.{name}.atomic_mass`"));
    }

    let (spot, mut pulse) = (spot?, pulse?);
    let is_metre_deep = mesh?.geometry == Geometry::Xy && units == Some(UnitSystem::Si);
    let depth = if is_metre_deep { 100.0 } else { 1.0 };
    pulse.amplify(match amount {
        Some(intensity) if is_intensity => intensity? * spot.area / pulse.peak().power,
        Some(energy) => energy? / depth / pulse.energy(),
        None => 1.0 / depth,
    });
    let intensity = pulse.samples.iter().map(|sample| sample.power / spot.area).fold(0.0, f64::max);
    if !(intensity > 0.0 && intensity <= MOST_INTENSITY && pulse.energy().is_normal()) {
        return laser.refuse(format!(
            "the peak intensity comes to {:.2e} W/cm2, but must be above 0 and at most {:e}: check the units",
            1e-7 * intensity,
            1e-7 * MOST_INTENSITY
        ));
    }
    let (direction, wavelength) = (direction?, wavelength?);
    Some(Laser { direction, model: model?, wavelength, least_ionization, spot, pulse })
}

fn model(laser: &Section, mesh: Option<&HomeMesh>, is_even: bool) -> Option<Model> {
    let (field, slant) = (laser.optional("model"), laser.optional("angle"));
    let traces = field.choice(&[("critical-surface", false), ("rays", true)]);
    let angle = slant.quantity(Dimension::NUMBER, Range::ANY).unwrap_or(0.0);
    let shares = Range::NOT_NEGATIVE.at_most(1.0);
    if traces != Some(true) {
        let absorption = laser.quantity_or("absorption", Dimension::NUMBER, shares, 0.5);
        if angle != 0.0 && (traces.is_some() || !field.is_given()) {
            return slant.refuse("needs model = \"rays\"");
        }
        return Some(Model::CriticalSurface { absorption });
    }
    // An override may choose rays, and cannot take the other model's key away.
    if field.is_override() && !laser.peek("absorption").is_override() {
        laser.remove("absorption");
    } else if laser.optional("absorption").number(shares).is_some() {
        laser.warn("`absorption` has no effect: with rays, the absorbed share is a result");
    }
    if angle.abs() > STEEPEST.to_radians() {
        return slant.refuse(format!(
            "must be within {STEEPEST} deg of the side's normal, but is {:.1} deg; a bare number is in radians",
            angle.to_degrees()
        ));
    } else if angle != 0.0 && mesh?.geometry == Geometry::Rz {
        return slant.refuse("in rz the beam runs along the axis");
    }
    Some(Model::Rays { angle, is_even })
}

fn direction(laser: &Section, mesh: Option<&HomeMesh>) -> Option<Point> {
    let field = laser.defaulted("side", Value::Text("top".into()));
    let direction = field.choice(&[
        ("left", [1.0, 0.0]),
        ("right", [-1.0, 0.0]),
        ("bottom", [0.0, 1.0]),
        ("top", [0.0, -1.0]),
    ])?;
    if mesh?.geometry == Geometry::Rz && direction[0] != 0.0 {
        return field.refuse("in rz the beam runs along the axis, from \"top\" or \"bottom\"");
    }
    Some(direction)
}

fn profile(laser: &Section, key: &str, order_key: &str) -> Profile {
    let kinds = [
        ("gaussian", Kind::Gaussian),
        ("flat", Kind::Flat),
        ("super-gaussian", Kind::SuperGaussian),
    ];
    let (kind, order) = (laser.choice_or(key, &kinds, Kind::Gaussian), laser.optional(order_key));
    if kind != Kind::SuperGaussian && order.is_given() {
        order.refuse::<()>(format!("needs {key} = \"super-gaussian\""));
    }
    match kind {
        Kind::Gaussian => Profile::GAUSSIAN,
        Kind::Flat => Profile::Flat,
        Kind::SuperGaussian => {
            let orders = Range::at_least(1.0).at_most(100.0);
            Profile::SuperGaussian {
                order: laser.quantity_or(order_key, Dimension::NUMBER, orders, 4.0),
            }
        }
    }
}

/// Refuses keys that the rest of the section leaves without a meaning.
fn refuse_keys(laser: &Section, keys: &[&str], why: &str) {
    for field in keys.iter().map(|key| laser.optional(key)).filter(|field| field.is_given()) {
        field.refuse::<()>(why);
    }
}

fn spot(
    laser: &Section,
    place: Option<(&HomeMesh, Point)>,
    angle: f64,
    is_even: bool,
) -> Option<Spot> {
    // From a place along the side that the light comes from, to one across the beam.
    let in_beam = |along: f64| {
        let (mesh, direction) = place?;
        let axis = usize::from(direction[1] != 0.0);
        let mut point = [along; 2];
        point[axis] = mesh.extent()[axis][usize::from(direction[axis] < 0.0)];
        let [_, across] = beam_axes(direction, angle);
        Some(point[0] * across[0] + point[1] * across[1])
    };
    let extent = place.map(|(mesh, direction)| mesh.extent()[usize::from(direction[0] != 0.0)]);
    let geometry = place.map(|(mesh, _)| mesh.geometry);
    if is_even {
        let keys = ["spot_profile", "spot_order", "spot_fraction", "spot_center"];
        refuse_keys(
            laser,
            &keys,
            "needs a `spot_radius`; without one the whole mesh is lit evenly",
        );
        let [low, high] = [in_beam(extent?[0])?, in_beam(extent?[1])?];
        let middle = if geometry? == Geometry::Rz { 0.0 } else { 0.5 * (low + high) };
        return Some(Spot::new(Profile::Flat, geometry?, middle, high - middle, 1.0));
    }
    let radius = laser.required("spot_radius").quantity(Dimension::LENGTH, Range::POSITIVE);
    let profile = profile(laser, "spot_profile", "spot_order");
    // The defaults depend on the profile, which an override of the resolved deck may change, so they stay out of it.
    let (most, usual) = if profile == Profile::Flat { (1.0, 1.0) } else { (0.9999, 0.8) };
    let fraction = laser.optional("spot_fraction").number(Range::at_least(0.01).at_most(most));
    let centre = laser.optional("spot_center");
    let middle = centre.quantity(Dimension::LENGTH, Range::ANY).unwrap_or(0.0);
    if geometry? == Geometry::Rz && middle != 0.0 {
        return centre.refuse("in rz the spot is centred on the axis");
    }
    let middle = in_beam(middle)?;
    let spot = Spot::new(profile, geometry?, middle, radius?, fraction.unwrap_or(usual));
    let [low, high] =
        place.map(|(mesh, direction)| mesh.extent_along(beam_axes(direction, angle)[1]))?;
    if middle + spot.reach <= low || middle - spot.reach >= high {
        return laser.refuse("the beam misses the mesh: check `spot_radius` and `spot_center`");
    }
    Some(spot)
}

/// Its power is in erg/s if it has no strength; else only its shape counts.
fn pulse(laser: &Section, has_strength: bool, units: Option<UnitSystem>) -> Option<Pulse> {
    let peak_field = laser.optional("peak_time");
    let peak_time = peak_field.quantity(Dimension::TIME, Range::ANY);
    let (key, field) = laser.exactly_one_of(&["fwhm", "power_file"]).or_else(|| {
        profile(laser, "pulse_profile", "pulse_order");
        None
    })?;
    let (mut pulse, delay);
    if key == "fwhm" {
        let profile = profile(laser, "pulse_profile", "pulse_order");
        let fwhm = field.quantity(Dimension::TIME, DURATIONS)?;
        if !has_strength {
            return laser.refuse("needs one of: energy, intensity");
        }
        pulse = Pulse::shaped(profile, fwhm);
        delay = peak_time.unwrap_or(if profile == Profile::Flat { 0.5 } else { 1.5 } * fwhm);
    } else {
        refuse_keys(
            laser,
            &["pulse_profile", "pulse_order"],
            "the `power_file` gives the pulse its shape",
        );
        let file = PowerFile { system: units, is_shape: has_strength };
        pulse = field.accept(file.read(&laser.path("power_file")?))?;
        delay = peak_time.map_or(0.0, |time| time - pulse.peak().time);
    }
    pulse.delay(delay);
    if pulse.end() <= 0.0 {
        return laser.refuse("the pulse is over before time 0: give it a later `peak_time`");
    }
    Some(pulse)
}
