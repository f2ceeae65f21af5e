//! A device that runs each kernel on both back ends from the same input, and compares what they write.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

use super::cpu::Cpu;
use super::gpu::Gpu;
use super::{Dispatch, Engine, Field, Kernel, Precision, REDUCTIONS, Ranked};
use crate::error::Result;

/// The largest difference between a kernel and its twin in one output, over that output's largest value.
#[derive(Clone, Debug)]
pub struct Departure {
    pub kernel: Kernel,
    pub output: &'static str,
    pub difference: f64,
    /// The number of the first comparison that was out of tolerance.
    pub first_miss: Option<u64>,
}

#[derive(Default)]
struct Findings {
    comparisons: u64,
    departures: BTreeMap<(Kernel, &'static str), Departure>,
}

/// Shared between the device and whoever wants its findings.
#[derive(Clone, Default)]
pub struct TwinReport(Arc<Mutex<Findings>>);

impl TwinReport {
    pub fn tolerance(precision: Precision) -> f64 {
        match precision {
            Precision::F32 => 1e-5,
            Precision::F64 => 1e-12,
        }
    }

    pub fn departures(&self) -> Vec<Departure> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).departures.values().cloned().collect()
    }

    fn record(&self, kernel: Kernel, output: &'static str, difference: f64, precision: Precision) {
        let findings = &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
        findings.comparisons += 1;
        let first = Departure { kernel, output, difference, first_miss: None };
        let departure = findings.departures.entry((kernel, output)).or_insert(first);
        departure.difference = departure.difference.max(difference);
        if difference > Self::tolerance(precision) {
            departure.first_miss.get_or_insert(findings.comparisons);
        }
    }
}

/// Fields are scaled to about one, so a field that holds only round-off is judged against one.
fn relative_difference(cpu: &[f64], gpu: &[f64]) -> f64 {
    let scale = cpu.iter().fold(1.0, |scale: f64, value| scale.max(value.abs()));
    let difference = |(a, b): (&f64, &f64)| match (a - b).abs() {
        _ if a == b || (a.is_nan() && b.is_nan()) => 0.0,
        difference if difference.is_finite() => difference / scale,
        _ => f64::INFINITY,
    };
    cpu.iter().zip(gpu).map(difference).fold(0.0, f64::max)
}

pub(super) struct Twins {
    pub cpu: Cpu,
    pub gpu: Gpu,
    pub precision: Precision,
    pub report: TwinReport,
}

impl Twins {
    fn compare(&mut self, dispatch: Dispatch) -> Result<()> {
        let (kernel, precision) = (dispatch.kernel, self.precision);
        if self.cpu.skips(dispatch) {
            // A GPU that did not skip it too would show in a later comparison.
            return self.gpu.run(&[dispatch]);
        }
        self.cpu.run(&[dispatch])?;
        self.gpu.run(&[dispatch])?;
        let written: Vec<_> = kernel
            .info()
            .bindings
            .iter()
            .filter(|used| used.writes)
            .map(|used| dispatch.bound(used.field))
            .collect();
        for ((&field, cpu), gpu) in
            written.iter().zip(self.cpu.read(&written)?).zip(self.gpu.read(&written)?)
        {
            let [expected, found] =
                [&cpu, &gpu].map(|bytes| field.layout(precision).decode(precision, bytes));
            self.report.record(
                kernel,
                field.info().name,
                relative_difference(&expected, &found),
                precision,
            );
            self.gpu.write(field, &cpu)?;
        }
        if !kernel.info().reductions.is_empty() {
            let (cpu, gpu) = (self.cpu.reductions()?, self.gpu.reductions()?);
            // Round-off adds up over the sites of a sum.
            let sites = f64::from(dispatch.size[0]) * f64::from(dispatch.size[1]);
            for &slot in kernel.info().reductions {
                let scale = if REDUCTIONS[slot].starts_with("sum_") { sites } else { 1.0 };
                let difference =
                    relative_difference(&[cpu[slot].value / scale], &[gpu[slot].value / scale]);
                self.report.record(kernel, REDUCTIONS[slot], difference, precision);
            }
        }
        Ok(())
    }
}

impl Engine for Twins {
    fn allocate(&mut self, field: Field, bytes: usize) -> Result<()> {
        self.cpu.allocate(field, bytes)?;
        self.gpu.allocate(field, bytes)
    }

    fn share(&mut self, field: Field, owner: Field) {
        self.cpu.share(field, owner);
        self.gpu.share(field, owner);
    }

    fn write(&mut self, field: Field, bytes: &[u8]) -> Result<()> {
        self.cpu.write(field, bytes)?;
        self.gpu.write(field, bytes)
    }

    fn run(&mut self, dispatches: &[Dispatch]) -> Result<()> {
        dispatches.iter().try_for_each(|&dispatch| self.compare(dispatch))
    }

    fn read(&mut self, fields: &[Field]) -> Result<Vec<Vec<u8>>> {
        self.cpu.read(fields)
    }

    fn reductions(&mut self) -> Result<Vec<Ranked>> {
        self.cpu.reductions()
    }
}
