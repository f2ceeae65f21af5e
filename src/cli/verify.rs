//! `ejecta verify`: run problems with known answers, and print each figure beside its limit.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use serde_json::{Value, json};

use super::device_arguments::DeviceArguments;
use super::print::print;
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
    /// Also disc_impact, random_impact and pressure_decay, which take many minutes and otherwise run only if named
    #[arg(long, conflicts_with = "quick")]
    long: bool,
    /// List the rows with their decks and overrides, and run nothing
    #[arg(long)]
    list: bool,
    /// Print one JSON object at the end, in place of the table
    #[arg(long, conflicts_with = "list")]
    json: bool,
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
    let say = |text: &str| if arguments.json { Ok(()) } else { print(text).map(drop) };
    let kind = if device.software { ", a software adapter" } else { "" };
    say(&format!("{} in {}: {}{kind}\n\n", device.backend, device.precision, device.adapter))?;
    say(&columns(["", "measured", "limit", "peer", ""]))?;

    let settings =
        Settings { device: options, precision: device.precision, overrides: arguments.set };
    let (mut missed, mut records) = (Vec::new(), Vec::new());
    for row in &rows {
        say(&format!("{}\n", row.name))?;
        let outcome = row.run(&settings);
        say(&table(&outcome))?;
        records.push(record(row, &outcome));
        if let Some(folder) = &arguments.pictures {
            draw(row, &outcome, folder)?;
        }
        if !outcome.passes() {
            missed.push(row.name.as_str());
        }
    }
    say(&format!("\n{} of {} rows pass\n", rows.len() - missed.len(), rows.len()))?;
    if arguments.json {
        let report = json!({
            "backend": device.backend.to_string(),
            "precision": device.precision.to_string(),
            "adapter": device.adapter,
            "software": device.software,
            "rows": records,
        });
        print(&format!("{report:#}\n"))?;
    }
    if missed.is_empty() {
        return Ok(ExitCode::SUCCESS);
    }
    say(&format!("missed: {}\n", missed.join(" ")))?;
    Ok(ExitCode::FAILURE)
}

/// A figure that is not a number, and a limit that it does not have, are null.
fn record(row: &Row, outcome: &Outcome) -> Value {
    let figure = |figure: &Figure| {
        let (at_least, at_most) = match figure.limit {
            Limit::None => (None, None),
            Limit::AtMost(high) => (None, Some(high)),
            Limit::AtLeast(low) => (Some(low), None),
            Limit::Between(low, high) => (Some(low), Some(high)),
        };
        json!({
            "name": figure.name,
            "value": figure.value,
            "at_least": at_least,
            "at_most": at_most,
            "peer": figure.peer.map(|(code, value)| json!({ "code": code, "value": value })),
            "passes": figure.passes(),
        })
    };
    json!({
        "name": row.name,
        "passes": outcome.passes(),
        "failure": outcome.failure,
        "figures": outcome.figures.iter().map(figure).collect::<Value>(),
        "ledger": outcome.balances.iter().map(figure).collect::<Value>(),
    })
}

fn recipe(row: &Row) -> String {
    let overrides: String = row.overrides.iter().map(|one| format!(" --set '{one}'")).collect();
    format!("{:26} {}{overrides}\n", row.name, row.deck)
}

fn draw(row: &Row, outcome: &Outcome, folder: &Path) -> Result<()> {
    outcome.charts.iter().try_for_each(|(name, chart)| {
        chart.save(&folder.join(format!("{}_{name}.png", row.name.replace('/', "_"))))
    })
}

fn columns([name, value, limit, peer, verdict]: [&str; 5]) -> String {
    format!("  {name:40}{value:>10}  {limit:16} {peer:16} {verdict}").trim_end().to_owned() + "\n"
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
        Limit::Between(low, high) => format!("{} to {}", number(low), number(high)),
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
