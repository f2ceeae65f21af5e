//! The disc that the laser launches, on the shipped mesh and on one twice as fine.

use super::Row;
use crate::constants::KELVIN_PER_EV;
use crate::error::Result;
use crate::problem::snapshot::Snapshot;
use crate::verify::trial::Trial;

pub fn rows() -> Vec<Row> {
    vec![Row::new("laser_flyer", "laser_flyer", converge).in_f32().long()]
}

/// The speed in km/s and the temperature in eV: means by mass over all that moves towards the target.
fn disc(state: &Snapshot) -> [f64; 2] {
    let mut sums = [0.0; 3];
    for (cell, &mass) in state.mass.iter().enumerate() {
        let speed = -0.25
            * state.mesh.corners(cell).map(|node| state.velocity[node][1]).iter().sum::<f64>();
        let terms = [1.0, 1e-5 * speed, state.temperature[cell] / KELVIN_PER_EV];
        sums = [0, 1, 2].map(|k| sums[k] + if speed > 0.0 { mass * terms[k] } else { 0.0 });
    }
    [sums[1] / sums[0], sums[2] / sums[0]]
}

fn converge(trial: &mut Trial) -> Result<()> {
    let shipped = disc(&trial.run()?.now);
    let fine = disc(&trial.follow(&["parameters.resolution=2".into()], |_, _| {})?.now);
    for (at, (name, unit, limit)) in
        [("speed", "km/s", 0.03), ("temperature", "eV", 0.1)].into_iter().enumerate()
    {
        trial.figure(format!("{name}, {unit}"), shipped[at]);
        trial.figure(format!("{name}, twice as fine"), fine[at]);
        trial
            .figure(format!("{name}, change"), (shipped[at] / fine[at] - 1.0).abs())
            .at_most(limit);
    }
    Ok(())
}
