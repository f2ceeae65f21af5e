//! The two back ends behind one interface: buffers that stay put, and lists of kernels to run on them.

mod adapters;
mod arithmetic;
mod command;
mod cpu;
mod declarations;
mod dispatch;
mod gpu;
pub mod limits;
mod options;
mod partials;
mod profile;
mod ranks;
pub mod slabs;
mod spread;
mod transfer;
mod twin;

pub use adapters::{adapter_reports, quieten_drivers};
pub use command::{Command, Form, Fusions, Resident, Tiling};
pub use cpu::return_freed_memory;
pub use declarations::*;
pub use dispatch::{Cut, Dispatch};
#[cfg(test)]
pub use gpu::module::wgsl;
pub use options::{Backend, DeviceOptions, Precision};
pub use profile::{Cost, Profile};
pub use ranks::{Launcher, Order, Ranks, Topic, Traffic};
pub use slabs::Slabs;
pub use spread::{Keeping, Sharing, Sheet};
pub use transfer::{Encoded, Source, Span};
pub use twin::{Departure, TwinReport};

use std::ops::Range;

use crate::error::{Error, Result};
use profile::Timing;
use spread::Spread;

/// How the message starts when a GPU cannot hold a problem.
pub const TOO_LARGE: &str = "the mesh is too large for this adapter";

/// Waits for some buffers that are being read, on any thread.
type Arrival = Box<dyn FnOnce() -> Result<Vec<Vec<u8>>> + Send>;

/// What a back end must do. New buffers hold zeros.
trait Engine: Send {
    fn allocate(&mut self, field: Field, bytes: usize) -> Result<()>;
    fn share(&mut self, field: Field, owner: Field, bytes: usize);
    /// From the byte `first` of the field on.
    fn write(&mut self, field: Field, first: usize, bytes: &[u8]) -> Result<()>;
    /// May return before the work is done.
    fn run(&mut self, dispatches: &[Dispatch]) -> Result<()>;
    fn fuse(&mut self, fusions: &Fusions) -> Result<()>;
    /// Starts on what touches only these rows of the mesh, and gives the dispatches that are then left to run.
    fn run_inner(&mut self, dispatches: &[Dispatch], _: Range<i32>) -> Result<Vec<Dispatch>> {
        Ok(dispatches.to_vec())
    }
    /// For each reduction of a single kernel, the partials of the slab's own rows.
    fn own_partials(&mut self, _: Dispatch) -> Result<Vec<Vec<u8>>> {
        Ok(Vec::new())
    }
    /// Takes those of all slabs, one after another.
    fn set_partials(&mut self, _: Dispatch, _: &[Vec<u8>]) -> Result<()> {
        Ok(())
    }
    /// Waits once for all earlier work.
    fn read(&mut self, fields: &[Field]) -> Result<Vec<Vec<u8>>>;
    /// The same for ranges of their bytes.
    fn read_spans(&mut self, spans: &[Span]) -> Result<Vec<Vec<u8>>>;
    /// Like `read`, but later work need not wait for the fields to arrive.
    fn start_reading(&mut self, fields: &[Field]) -> Result<Arrival> {
        let contents = self.read(fields)?;
        Ok(Box::new(|| Ok(contents)))
    }
    /// The reductions so far, by slot, without emptying them.
    fn reductions(&mut self) -> Result<Vec<Ranked>>;
    /// Runs the dispatches, and times each or each fusion.
    fn time(&mut self, dispatches: &[Dispatch]) -> Result<Vec<Timing>>;
    fn has_timestamps(&self) -> bool {
        false
    }
    #[cfg(test)]
    fn lose(&self) {}
    #[cfg(test)]
    fn limit_buffers(&mut self, _: usize) {}
    /// How many buffers and bind groups a GPU has made.
    #[cfg(test)]
    fn objects_made(&self) -> u64 {
        0
    }
}

/// Which device a simulation runs on.
#[derive(Clone, Debug)]
pub struct Description {
    /// `Cpu` or `Gpu`.
    pub backend: Backend,
    pub adapter: String,
    /// The graphics interface and driver, or the CPU's instruction set.
    pub driver: String,
    /// A GPU interface that runs on the CPU, such as lavapipe: its speed says nothing of a GPU's.
    pub software: bool,
    pub precision: Precision,
}

/// What the host has asked of a device so far.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Usage {
    pub allocations: u64,
    /// As a GPU has them, fused.
    pub dispatches: u64,
    pub waits: u64,
    pub bytes_read_back: u64,
}

pub struct Device {
    engine: Box<dyn Engine>,
    pub description: Description,
    pub usage: Usage,
    /// The elements of each field; zero until it is allocated.
    lengths: [usize; Field::ALL.len()],
    /// Whether each lives in another's buffer.
    is_guest: [bool; Field::ALL.len()],
    ranks: Ranks,
    /// None unless it holds one slab of several.
    spread: Option<Spread>,
    fusions: Fusions,
    profile: Option<Profile>,
}

impl Device {
    /// `extent` is the mesh's nodes along each index.
    pub fn open(options: &DeviceOptions, extent: [i32; 2]) -> Result<Self> {
        Self::open_nth(options, extent, 0)
    }

    /// One on each rank: its own among the GPUs of its machine, or its share of the cores.
    pub fn open_among(options: &DeviceOptions, extent: [i32; 2], ranks: &Ranks) -> Result<Self> {
        let Some(seat) = ranks.seat() else { return Self::open(options, extent) };
        let options =
            DeviceOptions { threads: options.threads.or(Some(seat.cores)), ..options.clone() };
        let device = ranks.agree(Self::open_nth(&options, extent, seat.number))?;
        // Each works out the same time step for itself, which takes the same arithmetic.
        let kinds = ranks.gather(match &device.description {
            Description { backend: Backend::Cpu, driver, .. } => format!("a CPU ({driver})"),
            Description { adapter, driver, .. } => format!("{adapter} ({driver})"),
        });
        match kinds.iter().position(|own| *own != kinds[0]) {
            Some(rank) => Err(Error::Input(format!(
                "all ranks need the same kind of device, but rank 0 has {} and rank {rank} has {}",
                kinds[0], kinds[rank]
            ))),
            None => Ok(Self { ranks: ranks.clone(), ..device }),
        }
    }

    /// GPUs that are alike take turns.
    fn open_nth(options: &DeviceOptions, extent: [i32; 2], turn: usize) -> Result<Self> {
        match adapters::choose(options, turn)? {
            Some((adapter, description)) => {
                let gpu = gpu::Gpu::new(&adapter, description.precision, extent)?;
                let mut device = Self::new(Box::new(gpu), description)?;
                arithmetic::check(&mut device).map(|()| device)
            }
            None => {
                let cpu = cpu::Cpu::new(
                    options.precision.unwrap_or(Precision::F64),
                    options.threads,
                    extent,
                )?;
                let description = cpu.description();
                Self::new(Box::new(cpu), description)
            }
        }
    }

    /// Runs every kernel on a GPU and on the CPU from the same input, and reports how they differ.
    pub fn open_twins(
        options: &DeviceOptions,
        extent: [i32; 2],
        report: TwinReport,
    ) -> Result<Self> {
        let (adapter, description) = adapters::choose_gpu(options, 0)?;
        let precision = description.precision;
        let (cpu, gpu) = (
            cpu::Cpu::new(precision, options.threads, extent)?,
            gpu::Gpu::new(&adapter, precision, extent)?,
        );
        Self::new(Box::new(twin::Twins::new(cpu, gpu, precision, report)), description)
    }

    fn new(mut engine: Box<dyn Engine>, description: Description) -> Result<Self> {
        // A kernel may name a field that this problem's settings keep it from touching.
        for field in Field::ALL.into_iter().filter(|&field| field != Field::Partials) {
            engine.allocate(field, field.layout(description.precision).size)?;
        }
        Ok(Self {
            engine,
            description,
            usage: Usage::default(),
            lengths: [0; Field::ALL.len()],
            is_guest: [false; Field::ALL.len()],
            ranks: Ranks::default(),
            spread: None,
            fusions: Fusions::default(),
            profile: None,
        })
    }

    /// Does to a GPU what a reset of its driver would.
    #[cfg(test)]
    pub fn lose(&self) {
        self.engine.lose();
    }

    /// Makes a GPU behave as if a kernel could bind only this many storage buffers.
    #[cfg(test)]
    pub fn limit_buffers(&mut self, most: usize) {
        self.engine.limit_buffers(most);
    }

    pub fn precision(&self) -> Precision {
        self.description.precision
    }

    /// Comes before any kernel has run.
    pub fn fuse(&mut self, fusions: &Fusions) -> Result<()> {
        self.fusions = fusions.clone();
        self.engine.fuse(fusions)
    }

    /// Gives a field this many elements of zeros, unless it has as many already.
    pub fn reserve(&mut self, field: Field, elements: usize) -> Result<()> {
        if self.lengths[field as usize] < elements {
            self.engine.allocate(field, elements * field.layout(self.precision()).size)?;
            self.lengths[field as usize] = elements;
            self.usage.allocations += 1;
            self.note_change(field);
        }
        Ok(())
    }

    /// Leaves a field as it was before it was reserved.
    pub fn free(&mut self, field: Field) -> Result<()> {
        (self.lengths[field as usize], self.is_guest[field as usize]) = (0, false);
        self.engine.allocate(field, field.layout(self.precision()).size)
    }

    /// Lets a field live in the first elements of another of its type, which no kernel uses with it.
    pub fn share(&mut self, field: Field, owner: Field, elements: usize) {
        self.lengths[field as usize] = elements;
        self.is_guest[field as usize] = true;
        self.engine.share(field, owner, self.bytes(field));
    }

    #[cfg(test)]
    pub fn objects_made(&self) -> u64 {
        self.engine.objects_made()
    }

    pub fn total_bytes(&self) -> usize {
        Field::ALL
            .into_iter()
            .filter(|&own| !self.is_guest[own as usize])
            .map(|own| self.bytes(own))
            .sum()
    }

    pub fn bytes(&self, field: Field) -> usize {
        self.lengths[field as usize] * field.layout(self.precision()).size
    }

    /// Writes the scalars of a field's first elements, reserving room for them.
    pub fn upload(&mut self, field: Field, scalars: &[f64]) -> Result<()> {
        let layout = field.layout(self.precision());
        self.reserve(field, scalars.len() / layout.leaves.len())?;
        self.write(Encoded::new(field, self.precision(), 0, scalars))
    }

    pub fn put<R: Record>(&mut self, field: Field, records: &[R]) -> Result<()> {
        self.upload(field, &to_scalars(records))
    }

    /// The scalars of some fields, after one wait for the device. All ranks call it.
    pub fn download<const N: usize>(&mut self, fields: [Field; N]) -> Result<[Vec<f64>; N]> {
        let precision = self.precision();
        let contents = self.settle(&fields).and_then(|()| self.engine.read(&fields));
        let mut buffers = self.ranks.or_abort(contents)?.into_iter();
        self.usage.waits += 1;
        Ok(fields.map(|field| {
            let bytes = buffers.next().unwrap_or_default();
            self.usage.bytes_read_back += bytes.len() as u64;
            field.layout(precision).decode(precision, &bytes)
        }))
    }

    pub fn run(&mut self, dispatches: &[Dispatch]) -> Result<()> {
        self.usage.dispatches += self.fusions.commands(dispatches).len() as u64;
        let outcome = match (&self.spread, &self.profile) {
            (Some(_), _) => self.run_spread(dispatches),
            (_, Some(_)) => self.run_profiled(dispatches),
            _ => self.engine.run(dispatches),
        };
        self.ranks.or_abort(outcome)
    }

    /// The bytes that a command moves, counting a field once for a read and once for a write.
    /// A kernel on the sides, or on a coarse level of the multigrid, touches only its share of the mesh's `sites`.
    pub fn traffic(&self, command: Command, sites: i64) -> usize {
        if *command.form == Form::Gang {
            return command
                .members
                .iter()
                .map(|own| self.traffic(Command::alone(own), sites))
                .sum();
        }
        let moved = |used: &Binding| {
            (usize::from(used.reads) + usize::from(used.writes)) * self.bytes(used.field)
        };
        let share = command.members[0].site_count() as f64 / sites as f64;
        let whole = command.uses().iter().map(moved).sum::<usize>();
        if share < 0.5 { (share * whole as f64) as usize } else { whole }
    }
}
