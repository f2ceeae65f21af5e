//! The charts of a report, from the run's tables.

use std::path::Path;

use super::table::Table;
use crate::error::Error;
use crate::output::{Quantity, Units, folder};
use crate::picture::chart::{Axis, Chart, Series};
use crate::picture::scale::{LENGTHS, superscript};

pub fn all(run: &Path, units: Units, problems: &mut Vec<Error>) -> Vec<Chart> {
    let mut read = |name| Table::if_there(run, name, problems);
    let axis = |name: &str, quantity| {
        Axis::linear(format!("{name} ({})", superscript(units.unit(quantity).symbol)))
    };
    let mut charts = Vec::new();
    if let Some(table) = read(folder::CRATER) {
        charts.extend(crater(
            &table,
            units.unit(Quantity::Length).size,
            axis("volume", Quantity::Volume),
        ));
    }
    if let Some(table) = read(folder::HISTORY) {
        if table.names.iter().any(|name| name == "momentum_enhancement") {
            let series = Series::line("", table.over_time(table.numbers("momentum_enhancement")));
            charts.push(table.chart("Momentum enhancement", Axis::linear("β"), [series]));
        }
        charts.extend(energy(&table, axis("energy", Quantity::Energy)));
        let reasons = table.split("step", "step_reason").into_iter();
        let series = reasons.map(|(reason, points)| Series::points(reason, points));
        charts.push(table.chart("Time step, and what limited it", Axis::log("step (s)"), series));
    }
    if let Some(table) = read(folder::PROBES) {
        let of_probes = |title: &str, column: &str, quantity| {
            let probes = table.split(column, "probe").into_iter();
            let series = probes.map(|(probe, points)| Series::line(probe, points));
            table.chart(title, axis(&column.replace('_', " "), quantity), series)
        };
        charts.push(of_probes("Probes", "pressure", Quantity::Pressure));
        if table.names.iter().any(|name| name == "plastic_strain") {
            // A spall test is read from the speed of a free surface.
            let speeds = ["velocity_x", "velocity_y"]
                .map(|column| of_probes("Motion of the probes", column, Quantity::Speed));
            charts.extend(speeds.into_iter().filter(|chart| !chart.series.is_empty()));
        }
    }
    charts
}

fn crater(table: &Table, cm_per_unit: f64, volume: Axis) -> [Chart; 2] {
    let series = |measure: &'static str, factor: f64| {
        ["boiling", "density", "solid"].map(|criterion| {
            let values = table.numbers(&format!("{criterion}_{measure}"));
            let points = table.over_time(values.into_iter().map(|value| value * factor));
            Series::line(format!("{measure} by {criterion}"), points)
        })
    };
    let depths = series("depth", cm_per_unit).into_iter().flat_map(|series| series.points);
    let (symbol, size) = LENGTHS.unit(0.5 * depths.map(|at| at[1]).fold(0.0, f64::max));
    let lengths =
        ["depth", "radius"].into_iter().flat_map(|measure| series(measure, cm_per_unit / size));
    [
        table.chart("Crater size", Axis::linear(format!("length ({symbol})")), lengths),
        table.chart("Crater volume", volume, series("volume", 1.0)),
    ]
}

fn energy(table: &Table, axis: Axis) -> [Chart; 2] {
    let [kinetic, internal] = ["kinetic_energy", "internal_energy"].map(|name| table.numbers(name));
    let total: Vec<f64> = kinetic.iter().zip(&internal).map(|(a, b)| a + b).collect();
    let mut unexplained: Vec<f64> = total.iter().map(|energy| energy - total[0]).collect();
    let mut terms = Vec::new();
    for (name, source) in
        table.names.iter().filter_map(|n| Some((n, n.strip_prefix("energy_from_")?)))
    {
        let term = table.numbers(name);
        unexplained.iter_mut().zip(&term).for_each(|(rest, gained)| *rest -= gained - term[0]);
        terms.push(Series::line(format!("from {source}"), table.over_time(term)));
    }
    terms.push(Series::line("unexplained", table.over_time(unexplained)));
    let kinds = [("kinetic", kinetic), ("internal", internal), ("total", total)];
    let kinds = kinds.map(|(name, values)| Series::line(name, table.over_time(values)));
    [table.chart("Energy", axis.clone(), kinds), table.chart("Energy ledger", axis, terms)]
}
