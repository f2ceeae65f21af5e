use crate::{Desk, assert_has, expect_of};

#[test]
fn devices_lists_an_adapter_and_the_cpu() {
    let list = Desk::new().expect(0, "devices").stdout;
    for part in ["gpu: ", "cpu: ", "f32  up to", "f64  up to", "--backend auto"] {
        assert_has(&list, part);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn without_an_adapter_auto_takes_the_cpu_and_gpu_fails() {
    let desk = Desk::new();
    let blind = |status, arguments| {
        let nowhere = ["VK_ICD_FILENAMES", "VK_DRIVER_FILES"].map(|name| (name, desk.path("none")));
        expect_of(status, desk.command(arguments).envs(nowhere))
    };
    assert_has(&blind(0, "devices").stdout, "No GPU adapter");
    assert_has(&blind(1, "run sod --backend gpu").stderr, "no GPU adapter");
    assert!(!desk.path("sod_out").exists());
    assert_has(&blind(0, "run sod").stderr, "auto found no");
}

#[test]
fn compare_finds_that_a_gpu_agrees_with_the_cpu() {
    let report = Desk::new().expect(0, "compare impact.toml --cycles 10").stdout;
    assert_has(&report, "Every kernel agrees");
    let density = report.lines().find_map(|line| line.trim().strip_prefix("cell/density")).unwrap();
    let greatest: f64 = density.split_whitespace().next().unwrap().parse().unwrap();
    assert!(greatest < 1e-4, "{report}");
}

#[test]
fn drivers_print_no_errors_without_a_runtime_folder() {
    let desk = Desk::new();
    for arguments in ["devices", "run sod --set time.max_cycles=1"] {
        let mut command = desk.command(arguments);
        let said = expect_of(0, command.env_remove("XDG_RUNTIME_DIR")).stderr;
        assert!(!said.contains("error"), "{said}");
    }
}
