//! `ejecta devices`

use std::process::ExitCode;

use super::print::print;
use crate::deck::memory::{check_size, installed};
use crate::device::{Backend, Description, Device, DeviceOptions, Precision, adapter_reports};
use crate::error::Result;
use crate::stage::common::largest_field_bytes;

/// The side of the largest square mesh whose fields each fit a buffer, and whose run fits the memory.
fn largest_mesh(precision: Precision, buffer: u64, memory: Option<u64>) -> String {
    let sides: Vec<usize> = (1..1 << 16).collect();
    let by_buffer =
        sides.partition_point(|&side| largest_field_bytes([side; 2], precision) <= buffer);
    let by_memory = sides.partition_point(|&side| check_size([side as u64; 2], memory, 1).is_ok());
    let limit = match memory {
        _ if by_buffer < by_memory => format!("buffers of {} MiB", buffer >> 20),
        Some(bytes) if check_size([by_memory as u64 + 1; 2], None, 1).is_ok() => {
            format!("{:.1} GB of host memory", bytes as f64 / 1e9)
        }
        _ => "the most cells that a deck may have".into(),
    };
    let side = by_buffer.min(by_memory);
    format!("  {precision}  up to {side} x {side} cells (limit: {limit})\n")
}

fn entry(device: &Description, buffer: u64, is_auto: bool) -> String {
    let Description { backend, adapter, driver, .. } = device;
    let note = match (is_auto, device.software) {
        (true, _) => "; the choice of --backend auto",
        (_, true) => "; a software adapter that runs on the CPU",
        _ => "",
    };
    let double = match device.precision {
        Precision::F64 => largest_mesh(Precision::F64, buffer, installed()),
        Precision::F32 => "  f64  not supported\n".into(),
    };
    let single = largest_mesh(Precision::F32, buffer, installed());
    format!("{backend}: {adapter} ({driver}){note}\n{single}{double}")
}

pub fn run() -> Result<ExitCode> {
    let adapters = adapter_reports();
    let hardware = adapters
        .iter()
        .position(|adapter| !adapter.description.software && adapter.shortfall.is_none());
    let mut text = String::new();
    for (index, adapter) in adapters.iter().enumerate() {
        let Description { backend, adapter: name, driver, .. } = &adapter.description;
        text += &match &adapter.shortfall {
            Some(why) => format!("{backend}: {name} ({driver})\n  cannot run ejecta: {why}\n"),
            None => entry(&adapter.description, adapter.largest_binding, hardware == Some(index)),
        };
    }
    let cpu = Device::open(&DeviceOptions::new(Backend::Cpu, Precision::F64), [1, 1])?;
    text += &entry(&cpu.description, u64::MAX, hardware.is_none());
    text += "These sizes are for one material without strength; other decks need more.\n";
    if adapters.is_empty() {
        text += "No GPU adapter was found: one needs a Vulkan, Metal or DX12 driver.\n";
    } else if hardware.is_some() {
        text += "A GPU's own memory may set a lower limit: `ejecta check` gives a deck's need.\n";
    }
    print(&text)
}
