//! A laser's power history, from a table of text as an oscilloscope or a spreadsheet saves it.

use std::path::Path;

use super::powers_of_ten::shift;
use super::units::{Electronvolt, Unit};
use crate::problem::UnitSystem;
use crate::problem::formula::Dimension;
use crate::problem::laser::Pulse;
use crate::text::read_text;

const MAX_ROWS: usize = 1_000_000;
/// After a `#` these are a spreadsheet's errors, and no comments.
const CELL_ERRORS: [&str; 7] = ["N/A", "DIV/0!", "VALUE!", "REF!", "NUM!", "NAME?", "NULL!"];
const EXAMPLE: &str = "`time (ps), power (GW)`";

/// How a file's numbers are to be understood.
pub struct PowerFile {
    /// The units of a column whose heading names none.
    pub system: Option<UnitSystem>,
    /// Whether the power will be scaled, so that its unit does not matter.
    pub is_shape: bool,
}

struct Row {
    line: usize,
    cells: Vec<String>,
}

/// A decimal comma is taken where commas do not separate the cells.
fn number(cell: &str) -> Option<f64> {
    cell.replace('−', "-").replace(',', ".").parse().ok()
}

fn starts_as_number(cell: &str) -> bool {
    cell.trim_start_matches(['"', '\'', ' ', '+', '-', '−', '.'])
        .starts_with(|c: char| c.is_ascii_digit())
}

fn split(line: &str, separator: Option<u8>) -> Vec<String> {
    let Some(separator) = separator else {
        // A unit in brackets belongs to the word before it.
        let joined = line.replace(" (", "(").replace(" [", "[");
        return joined.split_whitespace().map(|cell| cell.trim_matches('"').into()).collect();
    };
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .buffer_capacity(256)
        .from_reader(line.as_bytes());
    let record = reader.records().next().and_then(Result::ok).unwrap_or_default();
    record.iter().map(|cell| cell.trim().trim_matches('"').trim().into()).collect()
}

/// The rows that hold anything. Comments are dropped, except for one that is the heading.
fn rows(text: &str) -> Vec<Row> {
    let is_data =
        |line: &&str| line.split([',', ';', '\t']).any(starts_as_number) && !line.starts_with('#');
    let sample = text
        .lines()
        .rev()
        .find(|line| starts_as_number(line))
        .or_else(|| text.lines().rev().find(is_data));
    let sample = sample.unwrap_or_default().trim();
    let separator =
        b";\t|,".iter().copied().find(|&separator| sample.as_bytes().contains(&separator));
    let mut rows: Vec<Row> = Vec::new();
    let mut has_numbers = false;
    for (index, line) in text.lines().enumerate() {
        let is_remark = |rest: &&str| !CELL_ERRORS.iter().any(|error| rest.starts_with(error));
        let comment = line.trim_start().strip_prefix('#').filter(is_remark);
        let cells = split(comment.unwrap_or(line), separator);
        let row = Row { line: index + 1, cells };
        let is_empty = row.cells.iter().all(String::is_empty);
        let is_heading = !has_numbers && row.column(&["time", "t"]).is_some();
        if !is_empty && (comment.is_none() || is_heading) {
            has_numbers |= row.has_numbers();
            rows.push(row);
        }
    }
    rows
}

impl Row {
    /// Whether it is data, and no heading or line of notes such as `Record length, 1000`.
    fn has_numbers(&self) -> bool {
        let mut filled = self.cells.iter().filter(|cell| !cell.is_empty());
        filled.clone().filter(|cell| number(cell).is_some()).count() >= 2
            || filled.next().is_some_and(|first| number(first).is_some())
    }

    fn column(&self, names: &[&str]) -> Option<usize> {
        let is_named = |cell: &String| names.contains(&heading(cell).0.to_lowercase().as_str());
        self.cells.iter().position(is_named)
    }

    fn value(&self, column: usize, what: &str) -> Result<f64, String> {
        let (line, cell) = (self.line, self.cells.get(column).map_or("", String::as_str));
        match number(cell) {
            Some(value) if value.is_finite() => Ok(value),
            _ if cell.is_empty() => Err(format!("line {line} has no {what}")),
            _ => Err(format!("line {line}: the {what} `{cell}` is not a plain, finite number")),
        }
    }
}

/// The name and the unit in `time (ps)`, `time [ps]`, `time/ps`, `time_ps` or `time in ps`.
fn heading(cell: &str) -> (&str, &str) {
    let separators: &[char] =
        if cell.contains(['(', '[']) { &['(', '['] } else { &['/', '_', ' '] };
    let (name, unit) = cell.split_once(separators).unwrap_or((cell, ""));
    let unit = unit.trim_matches([' ', '/', ')', ']']);
    (name.trim(), unit.strip_prefix("in ").unwrap_or(unit))
}

impl PowerFile {
    pub fn read(&self, path: &Path) -> Result<Pulse, String> {
        let text = read_text(path).map_err(|error| error.to_string())?;
        self.parse(&text).map_err(|why| format!("in {}, {why}", path.display()))
    }

    pub fn parse(&self, text: &str) -> Result<Pulse, String> {
        if text.lines().count() > MAX_ROWS {
            return Err(format!("there are more lines than the limit of {MAX_ROWS}"));
        }
        let rows = rows(text);
        let (header, data) = header_and_data(&rows);
        if data.len() < 2 {
            return Err(format!("expected two or more rows of numbers under {EXAMPLE}"));
        }
        let [time, power] = columns(header, data)?;
        refuse_doubtful_commas(data, [time, power])?;
        let title =
            |column: usize| header.and_then(|row| row.cells.get(column)).map_or("", String::as_str);
        let second = self.unit(title(time), Dimension::TIME, "time")?;
        let watt = if self.is_shape {
            None
        } else {
            Some(self.unit(title(power), Dimension::POWER, "power")?)
        };
        let in_cgs = |value: f64, unit: Unit| shift(value, unit.decades) * unit.factor;

        let mut points: Vec<[f64; 2]> = Vec::new();
        for row in data {
            let (line, at, level) =
                (row.line, row.value(time, "time")?, row.value(power, "power")?);
            let point = [in_cgs(at, second), watt.map_or(level, |watt| in_cgs(level, watt))];
            if level < 0.0 {
                return Err(format!(
                    "line {line}: the power {level} is negative; set the baseline to 0"
                ));
            }
            if points.last().is_some_and(|last| point[0] < last[0]) {
                return Err(format!("line {line}: the time {at} is before that of the row above"));
            }
            points.push(point);
        }
        let pulse = Pulse::through(points);
        if !pulse.energy().is_normal() {
            return Err("the pulse has no energy, or no finite one".into());
        }
        Ok(pulse)
    }

    fn unit(&self, title: &str, dimension: Dimension, what: &str) -> Result<Unit, String> {
        match (heading(title).1, self.system) {
            ("", None) => {
                Err(format!("the {what} has no unit: give the columns a heading such as {EXAMPLE}"))
            }
            ("", Some(system)) => {
                let decades = if system == UnitSystem::Si { dimension.si_decades() } else { 0.0 };
                Ok(Unit { factor: 1.0, decades, dimension })
            }
            (name, _) => match Unit::parse(name, Electronvolt::Energy) {
                Ok(unit) if unit.dimension == dimension => Ok(unit),
                Ok(unit) => {
                    Err(format!("`{title}` is {}, not {}", unit.dimension.name(), dimension.name()))
                }
                Err(why) => Err(format!("the heading `{title}`: {why}")),
            },
        }
    }
}

/// Notes may stand above the heading. All below it is data, so that a damaged first row is not taken for a note.
fn header_and_data(rows: &[Row]) -> (Option<&Row>, &[Row]) {
    let notes = &rows[..rows.iter().position(Row::has_numbers).unwrap_or(rows.len())];
    let named = notes.iter().rposition(|row| row.column(&["time", "t"]).is_some());
    let wordy = notes.iter().rposition(|row| row.cells.iter().all(|cell| number(cell).is_none()));
    match named.or(wordy) {
        Some(header) => (Some(&rows[header]), &rows[header + 1..]),
        None => (None, rows),
    }
}

/// `1,250` may be a decimal or a thousand, unless another cell shows that this file writes decimal commas.
fn refuse_doubtful_commas(data: &[Row], columns: [usize; 2]) -> Result<(), String> {
    let cells =
        data.iter().flat_map(|row| columns.map(|n| Some((row.line, row.cells.get(n)?)))).flatten();
    let mut with_commas = cells.clone().filter(|(_, cell)| cell.contains(','));
    let could_be_thousands = |cell: &str| {
        cell.split_once(',').is_some_and(|(whole, rest)| rest.len() == 3 && !whole.starts_with('0'))
    };
    let is_doubtful = with_commas.clone().all(|(_, cell)| could_be_thousands(cell))
        || cells.clone().any(|(_, cell)| cell.contains('.'));
    match with_commas.next().filter(|_| is_doubtful) {
        Some((line, cell)) => Err(format!(
            "line {line}: write `{cell}` with a decimal point and no thousands separator"
        )),
        None => Ok(()),
    }
}

/// Those of time and power: by their names, or else the only two that there are.
fn columns(header: Option<&Row>, data: &[Row]) -> Result<[usize; 2], String> {
    let filled = |row: &Row| -> Vec<usize> {
        (0..row.cells.len()).filter(|&n| !row.cells[n].is_empty()).collect()
    };
    let first = filled(&data[0]);
    let width = header.map_or(0, |row| row.cells.len()).max(data[0].cells.len());
    let named = |names| header.and_then(|row| row.column(names));
    let chosen = match (named(&["time", "t"]), named(&["power", "p"]), &first[..]) {
        (Some(time), Some(power), _) => [time, power],
        (time, power, &[left, right]) if time == Some(right) || power == Some(left) => {
            [right, left]
        }
        (_, _, &[left, right]) => [left, right],
        _ => {
            let (line, count) = (data[0].line, first.len());
            return Err(format!(
                "line {line} has {count} values: give two, or name the columns as in {EXAMPLE}"
            ));
        }
    };
    let named_width =
        header.filter(|_| named(&["power", "p"]).is_some()).map_or(width, |row| row.cells.len());
    match data.iter().find(|row| filled(row).last() >= Some(&named_width)) {
        Some(row) => Err(format!(
            "line {} has more values than there are columns; between commas, write a decimal point",
            row.line
        )),
        None => Ok(chosen),
    }
}
