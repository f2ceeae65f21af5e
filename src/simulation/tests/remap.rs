//! The remap alone, between seeded random meshes.

use crate::device::Term;
use fastrand::Rng;

use super::{
    assert_balanced, distance, largest, on_cpu, point_distance, random_problem, shake, signed,
    take_cycles,
};
use crate::device::Precision;
use crate::problem::Problem;
use crate::problem::mesh::Point;
use crate::problem::snapshot::Snapshot;
use crate::simulation::Simulation;

const SEEDS: u64 = 6;
const SCHEMES: [&str; 3] =
    ["geometry=xy", "geometry=rz", "geometry=rz; hydro.rz_scheme=control-volume"];

struct Remapped {
    case: String,
    before: Snapshot,
    after: Snapshot,
    simulation: Simulation,
}

/// One pass of each remap, in each scheme and for each seed, on the state that `fill` sets.
fn remaps(overrides: &str, fill: impl Fn(&mut Problem, &mut Rng)) -> Vec<Remapped> {
    let mut all = Vec::new();
    for (scheme, remap) in SCHEMES.iter().flat_map(|scheme| [(scheme, "repair"), (scheme, "fcr")]) {
        for seed in 0..SEEDS {
            let (random, choices) =
                (&mut Rng::with_seed(seed), format!("{scheme}; ale.remap={remap}"));
            let mut problem = random_problem(&format!("{choices}; {overrides}"), random);
            fill(&mut problem, random);
            let mut simulation = on_cpu(&problem, Precision::F64);
            let (before, mut goal) = (simulation.snapshot().unwrap(), problem.mesh.held.clone());
            shake(&mut goal, 0.1, random);
            simulation.move_mesh(&goal).unwrap();
            let (after, case) = (simulation.snapshot().unwrap(), format!("{choices}, seed {seed}"));
            assert!(point_distance(&after.mesh.nodes, &goal.nodes) < 1e-14, "{case}");
            all.push(Remapped { case, before, after, simulation });
        }
    }
    all
}

/// Noise, with jumps of up to a hundred times in density and energy.
fn roughen(problem: &mut Problem, random: &mut Rng) {
    let start = &mut problem.start;
    for value in start.mass.iter_mut().chain(&mut start.energy) {
        *value *= 10.0_f64.powf(signed(random));
    }
    start.velocity.fill_with(|| [signed(random), signed(random)]);
}

/// How far any value lies outside the range of the nine around it, over that range's largest size.
/// Within one site of a side the bounds continue a steady trend, and `rim` leaves those sites out.
fn overshoot(before: &[f64], after: &[f64], [columns, rows]: [usize; 2], rim: usize) -> f64 {
    let sites = (rim..rows - rim).flat_map(|j| (rim..columns - rim).map(move |i| (i, j)));
    largest(sites.map(|(i, j)| {
        let near = |index: usize, count: usize| index.saturating_sub(1)..(index + 2).min(count);
        let around =
            near(j, rows).flat_map(|j| near(i, columns).map(move |i| before[j * columns + i]));
        let (low, high) = around
            .fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)));
        let value = after[j * columns + i];
        (value - value.clamp(low, high)) / low.abs().max(high.abs()).max(f64::MIN_POSITIVE)
    }))
}

/// Fails with every case whose figure is over the limit.
fn assert_all_below(limit: f64, all: &[Remapped], figure: impl Fn(&Remapped) -> f64) {
    let figures = all.iter().map(|one| (&one.case, figure(one)));
    let misses = figures.filter(|(_, figure)| figure.is_nan() || *figure > limit);
    let misses: Vec<_> = misses.map(|(case, figure)| format!("{case}: {figure:.1e}")).collect();
    assert!(misses.is_empty(), "{}", misses.join("\n"));
}

#[test]
fn mass_momentum_and_energy_are_conserved() {
    let energy = |state: &Snapshot| {
        let kinetic = state.node_mass.iter().zip(&state.velocity);
        let internal = state.mass.iter().zip(&state.energy);
        kinetic.map(|(mass, [u, v])| 0.5 * mass * (u * u + v * v)).sum::<f64>()
            + internal.map(|(mass, energy)| mass * energy).sum::<f64>()
    };
    let mass = |state: &Snapshot| state.mass.iter().sum::<f64>();
    assert_all_below(
        1e-13,
        &remaps("", roughen),
        |Remapped { before, after, simulation, case }| {
            assert!(distance(&before.mass, &after.mass) > 0.0);
            // Momentum is exchanged with the walls.
            assert_balanced(simulation, case);
            largest([mass(after) / mass(before) - 1.0, energy(after) / energy(before) - 1.0])
        },
    );
}

#[test]
fn momentum_is_conserved_without_the_ledger_where_no_wall_takes_any() {
    // In rz the axis and the right wall lie along the momentum that is conserved.
    let all = remaps("boundary={bottom='free',top='free'}", roughen);
    assert_all_below(1e-14, &all, |Remapped { before, after, .. }| {
        let axial = |state: &Snapshot| -> f64 {
            state.node_mass.iter().zip(&state.velocity).map(|(mass, [_, v])| mass * v).sum()
        };
        (axial(after) - axial(before)).abs() / before.mass.iter().sum::<f64>()
    });
}

#[test]
fn tallied_kinetic_energy_is_on_the_ledger() {
    let all = remaps("ale.lost_kinetic_energy=tally", roughen);
    assert_all_below(1e-13, &all, |Remapped { simulation, case, .. }| {
        assert!(simulation.ledger().amount(Term::EnergyFromRemap) < 0.0, "{case}");
        simulation.imbalance().energy
    });
}

#[test]
fn density_keeps_its_local_bounds() {
    assert_all_below(1e-12, &remaps("", roughen), |Remapped { before, after, .. }| {
        overshoot(&before.density, &after.density, after.mesh.cells, 1)
    });
}

#[test]
fn energy_keeps_its_local_bounds_if_no_heat_is_returned() {
    let all = remaps("ale.lost_kinetic_energy=tally", roughen);
    assert_all_below(1e-12, &all, |Remapped { before, after, .. }| {
        overshoot(&before.energy, &after.energy, after.mesh.cells, 1)
    });
}

#[test]
fn velocity_keeps_its_local_bounds() {
    assert_all_below(1e-12, &remaps("", roughen), |Remapped { before, after, .. }| {
        largest([0, 1].map(|axis| {
            let [old, new] = [before, after]
                .map(|state| state.velocity.iter().map(|own| own[axis]).collect::<Vec<_>>());
            overshoot(&old, &new, after.mesh.cells.map(|cells| cells + 1), 0)
        }))
    });
}

fn linear([x, y]: Point) -> f64 {
    3.0 + 1.3 * x - 0.7 * y
}

fn error_from_linear(state: &Snapshot, values: &[f64]) -> f64 {
    let exact = |cell| linear(state.mesh.quad(cell).volume_centroid(state.mesh.geometry));
    largest(values.iter().enumerate().map(|(cell, value)| value - exact(cell)))
}

#[test]
fn linear_density_is_exact() {
    let all = remaps("", |Problem { mesh, start, .. }, _| {
        for (cell, mass) in start.mass.iter_mut().enumerate() {
            *mass *= linear(mesh.held.quad(cell).volume_centroid(mesh.geometry));
        }
    });
    assert_all_below(1e-12, &all, |one| error_from_linear(&one.after, &one.after.density));
}

#[test]
fn linear_energy_is_exact() {
    let all = remaps("", |Problem { mesh, start, .. }, _| {
        for (cell, energy) in start.energy.iter_mut().enumerate() {
            *energy = linear(mesh.held.quad(cell).volume_centroid(mesh.geometry));
        }
    });
    assert_all_below(1e-12, &all, |one| error_from_linear(&one.after, &one.after.energy));
}

#[test]
fn a_gas_at_rest_stays_at_rest() {
    let mut all = remaps("", |_, _| {});
    for one in &mut all {
        take_cycles(&mut one.simulation, 20);
        one.after = one.simulation.snapshot().unwrap();
    }
    assert_all_below(1e-12, &all, |one| largest(one.after.velocity.concat()));
}

#[test]
fn a_cell_in_debt_is_paid_by_its_neighbours() {
    let random = &mut Rng::with_seed(0);
    let mut problem = random_problem("", random);
    let debtor = 3 * problem.mesh.cells[0] + 3;
    problem.start.energy[debtor] = -0.2;
    let (mut simulation, mut goal) = (on_cpu(&problem, Precision::F64), problem.mesh.held.clone());
    shake(&mut goal, 1e-6, random);
    simulation.move_mesh(&goal).unwrap();
    let energy = simulation.save().unwrap().fields.remove("energy").unwrap();
    assert!(
        energy[debtor].abs() < 1e-12 && (0.9..0.99).contains(&energy[debtor + 1]),
        "{energy:?}"
    );
    assert_balanced(&simulation, "after the loan");
}
