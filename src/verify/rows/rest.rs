//! Gas that should stay still.

use super::Row;
use crate::error::Result;
use crate::problem::Rezone;
use crate::verify::norms::{largest, length};
use crate::verify::trial::{Run, Trial};

pub fn rows() -> Vec<Row> {
    let uniform = |name| Row::new(name, "rest", uniform).quick();
    // Still gas never distorts its mesh, so the threshold is lowered to make the rezoner run.
    let rezoned = |name| uniform(name).set("ale.threshold=0");
    vec![
        uniform("rest/area-weighted"),
        uniform("rest/control-volume").set("hydro.rz_scheme=control-volume"),
        rezoned("rest/winslow").set("ale.rezone=winslow"),
        rezoned("rest/reference-jacobian").set("ale.rezone=reference-jacobian"),
        Row::new("rest/gravity", "column", column),
    ]
}

/// The greatest speed, over the speed of sound.
fn mach(run: &Run) -> f64 {
    let sound = (run.gamma(0) * run.start.pressure[0] / run.start.density[0]).sqrt();
    largest(run.now.velocity.iter().copied().map(length)) / sound
}

fn uniform(trial: &mut Trial) -> Result<()> {
    let (run, round_off) = (trial.run()?, trial.round_off());
    trial.figure("greatest Mach number", mach(&run)).at_most(round_off);
    if run.problem.ale.rezone != Rezone::None {
        let pairs = run.start.mesh.nodes.iter().zip(&run.now.mesh.nodes);
        let moved = largest(pairs.map(|(from, to)| length([to[0] - from[0], to[1] - from[1]])));
        trial.figure("furthest that a node moved", moved);
    }
    Ok(())
}

fn column(trial: &mut Trial) -> Result<()> {
    let (order, _) = trial.converge("greatest Mach number", [16, 32, 64], mach)?;
    trial.figure("order", order).at_least(0.5);
    Ok(())
}
