//! What the hydrodynamics asks of every equation of state.

use std::sync::{Arc, LazyLock};

pub use super::sesame::tests::{liquid_file, solid_file};
use super::*;
use crate::constants::KELVIN_PER_EV;

#[track_caller]
pub fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!(
        (found - expected).abs() <= tolerance * expected.abs(),
        "{found:e} is not within {tolerance:e} of {expected:e}"
    );
}

pub fn material(name: &str, eos: Eos) -> Material {
    Material { name: name.into(), ..Material::plain(eos) }
}

pub fn element(preset: &Preset) -> Qeos {
    let &Preset {
        atomic_number, atomic_mass, solid_density, bulk_modulus, cohesive_energy, ..
    } = preset;
    Qeos {
        atomic_number,
        atomic_mass,
        solid_density,
        bulk_modulus,
        soft_sphere: Some(SoftSphere::new(cohesive_energy)),
    }
}

pub fn qeos(element: Qeos) -> Material {
    material("qeos", Eos::Table(Arc::new(element.tabulate().unwrap())))
}

/// Mie-Grüneisen, then Tillotson.
pub fn shock_models(preset: &Preset, tension_limit: f64) -> [Material; 2] {
    [
        ("mie-gruneisen", Fit::MieGruneisen(preset.mie_gruneisen)),
        ("tillotson", Fit::Tillotson(preset.tillotson)),
    ]
    .map(|(name, fit)| {
        material(
            name,
            Eos::Shock(ShockModel::new(
                fit,
                preset.solid_density,
                preset.heat_capacity,
                tension_limit,
            )),
        )
    })
}

pub static ALUMINIUM: LazyLock<Material> = LazyLock::new(|| qeos(element(&PRESETS[0])));

pub fn file_of_aluminium() -> Material {
    static FILE: LazyLock<Material> = LazyLock::new(|| sesame::tests::read(&solid_file()).unwrap());
    FILE.clone()
}

/// Every model of every built-in metal, and a table read from a file.
static SOLIDS: LazyLock<Vec<Material>> = LazyLock::new(|| {
    let mut solids =
        vec![ALUMINIUM.clone(), qeos(Qeos { soft_sphere: None, ..element(&PRESETS[0]) })];
    solids.extend(PRESETS[1..].iter().map(|preset| qeos(element(preset))));
    solids.extend(PRESETS.iter().flat_map(|preset| shock_models(preset, 0.0)));
    solids.push(file_of_aluminium());
    solids
});

pub fn log_uniform(random: &mut fastrand::Rng, low: f64, high: f64) -> f64 {
    low * (high / low).powf(random.f64())
}

/// Densities and temperatures, half of them in and around the solid and the rest from vacuum to hot plasma.
pub fn random_states(material: &Material, count: usize) -> Vec<[f64; 2]> {
    let mut random = fastrand::Rng::with_seed(3);
    let solid = material.solid_density().unwrap_or(1.0);
    let ranges = [[[1e-10, 100.0], [10.0, 5e4 * KELVIN_PER_EV]], [[0.5, 2.0], [100.0, 3e4]]];
    let states =
        (0..count).map(|i| ranges[i % 2].map(|[low, high]| log_uniform(&mut random, low, high)));
    states.map(|[compression, temperature]| [compression * solid, temperature]).collect()
}

fn at_rest(solid: &Material) -> (f64, f64) {
    let density = solid.solid_density().unwrap();
    (density, solid.energy_at_temperature(density, ROOM_TEMPERATURE))
}

#[test]
fn a_solid_and_any_fraction_of_it_have_no_pressure_at_room_temperature() {
    for solid in SOLIDS.iter() {
        let (density, energy) = at_rest(solid);
        for fraction in [1.0, 0.9999, 0.997, 0.97, 0.8, 0.5, 0.1, 1e-3, 1e-6, 1e-9] {
            let state = solid.state(fraction * density, energy);
            assert!(
                state.pressure.abs() < 1.0,
                "{} {density} at {fraction}: {state:?}",
                solid.name
            );
            assert_near(state.temperature, ROOM_TEMPERATURE, 0.01);
        }
        assert_near(
            solid.state(density, solid.energy_at_pressure(density, 0.0).unwrap()).temperature,
            300.0,
            1e-6,
        );
    }
}

#[test]
fn energy_at_temperature_and_at_pressure_invert_the_state() {
    for solid in SOLIDS.iter() {
        let (solid_density, _) = at_rest(solid);
        for [density, temperature] in random_states(solid, 2000) {
            let energy = solid.energy_at_temperature(density, temperature);
            let state = solid.state(density, energy);
            // Cold energy may dwarf the heat.
            assert_near(
                state.temperature,
                temperature,
                1e-11 + 1e-15 * energy.abs() / (state.heat_capacity * temperature),
            );
            let again =
                solid.state(density, solid.energy_at_pressure(density, state.pressure).unwrap());
            assert!(
                (again.pressure - state.pressure).abs()
                    <= 1e-11 * state.pressure + 1e-3 * density / solid_density
            );
        }
    }
}

#[test]
fn states_are_tame_from_vacuum_to_dense_plasma() {
    for solid in SOLIDS.iter() {
        let (solid_density, room) = at_rest(solid);
        let solid_speed = solid.state(solid_density, room).sound_speed;
        for [density, temperature] in random_states(solid, 20_000) {
            let energy = solid.energy_at_temperature(density, temperature);
            let (state, hotter) =
                (solid.state(density, energy), solid.state(density, energy + 1e-3 * energy.abs()));
            let context = || format!("{} {solid_density} at {density:e}: {state:?}", solid.name);
            assert!(
                state.pressure >= 0.0 && state.heat_capacity > 0.0 && state.ionization >= 0.0,
                "{}",
                context()
            );
            assert!(hotter.temperature > state.temperature, "{}", context());
            assert!(hotter.pressure >= state.pressure * (1.0 - 1e-14), "{}", context());
            let natural = solid_speed + (energy.abs() + state.pressure / density).sqrt();
            assert!(
                (9e-4 * solid_speed..6.0 * natural).contains(&state.sound_speed),
                "{}",
                context()
            );
        }
    }
}

#[test]
fn energy_below_the_cold_curve_is_harmless() {
    for solid in SOLIDS.iter() {
        for [density, _] in random_states(solid, 500) {
            let cold = solid.energy_at_temperature(density, 0.0);
            assert!(cold >= solid.least_energy() - 1.0);
            let (on, below) =
                (solid.state(density, cold), solid.state(density, cold - 1e9 - 0.01 * cold.abs()));
            assert!(
                below.temperature == 0.0 && below.sound_speed > 0.0 && below.heat_capacity > 0.0
            );
            assert!((0.9 * on.pressure - 1e11..=on.pressure).contains(&below.pressure));
        }
    }
}

/// (∂P/∂ρ) along the isentrope, by differences of relative width `step`.
pub fn isentropic_slope(material: &Material, density: f64, energy: f64, step: f64) -> f64 {
    let work = material.state(density, energy).pressure / density;
    let pressure =
        |strain: f64| material.state(density * (1.0 + strain), energy + work * strain).pressure;
    (pressure(step) - pressure(-step)) / (2.0 * step * density)
}

#[test]
fn sound_speed_of_the_shock_models_is_the_slope_of_the_isentrope() {
    for solid in PRESETS.iter().flat_map(|preset| shock_models(preset, 0.0)) {
        let (solid_density, room) = at_rest(&solid);
        let solid_speed = solid.state(solid_density, room).sound_speed;
        for [density, temperature] in random_states(&solid, 2000) {
            let energy = solid.energy_at_temperature(density, temperature);
            let floor =
                least_sound_speed_squared(solid_speed * solid_speed, density / solid_density);
            let slope = isentropic_slope(&solid, density, energy, 1e-6).max(floor);
            assert_near(solid.state(density, energy).sound_speed.powi(2), slope, 1e-5);
        }
    }
}

#[test]
fn tension_stops_at_its_limit_and_vanishes_in_broken_matter() {
    for solid in shock_models(&PRESETS[0], 1e10) {
        let pressure = |fraction: f64| solid.state(2.7 * fraction, 0.0).pressure;
        assert_near(pressure(0.999), -7.7e8, 0.03);
        assert_eq!([0.95, 0.79, 1e-9].map(pressure), [-1e10, 0.0, 0.0]);
        assert_near(
            solid.state(2.69, solid.energy_at_pressure(2.69, -1e9).unwrap()).pressure,
            -1e9,
            1e-12,
        );
        assert!(solid.energy_at_pressure(2.69, -2e10).is_none());
    }
}

#[test]
fn hugoniot_of_mie_gruneisen_is_its_straight_line() {
    for preset in &PRESETS {
        let [solid, _] = shock_models(preset, 0.0);
        for speed in [1e3, 1e5, 1e6, 4e6] {
            let line = preset.mie_gruneisen.sound_speed + preset.mie_gruneisen.slope * speed;
            assert_near(solid.hugoniot(preset.solid_density, 0.0, speed).shock_speed, line, 1e-11);
        }
    }
}

#[test]
fn hugoniot_of_an_ideal_gas_is_exact() {
    let gas = material("gas", Eos::Ideal { gamma: 1.4, heat_capacity: 1.0 });
    let exact = 0.6 * 3.0 + (0.36 * 9.0 + 1.4 * 0.4 * 2.5f64).sqrt();
    assert_near(gas.hugoniot(1.0, 2.5, 3.0).shock_speed, exact, 1e-13);
}

#[test]
fn every_model_of_a_metal_is_near_its_measured_hugoniot() {
    for solid in SOLIDS.iter().filter(|solid| solid.name != "file") {
        let (density, energy) = at_rest(solid);
        let fit =
            PRESETS.iter().find(|preset| preset.solid_density == density).unwrap().mie_gruneisen;
        for speed in [1e5, 2e5, 4e5] {
            assert_near(
                solid.hugoniot(density, energy, speed).shock_speed,
                fit.sound_speed + fit.slope * speed,
                0.12,
            );
        }
    }
}

/// Along an isentrope of a Mie-Grüneisen solid, T = T0 exp(Γ0 (1 − ρ0/ρ)).
#[test]
fn temperature_of_a_compressed_solid_follows_its_isentrope() {
    let [solid, _] = shock_models(&PRESETS[0], 0.0);
    let (mut density, mut energy) = (2.7, 0.0);
    for _ in 0..10_000 {
        energy += solid.state(density + 5e-5, energy).pressure / (density + 5e-5f64).powi(2) * 1e-4;
        density += 1e-4;
    }
    assert_near(
        solid.state(density, energy).temperature,
        300.0 * (1.97 * (1.0 - 2.7 / density)).exp(),
        0.01,
    );
}

#[test]
fn beyond_a_table_the_state_goes_on_as_a_gas_and_is_flagged() {
    let solid = &*ALUMINIUM;
    let hot = solid.energy_at_temperature(1.0, 1e7);
    assert!(
        random_states(solid, 500)
            .iter()
            .all(|&[at, t]| !solid.is_beyond_table(at, solid.energy_at_temperature(at, t)))
    );
    for [(density, energy), (twice_density, twice_energy)] in
        [[(1e-15, hot), (2e-15, hot)], [(1e4, 1e16), (2e4, 1e16)], [(1.0, 1e20), (1.0, 2e20)]]
    {
        assert!(solid.is_beyond_table(density, energy));
        let state = solid.state(density, energy);
        assert_near(solid.state(twice_density, twice_energy).pressure, 2.0 * state.pressure, 1e-9);
        assert_near(solid.energy_at_pressure(density, state.pressure).unwrap(), energy, 1e-12);
        assert_near(solid.energy_at_temperature(density, state.temperature), energy, 1e-12);
    }
}
