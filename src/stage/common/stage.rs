//! What a stage declares. Memory, commit, checkpoints, the ledger and the deck's keys all follow from this.

use super::domain::Domain;
use super::fields::{Initial, State, Work};
use crate::device::{Device, Dispatch, Entry, Field, Sheet, Term};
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
    /// A momentum that is no part of the balance, and has no column.
    Momentum,
    /// How often something happened.
    Count,
    /// A count that only sizes batches, and is not booked.
    Pace,
}

/// A solve that needs more than is recorded goes on in the next recorded cycle, so this changes no result.
pub struct Recording {
    /// The dispatches behind each of these gates, in turn, stand for all that the stage has behind its gates.
    pub gates: Vec<i32>,
    /// About how many recorded cycles one real cycle then takes up.
    pub per_cycle: f64,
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

    /// Where the rows lie in those of its lists that are levels of a multigrid.
    fn sheets(&self, _: &Domain) -> Vec<Sheet> {
        Vec::new()
    }

    /// Its state at time zero. A field that is left out starts as zeros.
    /// After this, the domain has only the names and the census of the problem's start.
    fn start<'a>(&self, _: &'a Domain) -> Vec<(Field, Initial<'a>)> {
        Vec::new()
    }

    /// Puts its settings and tables on the device, in scaled units.
    fn upload(&self, domain: &Domain, device: &mut Device) -> Result<()>;

    /// If it leaves matter that rests in balance exactly as it is: how many sites further a stir may get through it in a cycle.
    /// Its dispatches that are not over the mesh must then pass by sleeping tiles.
    /// Unless every stage in use gives a number, no tile sleeps.
    fn spread(&self, _: &Domain) -> Option<usize> {
        None
    }

    /// Its part of one cycle.
    fn step(&self, domain: &Domain) -> Vec<Dispatch>;

    /// What follows the commit of a step, unless `is_abandoned`. It reads the state, writes only lists, and cannot fault.
    fn observe(&self, _: &Domain) -> Vec<Dispatch> {
        Vec::new()
    }

    /// What finds its limit on the next step when the state has been set or moved, and no time has passed.
    fn survey(&self, _: &Domain) -> Vec<Dispatch> {
        Vec::new()
    }

    /// For a stage with gates of its own: what to record for cycles like the `recent` ones, while the clock is in `state`.
    /// `cost` gives the GPU's commands behind a gate.
    fn recording(
        &self,
        _recent: &[Entry],
        _state: i32,
        _cost: &dyn Fn(i32) -> usize,
    ) -> Option<Recording> {
        None
    }
}
