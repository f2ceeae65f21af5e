//! `ejecta bench`: the speed of each back end.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{ValueEnum, value_parser};
use serde_json::json;

use super::device_arguments::DeviceArguments;
use super::print::print;
use crate::bench::{self, Comparison, DeviceReport, Measurement, Pennant, Workload};
use crate::device::Ranks;
use crate::error::{Error, Result};

pub const SOFTWARE: &str = "a software adapter: its speed says nothing of a GPU's";

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    device: DeviceArguments,
    /// [default: all]
    #[arg(long, value_enum, ignore_case = true, value_delimiter = ',')]
    workload: Vec<Workload>,
    /// Cells along each side of the mesh, as in 256,1024 [default: to suit the device]
    #[arg(long, value_delimiter = ',', value_name = "N")]
    #[arg(value_parser = value_parser!(u32).range(i64::from(bench::SMALLEST_SIZE)..=16384))]
    sizes: Vec<u32>,
    /// About how long to time each workload at each size
    #[arg(long, default_value_t = 1.0, value_parser = duration)]
    seconds: f64,
    /// Print the time by kernel for every size, and not only the last
    #[arg(long)]
    kernels: bool,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    /// Check and time the best GPU, or the chosen device, and print one table to paste into a report
    #[arg(long, conflicts_with_all = ["json", "kernels", "pennant"])]
    report: bool,
    /// Run this PENNANT in turn with ejecta, on as many cells, and print the ratio
    #[arg(long, value_name = "BINARY", requires = "pennant_deck")]
    pennant: Option<PathBuf>,
    /// PENNANT's deck; a line such as `cstop 100` in it keeps the run short
    #[arg(long, value_name = "DECK", requires = "pennant")]
    pennant_deck: Option<PathBuf>,
    /// Turns that each code takes
    #[arg(long, default_value_t = 3, requires = "pennant", value_parser = value_parser!(u32).range(1..=100))]
    rounds: u32,
}

fn duration(text: &str) -> std::result::Result<f64, &'static str> {
    let seconds = text.parse().ok().filter(|seconds| (1e-3..=3600.0).contains(seconds));
    seconds.ok_or("give a number of seconds from 0.001 to 3600")
}

pub fn run(arguments: Arguments, ranks: &Ranks) -> Result<ExitCode> {
    let Arguments { seconds, json, .. } = arguments;
    if !ranks.is_alone() {
        if arguments.report || arguments.kernels || arguments.pennant.is_some() {
            return Err(Error::Input(
                "--report, --kernels and --pennant time one process: run them without a launcher"
                    .into(),
            ));
        }
        return super::scaling::run(
            &arguments.device.options(),
            ranks,
            (&arguments.workload, &arguments.sizes),
            seconds,
            json,
        );
    }
    let say = |text: String| if json { Ok(ExitCode::SUCCESS) } else { print(&text) };
    let workloads = match &arguments.workload[..] {
        [] if arguments.pennant.is_some() => &[Workload::Lagrangian, Workload::Ale],
        [] => Workload::value_variants(),
        chosen => chosen,
    };
    let devices = bench::devices(&arguments.device.options());
    if let Some(best) = devices.last().filter(|_| arguments.report) {
        return super::machine::run(best.clone(), workloads, &arguments.sizes, seconds);
    }
    for workload in workloads {
        say(format!("{}: {}\n", workload.name(), workload.description()))?;
    }

    let mut comparison = None;
    if let (Some(binary), Some(deck)) = (&arguments.pennant, &arguments.pennant_deck) {
        let pennant = Pennant { binary, deck };
        let found = pennant.compare(&devices[0], workloads, arguments.rounds, seconds)?;
        say(ratios(comparison.insert(found)))?;
    }

    let mut reports = Vec::new();
    // With PENNANT, the comparison is all that is wanted unless sizes are given too.
    for options in devices.iter().filter(|_| comparison.is_none() || !arguments.sizes.is_empty()) {
        let mut report = DeviceReport::open(options, seconds)?;
        say(heading(&report))?;
        let mut tables = String::new();
        for &workload in workloads {
            let usual = report.usual_sizes(workload);
            let sizes = if arguments.sizes.is_empty() { &usual } else { &arguments.sizes };
            for &size in sizes {
                let result = report.measure(options, workload, size, seconds)?;
                say(line(&result))?;
                if arguments.kernels || sizes.last() == Some(&size) {
                    tables += &kernel_table(&report, &result);
                }
                report.results.push(result);
            }
        }
        say(tables)?;
        reports.push(report);
    }
    if !json {
        return Ok(ExitCode::SUCCESS);
    }
    let described = |workload: &Workload| (workload.name().into(), workload.description().into());
    let whole = json!({
        "version": env!("CARGO_PKG_VERSION"),
        "workloads": workloads.iter().map(described).collect::<serde_json::Map<_, _>>(),
        "devices": reports,
        "pennant": comparison,
    });
    print(&format!("{whole:#}\n"))
}

fn heading(report: &DeviceReport) -> String {
    let DeviceReport { backend, precision, adapter, driver, .. } = report;
    let warning = if report.software { format!("This is {SOFTWARE}.\n") } else { String::new() };
    format!(
        "\n{backend} in {precision}: {adapter} ({driver})\n{warning}triad: {:.1} GB/s\n\n  \
         workload      cells  M cell-cycles/s  dispatches  moved B/cell  held B/cell  of triad\n",
        report.triad_bytes_per_second / 1e9
    )
}

fn line(result: &Measurement) -> String {
    let solve = match result.iterations_per_cycle {
        0.0 if result.share_asleep > 0.0 => {
            format!("   {:.0}% asleep", 100.0 * result.share_asleep)
        }
        0.0 => String::new(),
        count => format!(
            "   {count:.1} iterations, {:.0} ns a cell",
            1e9 / result.cell_cycles_per_second
        ),
    };
    format!(
        "  {:11}{:>7}²{:17.2}{:12.0}{:14.0}{:13.0}{:9.0}%{solve}\n",
        result.workload.name(),
        result.size,
        result.cell_cycles_per_second / 1e6,
        result.dispatches,
        result.bytes_moved_per_cell,
        result.memory_bytes_per_cell,
        100.0 * result.share_of_triad,
    )
}

fn kernel_table(report: &DeviceReport, result: &Measurement) -> String {
    let total: f64 = result.kernels.iter().map(|kernel| kernel.nanoseconds_per_cell).sum();
    let mut text = format!(
        "\n  {} on {}², by {}\n    ns/cell  share  dispatches  moved B/cell  kernel\n",
        result.workload.name(),
        result.size,
        report.timer,
    );
    for kernel in &result.kernels {
        text += &format!(
            "   {:8.3}{:6.0}%{:12.0}{:14.0}  {}\n",
            kernel.nanoseconds_per_cell,
            100.0 * kernel.nanoseconds_per_cell / total,
            kernel.dispatches,
            kernel.bytes_moved_per_cell,
            kernel.name,
        );
    }
    text
}

fn ratios(comparison: &Comparison) -> String {
    let Comparison { adapter, precision, pennant_cells, size, rounds, .. } = comparison;
    let warning = if comparison.software { format!(" ({SOFTWARE})") } else { String::new() };
    let mut text = format!(
        "\nPENNANT on {pennant_cells} cells, and ejecta on {size}² in {precision}: {adapter}{warning}\n\
         Medians of {rounds} rounds:\n\n             M cell-cycles/s  times PENNANT\n  PENNANT    {:15.2}\n",
        comparison.pennant_rate / 1e6
    );
    for own in &comparison.workloads {
        text += &format!("  {:11}{:15.2}{:15.2}\n", own.workload.name(), own.rate / 1e6, own.ratio);
    }
    text
}
