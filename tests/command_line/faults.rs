//! Signals, kills, a full disk and too little memory.

use std::fs;
use std::process::{Child, Command};
use std::thread::sleep;
use std::time::Duration;

use crate::{Desk, assert_has, expect_of};

/// Waits until a run that is still going has a history longer than `bytes`.
pub fn wait_for_history(desk: &Desk, child: &mut Child, bytes: u64) {
    while fs::metadata(desk.path("out/history.csv")).map_or(0, |file| file.len()) <= bytes {
        assert!(child.try_wait().unwrap().is_none(), "the run ended early");
        sleep(Duration::from_millis(1));
    }
}

fn limited(desk: &Desk, limit: &str, arguments: &str) -> Command {
    let mut command = Command::new("sh");
    command.arg("-c").arg(format!("ulimit {limit} && exec \"$0\" {arguments}"));
    command.arg(env!("CARGO_BIN_EXE_ejecta")).current_dir(desk.path(""));
    command
}

#[test]
fn a_signal_stops_a_run_that_then_goes_on_as_if_it_had_not() {
    use signal_hook::consts::{SIGINT, SIGTERM, SIGUSR1};
    let desk = Desk::new();
    let deck = "sod --backend cpu --set time.end=1e6";
    let mut arguments = format!("run {deck} -o out");
    for signal in [SIGINT, SIGTERM, SIGUSR1] {
        let so_far = fs::metadata(desk.path("out/history.csv")).map_or(0, |file| file.len());
        let mut child = desk.command(&arguments).spawn().unwrap();
        wait_for_history(&desk, &mut child, so_far + 2000);
        let rivals =
            ["run sod -o out --force", "resume out"].map(|rival| desk.command(rival).output());
        expect_of(0, Command::new("sh").arg("-c").arg(format!("kill -{signal} {}", child.id())));
        assert_eq!(child.wait().unwrap().code(), Some(128 + signal));
        assert_eq!(desk.summary("out")["status"], "stopped");
        for rival in rivals.map(Result::unwrap) {
            assert_eq!(rival.status.code(), Some(2));
            assert_has(&String::from_utf8_lossy(&rival.stderr), "another run");
        }
        arguments = "resume out".into();
    }
    let last = desk.summary("out")["cycles"].as_u64().unwrap() + 10;
    desk.expect(0, &format!("resume out --set time.max_cycles={last}"));
    desk.expect(0, &format!("run {deck} -o whole --set time.max_cycles={last}"));
    desk.assert_same_results("whole", "out");
}

#[test]
fn kills_at_random_moments_lose_nothing() {
    let desk = Desk::new();
    let deck = "impact.toml --backend cpu --set output.every=0.05us --set probe=[{at=[0,-0.2]}]";
    desk.expect(0, &format!("run {deck} -o whole"));
    let length = fs::metadata(desk.path("whole/history.csv")).unwrap().len();
    let mut random = fastrand::Rng::with_seed(9);

    // With a checkpoint after every cycle, most kills come while a file is being written.
    let mut arguments = format!("run {deck} -o out --set output.checkpoint_every=1e-9");
    for kill in 0..24 {
        let mut child = desk.command(&arguments).spawn().unwrap();
        wait_for_history(&desk, &mut child, kill / 2 * length / 13);
        sleep(Duration::from_micros(random.u64(..if kill == 0 { 1 } else { 20_000 })));
        child.kill().unwrap();
        let output = child.wait_with_output().unwrap();
        let errors = String::from_utf8_lossy(&output.stderr);
        assert!(!errors.contains("error:") && !errors.contains("damaged"), "{errors}");
        arguments = "resume out --backend cpu".into();
    }
    desk.expect(0, &arguments);
    desk.assert_same_results("whole", "out");
}

#[test]
fn a_full_disk_fails_the_run_and_loses_nothing() {
    let desk = Desk::new();
    let deck = "sod --backend cpu --set parameters.n=50 --set time.end=5 --set output.every=0.5";
    desk.expect(0, &format!("run {deck} -o whole"));
    // In blocks of 512 bytes: too few for a checkpoint, and enough for frames but not for the history.
    for (blocks, culprit) in [(8, "checkpoint_next.h5"), (400, "history.csv")] {
        let run = format!("run {deck} -o {blocks} --set output.checkpoint_every=0.01");
        let printed = expect_of(1, &mut limited(&desk, &format!("-f {blocks}"), &run));
        assert_has(&printed.stderr, &format!("cannot write {blocks}/{culprit}"));
        let out = blocks.to_string();
        assert_eq!(desk.summary(&out)["status"], "failed");
        assert!(desk.files(&out).keys().all(|name| !name.ends_with(".tmp")));
        desk.expect(0, &format!("resume {out} --backend cpu"));
        desk.assert_same_results("whole", &out);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_mesh_beyond_the_memory_limit_is_told_the_size_that_fits() {
    let desk = Desk::new();
    let run = "run impact.toml --backend cpu --set parameters.n=2000";
    assert_has(&expect_of(2, &mut limited(&desk, "-v 1000000", run)).stderr, "that fits");
    assert!(!desk.path("impact_out").exists());
}
