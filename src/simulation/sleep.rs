//! Which tiles sleep. A cycle would leave them exactly as they are, so the choice changes no result.

use crate::device::code::{TILE, TILE_ASLEEP, TILE_FRINGE, TILE_INNER};
use crate::device::{Device, Dispatch, Field, Kernel, Ranked, TileRepose, from_scalars};
use crate::error::Result;
use crate::problem::Boundary;
use crate::stage::common::Domain;

/// The tiles between those that stir and the fringe. A wave takes some 20 cycles to cross one.
const LEAD: usize = 1;

pub struct Sleep {
    /// Along each index.
    tiles: [usize; 2],
    /// The width of the fringe, in tiles.
    fringe: usize,
    /// A tile must be calm for so many cycles: two rezones, whose sweeps take turns.
    calm_cycles: u64,
    /// The cycle until which each tile counts as stirring.
    stirs_until: Vec<u64>,
    /// No tile can sleep before this cycle.
    first_chance: u64,
    kinds: Vec<i32>,
    sleepers: usize,
    /// The least step that the sleepers allow.
    pub step: Ranked,
}

/// The tiles within this `distance` of a marked one, along each index.
fn dilated(marked: &[bool], [columns, rows]: [usize; 2], distance: usize) -> Vec<bool> {
    let near =
        |own: usize, count: usize| own.saturating_sub(distance)..count.min(own + distance + 1);
    let mut wider = vec![false; marked.len()];
    for tile in (0..marked.len()).filter(|&tile| marked[tile]) {
        for row in near(tile / columns, rows) {
            wider[row * columns..][near(tile % columns, columns)].fill(true);
        }
    }
    wider
}

impl Sleep {
    /// With all tiles awake. None if the problem lets none sleep.
    pub fn new(domain: &Domain, device: &mut Device, cycle: u64) -> Result<Option<Self>> {
        let Some(spread) = domain.spread else { return Ok(None) };
        let (problem, tiles @ [columns, rows]) = (&domain.problem, domain.tiles());
        let calm_cycles =
            if problem.is_rezoned() { problem.ale.every.saturating_mul(2) } else { 2 };
        let first_chance = cycle.saturating_add(calm_cycles);
        let is_driven = |tile: usize| {
            let (i, j) = (tile % columns, tile / columns);
            let sides = [i == 0, i + 1 == columns, j == 0, j + 1 == rows];
            problem.boundaries.iter().zip(sides).any(|(side, is_on_it)| {
                is_on_it && matches!(side, Boundary::Velocity(_) | Boundary::Pressure(_))
            })
        };
        let until = |tile| if is_driven(tile) { u64::MAX } else { first_chance };
        let sleep = Self {
            tiles,
            fringe: spread.div_ceil(TILE as usize),
            calm_cycles,
            stirs_until: (0..columns * rows).map(until).collect(),
            first_chance,
            kinds: vec![TILE_INNER; columns * rows],
            sleepers: 0,
            step: Ranked::UNRANKED,
        };
        sleep.upload(device, false)?;
        Ok(Some(sleep))
    }

    fn over_tiles(&self, kernel: Kernel) -> Dispatch {
        kernel.over(self.tiles.map(|tiles| tiles as i32))
    }

    /// Comes after a batch, and gives the field that `choose` takes.
    pub fn survey(&self) -> Dispatch {
        self.over_tiles(Kernel::SurveyTiles)
    }

    /// Comes after each commit, while any tile sleeps.
    pub fn watch(&self) -> Option<Dispatch> {
        (self.sleepers > 0).then(|| self.over_tiles(Kernel::WatchFringe))
    }

    /// The first batch is short, so as not to miss the first chance.
    pub fn longest_batch(&self, cycle: u64) -> u64 {
        self.first_chance.checked_sub(cycle).filter(|&left| left > 0).unwrap_or(u64::MAX)
    }

    pub fn share_asleep(&self) -> f64 {
        self.sleepers as f64 / self.kinds.len() as f64
    }

    #[cfg(test)]
    pub fn forbid(&mut self) {
        self.stirs_until.fill(u64::MAX);
    }

    /// `surveyed` are the scalars of the field `tile_repose`.
    pub fn choose(&mut self, surveyed: &[f64], cycle: u64, device: &mut Device) -> Result<()> {
        let found: Vec<TileRepose> = from_scalars(surveyed);
        for (until, _) in
            self.stirs_until.iter_mut().zip(&found).filter(|own| own.1.step.value == 0.0)
        {
            *until = cycle.saturating_add(self.calm_cycles).max(*until);
        }
        let stirring: Vec<_> = self.stirs_until.iter().map(|&until| until > cycle).collect();
        let inner = dilated(&stirring, self.tiles, LEAD);
        let awake = dilated(&inner, self.tiles, self.fringe);
        let kind = |(is_inner, is_awake): (bool, bool)| match (is_inner, is_awake) {
            (true, _) => TILE_INNER,
            (_, true) => TILE_FRINGE,
            _ => TILE_ASLEEP,
        };
        let kinds: Vec<_> = inner.into_iter().zip(awake).map(kind).collect();
        if kinds == self.kinds {
            return Ok(());
        }
        self.kinds = kinds;
        let sleepers = || found.iter().zip(&self.kinds).filter(|own| *own.1 == TILE_ASLEEP);
        self.sleepers = sleepers().count();
        self.step = sleepers().fold(Ranked::UNRANKED, |least, (own, _)| least.lesser(own.step));
        self.upload(device, sleepers().any(|(own, _)| own.is_pressed != 0))
    }

    /// See shaders/common/tiles.wgsl.
    fn upload(&self, device: &mut Device, is_pressed: bool) -> Result<()> {
        let pitch = self.tiles[0] + 1;
        let mut counts = vec![0.0; pitch];
        for row in self.kinds.chunks(self.tiles[0]) {
            let mut in_row = 0.0;
            counts.push(0.0);
            for &kind in row {
                in_row += f64::from(kind == TILE_ASLEEP);
                counts.push(counts[counts.len() - pitch] + in_row);
            }
        }
        counts.push(is_pressed.into());
        device.upload(Field::Sleeping, &counts)?;
        device.upload(
            Field::TileKind,
            &self.kinds.iter().map(|&kind| kind.into()).collect::<Vec<_>>(),
        )
    }
}
