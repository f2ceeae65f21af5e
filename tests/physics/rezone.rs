//! The rezoners follow the domain, however seldom they run.

use crate::{assert_all_below, largest, run};

const SWIRL: &str = r#"
geometry = "xy"
units = "cgs"
parameters.wind = 0
mesh = { x = [0, 1], y = [0, 1], cells = [16, 16] }
material.gas = { gamma = 1.4, cv = 1 }
boundary = { left = { velocity = ["wind", 0] }, right = { velocity = ["wind", 0] } }
time = { end = 0.4, max_step = 0.002 }

[[region]]
material = "gas"
density = "1 + y"
pressure = 5
velocity = ["wind + sin(pi*x)^2*sin(2*pi*y)", "-sin(2*pi*x)*sin(pi*y)^2"]
"#;

#[test]
fn a_mesh_that_is_held_back_from_the_flow_still_moves_with_its_sides() {
    let difference = |rezone: &str| {
        let [still, moving] = [0, 2].map(|wind| {
            run(SWIRL, &format!("ale.rezone={rezone}; parameters.wind={wind}"))[1].clone()
        });
        (rezone.into(), largest(still.density().iter().zip(moving.density()).map(|(a, b)| a - b)))
    };
    assert_all_below(1e-8, ["winslow", "reference-jacobian"].map(difference));
}

#[test]
fn a_rezone_every_third_cycle_keeps_a_plume_from_piling_cells_on_an_outflow_side() {
    let impact = r#"
        geometry = "rz"
        mesh = { x = [0, "1 mm"], y = ["-1 mm", "0.6 mm"], cells = [24, 40], grading.x = { fine = [0, "0.3 mm"], share = 0.5 } }
        material.al = { preset = "aluminium", eos = "tillotson" }
        region = [
            { material = "al", box = { y = ["-0.4 mm", 0] }, temperature = "300 K" },
            { material = "al", circle = { center = [0, "0.2 mm"], radius = "0.2 mm" }, temperature = "300 K", velocity = [0, "-8 km/s"] },
        ]
        boundary = { top = "outflow", bottom = "outflow", right = "outflow" }
        time.end = "150 ns"
    "#;
    let [_, end] = run(impact, "ale.rezone=reference-jacobian; ale.every=3");
    assert!(end.cycle() < 1000, "{} cycles", end.cycle());
}
