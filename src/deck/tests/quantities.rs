use std::f64::consts::PI;

use super::{GAS, assert_close, load};
use crate::constants::{ELECTRON_VOLT, KELVIN_PER_EV};
use crate::deck::parse_quantity;
use crate::problem::formula::{Dimension, stack_depth};
use crate::problem::material::Conductivity;
use crate::problem::{Rezone, UnitSystem};
use crate::simulation::Totals;

fn cgs(text: &str, dimension: Dimension) -> f64 {
    parse_quantity(text, dimension, UnitSystem::Cgs).unwrap_or_else(|error| panic!("{error}"))
}

#[test]
fn every_spelling_of_a_quantity_gives_the_same_bits() {
    let cases: [(Dimension, f64, &[&str]); 7] = [
        (
            Dimension::LENGTH,
            0.015,
            &["150 um", "150\u{b5}m", "150 \u{3bc}m", "0.15 mm", "1.5e-4 m"],
        ),
        (Dimension::DENSITY, 2.7, &["2.7 g/cc", "2.7g/cm^3", "2.7 g/cm³", "2700 kg m-3"]),
        (Dimension::SPEED, -1.34e7, &["-134km/s", "−134\u{a0}km / s", " -134 um/ns "]),
        (Dimension::PRESSURE, 1e12, &["100 GPa", "1 Mbar", "1E12 dyn/cm**2", "100 kJ/cc"]),
        (Dimension::HEAT_CAPACITY, 9e6, &["900 J/kg/K", "900 J/(kg K)", "0.9 J·g⁻¹·K⁻¹"]),
        (Dimension::TIME, 600.0, &["10 min", "600 s", "6e11 ns"]),
        (Dimension::NUMBER, PI / 2.0, &["90 deg", "90°", "pi/2"]),
    ];
    for (dimension, value, spellings) in cases {
        for text in spellings {
            assert_eq!(cgs(text, dimension), value, "{text}");
        }
    }
}

#[test]
fn numbers_and_units_are_read_as_the_field_types_them() {
    let cases: [(Dimension, f64, &[&str]); 8] = [
        (
            Dimension::DENSITY,
            1e-3,
            &["1.d-3 g/cc", "1D-3 gm/cc", "10^-3 g/cc", "10⁻³ g cm⁻³", "1d-3"],
        ),
        (
            Dimension::DENSITY,
            2.5e-3,
            &["2.5×10⁻³ g/cc", "2.5 x 10^(-3) g/cc", "2.5·10^{-3}", "5d-3/2"],
        ),
        (Dimension::POWER, 1e21, &["10^14 W", "10**14W", "10¹⁴ watts", "1*10^+2 TW", "1d14 W"]),
        (Dimension::SPEED, -3e6, &["-3x10^4 m/sec", "−3 × 10^1 km/s", "-3*10^6"]),
        (
            Dimension::TIME,
            1e-9,
            &["1 nsec", "1000 psec", "1e-3 usec", "1e-3 µsec", "1 nanoseconds"],
        ),
        (Dimension::LENGTH, 10.0, &["1dm", "1d0 dm", "100 millimetres", "1e9 Å"]),
        (
            Dimension::PRESSURE,
            1_013_250.0,
            &["760 torr", "7.6e5 mTorr", "760000 mtorr", "1013.25 mbars"],
        ),
        (Dimension::TEMPERATURE, 1e3 * KELVIN_PER_EV, &["10^3eV", "1d3eV"]),
    ];
    for (dimension, value, spellings) in cases {
        spellings.iter().for_each(|text| assert_close(cgs(text, dimension), value, 1e-15));
    }
    assert_close(cgs("10^14.5 erg", Dimension::ENERGY), 10f64.powf(14.5), 1e-15);
    assert_close(cgs("14.695949 psi", Dimension::PRESSURE), 1_013_250.0, 1e-7);
    assert_eq!(cgs("1 ms", Dimension::TIME), 1e-3);
    for text in ["10^999 s", "2^3 s", "10^3*2 s", "1 d", "10^ s", "1 nss"] {
        assert!(parse_quantity(text, Dimension::TIME, UnitSystem::Cgs).is_err(), "{text}");
    }
}

#[test]
fn an_electronvolt_is_what_the_key_needs() {
    assert_close(cgs("1keV", Dimension::TEMPERATURE), 1e3 * KELVIN_PER_EV, 1e-15);
    assert_close(cgs("1eV", Dimension::ENERGY), ELECTRON_VOLT, 1e-15);
    assert_close(cgs("1 erg/(s cm eV)", Dimension::CONDUCTIVITY), 1.0 / KELVIN_PER_EV, 1e-15);
    let hot = load(GAS, &["parameters.hot=2 eV", "region.all.temperature=hot/2"]);
    assert_close(
        hot.materials[0].state(1.0, hot.start.energy[0]).temperature,
        KELVIN_PER_EV,
        1e-14,
    );
}

#[test]
fn formulas_agree_with_the_standard_library() {
    let (x, y, t) = (0.3_f64, -0.8_f64, 2.5_f64);
    let cases = [
        ("1/2 - x^2", 0.5 - x * x),
        ("-y^2 + y**3", -y * y + y * y * y),
        ("2^-t^2", 2f64.powf(-t * t)),
        ("t - x - y*(1 + x/(t - y))", t - x - y * (1.0 + x / (t - y))),
        ("r + hypot(y, t)", x.hypot(y) + y.hypot(t)),
        ("tan(y) + 2*tanh(y) + tanh(1000*t)", y.tan() + 2.0 * y.tanh() + 1.0),
        ("asin(y) + 2*acos(y) + 4*atan(t)", y.asin() + 2.0 * y.acos() + 4.0 * t.atan()),
        ("sinh(y) + 2*cosh(y) + atan2(y, x)", y.sinh() + 2.0 * y.cosh() + y.atan2(x)),
        ("log10(t) + 2*log2(t) + 4*ln(t)", t.log10() + 2.0 * t.log2() + 4.0 * t.ln()),
        ("cbrt(y) + pow(t, x)", y.cbrt() + t.powf(x)),
        ("round(-t) + 10*ceil(x) + 100*step(x) + 1000*step(y)", 107.0),
        ("mod(y, 0.5) + clamp(t, 0, 1) + min(x, t, y) + max(x, y)", 0.7),
    ];
    for (text, expected) in cases {
        let source = load(GAS, &[&format!("hydro.energy_source={text}")]).hydro.energy_source;
        assert_close(source.unwrap().at([x, y], t), expected, 1e-14);
    }
}

#[test]
fn constants_fold_and_sums_keep_the_stack_low() {
    let source = |text: &str| {
        load(GAS, &[&format!("hydro.energy_source={text}")]).hydro.energy_source.unwrap().ops
    };
    assert_eq!(source("sqrt(2)*cos(pi/4)*x").len(), 3);
    assert_eq!(stack_depth(&source(&format!("{}t{}", "1 + t*(".repeat(20), ")".repeat(20)))), 2);
}

#[test]
fn parameters_use_each_other_in_any_order() {
    let deck = format!("{GAS}[parameters]\nc = \"a/b\"\na = \"2*d\"\nb = \"1 km/s\"\nd = \"1 mm\"");
    assert_close(load(&deck.replace("end = 1", "end = \"c\""), &[]).time.end, 2e-6, 1e-15);
}

#[test]
fn an_si_deck_is_the_same_problem_as_its_cgs_twin() {
    let si = load(
        GAS,
        &[
            "units=SI",
            "parameters.u=1 km/s",
            "region.all.density=1000*(1 + x)",
            "region.all.total_energy=5",
            "region.all.velocity=['u*r', 0]",
            "material.gas.conductivity={model='power', coefficient=1, density_exponent=-2}",
        ],
    );
    assert_eq!(si.mesh.extent(), [[0.0, 100.0]; 2]);
    assert_close(si.start.velocity[4][0], 1e5, 1e-15);
    // 1500 kg and 5 J in each metre of depth.
    assert_close(Totals::as_laid(&si).mass, 1.5e4, 1e-14);
    assert_close(Totals::as_laid(&si).internal_energy, 5e5, 1e-14);
    let Some(Conductivity::Power { coefficient, .. }) = si.materials[0].conductivity else {
        panic!("no power law");
    };
    assert_close(coefficient, 1e5 * 1e-6, 1e-15);
}

#[test]
fn choices_take_any_letter_case() {
    assert_eq!(load(GAS, &["ale.rezone=Reference_Jacobian"]).ale.rezone, Rezone::ReferenceJacobian);
}

#[test]
fn frame_times_are_merged_and_end_before_the_end() {
    let problem =
        load(GAS, &["output.every=0.1", "output.times=[7, 0.3, 0.25, 0]", "time.end=0.5"]);
    assert_eq!(problem.output.times, [0.1, 0.2, 0.25, 0.3, 0.4]);
}
