//! Sleeping tiles, against the same runs with all tiles awake.

use super::{PRECISIONS, Simulation, deck};
use crate::device::{Backend, DeviceOptions, Precision};

/// Two blasts in a warm gas that presses on the sides. The thinnest cells, which set the first steps, are far from both.
const BLASTS: &str = r#"
geometry = "rz"
units = "cgs"
time.end = 1000
material.gas = { gamma = 1.4, cv = 1 }

[mesh]
x = [0, 1.5]
y = [0, 1]
cells = [141, 75]
grading.x = { fine = [0.74, 0.75, 0.76], share = 0.07 }

[[region]]
material = "gas"
density = 1
energy = 1

[[region]]
material = "gas"
box = { x = [0, 0.05], y = [0, 0.05] }
density = 1
energy = 6

[[region]]
material = "gas"
circle = { center = [1.42, 0.9], radius = 0.04 }
density = 1
energy = 5
"#;

/// The target's face, and that between its layers, cut through cells.
const IMPACT: &str = r#"
geometry = "rz"
units = "cgs"
time.end = 1
tracers.spacing = 0.03
mesh = { x = [0, 1], y = [-0.8, 0.4], cells = [75, 90] }
material.target.preset = "al-6061-t6"
material.ball.preset = "steel-4340"
boundary = { right = "outflow", top = "outflow", bottom = "outflow" }

[[region]]
material = "target"
box = { y = [-0.8, 0.005] }
temperature = 300

[[region]]
material = "ball"
box = { y = [-0.8, -0.605] }
temperature = 300

[[region]]
material = "ball"
circle = { center = [0, 0.07], radius = 0.05 }
temperature = 300
velocity = [0, -5e5]
"#;

const OPEN: &str = "boundary.right=outflow; boundary.top=outflow";

/// In batches of this length; with the most and the last share of the tiles that slept.
fn run(
    text: &str,
    overrides: &str,
    options: &DeviceOptions,
    batch: u64,
    may_sleep: bool,
) -> (Simulation, [f64; 2]) {
    let mut simulation = Simulation::new(&deck(text, overrides), options).unwrap();
    simulation.sleep.iter_mut().filter(|_| !may_sleep).for_each(|sleep| sleep.forbid());
    let (cycles, mut most) = (if options.backend == Backend::Gpu { 30 } else { 90 }, 0.0_f64);
    while simulation.cycle() < cycles {
        simulation.advance(1.0e3, (simulation.cycle() + batch).min(cycles)).unwrap();
        most = most.max(simulation.share_asleep());
    }
    let last = simulation.share_asleep();
    (simulation, [most, last])
}

fn assert_same(text: &str, overrides: &str, options: &DeviceOptions) {
    let (mut awake, [never, _]) = run(text, overrides, options, 100, false);
    let expected = awake.save().unwrap();
    assert_eq!(never, 0.0);
    // A long batch ends only when a stir reaches the fringe.
    for batch in [3, 100] {
        let (mut sleepy, [most, last]) = run(text, overrides, options, batch, true);
        let case = format!("{overrides}, {:?}, batches of {batch}", options.precision);
        assert!(batch == 100 || (most > 0.3 && last < most), "{case}: {most}, then {last}");
        let found = sleepy.save().unwrap();
        for (name, values) in &expected.fields {
            let first = values.iter().zip(&found.fields[name]).position(|(a, b)| a != b);
            assert_eq!(first, None, "{case}: {name}");
        }
        assert_eq!(found.progress, expected.progress, "{case}");
    }
}

#[test]
fn sleeping_tiles_change_no_bit_of_a_gas() {
    let cases = [
        "ale.rezone=none".into(),
        "ale.rezone=none; geometry=xy; hydro.viscosity=edge; boundary.bottom={velocity=[0,\"9*step(t-0.01)\"]}".into(),
        format!("ale.rezone=eulerian; {OPEN}"),
        "ale.rezone=eulerian; ale.every=2; ale.remap=fcr; hydro.rz_scheme=control-volume".into(),
        format!("ale.rezone=winslow; ale.threshold=1.02; {OPEN}"),
    ];
    for (overrides, precision) in cases.iter().zip(PRECISIONS.into_iter().cycle()) {
        assert_same(BLASTS, overrides, &DeviceOptions::new(Backend::Cpu, precision));
    }
}

#[test]
fn sleeping_tiles_change_no_bit_of_an_impact() {
    for precision in PRECISIONS {
        assert_same(IMPACT, "", &DeviceOptions::new(Backend::Cpu, precision));
    }
    let fluid = "material.target.strength=none; material.ball.strength=none; ale.rezone=winslow";
    assert_same(IMPACT, fluid, &DeviceOptions::new(Backend::Cpu, Precision::F64));
}

#[test]
fn sleeping_tiles_change_no_bit_on_a_gpu() {
    let options = DeviceOptions::new(Backend::Gpu, Precision::F32);
    assert_same(BLASTS, &format!("ale.rezone=eulerian; {OPEN}"), &options);
    assert_same(IMPACT, "", &options);
}

#[test]
fn gravity_keeps_every_tile_awake() {
    let options = DeviceOptions::new(Backend::Cpu, Precision::F32);
    let overrides = "mesh.cells=[40,40]; hydro.gravity=[0,-1e-9]";
    assert_eq!(run(BLASTS, overrides, &options, 3, true).1, [0.0; 2]);
}

#[test]
fn faint_sound_starts_and_wakes_the_matter_ahead_of_it_in_either_precision() {
    let air = r#"
        geometry = "xy"
        units = "cgs"
        mesh = { x = [0, 1], y = [0, 0.01], cells = [200, 2] }
        material.gas = { gamma = 1.4, cv = 1 }
        region = [{ material = "gas", density = 1, pressure = 1 }]
        time.end = 0.6
    "#;
    let causes = [
        "region.1.pressure=1 + 4e-5*exp(-(x/0.06)^2)",
        "boundary.left={velocity=['2e-5*exp(-(t/0.05 - 2)^2)',0]}",
    ];
    for cause in causes {
        let [single, double] = PRECISIONS.map(|precision| {
            let mut simulation = super::on_cpu(&deck(air, cause), precision);
            simulation.advance_to(0.6).unwrap();
            let velocity = simulation.snapshot().unwrap().velocity;
            super::largest(velocity[100..170].iter().map(|own| own[0]))
        });
        assert!(
            double > 1e-5 && (single / double - 1.0).abs() < 0.1,
            "{cause}: {single}, {double}"
        );
    }
}
