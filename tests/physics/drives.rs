//! A formula in time delivers its integral, however short it is against the run.

use std::f64::consts::PI;

use ejecta::{Backend, Precision, Snapshot};

use crate::{PRECISIONS, assert_all_below, internal_energy, momentum, run_on};

/// Shapes of unit height, and their integrals in ns.
const PULSES: [(&str, f64); 5] = [
    ("exp(-((t - 3e-9)/5e-10)^2)", 0.886_226_925_452_758),
    ("step(t - 2e-9)*step(2.7e-9 - t)", 0.7),
    ("max(0, 1 - abs(t - 4e-8)/1e-9)", 1.0),
    ("exp(-t/1e-9)", 1.0),
    ("step(4e-9 - t)*sin(pi*t/1e-9)^2", 2.0),
];

const BAR: &str = r#"
geometry = "xy"
units = "cgs"
mesh = { x = [0, 0.5], y = [0, 1], cells = [50, 1] }
material.metal = { preset = "aluminium", eos = "mie-gruneisen" }
material.gas = { cv = 1e7, conductivity = { model = "power", coefficient = 2e7 } }
region = [{ material = "metal", temperature = 300 }]
"#;

/// The errors of what each pulse delivers. `drive` holds PULSE, and `delivered` gives the integral in seconds.
fn errors(drive: &str, delivered: impl Fn(&Snapshot, &Snapshot) -> f64) -> Vec<(String, f64)> {
    let mut errors = Vec::new();
    for (pulse, integral) in PULSES {
        for (end, precision) in
            [5e-8, 1e-6, 5e-6].into_iter().flat_map(|end| PRECISIONS.map(|own| (end, own)))
        {
            let case = format!("time.end={end:e}; {}", drive.replace("PULSE", pulse));
            let [start, end] = run_on(Backend::Cpu, precision, BAR, &case);
            errors.push((
                format!("{case} in {precision}"),
                delivered(&start, &end) / (1e-9 * integral) - 1.0,
            ));
        }
    }
    errors
}

#[test]
fn a_pressure_delivers_its_impulse() {
    let drive = "boundary={left={pressure='1e11*PULSE'},right='free'}";
    assert_all_below(0.005, errors(drive, |_, end| momentum(end, 0) / 1e11));
}

#[test]
fn a_velocity_delivers_its_displacement() {
    let drive = "boundary={left={velocity=['1e5*PULSE',0]},right='free'}";
    assert_all_below(0.005, errors(drive, |_, end| end.nodes()[0][0] / 1e5));
}

#[test]
fn a_source_delivers_its_energy() {
    let heat = |start: &Snapshot, end: &Snapshot| internal_energy(end) - internal_energy(start);
    assert_all_below(
        0.005,
        errors("hydro.energy_source=1e18*PULSE", |start, end| heat(start, end) / (1e18 * 1.35)),
    );
}

#[test]
fn a_flux_delivers_its_heat() {
    let drive = "region=[{material='gas',density=1,temperature=300}]; hydro.enabled=false; \
                 conduction.boundary.left={flux='1e16*PULSE'}";
    assert_all_below(
        0.005,
        errors(drive, |start, end| (internal_energy(end) - internal_energy(start)) / 1e16),
    );
}

#[test]
fn a_pulse_that_travels_along_a_side_delivers_its_impulse() {
    let case = "mesh={x=[0,0.5],y=[0,0.2],cells=[20,8]}; time.end=2e-6; \
                boundary={left={pressure='1e9*exp(-((t - 5e-9 - 1e-6*y)/1e-9)^2)'},right='free'}";
    let [_, end] = run_on(Backend::Cpu, Precision::F32, BAR, case);
    assert_all_below(0.005, [(case.into(), momentum(&end, 0) / (0.2 * PI.sqrt()) - 1.0)]);
}

#[test]
fn a_late_pulse_delivers_its_impulse_on_a_gpu() {
    let case = "time={end=2e-6,max_step=1e-6}; mesh.cells=[4,1]; \
                boundary={left={pressure='1e9*exp(-((t - 1e-6)/1e-12)^2)'},right='free'}";
    let [_, end] = run_on(Backend::Gpu, Precision::F32, BAR, case);
    assert_all_below(0.005, [(case.into(), momentum(&end, 0) / (1e-3 * PI.sqrt()) - 1.0)]);
}

#[test]
fn a_piston_carries_an_eulerian_mesh_along() {
    let tube = "mesh={x=[0,1],y=[0,0.04],cells=[50,2]}; material.gas={gamma=1.4,cv=1}; ale.rezone=eulerian; \
                region=[{material='gas',density=1,pressure=1}]; boundary.left={velocity=[1,0]}; time.end=0.3";
    let [_, end] = run_on(Backend::Cpu, Precision::F64, BAR, tube);
    let exact = 1.0 + 0.6 + (0.36_f64 + 1.4).sqrt();
    assert!((end.nodes()[25][0] - 0.65).abs() < 1e-6, "{:?}", end.nodes()[25]);
    assert_all_below(
        0.01,
        (3..14).map(|cell| (format!("cell {cell}"), end.pressure()[cell] / exact - 1.0)),
    );
}

#[test]
fn a_pulse_reaches_a_small_spot_and_matter_that_has_flown_into_it() {
    let gas = "material.gas={cv=1}; time.end=3; boundary={left='free',right='free'}";
    let heat = |case: &str, exact: f64| {
        let [start, end] = run_on(Backend::Cpu, Precision::F64, BAR, &format!("{gas}; {case}"));
        (
            case.into(),
            (internal_energy(&end) - internal_energy(&start)) / (1e-9 * PI.sqrt() * exact) - 1.0,
        )
    };
    let spot = "mesh={x=[0,1],y=[0,1],cells=[50,50]}; region=[{material='gas',density=1,energy=0}]; \
                hydro.energy_source=1e-5*step(0.02 - abs(x - 0.8))*step(0.02 - abs(y - 0.12))*exp(-((t - 2.5 - 1e-3*x)/1e-4)^2)";
    let flight = "region=[{material='gas',density=1,energy=0,velocity=[1,0]}]; \
                  hydro.energy_source=1e-5*step(x - 1.5)*exp(-((t - 2.513)/1e-4)^2)";
    assert_all_below(0.005, [heat(spot, 0.0016), heat(flight, 0.5)]);
}
