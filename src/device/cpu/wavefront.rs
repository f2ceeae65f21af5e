//! Runs a chain of stencil kernels together, each a few rows behind the one before,
//! so that what one writes is still in the cache when the next reads it.

use rayon::prelude::*;

/// How far a kernel trails the one before: the reach of the widest stencil.
const LAG: usize = 3;

/// The rows of one band, or None if bands would be too thin to gain anything.
pub fn band_height(stages: usize, rows: usize, threads: usize) -> Option<usize> {
    // Two bands a thread even out a flow that is busier in some rows than in others.
    let heights = [2 * threads, threads].map(|bands| rows.div_ceil(bands));
    heights.into_iter().find(|&height| height >= 4 * LAG * stages)
}

/// Calls `run(stage, row, item)` once for every stage and row, and not before the stage before has
/// finished all rows within `LAG`.
pub fn sweep<T: Send>(
    items: &mut [T],
    stages: usize,
    height: usize,
    run: impl Fn(usize, usize, &mut T) + Sync,
) {
    // Each stage keeps further from its band's ends, where the next band may not be done yet.
    items.par_chunks_mut(height).enumerate().for_each(|(band, items)| {
        for front in 0..height {
            for stage in (0..stages).filter(|stage| front >= 2 * LAG * stage) {
                let row = front - LAG * stage;
                if let Some(item) = items.get_mut(row) {
                    run(stage, band * height + row, item);
                }
            }
        }
    });
    // The seams that this leaves, a stage at a time.
    for stage in 1..stages {
        let inside = LAG * stage..height - LAG * stage;
        let seams: Vec<_> = items
            .iter_mut()
            .enumerate()
            .filter(|(row, _)| !inside.contains(&(row % height)))
            .collect();
        seams.into_par_iter().for_each(|(row, item)| run(stage, row, item));
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

    use super::*;

    #[test]
    fn every_row_runs_each_stage_once_and_after_its_neighbours() {
        for (stages, rows, threads) in [(3, 100, 1), (3, 541, 2), (11, 541, 2), (4, 1000, 7)] {
            let done: Vec<_> = (0..rows).map(|_| AtomicUsize::new(0)).collect();
            let height = band_height(stages, rows, threads).unwrap();
            sweep(&mut vec![(); rows], stages, height, |stage, row, _| {
                let near = &done[row.saturating_sub(LAG)..(row + LAG + 1).min(rows)];
                assert!(near.iter().all(|other| (stage..=stage + 1).contains(&other.load(SeqCst))));
                assert_eq!(done[row].fetch_add(1, SeqCst), stage);
            });
            assert!(done.iter().all(|count| count.load(SeqCst) == stages));
        }
    }
}
