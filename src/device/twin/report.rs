//! What the comparisons of kernels with their twins have found.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

use crate::device::{Command, Kernel, Precision};

/// The largest difference between a kernel and its twin in one output, over that output's own scale.
#[derive(Clone, Debug)]
pub struct Departure {
    /// Or the last of several that the GPU has run as one, which `fused` then names.
    pub kernel: Kernel,
    pub fused: Option<String>,
    /// A field, one of its planes, a member of a struct, or a reduction.
    pub output: String,
    pub difference: f64,
    /// The number of the first comparison that was out of tolerance.
    pub first_miss: Option<u64>,
}

impl Departure {
    pub fn name(&self) -> &str {
        self.fused.as_deref().unwrap_or(self.kernel.info().name)
    }
}

#[derive(Default)]
struct Findings {
    comparisons: u64,
    departures: BTreeMap<(Option<String>, Kernel, String), Departure>,
}

/// Shared between the device and whoever wants its findings.
#[derive(Clone, Default)]
pub struct TwinReport {
    findings: Arc<Mutex<Findings>>,
    /// Kernels are then compared only one by one, which halves the time to compile them.
    pub skips_fusions: bool,
    /// A relative error that is added to every real that the GPU gives.
    #[cfg(test)]
    pub(super) planted: f64,
}

impl TwinReport {
    #[cfg(test)]
    pub fn planting(error: f64) -> Self {
        Self { planted: error, ..Self::default() }
    }

    #[cfg(test)]
    pub fn without_fusions() -> Self {
        Self { skips_fusions: true, ..Self::default() }
    }

    pub fn tolerance(precision: Precision) -> f64 {
        match precision {
            Precision::F32 => 1e-5,
            Precision::F64 => 1e-12,
        }
    }

    pub fn departures(&self) -> Vec<Departure> {
        let findings = self.findings.lock().unwrap_or_else(PoisonError::into_inner);
        findings.departures.values().cloned().collect()
    }

    pub(super) fn record(
        &self,
        command: Command,
        output: String,
        difference: f64,
        precision: Precision,
    ) {
        let findings = &mut *self.findings.lock().unwrap_or_else(PoisonError::into_inner);
        findings.comparisons += 1;
        let last = command.members.len() - 1;
        let (kernel, fused) = (command.members[last].kernel, (last > 0).then(|| command.name()));
        let key = (fused.clone(), kernel, output.clone());
        let first = Departure { kernel, fused, output, difference, first_miss: None };
        let departure = findings.departures.entry(key).or_insert(first);
        departure.difference = departure.difference.max(difference);
        if difference > Self::tolerance(precision) {
            departure.first_miss.get_or_insert(findings.comparisons);
        }
    }
}
