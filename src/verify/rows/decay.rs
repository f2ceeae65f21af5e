//! The fall of an impact's peak pressure with depth, against the codes of Pierazzo et al. (2008).
//! Their figures are taken at second hand.

use std::ops::RangeInclusive;

use super::Row;
use crate::error::{Error, Result};
use crate::problem::snapshot::Snapshot;
use crate::verify::norms::largest;
use crate::verify::trial::{MAX_CYCLES, Trial};

/// The starting depths, in cm, that the power law is fitted over.
const FAR: RangeInclusive<f64> = 2e5..=5e5;

/// Each figure of the codes as the middle of their range and half its width.
struct Published {
    /// In cm: the depth down to which the peak pressure hardly falls.
    core: f64,
    gigapascals: [f64; 2],
    slope: [f64; 2],
}

pub fn rows() -> Vec<Row> {
    let row = |name, published: Published| {
        Row::new(name, "pressure_decay", move |trial| measure(trial, &published)).long()
    };
    vec![
        row(
            "pressure_decay/5",
            Published { core: 3e4, gigapascals: [40.4, 6.2], slope: [1.27, 0.14] },
        ),
        row(
            "pressure_decay/20",
            Published { core: 6e4, gigapascals: [379.0, 26.0], slope: [2.4, 0.13] },
        )
        .set("parameters.speed=20 km/s")
        .set("time.end=0.7 s"),
    ]
}

/// A point that moves along the axis with the matter.
struct Tracer {
    /// At the start.
    depth: f64,
    height: f64,
    speed: f64,
    pressure: f64,
    peak: f64,
}

/// The speed at a height on the axis, and the pressure of the cell there.
fn on_axis(Snapshot { mesh, velocity, pressure, .. }: &Snapshot, height: f64) -> (f64, f64) {
    let y = |row| mesh.nodes[mesh.node(0, row)][1];
    let row = (1..mesh.cells[1]).take_while(|&row| y(row) < height).count();
    let [below, above] = [row, row + 1].map(|row| velocity[mesh.node(0, row)][1]);
    let share = (height - y(row)) / (y(row + 1) - y(row));
    (below + share * (above - below), pressure[row * mesh.cells[0]])
}

impl Tracer {
    fn new(start: &Snapshot, height: f64) -> Self {
        let (speed, pressure) = on_axis(start, height);
        Self { depth: -height, height, speed, pressure, peak: pressure }
    }

    /// Heun's method.
    fn follow(&mut self, now: &Snapshot, step: f64) {
        let (predicted, _) = on_axis(now, self.height + step * self.speed);
        self.height += 0.5 * step * (self.speed + predicted);
        (self.speed, self.pressure) = on_axis(now, self.height);
        self.peak = largest([self.peak, self.pressure]);
    }
}

/// Follows the deck's probes through every cycle, so that no peak is missed.
fn trace(trial: &mut Trial) -> Result<Vec<Tracer>> {
    let (mut simulation, mut run) = trial.start(trial.problem(&[])?)?;
    let probes = run.problem.output.probes.iter();
    let mut tracers: Vec<_> = probes.map(|probe| Tracer::new(&run.start, probe.at[1])).collect();
    for cycle in 1..=run.problem.time.max_cycles.unwrap_or(MAX_CYCLES) {
        simulation.advance(run.problem.time.end, cycle)?;
        if simulation.cycle() < cycle {
            break;
        }
        let step = simulation.time() - run.now.time;
        run.now = simulation.snapshot()?;
        tracers.iter_mut().for_each(|tracer| tracer.follow(&run.now, step));
    }
    trial.audit(&simulation, &run)?;
    match tracers.iter().find(|tracer| tracer.pressure >= 0.9 * tracer.peak) {
        None => Ok(tracers),
        Some(Tracer { depth, .. }) => {
            Err(Error::Failed(format!("the peak has not passed a depth of {:.0} m", 0.01 * depth)))
        }
    }
}

fn mean(values: impl Iterator<Item = f64> + Clone) -> f64 {
    values.clone().sum::<f64>() / values.count() as f64
}

fn measure(trial: &mut Trial, published: &Published) -> Result<()> {
    let tracers = trace(trial)?;
    let core = tracers.iter().filter(|tracer| tracer.depth <= published.core);
    let gigapascals = 1e-10 * mean(core.map(|tracer| tracer.peak));
    // Least squares, in the logarithms.
    let far = (tracers.iter().filter(|tracer| FAR.contains(&tracer.depth)))
        .map(|tracer| (tracer.depth.ln(), tracer.peak.ln()));
    let middle = mean(far.clone().map(|(x, _)| x));
    let slope = -mean(far.clone().map(|(x, y)| (x - middle) * y))
        / mean(far.map(|(x, _)| (x - middle).powi(2)));
    for (name, found, [middle, spread]) in [
        ("peak pressure in the core, GPa", gigapascals, published.gigapascals),
        ("slope of the decay", slope, published.slope),
    ] {
        trial
            .figure(name, found)
            .peer("Pierazzo", middle)
            .between(middle - spread, middle + spread);
    }
    Ok(())
}
