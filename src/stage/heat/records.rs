//! The deck's conductivities and choices, in the kernels' units.

use crate::constants::{ATOMIC_MASS_UNIT, BOLTZMANN, ELECTRON_MASS, KELVIN_PER_EV};
use crate::device::code::*;
use crate::device::{Conductor, HeatSettings};
use crate::problem::material::{Conductivity, Material};
use crate::problem::scales::Scales;
use crate::problem::{HeatBoundary, Problem};

/// erg/(s cm eV^3.5), over (Z + 3.3) lnΛ (Spitzer and Härm 1953).
const SPITZER: f64 = 1.3168e10;
const SPITZER_EXPONENT: f64 = 2.5;

pub fn settings(problem: &Problem) -> HeatSettings {
    let exponent = |(_, material): (usize, &Material)| match material.conductivity {
        Some(Conductivity::Power { temperature_exponent, .. }) => temperature_exponent.abs(),
        Some(Conductivity::Spitzer { .. }) => SPITZER_EXPONENT,
        None => 0.0,
    };
    let nonlinearity = problem.used_materials().map(exponent).fold(0.0, f64::max);
    let takes_given_step =
        nonlinearity == 0.0 && !problem.hydro.enabled && problem.time.max_step.is_some();
    HeatSettings {
        sides: problem.heat_boundaries.each_ref().map(|side| match side {
            HeatBoundary::Insulated => HEAT_INSULATED,
            HeatBoundary::Flux(_) => HEAT_FLUX,
            HeatBoundary::Temperature(_) => HEAT_HELD,
        }),
        has_open_side: problem.has_heat_side().into(),
        limits_step: (!takes_given_step).into(),
        tolerance: problem.heat_tolerance,
        nonlinearity,
    }
}

pub fn conductor(material: &Material, scales: &Scales) -> Conductor {
    let flux = scales.pressure() * scales.speed;
    let unit = flux * scales.length / scales.temperature;
    match material.conductivity {
        Some(Conductivity::Power { coefficient, density_exponent, temperature_exponent })
            if coefficient > 0.0 =>
        {
            Conductor {
                law: CONDUCTS_POWER,
                coefficient: (coefficient / unit).ln()
                    + density_exponent * scales.density.ln()
                    + temperature_exponent * scales.temperature.ln(),
                density_exponent,
                temperature_exponent,
                ..Conductor::default()
            }
        }
        Some(Conductivity::Spitzer { flux_limit, floor }) => {
            // The deck refuses this law without an atomic mass.
            let atoms = scales.density / (material.atomic_mass.unwrap_or(1.0) * ATOMIC_MASS_UNIT);
            let electron_volts = scales.temperature / KELVIN_PER_EV;
            let thermal = BOLTZMANN * scales.temperature;
            let free_streaming = atoms * thermal * (thermal / ELECTRON_MASS).sqrt();
            Conductor {
                law: CONDUCTS_SPITZER,
                coefficient: SPITZER * electron_volts.powf(SPITZER_EXPONENT) / KELVIN_PER_EV / unit,
                streaming: flux_limit.unwrap_or(0.0) * free_streaming / flux,
                least: floor / unit,
                ..Conductor::default()
            }
        }
        _ => Conductor { law: CONDUCTS_NOT, ..Conductor::default() },
    }
}
