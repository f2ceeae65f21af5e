//! The remap alone: a mesh swirls under a still gas, and returns.

use std::f64::consts::TAU;

use super::Row;
use crate::error::Result;
use crate::problem::Problem;
use crate::problem::mesh::Mesh;
use crate::problem::snapshot::Snapshot;
use crate::verify::norms::{largest, order};
use crate::verify::trial::{Run, Trial};

const CONE: &str = "region.gas.density=1 + max(0, 1 - 4*hypot(x - 0.4, y - 0.6))";
const STEP: &str = "region.gas.density=1 + 99*step(0.3 - hypot(x - 0.4, y - 0.6))";
const REMAPS_PER_CELL: usize = 4;

pub fn rows() -> Vec<Row> {
    let mut rows = Vec::new();
    for geometry in ["xy", "rz"] {
        for remap in ["repair", "fcr"] {
            let name = format!("cyclic_remap/{geometry}-{remap}");
            let row = Row::new(&name, "cyclic_remap", measure);
            let row = row.set(&format!("geometry={geometry}")).set(&format!("ale.remap={remap}"));
            rows.push(if geometry == "rz" { row.quick() } else { row });
        }
    }
    rows
}

/// The unit square's mesh at a share of the cycle. Its cells' areas change by up to 63%.
pub fn swirled(home: &Mesh, share: f64) -> Mesh {
    let moved = |&[x, y]: &[f64; 2]| {
        let is_inside = [x, y].iter().all(|&at| at > 0.0 && at < 1.0);
        let shift = 0.1 * (TAU * share).sin() * (TAU * x).sin() * (TAU * y).sin();
        if is_inside { [x + shift, y + shift] } else { [x, y] }
    };
    Mesh { nodes: home.nodes.iter().map(moved).collect(), ..*home }
}

/// Stops to `visit` at each quarter of the cycle.
fn cycle(trial: &mut Trial, problem: Problem, mut visit: impl FnMut(&Run)) -> Result<Run> {
    let (mut simulation, mut run) = trial.start(problem)?;
    let remaps = REMAPS_PER_CELL * run.problem.mesh.cells[0];
    for remap in 1..=remaps {
        simulation.move_mesh(&swirled(&run.problem.mesh.held, remap as f64 / remaps as f64))?;
        if remap % (remaps / 4) == 0 {
            run.now = simulation.snapshot()?;
            trial.audit(&simulation, &run)?;
            visit(&run);
        }
    }
    Ok(run)
}

/// Σ |change of mass| / Σ mass, once the mesh is home.
fn change(Run { start, now, .. }: &Run) -> f64 {
    let changes = start.mass.iter().zip(&now.mass).map(|(start, now)| (now - start).abs());
    changes.sum::<f64>() / start.mass.iter().sum::<f64>()
}

/// The mean of 1 + x + 2y over a cell. A deck's formula would be sampled at the centroid of the area, in rz too.
fn linear(mesh: &Mesh, cell: usize) -> f64 {
    let [x, y] = mesh.quad(cell).volume_centroid(mesh.geometry);
    1.0 + x + 2.0 * y
}

fn error_from_linear(Snapshot { mesh, density, .. }: &Snapshot) -> f64 {
    largest(
        density.iter().enumerate().map(|(cell, found)| (found / linear(mesh, cell) - 1.0).abs()),
    )
}

fn new_extremum(Run { start, now, .. }: &Run) -> f64 {
    let low = start.density.iter().copied().fold(f64::MAX, f64::min);
    let high = largest(start.density.iter().copied());
    largest(now.density.iter().map(|density| (density / density.clamp(low, high) - 1.0).abs()))
}

fn measure(trial: &mut Trial) -> Result<()> {
    let (mut worst, round_off) = (0.0, trial.round_off());
    let mut problem = trial.problem(&[])?;
    let mesh = &problem.mesh.held;
    problem.start.mass =
        (0..mesh.cell_count()).map(|cell| linear(mesh, cell) * mesh.volume(cell)).collect();
    cycle(trial, problem, |run| worst = largest([worst, error_from_linear(&run.now)]))?;
    trial.figure("linear: greatest error", worst).at_most(round_off);

    let mut errors = Vec::new();
    for cells in [32, 64] {
        let problem = trial.problem(&[format!("parameters.n={cells}")])?;
        let error = change(&cycle(trial, problem, |_| {})?);
        trial.figure(format!("smooth: density L1, {cells} cells"), error);
        errors.push((cells, error));
    }
    trial.figure("smooth: order", order(errors[0], errors[1])).at_least(1.8);

    for (name, field) in [("cone", CONE), ("step", STEP)] {
        let (problem, mut worst) = (trial.problem(&[field.into()])?, 0.0);
        let run = cycle(trial, problem, |run| worst = largest([worst, new_extremum(run)]))?;
        trial.figure(format!("{name}: density L1"), change(&run));
        trial.figure(format!("{name}: new extremum"), worst).at_most(round_off);
    }
    Ok(())
}
