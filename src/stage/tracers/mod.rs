//! Tracers: points that are moved and sampled after every cycle, and have no bearing on the flow.

#[cfg(test)]
mod tests;

use rayon::prelude::*;

use super::common::{Domain, Initial, Shape, Stage, State, Unit, initial};
use crate::device::code::*;
use crate::device::{Cut, Device, Dispatch, Field, Keeping, Kernel};
use crate::error::Result;
use crate::problem::Problem;
use crate::problem::mesh::{Point, in_cell};
use crate::problem::quantity::Quantity::{self, Length, Number, Pressure, Speed, Temperature};
use crate::problem::tracers::{Launch, Tracer, TracerState};

/// In the order that [`states`] takes them.
pub const FIELDS: [Field; 3] = [Field::TracerPosition, Field::TracerState, Field::TracerLaunch];

pub struct Tracing;

/// The tracers in rows, which threads share out. The sites that are left over count as having left the mesh.
fn sites(problem: &Problem) -> [usize; 2] {
    // Odd factors keep the blocks off the same cache sets.
    const WIDTH: usize = 480;
    [WIDTH, problem.tracers.laid.len().div_ceil(WIDTH) | 1]
}

fn block(problem: &Problem) -> usize {
    sites(problem).iter().product()
}

/// Sets a list's first blocks from the values of each tracer.
fn blocks<'a, const N: usize>(
    problem: &'a Problem,
    values: impl Fn(&Tracer) -> [f64; N] + Sync + 'a,
) -> Initial<'a> {
    initial(move |_, list| {
        let all: Vec<_> = problem.tracers.laid.par_iter().map(&values).collect();
        for (at, block) in list.chunks_mut(block(problem)).take(N).enumerate() {
            block.iter_mut().zip(&all).for_each(|(value, own)| *value = own[at]);
        }
    })
}

/// In the order of the shader's blocks. Of one in another slab, only the cell counts.
fn starting_state(
    problem: &Problem,
    &Tracer { material, position, cell, .. }: &Tracer,
) -> [f64; 10] {
    let Problem { mesh, start, materials, .. } = problem;
    let [i, j, number] =
        [cell % mesh.cells[0], cell / mesh.cells[0], material + 1].map(|n| n as f64);
    let Some(cell) = mesh.own_among(&(cell..cell + 1)).next() else {
        return [i, j, number, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0];
    };
    let [u, v] = in_cell(&mesh.held, cell, position).clamped().interpolate(&start.velocity);
    let own = start.parts.of(cell).iter().find(|part| part.material == material);
    let own = own.expect("a tracer is laid in its material");
    let state = materials[material].state(own.density(mesh.held.volume(cell)), own.energy);
    let (pressure, temperature) = (state.pressure, state.temperature);
    [i, j, number, u, v, pressure, temperature, pressure, temperature, -problem.time.end]
}

impl Stage for Tracing {
    fn is_used(&self, problem: &Problem) -> bool {
        !problem.tracers.laid.is_empty()
    }

    fn state(&self, domain: &Domain) -> Vec<State> {
        let of =
            |quantities: &[Quantity]| quantities.iter().copied().map(Unit::Of).collect::<Vec<_>>();
        let mut state = of(&[Number, Number, Number, Speed, Speed]);
        state.extend(of(&[Pressure, Temperature]).repeat(2).into_iter().chain([Unit::Time]));
        let launch =
            [of(&[Number]), vec![Unit::Time], of(&[Length, Length, Speed, Speed])].concat();
        let block = block(&domain.problem);
        let list = |(field, units): (Field, Vec<Unit>)| {
            let shape = Shape::List(block * units.len());
            let rows = (Field::TracerState, TRACER_CELL as usize + 1);
            State {
                units,
                block,
                keeping: Keeping::Travelling { items: block, rows },
                ..State::new(field, shape, Number)
            }
        };
        FIELDS.into_iter().zip([of(&[Length; 2]), state, launch]).map(list).collect()
    }

    fn start<'a>(&self, Domain { problem, .. }: &'a Domain) -> Vec<(Field, Initial<'a>)> {
        let launch = |own: &Tracer| {
            let is_outside = problem.face.is_some_and(|face| face.locate(own.position)[0] < 0.0);
            [f64::from(if is_outside { NEVER_BELOW_FACE } else { BELOW_FACE })]
        };
        vec![
            (Field::TracerPosition, blocks(problem, |own| own.position)),
            (Field::TracerState, blocks(problem, |own| starting_state(problem, own))),
            (Field::TracerLaunch, blocks(problem, launch)),
        ]
    }

    fn upload(&self, _: &Domain, _: &mut Device) -> Result<()> {
        Ok(())
    }

    fn spread(&self, _: &Domain) -> Option<usize> {
        Some(0)
    }

    fn step(&self, _: &Domain) -> Vec<Dispatch> {
        Vec::new()
    }

    fn observe(&self, domain: &Domain) -> Vec<Dispatch> {
        let sites = sites(&domain.problem).map(|count| count as i32);
        // From the last cell of its walk it looks at the next, and at the nodes of that.
        let reach = 1 + if domain.problem.is_rezoned() { LONGEST_WALK as u8 } else { 0 };
        vec![Kernel::FollowTracers.over(sites).cut_by(Cut::Masked).reaching(reach)]
    }
}

/// At this `time`, from the values of [`FIELDS`] in CGS.
pub fn states(
    problem: &Problem,
    time: f64,
    [position, state, launch]: &[Vec<f64>; 3],
) -> Vec<TracerState> {
    let (block, gravity) = (block(problem), problem.hydro.gravity);
    let of_tracer = |(number, &Tracer { material, mass, .. }): (usize, &Tracer)| {
        let value = |list: &[f64], at: i32| list[at as usize * block + number];
        let vector = |list: &[f64], at: i32| -> Point { [at, at + 1].map(|at| value(list, at)) };
        let exit = value(state, TRACER_EXIT_TIME);
        let flight = if exit < 0.0 { 0.0 } else { time - exit };
        let (place, speed) = (vector(position, 0), vector(state, TRACER_VELOCITY));
        // Its kinetic energy, with what it has spent against gravity, is at least a quarter of that at launch.
        let is_flying = |from: Point, [u, v]: Point| {
            let climb = gravity[0] * (from[0] - place[0]) + gravity[1] * (from[1] - place[1]);
            speed[0] * speed[0] + speed[1] * speed[1] + 2.0 * climb >= 0.25 * (u * u + v * v)
        };
        TracerState {
            material,
            mass,
            position: [0, 1].map(|k| place[k] + flight * (speed[k] + 0.5 * flight * gravity[k])),
            velocity: [0, 1].map(|k| speed[k] + flight * gravity[k]),
            pressure: value(state, TRACER_PRESSURE),
            temperature: value(state, TRACER_TEMPERATURE),
            peak_pressure: value(state, TRACER_PEAK_PRESSURE),
            peak_temperature: value(state, TRACER_PEAK_TEMPERATURE),
            has_left: exit >= 0.0,
            launch: (value(launch, LAUNCH_STATUS) == f64::from(LAUNCHED)).then(|| Launch {
                is_flying: is_flying(vector(launch, LAUNCH_POINT), vector(launch, LAUNCH_VELOCITY)),
                time: value(launch, LAUNCH_TIME),
                position: vector(launch, LAUNCH_POINT),
                velocity: vector(launch, LAUNCH_VELOCITY),
            }),
        }
    };
    problem.tracers.laid.par_iter().enumerate().map(of_tracer).collect()
}
