//! Gas that should stay still.

use super::Row;
use super::cyclic::swirled;
use crate::error::Result;
use crate::problem::Rezone;
use crate::problem::mesh::Mesh;
use crate::verify::norms::{largest, length};
use crate::verify::trial::{Run, Trial};

/// The remaps that bend the mesh, each by well under a cell.
const BENDS: u32 = 8;

pub fn rows() -> Vec<Row> {
    let uniform = |name| Row::new(name, "rest", uniform).quick();
    // With no threshold, a rezoner goes on until the mesh has its starting shapes again.
    let rezoned = |name| uniform(name).set("ale.threshold=0");
    vec![
        uniform("rest/area-weighted"),
        uniform("rest/control-volume").set("hydro.rz_scheme=control-volume"),
        rezoned("rest/winslow").set("ale.rezone=winslow"),
        rezoned("rest/reference-jacobian").set("ale.rezone=reference-jacobian"),
        rezoned("rest/eulerian-fcr").set("ale.rezone=eulerian").set("ale.remap=fcr"),
        Row::new("rest/gravity", "column", column).quick(),
    ]
}

/// The greatest speed, over the speed of sound.
fn mach(run: &Run) -> f64 {
    let sound = (run.gamma(0) * run.start.pressure[0] / run.start.density[0]).sqrt();
    largest(run.now.velocity.iter().copied().map(length)) / sound
}

/// The furthest that a node is from its place in another mesh of the unit square, in mean cell widths.
fn cells_apart(mesh: &Mesh, other: &Mesh) -> f64 {
    let pairs = mesh.nodes.iter().zip(&other.nodes);
    largest(pairs.map(|(from, to)| length([to[0] - from[0], to[1] - from[1]])))
        * mesh.cells[0] as f64
}

fn uniform(trial: &mut Trial) -> Result<()> {
    let (mut simulation, run) = trial.start(trial.problem(&[])?)?;
    // Still gas never distorts its mesh, so the mesh is bent to give the rezoner work.
    let is_rezoned = run.problem.ale.rezone != Rezone::None;
    for bend in (1..=BENDS).filter(|_| is_rezoned) {
        simulation.move_mesh(&swirled(
            &run.problem.mesh.held,
            -0.1 * f64::from(bend) / f64::from(BENDS),
        ))?;
    }
    let bent = simulation.snapshot()?.mesh;
    let (run, round_off) = (trial.carry_on(&mut simulation, run, |_, _| {})?, trial.round_off());
    trial.figure("greatest Mach number", mach(&run)).at_most(round_off);
    if is_rezoned {
        trial
            .figure("furthest that a node moved, cells", cells_apart(&bent, &run.now.mesh))
            .at_least(0.5);
    }
    Ok(())
}

fn column(trial: &mut Trial) -> Result<()> {
    let (order, _) = trial.converge("greatest Mach number", [16, 32, 64], mach)?;
    trial.figure("order", order).at_least(0.5);
    Ok(())
}
