//! The pressure that a plane laser beam puts on a solid, against its intensity and against two steady models.

use super::Row;
use crate::error::{Error, Result};
use crate::verify::trial::{Run, Trial};

/// The powers of ten of the intensity in W/cm².
const DECADES: [i32; 3] = [13, 14, 15];

pub fn rows() -> Vec<Row> {
    let spitzer = r#"material.aluminium.conductivity={ model = "spitzer", flux_limit = 0.06 }"#;
    vec![
        Row::new("ablation/1e13", "ablation", |trial| ablate(trial, DECADES[0]).map(drop)).quick(),
        Row::new("ablation/adiabatic", "ablation", scale),
        Row::new("ablation/conduction", "ablation", scale).set(spitzer),
    ]
}

/// The critical density, and the flux that is absorbed there.
fn critical_density_and_flux(Run { problem, .. }: &Run) -> Option<[f64; 2]> {
    let (laser, material) = (problem.laser.as_ref()?, &problem.materials[0]);
    let density = laser.critical_density(material.atomic_mass?) / material.ionization?;
    Some([density, laser.absorption() * laser.peak_intensity()])
}

/// The time, and for each unit of area: the momentum of all that moves away from the laser, and the mass that is overdense.
fn slab(run @ Run { now, .. }: &Run) -> [f64; 3] {
    let ([left, right], [critical, _]) =
        (now.mesh.extent()[0], critical_density_and_flux(run).unwrap_or([f64::NAN; 2]));
    let nodes = now.node_mass.iter().zip(&now.velocity);
    let impulse: f64 = nodes.map(|(mass, [_, speed])| mass * (-speed).max(0.0)).sum();
    let dense = now.mass.iter().zip(&now.density).filter(|own| *own.1 > critical);
    [now.time, impulse / (right - left), dense.map(|own| own.0).sum::<f64>() / (right - left)]
}

/// Gives the mean pressure since the last output time, at this power of ten of the intensity.
fn ablate(trial: &mut Trial, decade: i32) -> Result<f64> {
    let mut slabs = Vec::new();
    let intensity = [format!("laser.intensity=1e{decade} W/cm2")];
    let run = trial.follow(&intensity, |_, run| slabs.push(slab(run)))?;
    let [.., before, after] = slabs[..] else {
        return Err(Error::Input("the pressure is measured from the last output time".into()));
    };
    let [pressure, gain] = [1, 2].map(|k| (after[k] - before[k]) / (after[0] - before[0]));
    let [critical, flux] = critical_density_and_flux(&run).unwrap_or([f64::NAN; 2]);
    let named = |name: &str| format!("{name}, 1e{decade} W/cm2");
    trial.figure(named("Mbar"), 1e-12 * pressure);
    if run.problem.materials[0].conductivity.is_some() {
        // An isothermal corona that is sonic at the critical density (Manheimer, Colombant and Gardner 1982).
        let steady = 2.0 * critical.cbrt() * (0.25 * flux).powf(2.0 / 3.0);
        trial.figure(named("over the isothermal corona's"), pressure / steady).within(1.0, 0.1);
        return Ok(pressure);
    }
    // A Chapman-Jouguet deflagration: matter leaves at the speed of sound, and carries off all that is absorbed.
    let gamma = run.gamma(0);
    let enthalpy = 0.5 + 1.0 / (gamma - 1.0);
    let of_exhaust =
        |density: f64| (1.0 + 1.0 / gamma) * density.cbrt() * (flux / enthalpy).powf(2.0 / 3.0);
    let exhaust = (enthalpy * (-gain).powi(3) / flux).sqrt();
    trial.figure(named("exhaust over the critical density"), exhaust / critical).between(0.5, 1.0);
    trial
        .figure(named("over the deflagration's at that"), pressure / of_exhaust(exhaust))
        .between(0.9, 1.0);
    trial
        .figure(named("over that at the critical density"), pressure / of_exhaust(critical))
        .between(0.75, 1.0);
    Ok(pressure)
}

fn scale(trial: &mut Trial) -> Result<()> {
    let pressures =
        DECADES.into_iter().map(|decade| ablate(trial, decade)).collect::<Result<Vec<_>>>()?;
    let exponent = (pressures[2] / pressures[0]).log10() / f64::from(DECADES[2] - DECADES[0]);
    trial.figure("exponent", exponent);
    trial.figure("its distance from 2/3", (exponent - 2.0 / 3.0).abs()).at_most(0.1);
    Ok(())
}
