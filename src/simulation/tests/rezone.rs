//! The rezoner's controls, and what it must leave alone.

use super::{
    LAYER, PRECISIONS, SWIRL, assert_balanced, deck, distance, largest, on_cpu, point_distance,
    take_cycles,
};
use crate::device::Precision;
use crate::problem::snapshot::{PartState, Snapshot};

#[test]
fn as_the_movement_vanishes_the_result_becomes_the_lagrangian_one() {
    for geometry in ["xy", "rz"] {
        let state = |ale: &str| {
            let case = format!("geometry={geometry}; time.max_step=1e-3; ale={{{ale}}}");
            let mut simulation = on_cpu(&deck(SWIRL, &case), Precision::F64);
            simulation.advance_to(0.05).unwrap();
            simulation.save().unwrap().fields
        };
        let lagrangian = state("rezone='none'");
        // Subzonal pressures are at work: a remap that evened the corners out would show.
        let start = on_cpu(&deck(SWIRL, &format!("geometry={geometry}")), Precision::F64).save();
        assert!(lagrangian["corner_share"] == start.unwrap().fields["corner_share"]);
        for remap in ["repair", "fcr"] {
            let [coarse, fine] = [1e-4, 1e-7].map(|most| {
                state(&format!("rezone='eulerian',remap='{remap}',max_movement={most}"))
            });
            for name in ["position", "velocity", "mass", "energy", "corner_share", "node_mass"] {
                let [far, near] =
                    [&coarse, &fine].map(|own| distance(&own[name], &lagrangian[name]));
                assert!(
                    near < 3e-3 * far,
                    "{geometry}, {remap}: {name} is {far}, then {near} away"
                );
            }
        }
    }
}

#[test]
fn a_rezone_every_few_cycles_subcycles_and_carries_a_bump_as_well() {
    let bump = |x: f64| 1.0 + (-100.0 * (x - 0.3) * (x - 0.3)).exp();
    let wind = "mesh={x=[0,1],y=[0,0.1],cells=[80,4]}; boundary={left='outflow',right='outflow'}; \
                region.gas.density=1 + exp(-100*(x - 0.3)^2); region.gas.pressure=1e-4; \
                region.gas.velocity=[1,0]; ale.rezone=eulerian";
    let [often, seldom] = [1, 4].map(|every| {
        let problem = deck(SWIRL, &format!("{wind}; ale.every={every}"));
        let mut simulation = on_cpu(&problem, Precision::F64);
        let mut drift_after = |cycles| {
            take_cycles(&mut simulation, cycles);
            80.0 * point_distance(
                &simulation.snapshot().unwrap().mesh.nodes,
                &problem.mesh.held.nodes,
            )
        };
        let (before, after) = (drift_after(63), drift_after(1));
        assert!(every == 1 || before > 1.0, "the mesh drifts by only {before} cells");
        assert!(after < 1e-9, "the mesh is left {after} cells from home");
        assert_balanced(&simulation, wind);
        let Snapshot { density, mesh, time, .. } = simulation.snapshot().unwrap();
        let exact = |cell| bump(mesh.quad(cell).centroid()[0] - time);
        largest(density.iter().enumerate().map(|(cell, found)| found - exact(cell)))
    });
    assert!(often < 0.05 && seldom < 1.2 * often, "errors of {often} and {seldom}");
}

#[test]
fn each_material_keeps_its_mass_and_its_region() {
    let held = |state: &Snapshot| -> Vec<f64> {
        let own = |parts: &[PartState]| {
            parts.iter().find(|part| part.material == 1).map_or(0.0, |part| part.mass)
        };
        state.parts.cells().map(own).collect()
    };
    for rezone in ["auto", "winslow", "reference-jacobian", "eulerian"] {
        for (precision, geometry) in PRECISIONS.into_iter().zip(["xy", "rz"]) {
            let case = format!("geometry={geometry}; ale.rezone={rezone}; ale.threshold=1");
            let mut simulation = on_cpu(&deck(&[SWIRL, LAYER].concat(), &case), precision);
            let before = simulation.snapshot().unwrap();
            simulation.advance_to(0.15).unwrap_or_else(|error| panic!("{case}: {error}"));
            let after = simulation.snapshot().unwrap();
            assert!(distance(&before.mass, &after.mass) > 0.01 * before.mass[0], "{case}");
            assert_balanced(&simulation, &case);

            let limit = if precision == Precision::F64 { 1e-12 } else { 1e-5 };
            let change = held(&after).iter().sum::<f64>() / held(&before).iter().sum::<f64>() - 1.0;
            assert!(change.abs() < limit, "{case}: {change}");
            let (_, layer) = after.fractions.iter().find(|(name, _)| name == "layer").unwrap();
            let own: Vec<_> =
                held(&after).iter().zip(&after.mass).map(|(own, all)| own / all).collect();
            assert!(distance(layer, &own) < limit, "{case}: {}", distance(layer, &own));
        }
    }
}

#[test]
fn the_edge_of_a_region_stays_sharp_in_a_wind() {
    let wind = "mesh={x=[0,1],y=[0,0.1],cells=[100,1]}; boundary={left='outflow',right='outflow'}; ale.rezone=eulerian; \
                region=[{material='gas',density=1,energy=0,velocity=[1,0]},\
                {name='dye',material='gas',box={x=[0,0.2]},density=1,energy=0,velocity=[1,0]}]";
    let mut simulation = on_cpu(&deck(SWIRL, wind), Precision::F64);
    simulation.advance_to(0.5).unwrap();
    let (_, dye) = simulation.snapshot().unwrap().fractions.remove(0);
    // Without slopes it would spread over 17 cells.
    let mixed = dye.iter().filter(|&&share| (0.05..0.95).contains(&share)).count();
    assert!((1..=6).contains(&mixed) && (dye.iter().sum::<f64>() - 70.0).abs() < 0.01, "{dye:?}");
}
