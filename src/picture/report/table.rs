//! A run's table, as much of it as a chart can show.

use std::collections::BTreeMap;
use std::path::Path;

use csv::StringRecord;

use crate::error::{Error, Result};
use crate::output::{atomic, folder};
use crate::picture::chart::{Axis, Chart, Series};
use crate::picture::scale::TIMES;
use crate::problem::mesh::Point;

/// Longer tables are thinned to between half this many cycles and this many.
const MOST_CYCLES: usize = 4000;

pub struct Table {
    pub names: StringRecord,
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

    /// One of a run's. If it cannot be read, that is added to the `problems`.
    pub fn if_there(run: &Path, name: &str, problems: &mut Vec<Error>) -> Option<Self> {
        let path = Some(run.join(name)).filter(|path| name == folder::HISTORY || path.exists())?;
        Self::read(&path).map_err(|error| problems.push(error)).ok()
    }

    fn texts(&self, name: &str) -> impl Iterator<Item = &str> {
        let column = self.names.iter().position(|known| known == name);
        self.rows.iter().map(move |row| column.and_then(|column| row.get(column)).unwrap_or(""))
    }

    pub fn numbers(&self, name: &str) -> Vec<f64> {
        self.texts(name).map(|text| text.parse().unwrap_or(f64::NAN)).collect()
    }

    fn time_unit(&self) -> (&'static str, f64) {
        TIMES.unit(self.numbers("time").into_iter().fold(0.0, f64::max))
    }

    pub fn over_time(&self, values: impl IntoIterator<Item = f64>) -> Vec<Point> {
        let (_, unit) = self.time_unit();
        self.numbers("time").into_iter().zip(values).map(|(t, value)| [t / unit, value]).collect()
    }

    /// A column over time, split by the text in another.
    pub fn split(&self, column: &str, by: &str) -> BTreeMap<&str, Vec<Point>> {
        self.grouped(self.over_time(self.numbers(column)), by)
    }

    /// A point for each row, split by the text in a column.
    pub fn grouped(
        &self,
        points: impl IntoIterator<Item = Point>,
        by: &str,
    ) -> BTreeMap<&str, Vec<Point>> {
        let mut groups = BTreeMap::<_, Vec<_>>::new();
        for (point, group) in points.into_iter().zip(self.texts(by)) {
            groups.entry(group).or_default().push(point);
        }
        groups
    }

    pub fn chart(&self, title: &str, y: Axis, series: impl IntoIterator<Item = Series>) -> Chart {
        let x = Axis::linear(format!("time ({})", self.time_unit().0));
        // A series that is blank or zero throughout would only crowd the legend.
        let series = series.into_iter().filter(|s| s.points.iter().any(|at| at[1].abs() > 0.0));
        Chart { title: title.into(), x, y, series: series.collect() }
    }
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
