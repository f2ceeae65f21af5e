//! Requests from outside to stop a run.

use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use signal_hook::{consts, flag, low_level};

use crate::device::{Ranks, Topic};
use crate::error::{Error, Result};

const STOPPING: &[i32] = &[
    consts::SIGINT,
    consts::SIGTERM,
    #[cfg(unix)]
    consts::SIGUSR1,
];

/// By default no signal is ever received.
#[derive(Default)]
pub struct Signals {
    received: Arc<AtomicUsize>,
    is_impatient: Arc<AtomicBool>,
}

pub fn name(signal: u8) -> &'static str {
    low_level::signal_name(signal.into()).unwrap_or("a signal")
}

impl Signals {
    /// From now on, the signals that stop a run no longer end the process.
    pub fn catch() -> Result<Self> {
        let signals = Self::default();
        let failure = |cause| Error::Failed(format!("cannot catch signals: {cause}"));
        for &signal in STOPPING {
            flag::register_conditional_shutdown(signal, 128 + signal, signals.is_impatient.clone())
                .and_then(|_| flag::register_usize(signal, signals.received.clone(), signal as _))
                .map_err(failure)?;
        }
        // A limit on the size of files then fails the write, as a full disk does.
        #[cfg(unix)]
        flag::register(consts::SIGXFSZ, Arc::default()).map_err(failure)?;
        Ok(signals)
    }

    /// As if SIGINT had come.
    pub fn interrupt(&self) {
        self.received.store(consts::SIGINT as usize, SeqCst);
    }

    pub fn received(&self) -> Option<u8> {
        Some(self.received.load(SeqCst) as u8).filter(|&signal| signal != 0)
    }

    /// Leads.
    pub fn received_by_any(&self, ranks: &Ranks) -> Option<u8> {
        ranks.lead(Topic::Signals, &());
        ranks.gather(self.received()).into_iter().flatten().next()
    }

    /// Does work that can be done without: a second signal meanwhile ends the process.
    pub fn impatiently<T>(&self, work: impl FnOnce() -> T) -> T {
        self.is_impatient.store(self.received().is_some(), SeqCst);
        let result = work();
        self.is_impatient.store(false, SeqCst);
        result
    }
}
