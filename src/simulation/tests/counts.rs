//! What decides the speed on a GPU, counted in f32.

use super::{Simulation, on_cpu, take_cycles};
use crate::bench::Workload;
use crate::device::code::ITERATING;
use crate::device::{Backend, DeviceOptions, Field, Form, Precision, Term};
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
    Counts {
        dispatches: commands.len(),
        moved: commands.iter().map(moved).sum(),
        held: per_site(device.total_bytes()),
    }
}

#[test]
fn each_kind_of_cycle_keeps_to_its_dispatches_and_its_bytes() {
    let limits = [
        (Workload::Lagrangian, 7, 250.0, 150.0),
        (Workload::Ale, 17, 800.0, 256.0),
        (Workload::Mixture, 21, 1850.0, 400.0),
        (Workload::Strength, 22, 2550.0, 550.0),
    ];
    let found = limits.map(|(workload, ..)| counts(workload, None));
    for (own, (workload, dispatches, moved, held)) in found.iter().zip(limits) {
        assert!(
            own.dispatches <= dispatches && own.moved <= moved && own.held <= held,
            "{workload:?}: {found:?}"
        );
    }
}

#[test]
fn an_iteration_of_conduction_moves_380_bytes_a_cell_at_most() {
    let found = counts(Workload::Conduction, Some(ITERATING));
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
    assert!(mean <= 120.0, "{mean}");
}

#[test]
fn steady_running_makes_nothing_reads_no_field_and_seldom_waits() {
    const CYCLES: u64 = 40;
    let options = DeviceOptions::new(Backend::Gpu, Precision::F32);
    let mut simulation = Simulation::new(&Workload::Ale.problem(64).unwrap(), &options).unwrap();
    // The first batch ends here, when tiles may first fall asleep.
    take_cycles(&mut simulation, 2);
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

#[test]
fn probes_are_sampled_from_a_few_cells_that_hold_what_a_snapshot_does() {
    for (workload, backend) in [(Workload::Ale, Backend::Gpu), (Workload::Strength, Backend::Cpu)] {
        let options = DeviceOptions::new(backend, Precision::F32);
        let mut simulation = Simulation::new(&workload.problem(64).unwrap(), &options).unwrap();
        take_cycles(&mut simulation, 2);
        let before = simulation.device.usage.bytes_read_back;
        let patches = simulation.patches(&[[0, 63], [20, 31]]).unwrap();
        let read = simulation.device.usage.bytes_read_back - before;
        let whole = simulation.snapshot().unwrap();
        assert!(30 * read < simulation.device.usage.bytes_read_back - before, "{read}");
        for (patch, corner) in patches.iter().zip([[0, 57], [17, 28]]) {
            assert_eq!((patch.corner, patch.snapshot.cells()), (corner, [7, 7]));
            for (cell, [i, j]) in
                (0..49).map(|cell| (cell, [corner[0] + cell % 7, corner[1] + cell / 7]))
            {
                assert_eq!(patch.snapshot.parts.of(cell), whole.parts.of(64 * j + i));
                let node = cell + cell / 7;
                assert_eq!(patch.snapshot.nodes()[node], whole.nodes()[65 * j + i]);
                assert_eq!(patch.snapshot.velocity()[node], whole.velocity()[65 * j + i]);
            }
        }
    }
}

#[test]
fn folded_reductions_give_the_step_and_the_ledger_that_the_cpu_finds() {
    let problem = Workload::Lagrangian.problem(SIZE).unwrap();
    let [cpu, gpu] = [Backend::Cpu, Backend::Gpu].map(|backend| {
        let mut simulation =
            Simulation::new(&problem, &DeviceOptions::new(backend, Precision::F32)).unwrap();
        let cycle = simulation.dispatches();
        assert!(simulation.plan.fusions.commands(&cycle).iter().any(|own| *own.form == Form::Fold));
        take_cycles(&mut simulation, 3);
        let (totals, work) =
            (simulation.totals(), simulation.ledger().amount(Term::EnergyFromBoundaries));
        [simulation.time(), totals.mass, totals.kinetic_energy, work]
    });
    assert!(
        cpu.iter().zip(gpu).all(|(cpu, gpu)| (gpu / cpu - 1.0).abs() < 1e-3),
        "{cpu:?} {gpu:?}"
    );
}
