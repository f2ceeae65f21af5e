//! A workload on a device, ready to be timed.

use std::time::Instant;

use super::Workload;
use crate::device::{DeviceOptions, Profile, Ranks};
use crate::error::Result;
use crate::simulation::Simulation;

/// The first cycles compile the kernels and fault the memory in.
const WARMING_CYCLES: u64 = 2;

/// A workload whose kernels are compiled and whose memory has been touched.
pub struct Specimen {
    pub(super) simulation: Simulation,
    pub(super) workload: Workload,
    pub(super) cells: [u32; 2],
    options: DeviceOptions,
}

impl Specimen {
    pub fn new(workload: Workload, size: u32, options: &DeviceOptions) -> Result<Self> {
        Self::among(workload, [size; 2], options, &Ranks::default())
    }

    pub(super) fn among(
        workload: Workload,
        cells: [u32; 2],
        options: &DeviceOptions,
        ranks: &Ranks,
    ) -> Result<Self> {
        let mut simulation = Simulation::of(workload.problem_among(cells, ranks)?, options)?;
        simulation.advance(simulation.problem().time.end, WARMING_CYCLES)?;
        Ok(Self { simulation, workload, cells, options: options.clone() })
    }

    /// Takes this many cycles, starting afresh whenever the problem ends. Only the cycles are measured.
    fn take(
        &mut self,
        cycles: u64,
        mut measure: impl FnMut(&mut Simulation, f64, u64) -> Result<()>,
    ) -> Result<()> {
        let (end, mut left) = (self.simulation.problem().time.end, cycles);
        while left > 0 {
            if self.simulation.time() >= end {
                *self = Self::among(
                    self.workload,
                    self.cells,
                    &self.options,
                    &self.simulation.problem().mesh.ranks,
                )?;
            }
            let first = self.simulation.cycle();
            measure(&mut self.simulation, end, first + left)?;
            left -= self.simulation.cycle() - first;
        }
        Ok(())
    }

    /// The wall-clock seconds that this many cycles take.
    pub fn time(&mut self, cycles: u64) -> Result<f64> {
        let mut seconds = 0.0;
        self.take(cycles, |simulation, end, last_cycle| {
            let start = Instant::now();
            simulation.advance(end, last_cycle)?;
            seconds += start.elapsed().as_secs_f64();
            Ok(())
        })?;
        Ok(seconds)
    }

    pub(super) fn profile(&mut self, cycles: u64) -> Result<Profile> {
        let mut profile = Profile::new();
        self.take(cycles, |simulation, end, last_cycle| {
            simulation.device.start_profile();
            simulation.advance(end, last_cycle)?;
            for (kernel, cost) in simulation.device.finish_profile() {
                *profile.entry(kernel).or_default() += cost;
            }
            Ok(())
        })?;
        // The totals are summed once a batch, however many cycles it has.
        let cycle = self.kernels();
        profile.retain(|name, _| name.split(' ').any(|kernel| cycle.contains(&kernel)));
        Ok(profile)
    }

    /// The seconds that the kernel of this name takes in this many cycles, with any that a GPU has fused it with.
    pub fn time_kernel(&mut self, name: &str, cycles: u64) -> Result<f64> {
        let profile = self.profile(cycles)?;
        let named = profile.iter().filter(|(fused, _)| fused.split(' ').any(|own| own == name));
        Ok(named.map(|(_, cost)| cost.seconds).sum())
    }

    /// The names of the cycle's kernels, in the order in which they first run.
    pub fn kernels(&self) -> Vec<&'static str> {
        let mut names = Vec::new();
        for name in
            self.simulation.dispatches().into_iter().map(|dispatch| dispatch.kernel.info().name)
        {
            if !names.contains(&name) {
                names.push(name);
            }
        }
        names
    }
}
