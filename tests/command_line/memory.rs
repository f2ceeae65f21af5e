//! What a run takes of the machine's memory.

use std::process::Stdio;

use crate::Desk;

/// The command's peak resident size, in bytes.
#[expect(clippy::zombie_processes, reason = "wait4 reaps it")]
fn peak_of(desk: &Desk, arguments: &str) -> f64 {
    let child =
        desk.command(arguments).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    // SAFETY: all zeros are a valid `rusage`, and both pointers are to locals.
    let (status, usage) = unsafe {
        let (mut status, mut usage) = (-1, std::mem::zeroed::<libc::rusage>());
        libc::wait4(child.id() as libc::pid_t, &mut status, 0, &mut usage);
        (status, usage)
    };
    assert_eq!(status, 0, "{arguments}");
    1024.0 * usage.ru_maxrss as f64
}

#[test]
fn a_run_and_its_resumption_stay_within_what_check_says() {
    let desk = Desk::new();
    let deck = "disc_impact --set parameters.resolution=8 --set time.max_cycles=1";
    let printed = desk.expect(0, &format!("check {deck}")).stdout;
    let line = printed.lines().find_map(|line| line.strip_prefix("# memory at most")).unwrap();
    let most = 1e6 * line.trim().trim_end_matches(" MB").parse::<f64>().unwrap();
    let run = format!("run {deck} -o out --backend cpu --precision f64");
    for command in [&run, "resume out --set time.max_cycles=2"] {
        let peak = peak_of(&desk, command);
        assert!((0.6 * most..most).contains(&peak), "{command}: {peak} of {most}");
    }
}
