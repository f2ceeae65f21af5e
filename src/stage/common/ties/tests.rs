use super::super::roles::CellMaterials;
use super::*;
use crate::deck::builtin;
use crate::device::{Backend, DeviceOptions, Kernel, Precision, TwinReport};
use crate::simulation::Simulation;

/// A lopsided flow, with a shock, under gravity.
const STIRRED: &str = r#"geometry = "xy"
units = "cgs"
material.gas.gamma = 1.4
hydro.gravity = [0, -0.5]
time = { end = 0.15, max_step = 1 }

[[region]]
material = "gas"
density = "1 + x"
pressure = "1 + 4*exp(-20*((x - 0.2)^2 + (y - 0.1)^2))"
velocity = ["-0.5*x", "0.5*x*y"]
"#;
const POLAR: &str = r#"[mesh]
kind = "polar"
radius = [0, 1]
angle = ["0 deg", "90 deg"]
cells = [14, 16]
"#;
const TAPERED_IN_X: &str = r#"[mesh]
x = [0, 1]
y = [0, 0.5]
cells = [14, 12]
map = ["x", "y * (0.02 + x)"]
"#;
const TAPERED_IN_Y: &str = r#"[mesh]
x = [0, 0.5]
y = [0, 1]
cells = [12, 14]
map = ["x * (1.02 - y)", "y"]
[boundary]
top = { pressure = 1 }
"#;

fn load(text: &str, overrides: &[&str]) -> Problem {
    let overrides: Vec<_> = overrides.iter().map(|&one| one.into()).collect();
    Problem::from_text(text, &overrides).unwrap_or_else(|error| panic!("{error}"))
}

fn deck(name: &str, overrides: &[&str]) -> Problem {
    load(builtin::find(name).unwrap().1, overrides)
}

fn stirred(mesh: &str, overrides: &[&str]) -> Problem {
    load(&format!("{STIRRED}{mesh}"), overrides)
}

fn ties(problem: &Problem) -> Option<Ties> {
    Ties::of(problem, &Roles::of(problem, CellMaterials::of(problem)))
}

fn finished(problem: &Problem, precision: Precision) -> Simulation {
    let options = DeviceOptions { threads: Some(1), ..DeviceOptions::new(Backend::Cpu, precision) };
    let mut simulation = Simulation::new(problem, &options).unwrap();
    simulation.advance_to(problem.time.end).unwrap();
    simulation
}

#[test]
fn meshes_that_are_thin_by_design_have_no_ties() {
    for name in ["disc_impact", "saltzman", "sod", "kidder"] {
        assert!(ties(&deck(name, &[])).is_none(), "{name}");
    }
}

#[test]
fn ties_run_across_a_taper_in_either_index() {
    for (mesh, axis) in [(POLAR, 1), (TAPERED_IN_X, 1), (TAPERED_IN_Y, 0)] {
        assert_eq!(ties(&stirred(mesh, &[])).unwrap().axis, axis);
    }
}

#[test]
fn ties_lengthen_the_step_and_change_the_flow_little() {
    for mesh in [POLAR, TAPERED_IN_X, TAPERED_IN_Y] {
        let [mut tied, mut untied] = ["true", "false"].map(|flag| {
            let flag = format!("hydro.nondynamical_points={flag}");
            finished(&stirred(mesh, &["ale.rezone=none", &flag]), Precision::F64)
        });
        assert!(3 * tied.cycle() < 2 * untied.cycle(), "{} and {}", tied.cycle(), untied.cycle());
        let [found, expected] = [&mut tied, &mut untied].map(|run| run.snapshot().unwrap());
        let error = |cell: usize| (found.density[cell] / expected.density[cell] - 1.0).abs();
        let mean = (0..found.mass.len()).map(error).sum::<f64>() / found.mass.len() as f64;
        assert!(mean < 0.02, "{mean}");
    }
}

#[test]
fn the_ledger_balances_with_the_masses_of_a_snapshot() {
    let schemes: [&[&str]; 4] = [
        &[],
        &["geometry=rz"],
        &["geometry=rz", "hydro.rz_scheme=control-volume"],
        &["geometry=rz", "ale.lost_kinetic_energy=tally"],
    ];
    for mesh in [POLAR, TAPERED_IN_X, TAPERED_IN_Y] {
        for (scheme, rezone) in schemes
            .into_iter()
            .flat_map(|scheme| ["ale.rezone=none", "ale.rezone=eulerian"].map(|how| (scheme, how)))
        {
            let problem = stirred(mesh, &[scheme, &[rezone]].concat());
            for (precision, round_off) in [(Precision::F64, 1e-13), (Precision::F32, 1e-5)] {
                let mut simulation = finished(&problem, precision);
                let (imbalance, state) = (simulation.imbalance(), simulation.snapshot().unwrap());
                let worst = imbalance.mass.max(imbalance.momentum).max(imbalance.energy);
                assert!(worst < round_off, "{imbalance:?} for {scheme:?}, {rezone}, {mesh}");
                let nodes = state.node_mass.iter().zip(&state.velocity);
                let kinetic: f64 = nodes.map(|(m, &v)| 0.5 * m * length(v).powi(2)).sum();
                assert!((kinetic / simulation.totals().kinetic_energy - 1.0).abs() < round_off);
            }
        }
    }
}

#[test]
fn an_implosion_stays_round() {
    let flows = [
        ["ale.rezone=none", "boundary.outer=free"],
        ["ale.rezone=eulerian", "boundary.outer=outflow"],
    ];
    for (name, [rezone, outer]) in
        ["noh", "noh_cylinder"].into_iter().flat_map(|name| flows.map(|flow| (name, flow)))
    {
        let problem = deck(name, &["mesh.cells=[20, 15]", "time.end=0.3", rezone, outer]);
        let density = finished(&problem, Precision::F64).snapshot().unwrap().density;
        for (cell, own) in density.iter().enumerate() {
            let spread = (own / density[cell % 20] - 1.0).abs();
            assert!(spread < 1e-9, "{name}, {rezone}: {spread:e} in cell {cell}");
        }
    }
}

#[test]
fn the_kernels_match_their_twins() {
    use Kernel::*;
    let problem = stirred(POLAR, &["geometry=rz", "ale.rezone=eulerian"]);
    for precision in Precision::of_gpus() {
        let (options, report) =
            (DeviceOptions::new(Backend::Gpu, precision), TwinReport::without_fusions());
        let mut simulation = Simulation::with_twins(&problem, &options, report.clone()).unwrap();
        simulation.advance(problem.time.end, 3).unwrap();
        for kernel in [Lead, Follow, LeadRemapped, FollowRemapped, Commit] {
            let mut departures = report.departures();
            departures.retain(|departure| departure.kernel == kernel);
            assert!(!departures.is_empty(), "{kernel:?} did not run");
            assert!(departures.iter().all(|one| one.first_miss.is_none()), "{departures:?}");
        }
    }
}
