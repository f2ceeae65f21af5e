//! Finding GPU adapters, and choosing one.

use std::path::Path;

use wgpu::{Adapter, DeviceType};

use super::limits::{binding_room, shortfall};
use super::{Backend, Description, DeviceOptions, Precision};
use crate::error::{Error, Result};

pub struct AdapterReport {
    /// At the highest precision that the adapter has.
    pub description: Description,
    /// The bytes that one field may take.
    pub largest_binding: u64,
    /// Why it cannot run the kernels.
    pub shortfall: Option<String>,
}

fn report(adapter: &Adapter) -> AdapterReport {
    AdapterReport {
        description: describe(adapter),
        largest_binding: largest_binding(&adapter.limits()),
        shortfall: shortfall(&adapter.limits(), binding_room(adapter).0),
    }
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
    adapters().iter().map(report).collect()
}

/// None stands for the CPU.
pub(super) fn choose(
    options: &DeviceOptions,
    turn: usize,
) -> Result<Option<(Adapter, Description)>> {
    match (options.backend, &options.adapter) {
        (Backend::Cpu, Some(_)) => {
            Err(Error::Input("--adapter names a GPU, but the back end is cpu".into()))
        }
        (Backend::Cpu, None) => Ok(None),
        (Backend::Auto, None) => {
            Ok(choose_gpu(options, turn).ok().filter(|(_, description)| !description.software))
        }
        _ => choose_gpu(options, turn).map(Some),
    }
}

pub(super) fn choose_gpu(options: &DeviceOptions, turn: usize) -> Result<(Adapter, Description)> {
    let mut adapters = adapters();
    let reports: Vec<_> = adapters.iter().map(report).collect();
    let (_, description) = chosen(&reports, options)?;
    Ok((adapters.swap_remove(in_turn(&reports, &description, turn)), description))
}

/// The number of one of the adapters that are like the chosen one.
fn in_turn(reports: &[AdapterReport], chosen: &Description, turn: usize) -> usize {
    let is_alike = |&number: &usize| {
        let own = &reports[number].description;
        (&own.adapter, &own.driver) == (&chosen.adapter, &chosen.driver)
    };
    let alike: Vec<_> = (0..reports.len()).filter(is_alike).collect();
    alike[turn % alike.len()]
}

/// The first that suits the options, with its number.
fn chosen(reports: &[AdapterReport], options: &DeviceOptions) -> Result<(usize, Description)> {
    let mut found: Vec<_> = reports.iter().enumerate().collect();
    if found.is_empty() {
        let advice = "install a Vulkan, Metal or DX12 driver, or use --backend cpu";
        return Err(Error::Failed(format!("no GPU adapter was found: {advice}")));
    }
    let names = |found: &[(usize, &AdapterReport)]| {
        let quoted = found.iter().map(|(_, own)| format!("\"{}\"", own.description.adapter));
        quoted.collect::<Vec<_>>().join(", ")
    };
    if let Some(wanted) = &options.adapter {
        let all = names(&found);
        // The driver's name tells apart one card under Vulkan and under DX12.
        found.retain(|(_, AdapterReport { description, .. })| {
            let full_name =
                format!("{} {}", description.adapter, description.driver).to_lowercase();
            // Lavapipe gives its name as that of its OpenGL sibling.
            wanted
                .to_lowercase()
                .replace("lavapipe", "llvmpipe")
                .split_whitespace()
                .all(|word| full_name.contains(word))
        });
        if found.is_empty() {
            return Err(Error::Input(format!(
                "no adapter matches \"{wanted}\"; this machine has {all}"
            )));
        }
    }
    let first = found[0];
    found.retain(|(_, own)| own.shortfall.is_none());
    if let (true, Some(why)) = (found.is_empty(), &first.1.shortfall) {
        let name = names(&[first]);
        return Err(Error::Input(format!(
            "{name} cannot run ejecta: {why}. Choose another adapter, or --backend cpu"
        )));
    }
    let (precision, all) = (options.precision.unwrap_or(Precision::F32), names(&found));
    (found.into_iter())
        .find(|(_, own)| precision == Precision::F32 || own.description.precision == Precision::F64)
        .map(|(number, own)| (number, Description { precision, ..own.description.clone() }))
        .ok_or_else(|| {
            Error::Input(format!("{all} cannot run f64: use --precision f32, or --backend cpu"))
        })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_adapter_that_lacks_a_limit_is_passed_over_and_refused_by_name() {
        let card = |name: &str, storage_buffers| AdapterReport {
            description: Description {
                backend: Backend::Gpu,
                adapter: name.into(),
                driver: "Vulkan".into(),
                software: false,
                precision: Precision::F32,
            },
            largest_binding: 1 << 27,
            shortfall: shortfall(&wgpu::Limits::default(), storage_buffers),
        };
        let cards = [card("Meagre", 8), card("Ample", 16)];
        assert_eq!(chosen(&cards, &DeviceOptions::default()).unwrap().0, 1);
        let node = [card("Ample", 16), card("Display", 16), card("Ample", 16)];
        assert_eq!([0, 1, 2].map(|turn| in_turn(&node, &node[0].description, turn)), [0, 2, 0]);
        let named = DeviceOptions { adapter: Some("meagre".into()), ..Default::default() };
        let why = chosen(&cards, &named).unwrap_err().to_string();
        assert!(why.contains("\"Meagre\" cannot run ejecta: it grants 8 storage buffers"), "{why}");
        assert!(shortfall(&wgpu::Limits::downlevel_defaults(), 16).is_some());
    }
}
