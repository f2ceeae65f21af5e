//! A problem on a device, advancing in batches of cycles.

mod batch;
mod cycle;
mod formulas;
mod ledger;
mod plan;
mod readout;
mod recovery;
mod saved;
mod step;
#[cfg(test)]
mod tests;

pub use ledger::{Counts, Imbalance, Ledger, Totals};
pub use saved::{Progress, SavedState};
pub use step::Step;

use crate::device::code::{REASON_GROWTH, REASON_OUTPUT, RUNNING, TAG_CELLS};
use crate::device::{
    Clock, Description, Device, DeviceOptions, Dispatch, Field, Kernel, Precision, Ranked,
    TwinReport,
};
use crate::error::{Error, Result};
use crate::problem::Problem;
use crate::problem::drive::{Schedule, max_step};
use crate::problem::material::Material;
use crate::problem::mesh::Mesh;
use crate::problem::scales::Gauge;
use crate::stage::common::{Domain, Shape, State, to_points};
use plan::Plan;
use step::Ticks;

/// A problem being solved on one device.
pub struct Simulation {
    domain: Domain,
    plan: Plan,
    pub(crate) device: Device,
    ticks: Ticks,
    schedule: Schedule,
    /// The time up to which the schedule holds.
    scheduled_end: f64,
    /// The device's clock as last read.
    clock: Clock,
    progress: Progress,
    totals: Totals,
    /// The mean specific energy of the starting matter at 0 K.
    least_energy: f64,
    /// Recorded cycles for each real one, of late. It sizes batches, and changes no result.
    recordings: f64,
}

/// Every kernel's sites fit in this.
fn extent(problem: &Problem) -> [i32; 2] {
    problem.mesh.cells.map(|cells| (cells as i32 + 1).max(8))
}

fn least_energy(Problem { materials, start, .. }: &Problem) -> f64 {
    let least: Vec<_> = materials.iter().map(Material::least_energy).collect();
    let held = start.mass.iter().zip(&start.material).map(|(mass, &index)| mass * least[index]);
    held.sum::<f64>() / start.mass.iter().sum::<f64>()
}

/// What a problem's fields take on a device, in f32 and in f64.
pub fn field_bytes(problem: Problem) -> Result<[usize; 2]> {
    let schedule = Schedule::up_to(problem.time.end, &problem)?;
    let mut domain = Domain::new(problem, &schedule, Precision::F64);
    let plan = Plan::new(&mut domain)?;
    Ok([Precision::F32, Precision::F64].map(|precision| plan.bytes(&domain, precision)))
}

impl Simulation {
    /// Sets the problem up at time zero.
    pub fn new(problem: &Problem, options: &DeviceOptions) -> Result<Self> {
        Self::start(problem, Device::open(options, extent(problem))?, None)
    }

    /// On a device that compares every kernel with its twin.
    pub(crate) fn with_twins(
        problem: &Problem,
        options: &DeviceOptions,
        report: TwinReport,
    ) -> Result<Self> {
        Self::start(problem, Device::open_twins(options, extent(problem), report)?, None)
    }

    /// Goes on from a saved state: bit for bit on the device that saved it.
    pub(crate) fn restore(
        problem: &Problem,
        options: &DeviceOptions,
        saved: SavedState,
    ) -> Result<Self> {
        Self::start(problem, Device::open(options, extent(problem))?, Some(saved))
    }

    fn start(problem: &Problem, mut device: Device, saved: Option<SavedState>) -> Result<Self> {
        let schedule = Schedule::up_to(problem.time.end, problem)?;
        let mut domain = Domain::new(problem.clone(), &schedule, device.precision());
        let plan = Plan::new(&mut domain)?;
        plan.allocate(&domain, &mut device)?;
        device.reserve(Field::Journal, batch::LONGEST_BATCH)?;

        let saved = saved.unwrap_or_default();
        let ticks = Ticks::reaching(problem.time.end.max(saved.progress.time));
        formulas::upload_formulas(&mut device, problem, domain.scales(), ticks)?;
        let mut simulation = Self {
            domain,
            plan,
            device,
            ticks,
            schedule,
            scheduled_end: problem.time.end,
            clock: Clock::default(),
            progress: Progress::default(),
            totals: Totals::default(),
            least_energy: least_energy(problem),
            recordings: 1.0,
        };
        simulation.load(saved)?;
        Ok(simulation)
    }

    /// The values of each field of the state: at time zero the stages' own, and else the saved ones.
    fn values_of(&self, saved: &mut SavedState) -> Result<Vec<(State, Vec<f64>)>> {
        let is_new = saved.progress.allowed_step.is_none();
        if is_new {
            let starts = self.plan.stages.iter().flat_map(|stage| stage.start(&self.domain));
            saved.fields.extend(starts.map(|(field, values)| (field.info().name.into(), values)));
        }
        let values = |state: &State| {
            let (name, count) = (state.field.info().name, self.domain.lattice.values(state.shape));
            match saved.fields.remove(name) {
                Some(values) if values.len() == count => Ok((state.clone(), values)),
                // Format 1 of checkpoints has no memory of the sides, and its meshes have not grown.
                None if is_new || matches!(state.shape, Shape::List(_)) => {
                    Ok((state.clone(), vec![0.0; count]))
                }
                _ => {
                    Err(Error::Input(format!("the saved state's {name} does not fit this problem")))
                }
            }
        };
        self.domain.state.iter().map(values).collect()
    }

    /// Keeps the saved gauge if this precision has any use for it.
    fn choose_gauge(&mut self, fields: &[(State, Vec<f64>)], saved: Option<Gauge>) {
        let Domain { problem: Problem { mesh: home, .. }, lattice, .. } = &mut self.domain;
        let positions = fields.iter().filter(|(state, _)| state.field == Field::Position);
        let mesh =
            Mesh { nodes: positions.flat_map(|(_, planes)| to_points(planes)).collect(), ..*home };
        let fitting = Gauge::holding([&mesh, home], &lattice.scales, self.device.precision());
        lattice.gauge =
            saved.filter(|kept| kept.is_integer && fitting.is_integer).unwrap_or(fitting);
    }

    fn load(&mut self, mut saved: SavedState) -> Result<()> {
        let mut fields = self.values_of(&mut saved)?;
        self.choose_gauge(&fields, saved.progress.gauge);
        for stage in &self.plan.stages {
            stage.upload(&self.domain, &mut self.device)?;
        }
        let lattice = self.domain.lattice;
        for (state, values) in
            fields.extract_if(.., |(state, _)| matches!(state.shape, Shape::Planes(..)))
        {
            lattice.upload_state(&mut self.device, &state, &values)?;
        }

        self.progress = Progress { gauge: Some(lattice.gauge), ..saved.progress };
        let is_new = self.progress.allowed_step.is_none();
        if is_new {
            self.device.run(&[self.domain.on_nodes(Kernel::WeighNodes)])?;
        }
        self.clock = self.saved_clock();
        let before = (self.clock, self.progress.clone());
        self.exchange(&self.plan.survey.clone())?;
        if is_new {
            self.progress.starting_totals = self.totals;
        } else {
            (self.clock, self.progress) = before;
        }
        // The lists come last, since closing the survey's cycle may change them.
        fields
            .iter()
            .try_for_each(|(state, values)| lattice.upload_state(&mut self.device, state, values))
    }

    fn saved_clock(&self) -> Clock {
        let (progress, unit) = (&self.progress, self.domain.scales().time());
        let max_step = (max_step(&self.domain.problem) / unit).min(1e29);
        let (allowed, tag) = progress.allowed_step.unwrap_or((f64::MAX, REASON_GROWTH * TAG_CELLS));
        let time = self.ticks.count(progress.time, progress.time_remainder);
        Clock {
            state: RUNNING,
            cycle: progress.cycle as i32,
            time,
            stop: time,
            stop_reason: REASON_OUTPUT,
            coarse_tick: self.ticks.coarse / unit,
            max_step,
            allowed: Ranked { value: (allowed / unit).min(max_step), tag },
            longest_allowed: progress.longest_allowed_step / unit,
            retries: progress.retries,
            ..Clock::default()
        }
    }

    /// The state to go on from.
    pub(crate) fn save(&mut self) -> Result<SavedState> {
        let fetch = |state: &State| {
            Ok((
                state.field.info().name.into(),
                self.domain.lattice.download_state(&mut self.device, state)?,
            ))
        };
        let fields = self.domain.state.iter().map(fetch).collect::<Result<_>>()?;
        Ok(SavedState { fields, progress: self.progress.clone() })
    }

    /// In seconds.
    pub fn time(&self) -> f64 {
        self.progress.time
    }

    /// The number of cycles taken.
    pub fn cycle(&self) -> u64 {
        self.progress.cycle
    }

    pub(crate) fn problem(&self) -> &Problem {
        &self.domain.problem
    }

    #[cfg(test)]
    pub(crate) fn scales(&self) -> crate::problem::scales::Scales {
        self.domain.lattice.scales
    }

    pub(crate) fn description(&self) -> &Description {
        &self.device.description
    }

    /// The kernels of one cycle.
    pub(crate) fn dispatches(&self) -> Vec<Dispatch> {
        self.plan.step()
    }

    pub(crate) fn last_step(&self) -> Step {
        self.progress.last_step
    }

    pub(crate) fn ledger(&self) -> &Ledger {
        &self.progress.ledger
    }

    pub(crate) fn totals(&self) -> Totals {
        self.totals
    }

    pub(crate) fn imbalance(&self) -> Imbalance {
        let Progress { starting_totals, ledger, .. } = &self.progress;
        let geometry = self.domain.problem.mesh.geometry;
        self.totals.imbalance(starting_totals, ledger, self.least_energy, geometry)
    }
}
