//! A laser's rays, in plasmas where their paths and their losses are known.

use std::f64::consts::TAU;

use super::Row;
use crate::device::Term;
use crate::error::Result;
use crate::problem::laser::RayPoint;
use crate::simulation::Simulation;
use crate::verify::norms::largest;
use crate::verify::trial::Trial;

/// Angles in degrees, and 1 − exp(−(32/15) (ν L / c) cos⁵θ) at each.
const RAMP: [(u32, f64); 3] = [(0, 0.687_384), (30, 0.432_455), (45, 0.185_802)];
/// The middle of the trough, and the share of its power that a ray from 3 cm aside has there.
const TROUGH: (f64, f64) = (5.0, 0.701_781);

pub fn rows() -> Vec<Row> {
    vec![
        Row::new("ray_ramp/straight", "ray_ramp", ramp).quick(),
        Row::new("ray_ramp/bent", "ray_ramp", ramp).set("parameters.bend=0.1").quick(),
        Row::new("ray_trough", "ray_trough", trough).set("laser.spot_radius=1e-4").quick(),
    ]
}

/// Also gives how far the absorbed and the escaped light are from the incident.
fn shine(trial: &mut Trial, assignment: String) -> Result<(Simulation, f64)> {
    let (mut simulation, run) = trial.start(trial.problem(&[assignment])?)?;
    trial.carry_on(&mut simulation, run, |_, _| {})?;
    let [incident, absorbed, escaped] =
        [Term::LaserIncident, Term::EnergyFromLaser, Term::LaserEscaped]
            .map(|term| simulation.ledger().amount(term));
    Ok((simulation, ((absorbed + escaped) / incident - 1.0).abs()))
}

fn note_balance(trial: &mut Trial, misses: Vec<f64>) {
    let limit = trial.round_off();
    trial.figure("light unaccounted for", largest(misses)).at_most(limit);
}

fn ramp(trial: &mut Trial) -> Result<()> {
    let mut misses = Vec::new();
    for (angle, exact) in RAMP {
        let (simulation, miss) = shine(trial, format!("laser.angle={angle} deg"))?;
        let amount = |term| simulation.ledger().amount(term);
        let absorbed = amount(Term::EnergyFromLaser) / amount(Term::LaserIncident);
        trial.figure(format!("absorbed at {angle} deg"), absorbed).within(exact, 0.01);
        misses.push(miss);
    }
    note_balance(trial, misses);
    Ok(())
}

fn trough(trial: &mut Trial) -> Result<()> {
    let mut misses = Vec::new();
    for start in [2, 8] {
        let (mut simulation, miss) = shine(trial, format!("laser.spot_center={start}"))?;
        let crossing = |ends: &[RayPoint]| {
            let share = (TROUGH.0 - ends[0].at[0]) / (ends[1].at[0] - ends[0].at[0]);
            let between =
                |of: fn(&RayPoint) -> f64| of(&ends[0]) + share * (of(&ends[1]) - of(&ends[0]));
            (0.0..=1.0)
                .contains(&share)
                .then(|| [between(|own| own.at[1]), between(|own| own.power)])
        };
        let points = simulation.readout().rays()?;
        let [place, power] = points.windows(2).find_map(crossing).unwrap_or([f64::NAN; 2]);
        trial.figure(format!("y at the middle, from x = {start}"), place).within(TAU, 0.005);
        trial.figure(format!("power there, from x = {start}"), power).within(TROUGH.1, 0.005);
        misses.push(miss);
    }
    note_balance(trial, misses);
    Ok(())
}
