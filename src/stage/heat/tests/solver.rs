//! Iteration counts, and what must not change a result.

use crate::device::Term;
use std::collections::BTreeSet;

use super::*;
use crate::device::TwinReport;
use crate::stage::heat::solve::Solver;

/// Cells from 1000 times wider than high to 1000 times higher than wide, and a field that is rough along both.
const STRETCHED: [&str; 4] = [
    "mesh.map=['(1000^x - 1)/999', '(1000^y - 1)/999']",
    "region.1.temperature=2 + sin(300*x) * sin(200*y)",
    "parameters.n=48",
    "parameters.step=0.01",
];

#[test]
fn iterations_hardly_grow_with_the_mesh_and_single_precision_keeps_up() {
    let counts = [128, 1024].map(|cells| {
        let problem = built_in("heat_stiff", &[&format!("parameters.n={cells}")]);
        let [mut double, mut single] = PRECISIONS.map(|precision| finished(&problem, precision));
        assert_eq!((double.cycle(), single.cycle()), (1, 1));
        let difference =
            largest_relative_difference(&temperatures(&mut single), &temperatures(&mut double));
        assert!(difference < 1e-4, "{cells}: {difference:e}");
        [iterations(&double), iterations(&single)]
    });
    assert!((0..2).all(|precision| counts[1][precision] <= 2 * counts[0][precision]), "{counts:?}");
}

#[test]
fn stretched_cells_take_few_iterations() {
    for precision in PRECISIONS {
        let simulation = finished(&built_in("heat_stiff", &STRETCHED), precision);
        assert_eq!(simulation.ledger().counts.retries, 0);
        assert!(iterations(&simulation) < 50, "{}", iterations(&simulation));
    }
}

#[test]
fn energy_is_conserved_by_a_careless_solve() {
    for precision in PRECISIONS {
        let run = |tolerance| {
            finished(&built_in("heat_stiff", &["parameters.n=32", tolerance]), precision)
        };
        let (loose, tight) = (run("conduction.tolerance=0.1"), run("conduction.tolerance=1e-7"));
        assert!(2 * iterations(&loose) < iterations(&tight));
        assert_eq!(loose.ledger().amount(Term::EnergyFromConduction), 0.0);
    }
}

#[test]
fn a_careless_solve_moves_no_heat_between_bodies_that_do_not_touch() {
    let bodies = r#"
        geometry = "rz"
        units = "cgs"
        mesh = { x = [0, 1], y = [0, 1], cells = [32, 32], map = ["x + 0.05*sin(2*pi*x)*sin(5*y)", "y"] }
        material.gas = { cv = 1, conductivity = { model = "power", coefficient = 1 } }
        region = [
            { material = "gas", box.y = [0, 0.5], density = "1 + x", temperature = "2 + sin(9*x + 20*y)" },
            { material = "gas", box.y = ["17/32", 1], density = "exp(-9*y)", temperature = "9 + 5*cos(7*x*y)" },
        ]
        hydro.enabled = false
        conduction.tolerance = 0.1
        time = { end = 0.03, max_step = 0.01 }
    "#;
    let problem = deck(bodies, &[]);
    for (precision, limit) in [(Precision::F64, 1e-13), (Precision::F32, 1e-5)] {
        let [before, after] = [on_cpu(&problem, precision), finished(&problem, precision)]
            .map(|mut simulation| simulation.snapshot().unwrap());
        assert!(largest_relative_difference(&after.energy[..512], &before.energy[..512]) > 0.5);
        let [before, after] = [before, after].map(|state| {
            [0..512, 512..1024].map(|body| body.map(|at| state.mass[at] * state.energy[at]).sum())
        });
        let error = largest_relative_difference(&after, &before);
        assert!(error < limit, "{precision}: {error:e}");
    }
}

#[test]
fn batches_threads_and_restarts_change_nothing() {
    // Its solves outlast a recorded cycle while the walls' impulses wait to be booked.
    let overrides =
        ["mesh.cells=[64,72]", "geometry=xy", "ale.rezone=winslow", "conduction.tolerance=1e-7"];
    let problem = built_in("heat_blast", &overrides);
    let options = |threads| DeviceOptions {
        threads: Some(threads),
        ..DeviceOptions::new(Backend::Cpu, Precision::F32)
    };
    let mut whole = Simulation::new(&problem, &options(1)).unwrap();
    whole.advance(problem.time.end, 40).unwrap();
    assert!(iterations(&whole) > 5 * 40);

    let mut pieces = Simulation::new(&problem, &options(3)).unwrap();
    for cycle in [1, 2, 3, 11, 12, 30, 40] {
        pieces.advance(problem.time.end, cycle).unwrap();
        pieces = Simulation::restore(problem.clone(), &options(3), pieces.save().unwrap()).unwrap();
    }
    assert_eq!(whole.save().unwrap(), pieces.save().unwrap());
}

#[test]
fn a_problem_without_conductivity_pays_nothing() {
    let simulation = on_cpu(&built_in("sod", &[]), Precision::F64);
    for field in [Field::Thermal, Field::EdgeCoupling, Field::LevelLink, Field::Conductors] {
        assert_eq!(simulation.device.bytes(field), 0);
    }
}

#[test]
fn every_kernel_agrees_with_its_twin() {
    let mut stretched = STRETCHED.to_vec();
    stretched.extend([
        "parameters.n=20",
        "conduction={ tolerance = 1e-6, boundary = { top = { temperature = 2 }, right = { flux = 'y' } } }",
    ]);
    let problems = [
        built_in("heat_stiff", &stretched),
        deck(physics::PLASMA, &["geometry=rz", physics::LIMITED]),
        built_in("heat_wave", &["parameters.n=6", "time.end=1e-5"]),
    ];
    for precision in Precision::of_gpus() {
        let (options, report) =
            (DeviceOptions::new(Backend::Gpu, precision), TwinReport::default());
        for problem in &problems {
            let mut simulation = Simulation::with_twins(problem, &options, report.clone()).unwrap();
            simulation.advance(problem.time.end, 1).unwrap();
        }
        let departures = report.departures();
        let compared: BTreeSet<_> = departures.iter().map(|departure| departure.kernel).collect();
        for dispatch in Solver::of(finished(&problems[0], Precision::F64).domain()).dispatches(true)
        {
            assert!(compared.contains(&dispatch.kernel), "{:?} never ran", dispatch.kernel);
        }
        let misses: Vec<_> = departures.iter().filter(|own| own.first_miss.is_some()).collect();
        assert!(misses.is_empty(), "{precision}: {misses:#?}");
    }
}
