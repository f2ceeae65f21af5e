//! How the rows of a mesh are shared out among ranks.

use std::ops::Range;

use super::code::BAND;

/// The rows that a rank holds on each side of its own, on each level of a multigrid.
pub const HALO: usize = 16;
/// No slab is made larger than this, over an even share, however little work it has.
const LARGEST_SHARE: f64 = 1.5;

/// Rows are those of nodes, each with the cells above it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Slabs {
    /// The first row of each, and then the number of rows of cells.
    ends: Vec<usize>,
    /// Each has a multiple of so many rows, but for the last, which has no fewer.
    pub grain: usize,
}

/// The grain of a mesh whose columns are solved in pieces. About √n makes the longest chain of work the shortest.
pub fn coarse_grain(rows: usize) -> usize {
    rows.isqrt().next_power_of_two().max(BAND as usize)
}

/// What two ranges share; perhaps nothing.
pub fn shared(a: &Range<usize>, b: &Range<usize>) -> Range<usize> {
    let start = a.start.max(b.start);
    start..a.end.min(b.end).max(start)
}

impl Slabs {
    pub fn whole(rows: usize) -> Self {
        Self { ends: vec![0, rows], grain: BAND as usize }
    }

    /// If there are too few rows, the error is the most ranks that they can feed.
    pub fn even(rows: usize, grain: usize, count: usize) -> Result<Self, usize> {
        let most = (rows / grain).max(1);
        let nearest = |rank: usize| {
            ((2 * rank * rows / (count * grain)).div_ceil(2)).min(most + rank - count)
        };
        match count <= most {
            true => Ok(Self {
                ends: (0..count).map(|rank| grain * nearest(rank)).chain([rows]).collect(),
                grain,
            }),
            false => Err(most),
        }
    }

    pub fn count(&self) -> usize {
        self.ends.len() - 1
    }

    /// Of cells.
    pub fn cells(&self, rank: usize) -> Range<usize> {
        self.ends[rank]..self.ends[rank + 1]
    }

    /// Those of a level, whose cells each join 2^level rows.
    pub fn own(&self, rank: usize, level: u8) -> Range<usize> {
        let is_last = usize::from(rank + 1 == self.count());
        self.ends[rank] >> level..self.ends[rank + 1].div_ceil(1 << level) + is_last
    }

    /// With so many rows below and above, as far as there are any.
    pub fn around(&self, rank: usize, level: u8, [below, above]: [usize; 2]) -> Range<usize> {
        let (own, all) = (self.own(rank, level), self.own(self.count() - 1, level).end);
        own.start.saturating_sub(below)..all.min(own.end.saturating_add(above))
    }

    pub fn held(&self, rank: usize, level: u8) -> Range<usize> {
        self.around(rank, level, [HALO; 2])
    }

    /// The work of the busiest. `work` is that of each band of rows.
    pub fn greatest_load(&self, work: &[f64]) -> f64 {
        let bands =
            |rows: Range<usize>| rows.start / BAND as usize..rows.end.div_ceil(BAND as usize);
        (0..self.count())
            .map(|rank| work[bands(self.own(rank, 0))].iter().sum())
            .fold(0.0, f64::max)
    }

    /// As many slabs, with the least such load.
    pub fn balanced(&self, work: &[f64]) -> Self {
        let (count, rows, grain) = (self.count(), self.ends[self.count()], self.grain);
        let (grains, each) = (rows / grain, grain / BAND as usize);
        let load = |first: usize, end: usize| -> f64 {
            work[first * each..if end == grains { work.len() } else { end * each }].iter().sum()
        };
        let longest =
            ((LARGEST_SHARE * grains as f64) as usize / count).max(grains.div_ceil(count));
        // Each takes all that it can within a limit, and leaves the others enough and not too much.
        let within = |limit: f64| {
            let mut ends = vec![0];
            for left in (1..count).rev() {
                let first = ends[ends.len() - 1];
                let least = (first + 1).max(grains.saturating_sub(left * longest));
                let further: Vec<_> = (least + 1..=(first + longest).min(grains - left)).collect();
                ends.push(least + further.partition_point(|&end| load(first, end) <= limit));
            }
            Self { ends: ends.into_iter().map(|own| own * grain).chain([rows]).collect(), grain }
        };
        let (mut best, mut low) = (self.clone(), 0.0);
        let mut high = self.greatest_load(work);
        while high - low > 1e-3 * high {
            let (limit, tried) = (low.midpoint(high), within(low.midpoint(high)));
            match tried.greatest_load(work) {
                load if load <= limit => (best, high) = (tried, load),
                _ => low = limit,
            }
        }
        best
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_sound(slabs: &Slabs, rows: usize) {
        let last = slabs.count() - 1;
        assert_eq!((slabs.own(0, 0).start, slabs.own(last, 0).end), (0, rows + 1));
        for rank in 0..=last {
            let own = slabs.cells(rank);
            assert!(own.start.is_multiple_of(slabs.grain) && own.len() >= slabs.grain, "{slabs:?}");
        }
    }

    #[test]
    fn slabs_cover_the_mesh_in_whole_grains_however_the_work_lies() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..300 {
            let (rows, grain) = (random.usize(32..900), 8 << random.usize(..3));
            let count = random.usize(1..=rows / grain);
            let even = Slabs::even(rows, grain, count).unwrap();
            let work: Vec<_> = (0..rows / 8 + 1).map(|_| 0.01 + random.f64().powi(8)).collect();
            let balanced = even.balanced(&work);
            [&even, &balanced].into_iter().for_each(|own| assert_sound(own, rows));
            assert!(balanced.greatest_load(&work) <= even.greatest_load(&work));
            assert_eq!(Slabs::even(rows, grain, rows / grain + 1), Err(rows / grain));
        }
    }

    #[test]
    fn busy_rows_are_shared_out_as_far_as_memory_allows() {
        let work = |busy: Range<usize>| {
            Vec::from_iter((0..101).map(|band| f64::from(busy.contains(&band))))
        };
        let even = Slabs::even(800, 8, 2).unwrap();
        assert_eq!(even.balanced(&work(10..60)).cells(0), 0..280);
        assert_eq!(even.balanced(&work(0..30)).cells(0), 0..200);
    }
}
