//! A device that runs each kernel on both back ends from the same input, and compares what they write.

mod jitter;
mod output;
mod report;

pub use report::{Departure, TwinReport};

use std::collections::BTreeSet;
use std::mem;

use super::cpu::{Cpu, Partials};
use super::gpu::Gpu;
use super::profile::Timing;
use super::{
    Command, Dispatch, Engine, Field, Form, Fusions, Grid, Precision, Ranked, from_scalars,
};
use crate::error::{Error, Result};
use output::{Noise, Output};

pub(super) struct Twins {
    cpu: Cpu,
    gpu: Gpu,
    precision: Precision,
    report: TwinReport,
    fusions: Fusions,
    /// The reductions of each jittered run, which go on from kernel to kernel as the GPU's do.
    jittered_partials: Vec<Partials>,
}

/// Each back end fills the launch and the partials in its own way.
fn is_shared(field: &Field) -> bool {
    !matches!(field, Field::Launch | Field::Partials)
}

/// All that its members use.
fn bound(command: Command) -> Vec<Field> {
    let fields = command.members.iter().flat_map(|member| member.uses()).map(|used| used.field);
    fields.filter(is_shared).collect::<BTreeSet<_>>().into_iter().collect()
}

/// What it leaves in the device's memory.
fn written(command: Command) -> Vec<Field> {
    command
        .uses()
        .iter()
        .filter(|used| used.writes)
        .map(|used| used.field)
        .filter(is_shared)
        .collect()
}

fn write_all(engine: &mut dyn Engine, fields: &[Field], contents: &[Vec<u8>]) -> Result<()> {
    fields.iter().zip(contents).try_for_each(|(&field, bytes)| engine.write(field, 0, bytes))
}

/// Runs a command, and gives all that it may have written.
fn outputs_of(
    engine: &mut dyn Engine,
    command: Command,
    precision: Precision,
    plane: usize,
) -> Result<Vec<Output>> {
    engine.run(command.members)?;
    let (written, slots) = (written(command), command.reductions());
    let mut outputs = Vec::new();
    for (&field, bytes) in written.iter().zip(engine.read(&written)?) {
        outputs.extend(Output::of_field(field, &bytes, precision, plane));
    }
    if !slots.is_empty() {
        let (totals, [columns, rows]) =
            (engine.reductions()?, command.members[0].size.map(f64::from));
        let reduction =
            |&slot: &usize| Output::of_reduction(slot, totals[slot].value, columns * rows);
        outputs.extend(slots.iter().map(reduction));
    }
    Ok(outputs)
}

impl Twins {
    pub fn new(mut cpu: Cpu, gpu: Gpu, precision: Precision, report: TwinReport) -> Self {
        let jittered_partials = vec![cpu.partials().clone(); jitter::RUNS];
        Self { cpu, gpu, precision, report, fusions: Fusions::default(), jittered_partials }
    }

    fn plane(&mut self) -> Result<usize> {
        let bytes = self.cpu.read(&[Field::Grid])?.concat();
        let scalars = Field::Grid.layout(self.precision).decode(self.precision, &bytes);
        Ok(from_scalars::<Grid>(&scalars)[0].plane as usize)
    }

    /// How far a jitter of the inputs moves each output. It leaves the CPU as it was.
    /// `is_enough` says whether the noise so far accounts for what the GPU gave.
    fn noise(
        &mut self,
        command: Command,
        (inputs, partials): (&[Vec<u8>], &Partials),
        expected: &[Output],
        is_enough: impl Fn(&[Noise]) -> bool,
    ) -> Result<Vec<Noise>> {
        let (fields, precision, plane) = (bound(command), self.precision, self.plane()?);
        let (kept, mut noise) = (self.cpu.read(&fields)?, vec![Noise::default(); expected.len()]);
        let least_runs = if command.reductions().is_empty() { 0 } else { jitter::RUNS };
        for run in 0..jitter::MOST_RUNS {
            if run >= least_runs && is_enough(&noise) {
                break;
            }
            for (&field, bytes) in fields.iter().zip(inputs) {
                self.cpu.write(field, 0, &jitter::jittered(field, bytes, precision, run))?;
            }
            let mut spare = partials.clone();
            let partials = self.jittered_partials.get_mut(run).unwrap_or(&mut spare);
            mem::swap(self.cpu.partials(), partials);
            let outputs = outputs_of(&mut self.cpu, command, precision, plane)?;
            mem::swap(self.cpu.partials(), partials);
            for ((noise, expected), found) in noise.iter_mut().zip(expected).zip(&outputs) {
                noise.add(expected, found);
            }
        }
        write_all(&mut self.cpu, &fields, &kept)?;
        Ok(noise)
    }

    /// Runs a command on both back ends, and gives the difference in each output.
    fn differences(&mut self, command: Command) -> Result<Vec<(String, f64)>> {
        let (precision, plane) = (self.precision, self.plane()?);
        let (inputs, partials) = (self.cpu.read(&bound(command))?, self.cpu.partials().clone());
        let mut expected = outputs_of(&mut self.cpu, command, precision, plane)?;
        // Scratch may have held anything.
        let trials = bound(command)
            .into_iter()
            .zip(&inputs)
            .filter(|own| own.0.info().name.starts_with("trial_"));
        let earlier: Vec<_> = trials
            .flat_map(|(field, bytes)| Output::of_field(field, bytes, precision, plane))
            .collect();
        expected.iter_mut().for_each(|own| own.replace(&earlier));
        let found = outputs_of(&mut self.gpu, command, precision, plane)?;
        #[cfg(test)]
        let found: Vec<_> = found.into_iter().map(|own| own.off_by(self.report.planted)).collect();

        let tolerance = TwinReport::tolerance(precision);
        let differences = |noise: &[Noise]| -> Vec<f64> {
            let pairs = expected.iter().zip(&found).zip(noise);
            pairs.map(|((cpu, gpu), noise)| cpu.difference(gpu, noise, tolerance)).collect()
        };
        let is_enough = |noise: &[Noise]| differences(noise).iter().all(|&own| own <= tolerance);
        let noise = self.noise(command, (&inputs, &partials), &expected, is_enough)?;
        Ok(expected.iter().map(|own| own.name.clone()).zip(differences(&noise)).collect())
    }

    /// The same, but it leaves both as they were.
    fn tried(&mut self, command: Command) -> Result<Vec<(String, f64)>> {
        let fields = bound(command);
        let (inputs, on_gpu) = (self.cpu.read(&fields)?, self.gpu.read(&[Field::Partials])?);
        let partials = (self.cpu.partials().clone(), self.jittered_partials.clone());
        // Where no kernel writes a field that a tile makes anew, the tile leaves zeros.
        let residents =
            if let Form::Tiles(tiling) = command.form { &tiling.residents[..] } else { &[] };
        for (field, bytes) in fields.iter().zip(&inputs) {
            if residents.iter().any(|own| own.field == *field && own.is_stored) {
                self.write(*field, 0, &vec![0; bytes.len()])?;
            }
        }
        let differences = self.differences(command)?;
        (*self.cpu.partials(), self.jittered_partials) = partials;
        write_all(&mut self.gpu, &[Field::Partials], &on_gpu)?;
        write_all(&mut self.cpu, &fields, &inputs)?;
        write_all(&mut self.gpu, &fields, &inputs)?;
        Ok(differences)
    }

    /// Gives the CPU what the GPU has summed, which was compared as it was made.
    fn take_reductions(&mut self, slots: &[usize]) -> Result<()> {
        let (totals, rows) = (self.gpu.reductions()?, self.cpu.partials());
        for &slot in slots {
            rows.iter_mut().for_each(|row| row[slot] = Ranked::empty(slot));
            rows[0][slot] = totals[slot];
        }
        Ok(())
    }

    /// Compares each member alone, so that a fault is put down to its own kernel, and then their fusion.
    fn compare(&mut self, command: Command) -> Result<()> {
        if self.cpu.skips(command.members[0]) {
            // A GPU that did not skip it too would show in a later comparison.
            return self.gpu.run(command.members);
        }
        if *command.form == Form::Single && !command.reductions().is_empty() {
            self.take_reductions(&command.reductions())?;
        }
        let fused = if command.members.len() > 1 && !self.report.skips_fusions {
            self.tried(command)?
        } else {
            Vec::new()
        };
        for alone in command.members.iter().map(Command::alone) {
            for (output, difference) in self.differences(alone)? {
                self.report.record(alone, output, difference, self.precision);
            }
            write_all(&mut self.gpu, &written(alone), &self.cpu.read(&written(alone))?)?;
        }
        for (output, difference) in fused {
            self.report.record(command, output, difference, self.precision);
        }
        Ok(())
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

    fn write(&mut self, field: Field, first: usize, bytes: &[u8]) -> Result<()> {
        self.cpu.write(field, first, bytes)?;
        self.gpu.write(field, first, bytes)
    }

    fn run(&mut self, dispatches: &[Dispatch]) -> Result<()> {
        let fusions = self.fusions.clone();
        let mut commands =
            fusions.commands(dispatches).into_iter().filter(|own| *own.form != Form::Fold);
        commands.try_for_each(|command| self.compare(command))
    }

    fn fuse(&mut self, fusions: &Fusions) -> Result<()> {
        self.fusions = fusions.clone();
        self.cpu.fuse(fusions)?;
        self.gpu.fuse(fusions)
    }

    fn time(&mut self, _: &[Dispatch]) -> Result<Vec<Timing>> {
        Err(Error::Failed("a device that compares two back ends cannot be timed".into()))
    }

    fn read(&mut self, fields: &[Field]) -> Result<Vec<Vec<u8>>> {
        self.cpu.read(fields)
    }

    fn read_spans(&mut self, spans: &[super::Span]) -> Result<Vec<Vec<u8>>> {
        self.cpu.read_spans(spans)
    }

    fn reductions(&mut self) -> Result<Vec<Ranked>> {
        self.cpu.reductions()
    }
}
