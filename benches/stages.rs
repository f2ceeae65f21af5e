//! Each workload's whole cycle, and each of its kernels, on the CPU: `cargo bench -- ale/reconstruct`.

use std::time::Duration;

use clap::ValueEnum;
use criterion::{Criterion, SamplingMode, Throughput, criterion_group, criterion_main};
use ejecta::{Backend, DeviceOptions, Precision, Specimen, Workload};

const SIZE: u32 = 256;

fn stages(criterion: &mut Criterion) {
    let options = DeviceOptions::new(Backend::Cpu, Precision::F64);
    for &workload in Workload::value_variants() {
        let mut specimen = Specimen::new(workload, SIZE, &options).expect("a workload runs");
        let mut group = criterion.benchmark_group(workload.name());
        group.throughput(Throughput::Elements(u64::from(SIZE * SIZE)));
        group.sampling_mode(SamplingMode::Flat).sample_size(10);
        group.warm_up_time(Duration::from_millis(200)).measurement_time(Duration::from_secs(1));
        let timed =
            |seconds: Result<f64, _>| Duration::from_secs_f64(seconds.expect("a cycle runs"));
        group.bench_function("cycle", |bencher| {
            bencher.iter_custom(|cycles| timed(specimen.time(cycles)));
        });
        // A kernel is timed in its place in the cycle, on the data and the cache that it really finds.
        for kernel in specimen.kernels() {
            group.bench_function(kernel, |bencher| {
                bencher.iter_custom(|cycles| timed(specimen.time_kernel(kernel, cycles)));
            });
        }
    }
}

criterion_group!(benches, stages);
criterion_main!(benches);
