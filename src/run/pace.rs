//! The cycles at which the host looks at a run.

use crate::device::Backend;
use crate::problem::Problem;

/// Up to this size, the CPU sums the mesh after every cycle.
const SMALL_MESH: usize = 10_000;
/// The history thins out tenfold whenever it has about this many more rows.
const ROWS_PER_STRIDE: u64 = 2000;
/// The longest that a signal should wait, unless one cycle takes longer.
const PATIENCE_SECONDS: f64 = 0.5;

/// Rows depend on the cycle alone, so that a run repeats. Pauses between them follow the wall clock, and leave no trace.
pub struct Pace {
    first_stride: u64,
    thins_out: bool,
    cycles_per_pause: u64,
}

impl Pace {
    pub fn new(problem: &Problem, backend: Backend) -> Self {
        // A shock passes a probe in a few cycles, on any back end.
        let has_probes = !problem.output.probes.is_empty();
        let first_stride = match backend == Backend::Cpu || has_probes {
            true if problem.mesh.cell_count() <= SMALL_MESH => 1,
            true => 5,
            false => 25,
        };
        Self { first_stride, thins_out: !has_probes, cycles_per_pause: 1 }
    }

    fn stride(&self, cycle: u64) -> u64 {
        let mut stride = self.first_stride;
        while self.thins_out && cycle >= ROWS_PER_STRIDE * stride {
            stride *= 10;
        }
        stride
    }

    pub fn has_row(&self, cycle: u64) -> bool {
        cycle.is_multiple_of(self.stride(cycle))
    }

    pub fn next_pause(&self, cycle: u64) -> u64 {
        (cycle + 1).next_multiple_of(self.stride(cycle)).min(cycle + self.cycles_per_pause)
    }

    pub fn measure(&mut self, cycles: u64, seconds: f64) {
        self.cycles_per_pause = (PATIENCE_SECONDS * cycles as f64 / seconds).clamp(1.0, 1e6) as u64;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The pauses in 60,000 cycles, and the rows among them.
    fn visits(backend: Backend, mut seconds_per_cycle: impl FnMut() -> f64) -> (usize, Vec<u64>) {
        let mut pace = Pace::new(&Problem::load("sod", &[]).unwrap(), backend);
        let mut pauses = vec![0];
        while let Some(&cycle) = pauses.last().filter(|&&cycle| cycle < 60_000) {
            let next = pace.next_pause(cycle);
            pace.measure(next - cycle, (next - cycle) as f64 * seconds_per_cycle());
            pauses.push(next);
        }
        (pauses.len(), pauses.into_iter().filter(|&cycle| pace.has_row(cycle)).collect())
    }

    #[test]
    fn rows_do_not_depend_on_timing() {
        let mut random = fastrand::Rng::with_seed(1);
        for backend in [Backend::Cpu, Backend::Gpu] {
            assert_eq!(visits(backend, || 0.0).1, visits(backend, || random.f64().powi(4)).1);
        }
    }

    #[test]
    fn probes_are_sampled_alike_on_both_back_ends() {
        let problem = Problem::load("spall", &[]).unwrap();
        let [cpu, gpu] = [Backend::Cpu, Backend::Gpu].map(|own| Pace::new(&problem, own));
        assert!((0..100).all(|cycle| cpu.has_row(cycle) && gpu.has_row(cycle)));
    }

    #[test]
    fn a_fast_gpu_is_seldom_waited_for_and_a_slow_one_after_every_cycle() {
        assert!(visits(Backend::Gpu, || 0.01).0 <= 60_000 / 20);
        assert_eq!(visits(Backend::Gpu, || 2.0).0, 60_001);
    }
}
