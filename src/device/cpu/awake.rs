//! Keeps a pool's threads looking for work during a batch. Waking one can take as long as a small kernel.

use std::sync::{Mutex, TryLockError};

use rayon::{ThreadPool, Yield};

/// Runs `work` in the pool, with up to `threads` of its threads kept from sleeping.
pub fn with_threads_awake(pool: &ThreadPool, threads: usize, work: impl FnOnce() + Send) {
    if threads < 2 {
        return pool.install(work);
    }
    // The first thread takes the work and holds the lock until it is done, or has panicked.
    let work = Mutex::new(Some(work));
    pool.broadcast(|context| {
        if context.index() >= threads {
            return;
        }
        loop {
            match work.try_lock() {
                Ok(mut held) => return held.take().into_iter().for_each(|work| work()),
                Err(TryLockError::Poisoned(_)) => return,
                Err(TryLockError::WouldBlock) => {
                    if rayon::yield_now() != Some(Yield::Executed) {
                        std::thread::yield_now();
                    }
                }
            }
        }
    });
}
