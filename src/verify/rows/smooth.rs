//! Flows without shocks, where the scheme must show its second order.

use super::Row;
use crate::error::Result;
use crate::verify::exact::{Kidder, State, Symmetry, taylor_green};
use crate::verify::norms::{cell_error, velocity_error};
use crate::verify::profile::Comparison;
use crate::verify::trial::{Run, Trial};

const ORDER: f64 = 1.8;
const MESHES: [usize; 3] = [16, 32, 64];

/// As in problems/kidder.toml.
const KIDDER: Kidder = Kidder {
    symmetry: Symmetry::Spherical,
    radii: [0.9, 1.0],
    pressures: [0.1, 10.0],
    outer_density: 0.01,
};

pub fn rows() -> Vec<Row> {
    let vortex = |name| Row::new(name, "taylor_green", vortex);
    vec![
        vortex("taylor_green/lagrangian").quick(),
        vortex("taylor_green/winslow").set("ale.rezone=winslow"),
        vortex("taylor_green/eulerian").set("ale.rezone=eulerian"),
        Row::new("kidder/area-weighted", "kidder", kidder),
        Row::new("kidder/control-volume", "kidder", kidder).set("hydro.rz_scheme=control-volume"),
    ]
}

fn vortex(trial: &mut Trial) -> Result<()> {
    let error = |run: &Run| velocity_error(&run.now, taylor_green::velocity);
    let (order, Run { now, .. }) = trial.converge("velocity L1", MESHES, error)?;
    trial.figure("order", order).at_least(ORDER);
    trial.figure("pressure L1, finest", cell_error(&now, &now.pressure, taylor_green::pressure));
    Ok(())
}

fn against_kidder(run: &Run) -> Comparison<'_, impl Fn(f64) -> State> {
    let exact = |radius| KIDDER.at(radius, run.now.time);
    Comparison { state: &run.now, symmetry: KIDDER.symmetry, exact }
}

fn kidder(trial: &mut Trial) -> Result<()> {
    let (order, run) =
        trial.converge("density L1", MESHES, |run| against_kidder(run).density_error())?;
    trial.figure("order", order).at_least(ORDER);
    trial.draw(against_kidder(&run).profiles());
    Ok(())
}
