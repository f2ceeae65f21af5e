//! The kernels' equations of state against the host's, and in motion.

use super::tests::{ALUMINIUM, assert_near, file_of_aluminium, random_states, shock_models};
use super::{Material, PRESETS, ROOM_TEMPERATURE};
use crate::device::{Backend, Device, DeviceOptions, Field, Precision};
use crate::problem::Problem;
use crate::simulation::Simulation;

const CPU: [(Backend, Precision); 2] =
    [(Backend::Cpu, Precision::F64), (Backend::Cpu, Precision::F32)];

/// The CPU in both precisions, and a GPU in those that it has, if there is one.
pub fn devices() -> Vec<(Backend, Precision)> {
    let opens = |&(backend, precision): &(Backend, Precision)| {
        Device::open(&DeviceOptions::new(backend, precision), [8, 8]).is_ok()
    };
    CPU.into_iter()
        .chain(CPU.map(|(_, precision)| (Backend::Gpu, precision)).into_iter().filter(opens))
        .collect()
}

fn aluminiums() -> Vec<Material> {
    [vec![ALUMINIUM.clone(), file_of_aluminium()], shock_models(&PRESETS[0], 0.0).into()].concat()
}

/// A deck whose regions are of `solid` at 300 K. `rest` holds its mesh and its regions' shapes.
pub fn problem(solid: &Material, rest: &str) -> Problem {
    let deck = format!(
        "units = 'cgs'\nmaterial.m = {{ preset = 'aluminium', eos = 'tillotson' }}\n{rest}"
    );
    let mut problem = Problem::from_text(&deck, &[]).unwrap();
    let room = solid.energy_at_temperature(2.7, ROOM_TEMPERATURE);
    problem.start.energy.iter_mut().for_each(|energy| *energy += room);
    problem.materials = vec![solid.clone()];
    problem
}

#[test]
fn kernels_give_the_states_of_the_host() {
    let deck = "geometry = 'xy'\nmesh = { x = [0, 64], y = [0, 32], cells = [64, 32] }\ntime.end = 1\n\
                region = [{ material = 'm', temperature = 300 }]";
    let with_tension = shock_models(&PRESETS[3], 1e10);
    for solid in aluminiums().iter().chain(&with_tension) {
        let mut problem = problem(solid, deck);
        let beyond = [[1e-14, 1e5], [1e4, 1e6], [1.0, 1e10], [2.7, 300.0]];
        let single = |value: f64| f64::from(value as f32);
        let states = beyond.into_iter().chain(random_states(solid, 2044));
        let states = states.map(|[density, kelvins]| {
            (single(density), single(solid.energy_at_temperature(density, kelvins)))
        });
        (problem.start.mass, problem.start.energy) = states.unzip();
        for (backend, precision) in devices() {
            let mut simulation =
                Simulation::new(&problem, &DeviceOptions::new(backend, precision)).unwrap();
            let [mass, pressure, sound_speed] = simulation
                .device
                .download([Field::Mass, Field::Pressure, Field::SoundSpeed])
                .unwrap();
            let scales = simulation.scales();
            let cells = (0..mass.len()).filter(|&site| mass[site] > 0.0);
            assert_eq!(cells.clone().count(), 2048);
            let rounding = if precision == Precision::F32 { 2e-6 } else { 1e-14 };
            for (site, (&density, &energy)) in
                cells.zip(problem.start.mass.iter().zip(&problem.start.energy))
            {
                let host = solid.state(density, energy);
                let found = [pressure[site] * scales.pressure(), sound_speed[site] * scales.speed];
                // Rounding is relative to the terms that cancel, not to their sum.
                let terms = host.pressure.abs()
                    + density * (host.sound_speed.powi(2) + 3.0 * energy.abs() + 1e10);
                let context = || {
                    format!(
                        "{} {backend} {precision} at {density:e}, {energy:e}: {found:?}, {host:?}",
                        solid.name
                    )
                };
                assert!(
                    (found[0] - host.pressure).abs() < rounding * terms + 1e-25 * scales.pressure(),
                    "{}",
                    context()
                );
                assert!(
                    (found[1] / host.sound_speed - 1.0).abs() < 300.0 * rounding,
                    "{}",
                    context()
                );
            }
        }
    }
}

#[test]
fn cell_cycles_beyond_a_table_are_counted() {
    let deck = "geometry = 'xy'\nmesh = { x = [0, 1], y = [0, 1], cells = [3, 2] }\ntime.end = 1\n\
                region = [{ material = 'm', temperature = 300 }]";
    for (backend, precision) in devices() {
        let counted = |energy: f64| {
            let mut problem = problem(&ALUMINIUM, deck);
            problem.start.energy.fill(energy);
            let mut simulation =
                Simulation::new(&problem, &DeviceOptions::new(backend, precision)).unwrap();
            let at_start = simulation.ledger().counts.off_table;
            simulation.advance(1.0, 5).unwrap();
            simulation.ledger().counts.off_table - at_start
        };
        assert_eq!([1e12, 1e19].map(counted), [0, 30]);
    }
}

#[test]
fn a_free_block_stays_at_rest() {
    // The faces cut cells, and a sphere sits on the block.
    let in_vacuum = "geometry = 'rz'\nmesh = { x = [0, 0.06], y = [0, 0.09], cells = [12, 18] }\ntime.end = 1e-7\n\
        region = [{ material = 'm', temperature = 300, box = { x = [0, 0.04497], y = [0.0112, 0.05] } },\n\
                  { material = 'm', temperature = 300, circle = { center = [0, 0.06], radius = 0.017 } }]\n";
    let bare = "geometry = 'xy'\nmesh = { x = [0, 0.06], y = [0, 0.07], cells = [11, 13] }\ntime.end = 1e-7\n\
        region = [{ material = 'm', temperature = 300 }]\n\
        boundary = { left = 'free', right = 'free', bottom = 'free', top = 'free' }\n";
    for solid in aluminiums() {
        for (deck, rezone) in [(in_vacuum, "auto"), (in_vacuum, "eulerian"), (bare, "winslow")] {
            let problem = problem(&solid, &format!("{deck}ale.rezone = '{rezone}'"));
            for (backend, precision) in if rezone == "eulerian" { devices() } else { CPU.into() } {
                let mut simulation =
                    Simulation::new(&problem, &DeviceOptions::new(backend, precision)).unwrap();
                simulation.advance_to(1e-7).unwrap();
                let velocity = simulation.snapshot().unwrap().velocity;
                let fastest = velocity.iter().map(|[u, v]| u.hypot(*v)).fold(0.0, f64::max);
                println!(
                    "{} {rezone} {backend} {precision}: {:.1e} m/s",
                    solid.name,
                    fastest / 100.0
                );
                assert!(
                    fastest < 100.0,
                    "{} {rezone} {backend} {precision}: {fastest} cm/s",
                    solid.name
                );
                assert!(simulation.imbalance().energy < 1e-5);
            }
        }
    }
}

#[test]
fn planar_impacts_reach_the_hugoniot() {
    for solid in aluminiums() {
        for closing_speed in [2e5, 5e5, 1e6, 2e6] {
            let speed = 0.5 * closing_speed;
            let exact =
                solid.hugoniot(2.7, solid.energy_at_temperature(2.7, ROOM_TEMPERATURE), speed);
            let end = 0.08 / exact.shock_speed;
            let deck = format!(
                "geometry = 'xy'\nmesh = {{ x = [-0.1, 0.1], y = [0, 0.001], cells = [200, 1] }}\ntime.end = {end:e}\n\
                 boundary = {{ left = 'free', right = 'free' }}\n\
                 region = [{{ material = 'm', temperature = 300 }},\n\
                 {{ material = 'm', temperature = 300, box = {{ x = [-0.1, 0] }}, velocity = [{closing_speed:e}, 0] }}]"
            );
            let problem = problem(&solid, &deck);
            // A software GPU is slow, so it runs one speed.
            for (backend, precision) in if closing_speed == 1e6 { devices() } else { CPU.into() } {
                let mut simulation =
                    Simulation::new(&problem, &DeviceOptions::new(backend, precision)).unwrap();
                simulation.advance_to(end).unwrap();
                let snapshot = simulation.snapshot().unwrap();
                // The middle half of the shocked target.
                let behind = |&cell: &usize| {
                    let depth = snapshot.mesh.nodes[cell][0] / end - speed;
                    (0.25..0.75).contains(&(depth / (exact.shock_speed - speed)))
                };
                let cells: Vec<usize> = (0..200).filter(behind).collect();
                let mean = |value: &dyn Fn(usize) -> f64| {
                    cells.iter().map(|&cell| value(cell)).sum::<f64>() / cells.len() as f64
                };
                let found = [
                    mean(&|cell| snapshot.density[cell]),
                    mean(&|cell| snapshot.pressure[cell]),
                    mean(&|cell| snapshot.energy[cell]),
                    mean(&|node| snapshot.velocity[node][0]),
                ];
                let expected = [exact.density, exact.pressure, exact.energy, speed];
                let errors = [0, 1, 2, 3]
                    .map(|i| format!("{:+.3}%", 100.0 * (found[i] / expected[i] - 1.0)));
                println!(
                    "{} {closing_speed:e} {backend} {precision}: {:.3} g/cm3, {:.1} GPa, {errors:?}",
                    solid.name,
                    found[0],
                    found[1] / 1e10
                );
                found
                    .into_iter()
                    .zip(expected)
                    .for_each(|(found, expected)| assert_near(found, expected, 0.01));
            }
        }
    }
}
