//! `ejecta bench`, as a user runs it.

use std::process::{Command, Output};

fn bench(arguments: &str) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_ejecta"));
    command.arg("bench").args(arguments.split(' ')).output().unwrap()
}

#[test]
fn the_json_names_each_device_and_accounts_for_each_kernel() {
    let output = bench("--json --sizes 16,24 --seconds 0.001 --workload lagrangian");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let report: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    for (number, (backend, precision)) in [("cpu", "f64"), ("gpu", "f32")].into_iter().enumerate() {
        let device = &report["devices"][number];
        assert!(device["backend"] == backend && device["precision"] == precision, "{device}");
        assert!(device["adapter"].is_string() && device["software"].is_boolean());
        let result = &device["results"][1];
        assert!(result["size"] == 24 && result["cell_cycles_per_second"].as_f64() > Some(0.0));
        let kernels = result["kernels"].as_array().unwrap();
        assert!(kernels[0]["nanoseconds_per_cell"].as_f64() > Some(0.0), "{result}");
        assert_eq!(result["dispatches"], kernels.len() as f64);
    }
}

#[test]
fn the_report_is_one_table_of_checks_and_rates() {
    let output =
        bench("--report --backend cpu --precision f32 --sizes 16 --seconds 0.001 --workload ale");
    let table = String::from_utf8(output.stdout).unwrap();
    assert!(
        output.status.success() && table.lines().all(|line| line.matches('|').count() == 3),
        "{table}"
    );
    for part in [
        "| Adapter | CPU",
        "| Driver |",
        "| API |",
        "quick rows pass |",
        "| Triad |",
        "| ale, 16² |",
        "% of the triad",
    ] {
        assert!(table.contains(part), "{part} is not in\n{table}");
    }
}

#[test]
fn bad_options_are_named() {
    for (arguments, cause) in [
        ("--sizes 0", "--sizes"),
        ("--seconds nan", "seconds"),
        ("--report --json", "--json"),
        ("--pennant pennant", "--pennant-deck"),
        ("--pennant ./absent --pennant-deck Cargo.toml", "absent"),
        ("--pennant ./absent --pennant-deck absent.pnt", "absent.pnt"),
    ] {
        let output = bench(arguments);
        let said = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(2) && said.contains(cause), "{said}");
    }
}
