//! A plane shock on a skewed mesh, before and after it reflects.

use super::Row;
use crate::error::Result;
use crate::problem::Boundary;
use crate::verify::exact::{Gas, Piston, State, Symmetry};
use crate::verify::profile::Comparison;
use crate::verify::trial::{Run, Trial};

/// Times, and BookLeaf's error at each.
const BOOKLEAF: [(f64, f64); 2] = [(0.6, 0.0395), (0.9, 0.050)];

pub fn rows() -> Vec<Row> {
    let measure = |trial: &mut Trial| -> Result<()> { trial.follow(&[], compare).map(drop) };
    vec![Row::new("saltzman", "saltzman", measure).quick()]
}

fn compare(trial: &mut Trial, run: &Run) {
    let (start, state) = (&run.start, &run.now);
    let speed = match &run.problem.boundaries[0] {
        Boundary::Velocity([along, _]) => along.at([0.0; 2], 0.0),
        _ => 0.0,
    };
    let far = start.mesh.cells[0] - 1;
    let ahead = State { density: start.density[far], velocity: 0.0, pressure: start.pressure[far] };
    let gas = Gas { state: ahead, gamma: run.gamma(far) };
    let piston = Piston { gas, speed, length: start.mesh.nodes[far + 1][0] };
    let exact = |x| piston.at(x, state.time).unwrap_or_default();
    let comparison = Comparison { state, symmetry: Symmetry::Planar, exact };
    let figure =
        trial.figure(format!("density L1, t = {:.2}", state.time), comparison.density_error());
    if let Some(&(_, error)) = BOOKLEAF.iter().find(|(time, _)| (time - state.time).abs() < 1e-6) {
        figure.beats("BookLeaf", error);
    }
    trial.draw(comparison.profiles());
}
