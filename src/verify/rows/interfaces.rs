//! Interfaces that travel or wind up, and must stay sharp: a body in flight, a contact and the reversed vortex.

use std::f64::consts::PI;

use super::Row;
use crate::error::Result;
use crate::problem::mesh::{Mesh, Point};
use crate::problem::snapshot::{PartState, Snapshot};
use crate::verify::norms::{largest, length, order};
use crate::verify::trial::{Run, Trial};

/// Of the ball in the deck `flight`, in cm.
const RADIUS: f64 = 0.2;
/// The vortex turns back at half this time.
const PERIOD: f64 = 2.0;
/// Its greatest speed along both axes together is 1.3, so a step then carries matter 0.43 cells.
const STEPS_PER_CELL: usize = 6;

pub fn rows() -> Vec<Row> {
    let mut rows = Vec::new();
    for rezone in ["auto", "eulerian"] {
        let row = |shape| {
            let row = Row::new(&format!("flight/{shape}-{rezone}"), "flight", flight);
            row.set(&format!("ale.rezone={rezone}"))
        };
        let aslant = (row("aslant").set("geometry=xy").set("boundary.left=outflow"))
            .set("mesh={x=['-4 mm','20 mm'],y=['-42 mm','4 mm'],cells=[120,230]}")
            .set("region.ball.velocity=['1.4 km/s','-4.8 km/s']");
        rows.extend([if rezone == "auto" { row("sphere").quick() } else { row("sphere") }, aslant]);
    }
    rows.push(Row::new("contact", "contact", contact).quick());
    rows.push(Row::new("reversed_vortex", "reversed_vortex", reversed_vortex));
    rows
}

fn flight(trial: &mut Trial) -> Result<()> {
    let Run { start, now, .. } = trial.run()?;
    let (mesh, first) = (&now.mesh, start.parts.all()[0]);
    let fastest = start.velocity.iter().max_by(|a, b| length(**a).total_cmp(&length(**b)));
    let centre = fastest.map_or([0.0; 2], |own| own.map(|speed| speed * now.time));
    let width = mesh.quad(0).area().sqrt();
    // Measured at a cell's centre: matter a cell outside the outline, and what is missing a cell inside it.
    let misplaced = |cell: usize| {
        let at = mesh.quad(cell).centroid();
        match length([at[0] - centre[0], at[1] - centre[1]]) - RADIUS {
            beyond if beyond > width => now.mass[cell],
            beyond if beyond < -width => (first.density * mesh.volume(cell) - now.mass[cell]).abs(),
            _ => 0.0,
        }
    };
    let share = (0..mesh.cell_count()).map(misplaced).sum::<f64>() / start.mass.iter().sum::<f64>();
    let worst =
        |of: &dyn Fn(&PartState) -> f64| largest(now.parts.all().iter().map(|part| of(part).abs()));
    trial.figure("mass over a cell from the outline", share).at_most(1e-3);
    trial
        .figure("density, greatest error", worst(&|part| part.density / first.density - 1.0))
        .at_most(1e-3);
    trial
        .figure(
            "temperature, greatest error in K",
            worst(&|part| part.temperature - first.temperature),
        )
        .at_most(1.0);
    trial.figure("cycles", now.cycle as f64).at_most(549.0);
    Ok(())
}

fn contact(trial: &mut Trial) -> Result<()> {
    let (Run { start, now, .. }, round_off) = (trial.run()?, trial.round_off());
    let ([columns, rows], [u, v]) = (now.mesh.cells, start.velocity[0]);
    let pressures =
        now.parts.all().iter().map(|part| (part.pressure / start.pressure[0] - 1.0).abs());
    let speeds = now.velocity.iter().map(|own| length([own[0] - u, own[1] - v]) / length([u, v]));
    // The interface is nearer to level than to upright.
    let mixed =
        |i: usize| (0..rows).filter(|j| now.parts.of(j * columns + i).len() > 1).count() as f64;
    trial.figure("pressure, greatest error", largest(pressures)).at_most(round_off);
    trial.figure("velocity, greatest error", largest(speeds)).at_most(round_off);
    trial.figure("mixed cells across it", largest((0..columns).map(mixed))).between(1.0, 2.0);
    Ok(())
}

/// From the stream function sin²(πx) sin²(πy) cos(πt/T) / π.
fn vortex([x, y]: Point, time: f64) -> Point {
    let swirl =
        |a: f64, b: f64| (PI * a).sin().powi(2) * (2.0 * PI * b).sin() * (PI * time / PERIOD).cos();
    [-swirl(x, y), swirl(y, x)]
}

/// The mesh after one step with the vortex, by the midpoint rule.
fn carried(home: &Mesh, time: f64, step: f64) -> Mesh {
    let moved = |&at: &Point| {
        let ahead = |velocity: Point, time: f64| [0, 1].map(|k| at[k] + time * velocity[k]);
        let is_inside = at.iter().all(|&own| own > 0.0 && own < 1.0);
        let middle = ahead(vortex(at, time), 0.5 * step);
        if is_inside { ahead(vortex(middle, time + 0.5 * step), step) } else { at }
    };
    Mesh { nodes: home.nodes.iter().map(moved).collect(), ..*home }
}

/// Σ V |change of the disc's fill|
fn shape_error(start: &Snapshot, now: &Snapshot) -> f64 {
    let change = |cell| now.fills().fill_of(cell, Some(1)) - start.fills().fill_of(cell, Some(1));
    (0..now.mesh.cell_count()).map(|cell| now.mesh.volume(cell) * change(cell).abs()).sum()
}

fn reversed_vortex(trial: &mut Trial) -> Result<()> {
    let mut errors = Vec::new();
    for cells in [32, 64, 128] {
        let (mut simulation, mut run) =
            trial.start(trial.problem(&[format!("parameters.n={cells}")])?)?;
        let (home, steps) = (&run.problem.mesh.held, STEPS_PER_CELL * cells);
        let step = PERIOD / steps as f64;
        for number in 0..steps {
            simulation.carry_matter(&carried(home, number as f64 * step, step))?;
            simulation.move_mesh(home)?;
        }
        run.now = simulation.snapshot()?;
        trial.audit(&simulation, &run)?;
        errors.push((cells, shape_error(&run.start, &run.now)));
        trial.figure(format!("shape error, {cells} cells"), errors[errors.len() - 1].1);
    }
    trial.figure("order", order(errors[1], errors[2])).at_least(1.5);
    Ok(())
}
