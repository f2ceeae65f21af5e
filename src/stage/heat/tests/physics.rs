//! Conductivities, sides and vacuum, against figures worked out in CGS.

use crate::device::Term;
use std::f64::consts::PI;

use super::*;
use crate::constants::{ATOMIC_MASS_UNIT, ELECTRON_MASS, ELECTRON_VOLT, KELVIN_PER_EV};
use crate::verify::exact::{Barenblatt, Symmetry};

/// Two halves at 100 and 102 eV, for a time too short to change either much.
pub const PLASMA: &str = r#"
geometry = "xy"
units = "cgs"
mesh = { x = [0, "2 um"], y = [0, "1 um"], cells = [2, 1] }
material.plasma = { atomic_mass = 27, ionization = 10, conductivity = { model = "spitzer" } }
region = [
    { material = "plasma", density = 1e-3, temperature = "100 eV" },
    { material = "plasma", box = { x = [0, "1 um"] }, density = 1e-3, temperature = "102 eV" },
]
hydro.enabled = false
time = { end = 1e-18, max_step = 1e-18 }
"#;
pub const LIMITED: &str = "material.plasma.conductivity.flux_limit=0.01";

const SLAB: &str = r#"
geometry = "xy"
units = "cgs"
mesh = { x = [0, 1], y = [0, 1], cells = [40, 1] }
material.gas = { cv = 1, conductivity = { model = "power", coefficient = 1, temperature_exponent = 2.5 } }
region = [{ material = "gas", density = 1, temperature = 0 }]
hydro.enabled = false
time.end = 0.25
"#;

#[test]
fn spitzer_flux_is_the_textbook_one_with_and_without_its_limit() {
    let (temperature, gradient, electrons) = (101.0_f64, 2e4, 1e-2 / (27.0 * ATOMIC_MASS_UNIT));
    let logarithm = 24.0 - (electrons.sqrt() / temperature).ln();
    let classical = 1.3168e10 * temperature.powf(2.5) / (13.3 * logarithm) * gradient;
    let thermal = temperature * ELECTRON_VOLT;
    let limit = 0.01 * electrons * thermal * (thermal / ELECTRON_MASS).sqrt();
    for (overrides, expected) in [
        (&[][..], classical),
        (&[LIMITED], 1.0 / (1.0 / classical + 1.0 / limit)),
        (&["material.plasma.conductivity.floor=1e11"], 1e11 * gradient * KELVIN_PER_EV),
    ] {
        let problem = deck(PLASMA, overrides);
        let state = finished(&problem, Precision::F64).snapshot().unwrap();
        let flux = (state.energy[1] - problem.start.energy[1]) * state.mass[1] / (1e-4 * 1e-18);
        assert!((flux / expected - 1.0).abs() < 5e-3, "{flux:e} for {expected:e}");
    }
}

#[test]
fn a_given_flux_enters_matter_at_zero_temperature_in_full() {
    for precision in PRECISIONS {
        let problem = deck(SLAB, &["conduction.boundary.left={ flux = '8*t' }"]);
        let mut simulation = finished(&problem, precision);
        assert!((simulation.ledger().amount(Term::EnergyFromConduction) / 0.25 - 1.0).abs() < 1e-5);
        let found = temperatures(&mut simulation);
        assert!(
            found.is_sorted_by(|a, b| a >= b) && found[5] > 0.5 && found[39] == 0.0,
            "{found:?}"
        );
    }
}

/// Checks the heat that the cells have gained, and the ledger's figure for it.
fn assert_gains(overrides: &[&str], exact: f64, tolerance: f64) {
    let warm = [
        "mesh={ x = [0, 1], y = [0, 1], cells = [24, 20], map = ['x + 0.05*sin(2*pi*x)*sin(3*y)', 'y'] }",
        "material.gas.conductivity.temperature_exponent=0",
        "region.1.temperature=1",
    ];
    let problem = deck(SLAB, &[&warm, overrides].concat());
    for precision in PRECISIONS {
        let mut simulation = finished(&problem, precision);
        let cells =
            raw_energies(&mut simulation).into_iter().zip(simulation.snapshot().unwrap().mass);
        let gained = cells.map(|(energy, mass)| mass * (energy - 1.0)).sum();
        let found = [gained, simulation.ledger().amount(Term::EnergyFromConduction)];
        let error = largest_relative_difference(&found, &[exact; 2]);
        assert!(error < tolerance, "{overrides:?} in {precision}: {found:?} for {exact}");
    }
}

#[test]
fn a_flux_on_each_side_delivers_its_integral_over_area_and_time() {
    // ∫ (1 + 8t) dt is 1/2, and these are ∫ (1 + x + 2y) dA over the side.
    for (geometry, side, over_area) in [
        ("xy", "left", 2.0),
        ("xy", "right", 3.0),
        ("xy", "bottom", 1.5),
        ("xy", "top", 3.5),
        ("rz", "right", 6.0 * PI),
        ("rz", "bottom", 5.0 / 3.0 * PI),
        ("rz", "top", 11.0 / 3.0 * PI),
    ] {
        for sign in [1.0, -0.02] {
            let flux = format!("conduction.boundary.{side}.flux={sign}*(1 + x + 2*y)*(1 + 8*t)");
            assert_gains(&[&format!("geometry={geometry}"), &flux], sign * 0.5 * over_area, 1e-3);
        }
    }
}

#[test]
fn a_held_side_lets_in_the_heat_of_the_series_solution() {
    // What still lacks of a unit step at t = 1/4, by separation of variables.
    // Slab: Σ 2 exp(−λ²t)/λ², with λ = (n + 1/2)π. Cylinder: Σ 4 exp(−λ²t)/λ², with J₀(λ) = 0.
    let lacking = |roots: [f64; 2], weight: f64| -> f64 {
        roots.iter().map(|root| weight * (-0.25 * root * root).exp() / (root * root)).sum()
    };
    let held = "conduction.boundary.right.temperature=2";
    assert_gains(&[held], 1.0 - lacking([0.5 * PI, 1.5 * PI], 2.0), 3e-3);
    assert_gains(&[held, "geometry=rz"], PI * (1.0 - lacking([2.404_826, 5.520_078], 4.0)), 3e-3);
}

#[test]
fn a_held_side_drives_a_wave_of_constant_speed() {
    // T = (2.5 (t - x))^0.4 solves the equation, with its front at x = t.
    let held = "conduction.boundary.left={ temperature = '(2.5*t)^0.4' }";
    for precision in PRECISIONS {
        let found = temperatures(&mut finished(&deck(SLAB, &[held, "time.end=0.5"]), precision));
        let exact: Vec<_> =
            (0..15).map(|cell| (2.5 * (0.5 - (f64::from(cell) + 0.5) / 40.0)).powf(0.4)).collect();
        assert!(largest_relative_difference(&found[..15], &exact) < 0.02, "{found:?}");
        assert!(found[22] < 1e-3, "{found:?}");
    }
}

#[test]
fn a_side_cannot_draw_more_heat_than_there_is() {
    let overrides = ["region.1.temperature=1", "conduction.boundary.left={ flux = -100 }"];
    for precision in PRECISIONS {
        let mut simulation = finished(&deck(SLAB, &overrides), precision);
        assert!(raw_energies(&mut simulation).iter().all(|&energy| energy >= 0.0));
        assert!((-1.0..0.0).contains(&simulation.ledger().amount(Term::EnergyFromConduction)));
    }
}

#[test]
fn heat_does_not_cross_vacuum() {
    let regions = "region=[{ material = 'gas', box = { x = [0, 0.4] }, density = 1, temperature = '1 + x' }, \
                   { material = 'gas', box = { x = [0.6, 1] }, density = 1, temperature = 5 }]";
    for precision in PRECISIONS {
        let found = temperatures(&mut finished(&deck(SLAB, &[regions, "time.end=10"]), precision));
        assert!(largest_relative_difference(&found[..16], &[1.2; 16]) < 1e-5, "{found:?}");
        assert!(largest_relative_difference(&found[24..], &[5.0; 16]) < 1e-5, "{found:?}");
    }
}

#[test]
fn a_front_on_a_zigzag_mesh_leaves_nothing_colder_than_it_was() {
    let zigzag = "mesh.map=['x', 'y + 0.7*min(y, 1 - y)*(abs(mod(8*x, 4) - 2) - 1)']";
    let problem = built_in("heat_wave", &["parameters.n=24", "geometry=xy", zigzag]);
    // Single precision cannot tell the cold matter's temperature from zero beside the front's.
    for (precision, least) in [(Precision::F64, 0.999e-10), (Precision::F32, 0.0)] {
        let energies = raw_energies(&mut finished(&problem, precision));
        assert!(energies.iter().all(|&energy| energy >= least), "{precision}");
    }
}

#[test]
fn a_point_source_spreads_however_steep_the_conductivity() {
    let overrides = ["parameters.n=16", "material.plasma.conductivity.temperature_exponent=6.5"];
    let centre = Barenblatt::new(Symmetry::Spherical, 1.0, 6.5, 1.0).at(0.0, 0.3);
    for precision in PRECISIONS {
        let found = temperatures(&mut finished(&built_in("heat_wave", &overrides), precision))[0];
        assert!((found / centre - 1.0).abs() < 0.05, "{precision}: {found} for {centre}");
    }
}

#[test]
fn thin_matter_follows_its_neighbours_without_holding_back_the_step() {
    // Its diffusion number is about 1e10.
    let regions = "region=[{ material = 'gas', density = 1e-10, temperature = '1 + 30*x' }, \
                   { material = 'gas', box = { x = [0, 0.25] }, density = 1, temperature = 1 }]";
    for precision in PRECISIONS {
        let mut simulation = finished(&deck(SLAB, &[regions]), precision);
        assert!(largest_relative_difference(&temperatures(&mut simulation), &[1.0; 40]) < 1e-4);
        assert!(simulation.cycle() < 205, "{}", simulation.cycle());
    }
}
