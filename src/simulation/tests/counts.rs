//! What decides the speed on a GPU, counted in f32.

use super::{Simulation, on_cpu, take_cycles};
use crate::bench::Workload;
use crate::device::code::ITERATING;
use crate::device::{Backend, DeviceOptions, Field, Precision};
use crate::problem::Problem;

/// Large enough for the reductions to be folded.
const SIZE: u32 = 640;

#[derive(Debug)]
struct Counts {
    dispatches: usize,
    /// Bytes for each cell. The margins, which fade on a large mesh, count as cells.
    moved: f64,
    held: f64,
}

/// Of a cycle, or of the dispatches behind one gate.
fn counts(workload: Workload, gate: Option<i32>) -> Counts {
    let simulation = on_cpu(&workload.problem(SIZE).unwrap(), Precision::F32);
    let (device, mut cycle) = (&simulation.device, simulation.dispatches());
    cycle.retain(|dispatch| gate.is_none_or(|gate| gate == dispatch.gate));
    let commands = simulation.plan.fusions.commands(&cycle);
    let per_site = |bytes: usize| bytes as f64 / simulation.domain.lattice.plane() as f64;
    let moved = |&command| per_site(device.traffic(command, i64::from(SIZE).pow(2)));
    Counts { dispatches: commands.len(), moved: commands.iter().map(moved).sum(), held: per_site(device.total_bytes()) }
}

#[test]
fn each_kind_of_cycle_keeps_to_its_dispatches_and_its_bytes() {
    let limits = [
        (Workload::Lagrangian, 6, 250.0, 150.0),
        (Workload::Ale, 16, 800.0, 256.0),
        (Workload::Mixture, 20, 1850.0, 400.0),
        (Workload::Strength, 21, 2650.0, 700.0),
    ];
    let found = limits.map(|(workload, ..)| counts(workload, None));
    println!("{found:?}");
    for (own, (workload, dispatches, moved, held)) in found.iter().zip(limits) {
        assert!(own.dispatches <= dispatches && own.moved <= moved && own.held <= held, "{workload:?}: {found:?}");
    }
}

#[test]
fn an_iteration_of_conduction_moves_380_bytes_a_cell_at_most() {
    let found = counts(Workload::Conduction, Some(ITERATING));
    println!("{found:?}");
    assert!(found.moved <= 380.0, "{found:?}");
}

/// With the dispatches that find their gates shut, in batches as long as a run's on a GPU.
#[test]
fn a_cycle_of_the_laser_crater_takes_120_dispatches_at_most() {
    let problem = Problem::load("laser_crater", &[]).unwrap();
    let mut simulation = on_cpu(&problem, Precision::F32);
    while simulation.time() < problem.time.end {
        simulation.advance(problem.time.end, simulation.cycle() + 25).unwrap();
    }
    let mean = simulation.device.usage.dispatches as f64 / simulation.cycle() as f64;
    println!("{mean}");
    assert!(mean <= 120.0, "{mean}");
}

#[test]
fn steady_running_makes_nothing_reads_no_field_and_seldom_waits() {
    const CYCLES: u64 = 40;
    let options = DeviceOptions::new(Backend::Gpu, Precision::F32);
    let mut simulation = Simulation::new(&Workload::Ale.problem(64).unwrap(), &options).unwrap();
    take_cycles(&mut simulation, 1);
    let (before, made) = (simulation.device.usage, simulation.device.objects_made());
    take_cycles(&mut simulation, CYCLES);

    let (device, after) = (&simulation.device, simulation.device.usage);
    assert!(made > 0);
    assert_eq!((after.allocations, device.objects_made()), (before.allocations, made));
    let waits = after.waits - before.waits;
    assert!(20 * waits <= CYCLES, "{waits} waits");
    // The clock, the journal and the totals together are smaller than the smallest field.
    let read = after.bytes_read_back - before.bytes_read_back;
    assert!(read < device.bytes(Field::Mass) as u64, "{read} bytes read back");
}
