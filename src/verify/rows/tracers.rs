//! Tracers against exact paths, and their ejecta against what the mesh has carried through the target's face.

use super::{Row, radial};
use crate::error::{Error, Result};
use crate::output::Target;
use crate::picture::chart::{Axis, Chart, Series};
use crate::problem::mesh::{Geometry, Point, clip, locate, polygon_volume};
use crate::problem::snapshot::Snapshot;
use crate::problem::tracers::TracerState;
use crate::verify::exact::{Noh, Sedov, State};
use crate::verify::norms::{largest, length};
use crate::verify::trial::{Run, Trial, internal_energy};

/// The steps in which an exact flow's mass is summed outwards.
const SHELLS: u32 = 20_000;

pub fn rows() -> Vec<Row> {
    let paths = |name, deck, measure: fn(&mut Trial) -> Result<()>| {
        Row::new(name, deck, measure).set("tracers={spacing=0.03,circle={radius=0.99}}")
    };
    let impact = |name| {
        Row::new(name, "sphere_impact", ejecta)
            .set("parameters.n=5")
            .set("boundary={top='outflow'}")
            .set("tracers={spacing='cell / 2'}")
    };
    vec![
        paths("tracers/noh", "noh", noh).quick(),
        paths("tracers/noh-winslow", "noh_square", noh).set("ale.rezone=winslow"),
        paths("tracers/sedov", "sedov", sedov).quick(),
        paths("tracers/sedov-eulerian", "sedov", sedov).set("ale.rezone=eulerian"),
        impact("ejecta/solid"),
        impact("ejecta/fluid").set("region.target.material=aluminium").set("time.end=10 us"),
    ]
}

/// Also gives the tracers at the end, and the momentum enhancement.
pub fn trace(trial: &mut Trial) -> Result<(Run, Vec<TracerState>, Option<f64>)> {
    let mut problem = trial.problem(&[])?;
    Target::mark(&mut problem);
    let (mut simulation, run) = trial.start(problem)?;
    let run = trial.carry_on(&mut simulation, run, |_, _| {})?;
    let tracers = simulation.readout().tracers()?;
    match tracers.is_empty() {
        true => Err(Error::Failed("the deck has no tracers".into())),
        false => Ok((run, tracers, simulation.momentum_enhancement())),
    }
}

/// In a flow that was uniform, a tracer keeps its direction, and the mass that lies inside it.
fn compare_paths(
    trial: &mut Trial,
    run: &Run,
    tracers: &[TracerState],
    exact: impl Fn(f64) -> State,
) {
    let (mesh, starts) = (&run.start.mesh, run.problem.tracers.laid.iter().map(|own| own.position));
    let (dimensions, density) =
        (radial(mesh).dimensions(), run.start.density[mesh.cell_count() - 1]);
    let step = 2.0 * largest(starts.clone().map(length)) / f64::from(SHELLS);
    let enclose = |held: &mut f64, shell: u32| {
        let [inner, outer] = [shell, shell + 1].map(|own| step * f64::from(own));
        *held += exact(inner.midpoint(outer)).density
            * (outer.powf(dimensions) - inner.powf(dimensions));
        Some(*held)
    };
    let held: Vec<f64> = (0..SHELLS).scan(0.0, enclose).collect();
    let reached = |radius: f64| {
        step * (0.5 + held.partition_point(|&own| own < density * radius.powf(dimensions)) as f64)
    };
    let cell = length([0, 1].map(|k| mesh.nodes[1][k] - mesh.nodes[0][k]));
    let error = |(start, own): (_, &TracerState)| {
        let factor = reached(length(start)) / length(start);
        length([0, 1].map(|k| own.position[k] - factor * start[k])) / cell
    };
    let errors: Vec<_> = starts.clone().zip(tracers).map(error).collect();
    let masses = || tracers.iter().map(|own| own.mass);
    let mean =
        masses().zip(&errors).map(|(mass, own)| mass * own).sum::<f64>() / masses().sum::<f64>();
    trial.figure("mean distance from the path, cells", mean).at_most(0.5);
    trial.figure("greatest distance", largest(errors));
    let mut radii: Vec<_> = starts.clone().map(length).collect();
    let found = radii.iter().zip(tracers).map(|(&start, own)| [start, length(own.position)]);
    let found = Series::points("tracers", found);
    radii.sort_by(f64::total_cmp);
    let series =
        vec![found, Series::line("exact", radii.iter().map(|&start| [start, reached(start)]))];
    let [x, y] = ["radius at the start", "radius at the end"].map(Axis::linear);
    trial.chart("paths", Chart { title: "Where tracers end".into(), x, y, series });
}

fn noh(trial: &mut Trial) -> Result<()> {
    let (run, tracers, _) = trace(trial)?;
    let (start, symmetry) = (&run.start, radial(&run.start.mesh));
    let speed = largest(start.velocity.iter().copied().map(length));
    let noh = Noh { symmetry, gamma: run.gamma(0), density: start.density[0], speed };
    compare_paths(trial, &run, &tracers, |radius| noh.at(radius, run.now.time));
    Ok(())
}

fn sedov(trial: &mut Trial) -> Result<()> {
    let (run, tracers, _) = trace(trial)?;
    let (start, far) = (&run.start, run.start.mesh.cell_count() - 1);
    let copies = if start.mesh.geometry == Geometry::Rz { 2.0 } else { 4.0 };
    let energy = copies * internal_energy(start);
    let blast = Sedov::new(radial(&start.mesh), run.gamma(far), start.density[far], energy);
    compare_paths(trial, &run, &tracers, |radius| blast.at(radius, run.now.time));
    Ok(())
}

/// Of one material, where some linear functions of the place are all positive.
fn mass_where(state: &Snapshot, material: usize, heights: &[&dyn Fn(Point) -> f64]) -> f64 {
    let (mesh, parts) = (&state.mesh, state.parts.numbered());
    let share = |cell| {
        let piece = heights.iter().fold(mesh.quad(cell).0.to_vec(), |rest, own| clip(&rest, own));
        polygon_volume(&piece, mesh.geometry) / mesh.volume(cell)
    };
    parts.filter(|own| own.1.material == material).map(|(cell, own)| own.mass * share(cell)).sum()
}

/// Only the top is open, so whatever the target has lost below its face has gone through that.
fn ejecta(trial: &mut Trial) -> Result<()> {
    let (Run { problem, start, now }, tracers, beta) = trace(trial)?;
    let (face, beta) =
        problem.face.zip(beta).ok_or_else(|| Error::Failed("the deck is no impact".into()))?;
    let target = problem.tracers.laid[0].material;
    let below = |state| mass_where(state, target, &[&|at| face.locate(at)[0]]);
    let flux = below(&start) - below(&now);
    let thrown = || tracers.iter().filter(|own| own.material == target && own.launch.is_some());
    let mass: f64 = thrown().map(|own| own.mass).sum();
    // Further out the surface has risen by under half the spacing, which no tracer can show.
    let aside = |own: &TracerState| Some(face.locate(own.launch?.position)[1]);
    let reach = largest(thrown().filter_map(aside));
    let swell =
        mass_where(&now, target, &[&|at| -face.locate(at)[0], &|at| face.locate(at)[1] - reach]);
    trial.figure("ejecta over the flux through the face", mass / flux);
    trial.figure("the same, as far out as any is thrown", mass / (flux - swell)).within(1.0, 0.05);

    let inward = |[u, v]: [f64; 2]| u * face.inward[0] + v * face.inward[1];
    let incoming: f64 =
        start.node_mass.iter().zip(&start.velocity).map(|(m, &v)| m * inward(v)).sum();
    let outside = tracers.iter().filter(|own| face.locate(own.position)[0] < 0.0);
    let outgoing: f64 = outside.map(|own| own.mass * (-inward(own.velocity)).max(0.0)).sum();
    trial.figure("momentum enhancement", beta);
    trial.figure("the tracers' over that", (1.0 + outgoing / incoming) / beta).within(1.0, 0.05);

    let is_at_home = |own: &&TracerState| {
        let place = locate(&now.mesh, 0, own.position);
        own.has_left
            || place.is_ok_and(|at| {
                now.parts.of(at.cell).iter().any(|part| part.material == own.material)
            })
    };
    let strays = tracers.len() - tracers.iter().filter(is_at_home).count();
    trial.figure("tracers away from their material", strays as f64).at_most(0.0);
    Ok(())
}
