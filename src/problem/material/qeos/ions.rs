//! Cowan's ions: a Debye solid that melts by Lindemann's law and tends to an ideal gas (More et al. 1988).

use std::f64::consts::PI;

use super::Part;
use crate::constants::{ATOMIC_MASS_UNIT, BOLTZMANN, KELVIN_PER_EV};

pub struct Ions {
    reference_density: f64,
    exponent: f64,
    /// K
    debye_scale: f64,
    /// erg/(g K)
    gas_constant: f64,
}

impl Ions {
    pub fn new(atomic_number: f64, atomic_mass: f64) -> Self {
        Self {
            reference_density: atomic_mass / (9.0 * atomic_number.powf(0.3)),
            exponent: 0.6 * atomic_number.powf(1.0 / 9.0),
            debye_scale: 1.68 * KELVIN_PER_EV / (atomic_number + 22.0),
            gas_constant: BOLTZMANN / (atomic_mass * ATOMIC_MASS_UNIT),
        }
    }

    /// The Debye temperature, the melting temperature and Grüneisen's coefficient.
    fn lattice(&self, density: f64) -> [f64; 3] {
        let xi = density / self.reference_density;
        let shape = xi.powf(self.exponent + 2.0) / (1.0 + xi).powi(2);
        let melting = 0.32 * KELVIN_PER_EV * shape * shape / xi.cbrt().powi(2);
        [self.debye_scale * shape, melting, self.exponent + 2.0 / (1.0 + xi)]
    }

    pub fn at(&self, density: f64, temperature: f64) -> Part {
        let [debye, melting, gruneisen] = self.lattice(density);
        let (u, w) = (debye / temperature, melting / temperature);
        // f, u ∂f/∂u and w ∂f/∂w
        let (f, by_u, by_w) = if w <= 1.0 {
            (-5.5 + 4.5 * w.cbrt() + 1.5 * (u * u / w).ln(), 3.0, 1.5 * (w.cbrt() - 1.0))
        } else if u < 3.0 {
            let (second, fourth) = (3.0 * u * u / 40.0, u.powi(4) / 2240.0);
            (-1.0 + 3.0 * u.ln() + second - fourth, 3.0 + 2.0 * second - 4.0 * fourth, 0.0)
        } else {
            let decay = (-u).exp();
            let debye_function =
                PI.powi(4) / (5.0 * u.powi(3)) - decay * (3.0 + (9.0 + (18.0 + 18.0 / u) / u) / u);
            let by_u = 1.125 * u + 3.0 * debye_function + 3.0 * u * decay * decay / (1.0 - decay);
            (1.125 * u + 3.0 * (-decay).ln_1p() - debye_function, by_u, 0.0)
        };
        let thermal = self.gas_constant * temperature;
        Part {
            free_energy: thermal * f,
            energy: thermal * (by_u + by_w),
            pressure: density * thermal * (gruneisen * by_u + (2.0 * gruneisen - 2.0 / 3.0) * by_w),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::material::tests::assert_near;

    #[test]
    fn aluminium_has_the_known_lattice() {
        let ions = Ions::new(13.0, 26.9815);
        let [debye, melting, _] = ions.lattice(2.7);
        assert_near(debye, 412.8, 2e-4);
        assert_near(melting, 1309.0, 5e-4);
        // The reference takes the proton's mass for the unit of A.
        assert_near(ions.at(2.7, 300.0).pressure, 1.1998e10 * 1.007_276, 2e-4);
    }
}
