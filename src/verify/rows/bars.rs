//! Taylor's bars and a spalled plate. The measured figures are taken at second hand.

use super::Row;
use crate::error::Result;
use crate::problem::snapshot::Snapshot;
use crate::verify::outline::matter_along;
use crate::verify::trial::{MAX_CYCLES, Run, Trial};

/// A figure in cm, and the share by which it may be missed.
type Aim = [f64; 2];

pub fn rows() -> Vec<Row> {
    let mut rows = Vec::new();
    for mesh in ["lagrangian", "default", "eulerian"] {
        let bar = |name: &str, deck, length: Aim, foot: Aim| {
            let row = Row::new(&format!("{name}{mesh}"), deck, move |own| bar(own, length, foot));
            match mesh {
                "lagrangian" => filling_its_mesh(row).set("ale.rezone=none").long(),
                "default" => filling_its_mesh(row),
                _ => row,
            }
        };
        let of_foot = if mesh == "eulerian" { 0.08 } else { 0.03 };
        rows.push(bar("taylor_bar/", "taylor_bar", [2.15, 0.02], [0.71, of_foot]));
        for (speed, length, foot) in [(130, 1.956, 0.991), (190, 1.621, 1.356)] {
            let name = format!("taylor_bar_ofhc/{speed}-");
            let row = bar(&name, "taylor_bar_ofhc", [length, 0.08], [0.5 * foot, 0.12]);
            rows.push(row.set(&format!("parameters.speed={speed} m/s")));
        }
    }
    let coarse =
        Row::new("taylor_bar/coarse", "taylor_bar", |own| bar(own, [2.15, 0.02], [0.71, 0.08]));
    rows.push(coarse.set("parameters.n=6").quick());
    rows.push(Row::new("spall/eulerian", "spall", spall));
    rows.push(
        Row::new("spall/lagrangian", "spall", spall)
            .set("mesh.x=['-flyer','target']")
            .set("mesh.cells=['(flyer + target) / cell',2]")
            .set("boundary={left='free',right='free'}")
            .set("ale.rezone=none")
            .quick(),
    );
    rows
}

fn filling_its_mesh(row: Row) -> Row {
    row.set("mesh={x=[0,'radius'],y=[0,'length'],cells=['n','length / cell']}")
        .set("boundary={bottom='anvil',right='free',top='free'}")
}

fn bar(trial: &mut Trial, length: Aim, foot: Aim) -> Result<()> {
    const LEVELS: u32 = 40;
    let Run { now, .. } = trial.run()?;
    let [[_, width], [bottom, top]] = now.mesh.extent();
    let along = |x: f64| matter_along(&now, [x, bottom], [x, top]);
    let height = along(0.4 * foot[0]);
    let radius = |level: u32| {
        let y =
            bottom + height.start + 0.2 * foot[0] * (f64::from(level) / f64::from(LEVELS) - 0.25);
        matter_along(&now, [0.0, y], [width, y]).end
    };
    trial.figure("length, cm", height.end - height.start).within(length[0], length[1]);
    let widest = (0..=LEVELS).map(radius).fold(f64::NAN, f64::max);
    trial.figure("radius of the foot, cm", widest).within(foot[0], foot[1]);
    Ok(())
}

/// The last cell of the first row that is mostly full.
fn rear_cell(state: &Snapshot, solid_density: f64) -> usize {
    (0..state.mesh.cells[0]).rfind(|&cell| state.density[cell] > 0.5 * solid_density).unwrap_or(0)
}

fn spall(trial: &mut Trial) -> Result<()> {
    let (mut simulation, mut run) = trial.start(trial.problem(&[])?)?;
    let alloy = run.problem.materials[0].clone();
    let density = alloy.solid_density().unwrap_or(f64::NAN);
    let rest = alloy.state(density, 0.0);
    let (mut fastest, mut pull_back, mut stresses) = (0.0_f64, 0.0_f64, Vec::new());
    while run.now.time < run.problem.time.end && run.now.cycle < MAX_CYCLES {
        simulation.advance(run.problem.time.end, run.now.cycle + 2)?;
        run.now = simulation.snapshot()?;
        let speed = run.now.velocity[rear_cell(&run.now, density)][0];
        fastest = fastest.max(speed);
        pull_back = pull_back.max(fastest - speed);
        // Two thirds of the way through both plates, which is well inside the second.
        let mut passed = 0.0;
        let whole: f64 = run.now.mass[..run.now.mesh.cells[0]].iter().sum();
        let inside = run.now.parts.numbered().find(|(_, part)| {
            passed += part.mass;
            passed > whole * 2.0 / 3.0
        });
        stresses.extend(inside.map(|(_, part)| part.pressure - part.solid[0]));
    }
    trial.audit(&simulation, &run)?;
    let peak = stresses.into_iter().fold(f64::NAN, f64::max);
    trial.figure("peak stress, GPa", peak / 1e10).within(11.2, 0.05);
    let implied = 0.5 * density * rest.sound_speed * pull_back;
    let given = alloy.failure.spall_strength.unwrap_or(f64::NAN);
    trial
        .figure("spall strength from the pull-back, over the deck's", implied / given)
        .within(1.0, 0.15);

    let (now, rear) = (&run.now, rear_cell(&run.now, density));
    let crack = (0..rear).rfind(|&cell| now.density[cell] < 0.25 * density);
    let place = |cell: usize| now.mesh.nodes[cell + 1][0];
    trial
        .figure("thickness of the scab, cm", crack.map_or(f64::NAN, |own| place(rear) - place(own)))
        .between(0.2, 0.35);
    Ok(())
}
