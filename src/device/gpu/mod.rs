//! The GPU back end: the WGSL kernels through wgpu.

mod buffers;
mod entry;
pub mod module;
mod pipelines;
mod slab;
mod timestamps;

use std::cell::Cell;
use std::collections::HashMap;
use std::ops::Range;
use std::sync::mpsc::channel;
use std::sync::{Arc, OnceLock};

use wgpu::BufferUsages;

use super::limits::binding_room;
use super::profile::Timing;
use super::{
    Arrival, Command, Dispatch, Engine, Field, Fusions, Precision, REDUCTIONS, Ranked, TOO_LARGE,
    from_scalars, to_scalars,
};
use crate::error::{Error, Result};
use buffers::Place;
use pipelines::{Key, Prepared, key};

/// Windows resets a GPU that one submission keeps busy for about 2 s. This is about 0.1 s on a slow one.
const SITES_PER_SUBMISSION: i64 = 100_000_000;
/// Status blocks are read every batch and keep their staging buffers; fields give theirs back.
const KEPT_STAGING_BYTES: u64 = 1 << 18;
/// So do spans, up to those of a wide mesh's halos.
const KEPT_SPAN_BYTES: u64 = 1 << 26;

pub struct Gpu {
    device: wgpu::Device,
    queue: wgpu::Queue,
    precision: Precision,
    fusions: Arc<Fusions>,
    /// False on lavapipe, which would compile a kernel anew for its uniforms' values at every dispatch.
    /// It gets them as read-only storage.
    binds_uniforms: bool,
    /// The storage buffers that one kernel may bind.
    most_buffers: usize,
    /// In bytes.
    largest_binding: u64,
    places: HashMap<Field, Place>,
    staging: HashMap<Field, wgpu::Buffer>,
    /// For spans, by the logarithm of its size.
    span_staging: HashMap<u32, wgpu::Buffer>,
    /// By their source.
    pipelines: HashMap<String, wgpu::ComputePipeline>,
    prepared: HashMap<Key, Prepared>,
    /// Buffers and bind groups, of which steady running makes none.
    objects_made: Cell<u64>,
    /// The first error that wgpu reported. Nothing on the device is trusted after it.
    failure: Arc<OnceLock<String>>,
}

fn check(failure: &OnceLock<String>) -> Result<()> {
    failure.get().map_or(Ok(()), |message| Err(Error::Failed(message.clone())))
}

impl Gpu {
    pub fn new(adapter: &wgpu::Adapter, precision: Precision, extent: [i32; 2]) -> Result<Self> {
        let descriptor = wgpu::DeviceDescriptor {
            required_features: (adapter.features() & wgpu::Features::TIMESTAMP_QUERY)
                | match precision {
                    Precision::F32 => wgpu::Features::empty(),
                    Precision::F64 => wgpu::Features::SHADER_F64,
                },
            required_limits: adapter.limits(),
            ..Default::default()
        };
        let (device, queue) = pollster::block_on(adapter.request_device(&descriptor))
            .map_err(|error| Error::Failed(format!("cannot open the GPU: {error}")))?;
        let failure = Arc::new(OnceLock::new());
        let (on_error, on_loss) = (failure.clone(), failure.clone());
        device.on_uncaptured_error(Arc::new(move |error| {
            on_error.get_or_init(|| match error {
                wgpu::Error::OutOfMemory { .. } => {
                    format!(
                        "{TOO_LARGE}: the GPU is out of memory; use fewer cells, or --backend cpu"
                    )
                }
                other => format!("the GPU reported an error: {other}"),
            });
        }));
        device.set_device_lost_callback(move |reason, message| {
            on_loss.get_or_init(|| format!("the GPU was lost ({reason:?}) {message}"));
        });

        let (most_buffers, binds_uniforms) = binding_room(adapter);
        let mut gpu = Self {
            largest_binding: super::adapters::largest_binding(&device.limits()),
            device,
            queue,
            precision,
            fusions: Arc::default(),
            binds_uniforms,
            most_buffers,
            places: HashMap::new(),
            staging: HashMap::new(),
            span_staging: HashMap::new(),
            pipelines: HashMap::new(),
            prepared: HashMap::new(),
            objects_made: Cell::new(0),
            failure,
        };
        gpu.fuse(&Fusions::new(extent))?;
        Ok(gpu)
    }

    fn check(&self) -> Result<()> {
        check(&self.failure)
    }

    fn buffer(&self, field: Field, size: u64, usage: BufferUsages) -> wgpu::Buffer {
        let label = Some(field.info().name);
        self.objects_made.update(|count| count + 1);
        self.device.create_buffer(&wgpu::BufferDescriptor {
            label,
            size,
            usage,
            mapped_at_creation: false,
        })
    }

    fn usage(&self, field: Field) -> BufferUsages {
        let is_uniform = self.binds_uniforms && field.info().is_uniform;
        if is_uniform { BufferUsages::UNIFORM } else { BufferUsages::STORAGE }
    }

    fn record(&self, pass: &mut wgpu::ComputePass, command: Command) {
        let Prepared { pipeline, group, workgroups: [columns, rows] } =
            &self.prepared[&key(command)];
        if columns * rows > 0 {
            pass.set_pipeline(pipeline);
            pass.set_bind_group(0, group, &[]);
            pass.dispatch_workgroups(*columns, *rows, 1);
        }
    }

    fn submit(&self, commands: &[Command]) {
        let mut encoder = self.device.create_command_encoder(&Default::default());
        let mut pass = encoder.begin_compute_pass(&Default::default());
        commands.iter().for_each(|&command| self.record(&mut pass, command));
        drop(pass);
        self.queue.submit([encoder.finish()]);
    }

    /// Gives these staging buffers, once all that has been submitted so far is done.
    fn arrival(&self, copies: Vec<wgpu::Buffer>) -> Result<Arrival> {
        self.check()?;
        let (device, failure, (mapped, is_mapped)) =
            (self.device.clone(), self.failure.clone(), channel());
        for (copy, mapped) in copies.iter().zip(std::iter::repeat(mapped)) {
            copy.map_async(wgpu::MapMode::Read, .., move |_| _ = mapped.send(()));
        }
        let submission_index = self.queue.submit([]);
        Ok(Box::new(move || {
            let waited = device.poll(wgpu::PollType::Wait { submission_index, timeout: None });
            check(&failure)?;
            waited.map_err(|error| Error::Failed(format!("the GPU did not finish: {error}")))?;
            // Another thread's wait may be the one that maps them.
            is_mapped.iter().take(copies.len()).for_each(drop);
            let contents = |copy: &wgpu::Buffer| {
                let unreadable =
                    |error| Error::Failed(format!("cannot read from the GPU: {error}"));
                let bytes = copy.get_mapped_range(..).map_err(unreadable)?.to_vec();
                copy.unmap();
                Ok(bytes)
            };
            copies.iter().map(contents).collect()
        }))
    }

    /// Has the fields copied to staging buffers.
    fn stage(&mut self, fields: &[Field]) -> Vec<wgpu::Buffer> {
        let mut encoder = self.device.create_command_encoder(&Default::default());
        let mut copies = Vec::new();
        for &field in fields {
            let (source, kept) = (&self.places[&field], self.staging.remove(&field));
            let usage = BufferUsages::MAP_READ | BufferUsages::COPY_DST;
            let copy = kept.unwrap_or_else(|| self.buffer(field, source.size, usage));
            encoder.copy_buffer_to_buffer(&source.buffer, source.offset, &copy, 0, source.size);
            copies.push(copy);
        }
        self.queue.submit([encoder.finish()]);
        copies
    }
}

/// How many of these commands one submission may hold. A site of any kernel has a bounded amount of work,
/// or else the kernel has as many fewer sites than one that covers the mesh.
fn per_submission(commands: &[Command]) -> usize {
    let sites = |command: &Command| command.members.iter().map(|own| own.site_count()).sum::<i64>();
    let most = commands.iter().map(sites).fold(1, i64::max);
    (SITES_PER_SUBMISSION / most).clamp(1, 4096) as usize
}

impl Engine for Gpu {
    fn allocate(&mut self, field: Field, bytes: usize) -> Result<()> {
        let (name, limit) = (field.info().name, self.largest_binding);
        if bytes as u64 > limit {
            return Err(Error::Input(format!(
                "{TOO_LARGE}: the field {name} needs {} MiB and a buffer holds {} MiB; \
                 use {:.0}% of the cells at most, or --backend cpu",
                bytes >> 20,
                limit >> 20,
                (100.0 * limit as f64 / bytes as f64).floor(),
            )));
        }
        self.places.insert(field, self.new_place(field, bytes as u64));
        self.staging.remove(&field);
        self.prepared.clear();
        self.check()
    }

    fn share(&mut self, field: Field, owner: Field, bytes: usize) {
        self.places.insert(field, Place { size: bytes as u64, ..self.places[&owner].clone() });
        self.staging.remove(&field);
        self.prepared.clear();
    }

    fn write(&mut self, field: Field, first: usize, bytes: &[u8]) -> Result<()> {
        let Place { buffer, offset, .. } = &self.places[&field];
        self.queue.write_buffer(buffer, offset + first as u64, bytes);
        self.check()
    }

    fn run(&mut self, dispatches: &[Dispatch]) -> Result<()> {
        self.prepare(dispatches)?;
        let commands = self.fusions.commands(dispatches);
        commands.chunks(per_submission(&commands)).for_each(|some| self.submit(some));
        self.check()
    }

    fn fuse(&mut self, fusions: &Fusions) -> Result<()> {
        self.fusions = Arc::new(fusions.clone());
        let row = |slot| vec![Ranked::empty(slot); fusions.partials.count() as usize];
        let empty = to_scalars(&(0..REDUCTIONS.len()).flat_map(row).collect::<Vec<_>>());
        let bytes = Field::Partials.layout(self.precision).encode(self.precision, &empty);
        self.allocate(Field::Partials, bytes.len())?;
        self.write(Field::Partials, 0, &bytes)
    }

    fn read(&mut self, fields: &[Field]) -> Result<Vec<Vec<u8>>> {
        let copies = self.stage(fields);
        let contents = self.arrival(copies.clone())?()?;
        let small = fields
            .iter()
            .copied()
            .zip(copies)
            .filter(|(_, copy)| copy.size() <= KEPT_STAGING_BYTES);
        self.staging.extend(small);
        Ok(contents)
    }

    fn read_spans(&mut self, spans: &[super::Span]) -> Result<Vec<Vec<u8>>> {
        let Some(((field, _), _)) = spans.split_first() else { return Ok(Vec::new()) };
        let total: u64 = spans.iter().map(|span| span.1.len() as u64).sum();
        let (size, limit) =
            (total.max(4).next_power_of_two(), self.device.limits().max_buffer_size);
        if size > limit.min(KEPT_SPAN_BYTES) && spans.len() > 1 {
            let (first, second) = spans.split_at(spans.len() / 2);
            return Ok([self.read_spans(first)?, self.read_spans(second)?].concat());
        }
        let usage = BufferUsages::MAP_READ | BufferUsages::COPY_DST;
        let copy = self.span_staging.remove(&size.ilog2());
        let length = if size > KEPT_SPAN_BYTES { total } else { size };
        let copy = copy.unwrap_or_else(|| self.buffer(*field, length, usage));
        let (mut encoder, mut end) = (self.device.create_command_encoder(&Default::default()), 0);
        for (field, bytes) in spans {
            let (Place { buffer, offset, .. }, length) = (&self.places[field], bytes.len() as u64);
            encoder.copy_buffer_to_buffer(buffer, offset + bytes.start as u64, &copy, end, length);
            end += length;
        }
        self.queue.submit([encoder.finish()]);
        let contents = self.arrival(vec![copy.clone()])?()?.swap_remove(0);
        self.span_staging.extend((size <= KEPT_SPAN_BYTES).then_some((size.ilog2(), copy)));
        Ok(super::transfer::pieces(&contents, spans).map(<[u8]>::to_vec).collect())
    }

    fn run_inner(&mut self, dispatches: &[Dispatch], rows: Range<i32>) -> Result<Vec<Dispatch>> {
        self.run_inner_tiles(dispatches, rows)
    }

    fn own_partials(&mut self, single: Dispatch) -> Result<Vec<Vec<u8>>> {
        self.fold(single)?;
        self.read_spans(&self.partial_spans(single, 0))
    }

    fn set_partials(&mut self, single: Dispatch, all: &[Vec<u8>]) -> Result<()> {
        let mut each = self.partial_spans(single, 1).into_iter().zip(all);
        each.try_for_each(|((field, place), bytes)| self.write(field, place.start, bytes))
    }

    fn start_reading(&mut self, fields: &[Field]) -> Result<Arrival> {
        let copies = self.stage(fields);
        self.arrival(copies)
    }

    #[cfg(test)]
    fn objects_made(&self) -> u64 {
        self.objects_made.get()
    }

    #[cfg(test)]
    fn limit_buffers(&mut self, most: usize) {
        self.most_buffers = most;
        self.prepared.clear();
    }

    fn has_timestamps(&self) -> bool {
        self.device.features().contains(wgpu::Features::TIMESTAMP_QUERY)
    }

    fn time(&mut self, dispatches: &[Dispatch]) -> Result<Vec<Timing>> {
        self.prepare(dispatches)?;
        let commands = self.fusions.commands(dispatches);
        let seconds = match self.has_timestamps() {
            true => self.by_timestamps(&commands)?,
            false => self.by_host_clock(&commands)?,
        };
        let members = |command: Command| if key(command).2 { 0 } else { command.members.len() };
        let timing = |(command, seconds)| Timing { members: members(command), seconds };
        Ok(commands.into_iter().zip(seconds).map(timing).collect())
    }

    #[cfg(test)]
    fn lose(&self) {
        self.device.destroy();
    }

    fn reductions(&mut self) -> Result<Vec<Ranked>> {
        let bytes = self.read(&[Field::Partials])?.concat();
        let partials: Vec<Ranked> =
            from_scalars(&Field::Partials.layout(self.precision).decode(self.precision, &bytes));
        let rows = partials.chunks(self.fusions.partials.count() as usize).enumerate();
        Ok(rows.map(|(slot, row)| Ranked::join(slot, row.iter().copied())).collect())
    }
}
