//! The Thomas-Fermi atom of unit charge in a neutral sphere (Feynman, Metropolis and Teller 1949), in
//! atomic units. Gauss's law is kept between shells on a logarithmic grid, and solved by Newton's method.

use std::f64::consts::PI;

use super::fermi;

/// Stands for zero: every shell is degenerate, even in the thinnest gas.
pub const COLD: f64 = 1e-60;

/// Intervals of the coarser of the two grids.
const INTERVALS: usize = 160;

pub struct Solution {
    /// Electrons a volume at the sphere's surface, where they feel no field.
    pub surface_density: f64,
    pub entropy: f64,
}

/// Keeps its last solution as the next one's first guess.
pub struct Atom([Shells; 2]);

impl Atom {
    /// `hottest` sets how small a core the grid resolves.
    pub fn new(volume: f64, hottest: f64) -> Self {
        Self([INTERVALS, 2 * INTERVALS].map(|intervals| Shells::new(volume, hottest, intervals)))
    }

    /// Quick if temperatures come in rising order.
    pub fn solve(&mut self, temperature: f64) -> Solution {
        let [coarse, fine] = self.0.each_mut().map(|shells| shells.solve(temperature));
        // Richardson's extrapolation, on logarithms so that the result stays positive.
        let limit = |coarse: f64, fine: f64| fine * (fine / coarse).cbrt();
        Solution {
            surface_density: limit(coarse.surface_density, fine.surface_density),
            entropy: limit(coarse.entropy, fine.entropy),
        }
    }
}

struct Shells {
    volumes: Vec<f64>,
    /// The charge inside, over the fall in potential from each shell to the next. Exact for a Coulomb field.
    capacitances: Vec<f64>,
    /// The chemical potential less the potential energy.
    potentials: Vec<f64>,
}

impl Shells {
    fn new(volume: f64, hottest: f64, intervals: usize) -> Self {
        let outer = (0.75 * volume / PI).cbrt();
        let inner = 1e-3 * outer.min(0.1).min(1.0 / hottest);
        let step = (outer / inner).ln() / intervals as f64;
        let radii: Vec<f64> = (0..=intervals).map(|i| inner * (i as f64 * step).exp()).collect();
        let mut volumes: Vec<f64> =
            radii.iter().map(|radius| 4.0 * PI * radius.powi(3) * step).collect();
        volumes[intervals] *= 0.5;
        let sum: f64 = volumes.iter().sum();
        volumes.iter_mut().for_each(|shell| *shell *= volume / sum);
        let mut capacitances: Vec<f64> =
            radii.windows(2).map(|r| r[0] * r[1] / (r[1] - r[0])).collect();
        capacitances.push(0.0);
        // Roughly the free atom, whose screening falls off as 100 / r³.
        let guess = |radius: &f64| 1.0 / (radius * (1.0 + radius / 4.6).powi(3));
        Self { volumes, capacitances, potentials: radii.iter().map(guess).collect() }
    }

    fn solve(&mut self, temperature: f64) -> Solution {
        // The equations are convex and monotone, so the iteration converges from any start.
        for _ in 0..500 {
            if self.newton_step(temperature) < 1e-5 {
                break;
            }
        }
        let entropy = |(volume, &potential): (&f64, &f64)| {
            volume * fermi::entropy_density(potential, temperature)
        };
        Solution {
            surface_density: fermi::number_density(
                self.potentials[self.potentials.len() - 1],
                temperature,
            )[0],
            entropy: self.volumes.iter().zip(&self.potentials).map(entropy).sum(),
        }
    }

    /// Returns the largest relative change in the electron density.
    fn newton_step(&mut self, temperature: f64) -> f64 {
        let count = self.potentials.len();
        let mut eliminated = Vec::with_capacity(count);
        // The elimination sums positive terms only: screening may be 1e-12 of a capacitance.
        let (mut charge_inside, mut screening, mut excess) = (1.0, 0.0, 0.0);
        for i in 0..count {
            let [density, slope] = fermi::number_density(self.potentials[i], temperature);
            let capacitance = self.capacitances[i];
            let charge =
                capacitance * (self.potentials[i] - self.potentials[(i + 1).min(count - 1)]);
            screening += self.volumes[i] * slope;
            excess += charge_inside - charge - self.volumes[i] * density;
            let inverse = 1.0 / (screening + capacitance);
            let share = capacitance * inverse;
            eliminated.push((excess * inverse, share));
            (charge_inside, screening, excess) = (charge, screening * share, excess * share);
        }
        let (mut change, mut largest) = (0.0, 0.0f64);
        for (potential, (own, share)) in self.potentials.iter_mut().zip(eliminated).rev() {
            change = own + share * change;
            let scale = temperature + potential.max(0.0);
            // From below, a full step would overshoot far up the exponential.
            *potential += change.min(3.0 * scale);
            largest = largest.max(change.abs() / scale);
        }
        largest
    }
}
