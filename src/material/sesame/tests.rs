use std::sync::Arc;

use super::*;
use crate::material::tests::{ALUMINIUM, assert_near, material};
use crate::material::{Eos, Material};

fn record(material: u32, table: u32, words: &[f64], width: usize) -> String {
    let field = |word: &f64| {
        let text = format!("{word:.*e}", width - 7);
        let (mantissa, exponent) = text.split_once('e').unwrap();
        format!("{:>width$}", format!("{mantissa}E{:+03}", exponent.parse::<i32>().unwrap()))
    };
    let line = |words: &[f64]| {
        format!("{:<1$}11111\n", words.iter().map(field).collect::<String>(), 5 * width)
    };
    format!(" 1{material:6}{table:6}{:6}   r\n", words.len())
        + &words.chunks(5).map(line).collect::<String>()
}

/// `state` gives pressure and energy in CGS.
fn file(
    id: u32,
    constants: [f64; 3],
    grids: [&[f64]; 2],
    width: usize,
    state: impl Fn(f64, f64) -> [f64; 2],
) -> String {
    let [densities, temperatures] = grids;
    let mut words =
        [&[densities.len() as f64, temperatures.len() as f64], densities, temperatures].concat();
    for quantity in 0..2 {
        for &temperature in temperatures {
            words.extend(
                densities.iter().map(|&density| state(density, temperature)[quantity] / FILE_UNIT),
            );
        }
    }
    let text = format!(" 0{id:6}   101   160   r\nmaterial. test /\nunpadded\n");
    text + &record(id, 201, &constants, width) + &record(id, 301, &words, width)
}

/// A gas with γ = 1.4 and cv = 1e7, whose energy has an offset so that negative fields touch.
fn gas_file(id: u32, width: usize) -> String {
    let grids: [&[f64]; 2] = [&[0.0, 1e-3, 0.01, 0.1, 1.0, 10.0], &[0.0, 100.0, 1e3, 1e4, 1e5]];
    file(id, [0.0, 0.0, 1.0], grids, width, |density, temperature| {
        [4e6 * density * temperature, 1e7 * temperature - 5e10]
    })
}

/// QEOS aluminium on a coarse grid that misses room temperature, as real files do.
pub fn solid_file() -> String {
    let densities: Vec<f64> =
        [0.0].into_iter().chain((-130..30).map(|step| 2.7 * 1.2f64.powi(step))).collect();
    let temperatures: Vec<f64> =
        [0.0].into_iter().chain((0..65).map(|step| 100.0 * 1.28f64.powi(step))).collect();
    file(3720, [13.0, 26.9815, 2.7], [&densities, &temperatures], 15, |density, temperature| {
        let energy = ALUMINIUM.energy_at_temperature(density, temperature);
        [
            ALUMINIUM.state(density, energy).pressure
                * f64::from(ALUMINIUM.state(density, energy).pressure > 1e-50),
            energy,
        ]
    })
}

pub fn read(text: &str) -> Result<Material> {
    Ok(material("file", Eos::Table(Arc::new(Sesame::parse(text, None)?.tabulate()?))))
}

#[test]
fn a_tabulated_ideal_gas_is_exact_inside_and_beyond_its_edges() {
    let variants = [
        gas_file(1, 15),
        gas_file(1, 22),
        gas_file(1, 15).replace('\n', "\r\n"),
        gas_file(1, 15) + " 2      \n",
    ];
    for text in variants {
        let gas = read(&text).unwrap();
        assert_eq!(gas.solid_density(), None);
        for (density, temperature, beyond) in [
            (0.37, 20.0, false),
            (7.0, 4321.0, false),
            (1e-9, 500.0, true),
            (50.0, 500.0, true),
            (1.0, 1e8, true),
        ] {
            let (heat, energy) = (1e7 * temperature, 1e7 * temperature - 5e10);
            let state = gas.state(density, energy);
            assert_near(state.pressure, 0.4 * density * heat, 1e-9);
            assert_near(state.temperature, temperature, 1e-9);
            assert_near(state.sound_speed, (1.4 * 0.4 * heat).sqrt(), 1e-9);
            assert_near(state.heat_capacity, 1e7, 1e-9);
            assert_eq!(gas.is_beyond_table(density, energy), beyond);
        }
    }
}

#[test]
fn a_coarse_file_of_a_solid_gives_its_hugoniot_back() {
    let solid = read(&solid_file()).unwrap();
    let energy = solid.energy_at_temperature(2.7, 300.0);
    assert_near(solid.state(2.7, energy).sound_speed, ALUMINIUM.state(2.7, 0.0).sound_speed, 0.05);
    for speed in [1e5, 3e5, 1e6, 6e6] {
        let (found, expected) =
            (solid.hugoniot(2.7, energy, speed), ALUMINIUM.hugoniot(2.7, 0.0, speed));
        assert_near(found.shock_speed, expected.shock_speed, 0.005);
        let ionization = ALUMINIUM.state(expected.density, expected.energy).ionization;
        assert_near(solid.state(found.density, found.energy).ionization, ionization, 0.01);
    }
}

#[test]
fn copies_that_pad_the_thin_end_are_dropped() {
    let grids: [&[f64]; 2] = [&[0.0, 1e-9, 1e-6, 1e-3, 0.01, 0.1, 1.0], &[0.0, 1e3, 1e5]];
    let text = file(1, [0.0; 3], grids, 15, |density, temperature| {
        [4e6 * density.max(2e-3) * temperature, 1e7 * temperature]
    });
    assert_near(read(&text).unwrap().state(1e-8, 1e10).pressure, 0.4 * 1e-8 * 1e10, 1e-9);
}

#[test]
fn fortran_numbers_are_read() {
    let fields =
        [" 1.50000000-101", "-2.50000000+101", " 1.00000000D+02", "-3.00000000e-01", "   4."];
    assert_eq!(fields.map(number), [1.5e-101, -2.5e101, 100.0, -0.3, 4.0].map(Some));
    assert_eq!(["", "NaN", "inf", "1.0 2.0", "*****"].map(number), [None; 5]);
}

#[test]
fn one_material_is_picked_from_several() {
    let text = gas_file(11, 15) + &gas_file(12, 15);
    assert!(Sesame::parse(&text, Some(12)).is_ok());
    for wanted in [None, Some(13)] {
        assert!(Sesame::parse(&text, wanted).unwrap_err().to_string().contains("[11, 12]"));
    }
}

#[test]
fn damage_is_reported_with_its_line() {
    let good = gas_file(1, 15);
    let lines: Vec<&str> = good.lines().collect();
    let with =
        |line: usize, text: &str| [&lines[..line - 1], &[text], &lines[line..]].concat().join("\n");
    for (text, message) in [
        (String::new(), "line 1: a SESAME"),
        (with(1, "density,pressure"), "line 1: a SESAME"),
        (with(12, &lines[11].replacen('E', "x", 1)), "line 12: columns 1 to 15"),
        (with(12, &lines[11][..40]), "line 12: columns 31 to 45"),
        (lines[..14].join("\n"), "line 14: table 301 ends after 40 of its 73"),
        (with(12, &[lines[11]; 2].join("\n")), "line 22: table 301 has more"),
        (lines[..5].join("\n"), "line 5: the file ends with no table 301"),
        (with(7, &lines[6].replacen("6.0", "7.0", 1)), "line 7: 7 densities by 5"),
        (with(8, &lines[7].replacen("E-01", "E+05", 1)), "line 8: densities must rise"),
    ] {
        let error = read(&text).err().unwrap().to_string();
        assert!(error.starts_with(message), "{error}");
    }
}

#[test]
fn a_mangled_file_is_refused_or_gives_finite_states() {
    let good: Vec<char> = gas_file(1, 15).chars().collect();
    let mut random = fastrand::Rng::with_seed(4);
    let mut accepted = 0;
    for _ in 0..600 {
        let mut text = good.clone();
        for _ in 0..random.usize(1..4) {
            let (at, character) = (
                random.usize(..text.len()),
                random.choice("0123456789 -+.E\né".chars().collect::<Vec<_>>()).unwrap(),
            );
            match random.u8(..8) {
                0 => text.insert(at, character),
                1 => drop(text.drain(at..(at + random.usize(..90)).min(text.len()))),
                _ => text[at] = character,
            }
        }
        if let Ok(gas) = read(&text.into_iter().collect::<String>()) {
            accepted += 1;
            let state = gas.state(0.5, gas.energy_at_temperature(0.5, 2000.0));
            assert!(
                state.pressure.is_finite()
                    && state.temperature.is_finite()
                    && state.sound_speed > 0.0
            );
        }
    }
    assert!((50..550).contains(&accepted), "{accepted}");
}
