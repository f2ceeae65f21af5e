//! What a result must not depend on.

use super::{
    LAYER, PRECISIONS, SWIRL, Simulation, assert_balanced, deck, distance, largest, on_cpu,
    take_cycles,
};
use crate::device::{Backend, DeviceOptions, Precision};

const REZONED: &str = "geometry=rz; ale.rezone=winslow; ale.threshold=1; boundary.top=outflow";

#[test]
fn the_thread_count_changes_no_bit() {
    // Large enough for one thread to run chains of kernels together, which seven do not.
    let decks = [SWIRL, &[SWIRL, LAYER].concat()]
        .map(|own| deck(own, &format!("{REZONED}; mesh.cells=[110,280]")));
    for (problem, precision) in
        decks.iter().flat_map(|own| PRECISIONS.map(|precision| (own, precision)))
    {
        let [one, two, seven] = [1, 2, 7].map(|threads| {
            let options = DeviceOptions::new(Backend::Cpu, precision);
            let options = DeviceOptions { threads: Some(threads), ..options };
            let mut simulation = Simulation::new(problem, &options).unwrap();
            take_cycles(&mut simulation, 15);
            simulation.save().unwrap()
        });
        assert!(one == two && one == seven, "{precision}");
    }
}

#[test]
fn the_batch_size_changes_no_bit() {
    let problem = deck(SWIRL, REZONED);
    for (backend, precision) in [(Backend::Cpu, Precision::F64), (Backend::Gpu, Precision::F32)] {
        let [whole, parts] = [&[30][..], &[1, 1, 7, 2, 19]].map(|batches| {
            let options = DeviceOptions::new(backend, precision);
            let mut simulation = Simulation::new(&problem, &options).unwrap();
            batches.iter().for_each(|&cycles| take_cycles(&mut simulation, cycles));
            simulation.save().unwrap()
        });
        assert!(whole.fields == parts.fields, "{backend}");
        assert_eq!(whole.progress, parts.progress);
    }
}

/// A blast in a box of side L at (X, Y), with the units D of density and U of speed.
const BLAST: &str = r#"
geometry = "xy"
units = "cgs"
parameters = { L = 1, D = 1, U = 1, X = 0, Y = 0 }
mesh = { x = ["X*L", "(X + 1)*L"], y = ["Y*L", "(Y + 1)*L"], cells = [24, 24] }
material.gas = { gamma = 1.4, cv = 1 }
time.end = "0.2*L/U"
region = [{ material = "gas", density = "D*(1 + y/L - Y)", energy = "U^2*(0.1 + 20*exp(-30*((x/L - X)^2 + (y/L - Y - 0.4)^2)))" }]
"#;

fn density_in_f32(overrides: &str, unit: f64) -> Vec<f64> {
    let problem = deck(BLAST, overrides);
    let mut simulation = on_cpu(&problem, Precision::F32);
    simulation.advance_to(problem.time.end).unwrap();
    assert_balanced(&simulation, overrides);
    simulation.snapshot().unwrap().density.iter().map(|density| density / unit).collect()
}

#[test]
fn f32_depends_neither_on_the_units_nor_on_the_origin() {
    for (geometry, far) in [("xy", "parameters.X=3000"), ("rz", "parameters.X=0")] {
        for rezone in ["none", "winslow", "eulerian"] {
            let case = format!("geometry={geometry}; ale.rezone={rezone}; ale.threshold=1.1");
            let plain = density_in_f32(&case, 1.0);
            for (change, unit) in [
                ("parameters.L=3.7e-7; parameters.D=19.3; parameters.U=2.9e8", 19.3),
                ("parameters.L=3.1e21; parameters.D=1.7e-24; parameters.U=0.013", 1.7e-24),
                (&format!("{far}; parameters.Y=-3000"), 1.0),
            ] {
                let changed = density_in_f32(&format!("{case}; {change}"), unit);
                let error = distance(&plain, &changed) / largest(plain.iter().copied());
                assert!(error < 1e-3, "{case}; {change}: {error}");
            }
        }
    }
}

#[test]
fn f32_follows_a_mesh_that_flies_or_expands_far_beyond_its_start() {
    let free = "boundary={left='free',right='free',bottom='free',top='free'}; time.end=300";
    let cold = "mesh.cells=[7,5]; region.gas.density=1; region.gas.energy=0";
    // The velocity, and the density and the first node's place at the end.
    for (velocity, density, corner) in
        [("[1,-2]", 1.0, [300.0, -600.0]), ("['x - 1','y']", 301.0_f64.powi(-2), [-300.0, 0.0])]
    {
        for rezone in ["none", "auto"] {
            let case =
                format!("{free}; {cold}; ale.rezone={rezone}; region.gas.velocity={velocity}");
            let mut simulation = on_cpu(&deck(SWIRL, &case), Precision::F32);
            let first_gauge = simulation.domain.lattice.gauge;
            simulation.advance_to(300.0).unwrap_or_else(|error| panic!("{case}: {error}"));
            assert_ne!(simulation.domain.lattice.gauge, first_gauge);
            assert_balanced(&simulation, &case);
            let state = simulation.snapshot().unwrap();
            let error = largest(state.density.iter().map(|found| found / density - 1.0));
            let miss = distance(&state.mesh.nodes[0], &corner) / 300.0;
            assert!(error < 1e-3 && miss < 1e-3, "{case}: {error} in density, {miss} in place");
        }
    }
}
