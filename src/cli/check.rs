//! `ejecta check`: the resolved set-up, its totals and its memory need.

use std::process::ExitCode;

use super::deck_arguments::DeckArguments;
use super::print::print;
use crate::deck::memory::{TRACER_BYTES, peak_bytes};
use crate::error::Result;
use crate::problem::mesh::Geometry;
use crate::problem::{Problem, UnitSystem};
use crate::simulation::{Totals, field_bytes};

/// The summary is a TOML comment, so the whole output is a deck.
pub fn run(arguments: DeckArguments) -> Result<ExitCode> {
    let problem = arguments.load()?;
    let line = |(label, value): (String, String)| format!("# {label:<18} {value}\n");
    let summary: String = summary(&problem)?.into_iter().map(line).collect();
    print(&format!("{}\n{summary}", problem.resolved_deck))
}

fn summary(problem: &Problem) -> Result<Vec<(String, String)>> {
    let (mesh, start) = (&problem.mesh.held, &problem.start);
    let is_plane = mesh.geometry == Geometry::Xy;
    let [length, mass, momentum, energy] = match problem.units {
        UnitSystem::Cgs => [(1.0, "cm"), (1.0, "g"), (1.0, "g cm/s"), (1.0, "erg")],
        UnitSystem::Si => [(1e2, "m"), (1e3, "kg"), (1e5, "kg m/s"), (1e7, "J")],
    };
    let depth = if is_plane { length.0 } else { 1.0 };
    let total =
        |value: f64, (size, unit): (f64, &str)| format!("{:.6e} {unit}", value * depth / size);
    let range = |[low, high]: [f64; 2]| {
        format!("{:.4e} to {:.4e} {}", low / length.0, high / length.0, length.1)
    };
    let cells = mesh.cell_count();
    let edges = (0..cells).flat_map(|cell| {
        let [a, b, _, d] = mesh.quad(cell).0;
        [b, d].map(|end| (end[0] - a[0]).hypot(end[1] - a[1]))
    });
    let widen = |[low, high]: [f64; 2], edge: f64| [low.min(edge), high.max(edge)];
    let edges = edges.filter(|&edge| edge > 0.0).fold([f64::INFINITY, 0.0], widen);
    let vacuum = start.mass.iter().filter(|&&mass| mass == 0.0).count();
    let totals = Totals::as_laid(problem);
    let megabytes = |bytes: usize| format!("{:.1} MB", bytes as f64 / 1e6);

    let mut lines = Vec::new();
    let mut add = |label: &str, value: String| lines.push((label.to_owned(), value));
    add(
        "cells",
        format!("{} x {} = {cells}, of which {vacuum} are vacuum", mesh.cells[0], mesh.cells[1]),
    );
    add("x", range(mesh.extent()[0]));
    add("y", range(mesh.extent()[1]));
    add("cell edges", range(edges));
    add(
        "totals",
        if is_plane {
            format!("for a depth of 1 {}", length.1)
        } else {
            "for the full turn".into()
        },
    );
    add("mass", total(totals.mass, mass));
    for (name, fractions) in &start.fractions {
        let own = fractions.iter().zip(&start.mass).map(|(fraction, mass)| fraction * mass).sum();
        add(&format!("  {name}"), total(own, mass));
    }
    if is_plane {
        add("momentum x", total(totals.momentum[0], momentum));
    }
    add("momentum y", total(totals.momentum[1], momentum));
    add("kinetic energy", total(totals.kinetic_energy, energy));
    add("internal energy", total(totals.internal_energy, energy));
    add("total energy", total(totals.kinetic_energy + totals.internal_energy, energy));
    if let Some(laser) = &problem.laser {
        let (pulse, peak) = (&laser.pulse, laser.pulse.peak().time);
        add("laser energy", total(pulse.energy(), energy));
        add(
            "  peak intensity",
            format!("{:.4e} W/cm2 at {peak:.4e} s", 1e-7 * laser.peak_intensity()),
        );
        add("  shines from", format!("{:.4e} to {:.4e} s", pulse.start().max(0.0), pulse.end()));
    }
    let tracers = &problem.tracers.laid;
    if !tracers.is_empty() {
        let held = total(tracers.iter().map(|own| own.mass).sum(), mass);
        add("tracers", format!("{}, which stand for {held}", tracers.len()));
    }
    let frames = problem.output.times.len() + 2;
    add("frames", frames.to_string());
    let [single, double] = field_bytes(problem.clone())?;
    add("memory for fields", format!("{} in f32, {} in f64", megabytes(single), megabytes(double)));
    add("memory at most", megabytes(peak_bytes(cells, double) + TRACER_BYTES * tracers.len()));
    Ok(lines)
}
