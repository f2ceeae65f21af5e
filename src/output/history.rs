//! A row of history.csv.

use super::table::Row;
use super::units::{Quantity, Units};
use crate::ledger::{Ledger, Totals};

/// Where a run stands after a cycle, in CGS.
#[derive(Clone, Copy, Debug)]
pub struct Progress<'a> {
    pub time: f64,
    pub cycle: u64,
    pub step: f64,
    pub step_reason: &'a str,
    /// The mesh indices of the cell that limited the step, if one did.
    pub step_cell: Option<[usize; 2]>,
    pub totals: Totals,
    pub ledger: Ledger,
}

impl Progress<'_> {
    pub(super) fn row(&self, units: Units) -> Row {
        let Self { totals, ledger, .. } = self;
        let [mass, momentum, energy] = [Quantity::Mass, Quantity::Momentum, Quantity::Energy]
            .map(|quantity| move |cgs| units.express(quantity, cgs));
        let mut row = Row::at(self.time, self.cycle)
            .number("step", self.step)
            .text("step_reason", self.step_reason)
            .count("step_cell_i", self.step_cell.map(|[i, _]| i as u64))
            .count("step_cell_j", self.step_cell.map(|[_, j]| j as u64))
            .number("mass", mass(totals.mass))
            .number("momentum_x", momentum(totals.momentum[0]))
            .number("momentum_y", momentum(totals.momentum[1]))
            .number("kinetic_energy", energy(totals.kinetic_energy))
            .number("internal_energy", energy(totals.internal_energy));
        for (name, term) in ledger.energy_terms() {
            row = row.number(name, energy(term));
        }
        row.number("mass_from_outflow", mass(ledger.mass_from_outflow))
            .number("mass_from_floors", mass(ledger.mass_from_floors))
            .number("momentum_gained_x", momentum(ledger.momentum_gained[0]))
            .number("momentum_gained_y", momentum(ledger.momentum_gained[1]))
            .number("laser_incident", energy(ledger.laser_incident))
            .number("laser_lost", energy(ledger.laser_incident - ledger.energy_from_laser))
            .count("retries", ledger.counts.retries)
            .count("untanglings", ledger.counts.untanglings)
            .count("floors", ledger.counts.floors)
            .count("unrepaired", ledger.counts.unrepaired)
            .count("off_table", ledger.counts.off_table)
            .count("conduction_iterations", ledger.counts.conduction_iterations)
    }
}
