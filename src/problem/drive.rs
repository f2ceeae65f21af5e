//! The formulas that drive a problem from outside, and the times that its steps must land on to follow them.

use crate::error::{Error, Result};
use crate::problem::formula::{Course, Formula};
use crate::problem::mesh::{HomeMesh, Point, Quads};
use crate::problem::{Boundary, HeatBoundary, Problem};

/// A problem that is driven from outside may start with no signal to set its step, so it takes at least this many.
const FEWEST_DRIVEN_STEPS: f64 = 200.0;

#[derive(Clone, Copy)]
pub enum Drive {
    Velocity { side: usize, component: usize },
    Pressure { side: usize },
    Flux { side: usize },
    Temperature { side: usize },
    Source,
}

pub fn drives(problem: &Problem) -> Vec<(Drive, &Formula)> {
    let mut drives = Vec::new();
    for side in 0..4 {
        match &problem.boundaries[side] {
            Boundary::Velocity(both) => drives.extend(
                [0, 1].map(|component| (Drive::Velocity { side, component }, &both[component])),
            ),
            Boundary::Pressure(given) => drives.push((Drive::Pressure { side }, given)),
            _ => {}
        }
        match &problem.heat_boundaries[side] {
            HeatBoundary::Flux(given) => drives.push((Drive::Flux { side }, given)),
            HeatBoundary::Temperature(given) => drives.push((Drive::Temperature { side }, given)),
            HeatBoundary::Insulated => {}
        }
    }
    drives.extend(problem.hydro.energy_source.iter().map(|source| (Drive::Source, source)));
    drives
}

/// In which a source is followed over time.
const MOST_SAMPLED_CELLS: usize = 1 << 20;

impl Drive {
    /// Where it acts at the start.
    fn points(self, mesh: &HomeMesh, formula: &Formula) -> Vec<Point> {
        match self {
            _ if !formula.varies_in_space() => vec![[0.0; 2]],
            Self::Velocity { side, .. } | Self::Pressure { side } => mesh.side_positions(side),
            Self::Flux { side } | Self::Temperature { side } => {
                let nodes = mesh.side_positions(side);
                nodes
                    .windows(2)
                    .map(|ends| [0, 1].map(|n| 0.5 * (ends[0][n] + ends[1][n])))
                    .collect()
            }
            Self::Source => {
                let (count, sampled) =
                    (mesh.cell_count(), mesh.cell_count().min(MOST_SAMPLED_CELLS));
                // Multiples of the golden ratio fall into step with no row.
                let shift = |number: usize| (number as f64 * 0.618_033_988_749_895).fract();
                let cell = |number| {
                    (number * count + (shift(number) * (count - sampled) as f64) as usize) / sampled
                };
                (0..sampled).map(|number| mesh.quad(cell(number)).centroid()).collect()
            }
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::Velocity { .. } => "a side's velocity",
            Self::Pressure { .. } => "a side's pressure",
            Self::Flux { .. } => "a side's heat flux",
            Self::Temperature { .. } => "a side's temperature",
            Self::Source => "hydro.energy_source",
        }
    }
}

/// In seconds.
pub fn max_step(problem: &Problem) -> f64 {
    let is_driven =
        problem.hydro.gravity != [0.0; 2] || !problem.hydro.enabled || !drives(problem).is_empty();
    let usual = if is_driven { problem.time.end / FEWEST_DRIVEN_STEPS } else { f64::MAX };
    problem.time.max_step.unwrap_or(usual)
}

/// What the drives do up to some time.
pub struct Schedule {
    pub courses: Vec<(Drive, Course)>,
    /// Rising. No step may cross one.
    knots: Vec<f64>,
}

impl Schedule {
    pub fn up_to(end: f64, problem: &Problem) -> Result<Self> {
        let (mut courses, mut knots, longest) = (Vec::new(), Vec::new(), max_step(problem));
        for (drive, formula) in drives(problem) {
            let course = formula.course(&drive.points(&problem.mesh, formula), end);
            if course.knots.is_none() && problem.time.max_step.is_none() {
                return Err(Error::Input(format!(
                    "the formula for {} changes too often in {end:.2e} s to be followed: \
                     shorten time.end, or give a time.max_step that resolves it",
                    drive.name()
                )));
            }
            // These hold wherever the matter has moved to.
            let parts = formula.parts_in_time().into_iter().filter(|part| part != formula);
            let of_parts = parts.filter_map(|part| part.course(&[[0.0; 2]], end).knots);
            for all in of_parts.chain(course.knots.clone()) {
                // Steps of the longest length follow the rest.
                knots.extend(all.windows(2).filter(|ends| ends[1] - ends[0] < longest).flatten());
            }
            courses.push((drive, course));
        }
        knots.sort_by(f64::total_cmp);
        knots.dedup();
        Ok(Self { courses, knots })
    }

    /// The first knot that is not yet passed.
    pub fn next(&self, is_passed: impl Fn(f64) -> bool) -> Option<f64> {
        self.knots.get(self.knots.partition_point(|&knot| is_passed(knot))).copied()
    }
}
