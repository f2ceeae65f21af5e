//! A piston that drives a shock to and fro in a closed tube: Saltzman's problem without its mesh.

use super::{Gas, Riemann, State};

/// The piston starts at x = 0 and the wall stands at `length`. The gas starts at rest.
#[derive(Clone, Copy, Debug)]
pub struct Piston {
    pub gas: Gas,
    pub speed: f64,
    pub length: f64,
}

impl Piston {
    /// None once the piston has reached the wall, or if it does not push.
    pub fn at(&self, x: f64, time: f64) -> Option<State> {
        if self.speed <= 0.0 || self.speed * time >= self.length {
            return None;
        }
        let (mut ahead, mut launch, mut from_piston) = (self.gas.state, 0.0, true);
        loop {
            // Seen from the end that launches it, each shock is gas meeting its mirror image.
            let state = State { velocity: -self.speed, ..ahead };
            let arriving = Gas { state, gamma: self.gas.gamma };
            let reflection = Riemann::new(arriving.mirrored(), arriving);
            let shock_speed = reflection.right_front_speed();
            let velocity = if from_piston { self.speed } else { 0.0 };
            let behind = State { velocity, ..reflection.at(0.5 * shock_speed) };
            let arrival = launch + (self.length - self.speed * launch) / (shock_speed + self.speed);
            if time <= arrival {
                let distance = if from_piston { x - self.speed * time } else { self.length - x };
                return Some(if distance < shock_speed * (time - launch) { behind } else { ahead });
            }
            (ahead, launch, from_piston) = (behind, arrival, !from_piston);
        }
    }
}
