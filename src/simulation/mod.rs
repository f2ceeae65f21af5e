//! A problem on a device, advancing in batches of cycles.

mod balance;
mod batch;
mod cycle;
mod following;
mod formulas;
mod ledger;
mod load;
mod migrate;
mod plan;
mod reading;
mod readout;
mod recovery;
mod saved;
mod sleep;
mod step;
#[cfg(test)]
pub mod tests;
mod windows;

pub use ledger::{Counts, Imbalance, Ledger, Totals};
pub use readout::{Handover, Readout};
pub use saved::{Progress, SavedFields, SavedState};
pub use step::Step;

use std::sync::Arc;

use crate::device::{
    Clock, Description, Device, DeviceOptions, Dispatch, Entry, Field, Precision, Term, Topic,
    TwinReport, return_freed_memory,
};
use crate::error::Result;
use crate::problem::Problem;
use crate::problem::drive::Schedule;
use crate::problem::material::Material;
use crate::stage::common::{Domain, extent};
use plan::Plan;
use step::Ticks;

/// A problem being solved on one device.
pub struct Simulation {
    /// Shared with the threads that make snapshots.
    domain: Arc<Domain>,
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
    /// Of those on the mesh, away from the face.
    ejecta_momentum: f64,
    /// The mass of each material, by its index.
    material_masses: Vec<f64>,
    /// The mean specific energy of the starting matter at 0 K.
    least_energy: f64,
    /// The journal's last rows. They size batches, and change no result.
    recent: Vec<Entry>,
    sleep: Option<sleep::Sleep>,
    /// The work that better slabs would have saved the busiest rank since they were last changed, in tiles and cycles.
    waste: f64,
    slab_moves: u64,
}

/// Gathers.
fn starting_masses(Problem { materials, mesh, start, .. }: &Problem) -> Vec<f64> {
    mesh.sums(materials.len(), |cell, masses| {
        start.parts.of(cell).iter().for_each(|part| masses[part.material] += part.mass)
    })
}

fn least_energy(materials: &[Material], masses: &[f64]) -> f64 {
    let held = materials.iter().zip(masses).map(|(own, mass)| mass * own.least_energy());
    held.sum::<f64>() / masses.iter().sum::<f64>()
}

fn planned(problem: Problem) -> Result<(Domain, Plan)> {
    let schedule = Schedule::up_to(problem.time.end, &problem)?;
    let mut domain = Domain::new(problem, &schedule, Precision::F64);
    Plan::new(&mut domain).map(|plan| (domain, plan))
}

/// What a problem's fields take on a device, in f32 and in f64.
pub fn field_bytes(problem: Problem) -> Result<[usize; 2]> {
    let (domain, plan) = planned(problem)?;
    Ok([Precision::F32, Precision::F64].map(|precision| plan.bytes(&domain, precision)))
}

/// The names of the fields that a problem's stages show in frames.
pub fn shown_fields(problem: Problem) -> Result<Vec<&'static str>> {
    let domain = planned(problem)?.0;
    Ok(domain.state.iter().flat_map(|state| state.shown).copied().collect())
}

impl Simulation {
    /// Sets the problem up at time zero.
    pub fn new(problem: &Problem, options: &DeviceOptions) -> Result<Self> {
        Self::of(problem.clone(), options)
    }

    /// The same without a copy of the problem, whose starting state is freed. Leads.
    pub(crate) fn of(problem: Problem, options: &DeviceOptions) -> Result<Self> {
        problem.mesh.ranks.lead(Topic::Start, &(options.packed(), None::<()>));
        let device = Device::open_among(options, extent(problem.mesh.cells), &problem.mesh.ranks)?;
        Self::start(problem, device, None)
    }

    /// On a device that compares every kernel with its twin.
    pub(crate) fn with_twins(
        problem: &Problem,
        options: &DeviceOptions,
        report: TwinReport,
    ) -> Result<Self> {
        Self::start(
            problem.clone(),
            Device::open_twins(options, extent(problem.mesh.cells), report)?,
            None,
        )
    }

    /// Goes on from a saved state: bit for bit on the kind of device that saved it. Gathers.
    pub(crate) fn restore(
        mut problem: Problem,
        options: &DeviceOptions,
        SavedState { fields, progress }: SavedState<impl SavedFields>,
    ) -> Result<Self> {
        let ranks = problem.mesh.ranks.clone();
        let fields = ranks.agree(migrate::migrate(&mut problem, &fields))?;
        let device = Device::open_among(options, extent(problem.mesh.cells), &ranks)?;
        Self::start(problem, device, Some((&fields, progress)))
    }

    fn start(
        problem: Problem,
        mut device: Device,
        saved: Option<(&dyn SavedFields, Progress)>,
    ) -> Result<Self> {
        let schedule = Schedule::up_to(problem.time.end, &problem)?;
        let mut domain = Domain::new(problem, &schedule, device.precision());
        let plan = Plan::new(&mut domain)?;
        let material_masses = starting_masses(&domain.problem);
        let least_energy = least_energy(&domain.problem.materials, &material_masses);
        // The host gives up the state before the device's other fields are made, so the two never add up.
        let lists = match &saved {
            Some((fields, progress)) => {
                domain.problem.start.release();
                load::put_saved(&mut domain, *fields, progress.gauge, &mut device)
            }
            None => load::put_start(&domain, &plan.stages, &mut device),
        };
        let lists = domain.ranks().agree(lists)?;
        domain.problem.start.release();
        return_freed_memory();
        domain.ranks().agree(plan.allocate(&domain, &mut device))?;
        device.spread(plan.sharing(&domain));
        device.reserve(Field::Journal, batch::LONGEST_BATCH)?;

        let (problem, progress) = (&domain.problem, saved.map(|own| own.1).unwrap_or_default());
        let ticks = Ticks::reaching(problem.time.end.max(progress.time));
        formulas::upload_formulas(&mut device, problem, domain.scales(), ticks)?;
        let mut simulation = Self {
            plan,
            device,
            ticks,
            schedule,
            scheduled_end: problem.time.end,
            clock: Clock::default(),
            progress: Progress::default(),
            totals: Totals::default(),
            ejecta_momentum: 0.0,
            material_masses,
            least_energy,
            recent: Vec::new(),
            sleep: None,
            waste: 0.0,
            slab_moves: 0,
            domain: Arc::new(domain),
        };
        simulation.take_up(progress, lists)?;
        Ok(simulation)
    }

    /// In seconds.
    pub fn time(&self) -> f64 {
        self.progress.time
    }

    /// The number of cycles taken.
    pub fn cycle(&self) -> u64 {
        self.progress.cycle
    }

    /// Of its start, only the names and the census are left.
    pub(crate) fn problem(&self) -> &Problem {
        &self.domain.problem
    }

    #[cfg(test)]
    pub(crate) fn scales(&self) -> crate::problem::scales::Scales {
        self.domain.lattice.scales
    }

    #[cfg(test)]
    pub(crate) fn domain(&self) -> &Domain {
        &self.domain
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

    /// β = 1 + the ejecta's momentum over the projectile's, both along the face's normal.
    pub(crate) fn momentum_enhancement(&self) -> Option<f64> {
        let ejected = self.ejecta_momentum + self.ledger().amount(Term::EjectedMomentum);
        self.progress.projectile_momentum.map(|incoming| 1.0 + ejected / incoming)
    }

    /// Of each material that the problem uses, with its name.
    pub(crate) fn material_masses(&self) -> Vec<(String, f64)> {
        let Domain { problem, materials, .. } = &*self.domain;
        let named =
            |&index: &usize| (problem.materials[index].name.clone(), self.material_masses[index]);
        materials.iter().map(named).collect()
    }

    pub(crate) fn imbalance(&self) -> Imbalance {
        let Progress { starting_totals, ledger, .. } = &self.progress;
        let geometry = self.domain.problem.mesh.geometry;
        self.totals.imbalance(starting_totals, ledger, self.least_energy, geometry)
    }
}
