//! Running one row, and keeping what it measures.

use super::figure::{Figure, Limit};
use super::norms::{largest, length, order};
use super::profile::Profile;
use super::rows::Row;
use crate::deck::builtin;
use crate::device::{DeviceOptions, Precision, Term};
use crate::error::{Error, Result};
use crate::picture::chart::Chart;
use crate::problem::Problem;
use crate::problem::mesh::Geometry;
use crate::problem::snapshot::Snapshot;
use crate::simulation::Simulation;

/// A run that crawls is a miss, and must not hold up the other rows.
pub const MAX_CYCLES: u64 = 100_000;

/// What the user chose, for every row.
#[derive(Clone)]
pub struct Settings {
    pub device: DeviceOptions,
    pub precision: Precision,
    /// As KEY=VALUE. They come after the row's own.
    pub overrides: Vec<String>,
}

#[derive(Default)]
pub struct Outcome {
    pub figures: Vec<Figure>,
    /// What the ledger does not explain, and what floors added: the worst of each over all the runs.
    pub balances: Vec<Figure>,
    /// Each with the end of its file's name.
    pub charts: Vec<(String, Chart)>,
    /// Why a run did not reach its end.
    pub failure: Option<String>,
}

impl Outcome {
    pub fn passes(&self) -> bool {
        self.failure.is_none() && self.figures.iter().chain(&self.balances).all(Figure::passes)
    }
}

/// A run at one of its deck's output times.
pub struct Run {
    pub problem: Problem,
    pub start: Snapshot,
    pub now: Snapshot,
}

impl Run {
    /// Of the ideal gas that a cell starts with.
    pub fn gamma(&self, cell: usize) -> f64 {
        1.0 + self.problem.materials[self.problem.start.parts.of(cell)[0].material]
            .state(1.0, 1.0)
            .pressure
    }
}

/// What a measure works with: it starts runs, and records figures and profiles.
pub struct Trial<'a> {
    row: &'a Row,
    settings: &'a Settings,
    outcome: Outcome,
}

impl Row {
    fn problem(&self, more: &[String]) -> Result<Problem> {
        // Not `Problem::load`, which would prefer a file of the same name.
        let (_, text) = builtin::find(self.deck)
            .ok_or_else(|| Error::Failed(format!("there is no built-in deck `{}`", self.deck)))?;
        Problem::from_text(text, &[&self.overrides, more].concat())
    }

    /// Refuses overrides that this row's deck cannot take.
    pub fn check(&self, overrides: &[String]) -> Result<()> {
        self.problem(overrides)
            .map(drop)
            .map_err(|error| Error::Input(format!("in the row {}: {error}", self.name)))
    }

    pub fn run(&self, settings: &Settings) -> Outcome {
        let settings = &mut settings.clone();
        if self.prefers_f32 {
            settings.precision = *settings.device.precision.get_or_insert(Precision::F32);
        }
        let mut trial = Trial { row: self, settings, outcome: Outcome::default() };
        trial.outcome.failure = (self.measure)(&mut trial).err().map(|error| error.to_string());
        trial.outcome
    }
}

impl Trial<'_> {
    pub fn is_double(&self) -> bool {
        self.settings.precision == Precision::F64
    }

    /// What rounding may add up to over a whole run.
    pub fn round_off(&self) -> f64 {
        if self.is_double() { 1e-11 } else { 1e-5 }
    }

    /// Records a figure, which has no limit until it is given one.
    pub fn figure(&mut self, name: impl Into<String>, value: f64) -> &mut Figure {
        let (figures, name) = (&mut self.outcome.figures, name.into());
        let place = figures.len();
        figures.push(Figure { name, value, limit: Limit::None, peer: None });
        &mut figures[place]
    }

    pub fn draw(&mut self, profiles: impl IntoIterator<Item = Profile>) {
        for own in profiles {
            self.chart(&format!("{}_t{:.4}", own.quantity, own.time), own.chart(&self.row.name));
        }
    }

    pub fn chart(&mut self, name: &str, chart: Chart) {
        self.outcome.charts.push((name.into(), chart));
    }

    /// Runs the row's deck to its end.
    pub fn run(&mut self) -> Result<Run> {
        self.follow(&[], |_, _| {})
    }

    /// The same, with the deck's parameter `n` set to a count of cells.
    pub fn run_on(&mut self, cells: usize) -> Result<Run> {
        self.follow(&[format!("parameters.n={cells}")], |_, _| {})
    }

    /// The row's deck, with more overrides.
    pub fn problem(&self, extra: &[String]) -> Result<Problem> {
        self.row.problem(&[&self.settings.overrides, extra].concat())
    }

    /// For a measure that drives the simulation itself.
    pub fn start(&self, problem: Problem) -> Result<(Simulation, Run)> {
        let mut simulation = Simulation::new(&problem, &self.settings.device)?;
        let start = simulation.snapshot()?;
        Ok((simulation, Run { problem, now: start.clone(), start }))
    }

    /// Runs with more overrides, and stops to `visit` at each output time and at the end.
    pub fn follow(&mut self, extra: &[String], visit: impl FnMut(&mut Self, &Run)) -> Result<Run> {
        let (mut simulation, run) = self.start(self.problem(extra)?)?;
        self.carry_on(&mut simulation, run, visit)
    }

    /// The same, for a simulation that the measure has started.
    pub fn carry_on(
        &mut self,
        simulation: &mut Simulation,
        mut run: Run,
        mut visit: impl FnMut(&mut Self, &Run),
    ) -> Result<Run> {
        let times = [&run.problem.output.times[..], &[run.problem.time.end]].concat();
        for time in times {
            simulation.advance(time, run.problem.time.max_cycles.unwrap_or(MAX_CYCLES))?;
            run.now = simulation.snapshot()?;
            if run.now.time < time * (1.0 - 1e-6) {
                let Snapshot { time: reached, cycle, .. } = run.now;
                return Err(Error::Failed(format!(
                    "stopped at t = {reached:.4} after {cycle} cycles"
                )));
            }
            self.audit(simulation, &run)?;
            visit(self, &run);
        }
        Ok(run)
    }

    /// Records an error on each of some ever finer meshes. Returns the order between the last two,
    /// and the last run.
    pub fn converge(
        &mut self,
        name: &str,
        [coarse, middle, fine]: [usize; 3],
        error: impl Fn(&Run) -> f64,
    ) -> Result<(f64, Run)> {
        let mut measure = |cells: usize| -> Result<_> {
            let run = self.run_on(cells)?;
            let result = (run.now.mesh.cells[0], error(&run));
            self.figure(format!("{name}, {} cells", result.0), result.1);
            Ok((result, run))
        };
        measure(coarse)?;
        let ((before, _), (last, run)) = (measure(middle)?, measure(fine)?);
        Ok((order(before, last), run))
    }

    /// Records what the ledger does not explain.
    pub fn audit(&mut self, simulation: &Simulation, Run { problem, now, .. }: &Run) -> Result<()> {
        let (imbalance, round_off) = (simulation.imbalance(), self.round_off());
        let is_flat = now.mesh.geometry == Geometry::Xy;
        self.balance("mass", imbalance.mass, round_off);
        self.balance("momentum", imbalance.momentum, round_off);
        self.balance("energy", imbalance.energy, round_off);
        let ledger = simulation.ledger();
        let energy = kinetic_energy(now) + internal_energy(now);
        let added = largest([
            ledger.amount(Term::MassFromFloors).abs() / now.mass.iter().sum::<f64>(),
            ledger.amount(Term::EnergyFromFloors).abs() / energy.max(f64::MIN_POSITIVE),
        ]);
        let needs_none = !problem.hydro.enabled || (is_flat && now.vacuum_density == 0.0);
        self.balance("floors", added, if needs_none { 0.0 } else { 1e-4 });
        Ok(())
    }

    fn balance(&mut self, name: &str, value: f64, limit: f64) {
        if let Some(worst) = self.outcome.balances.iter_mut().find(|figure| figure.name == name) {
            worst.value = largest([worst.value, value]);
        } else {
            let limit = Limit::AtMost(limit);
            self.outcome.balances.push(Figure { name: name.into(), value, limit, peer: None });
        }
    }
}

pub fn kinetic_energy(state: &Snapshot) -> f64 {
    state.node_mass.iter().zip(&state.velocity).map(|(m, &v)| 0.5 * m * length(v).powi(2)).sum()
}

pub fn internal_energy(state: &Snapshot) -> f64 {
    state.mass.iter().zip(&state.energy).map(|(mass, energy)| mass * energy).sum()
}
