//! A symmetric deck stays symmetric.

use ejecta::Snapshot;

use crate::{REZONERS, assert_all_below, largest, run};

const BURST: &str = r#"
geometry = "xy"
units = "cgs"
mesh = { x = [-1, 1], y = [-1, 1], cells = [20, 20] }
material.gas = { gamma = 1.4, cv = 1 }
region = [
    { material = "gas", density = 0.125, pressure = 0.1 },
    { material = "gas", box = { x = [-0.2, 0.2], y = [-0.2, 0.2] }, density = 1, pressure = 1 },
]
time.end = 0.4
"#;

const IMPACT: &str = r#"
geometry = "xy"
mesh = { x = ["-2 mm", "2 mm"], y = ["-2 mm", "2 mm"], cells = [40, 40] }
boundary = { left = "outflow", right = "outflow", top = "outflow" }
time.end = "300 ns"
region = [
    { material = "aluminium", box = { y = ["-2 mm", 0] }, temperature = "300 K" },
    { material = "aluminium", circle = { center = [0, "0.5 mm"], radius = "0.5 mm" }, temperature = "300 K", velocity = [0, "-7 km/s"] },
]
"#;

/// The greatest difference from the mirror image along a mesh index, over the greatest density.
fn asymmetry(state: &Snapshot, axis: usize) -> f64 {
    let ([columns, rows], density) = (state.cells(), state.density());
    let image = |cell: usize| match (cell % columns, cell / columns) {
        (i, j) if axis == 0 => j * columns + columns - 1 - i,
        (i, j) => (rows - 1 - j) * columns + i,
    };
    largest((0..density.len()).map(|cell| density[cell] - density[image(cell)]))
        / largest(density.iter().copied())
}

#[test]
fn a_burst_keeps_its_mirror_images() {
    let mut figures = Vec::new();
    for rezone in REZONERS {
        for options in ["", "ale.remap=fcr; hydro.viscosity=edge", "geometry=rz; mesh.x=[0,1]"] {
            let case = format!("ale.rezone={rezone}; ale.threshold=1.1; {options}");
            let [_, end] = run(BURST, &case);
            let axes = usize::from(options.contains("rz"))..2;
            figures.push((case, largest(axes.map(|axis| asymmetry(&end, axis)))));
        }
    }
    assert_all_below(1e-12, figures);
}

#[test]
fn an_impact_into_vacuum_keeps_its_mirror_image() {
    let case = |&rezone: &&str| {
        (rezone.to_owned(), asymmetry(&run(IMPACT, &format!("ale.rezone={rezone}"))[1], 0))
    };
    assert_all_below(1e-9, REZONERS[1..].iter().map(case));
}
