//! Heat conduction, alone and with a blast.

use super::Row;
use crate::device::Field;
use crate::error::Result;
use crate::problem::mesh::{Geometry, Point};
use crate::problem::snapshot::Snapshot;
use crate::verify::exact::{Barenblatt, Symmetry};
use crate::verify::norms::{cell_error, largest, length};
use crate::verify::profile::Profile;
use crate::verify::trial::{Run, Trial};

const ORDER: f64 = 1.8;
const MESHES: [usize; 3] = [24, 48, 96];
/// As in problems/heat_smooth.toml.
const AGE: f64 = 0.05;
/// As in problems/heat_wave.toml: the exponent, and the energy in the mesh.
const WAVE: (f64, f64) = (2.5, 0.5);

pub fn rows() -> Vec<Row> {
    let random = |row: Row| row.set("parameters.kershaw=0").set("parameters.random=0.25");
    let linear = |name, jump: f64, slope: f64| {
        Row::new(name, "heat_linear", move |trial| steady(trial, jump, slope))
            .set(&format!("parameters.jump={jump}"))
            .set(&format!("parameters.slope={slope}"))
    };
    let smooth = |name| Row::new(name, "heat_smooth", gaussian);
    let turned = |row: Row| row.set("geometry=rz").set("parameters.dimensions=3");
    vec![
        linear("heat_linear/kershaw", 1.0, 1.0),
        random(linear("heat_linear/random", 1.0, 1.0)),
        linear("heat_linear/kershaw-jump", 1e6, 1.0).quick(),
        random(linear("heat_linear/random-jump", 1e6, 1.0)),
        random(linear("heat_linear/random-rz", 1e6, 0.0))
            .set("geometry=rz")
            .set("conduction.boundary.left=insulated"),
        smooth("heat_smooth/kershaw"),
        random(smooth("heat_smooth/random")),
        turned(smooth("heat_smooth/kershaw-rz")),
        turned(random(smooth("heat_smooth/random-rz"))),
        Row::new("heat_wave/planar", "heat_wave", wave)
            .set("geometry=xy")
            .set("mesh.cells=['n', 2]")
            .set("region.source.box={ x = [0, '1/n'] }")
            .quick(),
        Row::new("heat_wave/spherical", "heat_wave", wave).quick(),
        Row::new("heat_blast", "heat_blast", blast),
    ]
}

fn centres(state: &Snapshot) -> impl Iterator<Item = (Point, f64)> {
    let centre = |cell| state.mesh.quad(cell).centroid();
    state.temperature.iter().enumerate().map(move |(cell, &own)| (centre(cell), own))
}

fn steady(trial: &mut Trial, jump: f64, slope: f64) -> Result<()> {
    let Run { now, .. } = trial.run()?;
    let exact = |[x, y]: Point| 1.0 + y + slope * (x.min(0.5) + (x - 0.5).max(0.0) / jump);
    let error = largest(centres(&now).map(|(at, own)| (own / exact(at) - 1.0).abs()));
    // The default tolerance bounds the mean error, and f32 cannot reach it.
    let limit = if trial.is_double() { 1e-9 } else { 1e-5 };
    trial.figure("largest error", error).at_most(limit);
    Ok(())
}

fn gaussian(trial: &mut Trial) -> Result<()> {
    let error = |Run { now, .. }: &Run| {
        let (age, power) = (AGE + now.time, super::radial(&now.mesh).dimensions() / 2.0);
        let exact = |at| (AGE / age).powf(power) * (-length(at).powi(2) / (4.0 * age)).exp();
        cell_error(now, &now.temperature, exact)
    };
    let (order, _) = trial.converge("temperature L1", MESHES, error)?;
    trial.figure("order", order).at_least(ORDER);
    Ok(())
}

/// Where matter has a hundredth of the peak temperature: the furthest cell above it, and the nearest below.
fn front(state: &Snapshot, symmetry: Symmetry) -> [f64; 2] {
    let threshold = 0.01 * largest(state.temperature.iter().copied());
    centres(state).fold([0.0, f64::MAX], |[warm, cold], (at, own)| {
        let place = symmetry.coordinate(at);
        if own > threshold { [warm.max(place), cold] } else { [warm, cold.min(place)] }
    })
}

fn wave(trial: &mut Trial) -> Result<()> {
    let (mut simulation, run) = trial.start(trial.problem(&[])?)?;
    let Run { now, .. } = trial.carry_on(&mut simulation, run, |_, _| {})?;
    let (symmetry, heat) = match now.mesh.geometry {
        Geometry::Xy => (Symmetry::Planar, WAVE.1),
        Geometry::Rz => (Symmetry::Spherical, 2.0 * WAVE.1),
    };
    let exact = Barenblatt::new(symmetry, 1.0, WAVE.0, heat);
    let misses = front(&now, symmetry).map(|place| (place - exact.front(now.time)).abs());
    trial.figure("front error, cells", largest(misses) * now.mesh.cells[0] as f64).at_most(2.0);
    // A snapshot would hide a cell that is in debt.
    let energies = &simulation.save()?.fields[Field::Energy.info().name];
    let coldest = energies.iter().copied().min_by(f64::total_cmp).unwrap_or(f64::NAN);
    trial.figure("least temperature", coldest).at_least(0.0);
    let profile = |place| exact.at(place, now.time);
    let error = cell_error(&now, &now.temperature, |at| profile(symmetry.coordinate(at)));
    trial.figure("temperature L1", error);
    trial.draw([Profile::of_cells("temperature", symmetry, &now, &now.temperature, profile)]);
    Ok(())
}

/// The reference figures are those of ExactPack 1.7.11.
fn blast(trial: &mut Trial) -> Result<()> {
    let Run { now, .. } = trial.run()?;
    let ray: Vec<_> =
        centres(&now).take(now.mesh.cells[0]).map(|(at, own)| (length(at), own)).collect();
    let between = |cell: usize| 0.5 * (ray[cell].0 + ray[cell + 1].0);
    let drop = |cell: &usize| now.density[*cell] - now.density[cell + 1];
    let shock = (0..ray.len() - 1)
        .filter(|&cell| ray[cell].0 > 0.1)
        .max_by(|a, b| drop(a).total_cmp(&drop(b)))
        .map_or(f64::NAN, between);
    let temperature_at = |radius: f64| {
        let pair = ray.windows(2).find(|pair| (pair[0].0..pair[1].0).contains(&radius));
        pair.map_or(f64::NAN, |pair| {
            let ((inner, low), (outer, high)) = (pair[0], pair[1]);
            low + (high - low) * (radius - inner) / (outer - inner)
        })
    };
    let [warm, cold] = front(&now, Symmetry::Spherical);
    for (name, found, exact, limit) in [
        ("shock radius", shock, 0.45, 0.03),
        ("front radius", 0.5 * (warm + cold), 0.9, 0.03),
        ("temperature at 0.3", temperature_at(0.3), 4.168, 0.05),
        ("temperature at 0.6", temperature_at(0.6), 2.709, 0.05),
    ] {
        trial.figure(format!("{name}, error"), (found / exact - 1.0).abs()).at_most(limit);
    }
    Ok(())
}
