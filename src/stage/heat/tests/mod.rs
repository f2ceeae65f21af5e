mod operator;
mod physics;
mod solver;

use crate::device::{Backend, DeviceOptions, Field, Precision, Term};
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

/// Runs to the end, and checks that the ledger explains the energy. With an open side the ledger books what the
/// cells gained, so only a comparison with an exact integral says that this was right.
fn finished(problem: &Problem, precision: Precision) -> Simulation {
    let mut simulation = on_cpu(problem, precision);
    simulation.advance_to(problem.time.end).unwrap_or_else(|error| panic!("{error}"));
    let error = simulation.imbalance().energy;
    assert!(error < if precision == Precision::F64 { 1e-12 } else { 1e-5 }, "{error:e}");
    simulation
}

fn temperatures(simulation: &mut Simulation) -> Vec<f64> {
    simulation.snapshot().unwrap().temperature
}

/// As the device holds them: a snapshot would hide a cell that is in debt.
fn raw_energies(simulation: &mut Simulation) -> Vec<f64> {
    simulation.save().unwrap().fields.remove(Field::Energy.info().name).unwrap()
}

fn iterations(simulation: &Simulation) -> u64 {
    simulation.ledger().count(Term::ConductionIterations)
}

fn largest_relative_difference(found: &[f64], expected: &[f64]) -> f64 {
    assert_eq!(found.len(), expected.len());
    let differences = found.iter().zip(expected).map(|(a, b)| (a / b - 1.0).abs());
    // Unlike `f64::max`, this does not hide a NaN.
    differences.max_by(f64::total_cmp).expect("some values")
}
