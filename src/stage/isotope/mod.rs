//! An isotope that decays and heats the matter that holds it: the example of docs/stages.md. Only tests have it.

#[cfg(test)]
mod tests;

use super::common::{Account, Domain, Initial, Stage, State, cells, initial};
use crate::device::code::{NO_TIME, REASON_DECAY};
use crate::device::{Device, Dispatch, Field, IsotopeSettings, Kernel, Term};
use crate::error::Result;
use crate::problem::Problem;
use crate::problem::formula::Dimension;
use crate::problem::key::{Key, Range};
use crate::problem::quantity::Quantity;

const HALF_LIFE: Key =
    Key::quantity("isotope", "half_life", Dimension::TIME, Range::POSITIVE, None);
const HEAT: Key =
    Key::quantity("isotope", "heat", Dimension::SPECIFIC_ENERGY, Range::NOT_NEGATIVE, Some(0.0));

pub struct Isotope;

impl Stage for Isotope {
    fn keys(&self) -> &'static [Key] {
        &[HALF_LIFE, HEAT]
    }

    fn terms(&self) -> &'static [(Term, Account)] {
        &[(Term::EnergyFromIsotope, Account::Energy)]
    }

    fn limits(&self) -> &'static [(i32, &'static str)] {
        &[(REASON_DECAY, "decay")]
    }

    fn is_used(&self, problem: &Problem) -> bool {
        problem.has(&HALF_LIFE)
    }

    fn state(&self, _: &Domain) -> Vec<State> {
        let fraction = State::new(Field::Isotope, cells(1), Quantity::Number);
        vec![
            fraction
                .with_trial(Field::TrialIsotope)
                .carried_within(0.0, 1.0)
                .shown_as(&["isotope"]),
        ]
    }

    /// The first named region is made of it.
    fn start<'a>(&self, domain: &'a Domain) -> Vec<(Field, Initial<'a>)> {
        let first = domain.problem.start.fractions.first();
        Vec::from_iter(
            first.map(|(_, shares)| (Field::Isotope, initial(|cell, own| own[0] = shares[cell]))),
        )
    }

    fn upload(&self, domain: &Domain, device: &mut Device) -> Result<()> {
        let (problem, scales) = (&domain.problem, domain.scales());
        let rate = std::f64::consts::LN_2 * scales.time() / problem.value(&HALF_LIFE);
        let heat = problem.value(&HEAT) / scales.specific_energy();
        device.put(Field::IsotopeSettings, &[IsotopeSettings { rate, heat }])
    }

    fn step(&self, domain: &Domain) -> Vec<Dispatch> {
        vec![domain.on_cells(Kernel::DecayIsotope).reaching(0)]
    }

    fn survey(&self, domain: &Domain) -> Vec<Dispatch> {
        vec![domain.on_cells(Kernel::DecayIsotope).reaching(0).with(NO_TIME)]
    }
}
