//! Where in a list of dispatches a field holds nothing that will be read.

use crate::device::code::RUNNING;
use crate::device::{Binding, Dispatch, Field};
use crate::stage::common::{Domain, Work};

pub struct Liveness<'a> {
    pub list: &'a [Dispatch],
    pub fields: &'a [Work],
    pub domain: &'a Domain,
}

fn use_of(dispatch: &Dispatch, field: Field) -> Option<Binding> {
    dispatch.uses().find(|used| used.field == field && (used.reads || used.writes))
}

impl Liveness<'_> {
    /// None for a list, and for a field that no stage declares.
    pub fn planes(&self, field: Field) -> Option<usize> {
        self.fields.iter().find(|work| work.field == field)?.shape.mesh_planes()
    }

    /// Scratch and trials hold nothing from one cycle to the next.
    fn is_passing(&self, field: Field) -> bool {
        self.fields.iter().any(|work| work.field == field && work.is_scratch)
            || self.domain.state.iter().any(|state| state.trial == Some(field))
    }

    /// Whether a dispatch writes all that will be read of a field, and reads none of it.
    pub fn remakes(&self, dispatch: &Dispatch, field: Field) -> bool {
        let maker = self.list.iter().find(|own| use_of(own, field).is_some());
        let is_scratch = self.fields.iter().any(|work| work.field == field && work.is_scratch);
        let is_whole = maker.is_some_and(|maker| maker.kernel == dispatch.kernel)
            || (is_scratch && self.planes(field) == Some(1));
        self.is_passing(field)
            && is_whole
            && use_of(dispatch, field).is_some_and(|used| !used.reads)
    }

    /// The list, with a mark on each field whose earlier values a dispatch has no use for.
    pub fn with_remade(&self) -> Vec<Dispatch> {
        let is_sparse =
            |field| self.domain.state.iter().any(|own| own.is_sparse && own.trial == Some(field));
        let marked = |own: &Dispatch| {
            let is_remade = |used: Binding| self.remakes(own, used.field) && !is_sparse(used.field);
            let bits =
                own.uses().zip(0..u64::BITS).map(|(used, bit)| u64::from(is_remade(used)) << bit);
            let mut own = *own;
            own.remade = bits.sum();
            own
        };
        self.list.iter().map(marked).collect()
    }

    /// Whether nothing reads what the field holds after the first `count` dispatches.
    pub fn is_dead_after(&self, count: usize, field: Field) -> bool {
        let (before, after) = self.list.split_at(count);
        let first_user =
            |run: &[Dispatch]| run.iter().find(|own| use_of(own, field).is_some()).copied();
        let is_remade = |user: Dispatch| self.remakes(&user, field);
        if before.last().is_some_and(|last| last.gate == RUNNING) {
            return self.is_passing(field)
                && first_user(after).is_none_or(|user| user.gate == RUNNING && is_remade(user));
        }
        // Behind a stage's own gates, any stretch between single kernels may be the next to run.
        let stretches = |run| {
            <[Dispatch]>::chunk_by(run, |last, next| {
                !last.kernel.info().single && last.gate == next.gate
            })
        };
        let mut next = stretches(after).take(1).chain(stretches(self.list));
        self.is_passing(field) && next.all(|stretch| first_user(stretch).is_none_or(is_remade))
    }
}
