//! Shocks that cross from one material into another: two gases in a tube, two metals across a gap, and the shocked bubble.

use std::ops::Range;

use super::Row;
use crate::error::Result;
use crate::problem::snapshot::Snapshot;
use crate::verify::exact::{Gas, Riemann, State, Symmetry};
use crate::verify::norms::largest;
use crate::verify::profile::Profile;
use crate::verify::trial::{Run, Trial};

/// Where the Hugoniots of the two built-in fits cross, in dyn/cm² and in cm/s as the copper sees it.
const MATCHED: [f64; 2] = [90.935e10, 1607.7e2];

pub fn rows() -> Vec<Row> {
    let matched = |name| Row::new(name, "impedance_match", impedance_match).quick();
    vec![
        Row::new("two_gas_sod", "two_gas_sod", two_gas_sod).quick(),
        matched("impedance_match/target"),
        matched("impedance_match/flyer").set("parameters.frame_speed=5 km/s"),
        Row::new("shocked_bubble", "shocked_bubble", shocked_bubble),
    ]
}

fn middle_of(state: &Snapshot, cell: usize) -> f64 {
    state.mesh.quad(cell).centroid()[0]
}

/// Over the first row of cells within a span.
fn greatest_error(
    state: &Snapshot,
    span: Range<f64>,
    found: impl Fn(usize) -> f64,
    exact: f64,
) -> f64 {
    let cells: Vec<_> =
        (0..state.mesh.cells[0]).filter(|&cell| span.contains(&middle_of(state, cell))).collect();
    let errors = cells.iter().map(|&cell| (found(cell) / exact - 1.0).abs());
    if cells.is_empty() { f64::NAN } else { largest(errors) }
}

/// Where a material of a one-dimensional problem begins and ends. Its mixed cells lie at its ends.
fn extent_of(state: &Snapshot, material: usize) -> Range<f64> {
    let (width, fills) = (middle_of(state, 1) - middle_of(state, 0), state.fills());
    let fill = |cell| fills.fill_of(cell, Some(material));
    let mut held = (0..state.mesh.cells[0]).filter(|&cell| fill(cell) > 1e-3);
    let (first, last) = (held.next().unwrap_or(0), held.next_back().unwrap_or(0));
    middle_of(state, first) + width * (0.5 - fill(first))
        ..middle_of(state, last) - width * (0.5 - fill(last))
}

/// The middle three fifths.
fn inside(Range { start, end }: Range<f64>) -> Range<f64> {
    start + 0.2 * (end - start)..end - 0.2 * (end - start)
}

fn two_gas_sod(trial: &mut Trial) -> Result<()> {
    let run = trial.run()?;
    let Run { start, now, .. } = &run;
    let gas = |cell: usize| {
        let state =
            State { density: start.density[cell], velocity: 0.0, pressure: start.pressure[cell] };
        Gas { state, gamma: run.gamma(cell) }
    };
    let (riemann, split) =
        (Riemann::new(gas(0), gas(start.mass.len() - 1)), extent_of(start, 0).end);
    let exact = |x: f64| riemann.at((x - split) / now.time);
    let (contact, shock) = (extent_of(now, 0).end, split + riemann.right_front_speed() * now.time);
    let behind = exact(contact - 0.05);
    let tail = split
        + (behind.velocity - (gas(0).gamma * behind.pressure / behind.density).sqrt()) * now.time;
    let ahead = exact(0.5 * (contact + shock));
    for (name, span, found, exact) in [
        ("pressure", inside(tail..shock), &now.pressure, behind.pressure),
        (
            "velocity",
            inside(tail..shock),
            &now.velocity.iter().map(|own| own[0]).collect(),
            behind.velocity,
        ),
        ("density of the driver", inside(tail..contact), &now.density, behind.density),
        ("density of the driven gas", inside(contact..shock), &now.density, ahead.density),
    ] {
        trial.figure(format!("{name}, exact"), exact);
        trial
            .figure(
                format!("{name}, greatest error"),
                greatest_error(now, span, |cell| found[cell], exact),
            )
            .at_most(0.01);
    }
    trial.draw([Profile::of_cells("density", Symmetry::Planar, now, &now.density, |x| {
        exact(x).density
    })]);
    Ok(())
}

fn impedance_match(trial: &mut Trial) -> Result<()> {
    let (mut simulation, run) = trial.start(trial.problem(&[])?)?;
    let width = middle_of(&run.start, 1) - middle_of(&run.start, 0);
    let mut early = 0.0;
    for cycle in 1..1000 {
        simulation.advance(run.problem.time.end, cycle)?;
        let now = simulation.snapshot()?;
        if extent_of(&now, 1).start - extent_of(&now, 0).end <= 2.0 * width {
            break;
        }
        early = largest(now.parts.all().iter().map(|part| part.pressure.abs()).chain([early]));
    }
    let Run { start, now, .. } = trial.carry_on(&mut simulation, run, |_, _| {})?;
    let copper = (0..start.mass.len()).rfind(|&cell| start.mass[cell] > 0.0).unwrap_or(0);
    let speed = |node: usize| now.velocity[node][0] - start.velocity[copper][0];
    let is_shocked = |cell: &usize| now.pressure[*cell] > 0.5 * MATCHED[0];
    let mut shocked = (0..now.mass.len()).filter(is_shocked).map(|cell| middle_of(&now, cell));
    let span = inside(shocked.next().unwrap_or(0.0)..shocked.next_back().unwrap_or(0.0));
    let round_off = trial.round_off();
    trial.figure("pressure before the gap closes, relative", early / MATCHED[0]).at_most(round_off);
    trial
        .figure(
            "pressure, greatest error",
            greatest_error(&now, span.clone(), |cell| now.pressure[cell], MATCHED[0]),
        )
        .at_most(0.01);
    trial
        .figure("velocity, greatest error", greatest_error(&now, span, speed, MATCHED[1]))
        .at_most(0.01);
    Ok(())
}

/// On the line of symmetry: the foremost place where the pressure has risen by a twentieth.
fn shock_front(start: &Snapshot, now: &Snapshot) -> f64 {
    let (cells, pressure) = (now.mesh.cells[0], &now.pressure);
    let level = 1.05 * start.pressure[cells - 1];
    (0..cells - 1).rfind(|&cell| pressure[cell] > level).map_or(f64::NAN, |cell| {
        let share = (pressure[cell] - level) / (pressure[cell] - pressure[cell + 1]);
        middle_of(now, cell) + share * (middle_of(now, cell + 1) - middle_of(now, cell))
    })
}

/// Each speed is a mean over the span of time that is usual for it (after Terashima and Tryggvason 2009).
/// The measured ones are Haas and Sturtevant's (1987), at second hand.
fn shocked_bubble(trial: &mut Trial) -> Result<()> {
    const MICROSECONDS: [f64; 5] = [10.0, 50.0, 60.0, 140.0, 240.0];
    let times = format!("output={{times={:?}}}", &MICROSECONDS.map(|own| 1e-6 * own)[..4]);
    let mut places = Vec::new();
    trial.follow(
        &[times, format!("time.end={} us", MICROSECONDS[4])],
        |_, Run { start, now, .. }| {
            let helium = extent_of(now, 1);
            places.push([shock_front(start, now), helium.start, helium.end]);
        },
    )?;
    for (name, feature, [from, to], measured) in [
        ("refracted shock", 0, [0, 1], 900.0),
        ("transmitted shock", 0, [2, 4], 393.0),
        ("upstream face", 1, [0, 1], 170.0),
        ("downstream face", 2, [3, 4], 145.0),
        ("jet", 1, [3, 4], 230.0),
    ] {
        let speed = 1e4 * (places[to][feature] - places[from][feature])
            / (MICROSECONDS[to] - MICROSECONDS[from]);
        trial
            .figure(format!("{name}, m/s"), speed)
            .peer("measured", measured)
            .between(0.9 * measured, 1.1 * measured);
    }
    Ok(())
}
