//! A plane shock in a metal, with each equation of state, against the Rankine-Hugoniot conditions.

use super::Row;
use crate::error::Result;
use crate::verify::exact::Symmetry;
use crate::verify::norms::cell_error;
use crate::verify::profile::Profile;
use crate::verify::trial::{Run, Trial};

pub fn rows() -> Vec<Row> {
    let row = |eos| {
        Row::new(&format!("plate_impact/{eos}"), "plate_impact", measure)
            .set(&format!("material.aluminium.eos={eos}"))
            .quick()
    };
    ["mie-gruneisen", "tillotson", "qeos"].map(row).into()
}

fn measure(trial: &mut Trial) -> Result<()> {
    let Run { problem, start, now } = trial.run()?;
    let cells = now.mesh.cells[0];
    let (speed, material) =
        (-start.velocity[cells][0], &problem.materials[problem.start.parts.all()[0].material]);
    // The first cell starts with the heat of the nodes that the wall has stopped.
    let behind = material.hugoniot(start.density[0], start.energy[cells - 1], speed);
    let front = (behind.shock_speed - speed) * now.time;

    let is_in_middle =
        |cell: &usize| (0.25..0.75).contains(&(now.mesh.quad(*cell).centroid()[0] / front));
    let middle: Vec<_> = (0..cells).filter(is_in_middle).collect();
    for (name, found, exact) in
        [("pressure", &now.pressure, behind.pressure), ("density", &now.density, behind.density)]
    {
        let mean = middle.iter().map(|&cell| found[cell]).sum::<f64>() / middle.len() as f64;
        trial
            .figure(format!("{name} behind the shock, error"), (mean / exact - 1.0).abs())
            .at_most(0.01);
    }
    let exact = |x: f64| if x < front { behind.density } else { start.density[0] };
    trial.figure("density L1", cell_error(&now, &now.density, |[x, _]| exact(x))).at_most(0.01);
    trial.draw([Profile::of_cells("density", Symmetry::Planar, &now, &now.density, exact)]);
    Ok(())
}
