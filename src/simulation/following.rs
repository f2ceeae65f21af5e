//! What the first rank has the others do with their simulations.

use serde::{Deserialize, Serialize};

use super::Simulation;
use crate::device::{Order, Topic, Traffic};
use crate::error::Result;

#[derive(Serialize, Deserialize)]
pub(super) enum Task {
    WarmUp,
    Advance { time: f64, last_cycle: u64 },
    Patches(Vec<[usize; 2]>),
    Traffic,
}

impl Simulation {
    pub(super) fn lead(&self, task: &Task) {
        self.domain.ranks().lead(Topic::Simulation, task);
    }

    /// Its errors are the first rank's too.
    pub(crate) fn follow(&mut self, order: &Order) -> Result<()> {
        match order.read() {
            Task::WarmUp => self.warm_up(),
            Task::Advance { time, last_cycle } => self.advance(time, last_cycle),
            Task::Patches(centres) => self.patches(&centres).map(drop),
            Task::Traffic => {
                self.traffic();
                Ok(())
            }
        }
    }

    /// Of each rank. Leads.
    pub(crate) fn traffic(&self) -> Vec<Traffic> {
        self.lead(&Task::Traffic);
        self.domain.ranks().gather(self.domain.ranks().traffic())
    }
}
