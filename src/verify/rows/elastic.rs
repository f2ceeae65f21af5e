//! Strength against exact solutions: the elastic-plastic piston, the collapsing shell, and stress that turns and travels.

use std::f64::consts::FRAC_PI_2;

use super::Row;
use crate::error::Result;
use crate::problem::mesh::Point;
use crate::problem::parts::Solid;
use crate::problem::snapshot::Snapshot;
use crate::verify::exact::Symmetry;
use crate::verify::norms::{largest, length};
use crate::verify::outline::matter_along;
use crate::verify::profile::Profile;
use crate::verify::trial::{Run, Trial};

/// Each wave's speed and the pressure behind it, in CGS, from ExactPack.
const WAVES: [(&str, f64, f64); 2] =
    [("precursor", 6520.66e2, 0.364661e10), ("plastic wave", 5505.53e2, 1.445555e10)];
/// cm
const STOPPING_RADIUS: f64 = 4.0;
/// Of the pattern of stress that a disc starts with, in cm and dyn/cm².
const PATTERN_RADIUS: f64 = 1.0;
const PATTERN_STRESS: f64 = 0.25e10;

pub fn rows() -> Vec<Row> {
    let mut rows = Vec::new();
    for (name, rezone) in [("lagrangian", "none"), ("default", "auto"), ("eulerian", "eulerian")] {
        let row = |problem: &str, deck, measure: fn(&mut Trial) -> Result<()>| {
            Row::new(&format!("{problem}{name}"), deck, measure)
                .set(&format!("ale.rezone={rezone}"))
        };
        rows.push(row("elastic_piston/", "elastic_piston", piston).quick());
        let [cylinder, sphere] =
            ["collapsing_shell/cylinder-", "collapsing_shell/sphere-"].map(|own| {
                let row = row(own, "collapsing_shell", shell);
                if rezone == "eulerian" { in_vacuum(row) } else { row }
            });
        let sphere = sphere.set("geometry=rz").set("parameters.power=2");
        rows.extend([cylinder, sphere.set("parameters.speed=619.8 m/s")]);
    }
    let carried =
        |name| Row::new(name, "spinning_disc", carried_stress).set("parameters.turns=1/6");
    let block = "mesh={x=['-radius','radius'],y=['-radius','radius'],cells=['2*n','2*n']}";
    let free = "boundary={left='free',right='free',bottom='free',top='free'}";
    rows.extend([
        carried("spinning_disc/eulerian").quick(),
        (carried("spinning_disc/lagrangian").set(block).set(free))
            .set("region.1.circle.radius=2*radius")
            .set("ale.rezone=none"),
        carried("stressed_flight")
            .set("mesh={x=['-1.25*radius','4.25*radius'],y=['-1.25*radius','3.25*radius'],cells=['5.5*n','4.5*n']}")
            .set("region=[{material='metal',box={x=['-radius','radius'],y=['-radius','radius']},temperature='300 K',velocity=['900 m/s','600 m/s']}]")
            .set("parameters.n=32")
            .set("time.end=32 us"),
    ]);
    rows
}

/// The shell on a square mesh that stays still.
fn in_vacuum(row: Row) -> Row {
    row.set("mesh={x=[0,'1.05*outer'],y=[0,'1.05*outer'],cells=['5.25*n','5.25*n']}")
        .set("boundary={}")
        .set("region.shell.circle={radius='outer'}")
        .set("region.hollow.circle={radius='inner'}")
}

fn piston(trial: &mut Trial) -> Result<()> {
    let Run { now, .. } = trial.run()?;
    let place = |cell: usize| now.mesh.quad(cell).centroid()[0];
    let [precursor, plastic] = WAVES.map(|(_, speed, _)| speed * now.time);
    let plateaus = [0.5 * (precursor + plastic), 0.5 * plastic];
    for (((name, speed, pressure), ahead), middle) in
        WAVES.into_iter().zip([0.0, WAVES[0].2]).zip(plateaus)
    {
        let behind = (0..now.mesh.cells[0]).find(|&cell| place(cell) > middle);
        let error = behind.map_or(f64::NAN, |cell| (now.pressure[cell] / pressure - 1.0).abs());
        trial.figure(format!("{name}, error of pressure"), error).at_most(0.01);

        let half = 0.5 * (ahead + pressure);
        let front =
            (0..now.mesh.cells[0] - 1).rfind(|&cell| now.pressure[cell] > half).map(|cell| {
                let share =
                    (now.pressure[cell] - half) / (now.pressure[cell] - now.pressure[cell + 1]);
                place(cell) + share * (place(cell + 1) - place(cell))
            });
        let error = front.map_or(f64::NAN, |x| (x / (speed * now.time) - 1.0).abs());
        trial.figure(format!("{name}, error of speed"), error).at_most(0.01);
    }
    let exact =
        |x: f64| WAVES.iter().rfind(|wave| x < wave.1 * now.time).map_or(0.0, |wave| wave.2);
    trial.draw([Profile::of_cells("pressure", Symmetry::Planar, &now, &now.pressure, exact)]);
    Ok(())
}

fn shell(trial: &mut Trial) -> Result<()> {
    const RAYS: u32 = 24;
    let Run { now, .. } = trial.run()?;
    let inner_radius = |ray: u32| {
        let (sin, cos) = ((f64::from(ray) + 0.5) / f64::from(RAYS) * FRAC_PI_2).sin_cos();
        matter_along(&now, [0.0; 2], [10.0 * cos, 10.0 * sin]).start
    };
    let radii: Vec<f64> = (0..RAYS).map(inner_radius).collect();
    let mean = radii.iter().sum::<f64>() / f64::from(RAYS);
    trial.figure("stopping radius, cm", mean).within(STOPPING_RADIUS, 0.02);
    trial.figure("out of round", largest(radii.iter().map(|own| own / mean - 1.0))).at_most(0.01);
    Ok(())
}

/// The deviator of Airy's function (1 − r²)³ (x² − y²), turned by an `angle`. It is in balance, and leaves the circle free.
fn pattern(at: Point, angle: f64) -> Solid {
    let [x, y] = at.map(|own| own / PATTERN_RADIUS);
    let (sin, cos) = (2.0 * angle).sin_cos();
    let rest = (1.0 - x * x - y * y).max(0.0);
    let lobes = cos * (x * x - y * y) + 2.0 * sin * x * y;
    let slope = [2.0 * (cos * x + sin * y), 2.0 * (sin * x - cos * y)];
    let curvature = |i: usize, j: usize| {
        let place = [x, y];
        let of_lobes = if i == j { [2.0 * cos, -2.0 * cos][i] } else { 2.0 * sin };
        let of_rest = 24.0 * rest * place[i] * place[j] - 6.0 * rest * rest * f64::from(i == j);
        let mixed = -6.0 * rest * rest * (place[i] * slope[j] + place[j] * slope[i]);
        PATTERN_STRESS * (rest.powi(3) * of_lobes + mixed + of_rest * lobes)
    };
    [curvature(1, 1), curvature(0, 0), -curvature(0, 1), 0.0, 0.0]
}

/// The sum over the mass of the deviator times the pattern at an `angle` about the centre of mass.
fn overlap(state: &Snapshot, angle: f64) -> f64 {
    let (centroid, mass) =
        (|cell| state.mesh.quad(cell).centroid(), state.mass.iter().sum::<f64>());
    let moment = |axis: usize| {
        state.parts.numbered().map(move |(cell, own)| own.mass * centroid(cell)[axis])
    };
    let centre = [0, 1].map(|axis| moment(axis).sum::<f64>() / mass);
    let terms = state.parts.numbered().map(|(cell, part)| {
        let own = pattern([0, 1].map(|axis| centroid(cell)[axis] - centre[axis]), angle);
        part.mass * (0..3).map(|at| [1.0, 1.0, 2.0][at] * own[at] * part.solid[at]).sum::<f64>()
    });
    terms.sum()
}

fn carried_stress(trial: &mut Trial) -> Result<()> {
    let mut problem = trial.problem(&[])?;
    let (mesh, parts) = (&problem.mesh.held, &problem.start.parts);
    let solids = parts.numbered().map(|(cell, _)| pattern(mesh.quad(cell).centroid(), 0.0));
    problem.start.solids = Some(parts.with_items(solids.collect()));
    let (mut simulation, run) = trial.start(problem)?;
    let Run { start, now, .. } = trial.carry_on(&mut simulation, run, |_, _| {})?;

    let [near, far] = [0, 1].map(|more| start.mesh.cells[0] / 5 + more).map(|i| {
        let node = start.mesh.node(i, start.mesh.cells[1] / 2);
        (start.mesh.nodes[node][0], start.velocity[node][1])
    });
    let turned = (far.1 - near.1) / (far.0 - near.0) * now.time;
    let found = [0.0, 0.5 * FRAC_PI_2].map(|more| overlap(&now, turned + more));
    trial
        .figure(
            "angle of the stress, error in degrees",
            0.5 * found[1].atan2(found[0]).to_degrees().abs(),
        )
        .at_most(1.0);
    trial
        .figure("share of the stress that is lost", 1.0 - length(found) / overlap(&start, 0.0))
        .between(-0.02, 0.1);
    Ok(())
}
