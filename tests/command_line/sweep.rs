use crate::{Desk, assert_has};

const SWEEP: &str =
    "sweep sod -o out --vary mesh.cells=[20,1],[30,2] --vary material.gas.gamma=1.4,2";

fn column(desk: &Desk, name: &str) -> Vec<String> {
    desk.table("out/sweep.csv").iter().map(|row| row[name].clone()).collect()
}

#[test]
fn a_sweep_skips_finished_cases_resumes_stopped_ones_and_gathers_a_table() {
    let desk = Desk::new();
    desk.expect(0, &format!("{SWEEP} --case 1"));
    desk.expect(0, &format!("{SWEEP} --case 2 --set time.max_cycles=5"));
    let finished = desk.files("out/case_0001");
    assert_eq!(column(&desk, "status")[2..], ["stopped", "pending"]);

    let printed = desk.expect(0, SWEEP);
    assert_eq!(printed.stdout.matches("skipped").count(), 1);
    assert_eq!(printed.stderr.matches("from 0 s").count(), 2);
    assert!(desk.files("out/case_0001") == finished);
    assert_eq!(column(&desk, "status"), ["finished"; 4]);
    assert_eq!(column(&desk, "cells"), ["20", "20", "60", "60"]);
    assert_eq!(column(&desk, "material.gas.gamma"), ["1.4", "2", "1.4", "2"]);
    desk.expect(0, "run sod -o alone --set mesh.cells=[30,2]");
    std::fs::remove_file(desk.path("out/case_0002/case.json")).unwrap();
    desk.assert_same_results("alone", "out/case_0002");
}

#[test]
fn processes_share_a_sweep_and_no_case_is_run_twice() {
    let desk = Desk::new();
    let children = ["--case 0", "--case 3", "--case 3", "", ""]
        .map(|cases| desk.command(&format!("{SWEEP} {cases}")).spawn().unwrap());
    let outputs = children.map(|child| child.wait_with_output().unwrap());
    assert!(outputs.iter().all(|output| output.status.success()), "{outputs:?}");
    let printed = outputs.map(|output| String::from_utf8(output.stdout).unwrap()).concat();
    assert_eq!(printed.matches("finished").count(), 4, "{printed}");
    assert_eq!(column(&desk, "status"), ["finished"; 4]);
}

#[test]
fn a_bad_case_is_refused_before_any_is_run() {
    let desk = Desk::new();
    desk.expect(2, "sweep sod -o out --vary material.gas.gamma=1.4,0.5");
    desk.expect(2, &format!("{SWEEP} --case 4"));
    assert_eq!(desk.expect(0, &format!("{SWEEP} --list")).stdout.lines().count(), 4);
    assert!(!desk.path("out").exists());
}

#[test]
fn the_results_of_another_sweep_are_neither_reported_nor_replaced() {
    let desk = Desk::new();
    desk.expect(0, "sweep sod -o out --vary parameters.n=20");
    let other = "sweep sod -o out --vary parameters.n=30,40";
    assert_has(&desk.expect(2, other).stderr, "parameters.n");
    desk.expect(0, &format!("{other} --case 1"));
    assert_eq!(column(&desk, "cells"), ["", "80"]);
    desk.expect(0, &format!("{other} --force"));
    assert_eq!(column(&desk, "cells"), ["60", "80"]);
}

#[test]
fn a_case_that_fails_does_not_stop_the_others() {
    let desk = Desk::new();
    let probe = "--set probe=[{name='deep',at=[0,-0.3]}]";
    desk.expect(1, &format!("sweep impact.toml -o out --vary ale.rezone=none,auto {probe}"));
    assert_eq!(column(&desk, "status"), ["failed", "finished"]);
    for name in ["crater_density_depth", "peak_pressure_deep"] {
        assert!(column(&desk, name)[1].parse::<f64>().unwrap() > 0.0, "{name}");
    }
}
