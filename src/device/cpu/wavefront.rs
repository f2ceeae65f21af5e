//! Runs a chain of stencil kernels together, each a few rows behind the one before,
//! so that what one writes is still in the cache when the next reads it.
//!
//! Two threads walk each band of rows from its two ends until they meet. That balances them, and each keeps its rows.

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicIsize, AtomicUsize};
use std::time::Instant;

use super::crew::Crew;
use crate::device::Dispatch;

/// The weight of the latest sweep in a row's cost.
const FRESHNESS: f32 = 0.05;

/// The first of a chain follows none, even if it would in a longer one.
pub fn lags(chain: &[Dispatch]) -> Vec<usize> {
    [0].into_iter().chain(chain[1..].iter().map(|own| own.lag.unwrap_or(0).into())).collect()
}

/// Where the bands of rows end. It follows what rows have cost, and changes no result.
#[derive(Default)]
pub struct Bands {
    costs: Vec<f32>,
}

/// One thread's way into a band.
struct Walk {
    band: Range<usize>,
    is_downward: bool,
    /// Rows walked, and the time that they took.
    length: AtomicUsize,
    nanoseconds: AtomicUsize,
}

impl Walk {
    fn row(&self, place: usize) -> usize {
        if self.is_downward { self.band.end - 1 - place } else { self.band.start + place }
    }
}

impl Bands {
    /// Two walks for each band. The last band has one if their number is odd.
    fn walks(&mut self, rows: usize, count: usize) -> Vec<Walk> {
        self.costs.resize(self.costs.len().max(rows), 1.0);
        let each =
            if count > 2 { self.costs[..rows].iter().sum::<f32>() / count as f32 } else { 0.0 };
        let (mut band, mut spent) = (0..0, 0.0);
        let walk = |number: usize| {
            if number.is_multiple_of(2) {
                band = band.end..if number + 2 >= count { rows } else { band.end };
                while band.end < rows && spent < each * (number + 2) as f32 {
                    spent += self.costs[band.end];
                    band.end += 1;
                }
            }
            let [length, nanoseconds] = [0; 2].map(AtomicUsize::new);
            Walk { band: band.clone(), is_downward: number % 2 == 1, length, nanoseconds }
        };
        (0..count).map(walk).collect()
    }

    fn learn(&mut self, walk: &Walk) {
        let length = walk.length.load(Relaxed);
        let each = walk.nanoseconds.load(Relaxed) as f32 / length as f32;
        for row in (0..length).map(|place| walk.row(place)) {
            self.costs[row] += FRESHNESS * (each - self.costs[row]);
        }
    }

    /// Calls `run(scratch, link, row)` once for every link of the chain and every row, and not before each earlier link
    /// has finished all rows within the difference of their lags. The lags start at zero and never fall.
    pub fn sweep<Scratch: Default>(
        &mut self,
        crew: &Crew,
        threads: usize,
        rows: usize,
        lags: &[usize],
        run: impl Fn(&mut Scratch, usize, usize) + Sync,
    ) {
        let walks = self.walks(rows, threads);
        let left: Vec<_> = walks
            .iter()
            .step_by(2)
            .map(|walk| AtomicIsize::new(walk.band.len() as isize))
            .collect();
        // A link keeps its lag from where another walk may not be done yet.
        let skipped = |walk: &Walk, lag: usize| {
            let is_outermost =
                if walk.is_downward { walk.band.end == rows } else { walk.band.start == 0 };
            if is_outermost { 0 } else { lag }
        };
        crew.share(walks.len(), |number| {
            let (walk, start, mut front) = (&walks[number], Instant::now(), 0);
            let scratch = &mut Scratch::default();
            while left[number / 2].fetch_sub(1, Relaxed) > 0 {
                for (link, &lag) in lags.iter().enumerate() {
                    if front >= lag + skipped(walk, lag) {
                        run(scratch, link, walk.row(front - lag));
                    }
                }
                front += 1;
            }
            walk.length.store(front, Relaxed);
            walk.nanoseconds.store(start.elapsed().as_nanos() as usize, Relaxed);
        });
        // The seams that this leaves, a link at a time.
        for (link, &lag) in lags.iter().enumerate().filter(|&(_, &lag)| lag > 0) {
            crew.share(walks.len(), |number| {
                let (walk, length) = (&walks[number], walks[number].length.load(Relaxed));
                let first = skipped(walk, lag).min(length);
                let seams = (0..first).chain(length.saturating_sub(lag).max(first)..length);
                let scratch = &mut Scratch::default();
                seams.for_each(|place| run(scratch, link, walk.row(place)));
            });
        }
        if walks.len() > 2 {
            walks.iter().for_each(|walk| self.learn(walk));
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::Ordering::SeqCst;

    use super::super::crew::tests::helpers;
    use super::*;

    #[test]
    fn every_row_runs_each_link_once_and_after_its_neighbours() {
        let (lags, mut bands) = ([0, 0, 3, 4, 4, 6, 7], Bands::default());
        for (links, rows, threads) in [
            (2, 100, 1),
            (7, 100, 1),
            (3, 541, 2),
            (7, 541, 2),
            (7, 9, 3),
            (4, 1000, 7),
            (7, 40, 8),
        ] {
            let done: Vec<_> = (0..rows).map(|_| AtomicUsize::new(0)).collect();
            Crew::muster(helpers(threads - 1).as_ref(), |crew| {
                bands.sweep(crew, threads, rows, &lags[..links], |(), link, row| {
                    for earlier in 0..link {
                        let reach = lags[link] - lags[earlier];
                        let near = &done[row.saturating_sub(reach)..(row + reach + 1).min(rows)];
                        assert!(near.iter().all(|other| other.load(SeqCst) > earlier));
                    }
                    assert_eq!(done[row].fetch_add(1, SeqCst), link);
                })
            });
            assert!(done.iter().all(|count| count.load(SeqCst) == links));
        }
    }

    #[test]
    fn bands_have_equal_costs() {
        let mut bands = Bands { costs: [vec![1.0; 90], vec![9.0; 30]].concat() };
        let found: Vec<_> = bands.walks(120, 4).into_iter().map(|walk| walk.band).collect();
        assert_eq!(found, [0..100, 0..100, 100..120, 100..120]);
    }
}
