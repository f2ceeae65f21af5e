//! Runs a chain of stencil kernels together, each a few rows behind the one before,
//! so that what one writes is still in the cache when the next reads it.

use rayon::prelude::*;

/// The rows of one band, or None if bands would be too thin to gain anything. `lag` is that of the last link.
pub fn band_height(lag: usize, rows: usize, threads: usize) -> Option<usize> {
    // Two bands a thread even out a flow that is busier in some rows than in others.
    let heights = [2 * threads, threads].map(|bands| rows.div_ceil(bands));
    // The seams between bands then hold half of the last link's rows at most.
    heights.into_iter().find(|&height| height > 4 * lag)
}

/// Calls `run(link, row, item)` once for every link of the chain and every row, and not before each earlier link
/// has finished all rows within the difference of their lags. The lags start at zero and never fall.
pub fn sweep<T: Send>(
    items: &mut [T],
    lags: &[usize],
    height: usize,
    run: impl Fn(usize, usize, &mut T) + Sync,
) {
    // Each link keeps its lag from the band's ends, where the next band may not be done yet.
    items.par_chunks_mut(height).enumerate().for_each(|(band, items)| {
        for front in 0..height {
            for (link, lag) in lags.iter().enumerate().filter(|&(_, lag)| front >= 2 * lag) {
                if let Some(item) = items.get_mut(front - lag) {
                    run(link, band * height + front - lag, item);
                }
            }
        }
    });
    // The seams that this leaves, a link at a time.
    for (link, &lag) in lags.iter().enumerate().filter(|&(_, &lag)| lag > 0) {
        let is_seam = |row: usize| !(lag..height - lag).contains(&(row % height));
        let seams: Vec<_> = items.iter_mut().enumerate().filter(|(row, _)| is_seam(*row)).collect();
        seams.into_par_iter().for_each(|(row, item)| run(link, row, item));
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

    use super::*;

    #[test]
    fn every_row_runs_each_link_once_and_after_its_neighbours() {
        let lags = [0, 0, 3, 4, 4, 6, 7];
        for (links, rows, threads) in [(2, 100, 1), (3, 541, 2), (7, 541, 2), (4, 1000, 7)] {
            let done: Vec<_> = (0..rows).map(|_| AtomicUsize::new(0)).collect();
            let height = band_height(lags[links - 1], rows, threads).unwrap();
            sweep(&mut vec![(); rows], &lags[..links], height, |link, row, _| {
                for earlier in 0..link {
                    let reach = lags[link] - lags[earlier];
                    let near = &done[row.saturating_sub(reach)..(row + reach + 1).min(rows)];
                    assert!(near.iter().all(|other| other.load(SeqCst) > earlier));
                }
                assert_eq!(done[row].fetch_add(1, SeqCst), link);
            });
            assert!(done.iter().all(|count| count.load(SeqCst) == links));
        }
    }
}
