//! Moving the borders between slabs, as tiles wake. It changes no result.

use std::sync::Arc;

use super::Simulation;
use crate::device::code::PAUSED;
use crate::device::{Backend, Slabs, return_freed_memory};
use crate::error::Result;

/// What a move costs, in cycles with all tiles awake: on the CPU, and on a GPU, whose fields must cross its bus.
const COSTS: [f64; 2] = [12.0, 100.0];
/// A smaller share of the work is never worth a move.
const LEAST_GAIN: f64 = 0.04;

impl Simulation {
    /// After so many more `cycles`. The slabs are changed once better ones would have saved what that costs.
    pub(super) fn balance(&mut self, cycles: u64) -> Result<()> {
        let slabs = &self.domain.slabs;
        let Some(sleep) = self.sleep.as_ref().filter(|_| slabs.count() > 1) else { return Ok(()) };
        let Some(work) = sleep.work(self.cycle()) else { return Ok(()) };
        let better = slabs.balanced(work);
        let [now, then] = [slabs, &better].map(|own| own.greatest_load(work));
        self.waste += if then < (1.0 - LEAST_GAIN) * now {
            cycles as f64 * (now - then)
        } else {
            -self.waste
        };
        let is_card = self.description().backend == Backend::Gpu && !self.description().software;
        let tiles = self.domain.tiles().iter().product::<usize>() as f64 / slabs.count() as f64;
        if self.clock.state != PAUSED
            || self.waste <= (COSTS[usize::from(is_card)] + sleep.calm_cycles as f64) * tiles
        {
            return Ok(());
        }
        self.waste = 0.0;
        self.take_slabs(better)
    }

    /// It goes on as it would from a checkpoint.
    fn take_slabs(&mut self, slabs: Slabs) -> Result<()> {
        let lists = self.lists()?;
        let domain = Arc::make_mut(&mut self.domain);
        let lattice = domain.lattice.for_slab(&slabs, domain.ranks().rank());
        let old = (
            std::mem::replace(&mut domain.slabs, slabs),
            std::mem::replace(&mut domain.lattice, lattice),
        );
        self.plan.fit(domain);
        let mut move_fields = || {
            self.plan.free(domain, &mut self.device)?;
            for state in domain.state.iter().filter(|own| own.shape.planes() > 0) {
                let [from, to] =
                    [old.1, lattice].map(|own| own.sheet(state.field, state.shape.planes()));
                self.device.move_rows((&old.0, from), (&domain.slabs, to))?;
            }
            return_freed_memory();
            self.plan.allocate(domain, &mut self.device)
        };
        // Half way through there is no state to save.
        domain.ranks().or_abort(move_fields())?;
        self.device.spread(self.plan.sharing(domain));
        self.slab_moves += 1;
        self.take_up(self.progress.clone(), lists)
    }

    /// Since this process started.
    pub(crate) fn slab_moves(&self) -> u64 {
        self.slab_moves
    }
}
