//! What a command needs before it can be recorded: its pipeline, its launches and its bind group.

use std::ops::Range;

use wgpu::util::DeviceExt;

use super::Gpu;
use super::module::{self, Slot};
use crate::device::limits::MOST_UNIFORMS;
use crate::device::{Binding, Command, Dispatch, Field, Form, Launch, TOO_LARGE, to_scalars};
use crate::error::{Error, Result};

/// Tells a command from all others.
pub type Key = (Dispatch, usize, bool, u64);

pub fn key(command: Command) -> Key {
    let rows = command.members.iter().flat_map(|member| member.part[1]);
    let rows = rows.fold(0, |hash: u64, row| hash.wrapping_mul(0x100_0000_01b3) ^ row as u64);
    (command.members[0], command.members.len(), *command.form == Form::Fold, rows)
}

pub struct Prepared {
    pub pipeline: wgpu::ComputePipeline,
    pub group: wgpu::BindGroup,
    pub workgroups: [u32; 2],
}

impl Gpu {
    /// Makes what each command needs, the first time that it is seen. A fusion that the adapter has no room for is dissolved.
    pub(super) fn prepare(&mut self, dispatches: &[Dispatch]) -> Result<()> {
        let fusions = self.fusions.clone();
        let commands = fusions.commands(dispatches);
        // Joining buffers undoes what was prepared, so it all comes first.
        for &command in &commands {
            if self.prepared.contains_key(&key(command)) || self.has_room_for(command)? {
                continue;
            } else if let [lone] = command.members {
                return Err(Error::Input(format!(
                    "{TOO_LARGE}: it gives a kernel {} buffers of {} MiB, which cannot hold the fields of {}; \
                     use fewer cells, or --backend cpu",
                    self.most_buffers,
                    self.largest_binding >> 20,
                    lone.kernel.info().name,
                )));
            }
            std::sync::Arc::make_mut(&mut self.fusions).dissolve(command.members[0]);
            return self.prepare(dispatches);
        }
        for command in commands {
            if !self.prepared.contains_key(&key(command)) {
                self.bind(command)?;
            }
        }
        Ok(())
    }

    fn has_room_for(&mut self, command: Command) -> Result<bool> {
        let uniforms = command.uses().iter().filter(|used| command.has_uniform(used.field)).count();
        let most_shared = self.device.limits().max_compute_workgroup_storage_size as usize;
        Ok(uniforms <= MOST_UNIFORMS
            && command.workgroup_bytes(self.precision) <= most_shared
            && self.fit(command)?)
    }

    fn layout_entry(
        &self,
        command: Command,
        number: usize,
        used: &Binding,
    ) -> wgpu::BindGroupLayoutEntry {
        let ty = match self.binds_uniforms && command.has_uniform(used.field) {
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

    fn compile(&self, command: Command, slots: &[Slot], text: &str) -> wgpu::ComputePipeline {
        let (name, device) = (command.name(), &self.device);
        let (label, source) = (Some(name.as_str()), wgpu::ShaderSource::Wgsl(text.into()));
        let entries: Vec<_> = module::bindings(command, slots)
            .iter()
            .enumerate()
            .map(|(number, used)| self.layout_entry(command, number, used))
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
        // A count of turns in every loop would keep compilers from unrolling it.
        let checks = wgpu::ShaderRuntimeChecks { force_loop_bounding: false, ..Default::default() };
        // SAFETY: every loop in the shaders ends, and their indices are still checked.
        let module = unsafe {
            device.create_shader_module_trusted(
                wgpu::ShaderModuleDescriptor { label, source },
                checks,
            )
        };
        device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label,
            layout: Some(&device.create_pipeline_layout(&layout)),
            module: &module,
            entry_point: Some("main"),
            // Entry points write their workgroup memory before they read it.
            compilation_options: wgpu::PipelineCompilationOptions {
                zero_initialize_workgroup_memory: false,
                ..Default::default()
            },
            cache: None,
        })
    }

    /// One for each member, and then for each listed offset.
    fn launches(&self, command: Command, slots: &[Slot], groups: &[Range<i32>; 2]) -> wgpu::Buffer {
        let first_group = groups.each_ref().map(|own| own.start);
        let shared = Launch { first_group, ..self.fusions.partials.launch(command, groups[0].end) };
        let launch = |(number, member): (usize, &Dispatch)| {
            member.launch(Launch { first_alike: command.first_alike(number) as i32, ..shared })
        };
        let offsets = module::listed_offsets(command, slots).into_iter();
        let offsets = offsets.map(|(_, own)| Launch { argument: own as i32, ..Launch::default() });
        let all = command.members.iter().enumerate().map(launch).chain(offsets);
        let scalars = to_scalars(&all.collect::<Vec<_>>());
        self.device.create_buffer_init(&wgpu::util::BufferInitDescriptor {
            label: Some("launch"),
            contents: &Field::Launch.layout(self.precision).encode(self.precision, &scalars),
            usage: wgpu::BufferUsages::UNIFORM | wgpu::BufferUsages::STORAGE,
        })
    }

    fn bind(&mut self, command: Command) -> Result<()> {
        let (buffers, slots) = self.slots(command);
        let text = module::source(command, self.precision, &slots, self.binds_uniforms);
        let known = self.pipelines.get(&text).cloned();
        let pipeline = known.unwrap_or_else(|| self.compile(command, &slots, &text));
        self.check()?;
        let workgroups = command.workgroups(&self.fusions.partials);
        let launches = self.launches(command, &slots, &workgroups);
        let entries: Vec<_> = (0..)
            .zip(&buffers)
            .map(|(binding, (field, buffer))| wgpu::BindGroupEntry {
                binding,
                resource: if *field == Field::Launch { &launches } else { buffer }
                    .as_entire_binding(),
            })
            .collect();
        let group = self.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: Some(&command.name()),
            layout: &pipeline.get_bind_group_layout(0),
            entries: &entries,
        });
        self.pipelines.insert(text, pipeline.clone());
        let workgroups = workgroups.map(|own| own.len() as u32);
        self.prepared.insert(key(command), Prepared { pipeline, group, workgroups });
        self.objects_made.update(|count| count + 1);
        self.check()
    }
}
