//! The work that viscosities and boundaries do.

use fastrand::Rng;

use super::{
    PRECISIONS, SWIRL, assert_balanced, deck, largest, on_cpu, random_problem, signed, take_cycles,
};
use crate::device::{Field, Precision, Term};
use crate::problem::mesh::Point;

const FLAT: &str = "boundary={left='free',right='free',bottom='free',top='free'}";
const ROUND: [&str; 2] = [
    "geometry=rz; boundary={right='free',bottom='free',top='free'}",
    "geometry=rz; boundary={right='free',bottom='free',top='free'}; hydro.rz_scheme=control-volume",
];

/// The rate at which each cell of a cold gas heats up, over a step too short to change the flow.
fn heating(case: &str, seed: u64, flow: impl Fn(Point, &mut Rng) -> Point) -> Vec<f64> {
    let random = &mut Rng::with_seed(seed);
    let mut problem =
        random_problem(&format!("{case}; ale.rezone=none; time.max_step=1e-10"), random);
    problem.start.energy.fill(0.0);
    problem.start.velocity = problem.mesh.held.nodes.iter().map(|&at| flow(at, random)).collect();
    let mut simulation = on_cpu(&problem, Precision::F64);
    // A snapshot would hide a cell that is in debt.
    let before = simulation.save().unwrap().fields.remove(Field::Energy.info().name).unwrap();
    take_cycles(&mut simulation, 1);
    let after = simulation.save().unwrap().fields.remove(Field::Energy.info().name).unwrap();
    after.iter().zip(before).map(|(after, before)| (after - before) / simulation.time()).collect()
}

#[test]
fn no_viscosity_cools_a_cell() {
    // What the axis stopped would be heat, and so a pressure.
    let noise = |[x, _]: Point, random: &mut Rng| [x.ceil() * signed(random), signed(random)];
    for scheme in [FLAT, ROUND[0], ROUND[1]] {
        for viscosity in ["bulk", "edge", "tensor"] {
            let case = format!("{scheme}; hydro.viscosity={viscosity}");
            let rates: Vec<_> = (0..8).flat_map(|seed| heating(&case, seed, noise)).collect();
            let least = rates.iter().copied().fold(0.0, f64::min);
            let most = largest(rates);
            assert!(most > 1.0 && least > -1e-7 * most, "{case}: from {least} to {most}");
        }
    }
}

#[test]
fn edge_and_tensor_viscosity_vanish_in_uniform_compression_and_rigid_rotation() {
    let compression: fn(Point) -> Point = |[x, y]| [-x, 0.3 - y];
    let rotation: fn(Point) -> Point = |[x, y]| [0.4 - y, x - 0.6];
    for (scheme, flow) in
        [(FLAT, rotation), (FLAT, compression), (ROUND[0], compression), (ROUND[1], compression)]
    {
        for viscosity in ["edge", "tensor"] {
            let case = format!("{scheme}; hydro.viscosity={viscosity}");
            let most = largest((0..4).flat_map(|seed| heating(&case, seed, |at, _| flow(at))));
            assert!(most < 1e-10, "{case}: {most}");
        }
    }
    let bulk = heating(&format!("{FLAT}; hydro.viscosity=bulk"), 0, |at, _| compression(at));
    assert!(largest(bulk) > 1e-2);
}

const TUBE: &str = "mesh={x=[0,1],y=[0,1],cells=[3,200]}; region.gas.density=1; region.gas.energy=0; \
                    region.gas.velocity=[0,0]; time.end=0.5";

#[test]
fn the_work_of_a_piston_and_of_a_pressure_is_on_the_ledger() {
    // A piston at unit speed holds the pressure (γ + 1)/2 in cold gas, and that pressure drives it at unit speed.
    for boundary in ["{velocity=[0,1]}", "{pressure=1.2}"] {
        for (geometry, area) in [("xy", 1.0), ("rz", std::f64::consts::PI)] {
            for precision in PRECISIONS {
                let case = format!("{TUBE}; geometry={geometry}; boundary.bottom={boundary}");
                let mut simulation = on_cpu(&deck(SWIRL, &case), precision);
                simulation.advance_to(0.5).unwrap();
                assert_balanced(&simulation, &case);
                let share =
                    simulation.ledger().amount(Term::EnergyFromBoundaries) / (1.2 * area * 0.5);
                assert!((share - 1.0).abs() < 0.02, "{case}: {share}");
            }
        }
    }
}

#[test]
fn what_flows_out_is_on_the_ledger() {
    // The denser upper half leaves, and gas like the lower half's enters.
    let wind = "boundary={bottom='outflow',top='outflow'}; region.gas.velocity=[0,1]; \
                region.gas.density=1 + step(y - 0.7); ale.rezone=eulerian";
    for precision in PRECISIONS {
        let mut simulation = on_cpu(&deck(SWIRL, &format!("{TUBE}; {wind}")), precision);
        simulation.advance_to(0.5).unwrap();
        assert_balanced(&simulation, wind);
        let ledger = simulation.ledger();
        let misses = [
            ledger.amount(Term::MassFromOutflow) + 0.3,
            ledger.amount(Term::EnergyFromOutflow) + 0.15,
        ];
        assert!(largest(misses) < 1e-4, "{ledger:?}");
    }
}

#[test]
fn a_step_strains_a_ring_around_the_axis_by_a_quarter_at_most() {
    let ring = "geometry=rz; mesh={x=[1,1.01],y=[0,1],cells=[1,1]}; boundary={left='free',right='free'}; \
                region=[{material='gas',density=1,energy=0,velocity=[-1,0]}]; ale.rezone=none; hydro.viscosity=none";
    let mut simulation = on_cpu(&deck(SWIRL, ring), Precision::F64);
    take_cycles(&mut simulation, 1);
    assert_eq!(simulation.last_step().reason(), "deformation");
    assert!((simulation.time() / (0.25 * 1.005) - 1.0).abs() < 1e-4, "{}", simulation.time());
}

#[test]
fn in_f32_a_shock_across_very_thin_cells_is_that_across_square_ones() {
    let [square, thin] = [0.02, 230.0].map(|height| {
        let mesh = format!("mesh={{x=[0,1],y=[0,{height}],cells=[50,1]}}");
        let flow =
            "ale.rezone=none; region=[{material='gas',density=1,energy=1e-3,velocity=[-1,0]}]";
        let problem = deck(SWIRL, &format!("{mesh}; {flow}; boundary.right=free"));
        let mut simulation = on_cpu(&problem, Precision::F32);
        simulation.advance_to(0.4).unwrap();
        simulation.snapshot().unwrap().density
    });
    let apart = largest(square.iter().zip(&thin).map(|(square, thin)| thin / square - 1.0));
    assert!(largest(square) > 5.0 && apart < 0.02, "{apart}");
}
