//! Shock tubes, with each viscosity and each remap.

use super::Row;
use crate::error::Result;
use crate::verify::exact::{Gas, Riemann, State, Symmetry};
use crate::verify::norms::order;
use crate::verify::profile::Comparison;
use crate::verify::trial::{Run, Trial};

pub fn rows() -> Vec<Row> {
    let lagrangian = |name| Row::new(name, "sod", |trial| sod(trial, 0.0092));
    let eulerian =
        |name| Row::new(name, "sod", |trial| sod(trial, 0.0120)).set("ale.rezone=eulerian");
    vec![
        lagrangian("sod/tensor").quick(),
        lagrangian("sod/edge").set("hydro.viscosity=edge").quick(),
        lagrangian("sod/bulk").set("hydro.viscosity=bulk").quick(),
        eulerian("sod/eulerian").quick(),
        eulerian("sod/eulerian-fcr").set("ale.remap=fcr").quick(),
        Row::new("leblanc/tensor", "leblanc", leblanc).quick(),
        Row::new("leblanc/edge", "leblanc", leblanc).set("hydro.viscosity=edge"),
        Row::new("leblanc/bulk", "leblanc", leblanc).set("hydro.viscosity=bulk"),
    ]
}

/// The exact solution for the states that a run starts with at its two ends.
struct Tube<'a> {
    run: &'a Run,
    solution: Riemann,
    split: f64,
}

impl<'a> Tube<'a> {
    fn new(run: &'a Run) -> Self {
        let start = &run.start;
        let cells = start.mesh.cells[0];
        let gas = |cell: usize| {
            let velocity = start.velocity[cell][0];
            let state =
                State { density: start.density[cell], velocity, pressure: start.pressure[cell] };
            Gas { state, gamma: run.gamma(cell) }
        };
        let (left, right) = (gas(0), gas(cells - 1));
        // Each cell's share of left gas, so that the split may cut a cell.
        let (field, ends) = if left.state.density == right.state.density {
            (&start.pressure, [left.state.pressure, right.state.pressure])
        } else {
            (&start.density, [left.state.density, right.state.density])
        };
        let x = |node: usize| start.mesh.nodes[node][0];
        let widths =
            (0..cells).map(|i| (x(i + 1) - x(i)) * (field[i] - ends[1]) / (ends[0] - ends[1]));
        Self { run, solution: Riemann::new(left, right), split: x(0) + widths.sum::<f64>() }
    }

    fn comparison(&self) -> Comparison<'_, impl Fn(f64) -> State> {
        let state = &self.run.now;
        let exact = move |x: f64| self.solution.at((x - self.split) / state.time);
        Comparison { state, symmetry: Symmetry::Planar, exact }
    }

    fn error(&self) -> (usize, f64) {
        (self.run.now.mesh.cells[0], self.comparison().density_error())
    }

    /// How far from the exact shock the density is half way up its jump.
    fn shock_error(&self) -> f64 {
        let (now, speed) = (&self.run.now, self.solution.right_front_speed());
        let [behind, ahead] = [0.999, 1.001].map(|share| self.solution.at(share * speed).density);
        let level = 0.5 * (behind + ahead);
        let x = |cell: usize| now.mesh.quad(cell).centroid()[0];
        let last = (0..now.mesh.cells[0] - 1).rfind(|&cell| now.density[cell] >= level);
        last.map_or(f64::NAN, |cell| {
            let share = (now.density[cell] - level) / (now.density[cell] - now.density[cell + 1]);
            (x(cell) + share * (x(cell + 1) - x(cell)) - self.split - speed * now.time).abs()
        })
    }
}

fn sod(trial: &mut Trial, bookleaf: f64) -> Result<()> {
    let run = trial.run()?;
    let tube = Tube::new(&run);
    trial.figure("density L1", tube.error().1).beats("BookLeaf", bookleaf);
    trial.draw(tube.comparison().profiles());
    let finer = trial.run_on(2 * run.now.mesh.cells[0])?;
    trial.figure("order", order(tube.error(), Tube::new(&finer).error()));
    Ok(())
}

fn leblanc(trial: &mut Trial) -> Result<()> {
    let run = trial.run()?;
    let tube = Tube::new(&run);
    trial.figure("shock position error", tube.shock_error()).beats("PENNANT", 0.245);
    trial.figure("density L1", tube.error().1);
    trial.draw(tube.comparison().profiles());
    let finer = trial.run_on(2 * run.now.mesh.cells[0])?;
    let fine = Tube::new(&finer);
    // A shock that is already within a cell of its place cannot be seen to come closer.
    let width = finer.start.mesh.nodes[1][0] - finer.start.mesh.nodes[0][0];
    trial
        .figure("shock error, twice the cells", fine.shock_error())
        .at_most(tube.shock_error().max(width));
    trial.figure("order", order(tube.error(), fine.error())).at_least(0.0);
    Ok(())
}
