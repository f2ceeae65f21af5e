//! The CPU back end: the kernels' twins, a row at a time on a pool of threads.

#[cfg(test)]
mod bounds;
mod elementary;
mod lanes;
mod memory;
mod wavefront;

use std::ops::Range;
use std::time::Instant;

use fearless_simd::Level;
use rayon::prelude::*;

use super::code::ANY_STATE;
use super::profile::Timing;
use super::{
    Backend, Binding, Description, Dispatch, Engine, Field, Precision, REDUCTIONS, Ranked,
    to_scalars,
};
use crate::error::{Error, Result};
use memory::{Buffer, LONGEST_RUN, Memory};

/// What the generated twins import.
pub mod prelude {
    pub use std::sync::atomic::Ordering::Relaxed;

    pub use fearless_simd::Simd;

    pub use super::Job;
    #[cfg(test)]
    pub use super::bounds::Access;
    pub use super::lanes::*;
    pub use super::memory::LONGEST_RUN;
    pub(crate) use super::with_lanes;
    pub use crate::device::Ranked;
}

/// Calls a function that is generic over `Lanes` with the widest vectors that the machine has.
/// Unit tests do without AVX-512, which halves their build; the tests of the binary have it.
macro_rules! with_lanes {
    ($lanes:ident, $called:ident, $job:ident, $function:ident($($argument:ident),*)) => {{
        #[cfg(target_arch = "x86_64")]
        {
            #[cfg(all(twins = "avx512", not(test)))]
            if let Some(simd) = $job.level.as_avx512() {
                return simd.vectorize(#[inline(always)] || $function($lanes(simd), $($argument),*));
            }
            if let Some(simd) = $job.level.as_avx2() {
                return simd.vectorize(#[inline(always)] || $function($lanes(simd), $($argument),*));
            }
            #[cfg(twins = "sse2")]
            $function($called($job.level.as_sse2().expect("x86-64 has SSE2")), $($argument),*);
            #[cfg(not(twins = "sse2"))]
            panic!("this quick build needs AVX2");
        }
        #[cfg(not(target_arch = "x86_64"))]
        fearless_simd::dispatch!($job.level, simd => $function($lanes(simd), $($argument),*))
    }};
}
pub(crate) use with_lanes;

/// Fewer sites than this stay in one core's cache, and moving them to another's costs more than it saves.
const SITES_PER_TASK: i32 = 8192;
/// The fields of a mesh with about this many sites fit in the last-level cache.
const SITES_IN_CACHE: usize = 30_000;
const MOST_THREADS: usize = 1024;

/// What every row of one dispatch is given.
pub struct Job {
    pub level: Level,
    columns: Range<i32>,
    /// In the order of the kernel's bindings.
    pub fields: Vec<Memory>,
    #[cfg(test)]
    pub bounds: Vec<bounds::Bounds>,
}

impl Job {
    /// The first column of each stretch of a row, and how many sites it has.
    #[inline(always)]
    pub fn stretches(&self) -> impl Iterator<Item = (i32, i32)> {
        let Range { start, end } = self.columns;
        let firsts = (start..end).step_by(LONGEST_RUN as usize);
        firsts.map(move |first| (first, (end - first).min(LONGEST_RUN)))
    }
}

/// The reductions so far: one set for each row, so that a sum does not depend on how rows are shared out.
pub type Partials = Vec<[Ranked; REDUCTIONS.len()]>;

pub struct Cpu {
    pool: rayon::ThreadPool,
    state: State,
}

struct State {
    precision: Precision,
    level: Level,
    buffers: Vec<Buffer>,
    launches: Vec<Buffer>,
    /// The field whose buffer each field uses, and how many bytes of it.
    places: [(Field, usize); Field::ALL.len()],
    partials: Partials,
}

impl Cpu {
    pub fn new(precision: Precision, threads: Option<usize>, [_, rows]: [i32; 2]) -> Result<Self> {
        if threads.is_some_and(|threads| !(1..=MOST_THREADS).contains(&threads)) {
            return Err(Error::Input(format!(
                "the number of threads must be from 1 to {MOST_THREADS}"
            )));
        }
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads.unwrap_or(0))
            .build()
            .map_err(|error| Error::Failed(format!("cannot start the threads: {error}")))?;
        let buffers = Field::ALL.iter().map(|_| Buffer::small(0)).collect();
        let partials = vec![std::array::from_fn(Ranked::empty); rows as usize];
        Ok(Self {
            pool,
            state: State {
                precision,
                level: Level::new(),
                buffers,
                launches: Vec::new(),
                places: Field::ALL.map(|field| (field, 0)),
                partials,
            },
        })
    }

    /// Whether a dispatch would find its gate shut.
    pub fn skips(&mut self, dispatch: Dispatch) -> bool {
        self.state.skips(dispatch)
    }

    pub fn partials(&mut self) -> &mut Partials {
        &mut self.state.partials
    }

    pub fn description(&self) -> Description {
        let threads = self.pool.current_num_threads();
        let level = format!("{:?}", self.state.level);
        Description {
            backend: Backend::Cpu,
            adapter: format!("CPU, {threads} thread{}", if threads == 1 { "" } else { "s" }),
            driver: level.split('(').next().unwrap_or_default().to_uppercase(),
            software: false,
            precision: self.state.precision,
        }
    }
}

impl State {
    fn buffer(&mut self, field: Field) -> &mut Buffer {
        &mut self.buffers[self.places[field as usize].0 as usize]
    }

    fn contents(&mut self, field: Field) -> &mut [u8] {
        let (_, bytes) = self.places[field as usize];
        &mut self.buffer(field).bytes()[..bytes]
    }

    /// The state is the clock's first member.
    fn skips(&mut self, Dispatch { gate, .. }: Dispatch) -> bool {
        gate != ANY_STATE && self.contents(Field::Clock)[..4] != gate.to_ne_bytes()
    }

    fn joined(&self, slot: usize) -> Ranked {
        Ranked::join(slot, self.partials.iter().map(|row| row[slot]))
    }

    /// `place` tells apart the launches of one chain.
    fn bind(&mut self, dispatch: Dispatch, place: usize) -> Job {
        let launch = to_scalars(&[dispatch.launch()]);
        let launch = Field::Launch.layout(self.precision).encode(self.precision, &launch);
        if place == self.launches.len() {
            self.launches.push(Buffer::small(launch.len()));
        }
        self.launches[place].bytes().copy_from_slice(&launch);
        let memory = |used: Binding| match used.field {
            Field::Launch => self.launches[place].share(),
            field => self.buffer(field).share(),
        };
        Job {
            fields: dispatch.uses().map(memory).collect(),
            level: self.level,
            columns: dispatch.sites(0),
            #[cfg(test)]
            bounds: (dispatch.uses())
                .map(|Binding { field, .. }| {
                    let element = field.layout(self.precision).size;
                    bounds::Bounds::new(dispatch.kernel, field, self.contents(field), element)
                })
                .collect(),
        }
    }

    fn run(&mut self, dispatch: Dispatch) {
        if self.skips(dispatch) {
            return;
        }
        let (rows, info) = (dispatch.sites(1), dispatch.kernel.info());
        let job = self.bind(dispatch, 0);
        let twin = info.twins[self.precision as usize];
        if info.single {
            let mut totals = [Ranked::default(); REDUCTIONS.len()];
            for &slot in info.reductions {
                totals[slot] = self.joined(slot);
                self.partials.iter_mut().for_each(|row| row[slot] = Ranked::empty(slot));
            }
            twin(&job, 0, &mut totals);
        } else {
            let count = self.partials.len().max(rows.end as usize);
            self.partials.resize(count, std::array::from_fn(Ranked::empty));
            self.partials[rows.start as usize..rows.end as usize]
                .par_iter_mut()
                .zip(rows)
                .with_min_len((SITES_PER_TASK / dispatch.size[0].max(1)).max(1) as usize)
                .for_each(|(partials, row)| twin(&job, row, partials));
        }
    }

    /// A dispatch and those that are fused with it.
    fn run_chain(&mut self, chain: &[Dispatch]) {
        let rows = chain.iter().map(|dispatch| dispatch.sites(1).end as usize).max().unwrap_or(0);
        let lag = |dispatch: &Dispatch| usize::from(dispatch.lag.unwrap_or(0));
        let gains = chain.len() > 1 && rows * chain[0].size[0] as usize > SITES_IN_CACHE;
        let longest = chain.last().map_or(0, lag);
        let height = wavefront::band_height(longest, rows, rayon::current_num_threads());
        let Some(height) = height.filter(|_| gains && !self.skips(chain[0])) else {
            return chain.iter().for_each(|&dispatch| self.run(dispatch));
        };
        let jobs: Vec<_> =
            chain.iter().enumerate().map(|(place, &dispatch)| self.bind(dispatch, place)).collect();
        let (precision, lags) = (self.precision, chain.iter().map(lag).collect::<Vec<_>>());
        wavefront::sweep(&mut self.partials[..rows], &lags, height, |link, row, partials| {
            let (dispatch, row) = (chain[link], row as i32);
            if dispatch.sites(1).contains(&row) {
                dispatch.kernel.info().twins[precision as usize](&jobs[link], row, partials);
            }
        });
    }
}

impl Engine for Cpu {
    fn allocate(&mut self, field: Field, bytes: usize) -> Result<()> {
        let failure = || {
            Error::Failed(format!(
                "out of memory: {bytes} bytes for the field {}",
                field.info().name
            ))
        };
        self.state.buffers[field as usize] =
            Buffer::zeroed(bytes, field as usize).ok_or_else(failure)?;
        self.state.places[field as usize] = (field, bytes);
        Ok(())
    }

    fn share(&mut self, field: Field, owner: Field, bytes: usize) {
        self.state.places[field as usize] = (owner, bytes);
    }

    fn write(&mut self, field: Field, bytes: &[u8]) -> Result<()> {
        self.state.contents(field)[..bytes.len()].copy_from_slice(bytes);
        Ok(())
    }

    fn run(&mut self, dispatches: &[Dispatch]) -> Result<()> {
        let state = &mut self.state;
        self.pool.install(|| {
            dispatches
                .chunk_by(|_, next| next.lag.is_some())
                .for_each(|chain| state.run_chain(chain))
        });
        Ok(())
    }

    fn time(&mut self, dispatches: &[Dispatch]) -> Result<Vec<Timing>> {
        let state = &mut self.state;
        let time = |&dispatch: &Dispatch| {
            let start = Instant::now();
            state.run(dispatch);
            Timing { members: 1, seconds: start.elapsed().as_secs_f64() }
        };
        Ok(self.pool.install(|| dispatches.iter().map(time).collect()))
    }

    fn read(&mut self, fields: &[Field]) -> Result<Vec<Vec<u8>>> {
        Ok(fields.iter().map(|&field| self.state.contents(field).to_vec()).collect())
    }

    fn reductions(&mut self) -> Result<Vec<Ranked>> {
        Ok((0..REDUCTIONS.len()).map(|slot| self.state.joined(slot)).collect())
    }
}
