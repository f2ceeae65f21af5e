//! Alloys, `strength` and `failure`.

use super::{assert_close, load};
use crate::problem::Problem;
use crate::problem::material::strength::{Flow, Loading};
use crate::problem::material::{ALLOYS, Material};

fn material(keys: &str, overrides: &[&str]) -> Result<Material, String> {
    let deck = format!(
        "geometry = 'xy'\nunits = 'cgs'\nmesh = {{ x = [0, 1], y = [0, 1], cells = [1, 1] }}\ntime.end = 1\n\
         material.own = {{ {keys} }}\nregion = [{{ material = 'own', density = 1, temperature = 300 }}]\n"
    );
    let overrides: Vec<_> = overrides.iter().map(|own| format!("material.own.{own}")).collect();
    let problem = Problem::from_text(&deck, &overrides).map_err(|error| error.to_string())?;
    let again = Problem::from_text(&problem.resolved_deck, &[]).unwrap();
    assert!(again.materials == problem.materials, "{}", problem.resolved_deck);
    Ok(problem.materials[0].clone())
}

#[test]
fn every_alloy_rests_follows_its_line_bears_tension_and_boils() {
    for preset in &ALLOYS {
        let (name, density, line) = (preset.name, preset.solid_density, preset.mie_gruneisen);
        let alloy = material(&format!("preset = '{name}'"), &[]).unwrap();
        let rest = alloy.energy_at_temperature(density, 300.0);
        assert!(alloy.state(density, rest).pressure.abs() < 1e-12 * preset.bulk_modulus, "{name}");
        for speed in [0.01, 0.1, 0.4].map(|share| share * line.sound_speed) {
            let found = alloy.hugoniot(density, rest, speed).shock_speed;
            let error = found / (line.sound_speed + line.slope * speed) - 1.0;
            assert!(error.abs() < 0.01, "{name} at {speed}: {error}");
        }
        let shocks: Vec<_> =
            (0..60).map(|step| alloy.hugoniot(density, rest, 1e4 * 1.13_f64.powi(step))).collect();
        assert!(shocks.is_sorted_by_key(|own| own.shock_speed), "{name}");
        let tension = -alloy.state(0.995 * density, rest).pressure / preset.bulk_modulus;
        assert!((tension / 0.005 - 1.0).abs() < 0.02, "{name}: {tension}");
        let vapour = alloy.state(1e-3 * density, 1.5 * preset.cohesive_energy);
        assert!(vapour.pressure > 0.0 && vapour.temperature > preset.boiling_point, "{name}");
    }
}

#[test]
fn the_model_alone_switches_and_gives_the_published_flow_stress() {
    let loading = Loading {
        density: 8.93,
        pressure: 1e10,
        temperature: 500.0,
        rate: 1e4,
        plastic_strain: 0.3,
    };
    let copper = "preset = 'cu-ofhc', eos = 'mie-gruneisen', strength = { model = 'johnson-cook', c = 0.025 }";
    // Worked by hand from the constants, in MPa.
    for (model, expected) in
        [("von-mises", 90.0), ("johnson-cook", 299.69), ("steinberg-guinan", 347.21)]
    {
        let own = material(copper, &[&format!("strength.model={model}")]).unwrap();
        let found = own.resistance(loading).unwrap().flow_stress / 1e7;
        assert!((found / expected - 1.0).abs() < 1e-3, "{model}: {found}");
    }
    assert!(!material(copper, &["strength.model=none"]).unwrap().is_solid());
    let tantalum = material("preset = 'tantalum', eos = 'tillotson'", &[]).unwrap();
    assert!(matches!(tantalum.strength.unwrap().flow, Flow::SteinbergGuinan(_)));
}

#[test]
fn a_wrong_constant_is_refused_by_name() {
    let plain = "preset = 'copper', eos = 'mie-gruneisen'";
    let von_mises = "model = 'von-mises', shear_modulus = 1e11";
    let alloy = |name: &str, more: &str| format!("preset = '{name}', eos = 'tillotson', {more}");
    for (keys, cause) in [
        (format!("{plain}, strength = {{ {von_mises} }}"), "strength.yield_stress"),
        (
            format!("{plain}, strength = {{ {von_mises}, yield_stress = -1 }}"),
            "strength.yield_stress",
        ),
        (format!("{plain}, strength = {{ shear_modulus = 1 }}"), "strength.model"),
        (format!("{plain}, strength = 'johnson-cook'"), "strength"),
        (format!("{plain}, failure.johnson_cook = [1, 1, 1, 0, 0]"), "needs a `strength`"),
        (format!("{plain}, failure = {{}}"), "spall_strength"),
        (alloy("al-2024", "tension_limit = 1e9"), "tension_limit"),
        (alloy("al-2024", "failure.spall_strength = 0"), "failure.spall_strength"),
        (alloy("al-2024", "failure.johnson_cook = [1, 2]"), "five numbers"),
        (alloy("al-2024", "failure.johnson_cook = [-1, 0.5, 0, 0, 0]"), "D1 + D2"),
        (alloy("al-2024", "melting_point = 200"), "melting_point"),
        (alloy("al-2024", "strength.yield_stress = 1e9"), "strength.yield_stress"),
        (alloy("tantalum", "strength.greatest_yield = 1e9"), "greatest_yield"),
        (alloy("tantalum", "strength.model = 'johnson-cook'"), "strength.a"),
        (alloy("steel-4340", "strength.model = 'steinberg-guinan'"), "strength.initial_yield"),
        ("gamma = 1.4, failure.spall_strength = 1e9".into(), "spall_strength"),
    ] {
        let error = material(&keys, &[]).unwrap_err();
        assert!(error.contains(cause), "{keys}: {error}");
    }
}

const BLOCK: &str = "geometry = 'xy'\nmesh = { x = [0, '1 cm'], y = [0, '1 cm'], cells = [1, 1] }\ntime.end = '1 us'\n\
                     material.own.preset = 'al-2024'\nregion = [{ material = 'own', temperature = '300 K' }]";

#[test]
fn constants_that_do_not_fit_the_solid_get_a_warning() {
    assert_eq!(load(BLOCK, &[]).warnings, [""; 0]);
    for (setting, cause) in [
        ("material.own.strength.shear_modulus=0.1 GPa", "hardly yield"),
        ("material.own.strength.shear_modulus=200 GPa", "Poisson's ratio"),
        ("material.own.bulk_modulus=30 GPa", "only for hot matter"),
        ("material.own.failure.spall_strength=50 GPa", "can reach"),
        ("region.1.density=2 g/cm3", "broken up"),
    ] {
        let warnings = load(BLOCK, &[setting]).warnings;
        assert!(warnings.len() == 1 && warnings[0].contains(cause), "{setting}: {warnings:?}");
    }
}

#[test]
fn a_warm_solid_starts_expanded_and_without_pressure() {
    let problem = load(BLOCK, &["region.1.temperature=700 K"]);
    let (alloy, (part, density)) =
        (&problem.materials[0], (problem.start.parts.all()[0], problem.start.census.densest));
    // 3 α ΔT, with α = 2.3e-5 /K.
    assert_close(1.0 - density / 2.785, 0.028, 0.2);
    assert!(alloy.state(density, part.energy).pressure.abs() < 1e4);
}
