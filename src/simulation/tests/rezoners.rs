//! The rezoners alone, run on rough meshes.

use super::Simulation;
use crate::device::{
    Backend, DeviceOptions, Dispatch, Field, Kernel, Precision, Search, TwinReport, from_scalars,
};
use crate::problem::mesh::{Mesh, Point};
use crate::problem::{Problem, Rezone};

const GRADED: &str = r#"geometry = "xy"
units = "cgs"
material.gas.gamma = 1.4
ale.rezone = "reference-jacobian"
time.end = 1

[mesh]
x = [0, 1]
y = [0, 1]
cells = [12, 14]
grading.y = { fine = [0.45, 0.55], share = 0.4 }

[[region]]
material = "gas"
density = 1
pressure = 1
"#;

fn graded(threshold: f64) -> Problem {
    Problem::from_text(GRADED, &[format!("ale.threshold={threshold}")]).unwrap()
}

fn on_cpu(problem: &Problem) -> Simulation {
    Simulation::new(problem, &DeviceOptions::new(Backend::Cpu, Precision::F64)).unwrap()
}

/// Moves inner nodes at random, by up to `amount` of the way to their neighbours, while their cells stay valid.
fn roughened(home: &Mesh, amount: f64, seed: u64) -> Mesh {
    let (mut random, mut mesh) = (fastrand::Rng::with_seed(seed), home.clone());
    for (i, j) in (1..home.cells[1]).flat_map(|j| (1..home.cells[0]).map(move |i| (i, j))) {
        let node = home.node(i, j);
        for (axis, stride) in [1, home.cells[0] + 1].into_iter().enumerate() {
            let other = if random.bool() { node + stride } else { node - stride };
            mesh.nodes[node][axis] +=
                amount * random.f64() * (home.nodes[other][axis] - home.nodes[node][axis]);
        }
        if mesh.flaw(0).is_some() {
            mesh.nodes[node] = home.nodes[node];
        }
    }
    mesh
}

/// The goal for a trial mesh, and the misfit before each step of the search.
fn rezoned(simulation: &mut Simulation, trial: &Mesh) -> (Mesh, Vec<f64>) {
    let cycle = simulation.dispatches();
    let place = |kernel| cycle.iter().position(|one| one.kernel == kernel).unwrap();
    let dispatches: Vec<Dispatch> =
        cycle[place(Kernel::DoWork) + 1..place(Kernel::PlanPass)].to_vec();
    let Simulation { device, domain, clock, .. } = simulation;
    let lattice = domain.lattice;
    clock.state = crate::device::code::RUNNING;
    device.put(Field::Clock, &[*clock]).unwrap();
    lattice.upload_points(device, Field::Position, |node| trial.nodes[node]).unwrap();
    device.run(&[domain.on_nodes(Kernel::HoldStill)]).unwrap();
    let mut misfits = Vec::new();
    for dispatch in dispatches {
        device.run(&[dispatch]).unwrap();
        if dispatch.kernel == Kernel::ChooseSearchStep {
            let [search] = device.download([Field::Search]).unwrap();
            misfits.push(from_scalars::<Search>(&search)[0].misfit);
        }
    }
    (Mesh { nodes: lattice.download_points(device, Field::Goal).unwrap(), ..*trial }, misfits)
}

fn distance(a: &Mesh, b: &Mesh) -> f64 {
    let apart = |(a, b): (&Point, &Point)| (a[0] - b[0]).hypot(a[1] - b[1]);
    a.nodes.iter().zip(&b.nodes).map(apart).max_by(f64::total_cmp).expect("some nodes")
}

#[test]
fn the_misfit_falls_at_each_step_and_the_mesh_stays_valid() {
    let problem = graded(1.0);
    let mut simulation = on_cpu(&problem);
    for seed in 0..40 {
        let trial = roughened(&problem.mesh.held, 0.1 + 0.02 * seed as f64, seed);
        let (goal, misfits) = rezoned(&mut simulation, &trial);
        // On the roughest meshes the first direction, which is no gradient, may not be taken at all.
        assert!(misfits[1] <= misfits[0], "{seed}: {misfits:?}");
        assert!(misfits[1..].is_sorted_by(|before, after| after < before), "{seed}: {misfits:?}");
        assert_eq!(goal.flaw(0), None, "{seed}");
        assert_eq!(goal.extent(), trial.extent());
    }
}

#[test]
fn a_rough_mesh_returns_towards_its_grading() {
    let problem = graded(1.0);
    let (mut simulation, rough) = (on_cpu(&problem), roughened(&problem.mesh.held, 0.5, 1));
    let smooth = (0..60).fold(rough.clone(), |mesh, _| rezoned(&mut simulation, &mesh).0);
    let [before, after] = [&rough, &smooth].map(|mesh| distance(mesh, &problem.mesh.held));
    assert!(after < 0.25 * before, "from {before} to {after}");
}

#[test]
fn a_graded_mesh_under_uniform_strain_is_left_alone() {
    for rezone in [Rezone::ReferenceJacobian, Rezone::Winslow] {
        let mut problem = graded(1.0);
        problem.ale.rezone = rezone;
        let mut squeezed = problem.mesh.held.clone();
        squeezed.nodes.iter_mut().for_each(|node| node[1] *= 0.2);
        assert!(distance(&rezoned(&mut on_cpu(&problem), &squeezed).0, &squeezed) < 1e-14);
    }
}

#[test]
fn winslow_leaves_a_mesh_whose_indices_are_harmonic_functions() {
    let overrides = ["ale={rezone='winslow',threshold=1}", "mesh={x=[0,1],y=[0,1],cells=[16,16]}"];
    let problem = Problem::from_text(GRADED, &overrides.map(String::from)).unwrap();
    // ξ = x and η = y + 0.8 x + x y, whose lines cross aslant.
    let mut harmonic = problem.mesh.held.clone();
    harmonic.nodes.iter_mut().for_each(|[xi, eta]| *eta = (*eta - 0.8 * *xi) / (1.0 + *xi));
    let (goal, _) = rezoned(&mut on_cpu(&problem), &harmonic);
    for node in (1..16).flat_map(|j| (1..16).map(move |i| 17 * j + i)) {
        let [(x, y), (u, v)] = [&goal, &harmonic].map(|mesh| mesh.nodes[node].into());
        assert!((x - u).hypot(y - v) < 3e-6, "node {node} moves by {}", (x - u).hypot(y - v));
    }
}

#[test]
fn nothing_moves_below_the_threshold() {
    let problem = graded(3.0);
    let trial = roughened(&problem.mesh.held, 0.05, 2);
    let (goal, misfits) = rezoned(&mut on_cpu(&problem), &trial);
    assert_eq!(goal, trial);
    assert!(misfits.iter().all(|&misfit| misfit == 0.0));
}

#[test]
fn the_kernels_match_their_twins() {
    let problem = graded(1.05);
    for precision in Precision::of_gpus() {
        let (options, report) =
            (DeviceOptions::new(Backend::Gpu, precision), TwinReport::default());
        let mut simulation = Simulation::with_twins(&problem, &options, report.clone()).unwrap();
        let (_, misfits) = rezoned(&mut simulation, &roughened(&problem.mesh.held, 0.4, 3));
        assert!(misfits[0] > 1.0);
        let mut misses = report.departures();
        assert!(misses.iter().any(|departure| departure.kernel == Kernel::RezoneJacobian));
        misses.retain(|departure| departure.first_miss.is_some());
        assert!(misses.is_empty(), "{precision}: {misses:?}");
    }
}
