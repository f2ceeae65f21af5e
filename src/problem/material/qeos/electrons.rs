//! Thomas-Fermi electrons of any element, from the atom of unit charge by scaling.
//!
//! The free energy is the integral of the cold pressure over volume, less that of the entropy over
//! temperature. Neither involves the atom's binding energy, which is 1e5 times the heat in a solid.
//! Pressure and energy are derivatives of that one function, so they are consistent.

use rayon::prelude::*;

use super::atom::{self, Atom};
use super::spline::{Curve, Grid, Surface, log_integral};
use super::{Part, fermi};
use crate::constants::{ATOMIC_MASS_UNIT, BOLTZMANN};

/// erg
const HARTREE: f64 = 4.359_744_722_207_1e-11;
/// cm
const BOHR_RADIUS: f64 = 5.291_772_109_03e-9;

/// The units in which an element's atom is the atom of unit charge.
struct Scaling {
    /// The density at which the atom has unit volume.
    density: f64,
    temperature: f64,
    /// erg/g
    energy: f64,
}

impl Scaling {
    fn new(atomic_number: f64, atomic_mass: f64) -> Self {
        let mass = atomic_mass * ATOMIC_MASS_UNIT;
        Self {
            density: mass * atomic_number / BOHR_RADIUS.powi(3),
            temperature: HARTREE * atomic_number.powf(4.0 / 3.0) / BOLTZMANN,
            energy: HARTREE * atomic_number.powf(7.0 / 3.0) / mass,
        }
    }
}

/// Splines of logarithms, over the logarithms of density and temperature.
pub struct Electrons {
    cold_energy: Curve,
    /// What heat takes off the free energy.
    thermal_free_energy: Surface,
    ionization: Surface,
}

impl Electrons {
    pub fn solve(
        atomic_number: f64,
        atomic_mass: f64,
        densities: [f64; 2],
        temperatures: [f64; 2],
    ) -> Self {
        let scaling = Scaling::new(atomic_number, atomic_mass);
        let grids =
            [densities, temperatures].map(|[low, high]| Grid::covering(low.ln(), high.ln(), 0.5));
        let [by_density, by_temperature] = grids;
        let isochore = |i: usize| {
            let volume = scaling.density / by_density.at(i).exp();
            let mut atom = Atom::new(volume, temperatures[1] / scaling.temperature);
            let cold_work = fermi::cold_pressure(atom.solve(atom::COLD).surface_density) * volume;
            let (heat, ionization): (Vec<f64>, Vec<f64>) = (0..by_temperature.count)
                .map(|j| {
                    let temperature = by_temperature.at(j).exp() / scaling.temperature;
                    let solution = atom.solve(temperature);
                    let heat = scaling.energy * temperature * solution.entropy;
                    (heat.ln(), (atomic_number * solution.surface_density * volume).ln())
                })
                .unzip();
            ((scaling.energy * cold_work).ln(), (log_integral(by_temperature, &heat), ionization))
        };
        let (cold_work, (thermal, ionization)): (Vec<_>, (Vec<_>, Vec<_>)) =
            (0..by_density.count).into_par_iter().map(isochore).unzip();
        Self {
            cold_energy: Curve::through(by_density, &log_integral(by_density, &cold_work)),
            thermal_free_energy: Surface::through(grids, &thermal),
            ionization: Surface::through(grids, &ionization),
        }
    }

    /// At zero temperature, with no energy in the free atom.
    pub fn cold(&self, density: f64) -> Part {
        let [logarithm, exponent] = self.cold_energy.at(density.ln());
        let energy = logarithm.exp();
        Part::cold(energy, density * energy * exponent)
    }

    pub fn thermal(&self, density: f64, temperature: f64) -> Part {
        let [logarithm, by_density, by_temperature] =
            self.thermal_free_energy.at(density.ln(), temperature.ln());
        let free_energy = -logarithm.exp();
        Part {
            free_energy,
            energy: free_energy * (1.0 - by_temperature),
            pressure: density * free_energy * by_density,
        }
    }

    /// The electrons an atom would have if all its sphere were like its surface.
    pub fn ionization(&self, density: f64, temperature: f64) -> f64 {
        self.ionization.at(density.ln(), temperature.ln())[0].exp()
    }
}

#[cfg(test)]
mod tests {
    use std::sync::LazyLock;

    use super::*;
    use crate::constants::KELVIN_PER_EV;
    use crate::problem::material::tests::assert_near;
    use crate::problem::numerics::root;

    static ALUMINIUM: LazyLock<Electrons> =
        LazyLock::new(|| Electrons::solve(13.0, 26.9815, [1e-9, 1e3], [1.0, 1e9]));

    #[test]
    fn cold_aluminium_has_the_known_pressure_stiffness_and_ionization() {
        let pressure = |density| ALUMINIUM.cold(density).pressure;
        // The reference takes the proton's mass for the unit of A, so its atoms are this much further apart.
        let density = 2.7 / 1.007_276;
        let stiffness = (pressure(density * 1.0001) - pressure(density * 0.9999)) / 0.0002;
        assert_near(pressure(density), 93.54e10, 1e-3);
        assert_near(stiffness, 224.8e10, 1e-3);
        assert_near(ALUMINIUM.ionization(density, 1.0), 2.424, 1e-3);
    }

    #[test]
    fn ionization_follows_the_fit_of_more() {
        for (electron_volts, fit) in [(10.0, 2.99), (100.0, 7.11), (1000.0, 12.32)] {
            assert_near(ALUMINIUM.ionization(2.7, electron_volts * KELVIN_PER_EV), fit, 0.04);
        }
    }

    /// The free energy comes from the entropy of the whole sphere, and knows nothing of its surface.
    #[test]
    fn pressure_is_that_of_the_free_gas_at_the_surface() {
        let scaling = Scaling::new(13.0, 26.9815);
        for density in [1e-8, 1e-5, 1e-2, 2.7, 100.0] {
            for temperature in [3e4, 3e5, 3e6, 3e7, 3e8] {
                let scaled = temperature / scaling.temperature;
                let surface =
                    ALUMINIUM.ionization(density, temperature) / 13.0 * density / scaling.density;
                let potential = root(
                    |mu| fermi::number_density(mu, scaled)[0] - surface,
                    -60.0 * scaled,
                    100.0,
                );
                let expected =
                    fermi::pressure(potential, scaled) * scaling.energy * scaling.density;
                let found = ALUMINIUM.cold(density) + ALUMINIUM.thermal(density, temperature);
                assert_near(found.pressure, expected, 3e-3);
            }
        }
    }
}
