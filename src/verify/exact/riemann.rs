//! The Riemann problem between two ideal gases (Toro 2009, chapter 4).

use super::{State, bisect};

/// One side of the discontinuity. Zero density is vacuum; zero pressure is cold gas.
#[derive(Clone, Copy, Debug)]
pub struct Gas {
    pub state: State,
    pub gamma: f64,
}

impl Gas {
    fn is_vacuum(&self) -> bool {
        self.state.density <= 0.0
    }

    fn sound_speed(&self) -> f64 {
        (self.gamma * self.state.pressure / self.state.density).sqrt()
    }

    pub(super) fn mirrored(&self) -> Self {
        Self { state: State { velocity: -self.state.velocity, ..self.state }, ..*self }
    }

    /// The mass that crosses a unit area of a shock in unit time.
    fn mass_flux(&self, behind: f64) -> f64 {
        let Self { state: State { density, pressure, .. }, gamma } = *self;
        (0.5 * density * ((gamma + 1.0) * behind + (gamma - 1.0) * pressure)).sqrt()
    }

    /// How much a left-running wave that leaves this pressure behind it slows the gas.
    fn slowing(&self, behind: f64) -> f64 {
        let (ahead, gamma) = (self.state.pressure, self.gamma);
        if behind > ahead {
            (behind - ahead) / self.mass_flux(behind)
        } else if behind < ahead {
            let sound_ratio = (behind / ahead).powf(0.5 * (gamma - 1.0) / gamma);
            2.0 * self.sound_speed() / (gamma - 1.0) * (sound_ratio - 1.0)
        } else {
            0.0
        }
    }

    /// The speed of the head of a left-running wave.
    fn front_speed(&self, behind: f64) -> f64 {
        self.state.velocity - self.mass_flux(behind.max(self.state.pressure)) / self.state.density
    }

    /// The state at x/t = `speed` about a left-running wave; none past the last of this gas.
    fn sample(&self, behind: f64, speed: f64) -> Option<State> {
        let Self { state: ahead, gamma } = *self;
        let velocity = ahead.velocity - self.slowing(behind);
        if self.is_vacuum() || speed > velocity {
            return None;
        }
        if speed <= self.front_speed(behind) {
            return Some(ahead);
        }
        if behind >= ahead.pressure {
            let front = self.front_speed(behind);
            let density = ahead.density * (ahead.velocity - front) / (velocity - front);
            return Some(State { density, velocity, pressure: behind });
        }
        let sound = self.sound_speed();
        let in_fan = (2.0 + (gamma - 1.0) * (ahead.velocity - speed) / sound) / (gamma + 1.0);
        let sound_ratio = in_fan.max((behind / ahead.pressure).powf(0.5 * (gamma - 1.0) / gamma));
        let compression = sound_ratio.powf(2.0 / (gamma - 1.0));
        Some(State {
            density: ahead.density * compression,
            velocity: ahead.velocity + 2.0 * sound * (1.0 - sound_ratio) / (gamma - 1.0),
            pressure: ahead.pressure * compression.powf(gamma),
        })
    }
}

/// Two gases that meet at x = 0 at time zero.
#[derive(Clone, Copy, Debug)]
pub struct Riemann {
    left: Gas,
    right: Gas,
    /// At the contact; zero if vacuum parts the gases.
    pub(super) pressure: f64,
}

impl Riemann {
    pub fn new(left: Gas, right: Gas) -> Self {
        let parting = |pressure: f64| {
            right.state.velocity - left.state.velocity
                + left.slowing(pressure)
                + right.slowing(pressure)
        };
        if left.is_vacuum() || right.is_vacuum() || parting(0.0) >= 0.0 {
            return Self { left, right, pressure: 0.0 };
        }
        // The logarithm is bisected, since near vacuum the pressure is many decades below both sides'.
        let pressure = bisect(-600.0, 600.0, |logarithm| parting(logarithm.exp())).exp();
        Self { left, right, pressure }
    }

    /// The state at x/t = `speed`.
    pub fn at(&self, speed: f64) -> State {
        let from_right = || {
            let state = self.right.mirrored().sample(self.pressure, -speed)?;
            Some(State { velocity: -state.velocity, ..state })
        };
        self.left.sample(self.pressure, speed).or_else(from_right).unwrap_or_default()
    }

    /// The speed of the right-running shock, or of the head of the right-running fan.
    pub fn right_front_speed(&self) -> f64 {
        -self.right.mirrored().front_speed(self.pressure)
    }
}
