//! Caramana's coasting shell, which tests the remap of mass and momentum.

use super::Row;
use crate::problem::snapshot::Snapshot;
use crate::verify::exact::{Shell, Symmetry};
use crate::verify::norms::{largest, reversal};
use crate::verify::profile::Comparison;
use crate::verify::trial::{Run, Trial, internal_energy, kinetic_energy};

/// As in the decks.
const RADII: [f64; 2] = [0.95, 1.05];
const PLATEAU: f64 = 0.05;
/// A dip smaller than this share of the peak is rounding.
const MONOTONE: f64 = 1e-5;

pub fn rows() -> Vec<Row> {
    let row = |name, deck, symmetry, power| {
        let shell = Shell { symmetry, radii: RADII, power };
        Row::new(name, deck, move |trial| {
            trial.follow(&[], |t, run| measure(t, run, shell)).map(drop)
        })
    };
    // These end well before the outer face overtakes the gas within it.
    let steeper = |name, power: f64, end: f64| {
        row(name, "shell", Symmetry::Spherical, power)
            .set(&format!("parameters.power={power}"))
            .set(&format!("time.end={end}"))
    };
    vec![
        row("shell/polar", "shell", Symmetry::Spherical, 0.0),
        row("shell/polar-fcr", "shell", Symmetry::Spherical, 0.0).set("ale.remap=fcr"),
        row("shell/square", "shell_square", Symmetry::Spherical, 0.0),
        row("shell/cylinder", "shell_cylinder", Symmetry::Cylindrical, 0.0),
        row("shell/slab", "shell_slab", Symmetry::Planar, 0.0).quick(),
        steeper("shell/n1", 1.0, 0.25),
        steeper("shell/n2", 2.0, 0.15),
    ]
}

/// Lines of (i, j) that run outwards across the shell, on a grid of this many points.
fn rays([nx, ny]: [usize; 2]) -> Vec<Vec<usize>> {
    let ray = |from: usize, stride: usize| (0..nx).map(|k| from + k * stride).collect();
    if nx == ny {
        // The square mesh: along the floor, the axis and the diagonal.
        vec![ray(0, 1), ray(0, nx), ray(0, nx + 1)]
    } else {
        (0..ny).map(|j| ray(j * nx, 1)).collect()
    }
}

/// The deepest dip, over the peak, on the way in from either end to this share of the peak.
fn edge_reversal(values: &[f64], share: f64) -> f64 {
    let peak = largest(values.iter().copied());
    let on_edge = |&value: &f64| value < share * peak;
    let inner = reversal(values.iter().copied().take_while(on_edge));
    largest([inner, reversal(values.iter().copied().rev().take_while(on_edge))]) / peak
}

/// Of density, and of the inward speed wherever there is matter.
fn reversals(state: &Snapshot, symmetry: Symmetry) -> [f64; 2] {
    let mesh = &state.mesh;
    let mut has_matter = vec![false; mesh.nodes.len()];
    for cell in (0..mesh.cell_count()).filter(|&c| state.density[c] > 1e3 * state.vacuum_density) {
        mesh.corners(cell).into_iter().for_each(|node| has_matter[node] = true);
    }
    let density = rays(mesh.cells).into_iter().map(|ray| {
        let values: Vec<f64> = ray.into_iter().map(|cell| state.density[cell]).collect();
        edge_reversal(&values, 1.0 - PLATEAU)
    });
    let speed = rays(mesh.cells.map(|count| count + 1)).into_iter().map(|ray| {
        let inward = |node: usize| -symmetry.component(mesh.nodes[node], state.velocity[node]);
        let values: Vec<f64> =
            ray.into_iter().filter(|&node| has_matter[node]).map(inward).collect();
        edge_reversal(&values, 1.0)
    });
    [largest(density), largest(speed)]
}

/// Limits hold at the first output time. Later the shell is too few cells wide, and is only reported.
fn measure(trial: &mut Trial, run: &Run, shell: Shell) {
    let (state, symmetry, time) = (&run.now, shell.symmetry, run.now.time);
    let comparison = Comparison { state, symmetry, exact: |radius| shell.at(radius, time) };
    let [inner, outer] = shell.radii_at(time);
    let middle_half = 0.75 * inner + 0.25 * outer..=0.25 * inner + 0.75 * outer;
    let plateau = largest(state.density.iter().enumerate().filter_map(|(cell, density)| {
        let radius = symmetry.coordinate(state.mesh.quad(cell).centroid());
        middle_half
            .contains(&radius)
            .then(|| (density / shell.at(radius, time).density - 1.0).abs())
    }));
    let peak = largest([inner, outer].map(|radius| shell.at(radius, time).density));
    let overshoot = largest(state.density.iter().map(|density| density / peak - 1.0));
    let [density_dip, speed_dip] = reversals(state, symmetry);
    let is_first = run.problem.output.times.first().is_none_or(|&first| time < 1.000_001 * first);
    let energy = kinetic_energy(&run.start);
    for (name, value, limit) in [
        ("plateau error", plateau, Some(PLATEAU)),
        ("overshoot", overshoot, Some(PLATEAU)),
        ("density dip at the edges", density_dip, Some(MONOTONE)),
        ("speed dip at the edges", speed_dip, Some(MONOTONE)),
        ("density L1", comparison.density_error(), None),
        ("kinetic energy lost", 1.0 - kinetic_energy(state) / energy, None),
        ("internal over kinetic energy", internal_energy(state) / energy, None),
    ] {
        let figure = trial.figure(format!("{name}, t = {time:.2}"), value);
        if let Some(limit) = limit.filter(|_| is_first) {
            figure.at_most(limit);
        }
    }
    trial.draw(comparison.profiles().into_iter().take(2));
}
