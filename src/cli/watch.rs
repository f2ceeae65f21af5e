//! What the user sees of a run: its device, its progress and how it ended.

use std::path::Path;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use super::print::{print, tell};
use crate::device::Term;
use crate::device::{Backend, Description};
use crate::error::Result;
use crate::output::{Quantity, Status, Summary, Units};
use crate::run::{Outcome, Run, Signals};
use crate::simulation::Simulation;

const BAR_STEPS: u64 = 10_000;
const BAR_INTERVAL: Duration = Duration::from_millis(100);
/// In a log, lines come this far apart at first, and later a tenth of the time so far.
const LINE_INTERVAL: Duration = Duration::from_secs(5);

pub fn describe(device: &Description) -> String {
    let Description { backend, adapter, driver, precision, .. } = device;
    let kind = if device.software { ", a software adapter that runs on the CPU" } else { "" };
    format!("{backend} in {precision}: {adapter} ({driver}){kind}")
}

/// With the usual prefix, and four digits.
fn seconds(time: f64) -> String {
    let units =
        [(1.0, "s"), (1e-3, "ms"), (1e-6, "us"), (1e-9, "ns"), (1e-12, "ps"), (1e-15, "fs")];
    match units.into_iter().find(|(size, _)| (0.99995..1e4).contains(&(time / size))) {
        Some((size, unit)) => {
            format!("{} {unit}", format!("{:.3e}", time / size).parse().unwrap_or(f64::NAN))
        }
        None if time == 0.0 => "0 s".into(),
        None => format!("{time:.3e} s"),
    }
}

pub fn position(simulation: &Simulation) -> String {
    let (time, cycle, step) = (simulation.time(), simulation.cycle(), simulation.last_step());
    let (time, length) = (seconds(time), seconds(step.length));
    format!("t = {time}, cycle {cycle}, step {length} ({})", step.reason())
}

/// Completes a run, with its progress on standard error. `reason` says how its device was chosen.
pub fn watch(run: Run, reason: &str, signals: &Signals) -> Outcome {
    let simulation = run.simulation();
    let (problem, device) = (simulation.problem(), simulation.description());
    let reason = match (reason, device.backend) {
        ("auto", Backend::Cpu) => "auto found no suitable hardware GPU",
        ("auto", _) => "auto found a hardware GPU",
        _ => reason,
    };
    tell(format!("back end {}; {reason}", describe(device)));
    let ([nx, ny], end) = (problem.mesh.cells, problem.time.end);
    let ranks = match problem.mesh.ranks.count() {
        1 => String::new(),
        count => format!(" on {count} ranks"),
    };
    tell(format!(
        "{nx} x {ny} cells{ranks}, from {} to {}",
        seconds(simulation.time()),
        seconds(end)
    ));

    let style = ProgressStyle::with_template("{bar:16} {percent:>3}% {elapsed:>3}  {wide_msg}");
    let bar = ProgressBar::new(BAR_STEPS).with_style(style.expect("the template is valid"));
    let (began, mut shown) = (Instant::now(), Instant::now());
    let outcome = run.complete(signals, |simulation| {
        let share = simulation.time() / end;
        if bar.is_hidden() && shown.elapsed() >= LINE_INTERVAL.max(began.elapsed() / 10) {
            let (percent, elapsed) = (100.0 * share, began.elapsed().as_secs());
            tell(format!("{percent:5.1}% after {elapsed} s: {}", position(simulation)));
            shown = Instant::now();
        } else if !bar.is_hidden() && (shown.elapsed() >= BAR_INTERVAL || share >= 1.0) {
            bar.set_position((share * BAR_STEPS as f64) as u64);
            bar.set_message(position(simulation));
            shown = Instant::now();
        }
    });
    bar.finish_and_clear();
    let failure =
        outcome.summary.message.iter().filter(|_| outcome.summary.status == Status::Failed);
    let omissions = outcome.omissions.iter().map(ToString::to_string);
    failure.cloned().chain(omissions).for_each(|error| tell(format!("error: {error}")));
    outcome
}

pub fn headline(summary: &Summary) -> String {
    let place = format!("at t = {} after {} cycles", seconds(summary.time), summary.cycles);
    match (summary.status, &summary.message) {
        (Status::Finished, _) => format!("finished {place}"),
        (Status::Stopped, Some(why)) => format!("stopped {place}: {why}"),
        (Status::Stopped, None) => format!("stopped {place}"),
        (Status::Failed, _) => format!("failed {place}"),
    }
}

/// Prints the closing summary, and gives the exit status.
pub fn conclude(outcome: &Outcome, folder: &Path, units: Units) -> Result<ExitCode> {
    let summary = &outcome.summary;
    let Summary { loop_seconds, mass_error, momentum_error, energy_error, .. } = *summary;
    let mut text = headline(summary) + "\n";
    let mut add = |label: &str, value: String| text += &format!("  {label:<18}{value}\n");
    let rate = summary.cells as f64 * summary.cycles as f64 / loop_seconds.max(1e-9) / 1e6;
    add("loop", format!("{loop_seconds:.2} s, {rate:.2} million cell-cycles a second"));
    if summary.ranks > 1 {
        add("ranks", format!("{}; moves of their borders {}", summary.ranks, outcome.slab_moves));
    }
    add(
        "conservation",
        format!("mass {mass_error:.1e}, momentum {momentum_error:.1e}, energy {energy_error:.1e}"),
    );
    let counts = serde_json::to_value(&summary.counts).unwrap_or_default();
    let counts: Vec<_> = (counts.as_object().into_iter().flatten())
        .filter(|(name, count)| **count != 0 || ["retries", "floors"].contains(&name.as_str()))
        .map(|(name, count)| format!("{name} {count}"))
        .collect();
    add("counts", counts.join(", "));
    if summary.counts.of_stages.get(Term::MergedParts.name()).is_some_and(|&count| count > 0) {
        let what = "five materials met in a cell, so some mass has changed its material: see mass_of_ in history.csv";
        add("warning", what.into());
    }
    let length = units.unit(Quantity::Length).symbol;
    if let Some(diameter) = summary.hole_diameter {
        add("hole", format!("diameter {diameter:.3e} {length}"));
    }
    for (criterion, size) in (summary.crater.iter())
        .flat_map(|crater| [("boiling", crater.boiling), ("density", Some(crater.density))])
    {
        let Some(size) = size else { continue };
        let size =
            format!("depth {:.3e} {length}, radius {:.3e} {length}", size.depth, size.radius);
        add(&format!("crater ({criterion})"), size);
    }
    if let Some((size, crater)) = summary.crater.and_then(|own| Some((own.solid?, own))) {
        let (depth, radius, growth) = (size.depth, size.radius, crater.growth());
        add(
            "crater (solid)",
            format!("depth {depth:.3e} {length}, radius {radius:.3e} {length}{growth}"),
        );
    }
    if let Some(debris) = summary.debris {
        let (speed, angle) = (debris.leading_speed, debris.half_angle);
        add(
            "debris",
            format!("leading speed {speed:.3e} {length}/s, half angle {angle:.1} degrees"),
        );
    }
    if let Some(ejecta) = summary.fates.ejecta {
        let (all, flying, unit) =
            (ejecta.mass, ejecta.still_flying, units.unit(Quantity::Mass).symbol);
        add(
            "ejecta",
            format!("{all:.3e} {unit} through the face, {flying:.3e} {unit} still flying"),
        );
    }
    if let Some(beta) = summary.momentum_enhancement {
        add("momentum", format!("enhanced {beta:.3} times"));
    }
    if let Some(share) = summary.absorbed_share {
        add("laser", format!("{:.1}% absorbed", 100.0 * share));
    }
    add("results", folder.display().to_string());
    for path in &outcome.pictures {
        let is_page = path.extension().is_some_and(|extension| extension == "html");
        add(if is_page { "report" } else { "picture" }, path.display().to_string());
    }
    if summary.status == Status::Stopped {
        add("to go on", format!("ejecta resume {}", folder.display()));
    }
    let printed = print(&text);
    match outcome.signal {
        Some(signal) => Ok(ExitCode::from(128 + signal)),
        None if outcome.has_failed() => Ok(ExitCode::FAILURE),
        None => printed,
    }
}
