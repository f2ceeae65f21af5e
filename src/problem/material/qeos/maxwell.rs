//! Maxwell's construction: liquid and vapour side by side in place of an isotherm's unstable loop.

use super::Part;
use crate::problem::numerics::{lerp, root};

/// The two phases that share a temperature, a pressure and a Gibbs energy.
pub struct Coexistence {
    pub pressure: f64,
    pub vapour_density: f64,
    pub liquid_density: f64,
}

impl Coexistence {
    /// None above the critical point. `samples` holds the isotherm at `densities`, which start in the ideal gas.
    pub fn find(
        isotherm: impl Fn(f64) -> Part,
        densities: &[f64],
        samples: &[Part],
    ) -> Option<Self> {
        let falls = |pair: &[Part]| pair[1].pressure < pair[0].pressure;
        let vapour_end = samples.windows(2).position(falls)?;
        let liquid_start = samples.windows(2).rposition(falls)? + 1;
        let on_branch = |first: usize, last: usize, pressure: f64| {
            let above = (first
                + samples[first..=last].partition_point(|part| part.pressure < pressure))
            .min(last);
            let below = above.saturating_sub(1).max(first);
            let density = root(
                |density| isotherm(density).pressure - pressure,
                densities[below],
                densities[above],
            );
            (density, isotherm(density).free_energy + pressure / density)
        };
        let liquid = |pressure| on_branch(liquid_start, samples.len() - 1, pressure);
        let thinnest = samples[0];
        if thinnest.pressure <= 0.0 {
            return Some(Self {
                pressure: 0.0,
                vapour_density: 0.0,
                liquid_density: liquid(0.0).0,
            });
        }
        let vapour = |pressure: f64| {
            if pressure > thinnest.pressure {
                return on_branch(0, vapour_end, pressure);
            }
            let (work, ratio) = (thinnest.pressure / densities[0], pressure / thinnest.pressure);
            (densities[0] * ratio, thinnest.free_energy + work * (1.0 + ratio.ln()))
        };
        let highest = samples[vapour_end].pressure;
        let lowest = samples[liquid_start].pressure.max(1e-30 * thinnest.pressure).min(highest);
        let imbalance = |logarithm: f64| vapour(logarithm.exp()).1 - liquid(logarithm.exp()).1;
        let pressure = root(imbalance, lowest.ln(), highest.ln()).exp();
        Some(Self {
            pressure,
            vapour_density: vapour(pressure).0,
            liquid_density: liquid(pressure).0,
        })
    }

    pub fn contains(&self, density: f64) -> bool {
        self.vapour_density < density && density < self.liquid_density
    }

    /// A quantity per mass in the mixture, by the lever rule.
    pub fn mix(&self, density: f64, of_vapour: f64, of_liquid: f64) -> f64 {
        let liquid = self.liquid_density;
        lerp(
            of_liquid,
            of_vapour,
            self.vapour_density * (liquid - density) / (density * (liquid - self.vapour_density)),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::material::tests::assert_near;

    fn van_der_waals(temperature: f64) -> Option<Coexistence> {
        let isotherm = |density: f64| Part {
            free_energy: -8.0 / 3.0 * temperature * (3.0 / density - 1.0).ln() - 3.0 * density,
            energy: -3.0 * density,
            pressure: 8.0 * temperature * density / (3.0 - density) - 3.0 * density * density,
        };
        let densities: Vec<f64> = (1..290).map(|i| 0.01 * f64::from(i)).collect();
        Coexistence::find(
            isotherm,
            &densities,
            &densities.iter().map(|&density| isotherm(density)).collect::<Vec<_>>(),
        )
    }

    #[test]
    fn van_der_waals_fluid_has_its_known_phases() {
        let phases = van_der_waals(0.9).unwrap();
        assert_near(phases.pressure, 0.646_998, 1e-5);
        assert_near(phases.vapour_density, 0.425_742, 1e-5);
        assert_near(phases.liquid_density, 1.657_270, 1e-5);
        assert!(van_der_waals(1.01).is_none());
    }
}
