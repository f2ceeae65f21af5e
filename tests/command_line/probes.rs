//! Probes that change when a run is resumed.

use crate::{Desk, assert_has};

/// Gas that coasts along x at unit speed, so that a particle keeps the density 1 + x that it began with.
const DRIFT: &str = r#"geometry = "xy"
units = "cgs"
mesh = { x = [0, 1], y = [0, 1], cells = [5, 2] }
material.gas = { cv = 1 }
region = [{ material = "gas", density = "1 + x", pressure = "1e-12*(2 - x)", velocity = [1, 0] }]
boundary = { left = { velocity = [1, 0] }, right = { velocity = [1, 0] } }
ale.rezone = "none"
probe = [{ name = "gauge", at = [0.15, 0.5] }, { name = "tracer", at = [0.1, 0.5], moving = true }]
time = { end = 0.02, max_step = 0.005 }
"#;

/// Resumes from 0.02 s to 0.04 s. Gives the desk, what was said, and each probe's last x and density.
fn resumed(change: &str) -> (Desk, String, Vec<(String, [f64; 2])>) {
    let desk = Desk::new();
    std::fs::write(desk.path("drift.toml"), DRIFT).unwrap();
    desk.expect(0, "run drift.toml -o out --backend cpu");
    let before = desk.table("out/probes.csv");
    let said = desk.expect(0, &format!("resume out --set time.end=0.04 --set {change}")).stderr;
    let rows = desk.table("out/probes.csv");
    assert_eq!(rows[..before.len()], before);
    let last = rows.iter().filter(|row| row["time"] == "0.04").map(|row| {
        let rounded = |name: &str| (row[name].parse::<f64>().unwrap() * 1e6).round() / 1e6;
        (row["probe"].clone(), [rounded("x"), rounded("density")])
    });
    let last = last.collect();
    (desk, said, last)
}

#[test]
fn a_changed_probe_starts_from_its_new_place() {
    let (gauge, tracer) = (("gauge", [0.15, 1.1]), ("tracer", [0.14, 1.1]));
    for (change, message, expected) in [
        ("probe.gauge.at=[0.9,0.5]", "`gauge` starts", vec![("gauge", [0.9, 1.9]), tracer]),
        ("probe.tracer.at=[0.7,0.5]", "`tracer` starts", vec![gauge, ("tracer", [0.72, 1.7])]),
        ("probe.gauge.moving=true", "`gauge` starts", vec![("gauge", [0.17, 1.1]), tracer]),
        ("probe.tracer.moving=false", "`tracer` starts", vec![gauge, ("tracer", [0.1, 1.1])]),
        ("probe.tracer.name=fleck", "goes on as `fleck`", vec![gauge, ("fleck", tracer.1)]),
        (
            "probe=[{name='new',at=[0.5,0.5],moving=true}]",
            "`gauge` ends",
            vec![("new", [0.52, 1.5])],
        ),
        ("probe=[]", "`tracer` ends", vec![]),
    ] {
        let (desk, said, last) = resumed(change);
        assert_has(&said, message);
        let found: Vec<_> = last.iter().map(|(name, values)| (name.as_str(), *values)).collect();
        assert_eq!(found, expected, "{change}");
        assert_eq!(desk.path("out/probe_peaks.csv").exists(), !expected.is_empty());
    }
}

#[test]
fn a_moved_probe_leaves_its_peak_behind() {
    let (desk, ..) = resumed("probe.gauge.at=[0.9,0.5]");
    assert_eq!(desk.table("out/probe_peaks.csv")[0]["x"], "0.9");
}
