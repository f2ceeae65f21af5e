//! Two temperatures: their relaxation, and the structure that they give a shock.

use super::Row;
use crate::constants::KELVIN_PER_EV;
use crate::error::{Error, Result};
use crate::problem::material::species::SPECIES_FIELDS;
use crate::problem::snapshot::Snapshot;
use crate::verify::trial::{Run, Trial};

/// The ions' temperature in eV, at the three times of problems/relaxation.toml.
const RELAXED: [f64; 3] = [316.595, 635.419, 900.658];
/// Ahead of the jump and behind it, over the values far ahead (Shafranov 1957).
const DENSITIES: [f64; 2] = [1.1785, 2.1088];
const ION_TEMPERATURES: [f64; 2] = [1.4422, 2.3046];
const ELECTRON_TEMPERATURE: f64 = 1.9683;
/// A jump is spread over the cells within the first of these distances. The profiles are drawn on to it from the two.
const CLEAR_OF_JUMP: [usize; 2] = [3, 6];

pub fn rows() -> Vec<Row> {
    vec![
        Row::new("relaxation/short-steps", "relaxation", relaxation).quick(),
        Row::new("relaxation/long-steps", "relaxation", relaxation).set("time.max_step=1").quick(),
        Row::new("relaxation/one-step", "relaxation", at_once)
            .set("hydro.enabled=false")
            .set("time={ end = 1, max_step = 1 }")
            .set("output.times=[]")
            .quick(),
        Row::new("shafranov/lagrangian", "shafranov", shock).quick(),
        Row::new("shafranov/remapped", "shafranov", shock).set("ale.rezone=eulerian"),
    ]
}

/// The electrons' and the ions'.
fn temperatures(state: &Snapshot) -> Result<[&[f64]; 2]> {
    let [electrons, ions] =
        SPECIES_FIELDS.map(|(name, _)| state.stage_fields.iter().find(|own| own.name == name));
    let both =
        electrons.zip(ions).map(|(electrons, ions)| [&electrons.values[..], &ions.values[..]]);
    both.ok_or_else(|| Error::Input("this row needs two temperatures".into()))
}

fn relaxation(trial: &mut Trial) -> Result<()> {
    let mut exact = RELAXED.into_iter();
    trial.follow(&[], |trial, Run { now, .. }| {
        let found = temperatures(now).map_or(f64::NAN, |[_, ions]| ions[0] / KELVIN_PER_EV);
        let name = format!("ions at {:.0} ps, eV", 1e12 * now.time);
        trial.figure(name, found).within(exact.next().unwrap_or(f64::NAN), 0.01);
    })?;
    Ok(())
}

/// The step is 1e10 relaxation times.
fn at_once(trial: &mut Trial) -> Result<()> {
    let Run { now, .. } = trial.run()?;
    trial.figure("cycles", now.cycle as f64).at_most(1.0);
    for (name, own) in ["electrons", "ions"].into_iter().zip(temperatures(&now)?) {
        let limit = trial.round_off();
        trial
            .figure(format!("{name}, error"), (own[0] / now.temperature[0] - 1.0).abs())
            .at_most(limit);
    }
    Ok(())
}

fn shock(trial: &mut Trial) -> Result<()> {
    let Run { start, now, .. } = trial.run()?;
    let ([electrons, ions], [near, far]) = (temperatures(&now)?, CLEAR_OF_JUMP);
    let place = |cell: usize| now.mesh.quad(cell).centroid()[0];
    let drop = |cell: &usize| now.density[cell - 1] - now.density[cell + 1];
    let steepest =
        (far..now.density.len().saturating_sub(far)).max_by(|a, b| drop(a).total_cmp(&drop(b)));
    let middle =
        steepest.ok_or_else(|| Error::Input("the mesh is too short for a shock".into()))?;
    // Where a sharp jump would hold the same mass.
    let [back, front] = [middle - near, middle + near];
    let excess: f64 = (back + 1..front)
        .map(|cell| now.mass[cell] * (1.0 - now.density[front] / now.density[cell]))
        .sum();
    let section = now.mesh.extent()[1];
    let jump = now.mesh.nodes[back + 1][0]
        + excess / ((section[1] - section[0]) * (now.density[back] - now.density[front]));
    let at_jump = |values: &[f64]| {
        [[front, middle + far], [back, middle - far]].map(|[near, far]| {
            values[near]
                + (values[far] - values[near]) * (jump - place(near)) / (place(far) - place(near))
        })
    };
    let (density, temperature) = (start.density[0], start.temperature[0]);
    for (name, values, unit, exact) in [
        ("density", &now.density[..], density, DENSITIES),
        ("ions", ions, temperature, ION_TEMPERATURES),
        ("electrons", electrons, temperature, [ELECTRON_TEMPERATURE; 2]),
    ] {
        for ((side, found), exact) in
            ["ahead", "behind"].into_iter().zip(at_jump(values)).zip(exact)
        {
            trial.figure(format!("{name} {side}"), found / unit).within(exact, 0.03);
        }
    }
    Ok(())
}
