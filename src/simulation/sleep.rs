//! Which tiles sleep. A cycle would leave them exactly as they are, so the choice changes no result.

use std::ops::Range;

use crate::device::code::{LANES, TILE, TILE_ASLEEP, TILE_FRINGE, TILE_INNER};
use crate::device::slabs::HALO;
use crate::device::{
    Cut, Device, Dispatch, Encoded, Field, Kernel, Ranked, Ranks, TileRepose, from_scalars,
};
use crate::error::Result;
use crate::problem::Boundary;
use crate::stage::common::Domain;

/// The tiles between those that stir and the fringe. A wave takes some 20 cycles to cross one.
const LEAD: usize = 1;
/// What a tile costs while it sleeps, over one that is awake.
const WORK_ASLEEP: f64 = 0.02;

pub struct Sleep {
    /// Along each index.
    tiles: [usize; 2],
    /// The rows of tiles in the slab, and those that its kernels may ask about.
    own: Range<usize>,
    seen: Range<usize>,
    /// The width of the fringe, in tiles.
    fringe: usize,
    /// A tile must be calm for so many cycles: two rezones, whose sweeps take turns.
    pub calm_cycles: u64,
    /// The cycle until which each of its own tiles counts as stirring.
    stirs_until: Vec<u64>,
    /// No tile can sleep before this cycle.
    first_chance: u64,
    /// Of the tiles that are seen.
    kinds: Vec<i32>,
    /// The rest is of the whole mesh. The work of each row is in tiles that are awake.
    sleepers: usize,
    work: Vec<f64>,
    is_pressed: bool,
    /// The least step that the sleepers allow.
    pub step: Ranked,
}

fn widened(rows: &Range<usize>, margin: usize, count: usize) -> Range<usize> {
    rows.start.saturating_sub(margin)..count.min(rows.end + margin)
}

/// The tiles within this `distance` of a marked one, along each index.
fn dilated(marked: &[bool], [columns, rows]: [usize; 2], distance: usize) -> Vec<bool> {
    let near = |own: usize, count: usize| widened(&(own..own + 1), distance, count);
    let mut wider = vec![false; marked.len()];
    for tile in (0..marked.len()).filter(|&tile| marked[tile]) {
        for row in near(tile / columns, rows) {
            wider[row * columns..][near(tile % columns, columns)].fill(true);
        }
    }
    wider
}

impl Sleep {
    /// With all tiles awake. None if the problem lets none sleep. Kernels run up to `halo` sites into those that do.
    pub fn new(
        domain: &Domain,
        device: &mut Device,
        cycle: u64,
        halo: usize,
    ) -> Result<Option<Self>> {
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
        let own = domain.tile_rows();
        // A GPU asks for a whole workgroup at once.
        let seen =
            widened(&own, (HALO + halo + LANES.isqrt() as usize).div_ceil(TILE as usize), rows);
        let sleep = Self {
            tiles,
            fringe: spread.div_ceil(TILE as usize),
            calm_cycles,
            stirs_until: (own.start * columns..own.end * columns).map(until).collect(),
            first_chance,
            kinds: vec![TILE_INNER; columns * seen.len()],
            own,
            seen,
            sleepers: 0,
            work: Vec::new(),
            is_pressed: false,
            step: Ranked::UNRANKED,
        };
        sleep.upload(device)?;
        Ok(Some(sleep))
    }

    fn over_tiles(&self, kernel: Kernel) -> Dispatch {
        kernel
            .over(self.tiles.map(|tiles| tiles as i32))
            .cut_by(Cut::Strips { axis: 1, rows: TILE as usize })
            .reaching(0)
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
        self.sleepers as f64 / (self.tiles[0] * self.tiles[1]) as f64
    }

    /// Of each row of tiles. None until they have had their chance to sleep.
    pub fn work(&self, cycle: u64) -> Option<&[f64]> {
        (cycle > self.first_chance).then_some(&self.work)
    }

    #[cfg(test)]
    pub fn forbid(&mut self) {
        self.stirs_until.fill(u64::MAX);
    }

    /// Whether each tile in these rows stirs. Gathers.
    fn stirring(&self, rows: &Range<usize>, cycle: u64, ranks: &Ranks) -> Vec<bool> {
        let (columns, mut runs, mut first) =
            (self.tiles[0], Vec::new(), self.own.start * self.tiles[0]);
        for run in self.stirs_until.chunk_by(|a, b| (*a > cycle) == (*b > cycle)) {
            runs.extend((run[0] > cycle).then(|| first..first + run.len()));
            first += run.len();
        }
        let mut stirring = vec![false; rows.len() * columns];
        for run in ranks.gather_lists(runs) {
            let [first, end] = [run.start, run.end]
                .map(|tile| tile.saturating_sub(rows.start * columns).min(stirring.len()));
            stirring[first..end].fill(true);
        }
        stirring
    }

    fn own_kinds(&self) -> &[i32] {
        &self.kinds[(self.own.start - self.seen.start) * self.tiles[0]..][..self.stirs_until.len()]
    }

    /// `surveyed` are the scalars of the field `tile_repose`. Gathers.
    pub fn choose(
        &mut self,
        surveyed: &[f64],
        cycle: u64,
        device: &mut Device,
        ranks: &Ranks,
    ) -> Result<()> {
        let found: Vec<TileRepose> = from_scalars(surveyed);
        for (until, _) in
            self.stirs_until.iter_mut().zip(&found).filter(|own| own.1.step.value == 0.0)
        {
            *until = cycle.saturating_add(self.calm_cycles).max(*until);
        }
        let (columns, rows) =
            (self.tiles[0], widened(&self.seen, LEAD + self.fringe, self.tiles[1]));
        let inner = dilated(&self.stirring(&rows, cycle, ranks), [columns, rows.len()], LEAD);
        let awake = dilated(&inner, [columns, rows.len()], self.fringe);
        let kind = |(is_inner, is_awake): (bool, bool)| match (is_inner, is_awake) {
            (true, _) => TILE_INNER,
            (_, true) => TILE_FRINGE,
            _ => TILE_ASLEEP,
        };
        let kinds =
            inner.into_iter().zip(awake).map(kind).skip((self.seen.start - rows.start) * columns);
        let kinds: Vec<_> = kinds.take(self.kinds.len()).collect();
        let before = (std::mem::replace(&mut self.kinds, kinds), self.is_pressed);

        let of_row = |(found, kinds): (&[TileRepose], &[i32])| {
            let sleepers =
                || found.iter().zip(kinds).filter(|own| *own.1 == TILE_ASLEEP).map(|own| own.0);
            let step = sleepers().fold(Ranked::UNRANKED, |least, own| least.lesser(own.step));
            (sleepers().count(), sleepers().any(|own| own.is_pressed != 0), step.value, step.tag)
        };
        let all = ranks.gather_lists(
            found.chunks(columns).zip(self.own_kinds().chunks(columns)).map(of_row).collect(),
        );
        self.sleepers = all.iter().map(|row| row.0).sum();
        self.work =
            all.iter().map(|row| columns as f64 - (1.0 - WORK_ASLEEP) * row.0 as f64).collect();
        self.is_pressed = all.iter().any(|row| row.1);
        self.step = all
            .iter()
            .map(|&(.., value, tag)| Ranked { value, tag })
            .fold(Ranked::UNRANKED, Ranked::lesser);
        if before.0 == self.kinds && before.1 == self.is_pressed {
            Ok(())
        } else {
            self.upload(device)
        }
    }

    /// See shaders/common/tiles.wgsl. Only differences of the counts matter, so they start at the first row that is seen.
    fn upload(&self, device: &mut Device) -> Result<()> {
        let (pitch, precision) = (self.tiles[0] + 1, device.precision());
        let mut counts = vec![0.0; pitch];
        for row in self.kinds.chunks(self.tiles[0]) {
            let mut in_row = 0.0;
            counts.push(0.0);
            for &kind in row {
                in_row += f64::from(kind == TILE_ASLEEP);
                counts.push(counts[counts.len() - pitch] + in_row);
            }
        }
        let (first, last) = (self.seen.start * pitch, (self.tiles[1] + 1) * pitch);
        device.write(Encoded::new(Field::Sleeping, precision, first, &counts))?;
        device.write(Encoded::new(Field::Sleeping, precision, last, &[self.is_pressed.into()]))?;
        device.upload(
            Field::TileKind,
            &self.own_kinds().iter().map(|&kind| kind.into()).collect::<Vec<_>>(),
        )
    }
}
