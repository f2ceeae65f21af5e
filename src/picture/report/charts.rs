//! The charts of a report, from the run's tables.

use std::collections::BTreeMap;
use std::path::Path;

use csv::StringRecord;

use crate::error::{Error, Result};
use crate::output::{Quantity, Units, atomic, folder};
use crate::picture::chart::{Axis, Chart, Series};
use crate::picture::scale::{LENGTHS, TIMES, superscript};
use crate::problem::mesh::Point;

/// Longer tables are thinned to between half this many cycles and this many.
const MOST_CYCLES: usize = 4000;

struct Table {
    names: StringRecord,
    rows: Vec<StringRecord>,
}

impl Table {
    /// Stops at a torn row, which a kill can leave at the end.
    fn read(path: &Path) -> Result<Self> {
        let unreadable = |cause| atomic::cannot_read(path, cause);
        let mut reader = csv::Reader::from_path(path).map_err(unreadable)?;
        let names = reader.headers().map_err(unreadable)?.clone();
        let mut kept: Vec<(usize, StringRecord)> = Vec::new();
        let (mut count, mut stride) = (0, 1);
        for row in reader.into_records().map_while(std::result::Result::ok) {
            if kept.last().is_some_and(|(_, last)| last.get(1) != row.get(1)) {
                // The newest cycle stays until the next one comes, so the last is never lost.
                while kept.pop_if(|(n, _)| *n % stride != 0).is_some() {}
                count += 1;
                if count / stride >= MOST_CYCLES {
                    stride *= 2;
                    kept.retain(|(n, _)| n % stride == 0);
                }
            }
            kept.push((count, row));
        }
        Ok(Self { names, rows: kept.into_iter().map(|(_, row)| row).collect() })
    }

    fn texts(&self, name: &str) -> impl Iterator<Item = &str> {
        let column = self.names.iter().position(|known| known == name);
        self.rows.iter().map(move |row| column.and_then(|column| row.get(column)).unwrap_or(""))
    }

    fn numbers(&self, name: &str) -> Vec<f64> {
        self.texts(name).map(|text| text.parse().unwrap_or(f64::NAN)).collect()
    }

    fn time_unit(&self) -> (&'static str, f64) {
        TIMES.unit(self.numbers("time").into_iter().fold(0.0, f64::max))
    }

    fn over_time(&self, values: impl IntoIterator<Item = f64>) -> Vec<Point> {
        let (_, unit) = self.time_unit();
        self.numbers("time").into_iter().zip(values).map(|(t, value)| [t / unit, value]).collect()
    }

    /// A column over time, split by the text in another.
    fn split(&self, column: &str, by: &str) -> BTreeMap<&str, Vec<Point>> {
        let mut groups = BTreeMap::<_, Vec<_>>::new();
        for (point, group) in self.over_time(self.numbers(column)).into_iter().zip(self.texts(by)) {
            groups.entry(group).or_default().push(point);
        }
        groups
    }

    fn chart(&self, title: &str, y: Axis, series: impl IntoIterator<Item = Series>) -> Chart {
        let x = Axis::linear(format!("time ({})", self.time_unit().0));
        // A series that is blank or zero throughout would only crowd the legend.
        let series = series.into_iter().filter(|s| s.points.iter().any(|at| at[1].abs() > 0.0));
        Chart { title: title.into(), x, y, series: series.collect() }
    }
}

pub fn all(run: &Path, units: Units, problems: &mut Vec<Error>) -> Vec<Chart> {
    let mut read = |name: &str| {
        let path = run.join(name);
        let expected = name == folder::HISTORY || path.exists();
        expected.then(|| Table::read(&path).map_err(|error| problems.push(error)).ok()).flatten()
    };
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_table_is_thinned_by_whole_cycles_and_keeps_its_ends() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("probes.csv");
        let rows: String = (0..20_003).map(|n| format!("{n},{n},a\n{n},{n},b\n")).collect();
        std::fs::write(&path, format!("time,cycle,probe\n{rows}2000")).unwrap();
        let table = Table::read(&path).unwrap();
        let groups = table.split("cycle", "probe");
        assert_eq!(groups["a"], groups["b"]);
        assert!((MOST_CYCLES / 2..=MOST_CYCLES + 1).contains(&groups["a"].len()));
        assert_eq!([groups["a"][0][1], groups["a"].last().unwrap()[1]], [0.0, 20_002.0]);
    }
}
