//! The GPU back end: the WGSL kernels through wgpu.

mod buffers;
pub mod module;
mod timestamps;

use std::cell::Cell;
use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use wgpu::BufferUsages;
use wgpu::util::DeviceExt;

use super::code::{WORKGROUP_COLUMNS, WORKGROUP_ROWS};
use super::{
    Binding, Dispatch, Engine, Field, Kernel, Precision, REDUCTIONS, Ranked, from_scalars,
    to_scalars,
};
use crate::error::{Error, Result};
use buffers::Place;
use module::Slot;

/// Windows resets a GPU that one submission keeps busy for about 2 s. This is about 0.1 s on a slow one.
const SITES_PER_SUBMISSION: i64 = 100_000_000;
/// Status blocks are read every batch and keep their staging buffers; fields give theirs back.
const KEPT_STAGING_BYTES: u64 = 1 << 18;
/// Metal gives a kernel 29 buffers of all kinds, and this many are left for uniforms.
pub const MOST_UNIFORMS: usize = 8;
const MOST_STORAGE_BUFFERS: usize = 29 - MOST_UNIFORMS;

pub struct Gpu {
    device: wgpu::Device,
    queue: wgpu::Queue,
    precision: Precision,
    workgroups: i32,
    /// False on lavapipe, which would compile a kernel anew for its uniforms' values at every dispatch.
    /// It gets them as read-only storage.
    binds_uniforms: bool,
    /// The storage buffers that one kernel may bind.
    most_buffers: usize,
    places: HashMap<Field, Place>,
    staging: HashMap<Field, wgpu::Buffer>,
    pipelines: HashMap<(Kernel, Vec<Slot>), wgpu::ComputePipeline>,
    prepared: HashMap<Dispatch, (wgpu::ComputePipeline, wgpu::BindGroup)>,
    /// Buffers and bind groups, of which steady running makes none.
    objects_made: Cell<u64>,
    /// The first error that wgpu reported. Nothing on the device is trusted after it.
    failure: Arc<OnceLock<String>>,
}

fn workgroups([columns, rows]: [i32; 2]) -> [u32; 2] {
    [
        (columns as u32).div_ceil(WORKGROUP_COLUMNS as u32),
        (rows as u32).div_ceil(WORKGROUP_ROWS as u32),
    ]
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
                    "the GPU is out of memory: use fewer cells, or --backend cpu".into()
                }
                other => format!("the GPU reported an error: {other}"),
            });
        }));
        device.set_device_lost_callback(move |reason, message| {
            on_loss.get_or_init(|| format!("the GPU was lost ({reason:?}) {message}"));
        });

        let binds_uniforms = adapter.get_info().driver != "llvmpipe";
        let storage_buffers = (device.limits().max_storage_buffers_per_shader_stage as usize)
            .saturating_sub(if binds_uniforms { 0 } else { MOST_UNIFORMS });
        let mut gpu = Self {
            device,
            queue,
            precision,
            workgroups: workgroups(extent).iter().product::<u32>() as i32,
            binds_uniforms,
            most_buffers: storage_buffers.min(MOST_STORAGE_BUFFERS),
            places: HashMap::new(),
            staging: HashMap::new(),
            pipelines: HashMap::new(),
            prepared: HashMap::new(),
            objects_made: Cell::new(0),
            failure,
        };
        let empty: Vec<_> = (0..REDUCTIONS.len())
            .flat_map(|slot| vec![Ranked::empty(slot); gpu.workgroups as usize])
            .collect();
        let bytes = Field::Partials.layout(precision).encode(precision, &to_scalars(&empty));
        gpu.allocate(Field::Partials, bytes.len())?;
        gpu.write(Field::Partials, &bytes)?;
        Ok(gpu)
    }

    fn check(&self) -> Result<()> {
        self.failure.get().map_or(Ok(()), |message| Err(Error::Failed(message.clone())))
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

    fn is_uniform(&self, field: Field) -> bool {
        self.binds_uniforms && field.info().is_uniform
    }

    fn usage(&self, field: Field) -> BufferUsages {
        if self.is_uniform(field) { BufferUsages::UNIFORM } else { BufferUsages::STORAGE }
    }

    fn layout_entry(&self, number: usize, used: &Binding) -> wgpu::BindGroupLayoutEntry {
        let ty = match self.is_uniform(used.field) {
            true => wgpu::BufferBindingType::Uniform,
            false => wgpu::BufferBindingType::Storage { read_only: !used.writable },
        };
        wgpu::BindGroupLayoutEntry {
            binding: number as u32,
            visibility: wgpu::ShaderStages::COMPUTE,
            ty: wgpu::BindingType::Buffer { ty, has_dynamic_offset: false, min_binding_size: None },
            count: None,
        }
    }

    fn compile(&self, kernel: Kernel, slots: &[Slot]) -> wgpu::ComputePipeline {
        let (label, device) = (Some(kernel.info().name), &self.device);
        let text = module::source(kernel, self.precision, slots, self.binds_uniforms);
        let source = wgpu::ShaderSource::Wgsl(text.into());
        let entries: Vec<_> = module::bindings(kernel, slots)
            .iter()
            .enumerate()
            .map(|(number, used)| self.layout_entry(number, used))
            .collect();
        let group = device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
            label,
            entries: &entries,
        });
        let layout = wgpu::PipelineLayoutDescriptor {
            label,
            bind_group_layouts: &[Some(&group)],
            immediate_size: 0,
        };
        device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label,
            layout: Some(&device.create_pipeline_layout(&layout)),
            module: &device.create_shader_module(wgpu::ShaderModuleDescriptor { label, source }),
            entry_point: Some("main"),
            // The reductions write their workgroup memory before they read it.
            compilation_options: wgpu::PipelineCompilationOptions {
                zero_initialize_workgroup_memory: false,
                ..Default::default()
            },
            cache: None,
        })
    }

    /// Makes what each dispatch needs, the first time that it is seen.
    fn prepare(&mut self, dispatches: &[Dispatch]) -> Result<()> {
        // Joining buffers undoes what was prepared, so it all comes first.
        for step in [Self::fit, Self::bind] {
            for dispatch in dispatches {
                if !self.prepared.contains_key(dispatch) {
                    step(self, *dispatch)?;
                }
            }
        }
        Ok(())
    }

    fn bind(&mut self, dispatch: Dispatch) -> Result<()> {
        let (buffers, slots) = self.slots(dispatch);
        let key = (dispatch.kernel, slots);
        let known = self.pipelines.get(&key).cloned();
        let pipeline = known.unwrap_or_else(|| self.compile(key.0, &key.1));
        self.check()?;
        let launch = to_scalars(&[dispatch.launch(self.workgroups)]);
        let launch = self.device.create_buffer_init(&wgpu::util::BufferInitDescriptor {
            label: Some("launch"),
            contents: &Field::Launch.layout(self.precision).encode(self.precision, &launch),
            usage: self.usage(Field::Launch),
        });
        let entries: Vec<_> = (0..)
            .zip(&buffers)
            .map(|(binding, (field, buffer))| wgpu::BindGroupEntry {
                binding,
                resource: if *field == Field::Launch { &launch } else { buffer }
                    .as_entire_binding(),
            })
            .collect();
        let group = self.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: Some(dispatch.kernel.info().name),
            layout: &pipeline.get_bind_group_layout(0),
            entries: &entries,
        });
        self.pipelines.insert(key, pipeline.clone());
        self.prepared.insert(dispatch, (pipeline, group));
        self.objects_made.update(|count| count + 1);
        self.check()
    }

    fn record(&self, pass: &mut wgpu::ComputePass, dispatch: &Dispatch) {
        let [columns, rows] = workgroups(dispatch.size);
        let (pipeline, group) = &self.prepared[dispatch];
        pass.set_pipeline(pipeline);
        pass.set_bind_group(0, group, &[]);
        pass.dispatch_workgroups(columns, rows, 1);
    }

    fn submit(&self, dispatches: &[Dispatch]) {
        let mut encoder = self.device.create_command_encoder(&Default::default());
        let mut pass = encoder.begin_compute_pass(&Default::default());
        dispatches.iter().for_each(|dispatch| self.record(&mut pass, dispatch));
        drop(pass);
        self.queue.submit([encoder.finish()]);
    }

    /// Waits once for all earlier work, and reads these staging buffers.
    fn collect(&self, copies: &[wgpu::Buffer]) -> Result<Vec<Vec<u8>>> {
        self.check()?;
        copies.iter().for_each(|copy| copy.map_async(wgpu::MapMode::Read, .., |_| ()));
        let waited =
            self.device.poll(wgpu::PollType::Wait { submission_index: None, timeout: None });
        self.check()?;
        waited.map_err(|error| Error::Failed(format!("the GPU did not finish: {error}")))?;
        let contents = |copy: &wgpu::Buffer| {
            let unreadable = |error| Error::Failed(format!("cannot read from the GPU: {error}"));
            let bytes = copy.get_mapped_range(..).map_err(unreadable)?.to_vec();
            copy.unmap();
            Ok(bytes)
        };
        copies.iter().map(contents).collect()
    }
}

/// How many of these dispatches one submission may hold.
fn per_submission(dispatches: &[Dispatch]) -> usize {
    let sites = |dispatch: &Dispatch| i64::from(dispatch.size[0]) * i64::from(dispatch.size[1]);
    let most = dispatches.iter().map(sites).fold(1, i64::max);
    (SITES_PER_SUBMISSION / most).clamp(1, 4096) as usize
}

impl Engine for Gpu {
    fn allocate(&mut self, field: Field, bytes: usize) -> Result<()> {
        let (name, limit) =
            (field.info().name, super::adapters::largest_binding(&self.device.limits()));
        if bytes as u64 > limit {
            return Err(Error::Input(format!(
                "the mesh is too large for this adapter: the field {name} needs {} MiB and a buffer holds {} MiB; \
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

    fn write(&mut self, field: Field, bytes: &[u8]) -> Result<()> {
        let Place { buffer, offset, .. } = &self.places[&field];
        self.queue.write_buffer(buffer, *offset, bytes);
        self.check()
    }

    fn run(&mut self, dispatches: &[Dispatch]) -> Result<()> {
        self.prepare(dispatches)?;
        dispatches.chunks(per_submission(dispatches)).for_each(|some| self.submit(some));
        self.check()
    }

    fn read(&mut self, fields: &[Field]) -> Result<Vec<Vec<u8>>> {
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
        let contents = self.collect(&copies)?;
        for (&field, copy) in fields.iter().zip(copies) {
            if copy.size() <= KEPT_STAGING_BYTES {
                self.staging.insert(field, copy);
            }
        }
        Ok(contents)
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

    fn time(&mut self, dispatches: &[Dispatch]) -> Result<Vec<f64>> {
        self.prepare(dispatches)?;
        match self.has_timestamps() {
            true => self.by_timestamps(dispatches),
            false => super::profile::by_host_clock(self, dispatches),
        }
    }

    #[cfg(test)]
    fn lose(&self) {
        self.device.destroy();
    }

    fn reductions(&mut self) -> Result<Vec<Ranked>> {
        let bytes = self.read(&[Field::Partials])?.concat();
        let partials: Vec<Ranked> =
            from_scalars(&Field::Partials.layout(self.precision).decode(self.precision, &bytes));
        let rows = partials.chunks(self.workgroups as usize).enumerate();
        Ok(rows.map(|(slot, row)| Ranked::join(slot, row.iter().copied())).collect())
    }
}
