//! The options that choose a device.

use crate::device::{Backend, DeviceOptions, Precision};

#[derive(clap::Args, Clone)]
pub struct DeviceArguments {
    /// Where to run [default: auto]
    #[arg(long, value_enum, ignore_case = true)]
    backend: Option<Backend>,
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
        self.over(DeviceOptions::default())
    }

    /// With what is not given taken from an earlier choice.
    pub fn over(&self, before: DeviceOptions) -> DeviceOptions {
        let Self { backend, precision, adapter, threads } = self.clone();
        if let Some(count @ 1..=1024) = threads {
            // Set-up and output use this pool. Only the first call counts.
            _ = rayon::ThreadPoolBuilder::new().num_threads(count).build_global();
        }
        before.changed(backend, precision, adapter, threads)
    }

    /// Who chose the back end: the user, "auto", or else the command's default.
    pub fn reason(&self, default: &'static str) -> &'static str {
        match (self.backend, &self.adapter) {
            (None, None) => default,
            (Some(Backend::Auto), None) => "auto",
            _ => "as asked",
        }
    }
}
