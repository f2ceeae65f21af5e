//! `ejecta verify`: run problems with known answers, and print each figure beside its limit.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use super::check::print;
use super::device_arguments::DeviceArguments;
use crate::device::Device;
use crate::error::{Error, Result};
use crate::verify::{self, Figure, Length, Limit, Outcome, Row, Settings};

#[derive(clap::Args)]
pub struct Arguments {
    /// Problems, such as sod, or single rows, such as sod/edge [default: all]
    names: Vec<String>,
    #[command(flatten)]
    device: DeviceArguments,
    /// Only the rows that take seconds
    #[arg(long)]
    quick: bool,
    /// Also disc_impact and random_impact, which take many minutes and otherwise run only if named
    #[arg(long, conflicts_with = "quick")]
    long: bool,
    /// List the rows with their decks and overrides, and run nothing
    #[arg(long)]
    list: bool,
    /// Draw computed against exact profiles into this folder
    #[arg(long, value_name = "DIR")]
    pictures: Option<PathBuf>,
    /// Change one key of every deck, as in --set hydro.courant=0.3
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
}

pub fn run(arguments: Arguments) -> Result<ExitCode> {
    let longest = match arguments {
        Arguments { quick: true, .. } => Length::Quick,
        Arguments { long: false, .. } if arguments.names.is_empty() => Length::Usual,
        _ => Length::Long,
    };
    let rows = verify::select(&arguments.names, longest)?;
    if arguments.list {
        return print(&rows.iter().map(recipe).collect::<String>());
    }
    // Bad input and a missing device are reported at once, and not as a miss in every row.
    rows.iter().try_for_each(|row| row.check(&arguments.set))?;
    let options = arguments.device.options();
    let device = Device::open(&options, [8, 8])?.description;
    if let Some(folder) = &arguments.pictures {
        std::fs::create_dir_all(folder).map_err(|error| {
            Error::Input(format!("cannot create {}: {error}", folder.display()))
        })?;
    }
    let kind = if device.software { ", a software adapter" } else { "" };
    print(&format!("{} in {}: {}{kind}\n\n", device.backend, device.precision, device.adapter))?;
    print(&columns(["", "measured", "limit", "peer", ""]))?;

    let settings =
        Settings { device: options, precision: device.precision, overrides: arguments.set };
    let mut missed = Vec::new();
    for row in &rows {
        print(&format!("{}\n", row.name))?;
        let outcome = row.run(&settings);
        print(&table(&outcome))?;
        if let Some(folder) = &arguments.pictures {
            draw(row, &outcome, folder)?;
        }
        if !outcome.passes() {
            missed.push(row.name.as_str());
        }
    }
    print(&format!("\n{} of {} rows pass\n", rows.len() - missed.len(), rows.len()))?;
    if missed.is_empty() {
        return Ok(ExitCode::SUCCESS);
    }
    print(&format!("missed: {}\n", missed.join(" ")))?;
    Ok(ExitCode::FAILURE)
}

fn recipe(row: &Row) -> String {
    let overrides: String = row.overrides.iter().map(|one| format!(" --set '{one}'")).collect();
    format!("{:26} {}{overrides}\n", row.name, row.deck)
}

fn draw(row: &Row, outcome: &Outcome, folder: &Path) -> Result<()> {
    outcome.profiles.iter().try_for_each(|profile| {
        let name =
            format!("{}_{}_t{:.4}.png", row.name.replace('/', "_"), profile.quantity, profile.time);
        profile.chart(&row.name).save(&folder.join(name))
    })
}

fn columns([name, value, limit, peer, verdict]: [&str; 5]) -> String {
    format!("  {name:40}{value:>10}  {limit:12}{peer:17}{verdict}").trim_end().to_owned() + "\n"
}

/// To four figures, without trailing zeros.
fn number(value: f64) -> String {
    let digits = if value.abs() < 1e-3 { 1 } else { 3 };
    let rounded: f64 = format!("{value:.digits$e}").parse().unwrap_or(value);
    match value.abs() {
        _ if value.fract() == 0.0 && value.abs() < 1e9 => format!("{value}"),
        1e-3..1e6 => format!("{rounded}"),
        _ => format!("{rounded:e}"),
    }
}

fn limit(figure: &Figure) -> String {
    match figure.limit {
        Limit::None => String::new(),
        Limit::AtMost(limit) => format!("<= {}", number(limit)),
        Limit::AtLeast(limit) => format!(">= {}", number(limit)),
    }
}

fn line(figure: &Figure) -> String {
    let peer = figure.peer.map(|(code, value)| format!("{code} {}", number(value)));
    let verdict = match figure.limit {
        Limit::None => "",
        _ if figure.passes() => "ok",
        _ => "MISS",
    };
    columns([
        &figure.name,
        &number(figure.value),
        &limit(figure),
        &peer.unwrap_or_default(),
        verdict,
    ])
}

fn table(outcome: &Outcome) -> String {
    let mut text: String = outcome.figures.iter().map(line).collect();
    if !outcome.balances.iter().all(Figure::passes) {
        text.extend(outcome.balances.iter().map(line));
    } else if !outcome.balances.is_empty() {
        let brief =
            |figure: &Figure| format!("{} {} {}", figure.name, number(figure.value), limit(figure));
        let all: Vec<String> = outcome.balances.iter().map(brief).collect();
        text += &format!("  ledger: {}\n", all.join(", "));
    }
    if let Some(failure) = &outcome.failure {
        text += &format!("  MISS: the run failed: {failure}\n");
    }
    text
}
