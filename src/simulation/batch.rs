//! Handing the device a batch of cycles, and booking what comes back.

use super::Simulation;
use super::cycle::Cycle;
use super::drive::Schedule;
use super::fields::Centring;
use super::settings::upload_formulas;
use super::step::{Step, Ticks};
use crate::device::code::{
    COLLAPSED, FAULTED, ITERATING_BY_LINES, REASON_DRIVE, REASON_OUTPUT, RUNNING,
};
use crate::device::{Dispatch, Entry, Field, Holdings, Kernel, from_scalars};
use crate::error::{Error, Result};
use crate::heat;
use crate::ledger::Totals;

/// The rows of the journal.
pub const LONGEST_BATCH: usize = 128;

impl Simulation {
    /// Runs until `time`, in seconds, and lands on it exactly. After an error the last good state remains.
    pub fn advance_to(&mut self, time: f64) -> Result<()> {
        self.advance(time, u64::MAX)
    }

    /// Runs until `time` or `last_cycle`. The result does not depend on where a run pauses for a cycle count.
    pub(crate) fn advance(&mut self, time: f64, last_cycle: u64) -> Result<()> {
        if !time.is_finite() {
            return Err(Error::Input(format!("cannot advance to the time {time}")));
        }
        if time >= self.ticks.horizon() {
            self.ticks = Ticks::reaching(time);
            self.clock = self.saved_clock();
            upload_formulas(&mut self.device, &self.problem, &self.lattice.scales, self.ticks)?;
        }
        if time > self.scheduled_end {
            self.scheduled_end = time.max(2.0 * self.scheduled_end).min(self.ticks.horizon());
            self.schedule = Schedule::up_to(self.scheduled_end, &self.problem)?;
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
                / (self.clock.allowed.value * self.lattice.scales.time());
            let cycles = (last_cycle - self.progress.cycle)
                .min((1.1 * expected + 2.0).min(LONGEST_BATCH as f64) as u64);
            (self.clock.stop, self.clock.stop_reason) = (stop, reason);
            self.clock.last_cycle = self.clock.cycle.saturating_add(cycles as i32);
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
        }
        Ok(())
    }

    /// Records enough for these cycles, if their solves are as long as the last ones.
    fn run_batch(&mut self, cycles: u64) -> Result<()> {
        let recorded = (cycles as f64 * self.recordings).min(LONGEST_BATCH as f64) as usize;
        let (cycle, iterations) = (self.cycle(), self.ledger().counts.conduction_iterations);
        let start = Kernel::StartBatch.once().when(RUNNING);
        self.exchange(&[vec![start], self.cycle.repeat(recorded)].concat())?;
        if self.clock.state == ITERATING_BY_LINES {
            self.cycle = Cycle::step(&self.problem, self.ties.as_ref(), true);
        }
        let iterations = self.ledger().counts.conduction_iterations - iterations;
        self.recordings = match self.cycle() - cycle {
            0 => (2.0 * self.recordings).min(LONGEST_BATCH as f64),
            taken => heat::recordings(iterations as f64 / taken as f64),
        };
        Ok(())
    }

    /// Runs a cycle that is paused from its start, so that a GPU compiles its kernels before any are timed.
    pub(crate) fn warm_up(&mut self) -> Result<()> {
        let before = (self.clock, self.progress.clone());
        self.clock.last_cycle = self.clock.cycle;
        self.exchange(&[&[Kernel::StartBatch.once()], &self.cycle[..]].concat())?;
        (self.clock, self.progress) = before;
        Ok(())
    }

    /// Sends the clock, runs the kernels, and waits once for the clock, the journal and the totals.
    pub(super) fn exchange(&mut self, dispatches: &[Dispatch]) -> Result<()> {
        if !heat::is_solving(self.clock.state) {
            self.clock.state = RUNNING;
        }
        self.clock.entries = 0;
        self.device.put(Field::Clock, &[self.clock])?;
        self.device.run(dispatches)?;
        self.device.run(&[
            Kernel::SumHoldings.over(self.lattice.sites(Centring::Node)),
            Kernel::ReportHoldings.once(),
        ])?;
        let [clock, journal, holdings] =
            self.device.download([Field::Clock, Field::Journal, Field::Holdings])?;

        let (scales, cycle, time) = (self.lattice.scales, self.clock.cycle, self.clock.time);
        self.clock = from_scalars(&clock)[0];
        let entries = &from_scalars::<Entry>(&journal)[..self.clock.entries as usize];
        entries.iter().for_each(|entry| self.book(entry));
        let progress = &mut self.progress;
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
        (progress.retries, progress.boldness) = (self.clock.retries, self.clock.boldness);
        progress.grows = self.clock.grows != 0;

        let held: Holdings = from_scalars(&holdings)[0];
        self.totals = Totals {
            mass: held.mass * scales.mass(),
            momentum: held.momentum.map(|momentum| momentum * scales.momentum()),
            kinetic_energy: held.kinetic_energy * scales.energy(),
            internal_energy: held.internal_energy * scales.energy(),
        };
        Ok(())
    }

    fn book(&mut self, entry: &Entry) {
        let (scales, ledger) = (&self.lattice.scales, &mut self.progress.ledger);
        ledger.mass_from_floors += entry.floor_mass * scales.mass();
        ledger.mass_from_outflow += entry.outflow_mass * scales.mass();
        for (gained, momentum) in ledger.momentum_gained.iter_mut().zip(entry.momentum) {
            *gained += momentum * scales.momentum();
        }
        for (term, energy) in [
            (&mut ledger.energy_from_boundaries, entry.boundary_energy),
            (&mut ledger.energy_from_outflow, entry.outflow_energy),
            (&mut ledger.energy_from_gravity, entry.gravity_energy),
            (&mut ledger.energy_from_sources, entry.source_energy),
            (&mut ledger.energy_from_floors, entry.floor_energy),
            (&mut ledger.energy_from_remap, entry.remap_energy),
            (&mut ledger.energy_from_conduction, entry.conducted_energy),
            (&mut ledger.energy_from_laser, entry.laser_energy),
            (&mut ledger.laser_incident, entry.laser_incident),
        ] {
            *term += energy * scales.energy();
        }
        ledger.counts.floors += entry.floors as u64;
        ledger.counts.unrepaired += entry.unrepaired as u64;
        ledger.counts.conduction_iterations += entry.conduction_iterations as u64;
        ledger.counts.off_table += entry.off_table as u64;
    }
}
