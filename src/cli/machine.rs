//! `ejecta bench --report`: checks and times one device, and prints a table in Markdown.

use std::process::ExitCode;

use super::print::{print, tell};
use crate::bench::{DeviceReport, Workload};
use crate::device::{Backend, Departure, Device, DeviceOptions, TwinReport};
use crate::error::Result;
use crate::problem::Problem;
use crate::simulation::Simulation;
use crate::verify::{self, Length, Settings};

/// Built-in decks, cut down, that between them use every stage.
const COMPARED: [(&str, &str); 3] = [
    ("sedov", "ale.rezone=winslow"),
    ("sphere_impact", "parameters.n=3"),
    ("laser_crater", "parameters.resolution=0.25"),
];
const COMPARED_CYCLES: u64 = 8;

/// A line of the table, and whether it is as it should be.
type Finding = (String, bool);

fn verification(settings: &Settings) -> Result<Finding> {
    let rows = verify::select(&[], Length::Quick)?;
    let missed: Vec<_> = rows
        .iter()
        .filter(|row| !row.run(settings).passes())
        .map(|row| row.name.as_str())
        .collect();
    let names =
        if missed.is_empty() { String::new() } else { format!("; MISSED: {}", missed.join(", ")) };
    Ok((
        format!("{} of {} quick rows pass{names}", rows.len() - missed.len(), rows.len()),
        missed.is_empty(),
    ))
}

fn twin_differences(settings: &Settings) -> Result<Finding> {
    let report = TwinReport::default();
    for (deck, change) in COMPARED {
        let problem = Problem::load(deck, &[change.into()])?;
        Simulation::with_twins(&problem, &settings.device, report.clone())?
            .advance(problem.time.end, COMPARED_CYCLES)?;
    }
    let (departures, limit) = (report.departures(), TwinReport::tolerance(settings.precision));
    let first =
        departures.iter().filter(|own| own.first_miss.is_some()).min_by_key(|own| own.first_miss);
    let worst = departures.iter().max_by(|a, b| a.difference.total_cmp(&b.difference));
    let described = |own @ Departure { output, difference, .. }: &Departure| {
        let verdict = if first.is_some() { "DEPARTS by" } else { "at most" };
        format!("{verdict} {difference:.1e}, in {output} of {}; the limit is {limit:e}", own.name())
    };
    Ok((first.or(worst).map_or("none were found".into(), described), first.is_none()))
}

fn rate(
    report: &DeviceReport,
    options: &DeviceOptions,
    workload: Workload,
    size: u32,
    seconds: f64,
) -> Result<Finding> {
    let own = report.measure(options, workload, size, seconds)?;
    let (rate, share) = (own.cell_cycles_per_second / 1e6, 100.0 * own.share_of_triad);
    Ok((format!("{rate:.2} million cell-cycles a second, {share:.0}% of the triad"), true))
}

/// With no `sizes`, those that suit the device.
pub fn run(
    options: DeviceOptions,
    workloads: &[Workload],
    sizes: &[u32],
    seconds: f64,
) -> Result<ExitCode> {
    let device = Device::open(&options, [8, 8])?.description;
    let (interface, driver) = match device.backend {
        Backend::Cpu => ("none: the CPU twins", device.driver.as_str()),
        _ => device.driver.split_once(", ").unwrap_or((&device.driver, "not given")),
    };
    let kind = if device.software {
        ", a software adapter: its speed says nothing of a GPU's"
    } else {
        ""
    };
    let mut lines = vec![
        ("Adapter".to_owned(), (format!("{}{kind}", device.adapter), true)),
        ("Driver".into(), (driver.into(), true)),
        ("API".into(), (interface.into(), true)),
        ("Precision".into(), (device.precision.to_string(), true)),
    ];
    // One part that fails must not cost the others.
    let mut add = |name: String, find: &dyn Fn() -> Result<Finding>| {
        tell(format!("{name}..."));
        lines.push((name, find().unwrap_or_else(|error| (format!("FAILED: {error}"), false))));
    };
    let settings =
        Settings { device: options.clone(), precision: device.precision, overrides: Vec::new() };
    add("Verification".into(), &|| verification(&settings));
    if device.backend == Backend::Gpu {
        add("Twin differences".into(), &|| twin_differences(&settings));
    }
    let report = DeviceReport::open(&options, seconds);
    add("Triad".into(), &|| match &report {
        Ok(report) => Ok((format!("{:.1} GB/s", report.triad_bytes_per_second / 1e9), true)),
        Err(error) => Ok((format!("FAILED: {error}"), false)),
    });
    for report in report.iter() {
        for &workload in workloads {
            for size in if sizes.is_empty() { report.usual_sizes(workload) } else { sizes.to_vec() }
            {
                add(format!("{}, {size}²", workload.name()), &|| {
                    rate(report, &options, workload, size, seconds)
                });
            }
        }
    }

    let (system, version) =
        ([std::env::consts::OS, std::env::consts::ARCH].join(" "), env!("CARGO_PKG_VERSION"));
    let mut table = format!("| ejecta {version} | {system} |\n| --- | --- |\n");
    for (name, (text, _)) in &lines {
        table += &format!(
            "| {name} | {} |\n",
            text.replace('|', "\\|").replace('<', "&lt;").replace('\n', " ")
        );
    }
    print(&table)?;
    Ok(if lines.iter().all(|line| line.1.1) { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
