//! The CPU back end: the kernels' twins, a row at a time on a pool of threads.

mod awake;
#[cfg(test)]
mod bounds;
mod crew;
mod elementary;
mod lanes;
mod memory;
mod row;
mod slab;
mod wavefront;

use std::ops::Range;
use std::time::Instant;

use fearless_simd::Level;

use super::code::ANY_STATE;
use super::profile::Timing;
use super::{
    Backend, Binding, Cut, Description, Dispatch, Engine, Field, Fusions, Precision, REDUCTIONS,
    Ranked, to_scalars,
};
use crate::error::{Error, Result};
use awake::Awake;
use crew::Crew;
pub use memory::return_freed_memory;
use memory::{Buffer, Memory};
pub use row::Row;
use wavefront::Bands;

/// What the generated twins import.
pub mod prelude {
    pub use std::sync::atomic::Ordering::Relaxed;

    pub use fearless_simd::Simd;

    pub use super::Job;
    #[cfg(test)]
    pub use super::bounds::Access;
    pub use super::lanes::*;
    pub use super::memory::LONGEST_RUN;
    pub use super::row::{Row, Stretch};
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

/// Fewer sites than this are done before another thread would have joined in.
const SITES_PER_THREAD: usize = 1024;
/// A site of a longer kernel counts as several.
const USUAL_OPERATIONS: usize = 500;
const MOST_THREADS: usize = 1024;

/// What every row of one dispatch is given.
pub struct Job {
    pub level: Level,
    /// In the order of the kernel's bindings.
    pub fields: Vec<Memory>,
    #[cfg(test)]
    pub bounds: Vec<bounds::Bounds>,
}

/// The reductions so far: one set for each row, so that a sum does not depend on how rows are shared out.
/// Those of the mesh come first, and then those of kernels with other sites.
pub type Partials = Vec<[Ranked; REDUCTIONS.len()]>;

/// Hands each row's partials to the one thread that works on that row.
struct RowPartials(*mut [Ranked; REDUCTIONS.len()]);

// SAFETY: a sweep gives no row to two threads at once.
unsafe impl Sync for RowPartials {}

pub struct Cpu {
    /// All threads but the caller's.
    helpers: Option<rayon::ThreadPool>,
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
    bands: Bands,
    /// Of the mesh, along each index.
    nodes: [i32; 2],
    /// The rows whose sums count.
    slab: Range<i32>,
    awake: Awake,
}

impl Cpu {
    pub fn new(precision: Precision, threads: Option<usize>, nodes: [i32; 2]) -> Result<Self> {
        if threads.is_some_and(|threads| !(1..=MOST_THREADS).contains(&threads)) {
            return Err(Error::Input(format!(
                "the number of threads must be from 1 to {MOST_THREADS}"
            )));
        }
        let helpers = threads.unwrap_or_else(rayon::current_num_threads) - 1;
        let helpers = (helpers > 0)
            .then(|| rayon::ThreadPoolBuilder::new().num_threads(helpers).build())
            .transpose()
            .map_err(|error| Error::Failed(format!("cannot start the threads: {error}")))?;
        let buffers = Field::ALL.iter().map(|_| Buffer::small(0)).collect();
        let partials = vec![std::array::from_fn(Ranked::empty); nodes[1] as usize];
        Ok(Self {
            helpers,
            state: State {
                precision,
                level: Level::new(),
                buffers,
                launches: Vec::new(),
                places: Field::ALL.map(|field| (field, 0)),
                partials,
                bands: Bands::default(),
                nodes,
                slab: 0..nodes[1],
                awake: Awake::new(nodes),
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
        let threads = 1 + self.helpers.as_ref().map_or(0, rayon::ThreadPool::current_num_threads);
        let mut level = format!("{:?}", self.state.level);
        if cfg!(not(twins = "avx512")) {
            level = level.replace("512", "2");
        }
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
        let launch = to_scalars(&[dispatch.launch(Default::default())]);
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
            #[cfg(test)]
            bounds: (dispatch.uses())
                .map(|Binding { field, .. }| {
                    let element = field.layout(self.precision).size;
                    bounds::Bounds::new(dispatch.kernel, field, self.contents(field), element)
                })
                .collect(),
        }
    }

    fn run_single(&mut self, dispatch: Dispatch) {
        let (job, info) = (self.bind(dispatch, 0), dispatch.kernel.info());
        let mut totals = [Ranked::default(); REDUCTIONS.len()];
        for &slot in info.reductions {
            totals[slot] = self.joined(slot);
            self.partials.iter_mut().for_each(|row| row[slot] = Ranked::empty(slot));
        }
        info.twins[self.precision as usize](&job, Row { number: 0, spans: &[] }, &mut totals);
    }

    /// A dispatch and those that are fused with it.
    fn run_chain(&mut self, crew: &Crew, chain: &[Dispatch]) {
        if self.skips(chain[0]) {
            return;
        } else if chain[0].kernel.info().single {
            return chain.iter().for_each(|&dispatch| self.run_single(dispatch));
        }
        let parts = chain.iter().map(|own| own.sites(1)).filter(|own| !own.is_empty());
        let Some(rows) = parts.reduce(|a, b| a.start.min(b.start)..a.end.max(b.end)) else {
            return;
        };
        let (counted, first_partial) = match chain[0].cut {
            Cut::Rows => (self.slab.clone(), 0),
            Cut::Whole if !chain[0].kernel.info().reductions.is_empty() => {
                (rows.clone(), self.nodes[1])
            }
            _ => (0..0, 0),
        };
        let needed = self.partials.len().max((first_partial + counted.end) as usize);
        self.partials.resize(needed, std::array::from_fn(Ranked::empty));
        let jobs: Vec<_> =
            chain.iter().enumerate().map(|(place, &dispatch)| self.bind(dispatch, place)).collect();
        let lags = wavefront::lags(chain);
        let (precision, partials) = (self.precision, &RowPartials(self.partials.as_mut_ptr()));
        let threads = threads_for(chain[0]).min(crew.members());
        self.bands.sweep(crew, threads, rows.len(), &lags, |spans, link, place| {
            let row = rows.start + place as i32;
            self.awake.find_spans(&chain[link], row, spans);
            if !spans.is_empty() {
                let (twin, sites) = (
                    chain[link].kernel.info().twins[precision as usize],
                    Row { number: row, spans },
                );
                if counted.contains(&row) {
                    // SAFETY: there are partials for all these rows, and see `RowPartials`.
                    let own = unsafe { &mut *partials.0.add((first_partial + row) as usize) };
                    twin(&jobs[link], sites, own);
                } else {
                    twin(&jobs[link], sites, &mut [Ranked::UNRANKED; REDUCTIONS.len()]);
                }
            }
        });
    }
}

fn threads_for(dispatch: Dispatch) -> usize {
    let weight = (dispatch.kernel.info().operations / USUAL_OPERATIONS).max(1);
    (dispatch.site_count() as usize * weight / SITES_PER_THREAD).max(1)
}

impl Cpu {
    /// Helpers are woken only if some dispatch has work for them.
    fn with_crew<T>(&mut self, work: &[Dispatch], lead: impl FnOnce(&mut State, &Crew) -> T) -> T {
        let helpers =
            self.helpers.as_ref().filter(|_| work.iter().any(|&own| threads_for(own) > 1));
        Crew::muster(helpers, |crew| lead(&mut self.state, crew))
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

    fn write(&mut self, field: Field, first: usize, bytes: &[u8]) -> Result<()> {
        self.state.contents(field)[first..][..bytes.len()].copy_from_slice(bytes);
        if field == Field::Sleeping {
            let words = bytes.chunks_exact(4).map(bytemuck::pod_read_unaligned);
            self.state.awake.note(first / 4, &words.collect::<Vec<_>>());
        }
        Ok(())
    }

    fn fuse(&mut self, fusions: &Fusions) -> Result<()> {
        self.state.slab = fusions.slab.clone();
        Ok(())
    }

    fn run_inner(&mut self, dispatches: &[Dispatch], rows: Range<i32>) -> Result<Vec<Dispatch>> {
        let [inner, rest] = slab::inner_and_rest(dispatches, rows);
        self.run(&inner).map(|()| rest)
    }

    fn own_partials(&mut self, single: Dispatch) -> Result<Vec<Vec<u8>>> {
        let State { partials, slab, .. } = &self.state;
        let own = &partials[slab.start as usize..slab.end as usize];
        Ok(single.kernel.info().reductions.iter().map(|&slot| slab::packed(own, slot)).collect())
    }

    fn set_partials(&mut self, single: Dispatch, all: &[Vec<u8>]) -> Result<()> {
        for (&slot, bytes) in single.kernel.info().reductions.iter().zip(all) {
            slab::unpack(bytes, &mut self.state.partials, slot);
        }
        Ok(())
    }

    fn run(&mut self, dispatches: &[Dispatch]) -> Result<()> {
        self.with_crew(dispatches, |state, crew| {
            let chains = dispatches.chunk_by(|_, next| next.lag.is_some());
            chains.for_each(|chain| state.run_chain(crew, chain))
        });
        Ok(())
    }

    fn time(&mut self, dispatches: &[Dispatch]) -> Result<Vec<Timing>> {
        Ok(self.with_crew(dispatches, |state, crew| {
            let time = |&dispatch: &Dispatch| {
                let start = Instant::now();
                state.run_chain(crew, &[dispatch]);
                Timing { members: 1, seconds: start.elapsed().as_secs_f64() }
            };
            dispatches.iter().map(time).collect()
        }))
    }

    fn read(&mut self, fields: &[Field]) -> Result<Vec<Vec<u8>>> {
        Ok(fields.iter().map(|&field| self.state.contents(field).to_vec()).collect())
    }

    fn read_spans(&mut self, spans: &[super::Span]) -> Result<Vec<Vec<u8>>> {
        let copy = |(field, bytes): super::Span| self.state.contents(field)[bytes].to_vec();
        Ok(spans.iter().cloned().map(copy).collect())
    }

    fn reductions(&mut self) -> Result<Vec<Ranked>> {
        Ok((0..REDUCTIONS.len()).map(|slot| self.state.joined(slot)).collect())
    }
}
