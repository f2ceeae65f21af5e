//! `ejecta verify`, as a user runs it.

use std::process::Command;

/// The exit status, and all that was printed.
fn verify(arguments: &[&str]) -> (Option<i32>, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_ejecta"));
    let output = command.args(["verify", "--backend", "cpu"]).args(arguments).output().unwrap();
    (output.status.code(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
}

#[test]
fn a_row_that_meets_its_limits_passes_and_is_drawn() {
    let folder = tempfile::tempdir().unwrap();
    let (status, text) = verify(&["sod/tensor", "--pictures", folder.path().to_str().unwrap()]);
    assert_eq!(status, Some(0), "{text}");
    assert!(text.contains("BookLeaf 0.0092") && text.contains("ledger: mass"), "{text}");
    assert!(folder.path().join("sod_tensor_density_t0.2000.png").is_file());
}

#[test]
fn a_coarse_mesh_misses_its_limit() {
    let (status, text) = verify(&["sod/tensor", "--set", "parameters.n=10"]);
    assert!(status == Some(1) && text.contains("missed: sod/tensor"), "{text}");
}

#[test]
fn the_json_of_a_miss_has_the_figure_and_its_limit() {
    let (status, text) = verify(&["sod/tensor", "--set", "parameters.n=10", "--json"]);
    let row = &serde_json::from_str::<serde_json::Value>(&text).unwrap()["rows"][0];
    assert!(status == Some(1) && row["name"] == "sod/tensor" && row["passes"] == false, "{text}");
    let figure = &row["figures"][0];
    assert!(figure["at_most"] == 0.0092 && figure["value"].as_f64() > Some(0.0092), "{text}");
}

#[test]
fn a_mesh_that_the_rezoner_leaves_alone_is_no_test_of_rest() {
    let (status, text) = verify(&["rest/winslow", "--set", "ale.threshold=100"]);
    let missed = text.lines().find(|line| line.ends_with("MISS"));
    assert!(status == Some(1) && missed.is_some_and(|line| line.contains("moved")), "{text}");
}

#[test]
fn a_peak_pressure_is_not_given_before_the_shock_has_passed() {
    let (status, text) =
        verify(&["pressure_decay/5", "--set", "parameters.n=4", "--set", "time.end=0.5"]);
    assert!(status == Some(1) && text.contains("the peak has not passed"), "{text}");
}

#[test]
fn a_run_that_stops_early_is_a_miss_and_the_next_row_still_runs() {
    let (status, text) = verify(&["sod/edge", "saltzman", "--set", "time.max_cycles=2"]);
    assert!(status == Some(1) && text.contains("missed: sod/edge saltzman"), "{text}");
}

#[test]
fn an_unknown_row_or_key_is_bad_input() {
    for (arguments, cause) in
        [(&["sodd"][..], "sedov"), (&["sod", "--set", "hydro.x=1"], "hydro.x")]
    {
        let (status, text) = verify(arguments);
        assert!(status == Some(2) && text.contains(cause), "{text}");
    }
}
