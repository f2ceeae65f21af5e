//! A row of history.csv.

use super::fields::plain_names;
use super::table::Row;
use super::units::{Quantity, Units};
use crate::device::Term::{self, *};
use crate::simulation::{Counts, Ledger, Totals};
use crate::stage::common::Account;

// The columns of format 1, which every run has, in this order. Those of later stages follow if they are in use.
const ENERGIES: [Term; 8] = [
    EnergyFromFloors,
    EnergyFromBoundaries,
    EnergyFromOutflow,
    EnergyFromGravity,
    EnergyFromSources,
    EnergyFromRemap,
    EnergyFromConduction,
    EnergyFromLaser,
];
const MASSES: [Term; 2] = [MassFromOutflow, MassFromFloors];
const COUNTS: [Term; 4] = [Floors, Unrepaired, OffTable, ConductionIterations];

/// With those of format 1, whether or not their stages are in use.
pub fn reported_counts(ledger: &Ledger) -> Counts {
    let mut counts = ledger.counts.clone();
    counts.of_stages.extend(COUNTS.map(|term| (term.name().into(), ledger.count(term))));
    counts
}

/// Where a run stands after a cycle, in CGS.
#[derive(Clone, Debug)]
pub struct Progress<'a> {
    pub time: f64,
    pub cycle: u64,
    pub step: f64,
    pub step_reason: &'a str,
    /// The mesh indices of the cell that limited the step, if one did.
    pub step_cell: Option<[usize; 2]>,
    pub totals: Totals,
    pub ledger: Ledger,
    /// Of each material in use, by its name.
    pub material_masses: Vec<(String, f64)>,
    pub momentum_enhancement: Option<f64>,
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
        let with_term = |row: Row, (term, account): (Term, Account)| match account {
            Account::Mass => row.number(term.name(), mass(ledger.amount(term))),
            Account::Energy | Account::Memo => row.number(term.name(), energy(ledger.amount(term))),
            Account::Count => row.count(term.name(), ledger.count(term)),
            Account::Momentum | Account::Pace => row,
        };
        row = ENERGIES.map(|term| (term, Account::Energy)).into_iter().fold(row, with_term);
        row = MASSES.map(|term| (term, Account::Mass)).into_iter().fold(row, with_term);
        let incident = ledger.amount(LaserIncident);
        row = row
            .number("momentum_gained_x", momentum(ledger.momentum_gained[0]))
            .number("momentum_gained_y", momentum(ledger.momentum_gained[1]))
            .number("laser_incident", energy(incident))
            .number("laser_lost", energy(incident - ledger.amount(EnergyFromLaser)))
            .count("retries", ledger.counts.retries)
            .count("untanglings", ledger.counts.untanglings);
        row = COUNTS.map(|term| (term, Account::Count)).into_iter().fold(row, with_term);
        let written = [&ENERGIES[..], &MASSES, &COUNTS, &[LaserIncident]].concat();
        row = ledger.terms().filter(|(term, _)| !written.contains(term)).fold(row, with_term);
        let columns = plain_names("mass_of_", self.material_masses.iter().map(|(name, _)| name));
        let masses = columns.iter().zip(&self.material_masses).filter(|_| columns.len() > 1);
        row = masses.fold(row, |row, (column, (_, own))| row.number(column, mass(*own)));
        let beta = self.momentum_enhancement.into_iter();
        beta.fold(row, |row, own| row.number("momentum_enhancement", own))
    }
}
