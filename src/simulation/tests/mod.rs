//! The cycle as a whole, on small meshes.

mod compilers;
mod counts;
mod forces;
mod formulas;
mod invariance;
mod readout;
mod recovery;
mod remap;
mod rezone;
mod rezoners;
mod sleep;
pub mod twins;

use super::Simulation;
use crate::device::{Backend, DeviceOptions, Precision};
use crate::problem::Problem;
use crate::problem::mesh::Point;

pub const PRECISIONS: [Precision; 2] = [Precision::F32, Precision::F64];

/// An uneven gas that swirls and shocks between walls, on a bent mesh that fills no vector or workgroup evenly.
pub const SWIRL: &str = r#"
geometry = "xy"
units = "cgs"
time.end = 1000
material.gas = { gamma = 1.4, cv = 1 }
material.other = { gamma = 2, cv = 3 }

[mesh]
x = [0, 1]
y = [0, 1]
cells = [37, 10]
map = ["x + 0.04*sin(2*pi*x)*sin(3*pi*y)", "y + 0.03*sin(2*pi*y)*cos(5*x)"]

[[region]]
name = "gas"
material = "gas"
density = "1 + 0.4*sin(9*x + 4*y) + step(x + y - 1.1)"
energy = "1 + 0.5*cos(5*x - 7*y)"
velocity = ["sin(pi*x)*cos(7*y + 1) + 0.5*sin(2*pi*x)", "sin(pi*y)*cos(9*x)"]
"#;

/// The upper half is of another material.
pub const LAYER: &str = r#"
[[region]]
name = "layer"
material = "other"
box = { y = [0.5, 1] }
density = "3 + x"
energy = 0.3
velocity = ["-sin(pi*x)", 0]
"#;

/// `overrides` are set apart by semicolons.
pub fn deck(text: &str, overrides: &str) -> Problem {
    let each = overrides.split(';').map(str::trim).filter(|one| !one.is_empty());
    Problem::from_text(text, &each.map(String::from).collect::<Vec<_>>())
        .unwrap_or_else(|error| panic!("{overrides}: {error}"))
}

/// On one thread, since tests run side by side.
pub fn on_cpu(problem: &Problem, precision: Precision) -> Simulation {
    let options = DeviceOptions { threads: Some(1), ..DeviceOptions::new(Backend::Cpu, precision) };
    Simulation::new(problem, &options).unwrap()
}

pub fn take_cycles(simulation: &mut Simulation, cycles: u64) {
    let last = simulation.cycle() + cycles;
    simulation
        .advance(simulation.domain.problem.time.end, last)
        .unwrap_or_else(|error| panic!("{error}"));
    assert_eq!(simulation.cycle(), last);
}

/// Unlike `f64::max`, this does not hide a NaN.
pub fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().map(f64::abs).max_by(f64::total_cmp).expect("some values")
}

fn distance(a: &[f64], b: &[f64]) -> f64 {
    assert_eq!(a.len(), b.len());
    largest(a.iter().zip(b).map(|(a, b)| a - b))
}

fn point_distance(a: &[Point], b: &[Point]) -> f64 {
    distance(a.as_flattened(), b.as_flattened())
}

/// Uniform between -1 and 1.
fn signed(random: &mut fastrand::Rng) -> f64 {
    2.0 * random.f64() - 1.0
}

/// Moves each node by up to this share of a cell of the unit square; along the side, if it is on one.
fn shake(mesh: &mut crate::problem::mesh::Mesh, share: f64, random: &mut fastrand::Rng) {
    let cells = mesh.cells;
    for (node, place) in mesh.nodes.iter_mut().enumerate() {
        for (axis, index) in [node % (cells[0] + 1), node / (cells[0] + 1)].into_iter().enumerate()
        {
            if index % cells[axis] != 0 {
                place[axis] += share * signed(random) / cells[axis] as f64;
            }
        }
    }
}

/// A gas of unit density and energy, at rest on a random mesh of random size.
fn random_problem(overrides: &str, random: &mut fastrand::Rng) -> Problem {
    const STILL: &str = r#"
        geometry = "xy"
        units = "cgs"
        mesh = { x = [0, 1], y = [0, 1], cells = [8, 8] }
        material.gas = { gamma = 1.4, cv = 1 }
        region = [{ material = "gas", density = 1, energy = 1 }]
        time.end = 1000
    "#;
    let [columns, rows] = [random.usize(7..20), random.usize(7..20)];
    let mut problem = deck(STILL, &format!("mesh.cells=[{columns},{rows}]; {overrides}"));
    shake(&mut problem.mesh.held, 0.15, random);
    problem.start.mass = (0..columns * rows).map(|cell| problem.mesh.held.volume(cell)).collect();
    problem
}

pub fn assert_balanced(simulation: &Simulation, case: &str) {
    let limit = if simulation.device.precision() == Precision::F64 { 1e-11 } else { 1e-5 };
    let imbalance = simulation.imbalance();
    let worst = largest([imbalance.mass, imbalance.momentum, imbalance.energy]);
    assert!(worst <= limit, "{case}: {imbalance:?}");
}
