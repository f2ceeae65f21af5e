//! Regions that start from a frame of an earlier run.

use tempfile::TempDir;

use super::{assert_close, load, refusal};
use crate::output::{Header, samples, write_frame};
use crate::problem::mesh::Geometry;
use crate::problem::snapshot::Snapshot;
use crate::problem::{Problem, UnitSystem};
use crate::simulation::Totals;

const DECK: &str = r#"geometry = "rz"
units = "cgs"
mesh = { x = [0, 1.3], y = [-1.1, 1.2], cells = [17, 23] }
material.metal = { gamma = 1.4 }
material.rock = { gamma = 2 }
time.end = 1

[[region]]
name = "flyer"
material = "metal"
"#;

const TARGET: &str = r#"
[[region]]
name = "target"
density = 5
energy = 0
"#;

/// A frame in SI of a slab from y = 0 to 0.5 under vacuum, and the deck that starts from it.
fn first_stage(density: fn([f64; 2]) -> f64) -> (TempDir, Snapshot, String) {
    let mesh = samples::rectangle(Geometry::Rz, [10, 10], [0.0; 2], [1.0; 2]);
    let mut state =
        samples::snapshot(mesh, 0.0, |at| (if at[1] < 0.5 { density(at) } else { 3e-9 }, 1e-6));
    state.velocity = state.mesh.nodes.iter().map(|&[x, y]| [x * y, -3.0 + x * x]).collect();
    let core = (0..100).map(|cell| f64::from(cell % 10 < 4)).collect();
    state.fractions = vec![("core".into(), core)];
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("frame_0001.h5");
    let header = Header::of(&samples::impact(Geometry::Rz, UnitSystem::Si, [4, 4]));
    write_frame(&path, &header, &state).unwrap();
    (folder, state, format!("{DECK}frame = '{}'\n", path.display()))
}

fn mass_of(problem: &Problem, name: &str) -> f64 {
    let (_, shares) = problem.start.fractions.iter().find(|named| named.0 == name).unwrap();
    shares.iter().zip(&problem.start.mass).map(|(share, mass)| share * mass).sum()
}

#[test]
fn a_frame_keeps_its_totals_on_a_new_mesh_and_its_floor_stays_vacuum() {
    let (_folder, state, deck) = first_stage(|[x, y]| 2.0 + (5.0 * x).sin() * y);
    let at_nodes = |of: fn([f64; 2]) -> f64| -> f64 {
        state.velocity.iter().zip(&state.node_mass).map(|(&v, mass)| mass * of(v)).sum()
    };
    let in_matter = |values: &[f64]| (0..50).map(|c| state.mass[c] * values[c]).sum::<f64>();
    for scheme in ["hydro.rz_scheme=area-weighted", "hydro.rz_scheme=control-volume"] {
        let problem = load(&deck, &[scheme, "region.flyer.offset=[0, -0.33]"]);
        let totals = Totals::as_laid(&problem);
        assert_close(totals.mass, in_matter(&[1.0; 50]), 1e-12);
        assert_close(mass_of(&problem, "flyer"), totals.mass, 1e-12);
        assert_close(mass_of(&problem, "core"), in_matter(&state.fractions[0].1), 1e-12);
        // The nodes also carry the floor's mass, which is a billionth.
        assert_close(totals.momentum[1], at_nodes(|[_, v]| v), 1e-8);
        let energy = in_matter(&state.energy) + at_nodes(|[u, v]| 0.5 * (u * u + v * v));
        assert_close(totals.kinetic_energy + totals.internal_energy, energy, 1e-8);
        for (cell, &mass) in problem.start.mass.iter().enumerate() {
            let [x, y] = problem.mesh.held.quad(cell).centroid();
            assert_eq!(mass > 0.0, x < 1.05 && (-0.4..0.2).contains(&y), "cell {cell}");
        }
    }
}

#[test]
fn shapes_and_later_regions_cut_a_frame_exactly() {
    use std::f64::consts::PI;
    let (_folder, _, deck) = first_stage(|_| 2.0);
    let boxed = load(&deck, &["region.flyer.box={ x = [0, 0.37], y = [0.12, 0.9] }"]);
    assert_close(mass_of(&boxed, "flyer"), 2.0 * PI * 0.37 * 0.37 * 0.38, 1e-12);
    let covered = load(&format!("{deck}{TARGET}material = 'metal'\ncircle.radius = 0.3"), &[]);
    let hemisphere = 2.0 / 3.0 * PI * 0.3_f64.powi(3);
    assert_close(mass_of(&covered, "flyer"), 2.0 * (0.5 * PI - hemisphere), 1e-9);
    assert_close(mass_of(&covered, "target"), 10.0 * hemisphere, 1e-12);

    let arrowhead = "polygon = [[0.1, 0.05], [0.9, 0.25], [0.1, 0.45], [0.4, 0.25]]";
    let oval = "ellipse = { center = [0.5, 0.25], radii = [0.4, 0.1] }";
    for (shape, moment) in [(arrowhead, 0.16 * 1.1 / 3.0 - 0.06 * 0.2), (oval, PI * 0.04 * 0.5)] {
        let own = load(&deck, &[&format!("region.flyer.{}", shape.replacen(" = ", "=", 1))]);
        assert_close(mass_of(&own, "flyer"), 2.0 * 2.0 * PI * moment, 1e-9);
        let covered = load(&format!("{deck}{TARGET}material = 'metal'\n{shape}"), &[]);
        assert_close(mass_of(&covered, "flyer"), 2.0 * PI * (0.5 - 2.0 * moment), 1e-9);
    }
}

#[test]
fn a_frames_vacuum_may_share_a_cell_with_another_material() {
    let (_folder, _, deck) = first_stage(|_| 2.0);
    let deck = format!("{deck}{TARGET}material = 'rock'\nbox.y = [-2, -0.25]");
    assert_close(mass_of(&load(&deck, &[]), "flyer"), std::f64::consts::PI, 1e-12);
    let sunk = load(&deck, &["region.flyer.offset=[0, -0.3]"]);
    assert_close(mass_of(&sunk, "flyer"), 0.9 * std::f64::consts::PI, 1e-12);
}

#[test]
fn a_frame_that_does_not_fit_is_refused() {
    let (_folder, _, deck) = first_stage(|_| 2.0);
    for (setting, cause) in [
        ("geometry=xy", "is in rz"),
        ("region.flyer.offset=[0.1, 0]", "along the axis"),
        ("region.flyer.offset=[0, 9]", "no matter"),
        ("region.flyer.density=1", "the frame gives"),
        ("region.flyer.frame=missing.h5", "missing.h5"),
    ] {
        let message = refusal(&deck, &[setting]);
        assert!(message.contains(cause), "{message}");
    }
}
