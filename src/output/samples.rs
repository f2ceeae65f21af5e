//! Made-up problems and states whose answers are known, for tests.

use std::path::Path;

use super::{Progress, Recorder, Target};
use crate::problem::mesh::{Geometry, Mesh, Point};
use crate::problem::snapshot::Snapshot;
use crate::problem::{Problem, UnitSystem};
use crate::simulation::{Ledger, Totals};

pub const END: f64 = 8e-8;
/// The radius of the crater at the end, in cm.
pub const RADIUS: f64 = 0.06;

pub fn rectangle(geometry: Geometry, cells: [usize; 2], low: Point, high: Point) -> Mesh {
    let place =
        |axis: usize, n| low[axis] + (high[axis] - low[axis]) * n as f64 / cells[axis] as f64;
    let nodes =
        (0..=cells[1]).flat_map(|j| (0..=cells[0]).map(move |i| [place(0, i), place(1, j)]));
    Mesh { geometry, cells, nodes: nodes.collect() }
}

/// At rest, with the density and the temperature that `state` gives at each centroid.
pub fn snapshot(mesh: Mesh, time: f64, state: impl Fn(Point) -> (f64, f64)) -> Snapshot {
    let cells = 0..mesh.cell_count();
    let (density, temperature): (Vec<f64>, Vec<f64>) =
        cells.clone().map(|cell| state(mesh.quad(cell).centroid())).unzip();
    let mass: Vec<f64> = cells.clone().map(|cell| density[cell] * mesh.volume(cell)).collect();
    let mut node_mass = vec![0.0; mesh.nodes.len()];
    for cell in cells.clone() {
        mesh.corners(cell).into_iter().for_each(|node| node_mass[node] += 0.25 * mass[cell]);
    }
    let mut state = Snapshot {
        time,
        cycle: 0,
        velocity: vec![[0.0; 2]; mesh.nodes.len()],
        pressure: cells.clone().map(|cell| 1e7 * density[cell] * temperature[cell]).collect(),
        energy: temperature.iter().map(|temperature| 1.5e7 * temperature).collect(),
        ionization: vec![3.0; cells.len()],
        material: vec![0; cells.len()],
        parts: Default::default(),
        fractions: Vec::new(),
        stage_fields: Vec::new(),
        vacuum_density: 2.7e-9,
        mesh,
        node_mass,
        mass,
        density,
        temperature,
    };
    state.parts = state.whole_cells();
    state
}

/// A disc on a block whose face, y = 0, cuts a row of cells.
pub const DECK: &str = r#"
title = 'A disc hits a <b>block & "more"</script>'
geometry = "rz"
mesh = { x = [0, "1 mm"], y = ["-1 mm", "617 um"], cells = [20, 30] }
time = { end = "80 ns" }

[material.aluminium]
eos = "ideal"
gamma = 1.6
atomic_mass = 27
ionization = 3
melting_point = "933 K"
boiling_point = "2790 K"

[[region]]
material = "aluminium"
box = { x = [0, "1 mm"], y = ["-1 mm", 0] }
density = "2.7 g/cm3"
temperature = "300 K"

[[region]]
name = "disc"
material = "aluminium"
box = { x = [0, "170 um"], y = [0, "100 um"] }
density = "2.7 g/cm3"
temperature = "300 K"
velocity = [0, "-100 km/s"]

[[probe]]
at = ["100 um", "-300 um"]

[[probe]]
at = ["100 um", "-300 um"]
moving = true
"#;

pub fn impact(geometry: Geometry, units: UnitSystem, [nx, ny]: [usize; 2]) -> Problem {
    let overrides = [
        format!("geometry={geometry:?}"),
        format!("units={units:?}"),
        format!("mesh.cells=[{nx},{ny}]"),
    ];
    let mut problem = Problem::from_text(DECK, &overrides).unwrap();
    problem.start.fractions[0].0 = "the disc/<1>".into();
    problem
}

/// After so many of ten cycles: a hemisphere of vapour that reaches [`RADIUS`], in a molten shell.
pub fn cratered(problem: &Problem, cycle: u64) -> Snapshot {
    let share = cycle as f64 / 10.0;
    let mut state = snapshot(problem.mesh.held.clone(), share * END, |[x, y]| {
        let distance = x.hypot(y) / (share * RADIUS);
        let temperature = 300.0 + 2490.0 / (1e-3 + 0.999 * distance.powi(6));
        match distance {
            _ if distance < 1.0 || (y > x - share * RADIUS && cycle > 0) => {
                (0.01, temperature.max(3e3))
            }
            _ if y < 0.0 => (2.7, temperature),
            _ => (2.7e-9, 300.0),
        }
    });
    state.velocity = state.mesh.nodes.iter().map(|at| at.map(|x| 1e6 * x)).collect();
    Snapshot { cycle, fractions: problem.start.fractions.clone(), ..state }
}

/// Records these cycles, with a frame at every other one.
pub fn record(recorder: &mut Recorder, problem: &Problem, cycles: std::ops::RangeInclusive<u64>) {
    for cycle in cycles {
        let state = cratered(problem, cycle);
        let momentum =
            |k: usize| state.velocity.iter().zip(&state.node_mass).map(|(v, m)| m * v[k]).sum();
        let speeds = state.velocity.iter().map(|v| 0.5 * (v[0] * v[0] + v[1] * v[1]));
        let totals = Totals {
            mass: state.mass.iter().sum(),
            momentum: [0, 1].map(momentum),
            kinetic_energy: speeds.zip(&state.node_mass).map(|(e, m)| e * m).sum(),
            internal_energy: state.energy.iter().zip(&state.mass).map(|(e, m)| e * m).sum(),
        };
        let progress = Progress {
            time: state.time,
            cycle,
            step: END / 10.0,
            step_reason: if cycle < 3 { "growth" } else { "sound" },
            step_cell: (cycle >= 3).then_some([1, 2]),
            totals,
            material_masses: Vec::new(),
            momentum_enhancement: None,
            ledger: Ledger {
                amounts: [("energy_from_outflow".into(), -1e6 * cycle as f64)].into(),
                ..Ledger::default()
            },
        };
        recorder.history(&progress).unwrap();
        let whole = |_: Option<&[[usize; 2]]>| {
            Ok(vec![crate::problem::snapshot::Patch { corner: [0; 2], snapshot: state.clone() }])
        };
        let sample = recorder.probes(problem.mesh.cells).sample(state.cycle, whole).unwrap();
        sample.into_iter().for_each(|sample| recorder.add_probe_sample(sample).unwrap());
        if recorder.sampling().is_due(state.time) {
            recorder.measure_crater(&state).unwrap();
        }
        if cycle % 2 == 0 {
            recorder.frame(&state).unwrap();
        }
    }
}

/// Fills a folder as a whole run would, but for the summary.
pub fn run(folder: &Path, problem: &Problem) -> Recorder {
    let mut recorder = Recorder::open(folder, problem, Target::of(problem), None).unwrap();
    record(&mut recorder, problem, 0..=10);
    recorder
}
