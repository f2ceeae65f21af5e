use crate::{Desk, assert_has};

const SHIELD: &str = "whipple_shield --set parameters.n=4 --set tracers.spacing=cell";

#[test]
fn a_stop_leaves_no_trace_in_the_tracers_or_the_debris() {
    let desk = Desk::new();
    assert_has(&desk.expect(0, &format!("run {SHIELD} -o whole")).stdout, "leading speed");
    desk.expect(0, &format!("run {SHIELD} -o parts --set time.max_cycles=73"));
    assert!(desk.path("parts/tracers.h5").exists());
    desk.expect(0, "resume parts");
    desk.assert_same_results("whole", "parts");
    let [whole, parts] = ["whole", "parts"].map(|run| desk.summary(run));
    for key in ["debris", "ejecta", "shocked_mass", "momentum_enhancement"] {
        assert!(!whole[key].is_null() && whole[key] == parts[key], "{key}");
    }
    assert_has(
        &desk.expect(2, "resume parts --set tracers.spacing=2*cell").stderr,
        "tracers.spacing",
    );
}

#[test]
fn a_sweep_has_the_answers_and_a_thicker_sheet_slows_the_debris() {
    let desk = Desk::new();
    desk.expect(0, &format!("sweep {SHIELD} -o out --vary parameters.bumper=0.6mm,2mm"));
    let rows = desk.table("out/sweep.csv");
    let column = |name: &str| [0, 1].map(|case| rows[case][name].parse::<f64>().unwrap());
    let [thin, thick] = column("debris_leading_speed");
    assert!(thick < thin && (5.5e5..7.5e5).contains(&thin), "{thin} and {thick}");
    for name in [
        "debris_half_angle",
        "ejecta_mass",
        "momentum_enhancement",
        "shocked_mass_al-6061-t6_above_10_gpa",
    ] {
        let [thin, thick] = column(name);
        assert!(thick > thin, "{name}: {thin} and {thick}");
    }
}

#[test]
fn a_gpu_takes_them_where_the_cpu_does() {
    let desk = Desk::new();
    let [cpu, gpu] = ["cpu", "gpu"].map(|backend| {
        let options = "--precision f32 --set tracers.spacing=0.07 --set time.max_cycles=40";
        desk.expect(0, &format!("run impact.toml -o {backend} --backend {backend} {options}"));
        let file = hdf5_pure::File::open(desk.path(backend).join("tracers.h5")).unwrap();
        file.dataset("y").unwrap().read_f64().unwrap()
    });
    let worst = cpu.iter().zip(&gpu).map(|(a, b)| (a - b).abs()).max_by(f64::total_cmp).unwrap();
    assert!(cpu.len() == gpu.len() && worst < 1e-3, "{worst} cm");
}
