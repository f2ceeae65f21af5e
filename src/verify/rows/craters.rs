//! Craters that strength has stopped, against measurements. Those are taken at second hand.

use super::Row;
use crate::error::{Error, Result};
use crate::output::{Crater, Size, has_stopped};
use crate::picture::chart::{Axis, Chart, Series};
use crate::problem::mesh::Point;
use crate::verify::trial::Trial;

/// Prater (1970), as Pierazzo et al. (2008) list him: µs and cm.
#[rustfmt::skip]
const RADII: [Point; 28] = [
    [2.845, 0.751], [3.082, 0.848], [5.098, 0.884], [5.216, 1.026], [6.402, 1.048], [6.639, 1.051], [6.758, 1.107],
    [7.825, 1.141], [7.943, 1.107], [8.180, 1.069], [9.247, 1.186], [9.721, 1.111], [14.23, 1.222], [15.41, 1.278],
    [16.72, 1.251], [17.43, 1.326], [22.05, 1.342], [25.73, 1.360], [27.15, 1.346], [27.74, 1.314], [27.74, 1.310],
    [37.34, 1.299], [39.95, 1.355], [40.66, 1.366], [40.90, 1.344], [43.87, 1.330], [43.98, 1.242], [44.10, 1.321],
];
#[rustfmt::skip]
const DEPTHS: [Point; 13] = [
    [2.633, 0.825], [2.872, 0.825], [4.787, 0.869], [6.462, 1.125], [6.582, 1.066], [7.779, 1.256], [9.334, 1.213],
    [14.12, 1.293], [14.84, 1.293], [25.25, 1.304], [27.04, 1.295], [40.81, 1.281], [43.68, 1.245],
];
/// Shots scatter by a tenth, so growth is held to their means between these times, in µs.
const SPANS: [f64; 6] = [0.0, 4.0, 7.0, 10.0, 20.0, 30.0];

pub fn rows() -> Vec<Row> {
    let prater = |cells: u32| {
        Row::new(&format!("prater_crater/{cells}"), "prater_crater", move |own| prater(own, cells))
            .set(&format!("parameters.n={cells}"))
            .set("output.every=1 us")
    };
    let mut rows = vec![prater(5), prater(10).long(), prater(20).long()];
    for speed in [4, 7, 10] {
        let law = move |own: &mut Trial| crater_law(own, f64::from(speed));
        let row = Row::new(&format!("crater_law/{speed}"), "prater_crater", law);
        rows.push(
            row.set(&format!("parameters.speed={speed} km/s")).set("parameters.reach=7").long(),
        );
    }
    for (speed, depth) in [(1306, 4.08), (1980, 7.35)] {
        let row = Row::new(&format!("long_rod/{speed}"), "long_rod", move |own| {
            let (_, size) = growth(own)?;
            own.figure("depth, cm", size.depth).within(depth, 0.12);
            Ok(())
        });
        rows.push(row.set(&format!("parameters.speed={speed} m/s")).long());
    }
    rows.push(Row::new("flyer_crater", "flyer_crater", flyer).long());
    rows
}

/// The crater in the solid at each output time, and at the end, by when it must have stopped.
fn growth(trial: &mut Trial) -> Result<(Vec<(f64, Size)>, Size)> {
    let mut sizes = Vec::new();
    trial.follow(&[], |_, run| {
        let size = Crater::of(&run.problem, &run.now).and_then(|own| own.in_solid);
        sizes.extend(size.map(|own| (run.now.time, own)));
    })?;
    trial.figure("has stopped", has_stopped(&sizes).map_or(f64::NAN, f64::from)).at_least(1.0);
    let last = sizes.last().map(|own| own.1);
    Ok((sizes, last.ok_or_else(|| Error::Failed("the deck digs no crater in a solid".into()))?))
}

fn prater(trial: &mut Trial, cells: u32) -> Result<()> {
    let ((sizes, end), mut series) = (growth(trial)?, Vec::new());
    for (name, at, measured, last) in
        [("depth", 0, &DEPTHS[..], 1.29), ("radius", 1, &RADII[..], 1.30)]
    {
        let found = sizes.iter().map(|(time, size)| [1e6 * time, size.to_array()[at]]);
        let curve: Vec<Point> = [[0.0; 2]].into_iter().chain(found).collect();
        let at_time = |time: f64| {
            let (a, b) = curve.iter().zip(&curve[1..]).find(|(_, b)| b[0] >= time)?;
            Some(a[1] + (b[1] - a[1]) * (time - a[0]) / (b[0] - a[0]))
        };
        let error_in = |span: &[f64]| {
            let shots = measured.iter().filter(|shot| (span[0]..span[1]).contains(&shot[0]));
            let ours: f64 = shots.clone().map(|shot| at_time(shot[0]).unwrap_or(f64::NAN)).sum();
            ours / shots.map(|shot| shot[1]).sum::<f64>() - 1.0
        };
        let worst = SPANS.windows(2).map(error_in).max_by(|a, b| a.abs().total_cmp(&b.abs()));
        trial.figure(format!("{name}, cm"), end.to_array()[at]).within(last, 0.1);
        let growing =
            trial.figure(format!("{name}, worst error as it grows"), worst.unwrap_or(f64::NAN));
        // The limit is stated for ten cells in the radius.
        if cells >= 10 {
            growing.between(-0.1, 0.1);
        }
        series.push(Series::line(name, curve.iter().copied()));
        series.push(Series::points(format!("{name}, measured"), measured.iter().copied()));
    }
    let title = format!("Prater's crater, at {cells} cells in the sphere's radius");
    trial.chart(
        "growth",
        Chart { title, x: Axis::linear("time (µs)"), y: Axis::linear("cm"), series },
    );
    Ok(())
}

/// Cour-Palais's depth in 6061-T6, with a Brinell hardness of 95 and a sound speed of 5.1 km/s.
fn crater_law(trial: &mut Trial, km_per_s: f64) -> Result<()> {
    let (_, size) = growth(trial)?;
    let [diameter, densities]: [f64; 2] = [0.635, 2.7 / 2.703];
    let law =
        5.24 * diameter.powf(19.0 / 18.0) * densities.sqrt() * (km_per_s / 5.1).powf(2.0 / 3.0)
            / 95_f64.powf(0.25);
    trial.figure("depth over the law's", size.depth / law).within(1.0, 0.15);
    Ok(())
}

fn flyer(trial: &mut Trial) -> Result<()> {
    let (_, size) = growth(trial)?;
    trial.figure("depth, cm", size.depth);
    trial.figure("radius, cm", size.radius);
    Ok(())
}
