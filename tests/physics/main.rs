//! Physics that must hold on any deck, tried through the library's public items.

mod axis;
mod drives;
mod foil;
mod materials;
mod mirror;
mod outflow;
mod rezone;

use ejecta::{Backend, DeviceOptions, Precision, Problem, Simulation, Snapshot};

const PRECISIONS: [Precision; 2] = [Precision::F64, Precision::F32];
const REZONERS: [&str; 4] = ["none", "winslow", "reference-jacobian", "eulerian"];

/// `overrides` are set apart by semicolons.
fn deck(text: &str, overrides: &str) -> Problem {
    let each = overrides.split(';').map(str::trim).filter(|one| !one.is_empty());
    Problem::from_text(text, &each.map(String::from).collect::<Vec<_>>())
        .unwrap_or_else(|error| panic!("{overrides}: {error}"))
}

/// The first and the last state.
fn run_on(backend: Backend, precision: Precision, text: &str, overrides: &str) -> [Snapshot; 2] {
    let problem = deck(text, overrides);
    let mut options = DeviceOptions::new(backend, precision);
    options.threads = Some(1);
    let mut simulation = Simulation::new(&problem, &options).unwrap();
    let start = simulation.snapshot().unwrap();
    simulation
        .advance_to(problem.end_time())
        .unwrap_or_else(|error| panic!("{overrides}: {error}"));
    [start, simulation.snapshot().unwrap()]
}

fn run(text: &str, overrides: &str) -> [Snapshot; 2] {
    run_on(Backend::Cpu, Precision::F64, text, overrides)
}

/// Unlike `f64::max`, this does not hide a NaN.
fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().map(f64::abs).max_by(f64::total_cmp).expect("some values")
}

fn momentum(state: &Snapshot, axis: usize) -> f64 {
    state.node_mass().iter().zip(state.velocity()).map(|(mass, own)| mass * own[axis]).sum()
}

fn internal_energy(state: &Snapshot) -> f64 {
    state.mass().iter().zip(state.energy()).map(|(mass, energy)| mass * energy).sum()
}

/// Fails with every case whose figure is over the limit in size.
#[track_caller]
fn assert_all_below(limit: f64, figures: impl IntoIterator<Item = (String, f64)>) {
    let figures: Vec<_> = figures.into_iter().collect();
    println!("the worst is {:.2e}", largest(figures.iter().map(|(_, figure)| *figure)));
    let misses = figures.iter().filter(|(_, figure)| figure.is_nan() || figure.abs() > limit);
    let misses: Vec<_> = misses.map(|(case, figure)| format!("{case}: {figure:.2e}")).collect();
    assert!(misses.is_empty(), "over {limit:e}:\n{}", misses.join("\n"));
}
