//! Threads that stand by for a whole batch. On a small mesh a kernel is over sooner than a sleeping thread wakes.

use std::sync::atomic::Ordering::{Acquire, Release};
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{RwLock, TryLockError};

use rayon::ThreadPool;

/// A thread that has waited for so many turns offers its core to others.
const SPINS: u32 = 200;

type Task<'a> = &'a (dyn Fn(usize) + Sync);

/// Member 0 is the caller's thread, and leads.
pub struct Crew {
    members: usize,
    /// A helper holds the lock while it works, and the leader takes the task back before `share` returns.
    task: RwLock<Option<Task<'static>>>,
    posted: AtomicUsize,
    is_dismissed: AtomicBool,
}

fn wait_until(mut is_ready: impl FnMut() -> bool) {
    let mut turns = 0..SPINS;
    while !is_ready() {
        match turns.next() {
            Some(_) => std::hint::spin_loop(),
            None => std::thread::yield_now(),
        }
    }
}

/// Runs even if a panic unwinds.
struct Finally<F: Fn()>(F);

impl<F: Fn()> Drop for Finally<F> {
    fn drop(&mut self) {
        self.0();
    }
}

impl Crew {
    /// The pool's threads help until `lead` returns.
    pub fn muster<T>(helpers: Option<&ThreadPool>, lead: impl FnOnce(&Self) -> T) -> T {
        let crew = &Self {
            members: 1 + helpers.map_or(0, ThreadPool::current_num_threads),
            task: RwLock::new(None),
            posted: AtomicUsize::new(0),
            is_dismissed: AtomicBool::new(false),
        };
        let Some(pool) = helpers else { return lead(crew) };
        pool.in_place_scope(|scope| {
            let _dismissal = Finally(|| crew.is_dismissed.store(true, Release));
            scope.spawn_broadcast(|_, helper| crew.help(1 + helper.index()));
            lead(crew)
        })
    }

    pub fn members(&self) -> usize {
        self.members
    }

    fn help(&self, member: usize) {
        let mut seen = 0;
        while !self.is_dismissed.load(Acquire) {
            wait_until(|| self.posted.load(Acquire) != seen || self.is_dismissed.load(Acquire));
            seen = self.posted.load(Acquire);
            if let Ok(posted) = self.task.try_read() {
                posted.iter().for_each(|task| task(member));
            }
        }
    }

    fn post(&self, task: Option<Task<'static>>) {
        wait_until(|| match self.task.try_write() {
            Ok(mut posted) => {
                *posted = task;
                true
            }
            Err(error) => !matches!(error, TryLockError::WouldBlock),
        });
    }

    /// Calls `job` once with each number below `count`. A member starts with its own number, and then takes any that are left.
    /// So it meets the same rows in every kernel, and nobody waits for a member that has no core.
    pub fn share(&self, count: usize, job: impl Fn(usize) + Sync) {
        if self.members == 1 || count == 1 {
            return (0..count).for_each(job);
        }
        let taken: Vec<_> = (0..count).map(|_| AtomicBool::new(false)).collect();
        let task = |member: usize| {
            let numbers = (member..member + count).map(|number| number % count);
            numbers.filter(|&number| !taken[number].swap(true, Acquire)).for_each(&job);
        };
        let _recall = Finally(|| self.post(None));
        // SAFETY: the task is recalled before it is dropped, and that waits for every helper that holds it.
        self.post(Some(unsafe { std::mem::transmute::<Task, Task<'static>>(&task) }));
        self.posted.fetch_add(1, Release);
        task(0);
    }
}

#[cfg(test)]
pub mod tests {
    use super::*;

    pub fn helpers(count: usize) -> Option<ThreadPool> {
        (count > 0).then(|| rayon::ThreadPoolBuilder::new().num_threads(count).build().unwrap())
    }

    #[test]
    fn every_job_is_done_once_before_the_next_task() {
        Crew::muster(helpers(3).as_ref(), |crew| {
            let done = [const { AtomicUsize::new(0) }; 5];
            for round in 0..2000 {
                crew.share(5, |number| assert_eq!(done[number].fetch_add(1, Release), round));
                assert!(done.iter().all(|count| count.load(Acquire) == round + 1));
            }
        });
    }

    #[test]
    #[should_panic(expected = "in a job")]
    fn a_panic_reaches_the_caller() {
        Crew::muster(helpers(2).as_ref(), |crew| crew.share(3, |_| panic!("in a job")));
    }
}
