//! What a run with solids leaves, and going on from that.

use std::fs;

use crate::Desk;

const SECOND_STAGE: &str = r#"
geometry = "rz"
mesh = { x = [0, "30 mm"], y = ["-30 mm", "8 mm"], cells = [40, 50] }
time.end = "1 ps"
region = [{ frame = "out" }]
probe = [{ at = ["1 mm", "-17 mm"] }]
"#;

/// The first row of a probe, by column.
fn probed(desk: &Desk, run: &str, column: &str) -> f64 {
    let text = fs::read_to_string(desk.path(&format!("{run}/probes.csv"))).unwrap();
    let [names, values] = [0, 1].map(|line| text.lines().nth(line).unwrap().split(','));
    names.zip(values).find(|(name, _)| *name == column).unwrap().1.parse().unwrap()
}

#[test]
fn a_crater_stops_growing_and_its_frame_hands_on_what_the_solid_remembers() {
    let desk = Desk::new();
    let run = |line: &str| {
        let output = desk.command(line).output().unwrap();
        assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
    };
    run("run prater_crater -o out --backend cpu --set parameters.n=3 --set time.end=6us");
    assert_eq!(desk.summary("out")["crater"]["stopped_growing"], false);
    run("resume out --set time.end=40us");
    let crater = &desk.summary("out")["crater"];
    assert_eq!(crater["stopped_growing"], true);
    assert!((1.0..1.5).contains(&crater["solid"]["radius"].as_f64().unwrap()), "{crater}");
    assert!(
        fs::read_to_string(desk.path("out/report.html")).unwrap().contains("equivalent_stress")
    );

    fs::write(desk.path("second.toml"), SECOND_STAGE).unwrap();
    run("run second.toml -o itself --backend cpu");
    run("run second.toml -o anew --backend cpu --set region.1.material=al-6061-t6");
    for column in ["plastic_strain", "damage", "deviator_xx"] {
        assert!(probed(&desk, "itself", column).abs() > 0.01, "{column}");
        assert_eq!(probed(&desk, "anew", column), 0.0, "{column}");
    }
}

#[test]
fn a_dense_coating_that_is_lifted_does_not_widen_the_crater() {
    let deck = r#"
        geometry = "rz"
        mesh = { x = [0, "12 mm"], y = ["-10 mm", "6 mm"], cells = [36, 48] }
        boundary = { top = "outflow", right = "outflow", bottom = "outflow" }
        time.end = "3 us"
        region = [
            { material = "aluminium", box.y = ["-10 mm", 0], temperature = "300 K" },
            { material = "gold", box.y = [0, "0.12 mm"], temperature = "300 K" },
            { material = "iron", circle = { center = [0, "2 mm"], radius = "1.5 mm" }, temperature = "300 K", velocity = [0, "-4 km/s"] },
        ]
    "#;
    let desk = Desk::new();
    fs::write(desk.path("coated.toml"), deck).unwrap();
    desk.expect(0, "run coated.toml -o out --backend cpu");
    let radius = desk.summary("out")["crater"]["density"]["radius"].as_f64().unwrap();
    assert!((0.25..0.5).contains(&radius), "{radius}");
}

/// A slow rod drags a ductile sheet far out of its plane before it tears.
#[test]
fn the_hole_in_a_dished_sheet_is_measured_at_its_lip() {
    let deck = r#"
        geometry = "rz"
        mesh = { x = [0, "12 mm"], y = ["-24 mm", "9 mm"], cells = [36, 99] }
        boundary = { top = "outflow", right = "outflow", bottom = "outflow" }
        time.end = "60 us"
        region = [
            { material = "cu-ofhc", box.y = ["-1 mm", 0], temperature = "300 K" },
            { material = "tungsten-alloy", ellipse = { center = [0, "4 mm"], radii = ["3 mm", "4 mm"] }, temperature = "300 K", velocity = [0, "-400 m/s"] },
        ]
    "#;
    let desk = Desk::new();
    fs::write(desk.path("dish.toml"), deck).unwrap();
    desk.expect(0, "run dish.toml -o out --backend cpu");
    let hole = desk.summary("out")["hole_diameter"].as_f64().unwrap();
    assert!((0.57..0.7).contains(&hole), "{hole}");
}
