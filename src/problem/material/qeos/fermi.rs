//! The ideal Fermi gas of electrons, in atomic units.

use std::f64::consts::{PI, SQRT_2};
use std::sync::LazyLock;

use super::spline::{Curve, Grid};

/// The degeneracy μ/T below which the gas is classical, and above which Sommerfeld's series holds, to 1e-8.
const CLASSICAL: f64 = -20.0;
const DEGENERATE: f64 = 40.0;

/// The density of states is this times the root of the energy.
const STATES: f64 = SQRT_2 / (PI * PI);

/// The Fermi-Dirac integral ∫ x^(half_order / 2) / (1 + exp(x − degeneracy)) dx.
fn integral(half_order: i32, degeneracy: f64) -> f64 {
    // With x = t² the integrand is even and analytic, so the trapezoidal rule converges exponentially.
    const STEP: f64 = 0.04;
    let term = |t: f64| t.powi(half_order + 1) / (1.0 + (t * t - degeneracy).exp());
    let steps = ((degeneracy.max(0.0) + 50.0).sqrt() / STEP) as u32;
    2.0 * STEP * (1..steps).map(|i| term(STEP * f64::from(i))).sum::<f64>()
}

fn tabulate(function: impl Fn(f64) -> f64) -> Curve {
    let grid = Grid::covering(CLASSICAL - 1.0, DEGENERATE + 1.0, 0.05);
    Curve::through(grid, &(0..grid.count).map(|i| function(grid.at(i))).collect::<Vec<_>>())
}

static NUMBER: LazyLock<Curve> = LazyLock::new(|| tabulate(|degeneracy| integral(1, degeneracy)));
static ENTROPY: LazyLock<Curve> = LazyLock::new(|| {
    tabulate(|degeneracy| {
        5.0 / 3.0 * integral(3, degeneracy) - degeneracy * integral(1, degeneracy)
    })
});

/// Electrons a volume, and its derivative by the chemical potential.
pub fn number_density(potential: f64, temperature: f64) -> [f64; 2] {
    let degeneracy = potential / temperature;
    let [number, slope] = if degeneracy > DEGENERATE {
        let (root, small) = (degeneracy.sqrt(), (PI / degeneracy).powi(2));
        [
            2.0 / 3.0 * degeneracy * root * (1.0 + small / 8.0 + 7.0 / 640.0 * small * small),
            root * (1.0 - small / 24.0),
        ]
    } else if degeneracy < CLASSICAL {
        [0.5 * PI.sqrt() * degeneracy.exp(); 2]
    } else {
        NUMBER.at(degeneracy)
    };
    let scale = STATES * temperature.sqrt();
    [scale * temperature * number, scale * slope]
}

/// Entropy a volume.
pub fn entropy_density(potential: f64, temperature: f64) -> f64 {
    let degeneracy = potential / temperature;
    let entropy = if degeneracy > DEGENERATE {
        PI * PI / 3.0 * degeneracy.sqrt() * (1.0 - 7.0 / 120.0 * (PI / degeneracy).powi(2))
    } else if degeneracy < CLASSICAL {
        0.5 * PI.sqrt() * degeneracy.exp() * (2.5 - degeneracy)
    } else {
        ENTROPY.at(degeneracy)[0]
    };
    STATES * temperature * temperature.sqrt() * entropy
}

/// The pressure at zero temperature.
pub fn cold_pressure(number_density: f64) -> f64 {
    0.4 * number_density * fermi_energy(number_density)
}

pub fn fermi_energy(number_density: f64) -> f64 {
    (1.5 * number_density / STATES).powf(2.0 / 3.0)
}

#[cfg(test)]
pub fn pressure(potential: f64, temperature: f64) -> f64 {
    2.0 / 3.0 * STATES * temperature.powf(2.5) * integral(3, potential / temperature)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn integral_at_zero_is_a_zeta_value() {
        let zeta_of_three_halves = 2.612_375_348_685_488;
        let exact = 0.5 * PI.sqrt() * (1.0 - 1.0 / SQRT_2) * zeta_of_three_halves;
        assert!((integral(1, 0.0) / exact - 1.0).abs() < 1e-12);
    }

    #[test]
    fn the_limits_join_the_tabulated_range() {
        for joint in [CLASSICAL, DEGENERATE] {
            let [below, above] = [joint - 1e-10, joint + 1e-10];
            assert!(
                (number_density(below, 1.0)[0] / number_density(above, 1.0)[0] - 1.0).abs() < 1e-7
            );
            assert!((entropy_density(below, 1.0) / entropy_density(above, 1.0) - 1.0).abs() < 1e-5);
        }
    }
}
