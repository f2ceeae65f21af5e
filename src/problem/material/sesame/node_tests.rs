//! A file's own nodes against the host's lookup and the kernels'.

use super::Sesame;
use super::tests::{LIQUID_GRIDS, liquid, liquid_file, read, solid_file, swift_file};
use crate::device::{DeviceOptions, Field, Precision};
use crate::problem::material::tests::assert_near;
use crate::problem::material::{Material, ROOM_TEMPERATURE};
use crate::simulation::Simulation;
use crate::stage::common::material_tests::{devices, problem};

struct Node {
    density: f64,
    temperature: f64,
    energy: f64,
    /// Without tension.
    pressure: f64,
    /// The most that the correction for a solid at rest takes off.
    allowance: f64,
    /// Whether the energy is above that of every colder node, and below that of every hotter one.
    is_ordered: bool,
}

impl Node {
    fn pressure_error(&self, found: f64) -> f64 {
        (found - self.pressure).max(self.pressure - self.allowance - found).max(0.0)
    }
}

fn nodes(text: &str, material: &Material) -> Vec<Node> {
    let file = Sesame::parse(text, None).unwrap().isotherms;
    let solid = material.solid_density();
    let heat = |density, temperature| {
        material.energy_at_temperature(density, temperature)
            - material.energy_at_temperature(density, 0.0)
    };
    // The node above the solid's state bounds the pressure that is taken off.
    let excess = solid.map_or(0.0, |solid| {
        let i = file.densities.partition_point(|&density| density < solid);
        file.pressures[file.temperatures.partition_point(|&at| at < ROOM_TEMPERATURE)][i].max(0.0)
    });
    let mut nodes = Vec::new();
    for (j, &temperature) in file.temperatures.iter().enumerate() {
        for (i, &density) in file.densities.iter().enumerate() {
            let energy = file.energies[j][i];
            let is_corrected = solid.is_some_and(|solid| {
                density > 0.5 * solid
                    && heat(density, temperature) < 3.0 * heat(solid, ROOM_TEMPERATURE)
            });
            nodes.push(Node {
                density,
                temperature,
                energy,
                pressure: file.pressures[j][i].max(0.0),
                allowance: if is_corrected { excess } else { 0.0 },
                is_ordered: file.energies[..j].iter().all(|colder| colder[i] < energy)
                    && file.energies[j + 1..].iter().all(|hotter| hotter[i] > energy),
            });
        }
    }
    nodes
}

/// The pressure at each node's density and temperature, as a kernel finds it.
fn on_device(material: &Material, nodes: &[Node], options: &DeviceOptions) -> Vec<f64> {
    let deck = "geometry = 'xy'\nmesh = { x = [0, 64], y = [0, 64], cells = [64, 64] }\ntime.end = 1\n\
                region = [{ material = 'm', temperature = 300 }]";
    let mut problem = problem(material, deck);
    let mut nodes: Vec<(usize, &Node)> = nodes.iter().enumerate().collect();
    nodes.sort_by(|a, b| a.1.density.total_cmp(&b.1.density));
    let mut found = vec![0.0; nodes.len()];
    // A run's densities span a limited range, above its vacuum.
    let band = |node: &Node| (node.density.log10() / 6.0).floor();
    for batch in nodes.chunk_by(|a, b| band(a.1) == band(b.1)).flat_map(|band| band.chunks(4096)) {
        let state = |(_, node): &(usize, &Node)| {
            (node.density, material.energy_at_temperature(node.density, node.temperature))
        };
        (problem.start.mass, problem.start.energy) =
            batch.iter().cycle().take(4096).map(state).unzip();
        let mut simulation = Simulation::new(&problem, options).unwrap();
        let [mass, pressure] = simulation.device.download([Field::Mass, Field::Pressure]).unwrap();
        let cells = (0..mass.len()).filter(|&site| mass[site] > 0.0);
        assert_eq!(cells.clone().count(), 4096);
        let unit = simulation.scales().pressure();
        cells.zip(batch).for_each(|(site, (place, _))| found[*place] = pressure[site] * unit);
    }
    found
}

/// Prints the greatest errors, and holds them to their limits.
fn check_nodes(name: &str, text: &str) {
    let material = read(text).unwrap();
    let nodes = nodes(text, &material);
    let worst = |errors: &mut dyn Iterator<Item = f64>| errors.fold(0.0, f64::max);
    let energy_at = |node: &Node| material.energy_at_temperature(node.density, node.temperature);
    // Rounding is relative to the terms that cancel, not to their sum.
    let terms = |node: &Node| {
        let sound_speed = material.state(node.density, energy_at(node)).sound_speed;
        node.pressure + node.density * (sound_speed.powi(2) + node.energy.abs())
    };
    let ordered = || nodes.iter().filter(|node| node.is_ordered);
    let energy = worst(
        &mut ordered()
            .map(|node| (energy_at(node) - node.energy).abs() / node.energy.abs().max(1.0)),
    );
    let pressure = worst(&mut nodes.iter().map(|node| {
        let found = material.state(node.density, energy_at(node)).pressure;
        node.pressure_error(found) / (node.pressure + 1e-6 * terms(node))
    }));
    println!(
        "{name}: {} nodes, {} out of order; host: energy {energy:.0e}, pressure {pressure:.0e}",
        nodes.len(),
        nodes.len() - ordered().count(),
    );
    let mut passes = energy < 1e-7 && pressure < 1e-5;
    for (backend, precision) in devices() {
        let found = on_device(&material, &nodes, &DeviceOptions::new(backend, precision));
        let pairs = || nodes.iter().zip(&found).filter(|(node, _)| node.is_ordered);
        let error = worst(&mut pairs().map(|(node, &at)| node.pressure_error(at) / terms(node)));
        println!("  {backend} {precision}: pressure {error:.0e}");
        passes &= error < if precision == Precision::F32 { 1e-5 } else { 1e-12 };
    }
    assert!(passes, "{name}");
}

#[test]
fn a_table_is_reproduced_at_its_nodes() {
    check_nodes("liquid", &liquid_file(1.0));
    check_nodes("liquid without a density", &swift_file("", LIQUID_GRIDS, liquid));
    check_nodes("solid", &solid_file());
}

#[test]
#[ignore = "reads the files that EJECTA_TABLES lists, as PATH lists folders"]
fn other_tables_are_reproduced_at_their_nodes() {
    for path in std::env::split_paths(&std::env::var_os("EJECTA_TABLES").unwrap()) {
        check_nodes(&path.display().to_string(), &crate::text::read_text(&path).unwrap());
    }
}

#[test]
fn a_liquid_beside_a_loop_rests_and_keeps_its_stiffness() {
    let water = read(&liquid_file(1.0)).unwrap();
    assert_eq!(water.solid_density(), Some(1.0));
    let room = water.energy_at_temperature(1.0, ROOM_TEMPERATURE);
    for density in [1.0, 0.99, 0.9, 0.8, 0.7] {
        assert!(water.state(density, room).pressure < 1.0, "{density}");
    }
    // The isotherm's slope is 2e9 below the node and 2.25e10 above it, and the isentrope adds 3e8.
    assert!((1.1e5..1.5e5).contains(&water.state(1.0, room).sound_speed));
    // The correction leaves the vapour alone.
    let steam = water.state(1e-3, water.energy_at_temperature(1e-3, 290.0));
    assert_near(steam.pressure, liquid(1e-3, 290.0)[0], 1e-9);
}

#[test]
fn a_file_without_a_solid_density_rests_where_its_pressure_ends() {
    let solid = |density: f64, temperature: f64| {
        [1e11 * (density - 3.1) + 1e7 * (temperature - 300.0), 1e7 * temperature]
    };
    let text = swift_file("", [&[1.0, 2.0, 3.0, 4.0, 8.0], &[0.0, 200.0, 1e3]], solid);
    assert_near(read(&text).unwrap().solid_density().unwrap(), 3.1, 1e-12);
}

#[test]
fn a_node_whose_energy_falls_keeps_its_pressure() {
    let dipping = |density: f64, temperature: f64| {
        let dip = if temperature == 200.0 { 1.5e9 } else { 0.0 };
        [4e6 * density * temperature, 1e7 * temperature - dip]
    };
    let gas = read(&swift_file("", [&[0.1, 1.0], &[0.0, 100.0, 200.0, 400.0]], dipping)).unwrap();
    let state = gas.state(1.0, gas.energy_at_temperature(1.0, 200.0));
    assert_near(state.pressure, 8e8, 1e-5);
    assert!(state.sound_speed < 1e6, "{state:?}");
}
