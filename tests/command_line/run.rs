use std::fs;

use crate::{Desk, assert_has};

#[test]
fn a_run_writes_the_times_asked_for_in_a_folder_named_after_its_deck() {
    let desk = Desk::new();
    let printed = desk.expect(0, "run sod --backend cpu --set output.times=[0.15,1e-40,0.0123,7]");
    assert_has(&printed.stderr, "cpu in f64");
    assert_has(&printed.stdout, "report.html");
    assert_eq!(desk.frame_times("sod_out"), [0.0, 0.0123, 0.15, 0.2]);

    let (summary, rows) = (desk.summary("sod_out"), desk.table("sod_out/history.csv"));
    assert_eq!((&summary["status"], &summary["time"]), (&"finished".into(), &0.2.into()));
    assert!(summary["energy_error"].as_f64().unwrap() < 1e-11);
    assert_eq!(summary["cycles"], rows.len() - 1);
    let steps: f64 = rows.iter().map(|row| row["step"].parse::<f64>().unwrap()).sum();
    assert!((steps - 0.2).abs() < 1e-14, "{steps}");
}

#[test]
fn results_do_not_depend_on_the_threads() {
    let desk = Desk::new();
    for threads in [1, 3] {
        let size = "--set parameters.n=70 --set time.max_cycles=30";
        desk.expect(
            0,
            &format!("run impact.toml -o {threads} --backend cpu --threads {threads} {size}"),
        );
    }
    desk.assert_same_results("1", "3");
}

#[test]
fn a_second_run_is_refused_and_force_removes_only_results() {
    let desk = Desk::new();
    desk.expect(0, "run impact.toml -o out");
    for name in ["notes.txt", "frame_0001.png", "checkpoint.h5.bak"] {
        fs::write(desk.path("out").join(name), "mine").unwrap();
    }
    let before = desk.files("out");
    assert_has(&desk.expect(2, "run sod -o out").stderr, "--force");
    desk.expect(2, "run sod -o out --force --threads 0 --backend cpu");
    desk.expect(2, "run sod -o out --force --set time.edn=1");
    let own_frame = "region=[{material='metal',frame='out/frame_0001.h5'}]";
    let refusal = desk.expect(2, &format!("run impact.toml -o out --force --set {own_frame}"));
    assert_has(&refusal.stderr, "would remove");
    assert!(desk.files("out") == before);

    desk.expect(0, "run sod -o out --force");
    let after = desk.files("out");
    assert_eq!(after.values().filter(|bytes| *bytes == b"mine").count(), 3);
    assert!(!after.contains_key("frame_0002.h5") && !after.contains_key("crater.csv"));
}

#[test]
fn a_users_own_deck_is_never_written_over() {
    let desk = Desk::new();
    fs::rename(desk.path("impact.toml"), desk.path("deck.toml")).unwrap();
    desk.expect(2, "run deck.toml -o . --force");
    desk.expect(2, "resume .");
    desk.expect(2, "run sod -o deck.toml --force");
    assert_eq!(fs::read_to_string(desk.path("deck.toml")).unwrap(), crate::IMPACT);
}

#[test]
fn a_run_that_cannot_go_on_says_where_and_leaves_its_last_good_state() {
    let desk = Desk::new();
    let printed = desk.expect(1, "run impact.toml -o out --set ale.rezone=none");
    assert_has(&printed.stderr, "in cell (");
    let summary = desk.summary("out");
    assert_eq!(summary["status"], "failed");
    assert_eq!(desk.frame_times("out").last().copied(), summary["time"].as_f64());
    assert_has(&fs::read_to_string(desk.path("out/report.html")).unwrap(), "in cell (");
}

#[test]
fn a_run_outlives_the_readers_of_its_output() {
    let desk = Desk::new();
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    for arguments in ["run sod", "devices", "completions bash", "sweep sod --vary time.end=0.1"] {
        let mut command = desk.command(arguments);
        command.stdout(writer.try_clone().unwrap()).stderr(writer.try_clone().unwrap());
        assert_eq!(command.status().unwrap().code(), Some(0), "{arguments}");
    }
    assert_eq!(desk.summary("sod_out")["status"], "finished");
}

#[test]
fn completions_know_the_options() {
    for shell in ["bash", "zsh", "fish", "powershell"] {
        assert_has(&Desk::new().expect(0, &format!("completions {shell}")).stdout, "precision");
    }
}

#[test]
fn eos_takes_a_symbol_and_warns_of_an_atomic_mass_of_1() {
    let desk = Desk::new();
    for name in ["Al", "aluminium"] {
        let state = desk.expect(0, &format!("eos Al --set material.{name}.eos=mie-gruneisen"));
        assert_has(&state.stdout, "5.386 km/s");
    }
    assert_has(&desk.expect(2, "eos tin").stderr, "aluminium, copper, iron, gold");
    let gas = desk.expect(0, "eos Cu --density 1 --set material.Cu.gamma=1.4");
    assert_has(&gas.stderr, "warning: material.Cu: this is an ideal gas of atomic mass 1");
}

/// VTK itself reads such a run in `scripts/test`.
#[test]
fn the_index_ends_every_path_in_ascii() {
    let desk = Desk::new();
    desk.expect(0, "run impact.toml -o out --set region.disc.name=cavité --set time.max_cycles=1");
    let index = std::fs::read_to_string(desk.path("out/frames.xdmf")).unwrap();
    assert_has(&index, ":/cell/fraction_cavité/.</DataItem>");
    let frame = hdf5_pure::File::open(desk.path("out/frame_0000.h5")).unwrap();
    assert!(frame.dataset("cell/fraction_cavité").is_ok());
}

#[test]
fn matter_that_flies_past_a_polar_origin_gets_a_warning() {
    let (desk, half) = (Desk::new(), "check noh --set mesh.angle=['-90deg','90deg']");
    assert!(!desk.expect(0, half).stderr.contains("origin"));
    let flying = desk.expect(0, &format!("{half} --set region.1.velocity=[0,1]"));
    assert_has(&flying.stderr, "origin of the polar mesh");
}

#[test]
fn the_summary_has_the_share_of_light_that_is_absorbed() {
    let desk = Desk::new();
    let printed = desk.expect(0, "run ray_ramp --backend cpu -o lit").stdout;
    let (share, last) =
        (&desk.summary("lit")["absorbed_share"], desk.table("lit/history.csv").pop());
    let [absorbed, incident] = ["energy_from_laser", "laser_incident"]
        .map(|column| last.as_ref().unwrap()[column].parse::<f64>().unwrap());
    assert!((share.as_f64().unwrap() - absorbed / incident).abs() < 1e-6, "{share}");
    assert_has(&printed, "% absorbed");
    desk.expect(0, "run sod --backend cpu -o dark --set time.max_cycles=1");
    assert!(desk.summary("dark")["absorbed_share"].is_null());
    let errors = desk.expect(2, "check relaxation --set region.1.electron_temperature=1").stderr;
    assert_has(&errors, "the electrons have the region's `temperature`");
}
