//! The options that choose a device.

use crate::device::{Backend, DeviceOptions, Precision};

#[derive(clap::Args, Clone)]
pub struct DeviceArguments {
    /// Where to run
    #[arg(long, value_enum, default_value_t, ignore_case = true)]
    backend: Backend,
    /// [default: f32 on a GPU, f64 on the CPU]
    #[arg(long, value_enum, ignore_case = true)]
    precision: Option<Precision>,
    /// Part of the name of a GPU, as `ejecta devices` lists them
    #[arg(long, value_name = "NAME")]
    adapter: Option<String>,
    /// CPU threads [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
}

impl DeviceArguments {
    pub fn options(&self) -> DeviceOptions {
        let Self { backend, precision, adapter, threads } = self.clone();
        DeviceOptions { backend, precision, adapter, threads }
    }
}
