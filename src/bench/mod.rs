//! Measuring speed: cell-cycles a second, time by kernel, and how near that is to the memory's limit.

mod pennant;
pub mod scaling;
mod specimen;
mod triad;
mod workload;

use serde::Serialize;

pub use pennant::{Comparison, Pennant};
pub use specimen::Specimen;
pub use workload::Workload;

use crate::device::{Backend, Cost, Device, DeviceOptions, Precision, Term, adapter_reports};
use crate::error::Result;

pub const SMALLEST_SIZE: u32 = 8;
/// The profile takes this share of the timed cycles again.
const PROFILED_SHARE: u64 = 3;
const MOST_PROFILED_CYCLES: u64 = 100;
/// An impact slows as it spreads, so every device is timed over the same cycles of it.
const IMPACT_CYCLES: u64 = 200;

#[derive(Serialize)]
pub struct DeviceReport {
    pub backend: String,
    pub adapter: String,
    pub driver: String,
    pub precision: String,
    /// A GPU interface that runs on the CPU: its speed says nothing of a GPU's.
    pub software: bool,
    /// What timed the kernels.
    pub timer: &'static str,
    pub triad_bytes_per_second: f64,
    pub results: Vec<Measurement>,
}

/// Dispatches and bytes are for one cycle. Bytes count a field once for each kernel that reads or writes it.
#[derive(Serialize)]
pub struct Measurement {
    pub workload: Workload,
    /// Cells along each side.
    pub size: u32,
    pub cycles: u64,
    pub seconds: f64,
    pub cell_cycles_per_second: f64,
    /// Of the conduction solver; zero in the other workloads.
    pub iterations_per_cycle: f64,
    /// Of the tiles, when the time by kernel was taken. They move no bytes.
    pub share_asleep: f64,
    pub dispatches: f64,
    pub bytes_moved_per_cell: f64,
    pub memory_bytes_per_cell: f64,
    /// Above one where the mesh fits in a cache.
    pub share_of_triad: f64,
    /// The slowest first.
    pub kernels: Vec<KernelCost>,
}

#[derive(Serialize)]
pub struct KernelCost {
    /// Kernels that a GPU has fused are joined by ` + `.
    pub name: String,
    pub dispatches: f64,
    pub nanoseconds_per_cell: f64,
    pub bytes_moved_per_cell: f64,
}

/// The chosen device; or, if none is, the CPU and the best GPU.
pub fn devices(chosen: &DeviceOptions) -> Vec<DeviceOptions> {
    if chosen.backend != Backend::Auto {
        return vec![chosen.clone()];
    }
    let has_gpu = adapter_reports().iter().any(|adapter| {
        let has_f64 = adapter.description.precision == Precision::F64;
        adapter.shortfall.is_none() && (has_f64 || chosen.precision != Some(Precision::F64))
    });
    let backends = [Backend::Cpu].into_iter().chain(has_gpu.then_some(Backend::Gpu));
    backends.map(|backend| DeviceOptions { backend, ..chosen.clone() }).collect()
}

/// Cycles and the seconds they took, which are about as many as asked for.
fn rate(specimen: &mut Specimen, seconds: f64) -> Result<(u64, f64)> {
    if specimen.workload == Workload::Impact {
        return Ok((IMPACT_CYCLES, specimen.time(IMPACT_CYCLES)?));
    }
    let mut cycles = 1;
    loop {
        let taken = specimen.time(cycles)?;
        if taken >= 0.5 * seconds {
            return Ok((cycles, taken));
        }
        cycles = (cycles as f64 * (seconds / taken).min(20.0)) as u64;
    }
}

impl DeviceReport {
    /// Names the device and measures its bandwidth.
    pub fn open(options: &DeviceOptions, seconds: f64) -> Result<Self> {
        let mut device = Device::open(options, triad::EXTENT)?;
        let triad_bytes_per_second = triad::bandwidth(&mut device, 0.5 * seconds)?;
        let timer = if device.has_timestamps() { "timestamp queries" } else { "the host's clock" };
        let description = device.description;
        Ok(Self {
            backend: description.backend.to_string(),
            adapter: description.adapter,
            driver: description.driver,
            precision: description.precision.to_string(),
            software: description.software,
            timer,
            triad_bytes_per_second,
            results: Vec::new(),
        })
    }

    /// From a mesh that fits in a cache to one that fills the device, as far as a few seconds allow.
    pub fn usual_sizes(&self, workload: Workload) -> Vec<u32> {
        let sizes = match (self.software, self.backend == Backend::Gpu.to_string()) {
            (true, _) => vec![256],
            (false, true) => vec![256, 1024, 2048],
            (false, false) => vec![128, 512, 1024],
        };
        // A solve costs as much as dozens of hydrodynamic cycles, and an impact takes hundreds.
        let divisor =
            if matches!(workload, Workload::Conduction | Workload::Impact) { 2 } else { 1 };
        sizes.into_iter().map(|size: u32| size / divisor).collect()
    }

    pub fn measure(
        &self,
        options: &DeviceOptions,
        workload: Workload,
        size: u32,
        seconds: f64,
    ) -> Result<Measurement> {
        let mut specimen = Specimen::new(workload, size, options)?;
        let (cycles, seconds) = rate(&mut specimen, seconds)?;
        let profiled = (cycles / PROFILED_SHARE).clamp(1, MOST_PROFILED_CYCLES);
        let cells = f64::from(size).powi(2);
        let profile = specimen.profile(profiled)?.into_iter();
        let share_asleep = specimen.simulation.share_asleep();
        let per_cycle = |name, cost: Cost| KernelCost {
            name,
            dispatches: cost.dispatches as f64 / profiled as f64,
            nanoseconds_per_cell: 1e9 * cost.seconds / (profiled as f64 * cells),
            bytes_moved_per_cell: (1.0 - share_asleep) * cost.bytes as f64
                / (profiled as f64 * cells),
        };
        let mut kernels: Vec<_> = profile.map(|(name, cost)| per_cycle(name, cost)).collect();
        kernels.sort_by(|a, b| b.nanoseconds_per_cell.total_cmp(&a.nanoseconds_per_cell));

        let cell_cycles_per_second = cells * cycles as f64 / seconds;
        let bytes_moved_per_cell = kernels.iter().map(|kernel| kernel.bytes_moved_per_cell).sum();
        Ok(Measurement {
            workload,
            size,
            cycles,
            seconds,
            cell_cycles_per_second,
            iterations_per_cycle: specimen.simulation.ledger().count(Term::ConductionIterations)
                as f64
                / specimen.simulation.cycle() as f64,
            share_asleep,
            dispatches: kernels.iter().map(|kernel| kernel.dispatches).sum(),
            bytes_moved_per_cell,
            memory_bytes_per_cell: specimen.simulation.device.total_bytes() as f64 / cells,
            share_of_triad: cell_cycles_per_second * bytes_moved_per_cell
                / self.triad_bytes_per_second,
            kernels,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_blast_keeps_nearly_every_cell_squeezed_to_its_end() {
        let mut problem = Workload::Lagrangian.problem(128).unwrap();
        problem.time.max_step = None;
        let options = DeviceOptions::new(Backend::Cpu, Precision::F64);
        let mut simulation = crate::Simulation::new(&problem, &options).unwrap();
        let [before, after] = [0.99, 1.0].map(|share| {
            simulation.advance_to(share * problem.time.end).unwrap();
            simulation.snapshot().unwrap()
        });
        let shrinks = |&cell: &usize| after.mesh.quad(cell).area() < before.mesh.quad(cell).area();
        assert!((0..128 * 128).filter(shrinks).count() > 128 * 128 * 95 / 100);
    }
}
