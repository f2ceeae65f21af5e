//! The point blast, with each rz scheme and each rezoner.

use super::{Row, radial};
use crate::error::Result;
use crate::problem::mesh::Geometry;
use crate::verify::exact::Sedov;
use crate::verify::profile::Comparison;
use crate::verify::trial::{Trial, internal_energy};

pub fn rows() -> Vec<Row> {
    let row = |name, limit| Row::new(name, "sedov", move |trial| measure(trial, limit));
    vec![
        row("sedov/area-weighted", 0.13).quick(),
        row("sedov/control-volume", 0.13).set("hydro.rz_scheme=control-volume").quick(),
        row("sedov/auto", 0.13).set("ale.rezone=auto"),
        row("sedov/winslow", 0.13).set("ale.rezone=winslow").quick(),
        row("sedov/reference-jacobian", 0.13).set("ale.rezone=reference-jacobian").quick(),
        row("sedov/eulerian", 0.2).set("ale.rezone=eulerian"),
        row("sedov/eulerian-fcr", 0.2).set("ale.rezone=eulerian").set("ale.remap=fcr"),
    ]
}

fn measure(trial: &mut Trial, limit: f64) -> Result<()> {
    let run = trial.run()?;
    let (start, state) = (&run.start, &run.now);
    // The mesh is one quadrant: half a sphere, or a quarter of a cylinder.
    let copies = if start.mesh.geometry == Geometry::Rz { 2.0 } else { 4.0 };
    let (symmetry, far) = (radial(&start.mesh), start.mesh.cell_count() - 1);
    let blast =
        Sedov::new(symmetry, run.gamma(far), start.density[far], copies * internal_energy(start));
    let comparison = Comparison { state, symmetry, exact: |radius| blast.at(radius, state.time) };
    trial.figure("density L1", comparison.density_error()).at_most(limit).peer("PENNANT", 0.216);
    trial.draw(comparison.profiles());
    Ok(())
}
