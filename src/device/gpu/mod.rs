//! The GPU back end: the WGSL kernels through wgpu.

mod timestamps;

use std::cell::Cell;
use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use wgpu::BufferUsages;
use wgpu::util::DeviceExt;

use super::code::{WORKGROUP_COLUMNS, WORKGROUP_ROWS};
use super::{
    Binding, Dispatch, Engine, Field, Kernel, Launch, Precision, REDUCTIONS, Ranked, from_scalars,
    to_scalars,
};
use crate::error::{Error, Result};

/// Windows resets a GPU that one submission keeps busy for about 2 s. This is about 0.1 s on a slow one.
const SITES_PER_SUBMISSION: i64 = 100_000_000;
/// Status blocks are read every batch and keep their staging buffers; fields give theirs back.
const KEPT_STAGING_BYTES: u64 = 1 << 18;

pub struct Gpu {
    device: wgpu::Device,
    queue: wgpu::Queue,
    precision: Precision,
    workgroups: i32,
    /// False on lavapipe, which would compile a kernel anew for its uniforms' values at every dispatch.
    /// It gets them as read-only storage.
    binds_uniforms: bool,
    buffers: HashMap<Field, wgpu::Buffer>,
    staging: HashMap<Field, wgpu::Buffer>,
    pipelines: HashMap<Kernel, wgpu::ComputePipeline>,
    bind_groups: HashMap<Dispatch, wgpu::BindGroup>,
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

        let mut gpu = Self {
            device,
            queue,
            precision,
            workgroups: workgroups(extent).iter().product::<u32>() as i32,
            binds_uniforms: adapter.get_info().driver != "llvmpipe",
            buffers: HashMap::new(),
            staging: HashMap::new(),
            pipelines: HashMap::new(),
            bind_groups: HashMap::new(),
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
        self.binds_uniforms && field.info().uniform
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

    fn compile(&self, kernel: Kernel) -> wgpu::ComputePipeline {
        let (info, device) = (kernel.info(), &self.device);
        let label = Some(info.name);
        let text = info.sources[self.precision as usize];
        let source = wgpu::ShaderSource::Wgsl(match self.binds_uniforms {
            true => text.into(),
            false => text.replace("var<uniform>", "var<storage, read>").into(),
        });
        let entries: Vec<_> = info
            .bindings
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

    /// Makes what a dispatch needs, the first time that it is seen.
    fn prepare(&mut self, dispatch: Dispatch) -> Result<()> {
        let Dispatch { kernel, size, argument, gate, .. } = dispatch;
        if self.bind_groups.contains_key(&dispatch) {
            return Ok(());
        }
        if !self.pipelines.contains_key(&kernel) {
            self.pipelines.insert(kernel, self.compile(kernel));
            self.check()?;
        }
        let launch = to_scalars(&[Launch { size, argument, workgroups: self.workgroups, gate }]);
        let launch = self.device.create_buffer_init(&wgpu::util::BufferInitDescriptor {
            label: Some("launch"),
            contents: &Field::Launch.layout(self.precision).encode(self.precision, &launch),
            usage: self.usage(Field::Launch),
        });
        let entry = |(number, used): (usize, &Binding)| wgpu::BindGroupEntry {
            binding: number as u32,
            resource: if used.field == Field::Launch {
                &launch
            } else {
                &self.buffers[&dispatch.bound(used.field)]
            }
            .as_entire_binding(),
        };
        let group = self.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: Some(kernel.info().name),
            layout: &self.pipelines[&kernel].get_bind_group_layout(0),
            entries: &kernel.info().bindings.iter().enumerate().map(entry).collect::<Vec<_>>(),
        });
        self.bind_groups.insert(dispatch, group);
        self.objects_made.update(|count| count + 1);
        self.check()
    }

    fn record(&self, pass: &mut wgpu::ComputePass, dispatch: &Dispatch) {
        let [columns, rows] = workgroups(dispatch.size);
        pass.set_pipeline(&self.pipelines[&dispatch.kernel]);
        pass.set_bind_group(0, &self.bind_groups[dispatch], &[]);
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
        let usage = self.usage(field);
        let buffer = self.buffer(
            field,
            bytes as u64,
            usage | BufferUsages::COPY_SRC | BufferUsages::COPY_DST,
        );
        self.buffers.insert(field, buffer);
        self.staging.remove(&field);
        self.bind_groups.clear();
        self.check()
    }

    fn share(&mut self, field: Field, owner: Field) {
        self.buffers.insert(field, self.buffers[&owner].clone());
        self.bind_groups.clear();
    }

    fn write(&mut self, field: Field, bytes: &[u8]) -> Result<()> {
        self.queue.write_buffer(&self.buffers[&field], 0, bytes);
        self.check()
    }

    fn run(&mut self, dispatches: &[Dispatch]) -> Result<()> {
        dispatches.iter().try_for_each(|&dispatch| self.prepare(dispatch))?;
        dispatches.chunks(per_submission(dispatches)).for_each(|some| self.submit(some));
        self.check()
    }

    fn read(&mut self, fields: &[Field]) -> Result<Vec<Vec<u8>>> {
        let mut encoder = self.device.create_command_encoder(&Default::default());
        let mut copies = Vec::new();
        for &field in fields {
            let (source, kept) = (&self.buffers[&field], self.staging.remove(&field));
            let usage = BufferUsages::MAP_READ | BufferUsages::COPY_DST;
            let copy = kept.unwrap_or_else(|| self.buffer(field, source.size(), usage));
            encoder.copy_buffer_to_buffer(source, 0, &copy, 0, source.size());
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

    fn has_timestamps(&self) -> bool {
        self.device.features().contains(wgpu::Features::TIMESTAMP_QUERY)
    }

    fn time(&mut self, dispatches: &[Dispatch]) -> Result<Vec<f64>> {
        dispatches.iter().try_for_each(|&dispatch| self.prepare(dispatch))?;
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
