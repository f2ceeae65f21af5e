//! The long validation: the disc impact against a second calculation, and random impacts on the defaults.

use fastrand::Rng;

use super::Row;
use crate::error::Result;
use crate::problem::snapshot::Snapshot;
use crate::verify::norms::largest;
use crate::verify::trial::Trial;

/// Nanoseconds, shock depth in µm and downward momentum in g cm/s, from a separate Eulerian Godunov code that was
/// written for this project: not a published result. Halving its cells changes them by under 1%.
const REFERENCE: [(f64, f64, f64); 3] =
    [(5.0, 217.5, 49.8), (20.0, 471.2, 75.4), (80.0, 806.9, 126.1)];
const RANDOM_DECKS: u64 = 50;

pub fn rows() -> Vec<Row> {
    let disc = |variant: &str, deck, percent: f64| {
        Row::new(&format!("disc_impact/{variant}"), deck, move |trial| compare(trial, percent))
    };
    let mut rows = vec![disc("shipped", "disc_impact", 3.0), disc("plain", "disc_plain", 6.0)];
    for rezone in ["auto", "winslow", "reference-jacobian", "eulerian"] {
        for remap in ["repair", "fcr"] {
            // That pairing is the shipped deck's own.
            if (rezone, remap) != ("winslow", "repair") {
                let row = disc(&format!("{rezone}-{remap}"), "disc_impact", 6.0);
                rows.push(
                    row.set(&format!("ale.rezone={rezone}")).set(&format!("ale.remap={remap}")),
                );
            }
        }
    }
    rows.into_iter().chain((1..=RANDOM_DECKS).map(random_impact)).map(Row::long).collect()
}

/// The deepest point where the pressure on the axis is half its peak, in cm.
fn shock_depth(Snapshot { mesh, pressure, .. }: &Snapshot) -> f64 {
    let cells = (0..mesh.cell_count()).step_by(mesh.cells[0]);
    let axis: Vec<_> = cells.map(|cell| (-mesh.quad(cell).centroid()[1], pressure[cell])).collect();
    let half = 0.5 * largest(axis.iter().map(|&(_, pressure)| pressure));
    axis.windows(2).find(|pair| pair[1].1 >= half).map_or(f64::NAN, |pair| {
        let [(ahead, low), (behind, high)] = [pair[0], pair[1]];
        ahead + (behind - ahead) * (half - low) / (high - low)
    })
}

fn downward_momentum(state: &Snapshot) -> f64 {
    state.node_mass.iter().zip(&state.velocity).map(|(mass, [_, v])| mass * (-v).max(0.0)).sum()
}

fn compare(trial: &mut Trial, percent: f64) -> Result<()> {
    let mut compared = 0;
    let run = trial.follow(&[], |trial, run| {
        let is_now = |row: &&(f64, f64, f64)| (1e9 * run.now.time / row.0 - 1.0).abs() < 1e-6;
        let Some(&(time, depth, momentum)) = REFERENCE.iter().find(is_now) else { return };
        for (name, unit, found, reference) in [
            ("shock depth", "µm", 1e4 * shock_depth(&run.now), depth),
            ("downward momentum", "g cm/s", downward_momentum(&run.now), momentum),
        ] {
            trial.figure(format!("{time} ns: {name}, {unit}"), found).peer("Godunov", reference);
            let error = 100.0 * (found / reference - 1.0).abs();
            trial.figure(format!("{time} ns: {name}, error, %"), error).at_most(percent);
        }
        compared += 1;
    })?;
    trial.figure("times compared", f64::from(compared)).at_least(REFERENCE.len() as f64);
    trial.figure("cycles", run.now.cycle as f64);
    Ok(())
}

/// The seed's lowest bits give each pairing of shape, geometry and precision its turn.
fn random_impact(seed: u64) -> Row {
    let mut random = Rng::with_seed(seed);
    let mut between = |low: f64, high: f64| low * (high / low).powf(random.f64());
    let (speed, density) = (between(5.0, 200.0), 2.7 * between(0.1, 10.0));
    let (radius, thickness) = (between(50.0, 170.0), between(6.0, 100.0));
    // Half of the projectiles touch the target from the start.
    let gap = (between(1.0, 2500.0).sqrt() - 7.0).max(0.0).round();
    let shape = match seed & 1 {
        0 => format!(
            "box={{x=[0,\"{radius:.0} um\"],y=[\"{gap} um\",\"{:.0} um\"]}}",
            gap + thickness
        ),
        _ => format!(
            "circle={{center=[0,\"{} um\"],radius=\"{} um\"}}",
            gap + radius.round(),
            radius.round()
        ),
    };
    let row = Row::new(&format!("random_impact/{seed}"), "disc_plain", finish)
        .set(if seed & 2 == 0 { "geometry=rz" } else { "geometry=xy" })
        .set(&format!("mesh.cells=[{:.0},{:.0}]", between(32.0, 56.0), between(44.0, 80.0)))
        .set(&format!("region.disc.{shape}"))
        .set(&format!("region.disc.density={density:.3}"))
        .set(&format!("region.disc.velocity=[0,\"-{speed:.1} km/s\"]"))
        .set(&format!("time.end={:.1} ns", between(20.0, 70.0) * radius / speed))
        .set("output.times=[]");
    if seed & 4 == 0 { row } else { row.in_f32() }
}

fn finish(trial: &mut Trial) -> Result<()> {
    let (run, bits) = (trial.run()?, if trial.is_double() { 64 } else { 32 });
    trial.figure(format!("cycles, in f{bits}"), run.now.cycle as f64);
    Ok(())
}
