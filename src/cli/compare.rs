//! `ejecta compare`: a deck on a GPU against the CPU, as whole runs and kernel by kernel.

use std::process::ExitCode;

use super::deck_arguments::DeckArguments;
use super::device_arguments::DeviceArguments;
use super::print::{print, tell};
use super::watch::describe;
use crate::device::{Backend, Departure, DeviceOptions, TwinReport};
use crate::error::{Error, Result};
use crate::problem::Problem;
use crate::problem::snapshot::Snapshot;
use crate::simulation::Simulation;

/// The default number of cycles is this over the cells: every kernel's output is read back.
const CELL_CYCLES: u64 = 1_000_000;

#[derive(clap::Args)]
#[command(
    mut_arg("backend", |arg| arg.hide(true)),
    mut_arg("precision", |arg| arg.help("Of both back ends [default: f32]")),
)]
pub struct Arguments {
    #[command(flatten)]
    deck: DeckArguments,
    /// The cycles to compare [default: time.max_cycles, or 5 to 50 by the size of the mesh]
    #[arg(long, value_name = "N")]
    cycles: Option<u64>,
    #[command(flatten)]
    device: DeviceArguments,
}

pub fn run(arguments: Arguments) -> Result<ExitCode> {
    let (problem, asked) = (arguments.deck.load()?, arguments.device.options());
    if asked.backend == Backend::Cpu {
        return Err(Error::Input("compare needs a GPU to set against the CPU".into()));
    }
    let cycles = (arguments.cycles.or(problem.time.max_cycles))
        .unwrap_or((CELL_CYCLES / problem.mesh.cell_count() as u64).clamp(5, 50));
    let gpu = DeviceOptions { backend: Backend::Gpu, ..asked };

    let report = TwinReport::default();
    let mut twins = Simulation::with_twins(&problem, &gpu, report.clone())?;
    let precision = twins.description().precision;
    tell(format!(
        "comparing {cycles} cycles with the CPU on the {}",
        describe(twins.description())
    ));
    // What went before a failure is still worth seeing.
    let advanced = twins.advance(problem.time.end, cycles);
    drop(twins);

    let cpu = DeviceOptions { threads: gpu.threads, ..DeviceOptions::new(Backend::Cpu, precision) };
    let fields = state_after(&problem, &cpu, cycles)
        .and_then(|cpu| Ok(field_table(&cpu, &state_after(&problem, &gpu, cycles)?)));
    let (kernels, agree) = kernel_table(report.departures(), TwinReport::tolerance(precision));
    print(&format!("{}{kernels}", fields.as_deref().unwrap_or_default()))?;
    advanced.and(fields)?;
    Ok(if agree { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn state_after(problem: &Problem, options: &DeviceOptions, cycles: u64) -> Result<Snapshot> {
    let mut simulation = Simulation::new(problem, options)?;
    simulation.advance(problem.time.end, cycles)?;
    simulation.snapshot()
}

fn field_table(cpu: &Snapshot, gpu: &Snapshot) -> String {
    let mut text = format!(
        "Whole runs: the CPU at cycle {}, t = {:.7e} s; the GPU at cycle {}, t = {:.7e} s.\n\
         Differences are over the greatest value of the same kind.\n  {:<28}{:>10}{:>10}\n",
        cpu.cycle, cpu.time, gpu.cycle, gpu.time, "field", "greatest", "mean"
    );
    let fields = cpu.fields();
    for field in &fields {
        // A component that holds only round-off is judged against the other one.
        let alike = (fields.iter())
            .filter(|other| other.quantity == field.quantity && other.centring == field.centring);
        let scale = (alike.flat_map(|other| other.values(cpu, 1.0)))
            .fold(f64::MIN_POSITIVE, |scale, value| scale.max(value.abs()));
        let [expected, found] = [cpu, gpu].map(|snapshot| field.values(snapshot, scale));
        let differences = || expected.iter().zip(&found).map(|(a, b)| (a - b).abs());
        let greatest = differences().max_by(f64::total_cmp).unwrap_or(0.0);
        let mean = differences().sum::<f64>() / expected.len() as f64;
        text += &format!("  {:<28}{greatest:>10.1e}{mean:>10.1e}\n", field.dataset());
    }
    text + "\n"
}

/// With whether all kernels are within the tolerance.
fn kernel_table(mut departures: Vec<Departure>, tolerance: f64) -> (String, bool) {
    let mut text = format!(
        "Kernel by kernel, from the same input:\n  {:<28}{:>10}  in\n",
        "kernel", "greatest"
    );
    departures.sort_by(|a, b| {
        (&a.fused, a.kernel).cmp(&(&b.fused, b.kernel)).then(b.difference.total_cmp(&a.difference))
    });
    for outputs in departures.chunk_by(|a, b| a.name() == b.name()) {
        let own @ Departure { output, difference, first_miss, .. } = &outputs[0];
        let output = if *difference > 0.0 { output.as_str() } else { "" };
        let mark = if first_miss.is_some() { "  DEPARTS" } else { "" };
        let name = if own.fused.is_some() {
            format!("{}\n{:30}", own.name(), "")
        } else {
            own.name().into()
        };
        let line = format!("  {name:<28}{difference:>10.1e}  {output}{mark}");
        text += &format!("{}\n", line.trim_end());
    }
    let first = (departures.iter().filter(|departure| departure.first_miss.is_some()))
        .min_by_key(|departure| departure.first_miss);
    text += &match first {
        Some(own @ Departure { output, .. }) => format!(
            "The first kernel to depart by more than {tolerance:e} is {}, in {output}.\n",
            own.name()
        ),
        None => format!("Every kernel agrees with its twin to {tolerance:e}.\n"),
    };
    (text, first.is_none())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::device::Kernel;

    #[test]
    fn the_first_kernel_to_depart_is_named_and_not_the_worst() {
        let departure = |kernel, difference, first_miss| Departure {
            kernel,
            fused: None,
            output: "energy".into(),
            difference,
            first_miss,
        };
        let found =
            vec![departure(Kernel::Commit, 1.0, Some(9)), departure(Kernel::Tick, 1e-3, Some(4))];
        let (text, agree) = kernel_table(found, 1e-5);
        assert!(!agree && text.ends_with("is tick, in energy.\n"), "{text}");
    }
}
