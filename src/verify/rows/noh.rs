//! Noh's implosion, on polar and square meshes.

use super::{Row, radial};
use crate::error::Result;
use crate::problem::RzScheme;
use crate::verify::exact::Noh;
use crate::verify::norms::{largest, length};
use crate::verify::profile::Comparison;
use crate::verify::trial::{Run, Trial};

const PENNANT_CYCLES: f64 = 12_245.0;

pub fn rows() -> Vec<Row> {
    let square = |trial: &mut Trial| measure(trial, "PENNANT", 0.157).map(drop);
    vec![
        Row::new("noh/polar", "noh", sphere).quick(),
        Row::new("noh/control-volume", "noh", sphere).set("hydro.rz_scheme=control-volume"),
        Row::new("noh/square", "noh_square", square).quick(),
        Row::new("noh/cylinder", "noh_cylinder", |trial| {
            measure(trial, "BookLeaf", 0.0423).map(drop)
        }),
    ]
}

fn measure(trial: &mut Trial, peer: &'static str, figure: f64) -> Result<Run> {
    let run = trial.run()?;
    let (start, state, symmetry) = (&run.start, &run.now, radial(&run.start.mesh));
    let speed = largest(start.velocity.iter().copied().map(length));
    let noh = Noh { symmetry, gamma: run.gamma(0), density: start.density[0], speed };
    let comparison = Comparison { state, symmetry, exact: |radius| noh.at(radius, state.time) };
    trial.figure("density L1", comparison.density_error()).beats(peer, figure);
    trial.draw(comparison.profiles());
    Ok(run)
}

fn sphere(trial: &mut Trial) -> Result<()> {
    let Run { problem, now, .. } = measure(trial, "PENNANT", 0.151)?;
    let cycles = trial.figure("cycles", now.cycle as f64).peer("PENNANT", PENNANT_CYCLES);
    if problem.hydro.nondynamical_points {
        cycles.at_most((0.25 * PENNANT_CYCLES).floor());
    }
    let rings = now.mesh.cells[0];
    let spread = largest((0..rings).map(|ring| {
        let densities = || now.density[ring..].iter().step_by(rings).copied();
        1.0 - densities().fold(f64::INFINITY, f64::min) / largest(densities())
    }));
    let is_symmetric = trial.is_double() && problem.hydro.rz_scheme == RzScheme::AreaWeighted;
    let figure = trial.figure("density spread along a ring", spread);
    if is_symmetric {
        figure.at_most(1e-9);
    }
    Ok(())
}
