//! What has entered the problem since the start, so that conservation can be checked.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::device::{Entry, Term, to_scalars};
use crate::problem::Problem;
use crate::problem::mesh::Geometry;
use crate::problem::scales::Scales;
use crate::problem::setup::corner_shares;
use crate::stage::{self, common::Account, common::Stage};

/// Running totals in CGS, of the stages in use. Every term is positive when it adds to the problem.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Ledger {
    /// From walls, boundary pressures, outflow, gravity and the velocity cut-off.
    pub momentum_gained: [f64; 2],
    pub counts: Counts,
    /// Masses, momenta and energies, by their terms' names.
    #[serde(flatten)]
    pub amounts: BTreeMap<String, f64>,
}

/// How often a safeguard acted.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Counts {
    pub retries: u64,
    pub untanglings: u64,
    /// By their terms' names.
    #[serde(flatten)]
    pub of_stages: BTreeMap<String, u64>,
}

impl Ledger {
    /// None until a laser has shone.
    pub fn absorbed_share(&self) -> Option<f64> {
        let incident = self.amount(Term::LaserIncident);
        (incident > 0.0).then(|| self.amount(Term::EnergyFromLaser) / incident)
    }

    pub fn amount(&self, term: Term) -> f64 {
        self.amounts.get(term.name()).copied().unwrap_or(0.0)
    }

    pub fn count(&self, term: Term) -> u64 {
        self.counts.of_stages.get(term.name()).copied().unwrap_or(0)
    }

    /// The terms that it has.
    pub fn terms(&self) -> impl Iterator<Item = (Term, Account)> {
        let has =
            |name| self.amounts.contains_key(name) || self.counts.of_stages.contains_key(name);
        stage::all()
            .flat_map(|stage| stage.terms())
            .copied()
            .filter(move |(term, _)| has(term.name()))
    }

    fn gains(&self, account: Account) -> impl Iterator<Item = f64> {
        self.terms().filter(move |own| own.1 == account).map(|(term, _)| self.amount(term))
    }

    /// Adds up rows of the device's journal.
    pub(super) fn book(&mut self, entries: &[Entry], stages: &[&dyn Stage], scales: &Scales) {
        for entry in entries {
            for (gained, momentum) in self.momentum_gained.iter_mut().zip(entry.momentum) {
                *gained += momentum * scales.momentum();
            }
        }
        let rows: Vec<_> = entries.iter().map(|entry| to_scalars(&[entry.terms])).collect();
        for &(term, account) in stages.iter().flat_map(|stage| stage.terms()) {
            let values = rows.iter().map(|row| row[term as usize]);
            if account == Account::Count {
                *self.counts.of_stages.entry(term.name().into()).or_default() +=
                    values.sum::<f64>() as u64;
            } else if account != Account::Pace {
                let unit = match account {
                    Account::Mass => scales.mass(),
                    Account::Momentum => scales.momentum(),
                    _ => scales.energy(),
                };
                let amount = self.amounts.entry(term.name().into()).or_default();
                values.for_each(|value| *amount += value * unit);
            }
        }
    }
}

/// Sums over the whole mesh, in CGS.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Totals {
    pub mass: f64,
    pub momentum: [f64; 2],
    pub kinetic_energy: f64,
    pub internal_energy: f64,
}

/// What the ledger does not explain, relative to the largest amount involved.
#[derive(Clone, Copy, Debug)]
pub struct Imbalance {
    pub mass: f64,
    pub momentum: f64,
    pub energy: f64,
}

impl Totals {
    /// The sums over the regions as they were laid: without vacuum's floor, and before walls act. For a process that is alone.
    pub fn as_laid(problem: &Problem) -> Self {
        let (mesh, start) = (&problem.mesh.held, &problem.start);
        let mut totals = Self::default();
        for (cell, (mass, energy)) in start.mass.iter().zip(&start.energy).enumerate() {
            totals.mass += mass;
            totals.internal_energy += mass * energy;
            let shares = corner_shares(mesh, problem.hydro.rz_scheme, cell);
            for (node, share) in mesh.corners(cell).into_iter().zip(shares) {
                let ([u, v], mass) = (start.velocity[node], mass * share);
                totals.momentum = [totals.momentum[0] + mass * u, totals.momentum[1] + mass * v];
                totals.kinetic_energy += 0.5 * mass * (u * u + v * v);
            }
        }
        totals
    }

    fn energy(&self) -> f64 {
        self.kinetic_energy + self.internal_energy
    }

    /// `least_energy` is the mean specific energy at 0 K: a solid at rest has zero energy, but holds heat.
    pub fn imbalance(
        &self,
        start: &Totals,
        ledger: &Ledger,
        least_energy: f64,
        geometry: Geometry,
    ) -> Imbalance {
        let relative = |error: f64, scale: f64| if scale > 0.0 { error.abs() / scale } else { 0.0 };
        let terms: Vec<_> = ledger.gains(Account::Energy).collect();
        let energy_scale = [start, self]
            .map(|totals| {
                totals.kinetic_energy + (totals.internal_energy - least_energy * totals.mass).abs()
            })
            .into_iter()
            .chain(terms.iter().map(|term| term.abs()))
            .fold(0.0, f64::max);
        let mass_scale = self.mass.max(start.mass);
        let [x, y] = [0, 1]
            .map(|axis| self.momentum[axis] - start.momentum[axis] - ledger.momentum_gained[axis]);
        // Radial momentum is no conserved quantity.
        let drift = if geometry == Geometry::Rz { y } else { x.hypot(y) };
        Imbalance {
            mass: relative(
                self.mass - start.mass - ledger.gains(Account::Mass).sum::<f64>(),
                mass_scale,
            ),
            // Momentum may sum to zero, so its scale is what all the energy could carry.
            momentum: relative(drift, (2.0 * mass_scale * energy_scale).sqrt()),
            energy: relative(
                self.energy() - start.energy() - terms.iter().sum::<f64>(),
                energy_scale,
            ),
        }
    }
}
