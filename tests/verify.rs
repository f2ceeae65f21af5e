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
