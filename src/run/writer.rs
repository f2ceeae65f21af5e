//! The thread that writes results while the device goes on.

use std::sync::mpsc::{Sender, channel};
use std::sync::{Arc, OnceLock};
use std::thread::JoinHandle;

use crate::error::{Error, Result};
use crate::output::Recorder;

type Job = Box<dyn FnOnce(&mut Recorder) -> Result<()> + Send>;

/// Does jobs in order, and none after one has failed: no checkpoint can vouch for a result that is missing.
pub struct Writer {
    thread: Option<(Sender<Job>, JoinHandle<Recorder>)>,
    failure: Arc<OnceLock<String>>,
}

impl Writer {
    pub fn start(mut recorder: Recorder) -> Result<Self> {
        let (sender, jobs) = channel::<Job>();
        let failure = Arc::new(OnceLock::new());
        let report = failure.clone();
        let work = move || {
            for job in jobs {
                if report.get().is_none()
                    && let Err(error) = job(&mut recorder)
                {
                    report.get_or_init(|| error.to_string());
                }
            }
            recorder
        };
        let thread = (std::thread::Builder::new().name("writer".into()).spawn(work))
            .map_err(|cause| Error::Failed(format!("cannot start a thread: {cause}")))?;
        Ok(Self { thread: Some((sender, thread)), failure })
    }

    fn failure(&self) -> Error {
        Error::Failed(self.failure.get().map_or("the output thread has ended", |text| text).into())
    }

    /// Fails if an earlier job has.
    pub fn send(
        &self,
        job: impl FnOnce(&mut Recorder) -> Result<()> + Send + 'static,
    ) -> Result<()> {
        match &self.thread {
            Some((jobs, _)) if self.failure.get().is_none() => {
                jobs.send(Box::new(job)).map_err(|_| self.failure())
            }
            _ => Err(self.failure()),
        }
    }

    /// Waits for all jobs. Called before a state is read back, it keeps a second one out of memory.
    pub fn wait(&self) -> Result<()> {
        let (done, is_done) = channel();
        self.send(move |_| {
            done.send(()).ok();
            Ok(())
        })?;
        is_done.recv().map_err(|_| self.failure())
    }

    pub fn finish(&mut self) -> Option<Recorder> {
        let (jobs, thread) = self.thread.take()?;
        drop(jobs);
        thread.join().ok()
    }
}
