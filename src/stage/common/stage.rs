//! What a stage declares. Memory, commit, checkpoints, the ledger and the deck's keys all follow from this.

use super::domain::Domain;
use super::fields::{State, Work};
use crate::device::{Device, Dispatch, Field, Term};
use crate::error::Result;
use crate::problem::Problem;
use crate::problem::key::Key;

/// Where a term of the ledger is booked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Account {
    /// What has entered the problem.
    Mass,
    Energy,
    /// An energy that is reported, but is no part of the balance.
    Memo,
    /// How often something happened.
    Count,
}

pub trait Stage: Sync {
    /// Its own keys in the deck.
    fn keys(&self) -> &'static [Key] {
        &[]
    }

    /// The `ledger_` sums and `count_` atomics of its shaders.
    fn terms(&self) -> &'static [(Term, Account)] {
        &[]
    }

    /// The reasons with which its kernels limit the time step, and their names in history.csv.
    fn limits(&self) -> &'static [(i32, &'static str)] {
        &[]
    }

    /// A stage that a problem does not use has no memory and no dispatch: nothing below is asked of it.
    fn is_used(&self, problem: &Problem) -> bool;

    /// What a checkpoint must keep.
    fn state(&self, _: &Domain) -> Vec<State> {
        Vec::new()
    }

    /// Its other fields. By now the domain knows every stage's state.
    fn work(&self, _: &Domain) -> Vec<Work> {
        Vec::new()
    }

    /// Its state at time zero, in CGS, one plane after another. A field that is left out starts as zeros.
    fn start(&self, _: &Domain) -> Vec<(Field, Vec<f64>)> {
        Vec::new()
    }

    /// Puts its settings and tables on the device, in scaled units.
    fn upload(&self, domain: &Domain, device: &mut Device) -> Result<()>;

    /// Its part of one cycle.
    fn step(&self, domain: &Domain) -> Vec<Dispatch>;

    /// What finds its limit on the next step when the state has been set or moved, and no time has passed.
    fn survey(&self, _: &Domain) -> Vec<Dispatch> {
        Vec::new()
    }

    /// States of the clock that most runs never enter. Their dispatches are left out until the clock waits in one.
    fn rare_states(&self) -> &'static [i32] {
        &[]
    }

    /// About how many recorded cycles one real cycle takes up, given the mean of each count in a cycle.
    fn recordings(&self, _mean: &dyn Fn(Term) -> f64) -> f64 {
        1.0
    }
}
