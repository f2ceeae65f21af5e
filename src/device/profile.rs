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
        let sites = |dispatch: &Dispatch| dispatch.size.map(f64::from).iter().product::<f64>();
        let most = dispatches.iter().map(sites).fold(1.0, f64::max);
        // Only a single kernel changes the clock's state, which is its first member.
        for some in dispatches.split_inclusive(|dispatch| dispatch.kernel.info().single) {
            let state = self.download([Field::Clock])?[0][0] as i32;
            for (dispatch, seconds) in some.iter().zip(self.engine.time(some)?) {
                // A kernel on the sides, or on a coarse level of the multigrid, touches only its part of a field.
                let share = match sites(dispatch) / most {
                    _ if ![ANY_STATE, state].contains(&dispatch.gate) => 0.0,
                    part @ ..0.5 => part,
                    _ => 1.0,
                };
                let bytes = (share * self.traffic(&[*dispatch]) as f64) as usize;
                let cost = Cost { dispatches: 1, bytes, seconds };
                *self.profile.get_or_insert_default().entry(dispatch.kernel).or_default() += cost;
            }
        }
        Ok(())
    }
}
