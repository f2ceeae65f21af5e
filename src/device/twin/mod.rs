//! A device that runs each kernel on both back ends from the same input, and compares what they write.

mod jitter;
mod output;
mod report;

pub use report::{Departure, TwinReport};

use std::mem;

use super::cpu::{Cpu, Partials};
use super::gpu::Gpu;
use super::{Binding, Dispatch, Engine, Field, Grid, Precision, Ranked, from_scalars};
use crate::error::Result;
use output::Output;

pub(super) struct Twins {
    cpu: Cpu,
    gpu: Gpu,
    precision: Precision,
    report: TwinReport,
    /// The reductions of each jittered run, which go on from kernel to kernel as the GPU's do.
    jittered_partials: Vec<Partials>,
}

fn bound(dispatch: Dispatch, keep: fn(&Binding) -> bool) -> Vec<Field> {
    let fields = dispatch.uses().filter(keep).map(|used| used.field);
    // Each back end fills these in its own way.
    fields.filter(|field| !matches!(field, Field::Launch | Field::Partials)).collect()
}

fn write_all(engine: &mut dyn Engine, fields: &[Field], contents: &[Vec<u8>]) -> Result<()> {
    fields.iter().zip(contents).try_for_each(|(&field, bytes)| engine.write(field, bytes))
}

/// Runs a kernel, and gives all that it may have written.
fn outputs_of(
    engine: &mut dyn Engine,
    dispatch: Dispatch,
    precision: Precision,
    plane: usize,
) -> Result<Vec<Output>> {
    engine.run(&[dispatch])?;
    let (written, slots) = (bound(dispatch, |used| used.writes), dispatch.kernel.info().reductions);
    let mut outputs = Vec::new();
    for (&field, bytes) in written.iter().zip(engine.read(&written)?) {
        outputs.extend(Output::of_field(field, &bytes, precision, plane));
    }
    if !slots.is_empty() {
        let (totals, [columns, rows]) = (engine.reductions()?, dispatch.size.map(f64::from));
        let reduction =
            |&slot: &usize| Output::of_reduction(slot, totals[slot].value, columns * rows);
        outputs.extend(slots.iter().map(reduction));
    }
    Ok(outputs)
}

impl Twins {
    pub fn new(mut cpu: Cpu, gpu: Gpu, precision: Precision, report: TwinReport) -> Self {
        let jittered_partials = vec![cpu.partials().clone(); jitter::RUNS];
        Self { cpu, gpu, precision, report, jittered_partials }
    }

    fn plane(&mut self) -> Result<usize> {
        let bytes = self.cpu.read(&[Field::Grid])?.concat();
        let scalars = Field::Grid.layout(self.precision).decode(self.precision, &bytes);
        Ok(from_scalars::<Grid>(&scalars)[0].plane as usize)
    }

    /// How far a jitter of the inputs moves each output. It leaves the CPU as it was.
    fn noise(
        &mut self,
        dispatch: Dispatch,
        inputs: &[Vec<u8>],
        expected: &[Output],
    ) -> Result<Vec<f64>> {
        let (fields, precision, plane) = (bound(dispatch, |_| true), self.precision, self.plane()?);
        let (kept, mut noise) = (self.cpu.read(&fields)?, vec![0.0; expected.len()]);
        for (run, partials) in self.jittered_partials.iter_mut().enumerate() {
            for (&field, bytes) in fields.iter().zip(inputs) {
                self.cpu.write(field, &jitter::jittered(field, bytes, precision, run))?;
            }
            mem::swap(self.cpu.partials(), partials);
            let outputs = outputs_of(&mut self.cpu, dispatch, precision, plane)?;
            mem::swap(self.cpu.partials(), partials);
            for ((noise, expected), found) in noise.iter_mut().zip(expected).zip(&outputs) {
                *noise = expected.distance(found).max(*noise);
            }
        }
        write_all(&mut self.cpu, &fields, &kept)?;
        Ok(noise)
    }

    fn compare(&mut self, dispatch: Dispatch) -> Result<()> {
        let (kernel, precision, plane) = (dispatch.kernel, self.precision, self.plane()?);
        if self.cpu.skips(dispatch) {
            // A GPU that did not skip it too would show in a later comparison.
            return self.gpu.run(&[dispatch]);
        }
        let inputs = self.cpu.read(&bound(dispatch, |_| true))?;
        let expected = outputs_of(&mut self.cpu, dispatch, precision, plane)?;
        let found = outputs_of(&mut self.gpu, dispatch, precision, plane)?;
        #[cfg(test)]
        let found: Vec<_> = found.into_iter().map(|own| own.off_by(self.report.planted)).collect();

        let tolerance = TwinReport::tolerance(precision);
        let departs = |(cpu, gpu): (&Output, _)| cpu.difference(gpu, 0.0, tolerance) > tolerance;
        let reduces = !kernel.info().reductions.is_empty();
        let noise = match reduces || expected.iter().zip(&found).any(departs) {
            true => self.noise(dispatch, &inputs, &expected)?,
            false => vec![0.0; expected.len()],
        };
        for ((cpu, gpu), noise) in expected.into_iter().zip(&found).zip(noise) {
            let difference = cpu.difference(gpu, noise, tolerance);
            self.report.record(kernel, cpu.name, difference, precision);
        }
        let written = bound(dispatch, |used| used.writes);
        write_all(&mut self.gpu, &written, &self.cpu.read(&written)?)
    }
}

impl Engine for Twins {
    fn allocate(&mut self, field: Field, bytes: usize) -> Result<()> {
        self.cpu.allocate(field, bytes)?;
        self.gpu.allocate(field, bytes)
    }

    fn share(&mut self, field: Field, owner: Field, bytes: usize) {
        self.cpu.share(field, owner, bytes);
        self.gpu.share(field, owner, bytes);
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
