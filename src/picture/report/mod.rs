//! report.html: a run in pictures, made from the files in its folder.

mod answers;
mod charts;
mod gallery;
mod table;

use std::path::{Path, PathBuf};

use base64::Engine;

use self::gallery::Gallery;
pub use self::gallery::{Last, MOST_DRAWN_CELLS};
use super::chart::Chart;
use super::scale::{LENGTHS, TIMES, number};
use super::shock_map::shock_map;
use crate::error::{Error, Result};
use crate::output::{Header, Status, Summary, TracerHistory, Units, atomic, folder};

const MAP_WIDTH: usize = 1200;

/// Files that are missing or damaged, as after a kill, are named on the page and left out.
pub fn write_report(run: &Path) -> Result<PathBuf> {
    write_report_to(run, Last::read(run)?)
}

/// The same, up to a frame that has been read.
pub fn write_report_to(run: &Path, last: Last) -> Result<PathBuf> {
    let mut problems = Vec::new();
    let gallery = Gallery::draw(last, &mut problems)?;
    let header = &gallery.header;
    let summary = Summary::read(run).map_err(|error| problems.push(error)).ok();
    let charts = images(&charts::all(run, header.units, &mut problems));
    let answers = of_tracers(run, header.units, &mut problems);
    let path = run.join(folder::DECK);
    let deck =
        std::fs::read(&path).map_err(|cause| problems.push(atomic::cannot_read(&path, cause)));
    let message = summary.as_ref().and_then(|summary| summary.message.clone());
    let notes: String = (message.into_iter().chain(problems.iter().map(ToString::to_string)))
        .map(|note| format!("<p class=\"note\">{}</p>\n", escape(&note)))
        .collect();
    let page = format!(
        include_str!("page.html"),
        title = escape(if header.title.is_empty() { "ejecta" } else { &header.title }),
        style = include_str!("style.css"),
        script = include_str!("viewer.js"),
        facts = facts(header, summary.as_ref()),
        notes = notes,
        gallery = gallery.json(),
        answers = answers,
        charts = charts,
        deck = escape(&String::from_utf8_lossy(&deck.unwrap_or_default())),
        version = env!("CARGO_PKG_VERSION"),
    );
    atomic::write(&run.join(folder::REPORT), page).map(|()| run.join(folder::REPORT))
}

fn image(title: &str, png: &[u8]) -> String {
    format!("<img alt=\"{}\" src=\"{}\">\n", escape(title), data_url(png))
}

fn images(charts: &[Chart]) -> String {
    charts.iter().map(|chart| image(&chart.title, &chart.png())).collect()
}

/// The section on the tracers; empty if the run has none.
fn of_tracers(run: &Path, units: Units, problems: &mut Vec<Error>) -> String {
    let draw = |history: TracerHistory| shock_map(&history, units, MAP_WIDTH);
    let map = TracerHistory::open(run).and_then(|history| history.map_or(Ok(None), draw));
    let map = map.map_err(|error| problems.push(error)).ok().flatten();
    let map = map.map(|own| image("Peak pressure at the starting places", &own.png()));
    match map.unwrap_or_default() + &images(&answers::charts(run, units, problems)) {
        pictures if pictures.is_empty() => pictures,
        pictures => format!("<h2>Tracers</h2>\n<div class=\"charts\">\n{pictures}</div>\n"),
    }
}

fn facts(header: &Header, summary: Option<&Summary>) -> String {
    let mut facts = Vec::new();
    if let Some(run) = summary {
        let status = match run.status {
            Status::Finished => "finished",
            Status::Stopped => "stopped",
            Status::Failed => "failed",
        };
        facts.extend([
            ("Status", format!("{status} at {}", TIMES.write(run.time, 4))),
            ("Work", format!("{} cells, {} cycles", run.cells, run.cycles)),
            ("Device", format!("{} {}, {}", run.backend, run.precision, run.adapter)),
            ("Time in the loop", format!("{} s", number(run.loop_seconds, 3))),
            ("Mass error", number(run.mass_error, 2)),
            ("Momentum error", number(run.momentum_error, 2)),
            ("Energy error", number(run.energy_error, 2)),
        ]);
        let cm = header.units.unit(crate::output::Quantity::Length).size;
        facts.extend(
            run.hole_diameter
                .map(|own| ("Hole", format!("diameter {}", LENGTHS.write(own * cm, 3)))),
        );
    }
    if let Some(crater) = header.crater {
        let growth = summary.and_then(|run| run.crater).map_or("", |own| own.growth());
        facts.extend(crater.in_solid.map(|size| {
            let [depth, radius] = [size.depth, size.radius].map(|cm| LENGTHS.write(cm, 3));
            ("Crater, solid", format!("depth {depth}, radius {radius}{growth}"))
        }));
        for (name, size) in [
            ("Crater, boiling point", crater.by_boiling),
            ("Crater, density", Some(crater.by_density)),
        ] {
            facts.extend(size.map(|size| {
                let [depth, radius] = [size.depth, size.radius].map(|cm| LENGTHS.write(cm, 3));
                (name, format!("depth {depth}, radius {radius}"))
            }));
        }
    }
    facts.extend(summary.into_iter().flat_map(|own| answers::facts(own, header.units)));
    let item = |(name, value): &(&str, String)| {
        format!("<div><dt>{name}</dt><dd>{}</dd></div>\n", escape(value))
    };
    facts.iter().map(item).collect()
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

fn data_url(png: &[u8]) -> String {
    format!("data:image/png;base64,{}", base64::engine::general_purpose::STANDARD.encode(png))
}
