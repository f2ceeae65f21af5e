//! A point blast in cold uniform gas (Sedov 1959).
//!
//! With ξ the radius over the shock's and D the shock's speed, velocity is D ξ V and density is
//! ρ₀ G. The energy integral gives the pressure from V and G, and these two are integrated inwards
//! from the shock. Unlike the closed form, this has no special case at γ = 2 or, in a sphere, at
//! γ = 7, above which the centre is empty.

use super::{State, Symmetry};

const STEPS: u32 = 8000;
/// ln ξ of the last point.
const INNERMOST: f64 = -16.0;

/// The solution at one ξ. Logarithms keep the steep powers near the centre in range.
#[derive(Clone, Copy, Debug)]
struct Sample {
    log_radius: f64,
    log_density: f64,
    /// Of the pressure over ρ₀ D².
    log_pressure: f64,
    /// V
    speed: f64,
}

#[derive(Clone, Debug)]
pub struct Sedov {
    dimensions: f64,
    density: f64,
    /// The shock's radius at unit time.
    reach: f64,
    /// From the shock inwards.
    samples: Vec<Sample>,
    hollow: bool,
}

/// The slopes of [ln(γV − 1), ln G] against ln ξ, from the conservation of mass and entropy.
fn slopes(dimensions: f64, gamma: f64, log_excess: f64) -> [f64; 2] {
    let excess = log_excess.exp();
    let speed = (1.0 + excess) / gamma;
    let lag = 1.0 - speed;
    let rise = gamma * ((2.0 + dimensions) * lag + (2.0 - gamma) * dimensions * speed)
        / (gamma * (gamma - 1.0) * speed - 2.0 * excess * lag / speed);
    [rise, (rise * excess / gamma + dimensions * speed) / lag]
}

fn profile(dimensions: f64, gamma: f64) -> Vec<Sample> {
    let log_compression = ((gamma + 1.0) / (gamma - 1.0)).ln();
    let (mut log_excess, mut log_density) = (-log_compression, log_compression);
    // The points crowd towards the shock, where the mass is.
    let position = |k: u32| INNERMOST * (f64::from(k) / f64::from(STEPS)).powi(3);
    let mut samples = Vec::new();
    for k in 0..=STEPS {
        let (log_radius, speed) = (position(k), (1.0 + log_excess.exp()) / gamma);
        let log_pressure = (0.5 * (gamma - 1.0) * (1.0 - speed) * speed * speed).ln()
            + (log_density - log_excess + 2.0 * log_radius);
        if !log_pressure.is_finite() {
            break;
        }
        samples.push(Sample { log_radius, log_density, log_pressure, speed });
        let step = position(k + 1) - log_radius;
        let start = log_excess;
        let mut slope = [0.0; 2];
        // The classical Runge-Kutta stages.
        for (advance, weight) in [(0.0, 1.0), (0.5, 2.0), (0.5, 2.0), (1.0, 1.0)] {
            slope = slopes(dimensions, gamma, start + advance * step * slope[0]);
            log_excess += weight / 6.0 * step * slope[0];
            log_density += weight / 6.0 * step * slope[1];
        }
    }
    samples
}

impl Sedov {
    /// `energy` is that of the whole sphere, of a unit length of cylinder, or of a unit area on one
    /// side of a plane.
    pub fn new(symmetry: Symmetry, gamma: f64, density: f64, energy: f64) -> Self {
        let dimensions = symmetry.dimensions();
        let samples = profile(dimensions, gamma);
        let energy_density = |at: &Sample| {
            let kinetic = 0.5 * (at.log_density + 2.0 * at.log_radius).exp() * at.speed * at.speed;
            (kinetic + at.log_pressure.exp() / (gamma - 1.0)) * (dimensions * at.log_radius).exp()
        };
        let trapezium = |pair: &[Sample]| {
            0.5 * (energy_density(&pair[0]) + energy_density(&pair[1]))
                * (pair[0].log_radius - pair[1].log_radius)
        };
        let integral = symmetry.surface() * samples.windows(2).map(trapezium).sum::<f64>();
        let exponent = 2.0 / (dimensions + 2.0);
        let reach = (energy / (density * exponent * exponent * integral)).powf(0.5 * exponent);
        let hollow = samples.len() <= STEPS as usize;
        Self { dimensions, density, reach, samples, hollow }
    }

    pub fn shock_radius(&self, time: f64) -> f64 {
        self.reach * time.powf(2.0 / (self.dimensions + 2.0))
    }

    pub fn at(&self, radius: f64, time: f64) -> State {
        let shock = self.shock_radius(time);
        if radius >= shock {
            return State { density: self.density, ..State::default() };
        }
        let log_radius = (radius / shock).ln().max(INNERMOST);
        let next = self.samples.partition_point(|sample| sample.log_radius >= log_radius);
        if next == self.samples.len() && self.hollow {
            return State::default();
        }
        let next = next.clamp(1, self.samples.len() - 1);
        let (outer, inner) = (self.samples[next - 1], self.samples[next]);
        let share = (log_radius - outer.log_radius) / (inner.log_radius - outer.log_radius);
        let blend = |outer: f64, inner: f64| outer + share * (inner - outer);
        let rate = 2.0 / ((self.dimensions + 2.0) * time);
        State {
            density: self.density * blend(outer.log_density, inner.log_density).exp(),
            velocity: rate * radius * blend(outer.speed, inner.speed),
            pressure: self.density
                * (rate * shock).powi(2)
                * blend(outer.log_pressure, inner.log_pressure).exp(),
        }
    }
}
