//! The kernels' equations of state against the host's, and in motion.

use crate::device::code::{CAPACITY, THERMAL_PLANES, TRIAL_TEMPERATURE};
use crate::device::{Backend, Beam, Device, DeviceOptions, Field, Kernel, Precision, Term};
use crate::problem::Problem;
use crate::problem::material::tests::{
    ALUMINIUM, assert_near, file_of_aluminium, random_states, shock_models,
};
use crate::problem::material::{Eos, Material, PRESETS, ROOM_TEMPERATURE};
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

/// Without a GPU in f64, whose fused shaders take lavapipe long to compile.
fn main_devices() -> Vec<(Backend, Precision)> {
    devices().into_iter().filter(|&own| own != (Backend::Gpu, Precision::F64)).collect()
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
    problem.start.parts.all_mut().iter_mut().for_each(|part| part.energy += room);
    problem.materials = vec![solid.clone()];
    problem
}

/// For each cell in CGS: pressure, sound speed, temperature, heat capacity and ionisation, as kernels use them.
fn states_on_device(simulation: &mut Simulation) -> Vec<[f64; 5]> {
    let (scales, cells) = (simulation.scales(), simulation.problem().mesh.cells.map(|n| n as i32));
    let device = &mut simulation.device;
    let [mass, pressure, sound_speed] =
        device.download([Field::Mass, Field::Pressure, Field::SoundSpeed]).unwrap();
    let plane = mass.len();
    device.reserve(Field::Thermal, THERMAL_PLANES as usize * plane).unwrap();
    device.reserve(Field::PartThermal, 2 * plane).unwrap();
    device.reserve(Field::Overdensity, 2 * plane).unwrap();
    device.put(Field::Beam, &[Beam { start: -1.0, end: 1.0, ..Beam::default() }]).unwrap();
    device.upload(Field::CriticalDensity, &[1.0]).unwrap();
    device
        .run(&[Kernel::SurveyHeat, Kernel::WeighElectrons].map(|kernel| kernel.over(cells)))
        .unwrap();
    let [thermal, overdensity] = device.download([Field::Thermal, Field::Overdensity]).unwrap();
    let state = |site: usize| {
        let [temperature, capacity] =
            [TRIAL_TEMPERATURE, CAPACITY].map(|own| thermal[own as usize * plane + site]);
        [
            pressure[site] * scales.pressure(),
            sound_speed[site] * scales.speed,
            temperature * scales.temperature,
            capacity / mass[site] * scales.specific_energy() / scales.temperature,
            overdensity[site] * overdensity[plane + site] / mass[site],
        ]
    };
    (0..plane).filter(|&site| mass[site] > 0.0).map(state).collect()
}

#[test]
fn kernels_give_the_states_of_the_host() {
    let deck = "geometry = 'xy'\nmesh = { x = [0, 64], y = [0, 32], cells = [64, 32] }\ntime.end = 1\n\
                region = [{ material = 'm', temperature = 300 }]";
    let with_tension = shock_models(&PRESETS[3], 1e10);
    let eos = Eos::Ideal { gamma: 1.4, heat_capacity: 7e6 };
    let gas = Material { eos, ionization: Some(2.5), ..ALUMINIUM.clone() };
    for solid in aluminiums().iter().chain(&with_tension).chain([&gas]) {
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
            let (states, least_pressure) =
                (states_on_device(&mut simulation), 1e-25 * simulation.scales().pressure());
            assert_eq!(states.len(), 2048);
            let rounding = if precision == Precision::F32 { 2e-6 } else { 1e-14 };
            for (found, (&density, &energy)) in
                states.iter().zip(problem.start.mass.iter().zip(&problem.start.energy))
            {
                let host = solid.state(density, energy);
                // Conduction takes no more heat capacity than the cell's energy can pay for.
                let capacity =
                    host.heat_capacity.min((energy - solid.least_energy()) / host.temperature);
                let expected =
                    [host.pressure, host.sound_speed, host.temperature, capacity, host.ionization];
                // Rounding is relative to the terms that cancel, not to their sum.
                let energies = 3.0 * energy.abs() + 1e10;
                let terms = host.pressure.abs() + density * (host.sound_speed.powi(2) + energies);
                let loss = 1.0 + energies / (capacity * host.temperature);
                let limits = [
                    rounding * terms + least_pressure,
                    300.0 * rounding * host.sound_speed,
                    10.0 * rounding * (host.temperature + energies / capacity),
                    10.0 * rounding * loss * capacity,
                    10.0 * rounding * loss * host.ionization.max(0.01),
                ];
                assert!(
                    (0..5).all(|n| (found[n] - expected[n]).abs() < limits[n]),
                    "{} {backend} {precision} at {density:e}, {energy:e}: {found:?}, {expected:?}",
                    solid.name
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
            let at_start = simulation.ledger().count(Term::OffTable);
            simulation.advance(1.0, 5).unwrap();
            simulation.ledger().count(Term::OffTable) - at_start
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
    for (number, solid) in aluminiums().into_iter().enumerate() {
        for (deck, rezone) in [(in_vacuum, "auto"), (in_vacuum, "eulerian"), (bare, "winslow")] {
            let problem = problem(&solid, &format!("{deck}ale.rezone = '{rezone}'"));
            for (backend, precision) in
                if rezone == "eulerian" && number == 0 { main_devices() } else { CPU.into() }
            {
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
            for (backend, precision) in
                if closing_speed == 1e6 { main_devices() } else { CPU.into() }
            {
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
