//! The pressure that a plane laser beam puts on a solid, against its intensity.

use super::Row;
use crate::error::{Error, Result};
use crate::verify::trial::{Run, Trial};

/// The powers of ten of the intensity in W/cm².
const DECADES: [i32; 3] = [13, 14, 15];

pub fn rows() -> Vec<Row> {
    let spitzer = r#"material.aluminium.conductivity={ model = "spitzer", flux_limit = 0.06 }"#;
    vec![
        Row::new("ablation/1e13", "ablation", at_one_intensity).quick(),
        Row::new("ablation/adiabatic", "ablation", |trial| measure(trial, true)),
        Row::new("ablation/conduction", "ablation", |trial| measure(trial, false)).set(spitzer),
    ]
}

/// The momentum for each unit of area of all that moves away from the laser.
fn impulse(Run { now, .. }: &Run) -> f64 {
    let [left, right] = now.mesh.extent()[0];
    let nodes = now.node_mass.iter().zip(&now.velocity);
    nodes.map(|(mass, [_, speed])| mass * (-speed).max(0.0)).sum::<f64>() / (right - left)
}

/// Without conduction the critical surface is a Chapman-Jouguet deflagration:
/// matter leaves it at the critical density and the speed of sound, and carries off all that is absorbed.
fn deflagration_pressure(run: &Run) -> Option<f64> {
    let (laser, material) = (run.problem.laser.as_ref()?, &run.problem.materials[0]);
    let (density, gamma) =
        (laser.critical_density(material.atomic_mass?) / material.ionization?, run.gamma(0));
    let flux = laser.absorption * laser.peak_intensity();
    let speed = (flux / (density * (0.5 + 1.0 / (gamma - 1.0)))).cbrt();
    Some(density * speed * speed * (1.0 + 1.0 / gamma))
}

/// The mean pressure since the last output time, at this power of ten of the intensity.
fn ablate(trial: &mut Trial, decade: i32) -> Result<(f64, Run)> {
    let mut impulses = Vec::new();
    let intensity = [format!("laser.intensity=1e{decade} W/cm2")];
    let run = trial.follow(&intensity, |_, run| impulses.push((run.now.time, impulse(run))))?;
    let [.., (then, before), (now, after)] = impulses[..] else {
        return Err(Error::Input("the pressure is measured from the last output time".into()));
    };
    Ok(((after - before) / (now - then), run))
}

fn at_one_intensity(trial: &mut Trial) -> Result<()> {
    let (pressure, run) = ablate(trial, DECADES[0])?;
    let exact = deflagration_pressure(&run).unwrap_or(f64::NAN);
    trial.figure("pressure, error", (pressure / exact - 1.0).abs()).at_most(0.3);
    Ok(())
}

fn measure(trial: &mut Trial, has_solution: bool) -> Result<()> {
    let mut pressures = Vec::new();
    for decade in DECADES {
        let (pressure, run) = ablate(trial, decade)?;
        trial.figure(format!("Mbar at 1e{decade} W/cm2"), 1e-12 * pressure);
        if let Some(exact) = deflagration_pressure(&run).filter(|_| has_solution) {
            trial.figure(format!("over the exact, 1e{decade} W/cm2"), pressure / exact);
        }
        pressures.push(pressure);
    }
    let exponent = (pressures[2] / pressures[0]).log10() / f64::from(DECADES[2] - DECADES[0]);
    trial.figure("exponent", exponent);
    trial.figure("its distance from 2/3", (exponent - 2.0 / 3.0).abs()).at_most(0.1);
    Ok(())
}
