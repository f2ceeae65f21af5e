mod operator;
mod physics;
mod solver;

use crate::device::{Backend, DeviceOptions, Precision};
use crate::problem::Problem;
use crate::simulation::Simulation;

const PRECISIONS: [Precision; 2] = [Precision::F64, Precision::F32];

fn owned(overrides: &[&str]) -> Vec<String> {
    overrides.iter().map(|&assignment| assignment.into()).collect()
}

fn built_in(name: &str, overrides: &[&str]) -> Problem {
    deck(crate::deck::builtin::find(name).unwrap().1, overrides)
}

fn deck(text: &str, overrides: &[&str]) -> Problem {
    Problem::from_text(text, &owned(overrides)).unwrap_or_else(|error| panic!("{error}"))
}

fn on_cpu(problem: &Problem, precision: Precision) -> Simulation {
    Simulation::new(problem, &DeviceOptions::new(Backend::Cpu, precision)).unwrap()
}

/// Runs to the end, and checks that the ledger explains the energy.
fn finished(problem: &Problem, precision: Precision) -> Simulation {
    let mut simulation = on_cpu(problem, precision);
    simulation.advance_to(problem.time.end).unwrap_or_else(|error| panic!("{error}"));
    let error = simulation.imbalance().unwrap().energy;
    assert!(error < if precision == Precision::F64 { 1e-12 } else { 1e-5 }, "{error:e}");
    simulation
}

fn temperatures(simulation: &mut Simulation) -> Vec<f64> {
    simulation.snapshot().unwrap().temperature
}

fn iterations(simulation: &Simulation) -> u64 {
    simulation.ledger().counts.conduction_iterations
}

fn largest_relative_difference(found: &[f64], expected: &[f64]) -> f64 {
    found.iter().zip(expected).map(|(a, b)| (a / b - 1.0).abs()).fold(0.0, f64::max)
}
