//! What the axis of rz must not do.

use ejecta::Backend;

use crate::{PRECISIONS, assert_all_below, largest, momentum, run, run_on};

/// Nothing reaches a side, so no force acts along the axis.
const IMPACT: &str = r#"
geometry = "rz"
mesh = { x = [0, "16 mm"], y = ["-16 mm", "16 mm"], cells = [24, 48] }
boundary = { top = "free", bottom = "free" }
time.end = "0.8 us"
region = [
    { material = "aluminium", box = { x = [0, "8 mm"], y = ["-6 mm", 0] }, temperature = "300 K" },
    { material = "aluminium", circle = { center = [0, "2 mm"], radius = "2 mm" }, temperature = "300 K", velocity = [0, "-7 km/s"] },
]
"#;

#[test]
fn axial_momentum_is_kept() {
    let mut drifts = Vec::new();
    for options in [
        "ale.rezone=winslow",
        "ale.rezone=reference-jacobian; hydro.viscosity=edge",
        "ale.rezone=eulerian; ale.remap=fcr; hydro.viscosity=bulk",
        "hydro.rz_scheme=control-volume",
    ] {
        for precision in PRECISIONS {
            let [start, end] =
                run_on(Backend::Cpu, precision, IMPACT, options).map(|state| momentum(&state, 1));
            drifts.push((format!("{options} in {precision}"), end / start - 1.0));
        }
    }
    assert_all_below(1e-5, drifts);
}

const PIPE: &str = r#"
geometry = "rz"
units = "cgs"
mesh = { x = [0, 0.2], y = [0, 1], cells = [10, 50] }
material.gas = { gamma = 1.4, cv = 1 }
region = [
    { material = "gas", density = 0.125, pressure = 0.1 },
    { material = "gas", box = { y = [0, 0.5] }, density = 1, pressure = 1 },
]
time.end = 0.2
"#;

#[test]
fn a_plane_shock_along_the_axis_stays_plane() {
    let mut jets = Vec::new();
    for scheme in ["control-volume", "area-weighted"] {
        for options in [
            "ale.rezone=none",
            "ale.rezone=none; hydro.viscosity=edge",
            "ale.rezone=none; hydro.viscosity=bulk",
            "ale.rezone=none; mesh.map=['x*(0.5 + 2.5*x)','y']",
            "ale.rezone=eulerian",
            "ale.rezone=winslow; ale.threshold=1.05",
        ] {
            let case = format!("hydro.rz_scheme={scheme}; {options}");
            let [_, end] = run(PIPE, &case);
            assert!(largest(end.velocity().iter().map(|[_, v]| *v)) > 0.9);
            let rows = end.velocity().chunks(11);
            let departures =
                rows.flat_map(|row| row.iter().flat_map(|[u, v]| [*u, v - row[10][1]]));
            jets.push((case, largest(departures)));
        }
    }
    assert_all_below(1e-9, jets);
}

const SHELL: &str = r#"
geometry = "rz"
units = "cgs"
mesh = { kind = "polar", radius = [0.05, 1], angle = ["-90 deg", "90 deg"], cells = [16, 24] }
material.gas = { gamma = 1.4, cv = 1 }
region = [{ name = "gas", material = "gas", density = 1, energy = 0, velocity = [0, 1] }]
boundary = { inner = "free", outer = "free" }
time.end = 0.3
"#;

#[test]
fn nondynamical_points_keep_momentum_and_fly_with_their_mesh() {
    let [_, flown] = run(SHELL, "");
    assert_all_below(
        1e-12,
        [("flight".into(), largest(flown.density().iter().map(|density| density - 1.0)))],
    );
    let drift = |options: &str| {
        let hot = format!("region.gas.energy=0.01 + exp(-(x^2 + (y - 0.4)^2)/0.04); {options}");
        let [start, end] = run(SHELL, &hot).map(|state| momentum(&state, 1));
        (options.into(), end / start - 1.0)
    };
    assert_all_below(1e-12, ["ale.threshold=1.1", "hydro.rz_scheme=control-volume"].map(drift));
}
