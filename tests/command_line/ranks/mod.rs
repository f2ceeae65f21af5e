//! Runs under MPICH's launcher, all on this machine.

use std::fs;
use std::process::{Child, Command, Stdio};

use crate::faults::wait_for_history;
use crate::{Desk, assert_has, expect_of};

fn desk() -> Desk {
    let desk = Desk::new();
    fs::write(desk.path("foil.toml"), include_str!("foil.toml")).unwrap();
    fs::write(desk.path("swirl.toml"), include_str!("swirl.toml")).unwrap();
    fs::write(desk.path("alloys.toml"), include_str!("alloys.toml")).unwrap();
    desk
}

/// Debian's `mpirun` may be Open MPI's.
fn launched(desk: &Desk, ranks: usize, arguments: &str) -> Command {
    let mut command = Command::new("mpiexec.hydra");
    command.args(["-n", &ranks.to_string(), env!("CARGO_BIN_EXE_ejecta")]);
    command.args(arguments.split_whitespace()).current_dir(desk.path(""));
    command.env("UCX_TLS", "self,sm").stdin(Stdio::null());
    command.stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

#[track_caller]
fn assert_same_on(counts: &[usize], run: &str) -> serde_json::Value {
    let desk = desk();
    desk.expect(0, &format!("run {run} -o alone"));
    for &ranks in counts {
        let folder = format!("on_{ranks}");
        expect_of(0, &mut launched(&desk, ranks, &format!("run {run} -o {folder}")));
        assert_eq!(desk.summary(&folder)["ranks"], ranks);
        desk.assert_same_results("alone", &folder);
    }
    desk.summary("alone")
}

const ALLOYS: &str = "alloys.toml";
const FLYER: &str = "laser_flyer --set parameters.resolution=0.3 --set time.max_cycles";
const NOH: &str = "noh --set time.max_cycles=80";

#[test]
fn any_number_of_ranks_give_the_same_bits_on_the_cpu() {
    for run in [ALLOYS, &format!("{FLYER}=120"), NOH] {
        assert_same_on(&[2, 3], &format!("{run} --backend cpu"));
    }
}

#[test]
fn two_ranks_give_the_same_bits_on_a_gpu() {
    // The ranks must meet before the second of two fused kernels.
    let driven = "noh --set boundary.outer={pressure=0.1} --set time.max_cycles=10";
    for run in [&format!("{ALLOYS} --set time.max_cycles=40"), &format!("{FLYER}=10"), NOH, driven]
    {
        assert_same_on(&[2], &format!("{run} --backend gpu"));
    }
}

#[test]
fn every_stage_gives_the_same_bits_on_two_ranks() {
    let moved = "--set ale.threshold=1 --set tracers.spacing=0.03 --set ale.rezone";
    for run in [
        &format!("swirl.toml {moved}=winslow --set region.layer.material=other"),
        &format!("swirl.toml {moved}=reference-jacobian --set boundary.top=free"),
        "swirl.toml --set ale.rezone=eulerian --set ale.remap=fcr --set ale.every=3",
        "foil.toml --set laser.model=rays --set plasma.temperatures=2 --set time.max_cycles=200",
        "heat_stiff --set parameters.n=200",
    ] {
        assert_same_on(&[2], &format!("{run} --backend cpu"));
    }
}

#[test]
fn a_tangle_between_slabs_is_mended_as_on_one_rank() {
    let reckless =
        "--set ale.every=30 --set ale.threshold=20 --set hydro.merit=0 --set time.max_cycles=110";
    let shear = r#"region.layer.velocity=["100*x*(1-x)*sin(20*y)","100*sin(25*x)"]"#;
    let run = format!(
        "swirl.toml --backend cpu --set ale.rezone=reference-jacobian {reckless} --set {shear}"
    );
    let counts = &assert_same_on(&[2], &run)["counts"];
    assert!(counts["untanglings"].as_u64() > Some(0), "{counts}");
}

#[test]
fn a_checkpoint_resumes_on_any_number_of_ranks() {
    let desk = desk();
    desk.expect(0, "run alloys.toml --backend cpu -o whole");
    let first = "run alloys.toml --backend cpu -o out --set time.max_cycles=20";
    expect_of(0, &mut launched(&desk, 2, first));
    expect_of(0, &mut launched(&desk, 3, "resume out --set time.max_cycles=40"));
    desk.expect(0, "resume out");
    desk.assert_same_results("whole", "out");
}

#[test]
fn bad_input_gives_one_message() {
    let desk = desk();
    let few_rows = "run swirl.toml --set mesh.cells=[14,20]";
    for (arguments, library, cause) in [
        ("run swirl.toml --set time.ned=1", "", "time.ned"),
        ("run swirl.toml --set region.layer.density=y-0.9", "", "density"),
        ("run swirl.toml --no-such-flag", "", "--no-such-flag"),
        ("resume nowhere", "", "nowhere"),
        (few_rows, "", "3 ranks"),
        ("run swirl.toml", "libnone.so", "no MPI library can be loaded"),
    ] {
        let mut command = launched(&desk, 3, arguments);
        let errors = expect_of(2, command.env("EJECTA_MPI", library)).stderr;
        assert_has(&errors, cause);
        assert_eq!(errors.matches("error:").count(), 1, "{errors}");
    }
}

#[test]
fn a_launcher_of_another_mpi_is_refused() {
    let desk = desk();
    let mut command = desk.command("run swirl.toml");
    command.envs([("OMPI_COMM_WORLD_RANK", "0"), ("OMPI_COMM_WORLD_SIZE", "2")]);
    command.envs([("EJECTA_MPI", "libmpich.so.12"), ("UCX_TLS", "self,sm")]);
    assert_has(&expect_of(2, &mut command).stderr, "the launcher is of the wrong MPI");
}

/// The processes of the ranks: the launcher's grandchildren.
fn processes(launcher: &Child) -> Vec<String> {
    let children = |id: String| {
        let list = fs::read_to_string(format!("/proc/{id}/task/{id}/children")).unwrap();
        list.split_whitespace().map(String::from).collect::<Vec<_>>()
    };
    children(launcher.id().to_string()).into_iter().flat_map(children).collect()
}

#[test]
fn a_signal_or_a_kill_of_one_rank_ends_all_and_loses_nothing() {
    let desk = desk();
    let deck = "swirl.toml --backend cpu --set ale.rezone=eulerian --set time.end=1e4 --set output.every=1e3";
    let mut arguments = format!("run {deck} -o out --set output.checkpoint_every=0.01");
    for (signal, rank) in [("TERM", 1), ("KILL", 1), ("KILL", 0), ("USR1", 0)] {
        let so_far = fs::metadata(desk.path("out/history.csv")).map_or(0, |file| file.len());
        let mut launcher = launched(&desk, 2, &arguments).spawn().unwrap();
        wait_for_history(&desk, &mut launcher, so_far + 20_000);
        let victim = &processes(&launcher)[rank];
        expect_of(0, Command::new("sh").arg("-c").arg(format!("kill -{signal} {victim}")));
        let output = launcher.wait_with_output().unwrap();
        let errors = String::from_utf8_lossy(&output.stderr);
        assert!(!output.status.success() && !errors.contains("damaged"), "{errors}");
        assert!(signal == "KILL" || desk.summary("out")["status"] == "stopped");
        arguments = "resume out".into();
    }
    let last = desk.summary("out")["cycles"].as_u64().unwrap() + 10;
    desk.expect(0, &format!("resume out --set time.max_cycles={last}"));
    desk.expect(0, &format!("run {deck} -o whole --set time.max_cycles={last}"));
    desk.assert_same_results("whole", "out");
}

#[test]
fn the_benchmark_counts_what_the_ranks_send() {
    let arguments = "bench --backend cpu --workload ale --sizes 64 --seconds 0.05 --json";
    let printed = expect_of(0, &mut launched(&desk(), 2, arguments)).stdout;
    let printed: serde_json::Value = serde_json::from_str(&printed).unwrap();
    for kind in ["strong", "weak"] {
        let [alone, shared] = [0, 1].map(|point| &printed["scaling"][0][kind][point]);
        assert_eq!((&alone["messages"], &shared["ranks"]), (&0.0.into(), &2.into()));
        assert!(shared["messages"].as_f64().unwrap() >= 1.0, "{shared}");
    }
}
