use std::sync::Arc;

use super::words::number;
use super::*;
use crate::problem::material::tests::{ALUMINIUM, assert_near, material};
use crate::problem::material::{Eos, Material};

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
pub fn file(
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

const GAS_GRIDS: [&[f64]; 2] = [&[0.0, 1e-3, 0.01, 0.1, 1.0, 10.0], &[0.0, 100.0, 1e3, 1e4, 1e5]];

/// γ = 1.4 and cv = 1e7. The energy has an offset, so that negative fields touch.
fn gas(density: f64, temperature: f64) -> [f64; 2] {
    [4e6 * density * temperature, 1e7 * temperature - 5e10]
}

fn gas_file(id: u32, width: usize) -> String {
    file(id, [0.0, 0.0, 1.0], GAS_GRIDS, width, gas)
}

/// A number as Python's `{:16.8e}` writes it.
fn field(value: f64) -> String {
    let text = format!("{value:.8e}");
    let (mantissa, exponent) = text.split_once('e').unwrap();
    format!("{:>16}", format!("{mantissa}e{:+03}", exponent.parse::<i32>().unwrap()))
}

/// Like [`file`], in Sandia's layout. Arrays after the second hold a number that fills its field.
fn sandia_file(
    id: u32,
    [densities, temperatures]: [&[f64]; 2],
    arrays: usize,
    state: impl Fn(f64, f64) -> [f64; 2],
) -> String {
    let mut words =
        [&[densities.len() as f64, temperatures.len() as f64], densities, temperatures].concat();
    for array in 0..arrays {
        for &temperature in temperatures {
            let value = |&at| state(at, temperature).get(array).map_or(-1e-101, |cgs| cgs / 1e10);
            words.extend(densities.iter().map(value));
        }
    }
    let lines = |words: &[f64]| -> String {
        words
            .chunks(5)
            .map(|five| five.iter().copied().map(field).collect::<String>() + "\n")
            .collect()
    };
    let record = |table: u32, words: &[f64]| {
        format!(" RECORD     TYPE ={table:5}     NWDS = {:8}\n{}", words.len(), lines(words))
    };
    let index = [id.into(), 1.0, 1.0, 1.0, 2.0, 201.0, 301.0, 5.0, words.len() as f64];
    format!(" INDEX      MATID ={id:7}    NWDS =        9\n{}", lines(&index))
        + &record(201, &[0.0, 0.0, 1.0, 0.0, 298.0])
        + &record(301, &words)
}

/// Like [`file`], in the layout of WoMa and SWIFT.
pub fn swift_file(
    heading: &str,
    [densities, temperatures]: [&[f64]; 2],
    state: impl Fn(f64, f64) -> [f64; 2],
) -> String {
    let line = |values: &[f64], unit: f64| {
        values.iter().map(|value| format!("{:e} ", value * unit)).collect::<String>() + "\n"
    };
    let mut text = format!("{heading}{} {}\n", densities.len(), temperatures.len());
    text += &(line(densities, 1e3) + &line(temperatures, 1.0));
    for &temperature in temperatures {
        for [pressure, energy] in densities.iter().map(|&density| state(density, temperature)) {
            text += &line(&[energy / 1e4, pressure / 10.0, -1e3, f64::NAN], 1.0);
        }
    }
    text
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

pub const LIQUID_GRIDS: [&[f64]; 2] = [
    &[0.0, 1e-5, 1e-3, 0.03, 0.2, 0.5, 0.8, 0.9, 0.95, 1.0, 1.05, 1.1, 1.3, 2.0, 5.0],
    &[0.0, 150.0, 290.0, 600.0, 1200.0, 5e3, 3e4],
];

/// A liquid with a van der Waals loop. Like water's, its isotherms turn sharply at 1 g/cm³, where it is under a
/// small pressure, and when it is dense and cold its pressure falls with temperature.
pub fn liquid(density: f64, temperature: f64) -> [f64; 2] {
    let bound = density.min(1.0);
    let cold = -1.25e9 * bound * bound * (3.0 - 2.0 * bound) + 2e10 * (density - bound) * density;
    let anomaly = if density > 1.2 && temperature == 0.0 { 2e9 } else { 0.0 };
    [
        cold + anomaly + 5e6 * density * temperature,
        3e7 * temperature + 1e9 * (density - 2.0).powi(2),
    ]
}

pub fn liquid_file(solid_density: f64) -> String {
    file(2, [0.0, 0.0, solid_density], LIQUID_GRIDS, 22, liquid)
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
        sandia_file(1, GAS_GRIDS, 2, gas),
        sandia_file(1, GAS_GRIDS, 3, gas).replace('e', "D"),
        sandia_file(1, [&[1e-3, 0.1, 0.1, 10.0], &[0.0, 1e3, 1e3, 1e5]], 3, gas),
        swift_file("# A gas\n# 2 3\n20240131 \n", GAS_GRIDS, gas),
        swift_file(" # A gas\n\n", GAS_GRIDS, gas),
        swift_file("", GAS_GRIDS, gas),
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
    let sandia = |id, factor: f64| sandia_file(id, GAS_GRIDS, 3, |at, t| gas(at * factor, t));
    let denser = file(12, [0.0; 3], GAS_GRIDS, 15, |at, t| gas(2.0 * at, t));
    for text in [gas_file(11, 15) + &denser, sandia(11, 1.0) + &sandia(12, 2.0)] {
        let table = Sesame::parse(&text, Some(12)).unwrap().tabulate().unwrap();
        assert_near(table.state(1.0, -4e10).pressure, 8e9, 1e-9);
        for wanted in [None, Some(13)] {
            assert!(Sesame::parse(&text, wanted).unwrap_err().to_string().contains("[11, 12]"));
        }
    }
}

#[test]
fn damage_in_the_open_layouts_is_reported_with_its_line() {
    let (sandia, swift) =
        (sandia_file(1, GAS_GRIDS, 3, gas), swift_file("# gas\n", GAS_GRIDS, gas));
    let head = |text: &str, lines| text.lines().take(lines).collect::<Vec<_>>().join("\n");
    for (text, message) in [
        (head(&sandia, 12), "line 12: table 301 ends after 30 of its 103"),
        (head(&sandia, 5), "line 5: the file ends with no table 301"),
        (
            sandia.replacen("6.00000000e+00", "6,00000000e+00", 1),
            "line 7: \"6,00000000e+00\" is not",
        ),
        (sandia_file(1, GAS_GRIDS, 4, gas), "line 7: table 301 has four arrays"),
        (sandia_file(1, [&[0.1, 1.0, 0.5], &[0.0, 1.0]], 3, gas), "line 7: densities must rise"),
        (head(&swift, 20), "line 20: 6 densities by 5 temperatures make 133 numbers"),
        (swift.replace("NaN", ""), "line 5: a state of WoMa or SWIFT is four numbers"),
        (swift.replacen("-5e6", "inf", 1), "line 5: the energy is not finite"),
        ("# By energy\n20230710\n0.5 8.5 100 6.5 22.5 100\n".into(), "line 2: this is none of"),
    ] {
        let error = read(&text).err().unwrap().to_string();
        assert!(error.starts_with(message), "{error}");
    }
}

#[test]
fn damage_is_reported_with_its_line() {
    let good = gas_file(1, 15);
    let lines: Vec<&str> = good.lines().collect();
    let with =
        |line: usize, text: &str| [&lines[..line - 1], &[text], &lines[line..]].concat().join("\n");
    for (text, message) in [
        (String::new(), "line 1: this is none of the layouts"),
        (with(1, "density,pressure"), "line 1: this is none of the layouts"),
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
    let files =
        [gas_file(1, 15), sandia_file(1, GAS_GRIDS, 3, gas), swift_file("1\n", GAS_GRIDS, gas)];
    let mut random = fastrand::Rng::with_seed(4);
    let mut accepted = 0;
    for good in files.iter().cycle().take(600) {
        let mut text: Vec<char> = good.chars().collect();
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

#[test]
fn any_table_of_a_species_gives_two_temperatures_and_a_file_without_one_says_so() {
    // The electrons have three quarters of the gas's heat and pressure.
    let with_part = |table: u32, share: f64| {
        let state = |density, temperature| gas(density, temperature).map(|own| share * own);
        let part = file(7, [0.0; 3], GAS_GRIDS, 15, state);
        let part = &part[part.find(" 1     7   301").unwrap()..];
        let text = gas_file(7, 15) + &part.replacen("   301", &format!("   {table}"), 1);
        Sesame::parse(&text, None).unwrap().tabulate().unwrap().with_species(27.0)
    };
    for (number, share) in [(303, 0.25), (304, 0.75), (305, 0.25)] {
        let species = with_part(number, share).unwrap().species(0.3, 1e11, 0.75e7 * 1.8e4).unwrap();
        assert_near(species.temperatures[0], 1.8e4, 1e-6);
        assert_near(species.temperatures[1], 6e3, 1e-6);
        assert_near(species.pressure, 4e6 * 0.3 * 1.5e4, 1e-6);
    }
    assert!(with_part(306, 1.0).unwrap_err().contains("no table 303, 304 or 305"));
}
