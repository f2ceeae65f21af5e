use std::fs;
use std::path::Path;

use crate::{Desk, assert_has};

const PROBES: &str = "--set probe=[{at=[0.1,-0.2]},{at=[0.2,-0.05],moving=true}]";

/// Stops at the start, between rows, on a row and on a frame.
fn stops_leave_no_trace(deck: &str) {
    let desk = Desk::new();
    desk.expect(0, &format!("run {deck} -o whole"));
    let (rows, frame) = (desk.table("whole/history.csv"), desk.frame_times("whole")[1]);
    let on_frame = rows.iter().find(|row| row["time"].parse() == Ok(frame)).unwrap();
    let mut stops = [7, 25, 25, on_frame["cycle"].parse().unwrap()];
    stops.sort_unstable();

    desk.expect(0, &format!("run {deck} -o parts --set time.max_cycles=0"));
    for stop in stops {
        desk.expect(0, &format!("resume parts --set time.max_cycles={stop}"));
        let summary = desk.summary("parts");
        assert_eq!((&summary["status"], &summary["cycles"]), (&"stopped".into(), &stop.into()));
    }
    assert_has(&desk.expect(0, "resume parts").stderr, "lifted");
    desk.assert_same_results("whole", "parts");
    desk.expect(0, "resume parts");
    desk.assert_same_results("whole", "parts");
    for key in ["status", "backend", "precision", "energy_error", "counts", "crater"] {
        assert_eq!(desk.summary("whole")[key], desk.summary("parts")[key], "{key}");
    }
}

#[test]
fn stops_leave_no_trace_on_the_cpu() {
    stops_leave_no_trace("impact.toml --backend cpu --precision f32");
    stops_leave_no_trace(&format!("impact.toml --backend cpu {PROBES}"));
}

#[test]
fn stops_leave_no_trace_on_a_gpu() {
    stops_leave_no_trace(&format!("impact.toml --backend gpu {PROBES}"));
}

#[test]
fn stops_leave_no_trace_with_a_driven_boundary() {
    stops_leave_no_trace("saltzman --set time.end=0.2 --set output.times=[0.1]");
}

/// Runs a deck whole, and again with a stop after a share of its cycles, when a checkpoint needs format 2.
fn a_stop_in_format_2_leaves_no_trace(deck: &str, share: f64) {
    let desk = Desk::new();
    fs::write(desk.path("deck.toml"), deck).unwrap();
    desk.expect(0, "run deck.toml --backend cpu -o whole");
    // An odd cycle uses the other half of what the sides remember.
    let stop = (share * desk.summary("whole")["cycles"].as_f64().unwrap()) as u64 | 1;
    desk.expect(0, &format!("run deck.toml --backend cpu -o parts --set time.max_cycles={stop}"));
    let checkpoint = hdf5_pure::File::open(desk.path("parts/checkpoint.h5")).unwrap();
    assert_eq!(checkpoint.root().attrs().unwrap()["checkpoint_format"].as_i64(), Some(2));
    assert_has(&desk.expect(0, "resume parts").stderr, "lifted");
    desk.assert_same_results("whole", "parts");
}

#[test]
fn stops_leave_no_trace_while_a_shock_leaves() {
    let deck = r#"
        geometry = "xy"
        mesh = { x = [0, "1 mm"], y = [0, "0.1 mm"], cells = [20, 2] }
        region = [{ material = "aluminium", temperature = "300 K" }]
        boundary = { left = { velocity = ["1e5*min(t/1e-8, 1)", 0] }, right = "outflow" }
        units = "cgs"
        time = { end = "250 ns", max_step = "1 ns" }
    "#;
    a_stop_in_format_2_leaves_no_trace(deck, 0.66);
}

#[test]
fn stops_leave_no_trace_while_a_mesh_grows() {
    let deck = r#"
        geometry = "rz"
        mesh = { x = [0, "300 um"], y = ["-25 um", 0], cells = [10, 12] }
        material.al = { atomic_mass = 27, ionization = 13 }
        region = [{ material = "al", density = "2.7 g/cm3", temperature = "300 K" }]
        boundary = { top = "free", bottom = "free" }
        laser = { energy = "50 J", wavelength = "438 nm", fwhm = "400 ps", spot_radius = "80 um" }
        time.end = "1 ns"
    "#;
    a_stop_in_format_2_leaves_no_trace(deck, 0.8);
}

#[test]
fn stops_leave_no_trace_in_solids() {
    let deck = "sphere_impact --backend cpu --set parameters.n=3 --set parameters.duration=8us";
    stops_leave_no_trace(deck);
    // Each process would make its tables anew.
    let fitted = ["al-6061-t6", "steel-4340"]
        .map(|name| format!("--set material.{name}={{preset='{name}',eos='mie-gruneisen'}}"));
    stops_leave_no_trace(&format!("{deck} --precision f32 {}", fitted.join(" ")));
}

#[test]
fn stops_leave_no_trace_with_conduction() {
    stops_leave_no_trace("heat_wave --set parameters.n=12 --set output.times=[0.01]");
}

#[test]
fn an_extended_run_is_the_longer_run_with_a_frame_at_the_old_end() {
    let desk = Desk::new();
    desk.expect(0, "run sod -o whole --set time.end=0.5 --set output.times=[0.1,0.3]");
    desk.expect(0, "run sod -o parts --set time.end=0.1 --set output.times=[0.3]");
    desk.expect(0, "resume parts --set time.end=0.5");
    desk.assert_same_results("whole", "parts");
}

/// Gas that starts cold and still takes its units and its longest step from the end time.
#[test]
fn a_driven_run_can_be_extended_a_millionfold() {
    let desk = Desk::new();
    let deck = "saltzman --precision f32 --set boundary.left={velocity=['min(1,10*t)',0]}";
    desk.expect(0, &format!("run {deck} -o whole --set time.end=0.3"));
    desk.expect(0, &format!("run {deck} -o parts --set time.end=0.3e-6"));
    desk.expect(0, "resume parts --set time.end=0.3");
    let [whole, parts] = ["whole", "parts"].map(|run| {
        let last = desk.table(&format!("{run}/history.csv")).pop().unwrap();
        last["energy_from_boundaries"].parse::<f64>().unwrap()
    });
    assert!((parts / whole - 1.0).abs() < 1e-2, "{parts} and {whole}");
    assert!(desk.summary("parts")["energy_error"].as_f64().unwrap() < 1e-5);
}

#[test]
fn a_run_moves_between_back_ends_and_precisions() {
    let desk = Desk::new();
    desk.expect(0, "run sod -o whole --backend cpu");
    desk.expect(0, "run sod -o parts --backend cpu --set time.max_cycles=30");
    for (options, backend, precision) in [
        ("--backend gpu --precision f32 --set time.max_cycles=60", "gpu", "f32"),
        ("--backend cpu --set time.max_cycles=90", "cpu", "f32"),
        ("--precision f64", "cpu", "f64"),
    ] {
        desk.expect(0, &format!("resume parts {options}"));
        let summary = desk.summary("parts");
        assert_eq!([&summary["backend"], &summary["precision"]], [backend, precision]);
        assert!(summary["energy_error"].as_f64().unwrap() < 1e-5);
    }
    let [whole, parts] = ["whole", "parts"].map(|run| {
        let last = desk.table(&format!("{run}/history.csv")).pop().unwrap();
        last["kinetic_energy"].parse::<f64>().unwrap()
    });
    assert!((parts / whole - 1.0).abs() < 1e-4, "{parts} and {whole}");
}

#[test]
fn other_physics_is_refused_by_name_and_changes_nothing() {
    let desk = Desk::new();
    desk.expect(0, "run sod -o out --set time.max_cycles=20");
    let before = desk.files("out");
    for (key, value) in [
        ("material.gas.gamma", "1.5"),
        ("region.left.density", "2"),
        ("parameters.n", "50"),
        ("hydro.viscosity", "bulk"),
        ("time.end", "1e-9"),
    ] {
        assert_has(&desk.expect(2, &format!("resume out --set {key}={value}")).stderr, key);
    }
    assert!(desk.files("out") == before);

    let deck = fs::read_to_string(desk.path("out/deck.toml")).unwrap();
    fs::write(desk.path("out/deck.toml"), deck.replace("gamma = 1.4", "gamma = 2")).unwrap();
    assert_has(&desk.expect(2, "resume out").stderr, "material.gas.gamma: 1.4 became 2");
    desk.expect(2, "resume nowhere");
}

#[test]
fn a_damaged_checkpoint_gives_way_to_the_previous_one() {
    let desk = Desk::new();
    let damage = |name: &str| {
        let mut bytes = fs::read(desk.path(name)).unwrap();
        let middle = bytes.len() / 2;
        // Longer than the unused space between two datasets.
        bytes[middle..middle + 8000].iter_mut().for_each(|byte| *byte = !*byte);
        fs::write(desk.path(name), bytes).unwrap();
    };
    desk.expect(0, "run impact.toml -o whole");
    desk.expect(0, "run impact.toml -o parts --set time.max_cycles=10");
    desk.expect(0, "resume parts --set time.max_cycles=40");
    // The second fall shows that the first kept the good checkpoint.
    for _ in 0..2 {
        damage("parts/checkpoint.h5");
        assert_has(&desk.expect(0, "resume parts").stderr, "previous checkpoint");
        desk.assert_same_results("whole", "parts");
    }
    damage("parts/checkpoint.h5");
    damage("parts/checkpoint_previous.h5");
    let before = desk.files("parts");
    assert_has(&desk.expect(2, "resume parts").stderr, "no checkpoint");
    assert!(desk.files("parts") == before);
}

#[test]
fn the_deck_and_the_checkpoint_of_format_1_still_run() {
    let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/format_1");
    let desk = Desk::new();
    fs::copy(fixtures.join("deck.toml"), desk.path("old.toml")).unwrap();
    desk.expect(0, "run old.toml");

    fs::create_dir(desk.path("moved")).unwrap();
    fs::copy(fixtures.join("checkpoint.h5"), desk.path("moved/checkpoint.h5")).unwrap();
    desk.expect(0, "resume moved");
    let summary = desk.summary("moved");
    assert_eq!(summary["status"], "finished");
    assert!(summary["energy_error"].as_f64().unwrap() < 1e-11);
    assert_eq!(desk.table("moved/history.csv")[0]["cycle"], "20");
}
