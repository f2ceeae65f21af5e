//! `ejecta bench` on several ranks.

use std::process::ExitCode;

use serde_json::json;

use super::bench::SOFTWARE;
use super::print::print;
use crate::bench::Workload;
use crate::bench::scaling::{Cluster, Point, Scaling};
use crate::device::{DeviceOptions, Ranks};
use crate::error::Result;

const USUAL_WORKLOADS: [Workload; 2] = [Workload::Ale, Workload::Strength];

pub fn run(
    options: &DeviceOptions,
    ranks: &Ranks,
    (workloads, sizes): (&[Workload], &[u32]),
    seconds: f64,
    json: bool,
) -> Result<ExitCode> {
    let sizes: Vec<_> =
        if sizes.is_empty() { vec![None] } else { sizes.iter().copied().map(Some).collect() };
    let mut all = Vec::new();
    for &workload in if workloads.is_empty() { &USUAL_WORKLOADS } else { workloads } {
        for &size in &sizes {
            let scaling = Scaling::measure(workload, size, options, ranks, seconds)?;
            if !json {
                print(&table(&scaling))?;
            }
            all.push(scaling);
        }
    }
    let whole = json!({ "version": env!("CARGO_PKG_VERSION"), "scaling": all, "assumed_cluster": Cluster::ASSUMED });
    print(&if json { format!("{whole:#}\n") } else { assumptions() })
}

fn line(kind: &str, point: &Point) -> String {
    let Point { ranks, cells: [columns, rows], messages, gathers, .. } = point;
    format!(
        "  {kind:6}{ranks:6}{:>15}{:17.2}{:11.0}%{messages:10.1}{:10.1}{gathers:9.1}{:10.1}\n",
        format!("{columns} x {rows}"),
        point.cell_cycles_per_second / 1e6,
        100.0 * point.efficiency,
        point.message_bytes / 1e3,
        point.gathered_bytes / 1e3,
    )
}

fn table(scaling: &Scaling) -> String {
    let Scaling { workload, adapter, precision, strong, weak, projection, .. } = scaling;
    let warning = if scaling.software { format!("This is {SOFTWARE}.\n") } else { String::new() };
    let lines = strong
        .iter()
        .map(|own| line("strong", own))
        .chain(weak.iter().map(|own| line("weak", own)));
    let projected = projection.as_ref().map_or(String::new(), |own| {
        format!(
            "  A projection, and no measurement: 1e9 cells on 64 GPUs take {:.0} ms a cycle, of which {:.0} are the kernels'.\n",
            1e3 * own.seconds_per_cycle,
            1e3 * own.kernel_seconds_per_cycle,
        )
    });
    format!(
        "{} in {precision}, each rank on: {adapter}\n{warning}\n         \
         ranks          cells  M cell-cycles/s  efficiency  messages  their kB  gathers  their kB\n{}{projected}\n",
        workload.name(),
        lines.collect::<String>(),
    )
}

fn assumptions() -> String {
    let Cluster {
        memory_bytes_per_second: memory,
        link_bytes_per_second: link,
        seconds_per_meeting: meeting,
    } = Cluster::ASSUMED;
    format!(
        "Messages, gathers and their bytes are what the busiest rank sends in a cycle.\n\
         The projection takes f32, {:.0} GB/s in each GPU, {:.0} GB/s on each bus and link, {:.0} us for each meeting of the ranks, and no overlap.\n",
        memory / 1e9,
        link / 1e9,
        meeting * 1e6,
    )
}
