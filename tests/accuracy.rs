//! The rows of `ejecta verify` meet their limits, and keep the figures of `tests/pinned_figures.tsv`.
//!
//! With `EJECTA_REPIN=1`, each test on the CPU first writes its rows' figures to that file.

use std::collections::BTreeMap;
use std::process::Command;
use std::sync::Mutex;

use serde_json::Value;

const PINS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/pinned_figures.tsv");
/// The share by which a figure may move, either way: a gain that is not pinned could be lost again unseen.
const DRIFT: f64 = 0.1;

/// The Lagrangian step, each rezoner, both remaps, conduction, both lasers, two temperatures, a fitted and a tabular equation of state,
/// mixtures, strength and tracers.
const STAGES: [&str; 17] = [
    "tracers/sedov",
    "taylor_bar/coarse",
    "contact",
    "sedov/area-weighted",
    "sod/eulerian",
    "sod/eulerian-fcr",
    "sedov/winslow",
    "rest/winslow",
    "rest/reference-jacobian",
    "heat_linear/kershaw-jump",
    "heat_wave/planar",
    "ablation/1e13",
    "ray_ramp/bent",
    "ray_trough",
    "relaxation/long-steps",
    "plate_impact/tillotson",
    "plate_impact/qeos",
];

/// By precision, row and name.
type Figures = BTreeMap<[String; 3], f64>;

/// A figure may move by this much besides, and one under a tenth of it is not pinned.
fn round_off(precision: &str) -> f64 {
    if precision == "f64" { 1e-9 } else { 1e-5 }
}

fn verify(arguments: &[&str]) -> (bool, String) {
    let output =
        Command::new(env!("CARGO_BIN_EXE_ejecta")).arg("verify").args(arguments).output().unwrap();
    assert!(!output.stdout.is_empty(), "{}", String::from_utf8_lossy(&output.stderr));
    (output.status.success(), String::from_utf8(output.stdout).unwrap())
}

fn row_names(arguments: &[&str]) -> Vec<String> {
    let (_, list) = verify(&[&["--list"], arguments].concat());
    list.lines().map(|line| line.split(' ').next().unwrap().into()).collect()
}

/// The figures of some rows, all of which must meet their limits.
fn measure(backend: &str, precision: &str, rows: &[&str]) -> Figures {
    let (passes, text) =
        verify(&[&["--json", "--backend", backend, "--precision", precision], rows].concat());
    let report: Value = serde_json::from_str(&text).unwrap();
    assert!(report["backend"] == backend && report["precision"] == precision);
    let found = report["rows"].as_array().unwrap();
    assert_eq!(found.len(), rows.len());
    let missed: Value = found.iter().filter(|row| row["passes"] != true).cloned().collect();
    assert!(passes && missed[0].is_null(), "{missed:#}");
    let mut figures = Figures::new();
    for row in found {
        for figure in row["figures"].as_array().unwrap() {
            let key = [&report["precision"], &row["name"], &figure["name"]]
                .map(|part| part.as_str().unwrap().to_owned());
            let value =
                figure["value"].as_f64().unwrap_or_else(|| panic!("{key:?} is not a number"));
            assert!(figures.insert(key, value).is_none(), "two figures have one name: {row:#}");
        }
    }
    figures
}

fn read_pins() -> Figures {
    let pin = |line: &str| {
        let [precision, row, name, value] = line.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{line}")
        };
        ([precision, row, name].map(String::from), value.parse().unwrap())
    };
    std::fs::read_to_string(PINS).unwrap().lines().skip(1).map(pin).collect()
}

fn write_pins(pins: &Figures) {
    let lines: String =
        pins.iter().map(|(key, value)| format!("{}\t{value:.3e}\n", key.join("\t"))).collect();
    std::fs::write(PINS, format!("precision\trow\tfigure\tvalue\n{lines}")).unwrap();
}

/// A GPU is held to the CPU's figures.
fn hold(backend: &str, precision: &str, rows: &[impl AsRef<str>]) {
    static FILE: Mutex<()> = Mutex::new(());
    let rows: Vec<&str> = rows.iter().map(AsRef::as_ref).collect();
    let (figures, known) = (measure(backend, precision, &rows), row_names(&["--long"]));
    // A row that is gone is every test's to report, or to drop.
    let is_ours = |[own, row, _]: &[String; 3]| {
        (own == precision && rows.contains(&row.as_str())) || !known.contains(row)
    };
    let pins = {
        let _alone = FILE.lock().unwrap();
        let mut pins = read_pins();
        if backend == "cpu" && std::env::var_os("EJECTA_REPIN").is_some_and(|value| value == "1") {
            pins.retain(|key, _| !is_ours(key));
            pins.extend(
                figures
                    .clone()
                    .into_iter()
                    .filter(|(_, value)| value.abs() > 0.1 * round_off(precision)),
            );
            write_pins(&pins);
        }
        pins
    };
    let gone = pins.keys().filter(|key| is_ours(key) && !figures.contains_key(*key));
    let mut moved: Vec<_> =
        gone.map(|key| format!("{}: no longer measured", key.join(", "))).collect();
    for (key, value) in &figures {
        let pin = pins.get(key).copied().unwrap_or(0.0);
        if (value - pin).abs() > DRIFT * pin.abs() + round_off(precision) {
            let was =
                pins.get(key).map_or("not pinned".into(), |pin| format!("pinned at {pin:.3e}"));
            moved.push(format!("{}: {value:.3e}, {was}", key.join(", ")));
        }
    }
    assert!(
        moved.is_empty(),
        "{}\nIf that is meant, see \"Pinned figures\" in docs/verification.md.",
        moved.join("\n")
    );
}

#[test]
fn quick_rows_on_the_cpu_in_f64() {
    hold("cpu", "f64", &row_names(&["--quick"]));
}

#[test]
fn quick_rows_on_the_cpu_in_f32() {
    hold("cpu", "f32", &row_names(&["--quick"]));
}

/// In two halves, since lavapipe compiles on one thread.
#[test]
fn rows_of_tracers_solids_mixtures_and_gases_on_a_gpu() {
    hold("gpu", "f32", &STAGES[..6]);
}

#[test]
fn a_row_of_each_other_stage_on_a_gpu() {
    hold("gpu", "f32", &STAGES[6..]);
}

#[test]
#[ignore = "takes minutes"]
fn the_flyer_plate_and_the_elastic_piston_on_a_gpu() {
    hold("gpu", "f32", &["impedance_match/flyer"]);
    // Its errors of pressure are those of round-off in f32, which no pin can hold.
    assert_eq!(measure("gpu", "f32", &["elastic_piston/default"]).len(), 4);
}

#[test]
#[ignore = "takes minutes"]
fn the_other_usual_rows_on_the_cpu() {
    let (mut rows, quick) = (row_names(&[]), row_names(&["--quick"]));
    rows.retain(|row| !quick.contains(row));
    hold("cpu", "f64", &rows);
}

#[test]
#[ignore = "takes minutes"]
fn the_long_benchmarks_on_the_cpu() {
    hold("cpu", "f64", &["disc_impact/shipped", "pressure_decay/5", "pressure_decay/20"]);
}
