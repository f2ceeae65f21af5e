use crate::device::{Backend, DeviceOptions, Precision, Term};
use crate::output::{Header, read_frame, write_frame};
use crate::problem::Problem;
use crate::problem::snapshot::Snapshot;
use crate::simulation::Simulation;

/// A slab of the isotope drifts through a mesh that stands still.
const DECK: &str = r#"
geometry = "xy"
units = "cgs"
mesh = { x = [0, 1], y = [0, 0.1], cells = [50, 3] }
material.gas = { gamma = 1.4, cv = 1 }
boundary = { left = "outflow", right = "outflow" }
ale.rezone = "eulerian"
time.end = 0.3
isotope = { half_life = 0.15 }
region = [
    { material = "gas", density = 1, energy = 0.01, velocity = [1, 0] },
    { name = "slab", material = "gas", box = { x = [0.2, 0.4] }, density = 1, energy = 0.01, velocity = [1, 0] },
]
"#;

fn started(overrides: &[&str]) -> (Problem, Simulation) {
    let overrides: Vec<_> = overrides.iter().map(ToString::to_string).collect();
    let problem = Problem::from_text(DECK, &overrides).unwrap();
    let simulation = Simulation::new(&problem, &on_cpu()).unwrap();
    (problem, simulation)
}

fn on_cpu() -> DeviceOptions {
    DeviceOptions::new(Backend::Cpu, Precision::F64)
}

/// The isotope's mass, and where along x its centre is.
fn moments(state: &Snapshot) -> [f64; 2] {
    let masses =
        || state.stage_fields[0].values.iter().zip(&state.mass).map(|(share, mass)| share * mass);
    let moment: f64 =
        masses().enumerate().map(|(cell, mass)| mass * state.mesh.quad(cell).centroid()[0]).sum();
    [masses().sum(), moment / masses().sum::<f64>()]
}

#[test]
fn it_moves_with_the_matter_and_halves_in_a_half_life() {
    let (_, mut simulation) = started(&[]);
    simulation.advance_to(0.3).unwrap();
    let [mass, centre] = moments(&simulation.snapshot().unwrap());
    assert!((mass / (0.02 / 4.0) - 1.0).abs() < 1e-6, "{mass}");
    assert!((centre - 0.6).abs() < 1e-3, "{centre}");
}

#[test]
fn its_heat_is_on_the_ledger_and_it_limits_the_first_step() {
    let (_, mut simulation) = started(&["isotope.heat=0.01", "isotope.half_life=0.01"]);
    simulation.advance(0.3, 1).unwrap();
    assert_eq!(simulation.last_step().reason(), "decay");
    simulation.advance_to(0.03).unwrap();
    let heat = simulation.ledger().amount(Term::EnergyFromIsotope);
    assert!((heat / (0.01 * 0.02 * 7.0 / 8.0) - 1.0).abs() < 1e-9, "{heat}");
    assert!(simulation.imbalance().energy < 1e-12);
}

#[test]
fn checkpoints_and_frames_keep_it() {
    let (problem, mut whole) = started(&["isotope.heat=0.01"]);
    whole.advance(0.3, 7).unwrap();
    let mut resumed =
        Simulation::restore(problem.clone(), &on_cpu(), whole.save().unwrap()).unwrap();
    for simulation in [&mut whole, &mut resumed] {
        simulation.advance(0.3, 20).unwrap();
    }
    assert!(whole.save().unwrap() == resumed.save().unwrap());

    let (folder, state) = (tempfile::tempdir().unwrap(), whole.snapshot().unwrap());
    let path = folder.path().join("frame.h5");
    write_frame(&path, &Header::of(&problem), &state).unwrap();
    let read = &read_frame(&path).unwrap().snapshot.stage_fields[0];
    assert_eq!((read.name.as_str(), &read.values), ("isotope", &state.stage_fields[0].values));
}
