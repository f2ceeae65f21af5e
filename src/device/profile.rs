//! What each kernel costs, while a device is being profiled.

use std::collections::BTreeMap;
use std::ops::AddAssign;
use std::time::Instant;

use super::code::ANY_STATE;
use super::{Device, Dispatch, Engine, Field, Kernel};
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

pub type Profile = BTreeMap<Kernel, Cost>;

/// The seconds of each dispatch by the host's clock, for an engine without timestamps of its own.
pub(super) fn by_host_clock(
    engine: &mut (impl Engine + ?Sized),
    dispatches: &[Dispatch],
) -> Result<Vec<f64>> {
    engine.read(&[Field::Launch])?;
    let time = |dispatch: &Dispatch| {
        let start = Instant::now();
        engine.run(&[*dispatch])?;
        engine.read(&[Field::Launch])?;
        Ok(start.elapsed().as_secs_f64())
    };
    dispatches.iter().map(time).collect()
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
        let mut traffic = self.traffic(dispatches).into_iter();
        // Only a single kernel changes the clock's state, which is its first member.
        for some in dispatches.split_inclusive(|dispatch| dispatch.kernel.info().single) {
            let state = self.download([Field::Clock])?[0][0] as i32;
            for (dispatch, seconds) in some.iter().zip(self.engine.time(some)?) {
                let is_open = [ANY_STATE, state].contains(&dispatch.gate);
                let bytes = traffic.next().filter(|_| is_open).unwrap_or(0);
                let cost = Cost { dispatches: 1, bytes, seconds };
                *self.profile.get_or_insert_default().entry(dispatch.kernel).or_default() += cost;
            }
        }
        Ok(())
    }
}
