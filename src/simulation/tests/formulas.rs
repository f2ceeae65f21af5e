//! The devices' formulas and elementary functions against the host's.

use std::collections::HashSet;
use std::mem::discriminant;

use super::super::formulas::upload_formulas;
use super::{PRECISIONS, SWIRL, Simulation, deck};
use crate::device::code::{OP_SIGN, RUNNING};
use crate::device::{Backend, Clock, DeviceOptions, Field, Kernel, Precision};
use crate::problem::Problem;
use crate::problem::mesh::Centring;

/// Each with whether its error is judged against its own value, rather than against one.
const FORMULAS: [(&str, bool); 12] = [
    ("exp(20*x - 10*y)", true),
    ("log(exp(30*(x - 0.5)) * y)", false),
    ("log(1 + x*y)", false),
    ("sin(20*(x - y))", false),
    ("cos(20*(x - y))", false),
    ("atan2(y - 0.5, x - 0.4)", false),
    ("x^(5*y - 2)", true),
    ("(-1 - x)^3", true),
    ("sqrt(x)/y * t", true),
    ("floor(7*(x - y)) + sign(0.3 - x)", false),
    ("-min(x, y) + max(abs(x - 0.5), y)", false),
    ("x - (y - (t - (x*x - (y*y - (t*x - (x*y - y))))))", false),
];

fn with_source(formula: &str) -> Problem {
    let still = "ale.rezone=none; region.gas.velocity=[0,0]";
    deck(SWIRL, &format!("{still}; hydro.energy_source={formula}"))
}

/// The source in each cell at `time`.
fn evaluate(simulation: &mut Simulation, problem: &Problem, time: f64) -> Vec<f64> {
    let Simulation { device, domain, clock, ticks, .. } = simulation;
    let scales = domain.lattice.scales;
    upload_formulas(device, problem, &scales, *ticks).unwrap();
    let clock = Clock { state: RUNNING, step: 2.0 * time / scales.time(), ..*clock };
    device.put(Field::Clock, &[clock]).unwrap();
    device.run(&[domain.on_cells(Kernel::DriveSource)]).unwrap();
    let values = domain.lattice.download(device, Field::Source, Centring::Cell, 1.0).unwrap();
    values.iter().map(|value| value * scales.specific_energy() / scales.time()).collect()
}

#[test]
fn the_formulas_use_every_operation() {
    let ops = |(text, _)| with_source(text).hydro.energy_source.unwrap().ops;
    let used: HashSet<_> = FORMULAS.into_iter().flat_map(ops).map(|op| discriminant(&op)).collect();
    assert_eq!(used.len(), OP_SIGN as usize);
}

#[test]
fn both_back_ends_evaluate_formulas_as_the_host_does() {
    const TIME: f64 = 0.375;
    let on_gpus = Precision::of_gpus().map(|own| (Backend::Gpu, own));
    for (backend, precision) in PRECISIONS.map(|own| (Backend::Cpu, own)).into_iter().chain(on_gpus)
    {
        let options = DeviceOptions::new(backend, precision);
        let mut simulation = Simulation::new(&with_source("x"), &options).unwrap();
        let limit = if precision == Precision::F64 { 1e-13 } else { 1e-5 };
        for (text, is_relative) in FORMULAS {
            let problem = with_source(text);
            for (cell, found) in evaluate(&mut simulation, &problem, TIME).into_iter().enumerate() {
                let corners = problem.mesh.held.quad(cell).0;
                let centre = [0, 1].map(|axis| corners.iter().map(|at| 0.25 * at[axis]).sum());
                let exact = problem.hydro.energy_source.as_ref().unwrap().at(centre, TIME);
                let scale = if is_relative { exact.abs() } else { 1.0 };
                assert!(
                    (found - exact).abs() <= limit * scale,
                    "{text} at {centre:?} on the {backend} in {precision}: {found}, not {exact}"
                );
            }
        }
    }
}
