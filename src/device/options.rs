//! The choice of device.

use std::fmt;

use clap::ValueEnum;

/// Where the kernels run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
#[non_exhaustive]
pub enum Backend {
    /// A hardware GPU if there is one, else the CPU
    #[default]
    Auto,
    /// A GPU, or a software adapter; never the CPU twins
    Gpu,
    /// The kernels' CPU twins
    Cpu,
}

/// The floating-point type of the kernels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Precision {
    F32,
    F64,
}

/// How to choose a device. Start from the default and set what you need.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct DeviceOptions {
    pub backend: Backend,
    /// By default f32 on a GPU and f64 on the CPU.
    pub precision: Option<Precision>,
    /// A part of the adapter's name, in any letter case.
    pub adapter: Option<String>,
    /// CPU threads; by default one for each core.
    pub threads: Option<usize>,
}

type PackedOptions = (usize, Option<usize>, Option<String>, Option<usize>);

impl Precision {
    /// Those that tests ask of a GPU. Only Vulkan has f64.
    #[cfg(test)]
    pub(crate) fn of_gpus() -> impl Iterator<Item = Self> {
        [Self::F32].into_iter().chain(cfg!(target_os = "linux").then_some(Self::F64))
    }

    pub(crate) fn epsilon(self) -> f64 {
        match self {
            Self::F32 => f32::EPSILON.into(),
            Self::F64 => f64::EPSILON,
        }
    }
}

impl DeviceOptions {
    /// With what the user has chosen. An adapter means a GPU, and one of another back end is forgotten.
    pub(crate) fn changed(
        self,
        backend: Option<Backend>,
        precision: Option<Precision>,
        adapter: Option<String>,
        threads: Option<usize>,
    ) -> Self {
        let backend = backend.or(adapter.as_ref().map(|_| Backend::Gpu)).unwrap_or(self.backend);
        Self {
            backend,
            precision: precision.or(self.precision),
            adapter: adapter.or(self.adapter.filter(|_| backend == self.backend)),
            threads,
        }
    }

    /// As they travel to other ranks.
    pub(crate) fn packed(&self) -> PackedOptions {
        (
            self.backend as usize,
            self.precision.map(|own| own as usize),
            self.adapter.clone(),
            self.threads,
        )
    }

    pub(crate) fn unpacked((backend, precision, adapter, threads): PackedOptions) -> Self {
        let precision = precision.map(|own| Precision::value_variants()[own]);
        Self { backend: Backend::value_variants()[backend], precision, adapter, threads }
    }

    pub fn new(backend: Backend, precision: Precision) -> Self {
        Self { backend, precision: Some(precision), ..Self::default() }
    }
}

impl fmt::Display for Backend {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(["auto", "gpu", "cpu"][*self as usize])
    }
}

impl fmt::Display for Precision {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(["f32", "f64"][*self as usize])
    }
}
