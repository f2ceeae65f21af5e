//! The fall of an impact's peak pressure with depth, against the codes of Pierazzo et al. (2008).
//! Their figures are taken at second hand.

use std::ops::RangeInclusive;

use super::Row;
use super::tracers::trace;
use crate::error::{Error, Result};
use crate::verify::trial::Trial;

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
        let on_axis = "tracers={spacing='500 / n',box={x=[0,'500 / n'],y=[-5000,0]}}";
        Row::new(name, "pressure_decay", move |trial| measure(trial, &published))
            .set(on_axis)
            .long()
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

fn mean(values: impl Iterator<Item = f64> + Clone) -> f64 {
    values.clone().sum::<f64>() / values.count() as f64
}

fn measure(trial: &mut Trial, published: &Published) -> Result<()> {
    let (run, states, _) = trace(trial)?;
    let depths = run.problem.tracers.laid.iter().map(|own| -own.position[1]);
    let tracers: Vec<_> = depths.zip(states).collect();
    if let Some((depth, _)) =
        tracers.iter().find(|(_, own)| own.pressure >= 0.9 * own.peak_pressure)
    {
        return Err(Error::Failed(format!(
            "the peak has not passed a depth of {:.0} m",
            0.01 * depth
        )));
    }
    let core = tracers.iter().filter(|(depth, _)| *depth <= published.core);
    let gigapascals = 1e-10 * mean(core.map(|(_, own)| own.peak_pressure));
    // Least squares, in the logarithms.
    let far = (tracers.iter().filter(|(depth, _)| FAR.contains(depth)))
        .map(|(depth, own)| (depth.ln(), own.peak_pressure.ln()));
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
