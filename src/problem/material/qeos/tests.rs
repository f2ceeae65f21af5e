use std::sync::LazyLock;

use super::*;
use crate::constants::{ATOMIC_MASS_UNIT, BOLTZMANN, KELVIN_PER_EV};
use crate::problem::material::PRESETS;
use crate::problem::material::tests::{
    ALUMINIUM, assert_near, element, isentropic_slope, qeos, random_states,
};

static SOFT: LazyLock<Model> = LazyLock::new(|| Model::new(&element(&PRESETS[0])).unwrap());
static PLAIN: LazyLock<Model> =
    LazyLock::new(|| Model::new(&Qeos { soft_sphere: None, ..element(&PRESETS[0]) }).unwrap());

fn phases(model: &Model, temperature: f64) -> Option<Coexistence> {
    let densities = Rows::new(2.7, [2.7e-12, 27.0]).densities;
    let parts: Vec<Part> =
        densities.iter().map(|&density| model.at(density, temperature)).collect();
    Coexistence::find(|density| model.at(density, temperature), &densities, &parts)
}

/// Random states of one phase, clear of the dome and of the corner in the cold curve at solid density.
fn single_phase_states(count: usize) -> impl Iterator<Item = [f64; 2]> {
    random_states(&ALUMINIUM, count)
        .into_iter()
        .filter(|&[density, temperature]| density > 3.0 || (density < 2.4 && temperature > 9000.0))
}

#[test]
fn bonding_of_aluminium_has_the_known_constants() {
    // The reference takes the proton's mass for the unit of A.
    let model =
        Model::new(&Qeos { atomic_mass: 26.9815 * 1.007_276, ..element(&PRESETS[0]) }).unwrap();
    assert_near(model.bond_exponent, 2.779, 3e-3);
    assert_near(model.bond_energy, 3.788e11, 3e-3);
}

#[test]
fn the_solid_has_its_bulk_modulus() {
    assert_near(SOFT.at(2.7 * (1.0 + 1e-6), 300.0).pressure / 1e-6, 75e10, 1e-4);
    let pressure = |density| {
        ALUMINIUM.state(density, ALUMINIUM.energy_at_temperature(density, 300.0)).pressure
    };
    assert_near(pressure(2.7 * 1.01), SOFT.at(2.7 * 1.01, 300.0).pressure, 5e-3);
}

#[test]
fn aluminium_matches_the_table_of_mpqeos() {
    let aluminium = qeos(Qeos { bulk_modulus: 50e10, soft_sphere: None, ..element(&PRESETS[0]) });
    for (electron_volts, pressure, energy) in [
        (1.0, 28.41, 10.32),
        (10.0, 404.5, 246.2),
        (100.0, 8043.0, 6477.0),
        (1000.0, 129_190.0, 87_479.0),
    ] {
        let found = aluminium.energy_at_temperature(2.7, electron_volts * KELVIN_PER_EV);
        assert_near(found, energy * 1e10, 0.03);
        assert_near(aluminium.state(2.7, found).pressure, pressure * 1e10, 0.03);
    }
}

#[test]
fn energy_and_pressure_are_derivatives_of_the_free_energy() {
    for model in [&*PLAIN, &*SOFT] {
        for [density, temperature] in random_states(&ALUMINIUM, 2000) {
            let part = model.at(density, temperature);
            let free = |compress: f64, heat: f64| {
                model.at(density * (1.0 + compress), temperature * (1.0 + heat)).free_energy
            };
            let scale = 1e-6 * (part.free_energy.abs() + 1e11);
            assert!(
                ((free(1e-6, 0.0) - free(-1e-6, 0.0)) / 2e-6 - part.pressure / density).abs()
                    < scale
            );
            assert!(
                (part.free_energy - (free(0.0, 1e-6) - free(0.0, -1e-6)) / 2e-6 - part.energy)
                    .abs()
                    < scale
            );
        }
    }
}

#[test]
fn the_table_follows_the_model() {
    let mut worst = [0.0f64; 3];
    for [density, temperature] in single_phase_states(8000) {
        let part = SOFT.at(density, temperature);
        let state = ALUMINIUM.state(density, part.energy);
        let cold = SOFT.cold(density).energy.abs();
        let ionization = SOFT.electrons.ionization(density, temperature);
        let errors = [
            state.pressure / part.pressure - 1.0,
            (state.temperature - temperature) / (temperature + 300.0 + cold / state.heat_capacity),
            state.ionization / ionization - 1.0,
        ];
        worst = [0, 1, 2].map(|i| worst[i].max(errors[i].abs()));
    }
    assert!(worst.iter().all(|&error| error < 0.01), "{worst:?}");
}

/// P = T ∂P/∂T + ρ² ∂E/∂ρ, by differences across several cells of the table.
#[test]
fn the_table_is_thermodynamically_consistent() {
    let mut worst = 0.0f64;
    let dome = [[1.0, 3000.0], [0.1, 4000.0], [0.01, 3000.0]];
    for [density, temperature] in
        single_phase_states(2000).filter(|&[_, at]| at > 9000.0).chain(dome)
    {
        let energy = |compress: f64, heat: f64| {
            ALUMINIUM.energy_at_temperature(density * compress.exp(), temperature * heat.exp())
        };
        let pressure = |heat: f64| ALUMINIUM.state(density, energy(0.0, heat)).pressure;
        let thermal = (pressure(0.03) - pressure(-0.03)) / 0.06;
        let elastic = density * (energy(0.1, 0.0) - energy(-0.1, 0.0)) / 0.2;
        let error = (thermal + elastic - pressure(0.0)) / (thermal.abs() + elastic.abs());
        worst = worst.max(error.abs());
    }
    assert!(worst < 0.02, "{worst}");
}

#[test]
fn sound_speed_is_the_slope_of_the_isentrope() {
    for [density, temperature] in single_phase_states(4000) {
        let energy = ALUMINIUM.energy_at_temperature(density, temperature);
        let slope = isentropic_slope(&ALUMINIUM, density, energy, 0.05);
        assert_near(ALUMINIUM.state(density, energy).sound_speed, slope.sqrt(), 0.02);
    }
}

#[test]
fn hot_thin_matter_is_a_fully_ionized_gas() {
    let temperature = 5e4 * KELVIN_PER_EV;
    let state = ALUMINIUM.state(1e-3, ALUMINIUM.energy_at_temperature(1e-3, temperature));
    let per_kelvin = 14.0 * BOLTZMANN / (26.9815 * ATOMIC_MASS_UNIT);
    assert_near(state.pressure, 1e-3 * per_kelvin * temperature, 1e-3);
    assert_near(state.heat_capacity, 1.5 * per_kelvin, 1e-3);
    assert_near(state.ionization, 13.0, 1e-3);
}

#[test]
fn vapour_pressure_obeys_clausius_and_clapeyron() {
    for temperature in [1500.0, 2500.0, 4000.0, 5000.0] {
        let at = phases(&SOFT, temperature).unwrap();
        let slope = (phases(&SOFT, temperature + 0.1).unwrap().pressure
            - phases(&SOFT, temperature - 0.1).unwrap().pressure)
            / 0.2;
        let swelling = 1.0 / at.vapour_density - 1.0 / at.liquid_density;
        let boiling = SOFT.at(at.vapour_density, temperature).energy
            - SOFT.at(at.liquid_density, temperature).energy;
        assert_near(temperature * slope, at.pressure + boiling / swelling, 1e-4);
    }
}

#[test]
fn soft_spheres_bring_the_critical_point_down() {
    let critical = |model| {
        crate::problem::numerics::root(
            |at| if phases(model, at).is_some() { -1.0 } else { 1.0 },
            3e3,
            3e4,
        )
    };
    let boiling = |model| {
        crate::problem::numerics::root(|at| phases(model, at).unwrap().pressure - 1.013e6, 1e3, 5e3)
    };
    assert_near(boiling(&SOFT), 2790.0, 0.05);
    assert_near(critical(&PLAIN), 13_500.0, 0.03);
    assert_near(critical(&SOFT), 5700.0, 0.03);
}

#[test]
fn elements_from_lithium_to_uranium_give_a_solid_at_rest() {
    for (atomic_number, atomic_mass, solid_density, gigapascals) in
        [(3.0, 6.94, 0.534, 11.0), (6.0, 12.011, 3.51, 443.0), (92.0, 238.03, 19.05, 100.0)]
    {
        let solid = qeos(Qeos {
            atomic_number,
            atomic_mass,
            solid_density,
            bulk_modulus: gigapascals * 1e10,
            soft_sphere: None,
        });
        let state = solid.state(solid_density, 0.0);
        assert!(state.pressure < 1e6, "{state:?}");
        assert_near(state.temperature, 300.0, 0.02);
        assert!(state.sound_speed.powi(2) * solid_density > 0.98 * gigapascals * 1e10);
    }
}

#[test]
fn hydrogen_is_no_solid_at_room_temperature() {
    let hydrogen = qeos(Qeos {
        atomic_number: 1.0,
        atomic_mass: 1.008,
        solid_density: 0.088,
        bulk_modulus: 2e9,
        soft_sphere: None,
    });
    assert_eq!(hydrogen.solid_density(), None);
    assert!(hydrogen.state(0.088, hydrogen.energy_at_temperature(0.088, 300.0)).pressure > 1e8);
}

#[test]
fn impossible_constants_are_refused() {
    let error = |element: Qeos| element.tabulate().err().unwrap().to_string();
    assert!(
        error(Qeos { bulk_modulus: 1e13, ..element(&PRESETS[0]) })
            .contains("bulk_modulus is too large")
    );
    assert!(
        error(Qeos { soft_sphere: Some(SoftSphere::new(1e6)), ..element(&PRESETS[0]) })
            .contains("cohesive_energy")
    );
}

#[test]
fn a_soft_solid_without_a_cohesive_energy_still_rests() {
    let plastic = Qeos {
        atomic_number: 3.5,
        atomic_mass: 6.5,
        solid_density: 1.05,
        bulk_modulus: 5e10,
        soft_sphere: None,
    };
    let solid = qeos(plastic);
    let pressure = solid.state(1.05, solid.energy_at_temperature(1.05, ROOM_TEMPERATURE)).pressure;
    assert!(pressure.abs() < 1e-4 * plastic.bulk_modulus, "{pressure:e}");
}
