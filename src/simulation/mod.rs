//! A problem on a device, advancing in batches of cycles.

mod batch;
mod cycle;
mod drive;
mod fields;
mod growth;
mod nondynamical;
mod outflow;
mod readout;
mod recovery;
#[cfg(test)]
mod rezone_tests;
mod roles;
mod saved;
mod scales;
mod settings;
mod step;
#[cfg(test)]
mod tests;

pub use fields::{Centring, Lattice, StateField, Unit, largest_field_bytes};
pub use saved::{Progress, SavedState};
pub use scales::Scales;
pub use step::Step;

use std::collections::BTreeMap;

use crate::device::code::{REASON_GROWTH, REASON_OUTPUT, RUNNING, TAG_CELLS};
use crate::device::{
    Clock, Description, Device, DeviceOptions, Dispatch, Field, Kernel, Ranked, TwinReport,
};
use crate::error::{Error, Result};
use crate::heat;
use crate::ledger::{Imbalance, Ledger, Totals};
use crate::material::Material;
use crate::mesh::Mesh;
use crate::problem::{Problem, Rezone};
use cycle::Cycle;
use drive::{Schedule, max_step};
use fields::{STATE, to_points};
use nondynamical::Ties;
use outflow::SIDE_MEMORY;
use scales::Gauge;
use step::Ticks;

/// A problem being solved on one device.
pub struct Simulation {
    problem: Problem,
    pub(crate) device: Device,
    lattice: Lattice,
    roles: Vec<i32>,
    ties: Option<Ties>,
    cycle: Vec<Dispatch>,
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
        let (scales, roles) = (Scales::of(problem, &schedule), roles::node_roles(problem));
        let gauge = Gauge::holding([&problem.mesh; 2], &scales, device.precision());
        let lattice = Lattice { cells: problem.mesh.cells, scales, gauge };
        lattice.allocate(&mut device, problem)?;
        settings::upload(&mut device, problem, &scales)?;
        growth::upload(&mut device, problem)?;
        Material::upload_all(&problem.materials, &mut device, &scales)?;
        heat::upload(&mut device, problem, &scales)?;
        if let Some(laser) = &problem.laser {
            laser.upload(&mut device, problem, &scales)?;
        }
        device.reserve(Field::Journal, batch::LONGEST_BATCH)?;

        let numbers: Vec<_> =
            problem.start.material.iter().map(|&index| index as f64 + 1.0).collect();
        let constant = |field, centring| StateField { field, centring, unit: Unit::Number };
        lattice.upload(&mut device, constant(Field::MaterialNumber, Centring::Cell), &numbers)?;
        let bits: Vec<_> = roles.iter().map(|&role| f64::from(role)).collect();
        lattice.upload(&mut device, constant(Field::NodeRole, Centring::Node), &bits)?;

        let ties = Ties::of(problem, &roles);
        if let Some(ties) = &ties {
            ties.upload(&mut device, &lattice, problem)?;
        }

        let saved = saved
            .unwrap_or_else(|| SavedState::starting(problem, &roles, ties.as_ref(), scales.turn));
        let ticks = Ticks::reaching(problem.time.end.max(saved.progress.time));
        settings::upload_formulas(&mut device, problem, &scales, ticks)?;
        let mut simulation = Self {
            problem: problem.clone(),
            device,
            lattice,
            roles,
            cycle: Cycle::step(problem, ties.as_ref(), false),
            ties,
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

    fn load(&mut self, mut saved: SavedState) -> Result<()> {
        let planes = fields::planes_needed(&self.problem);
        for StateField { field, centring, .. } in STATE {
            let planes =
                planes.iter().find(|(other, _)| *other == field).map_or(0, |(_, planes)| *planes);
            let name = field.info().name;
            if saved.fields.entry(name.into()).or_default().len()
                != planes * self.lattice.count(centring)
            {
                return Err(Error::Input(format!(
                    "the saved state's {name} does not fit this problem"
                )));
            }
        }
        let (home, scales, precision) =
            (&self.problem.mesh, self.lattice.scales, self.device.precision());
        let mesh = Mesh { nodes: to_points(&saved.fields[Field::Position.info().name]), ..*home };
        let fitting = Gauge::holding([&mesh, home], &scales, precision);
        self.lattice.gauge = saved
            .progress
            .gauge
            .filter(|kept| kept.is_integer && fitting.is_integer)
            .unwrap_or(fitting);
        self.device.put(Field::Grid, &[self.lattice.grid(home.geometry)])?;
        if self.problem.ale.rezone != Rezone::None {
            self.lattice.upload_mesh(&mut self.device, Field::Home, home)?;
        }
        for target in STATE {
            let values = saved.fields.remove(target.field.info().name).unwrap_or_default();
            self.lattice.upload(&mut self.device, target, &values)?;
        }
        self.load_side_memory(saved.fields.remove(SIDE_MEMORY))?;

        self.progress = Progress { gauge: Some(self.lattice.gauge), ..saved.progress };
        let is_new = self.progress.allowed_step.is_none();
        if is_new {
            self.device.run(&[Kernel::WeighNodes.over(self.lattice.sites(Centring::Node))])?;
        }
        self.clock = self.saved_clock();
        let before = (self.clock, self.progress.clone());
        self.exchange(&Cycle::move_mesh(&self.problem, self.ties.as_ref(), 0))?;
        if is_new {
            self.progress.starting_totals = self.totals;
        } else {
            (self.clock, self.progress) = before;
        }
        Ok(())
    }

    fn saved_clock(&self) -> Clock {
        let (progress, unit) = (&self.progress, self.lattice.scales.time());
        let max_step = (max_step(&self.problem) / unit).min(1e29);
        let (allowed, tag) = progress.allowed_step.unwrap_or((f64::MAX, REASON_GROWTH * TAG_CELLS));
        let time = self.ticks.count(progress.time, progress.time_remainder);
        Clock {
            state: RUNNING,
            cycle: progress.cycle as i32,
            time,
            stop: time,
            stop_reason: REASON_OUTPUT,
            grows: progress.grows.into(),
            coarse_tick: self.ticks.coarse / unit,
            max_step,
            allowed: Ranked { value: (allowed / unit).min(max_step), tag },
            longest_allowed: progress.longest_allowed_step / unit,
            retries: progress.retries,
            boldness: progress.boldness,
            ..Clock::default()
        }
    }

    /// The state to go on from.
    pub(crate) fn save(&mut self) -> Result<SavedState> {
        let fetch = |source: StateField| {
            Ok((source.field.info().name.into(), self.lattice.download(&mut self.device, source)?))
        };
        let mut fields: BTreeMap<_, _> = STATE.into_iter().map(fetch).collect::<Result<_>>()?;
        fields.extend(self.save_side_memory()?.map(|own| (SIDE_MEMORY.into(), own)));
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
        &self.problem
    }

    #[cfg(test)]
    pub(crate) fn scales(&self) -> Scales {
        self.lattice.scales
    }

    pub(crate) fn description(&self) -> &Description {
        &self.device.description
    }

    /// The kernels of one cycle.
    pub(crate) fn dispatches(&self) -> &[Dispatch] {
        &self.cycle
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
        let geometry = self.problem.mesh.geometry;
        self.totals.imbalance(starting_totals, ledger, self.least_energy, geometry)
    }
}
