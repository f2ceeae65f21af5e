//! The thread that writes results while the device goes on.

use std::sync::mpsc::{Sender, channel};
use std::sync::{Arc, Mutex, OnceLock};
use std::thread::JoinHandle;

use crate::error::{Error, Result};
use crate::output::Recorder;
use crate::simulation::{Handover, Readout};

type Job = Box<dyn FnOnce(&mut Recorder) -> Result<()> + Send>;

/// Does jobs in order, and none after one has failed: no checkpoint can vouch for a result that is missing.
pub struct Writer {
    thread: Option<(Sender<Job>, JoinHandle<()>)>,
    desk: Arc<Desk>,
}

/// What both threads work at.
struct Desk {
    /// None once the writer has finished.
    recorder: Mutex<Option<Recorder>>,
    failure: OnceLock<String>,
}

impl Desk {
    fn work(&self, job: impl FnOnce(&mut Recorder) -> Result<()>) {
        if self.failure.get().is_none()
            && let Ok(Some(recorder)) = self.recorder.lock().as_deref_mut()
            && let Err(error) = job(recorder)
        {
            self.failure.get_or_init(|| error.to_string());
        }
    }
}

impl Writer {
    pub fn start(recorder: Recorder) -> Result<Self> {
        let (sender, jobs) = channel::<Job>();
        let desk =
            Arc::new(Desk { recorder: Mutex::new(Some(recorder)), failure: OnceLock::new() });
        let shared = desk.clone();
        let work = move || jobs.into_iter().for_each(|job| shared.work(job));
        let thread = (std::thread::Builder::new().name("writer".into()).spawn(work))
            .map_err(|cause| Error::Failed(format!("cannot start a thread: {cause}")))?;
        Ok(Self { thread: Some((sender, thread)), desk })
    }

    fn failure(&self) -> Error {
        let known = self.desk.failure.get();
        Error::Failed(known.map_or("the output thread has ended", |text| text).into())
    }

    /// Fails if an earlier job has.
    pub fn send(
        &self,
        job: impl FnOnce(&mut Recorder) -> Result<()> + Send + 'static,
    ) -> Result<()> {
        match &self.thread {
            Some((jobs, _)) if self.desk.failure.get().is_none() => {
                jobs.send(Box::new(job)).map_err(|_| self.failure())
            }
            _ => Err(self.failure()),
        }
    }

    /// A job on the state, which is done here and now unless the state is copied.
    /// It waits for earlier jobs first, which keeps a second copy out of memory.
    pub fn send_state<'a>(
        &self,
        hand_over: impl FnOnce() -> Result<Handover<'a>>,
        job: impl FnOnce(&mut Recorder, &Readout) -> Result<()> + Send + 'static,
    ) -> Result<()> {
        self.wait()?;
        match hand_over()? {
            Handover::Copied(receive) => self.send(|recorder| job(recorder, &receive()?)),
            Handover::InPlace(state) => {
                self.desk.work(|recorder| job(recorder, &state));
                self.wait()
            }
        }
    }

    /// Waits for all jobs.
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
        thread.join().ok()?;
        self.desk.recorder.lock().ok()?.take()
    }
}
