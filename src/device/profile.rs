//! What each kernel costs, while a device is being profiled.

use std::collections::BTreeMap;
use std::ops::AddAssign;

use super::code::ANY_STATE;
use super::{Command, Device, Dispatch, Field};
use crate::error::Result;

#[derive(Clone, Copy, Debug, Default)]
pub struct Cost {
    pub dispatches: u64,
    pub bytes: usize,
    pub seconds: f64,
}

impl AddAssign for Cost {
    fn add_assign(&mut self, other: Self) {
        self.dispatches += other.dispatches;
        self.bytes += other.bytes;
        self.seconds += other.seconds;
    }
}

/// By the name of a kernel, or of the kernels that a GPU has fused.
pub type Profile = BTreeMap<String, Cost>;

/// Of so many dispatches, which ran as one. A fold has none.
pub(super) struct Timing {
    pub members: usize,
    pub seconds: f64,
}

impl Device {
    /// Times every dispatch from now on, which slows a GPU: rates are measured without it.
    pub fn start_profile(&mut self) {
        self.profile = Some(Profile::new());
    }

    pub fn finish_profile(&mut self) -> Profile {
        self.profile.take().unwrap_or_default()
    }

    pub fn has_timestamps(&self) -> bool {
        self.engine.has_timestamps()
    }

    pub(super) fn run_profiled(&mut self, dispatches: &[Dispatch]) -> Result<()> {
        let sites = dispatches.iter().map(|dispatch| dispatch.site_count()).fold(1, i64::max);
        // Only a single kernel changes the clock's state, which is its first member.
        for mut some in dispatches.split_inclusive(|dispatch| dispatch.kernel.info().single) {
            let state = self.download([Field::Clock])?[0][0] as i32;
            for Timing { members, seconds } in self.engine.time(some)? {
                let command = match members {
                    0 | 1 => Command::alone(&some[0]),
                    _ => self.fusions.commands(&some[..members])[0],
                };
                let is_open = members > 0 && [ANY_STATE, state].contains(&some[0].gate);
                let bytes = if is_open { self.traffic(command, sites) } else { 0 };
                let cost = Cost { dispatches: 1, bytes, seconds };
                *self.profile.get_or_insert_default().entry(command.name()).or_default() += cost;
                some = &some[members..];
            }
        }
        Ok(())
    }
}
