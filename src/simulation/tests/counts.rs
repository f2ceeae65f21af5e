//! What decides the speed on a GPU, counted in f32.

use super::{Simulation, on_cpu, take_cycles};
use crate::bench::Workload;
use crate::device::{Backend, DeviceOptions, Field, Precision};

/// Dispatches, bytes moved for each cell, and bytes held for each. The margins, which fade on a large mesh, count as cells.
fn counts(workload: Workload) -> (usize, f64, f64) {
    let simulation = on_cpu(&workload.problem(256).unwrap(), Precision::F32);
    let (device, cycle) = (&simulation.device, simulation.dispatches());
    let per_site = |bytes: usize| bytes as f64 / simulation.domain.lattice.plane() as f64;
    (cycle.len(), per_site(device.traffic(&cycle).iter().sum()), per_site(device.total_bytes()))
}

#[test]
fn a_lagrangian_cycle_takes_six_dispatches_and_350_bytes_a_cell_at_most() {
    let (dispatches, moved, _) = counts(Workload::Lagrangian);
    assert!(dispatches <= 6 && moved <= 350.0, "{dispatches} dispatches move {moved} bytes");
}

#[test]
fn an_ale_cycle_moves_1200_bytes_a_cell_at_most() {
    let (_, moved, _) = counts(Workload::Ale);
    assert!(moved <= 1200.0, "{moved}");
}

#[test]
fn ale_holds_256_bytes_a_cell_at_most() {
    let (.., held) = counts(Workload::Ale);
    assert!(held <= 256.0, "{held}");
}

#[test]
fn two_materials_and_void_hold_400_bytes_a_cell_at_most() {
    let (dispatches, _, held) = counts(Workload::Mixture);
    assert!(held <= 400.0 && dispatches <= counts(Workload::Ale).0, "{dispatches} {held}");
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
