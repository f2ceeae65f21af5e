//! Shear that would kill a Lagrangian mesh. These have no exact solution: they must reach the end.

use super::Row;
use crate::error::Result;
use crate::verify::trial::Trial;

pub fn rows() -> Vec<Row> {
    ["triple_point", "rayleigh_taylor"].map(|deck| Row::new(deck, deck, finish)).into()
}

fn finish(trial: &mut Trial) -> Result<()> {
    let run = trial.run()?;
    trial.figure("cycles", run.now.cycle as f64);
    Ok(())
}
