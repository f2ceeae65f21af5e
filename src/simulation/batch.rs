//! Handing the device a batch of cycles, and booking what comes back.

use super::Simulation;
use super::following::Task;
use super::formulas::upload_formulas;
use super::ledger::Totals;
use super::sleep::Sleep;
use super::step::{Step, Ticks};
use crate::device::code::{
    COLLAPSED, FAULTED, FIRST_STAGE_STATE, REASON_DRIVE, REASON_OUTPUT, RUNNING,
};
use crate::device::{Dispatch, Entry, Field, Kernel, MeshTotals, Ranked, from_scalars};
use crate::error::{Error, Result};
use crate::problem::drive::Schedule;

/// The rows of the journal.
pub const LONGEST_BATCH: usize = 128;
/// The cycles that a batch is sized by.
const RECENT_CYCLES: usize = 32;
/// In recorded cycles.
const LONG_SOLVE: usize = 8;

impl Simulation {
    /// Runs until `time`, in seconds, and lands on it exactly. After an error the last good state remains.
    pub fn advance_to(&mut self, time: f64) -> Result<()> {
        self.advance(time, u64::MAX)
    }

    /// Runs until `time` or `last_cycle`. The result does not depend on where a run pauses for a cycle count. Leads.
    pub(crate) fn advance(&mut self, time: f64, last_cycle: u64) -> Result<()> {
        self.lead(&Task::Advance { time, last_cycle });
        if !time.is_finite() {
            return Err(Error::Input(format!("cannot advance to the time {time}")));
        }
        if time >= self.ticks.horizon() {
            self.ticks = Ticks::reaching(time);
            self.clock = self.saved_clock();
            upload_formulas(
                &mut self.device,
                &self.domain.problem,
                &self.domain.lattice.scales,
                self.ticks,
            )?;
        }
        if time > self.scheduled_end {
            self.scheduled_end = time.max(2.0 * self.scheduled_end).min(self.ticks.horizon());
            self.schedule = Schedule::up_to(self.scheduled_end, &self.domain.problem)?;
        }
        let ticks = self.ticks;
        while let Some(knot) = (self.schedule)
            .next(|knot| ticks.count(knot, 0.0) <= self.clock.time)
            .filter(|&knot| knot < time && self.progress.cycle < last_cycle)
        {
            self.run_until(knot, REASON_DRIVE, last_cycle)?;
        }
        self.run_until(time, REASON_OUTPUT, last_cycle)
    }

    fn run_until(&mut self, time: f64, reason: i32, last_cycle: u64) -> Result<()> {
        let stop = self.ticks.count(time, 0.0);
        while self.clock.time < stop && self.progress.cycle < last_cycle {
            if self.clock.cycle == i32::MAX {
                return Err(Error::Failed(format!(
                    "a run can take no more than {} cycles",
                    i32::MAX
                )));
            }
            // Cycles after the stop do nothing, but are not free, so the batch is cut to about what is needed.
            let expected = (time - self.progress.time)
                / (self.clock.allowed.value * self.domain.scales().time());
            let cycles = (last_cycle - self.progress.cycle)
                .min((1.1 * expected + 2.0).min(LONGEST_BATCH as f64) as u64)
                .min(self.sleep.as_ref().map_or(u64::MAX, |own| own.longest_batch(self.cycle())));
            (self.clock.stop, self.clock.stop_reason) = (stop, reason);
            self.clock.last_cycle = self.clock.cycle.saturating_add(cycles as i32);
            let first = self.cycle();
            self.run_batch(cycles)?;
            match self.clock.state {
                FAULTED => self.recover()?,
                COLLAPSED => return Err(self.collapse_report()),
                _ if self.clock.time == stop => {
                    (self.progress.time, self.progress.time_remainder) = (time, 0.0);
                    if reason == REASON_DRIVE {
                        // The long steps before a pulse must not make its short ones look like a collapse.
                        (self.clock.longest_allowed, self.progress.longest_allowed_step) =
                            (0.0, 0.0);
                    }
                }
                _ => {}
            }
            self.balance(self.cycle() - first)?;
        }
        Ok(())
    }

    /// Records enough for these cycles, if their solves are as long as the last ones.
    fn run_batch(&mut self, cycles: u64) -> Result<()> {
        let (mut cycle, per_cycle) = self.plan.recording(&self.recent, self.clock.state);
        if let Some(watch) = self.sleep.as_ref().and_then(Sleep::watch) {
            cycle.insert(cycle.len() - 1, watch.when(RUNNING));
        }
        let mut recorded = (cycles as f64 * per_cycle).ceil() as usize;
        if self.clock.state >= FIRST_STAGE_STATE && self.clock.entries == 0 {
            // A solve has outlasted a whole batch.
            recorded = recorded.max(LONG_SOLVE);
        }
        let start = Kernel::StartBatch.once().when(RUNNING);
        self.exchange(&[vec![start], cycle.repeat(recorded.min(LONGEST_BATCH))].concat())
    }

    /// Runs a cycle that is paused from its start, so that a GPU compiles its kernels before any are timed. Leads.
    pub(crate) fn warm_up(&mut self) -> Result<()> {
        self.lead(&Task::WarmUp);
        let before = (self.clock, self.progress.clone());
        self.clock.last_cycle = self.clock.cycle;
        let (cycle, _) = self.plan.recording(&[], RUNNING);
        self.exchange(&[&[Kernel::StartBatch.once()], &cycle[..]].concat())?;
        (self.clock, self.progress) = before;
        Ok(())
    }

    /// For a state that the host has changed.
    pub(super) fn wake_all(&mut self) -> Result<()> {
        self.sleep = Sleep::new(
            &self.domain,
            &mut self.device,
            self.progress.cycle,
            self.plan.deepest_halo(),
        )?;
        Ok(())
    }

    /// Of the mesh's tiles.
    pub(crate) fn share_asleep(&self) -> f64 {
        self.sleep.as_ref().map_or(0.0, Sleep::share_asleep)
    }

    /// The kernels that sum the totals and the mass of each material of a mixture, and that survey the tiles.
    fn weighing(&self) -> Vec<Dispatch> {
        let domain = &self.domain;
        let mut list = vec![domain.on_nodes(Kernel::SumTotals), Kernel::ReportTotals.once()];
        for &index in domain.materials.iter().filter(|_| domain.slots > 1) {
            let both = [domain.on_cells(Kernel::WeighMaterial), Kernel::ReportMaterial.once()];
            list.extend(both.map(|dispatch| dispatch.for_item(index as i32)));
        }
        list.extend(self.sleep.as_ref().map(Sleep::survey));
        list
    }

    /// Sends the clock, runs the kernels, and waits once for the clock, the journal and the totals.
    pub(super) fn exchange(&mut self, dispatches: &[Dispatch]) -> Result<()> {
        // A stage that has stopped in the middle of a solve goes on with it.
        if self.clock.state < FIRST_STAGE_STATE {
            self.clock.state = RUNNING;
        }
        self.clock.entries = 0;
        self.clock.sleepers_allow = self.sleep.as_ref().map_or(Ranked::UNRANKED, |own| own.step);
        self.device.put(Field::Clock, &[self.clock])?;
        self.device.run(dispatches)?;
        self.device.run(&self.weighing())?;
        let [clock, journal, totals, masses, tiles] = self.device.download([
            Field::Clock,
            Field::Journal,
            Field::MeshTotals,
            Field::MaterialMass,
            Field::TileRepose,
        ])?;

        let (scales, cycle, time) = (self.domain.lattice.scales, self.clock.cycle, self.clock.time);
        self.clock = from_scalars(&clock)[0];
        let entries = &from_scalars::<Entry>(&journal)[..self.clock.entries as usize];
        self.recent.extend(entries.iter().filter(|_| self.clock.cycle > cycle));
        self.recent.drain(..self.recent.len().saturating_sub(RECENT_CYCLES));
        let progress = &mut self.progress;
        progress.ledger.book(entries, &self.plan.stages, &scales);
        if let Some(last) = entries.last().filter(|_| self.clock.cycle > cycle) {
            progress.last_step = Step { length: last.step * scales.time(), tag: last.step_tag };
            progress.ledger.counts.retries +=
                entries.iter().map(|entry| entry.retries as u64).sum::<u64>();
        }
        if self.clock.time != time {
            (progress.time, progress.time_remainder) = self.ticks.seconds(self.clock.time);
        }
        progress.cycle = self.clock.cycle as u64;
        progress.allowed_step =
            Some((self.clock.allowed.value * scales.time(), self.clock.allowed.tag));
        progress.longest_allowed_step = self.clock.longest_allowed * scales.time();
        progress.retries = self.clock.retries;
        if let Some(sleep) = &mut self.sleep {
            sleep.choose(&tiles, progress.cycle, &mut self.device, self.domain.ranks())?;
        }

        let held: MeshTotals = from_scalars(&totals)[0];
        self.totals = Totals {
            mass: held.mass * scales.mass(),
            momentum: held.momentum.map(|momentum| momentum * scales.momentum()),
            kinetic_energy: held.kinetic_energy * scales.energy(),
            internal_energy: held.internal_energy * scales.energy(),
        };
        self.ejecta_momentum = held.ejecta_momentum * scales.momentum();
        match self.domain.materials[..] {
            [only] => self.material_masses[only] = self.totals.mass,
            // Materials that cannot mix are never remapped.
            _ if !self.domain.is_mixture() => {}
            _ => self.material_masses = masses.iter().map(|mass| mass * scales.mass()).collect(),
        }
        self.check_totals()
    }

    /// The kernels test what a step makes, but not what the remap does; and a GPU's compiler may have weakened their test.
    pub(super) fn check_totals(&self) -> Result<()> {
        let Totals { mass, momentum: [along, up], kinetic_energy, internal_energy } = self.totals;
        match [mass, along, up, kinetic_energy, internal_energy].iter().all(|own| own.is_finite()) {
            true => Ok(()),
            false => Err(Error::Failed(format!(
                "the state is no longer finite by cycle {}, t = {:.6e} s: its total mass, momentum or energy is not a number",
                self.cycle(),
                self.time()
            ))),
        }
    }
}
