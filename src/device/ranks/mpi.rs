//! The few calls that ejecta makes of MPI, in whichever library the machine has. Any error in them ends all ranks.

use std::ffi::{OsStr, c_int, c_void};
use std::ptr::null_mut;
use std::time::{Duration, Instant};

use libloading::Library;

/// An `int` in MPICH and a pointer elsewhere. Little-endian 64-bit machines pass both alike.
pub type Handle = usize;

/// The most bytes in one call, whose counts are `int`s.
const LONGEST_MESSAGE: usize = 1 << 30;
/// A waiting rank asks so often before it offers its core to others. Ranks that share a core would else take milliseconds.
const SPINS: u32 = 100;
const NAP: Duration = Duration::from_micros(100);

type Transfer =
    unsafe extern "C" fn(*mut u8, c_int, Handle, c_int, c_int, Handle, *mut Handle) -> c_int;
type Query = unsafe extern "C" fn(Handle, *mut c_int) -> c_int;
type Gather = unsafe extern "C" fn(
    *const u8,
    c_int,
    Handle,
    *mut u8,
    c_int,
    Handle,
    Handle,
    *mut Handle,
) -> c_int;
#[rustfmt::skip]
type GatherUneven = unsafe extern "C" fn(
    *const u8, c_int, Handle, *mut u8, *const c_int, *const c_int, Handle, Handle, *mut Handle,
) -> c_int;

pub struct Mpi {
    pub kind: &'static str,
    pub world: Handle,
    byte: Handle,
    /// MPI_THREAD_SERIALIZED: any thread may call, but one at a time.
    serialized: c_int,
    init: unsafe extern "C" fn(*mut c_int, *mut c_void, c_int, *mut c_int) -> c_int,
    finalize: unsafe extern "C" fn() -> c_int,
    abort: unsafe extern "C" fn(Handle, c_int) -> c_int,
    rank: Query,
    size: Query,
    processor_name: unsafe extern "C" fn(*mut u8, *mut c_int) -> c_int,
    split: unsafe extern "C" fn(Handle, c_int, c_int, *mut Handle) -> c_int,
    send: Transfer,
    receive: Transfer,
    gather: Gather,
    gather_uneven: GatherUneven,
    test: unsafe extern "C" fn(*mut Handle, *mut c_int, *mut [u64; 8]) -> c_int,
}

/// Open MPI's plug-ins look for its symbols among the process's own.
#[cfg(unix)]
fn open(name: &OsStr) -> Result<Library, libloading::Error> {
    use libloading::os::unix::{Library, RTLD_GLOBAL, RTLD_NOW};
    // SAFETY: it is the machine's MPI, or one that the user has named.
    unsafe { Library::open(Some(name), RTLD_NOW | RTLD_GLOBAL).map(Into::into) }
}

#[cfg(not(unix))]
fn open(name: &OsStr) -> Result<Library, libloading::Error> {
    // SAFETY: it is the machine's MPI, or one that the user has named.
    unsafe { Library::new(name) }
}

/// Messages on their way. Their buffers stay here until they have arrived.
pub struct Pending {
    requests: Vec<Handle>,
    _sent: Vec<Vec<u8>>,
    received: Vec<Vec<u8>>,
}

impl Mpi {
    /// The library stays loaded for good.
    pub fn load(name: &OsStr) -> Result<Self, libloading::Error> {
        let library: &Library = Box::leak(Box::new(open(name)?));
        // SAFETY: the types are those of the MPI standard, and the constants those of each kind's `mpi.h`.
        unsafe {
            let address = |name: &[u8]| library.get::<*const u8>(name).map(|own| *own as Handle);
            let mut abi = [-1; 2];
            type Version = unsafe extern "C" fn(*mut c_int, *mut c_int) -> c_int;
            if let Ok(version) = library.get::<Version>(b"MPI_Abi_get_version") {
                version(&raw mut abi[0], &raw mut abi[1]);
            }
            let (kind, world, byte, serialized) = match address(b"ompi_mpi_comm_world") {
                _ if abi[0] > 0 => ("the standard ABI of MPI 5", 0x101, 0x247, 2048),
                Ok(world) => ("Open MPI", world, address(b"ompi_mpi_byte")?, 2),
                Err(_) => ("MPICH", 0x4400_0000, 0x4c00_010d, 2),
            };
            Ok(Self {
                kind,
                world,
                byte,
                serialized,
                init: *library.get(b"MPI_Init_thread")?,
                finalize: *library.get(b"MPI_Finalize")?,
                abort: *library.get(b"MPI_Abort")?,
                rank: *library.get(b"MPI_Comm_rank")?,
                size: *library.get(b"MPI_Comm_size")?,
                processor_name: *library.get(b"MPI_Get_processor_name")?,
                split: *library.get(b"MPI_Comm_split")?,
                send: *library.get(b"MPI_Isend")?,
                receive: *library.get(b"MPI_Irecv")?,
                gather: *library.get(b"MPI_Iallgather")?,
                gather_uneven: *library.get(b"MPI_Iallgatherv")?,
                test: *library.get(b"MPI_Test")?,
            })
        }
    }

    /// Gives this rank and their number; None if threads may not take turns at the library.
    pub fn start(&self) -> Option<[usize; 2]> {
        let (mut granted, mut numbers) = (0, [0; 2]);
        // SAFETY: each writes one `int`.
        unsafe {
            (self.init)(null_mut(), null_mut(), self.serialized, &raw mut granted);
            (self.rank)(self.world, &raw mut numbers[0]);
            (self.size)(self.world, &raw mut numbers[1]);
        }
        (granted >= self.serialized).then_some(numbers.map(|own| own as usize))
    }

    pub fn finish(&self) {
        // SAFETY: it has no arguments.
        unsafe { (self.finalize)() };
    }

    pub fn abort(&self, status: u8) -> ! {
        // SAFETY: the handle is the library's own.
        unsafe { (self.abort)(self.world, status.into()) };
        std::process::exit(status.into())
    }

    pub fn machine(&self) -> String {
        let (mut name, mut length) = ([0; 1024], 0);
        // SAFETY: no library's MPI_MAX_PROCESSOR_NAME is greater.
        unsafe { (self.processor_name)(name.as_mut_ptr(), &raw mut length) };
        String::from_utf8_lossy(&name[..length as usize]).into()
    }

    /// The communicator of all ranks that give the same answer, in their order.
    pub fn split(&self, answer: bool) -> Handle {
        let mut part = 0;
        // SAFETY: it writes one handle.
        unsafe { (self.split)(self.world, answer.into(), 0, &raw mut part) };
        part
    }

    /// Sleeps between its tests once it has lost `patience`.
    fn wait_for(&self, mut request: Handle, patience: Duration) {
        let (began, mut is_done, mut spins) = (Instant::now(), 0, 0..SPINS);
        loop {
            // SAFETY: the request is under way, and no library's status is larger.
            unsafe { (self.test)(&raw mut request, &raw mut is_done, &mut [0; 8]) };
            match spins.next() {
                _ if is_done != 0 => return,
                Some(_) => {}
                None if began.elapsed() < patience => std::thread::yield_now(),
                None => std::thread::sleep(NAP),
            }
        }
    }

    /// Starts to send some bytes to each of some ranks, and to receive so many from others.
    pub fn post(
        &self,
        tag: i32,
        sends: Vec<(usize, Vec<u8>)>,
        receives: &[(usize, usize)],
    ) -> Pending {
        let mut requests = Vec::new();
        let mut start = |call: Transfer, rank: usize, mut bytes: Vec<u8>| {
            for piece in bytes.chunks_mut(LONGEST_MESSAGE) {
                let (mut request, length) = (0, piece.len() as c_int);
                // SAFETY: `Pending` keeps the bytes where they are.
                unsafe {
                    let at = piece.as_mut_ptr();
                    call(at, length, self.byte, rank as c_int, tag, self.world, &raw mut request)
                };
                requests.push(request);
            }
            bytes
        };
        let received = receives
            .iter()
            .map(|&(rank, count)| start(self.receive, rank, vec![0; count]))
            .collect();
        let _sent = sends.into_iter().map(|(rank, bytes)| start(self.send, rank, bytes)).collect();
        Pending { requests, _sent, received }
    }

    /// Gives what was received.
    pub fn wait(&self, pending: Pending, patience: Duration) -> Vec<Vec<u8>> {
        pending.requests.iter().for_each(|&request| self.wait_for(request, patience));
        pending.received
    }

    /// The bytes of each of the `count` ranks of a `team`. None if they come to 2 GiB.
    pub fn gather(
        &self,
        (team, count): (Handle, usize),
        own: &[u8],
        patience: Duration,
    ) -> Option<Vec<Vec<u8>>> {
        let (length, mut lengths, mut request) = (own.len() as u64, vec![0_u64; count], 0);
        // SAFETY: there is room for eight bytes of each rank, and the wait comes before either buffer goes.
        unsafe {
            let (from, to) = ((&raw const length).cast(), lengths.as_mut_ptr().cast());
            (self.gather)(from, 8, self.byte, to, 8, self.byte, team, &raw mut request);
        }
        self.wait_for(request, patience);
        let mut all = vec![0; c_int::try_from(lengths.iter().sum::<u64>()).ok()? as usize];
        let counts: Vec<_> = lengths.iter().map(|&own| own as c_int).collect();
        let after = |sum: &mut c_int, &own| Some(std::mem::replace(sum, *sum + own));
        let starts: Vec<_> = counts.iter().scan(0, after).collect();
        if !all.is_empty() {
            // SAFETY: likewise, with room for what each has said that it sends.
            unsafe {
                let (from, sent, to) = (own.as_ptr(), length as c_int, all.as_mut_ptr());
                let (counts, starts, byte) = (counts.as_ptr(), starts.as_ptr(), self.byte);
                (self.gather_uneven)(
                    from,
                    sent,
                    byte,
                    to,
                    counts,
                    starts,
                    byte,
                    team,
                    &raw mut request,
                );
            }
            self.wait_for(request, patience);
        }
        let of_rank =
            |(&start, &count): (&c_int, &c_int)| all[start as usize..][..count as usize].to_vec();
        Some(starts.iter().zip(&counts).map(of_rank).collect())
    }
}
