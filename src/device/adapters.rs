//! Finding GPU adapters, and choosing one.

use std::path::Path;

use wgpu::{Adapter, DeviceType};

use super::{Backend, Description, DeviceOptions, Precision};
use crate::error::{Error, Result};

pub struct AdapterReport {
    /// At the highest precision that the adapter has.
    pub description: Description,
    /// The bytes that one field may take.
    pub largest_binding: u64,
}

/// Vulkan drivers look for a Wayland display, and libwayland prints an error if XDG_RUNTIME_DIR is not there
/// to hold one, as on most clusters. Given a path for the display, it finds none and says nothing.
///
/// # Safety
/// This changes the environment, so no other thread may be running.
pub unsafe fn quieten_drivers() {
    let is_path = |name| std::env::var_os(name).is_some_and(|path| Path::new(&path).is_absolute());
    if cfg!(unix) && !is_path("XDG_RUNTIME_DIR") && !is_path("WAYLAND_DISPLAY") {
        // SAFETY: the caller has the only thread.
        unsafe { std::env::set_var("WAYLAND_DISPLAY", "/dev/null") };
    }
}

/// Discrete GPUs first, software last.
fn adapters() -> Vec<Adapter> {
    let instance =
        wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
    let mut adapters = pollster::block_on(instance.enumerate_adapters(wgpu::Backends::all()));
    adapters.sort_by_key(|adapter| match adapter.get_info().device_type {
        DeviceType::DiscreteGpu => 0,
        DeviceType::IntegratedGpu => 1,
        DeviceType::VirtualGpu | DeviceType::Other => 2,
        DeviceType::Cpu => 3,
    });
    adapters
}

fn describe(adapter: &Adapter) -> Description {
    let info = adapter.get_info();
    Description {
        backend: Backend::Gpu,
        driver: format!("{:?}, {} {}", info.backend, info.driver, info.driver_info)
            .trim_end_matches([' ', ','])
            .into(),
        adapter: info.name,
        software: info.device_type == DeviceType::Cpu,
        precision: if adapter.features().contains(wgpu::Features::SHADER_F64) {
            Precision::F64
        } else {
            Precision::F32
        },
    }
}

pub(super) fn largest_binding(limits: &wgpu::Limits) -> u64 {
    limits.max_buffer_size.min(limits.max_storage_buffer_binding_size)
}

pub fn adapter_reports() -> Vec<AdapterReport> {
    let report = |adapter| AdapterReport {
        description: describe(adapter),
        largest_binding: largest_binding(&adapter.limits()),
    };
    adapters().iter().map(report).collect()
}

/// None stands for the CPU.
pub(super) fn choose(options: &DeviceOptions) -> Result<Option<(Adapter, Description)>> {
    match (options.backend, &options.adapter) {
        (Backend::Cpu, Some(_)) => {
            Err(Error::Input("--adapter names a GPU, but the back end is cpu".into()))
        }
        (Backend::Cpu, None) => Ok(None),
        (Backend::Auto, None) => {
            Ok(choose_gpu(options).ok().filter(|(_, description)| !description.software))
        }
        _ => choose_gpu(options).map(Some),
    }
}

pub(super) fn choose_gpu(options: &DeviceOptions) -> Result<(Adapter, Description)> {
    let mut found: Vec<_> =
        adapters().into_iter().map(|adapter| (describe(&adapter), adapter)).collect();
    if found.is_empty() {
        let advice = "install a Vulkan, Metal or DX12 driver, or use --backend cpu";
        return Err(Error::Failed(format!("no GPU adapter was found: {advice}")));
    }
    let names = |found: &[(Description, Adapter)]| {
        found
            .iter()
            .map(|(description, _)| format!("\"{}\"", description.adapter))
            .collect::<Vec<_>>()
            .join(", ")
    };
    if let Some(wanted) = &options.adapter {
        let all = names(&found);
        // The driver's name tells apart one card under Vulkan and under DX12.
        found.retain(|(description, _)| {
            let full_name =
                format!("{} {}", description.adapter, description.driver).to_lowercase();
            wanted.to_lowercase().split_whitespace().all(|word| full_name.contains(word))
        });
        if found.is_empty() {
            return Err(Error::Input(format!(
                "no adapter matches \"{wanted}\"; this machine has {all}"
            )));
        }
    }
    let (precision, all) = (options.precision.unwrap_or(Precision::F32), names(&found));
    found
        .into_iter()
        .find(|(description, _)| {
            precision == Precision::F32 || description.precision == Precision::F64
        })
        .map(|(description, adapter)| (adapter, Description { precision, ..description }))
        .ok_or_else(|| {
            Error::Input(format!("{all} cannot run f64: use --precision f32, or --backend cpu"))
        })
}
