//! The processes of one run. The first does all that a lone process would, and tells the others when to join in.
//!
//! A function that `lead`s is run by all ranks, and so is any that gathers. Each must come to the same calls in the same order.

mod launcher;
mod mpi;

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
pub use launcher::Launcher;
pub use mpi::Pending;
use mpi::{Handle, Mpi};

/// Tags.
const LETTER: i32 = 1;
const ROWS: i32 = 2;
/// How long a rank keeps its core while it waits within a cycle, and for the first rank's next order.
const PATIENCE: [Duration; 2] = [Duration::from_millis(50), Duration::from_millis(2)];

/// Whom an order is for (src/run/follower.rs).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Topic {
    Team,
    Deck,
    Target,
    Samples,
    Start,
    Simulation,
    Device,
    Signals,
    End,
}

pub struct Order {
    pub topic: Topic,
    content: Vec<u8>,
}

/// What one rank has sent so far.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Traffic {
    /// To single ranks.
    pub messages: u64,
    pub bytes: u64,
    /// To all.
    pub gathers: u64,
    pub gathered_bytes: u64,
}

/// By default a process alone, which has nothing to do with MPI.
#[derive(Clone, Default)]
pub struct Ranks(Option<Arc<Team>>);

struct Team {
    mpi: &'static Mpi,
    communicator: Handle,
    rank: usize,
    count: usize,
    seat: Seat,
    /// Tells the user why this rank ends them all.
    report: fn(&Error),
    traffic: [AtomicU64; 4],
}

/// A rank among those on its machine.
#[derive(Clone, Copy)]
pub struct Seat {
    pub number: usize,
    pub count: usize,
    /// Its share of those that it may run on.
    pub cores: usize,
}

impl fmt::Debug for Ranks {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "rank {} of {}", self.rank(), self.count())
    }
}

fn encoded(value: &impl Serialize) -> Vec<u8> {
    postcard::to_stdvec(value).expect("lists, numbers and texts can be encoded")
}

fn decoded<T: DeserializeOwned>(bytes: &[u8]) -> T {
    postcard::from_bytes(bytes).expect("all ranks run one program")
}

impl Order {
    pub fn read<T: DeserializeOwned>(&self) -> T {
        decoded(&self.content)
    }
}

/// The cores that a launcher has bound this process to, where that is known.
fn binding() -> String {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    status.lines().find(|line| line.starts_with("Cpus_allowed:")).unwrap_or_default().into()
}

impl Ranks {
    pub fn join(launcher: &Launcher, report: fn(&Error)) -> Result<Self> {
        let (mpi, rank) = launcher.start_mpi()?;
        let mpi: &Mpi = Box::leak(Box::new(mpi));
        let team = |seat| {
            let (communicator, count, traffic) = (mpi.world, launcher.count, Default::default());
            Self(Some(Arc::new(Team { mpi, communicator, rank, count, seat, report, traffic })))
        };
        let own = (mpi.machine(), binding());
        let all = team(Seat { number: 0, count: 1, cores: 1 }).gather(own.clone());
        let beside =
            |some: &[(String, String)]| some.iter().filter(|other| other.0 == own.0).count();
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let cores = (cores / all.iter().filter(|&other| *other == own).count()).max(1);
        // A rank that only unwound would leave the others waiting.
        let usual = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            usual(panic);
            mpi.abort(101)
        }));
        Ok(team(Seat { number: beside(&all[..rank]), count: beside(&all), cores }))
    }

    /// The last thing that any rank does. The first releases the others.
    pub fn leave(&self) {
        self.lead(Topic::End, &());
        self.0.iter().for_each(|team| team.mpi.finish());
    }

    /// The first so many, for one that is among them. Leads.
    pub fn first(&self, count: usize) -> Self {
        self.lead(Topic::Team, &count);
        let part = |team: &Arc<Team>| {
            let (communicator, traffic) = (team.mpi.split(team.rank < count), Default::default());
            (count > 1).then(|| Arc::new(Team { communicator, count, traffic, ..**team }))
        };
        Self(self.0.as_ref().and_then(part))
    }

    pub fn rank(&self) -> usize {
        self.0.as_ref().map_or(0, |team| team.rank)
    }

    pub fn count(&self) -> usize {
        self.0.as_ref().map_or(1, |team| team.count)
    }

    pub fn is_alone(&self) -> bool {
        self.0.is_none()
    }

    pub fn seat(&self) -> Option<Seat> {
        self.0.as_ref().map(|team| team.seat)
    }

    pub fn traffic(&self) -> Traffic {
        let counts =
            self.0.as_ref().map(|team| team.traffic.each_ref().map(|own| own.load(Relaxed)));
        let [messages, bytes, gathers, gathered_bytes] = counts.unwrap_or_default();
        Traffic { messages, bytes, gathers, gathered_bytes }
    }

    fn team(&self) -> &Team {
        self.0.as_ref().expect("a lone process sends nothing")
    }

    /// For a failure that the other ranks cannot know of. A lone process returns it.
    pub fn or_abort<T>(&self, result: Result<T>) -> Result<T> {
        if let (Some(team), Err(error)) = (&self.0, &result) {
            (team.report)(&on_rank(error, team.rank));
            team.mpi.abort(error.status());
        }
        result
    }

    /// An error on all ranks if it is one on any: that of the first. Gathers.
    pub fn agree<T>(&self, result: Result<T>) -> Result<T> {
        let own = result.as_ref().err().map(|error| (error.status() == 2, error.to_string()));
        let mut all = self.gather(own).into_iter().enumerate();
        match all.find_map(|(rank, error)| Some((rank, error?))) {
            None => result,
            Some((0, (true, why))) => Err(Error::Input(why)),
            Some((0, (false, why))) => Err(Error::Failed(why)),
            Some((rank, (true, why))) => Err(on_rank(&Error::Input(why), rank)),
            Some((rank, (false, why))) => Err(on_rank(&Error::Failed(why), rank)),
        }
    }

    /// Each rank's value, in their order.
    pub fn gather<T: Serialize + DeserializeOwned>(&self, own: T) -> Vec<T> {
        match self.is_alone() {
            true => vec![own],
            false => self.gather_bytes(&encoded(&own)).iter().map(|own| decoded(own)).collect(),
        }
    }

    /// The lists of all ranks, one after another.
    pub fn gather_lists<T: Serialize + DeserializeOwned>(&self, own: Vec<T>) -> Vec<T> {
        let joined = |mut all: Vec<T>, more| {
            all.extend(more);
            all
        };
        self.gather(own).into_iter().reduce(joined).unwrap_or_default()
    }

    /// Whether it holds on any rank. Gathers.
    pub fn any(&self, own: bool) -> bool {
        self.gather(own).contains(&true)
    }

    fn gather_bytes(&self, own: &[u8]) -> Vec<Vec<u8>> {
        let Team { mpi, communicator, count, traffic, .. } = self.team();
        traffic[2].fetch_add(1, Relaxed);
        traffic[3].fetch_add(own.len() as u64, Relaxed);
        let all = mpi.gather((*communicator, *count), own, PATIENCE[0]);
        let too_long = || Error::Failed("the ranks have over 2 GiB to share at once".into());
        self.or_abort(all.ok_or_else(too_long)).unwrap_or_default()
    }

    /// For each of some parts, the bytes that each rank has of it.
    pub fn gather_parts(&self, parts: &[Vec<u8>]) -> Vec<Vec<Vec<u8>>> {
        let lengths = parts.iter().flat_map(|part| part.len().to_le_bytes());
        let own: Vec<_> = lengths.chain(parts.concat()).collect();
        let mut gathered = vec![Vec::new(); parts.len()];
        for bytes in self.gather_bytes(&own) {
            let (lengths, mut rest) = bytes.split_at(size_of::<usize>() * parts.len());
            for (of_part, &length) in gathered.iter_mut().zip(lengths.as_chunks().0) {
                of_part.extend(rest.split_off(..usize::from_le_bytes(length)).map(<[u8]>::to_vec));
            }
        }
        gathered
    }

    /// Starts to send some bytes to each of some ranks, and to receive so many from others.
    pub fn post(&self, sends: Vec<(usize, Vec<u8>)>, receives: &[(usize, usize)]) -> Pending {
        let Team { mpi, traffic, .. } = self.team();
        traffic[0].fetch_add(sends.len() as u64, Relaxed);
        traffic[1].fetch_add(sends.iter().map(|own| own.1.len() as u64).sum(), Relaxed);
        mpi.post(ROWS, sends, receives)
    }

    /// Gives what was received.
    pub fn wait(&self, pending: Pending) -> Vec<Vec<u8>> {
        self.team().mpi.wait(pending, PATIENCE[0])
    }

    /// To ranks that do not know its length.
    pub fn send(&self, to: impl Iterator<Item = usize>, bytes: &[u8]) {
        let both = |rank| [(rank, bytes.len().to_le_bytes().to_vec()), (rank, bytes.to_vec())];
        let mpi = self.team().mpi;
        mpi.wait(mpi.post(LETTER, to.flat_map(both).collect(), &[]), PATIENCE[0]);
    }

    pub fn receive(&self, from: usize) -> Vec<u8> {
        let mpi = self.team().mpi;
        let receive = |length, patience| {
            mpi.wait(mpi.post(LETTER, Vec::new(), &[(from, length)]), patience).swap_remove(0)
        };
        let length = receive(size_of::<usize>(), PATIENCE[usize::from(from == 0)]);
        receive(bytemuck::pod_read_unaligned(&length), PATIENCE[0])
    }

    /// On the first rank, has all others call the same function. On those it does nothing.
    pub fn lead(&self, topic: Topic, content: &impl Serialize) {
        if !self.is_alone() && self.rank() == 0 {
            self.order(1..self.count(), topic, content);
        }
    }

    pub fn order(&self, to: impl Iterator<Item = usize>, topic: Topic, content: &impl Serialize) {
        self.send(to, &encoded(&(topic, content)));
    }

    /// Waits for the first rank.
    pub fn next_order(&self) -> Order {
        let bytes = self.receive(0);
        let (topic, content) =
            postcard::take_from_bytes(&bytes).expect("all ranks run one program");
        Order { topic, content: content.to_vec() }
    }
}

fn on_rank(error: &Error, rank: usize) -> Error {
    match error {
        Error::Input(why) => Error::Input(format!("{why} (on rank {rank})")),
        Error::Failed(why) => Error::Failed(format!("{why} (on rank {rank})")),
    }
}
