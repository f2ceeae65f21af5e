//! The kernels' matrices, taken column by column.

use super::*;
use crate::device::{Dispatch, Field, Grid, Kernel, from_scalars};
use crate::stage::heat::solve::Solver;

const CELLS: [usize; 2] = [5, 4];
const DECK: &str = r#"
geometry = "xy"
units = "cgs"
mesh = { x = [0, 5], y = [0, 4], cells = [5, 4] }
material.gas = { cv = 1, conductivity = { model = "power", coefficient = 1, density_exponent = 2 } }
region = [{ material = "gas", density = "10^(3*sin(97*x + 31*y*y))", temperature = "2 + sin(x*y)" }]
conduction.boundary.top = { temperature = 1 }
hydro.enabled = false
time = { end = 1, max_step = 1 }
"#;

/// Has a cell that is a triangle, often some that are concave, and conductivities over 12 orders.
fn random_problem(seed: u64) -> Problem {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut problem = deck(DECK, &[["geometry=xy", "geometry=rz"][seed as usize % 2]]);
    let (regular, height) = (problem.mesh.held.clone(), [1.0, 1.0, 1e-3][seed as usize % 3]);
    let mesh = &mut problem.mesh.held;
    loop {
        for (i, j) in (1..CELLS[0]).flat_map(|i| (1..CELLS[1]).map(move |j| (i, j))) {
            let node = mesh.node(i, j);
            mesh.nodes[node] = regular.nodes[node].map(|at| at + 1.2 * (random.f64() - 0.5));
        }
        let (kept, merged) = (mesh.node(2, 2), mesh.node(3, 2));
        mesh.nodes[merged] = mesh.nodes[kept];
        if (0..mesh.cell_count()).all(|cell| mesh.quad(cell).area() > 0.05) {
            break;
        }
    }
    mesh.nodes.iter_mut().for_each(|node| node[1] *= height);
    problem.start.mass.iter_mut().for_each(|mass| *mass *= height);
    problem
}

/// The map from `input` to `edge_work` that these kernels make, over the edges that are solved for.
fn matrix(simulation: &mut Simulation, input: Field, kernels: &[Dispatch]) -> Vec<Vec<f64>> {
    let device = &mut simulation.device;
    let [grid, resistance] = device.download([Field::Grid, Field::EdgeResistance]).unwrap();
    assert_eq!(resistance.len(), 2 * from_scalars::<Grid>(&grid)[0].plane as usize);
    let edges: Vec<_> = (0..resistance.len()).filter(|&edge| resistance[edge] > 0.0).collect();
    assert!(edges.len() > 2 * CELLS[0] * CELLS[1] - CELLS[1] - 2);
    let column = |&edge: &usize| {
        let mut unit = vec![0.0; resistance.len()];
        unit[edge] = 1.0;
        device.upload(input, &unit).unwrap();
        device.run(kernels).unwrap();
        let [work] = device.download([Field::EdgeWork]).unwrap();
        edges.iter().map(|&other| work[other]).collect()
    };
    edges.iter().map(column).collect()
}

fn assert_symmetric_and_definite(mut matrix: Vec<Vec<f64>>, seed: u64) {
    let size = matrix.len();
    for (row, column) in (0..size).flat_map(|row| (0..row).map(move |column| (row, column))) {
        let scale = (matrix[row][row] * matrix[column][column]).sqrt();
        let skew = (matrix[row][column] - matrix[column][row]).abs();
        assert!(skew <= 1e-9 * scale, "seed {seed}: {skew:e} of {scale:e}");
    }
    // Elimination meets only positive pivots exactly when the matrix is positive definite.
    for step in 0..size {
        let (done, rest) = matrix.split_at_mut(step + 1);
        let pivot = &done[step];
        assert!(pivot[step] > 0.0, "seed {seed}: pivot {step} is {:e}", pivot[step]);
        for row in rest {
            let factor = row[step] / pivot[step];
            row.iter_mut().zip(pivot).for_each(|(entry, above)| *entry -= factor * above);
        }
    }
}

#[test]
fn the_operator_is_symmetric_and_positive_definite_on_random_meshes() {
    let mut concave = 0;
    for seed in 0..48 {
        let problem = random_problem(seed);
        let is_concave = |cell: &usize| {
            let [a, b, c, d] = problem.mesh.held.quad(*cell).0;
            [[a, b, c], [b, c, d], [c, d, a], [d, a, b]]
                .iter()
                .any(|[p, q, r]| (q[0] - p[0]) * (r[1] - q[1]) < (q[1] - p[1]) * (r[0] - q[0]))
        };
        concave += (0..problem.mesh.held.cell_count()).filter(is_concave).count();
        let mut simulation = finished(&problem, Precision::F64);
        let apply = [Kernel::ApplyOperator.over(CELLS.map(|cells| cells as i32 + 1))];
        assert_symmetric_and_definite(matrix(&mut simulation, Field::EdgeDirection, &apply), seed);
    }
    assert!(concave > 48, "{concave}");
}

#[test]
fn both_preconditioners_are_symmetric_and_positive_definite() {
    for seed in 0..12 {
        let problem = random_problem(seed);
        let mut simulation = finished(&problem, Precision::F64);
        let stage = Solver::of(simulation.domain());
        for v_cycle in [stage.by_points(), stage.by_lines()] {
            let kernels = stage.preconditioner(v_cycle);
            assert_symmetric_and_definite(
                matrix(&mut simulation, Field::EdgeResidual, &kernels),
                seed,
            );
        }
    }
}

#[test]
fn single_precision_survives_random_meshes_within_the_starting_temperatures() {
    for seed in 0..48 {
        let problem = random_problem(seed);
        let [double, single] = PRECISIONS.map(|own| temperatures(&mut finished(&problem, own)));
        assert!(single.iter().all(|own| (0.999..3.001).contains(own)), "seed {seed}: {single:?}");
        let difference = largest_relative_difference(&single, &double);
        // A sheared sliver's matrix has a condition number near 1e7, which leaves f32 no accuracy to test.
        let has_slivers = problem.mesh.held.nodes.last().unwrap()[1] < 1.0;
        assert!(has_slivers || difference < 1e-4, "seed {seed}: {difference:e}");
    }
}
