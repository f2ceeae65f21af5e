//! Los Alamos's layout: records of fixed columns, each under a flag, a material, a table and a count.

use super::words::{Words, fault, number};
use super::{Sesame, pick};
use crate::error::Result;

/// The first line of a record.
#[derive(Clone, Copy)]
struct Header {
    material: u64,
    table: u64,
    words: usize,
}

impl Header {
    fn parse(line: &str) -> Option<Self> {
        let column =
            |from: usize, to: usize| line.get(from..to.min(line.len()))?.trim().parse::<u64>().ok();
        column(0, 2).filter(|flag| *flag <= 1)?;
        Some(Self {
            material: column(2, 8)?,
            table: column(8, 14)?,
            words: column(14, 20)? as usize,
        })
    }
}

/// A record, with the number of its first line.
struct Record<'a> {
    header: Header,
    line: usize,
    body: &'a [&'a str],
}

impl Record<'_> {
    fn line_of(&self, word: usize) -> usize {
        self.line + 1 + word / 5
    }

    /// Fields touch, so they are cut by column: five of 15, or of 22 in double precision.
    fn numbers(&self) -> Result<Words> {
        let Header { table, words, .. } = self.header;
        let first = self.body.first().copied().unwrap_or_default();
        let point = |from: usize| first.get(from..).and_then(|rest| rest.find('.'));
        let double = if words > 1 {
            point(0).and_then(|at| point(at + 1)) > Some(18)
        } else {
            first.len() > 100
        };
        let width = if double { 22 } else { 15 };
        let read = |word: usize| {
            let start = word % 5 * width;
            let Some(line) = self.body.get(word / 5) else {
                return fault(
                    self.line + self.body.len(),
                    format!("table {table} ends after {word} of its {words} numbers"),
                );
            };
            let columns = format_args!("columns {} to {}", start + 1, start + width);
            match line.get(start..start + width) {
                Some(field) => number(field).map_or_else(
                    || {
                        fault(
                            self.line_of(word),
                            format!("{columns} hold {field:?}, which is not a number"),
                        )
                    },
                    Ok,
                ),
                None => fault(
                    self.line_of(word),
                    format!("{columns} should hold a number, but the line is cut short"),
                ),
            }
        };
        let mut numbers = Words::default();
        for word in 0..words {
            numbers.push(self.line_of(word), read(word)?);
        }
        let used = words.div_ceil(5);
        match self.body[used..].iter().position(|line| !is_end(line)) {
            Some(extra) => fault(
                self.line + 1 + used + extra,
                format!("table {table} has more than its {words} numbers"),
            ),
            None => Ok(numbers),
        }
    }
}

/// Whether a line is blank, or the record with flag 2 that may close a file.
fn is_end(line: &str) -> bool {
    line.trim().is_empty() || line.starts_with(" 2 ") || line.trim() == "2"
}

fn records<'a>(lines: &'a [&'a str]) -> Vec<Record<'a>> {
    let starts: Vec<_> = lines
        .iter()
        .enumerate()
        .filter_map(|(at, line)| Some((at, Header::parse(line)?)))
        .collect();
    let ends = starts.iter().skip(1).map(|&(at, _)| at).chain([lines.len()]);
    starts
        .iter()
        .zip(ends)
        .map(|(&(at, header), end)| Record { header, line: at + 1, body: &lines[at + 1..end] })
        .collect()
}

pub fn starts(line: &str) -> bool {
    Header::parse(line).is_some()
}

pub fn read(lines: &[&str], material: Option<u64>) -> Result<Sesame> {
    let records = records(lines);
    let material = pick(records.iter().map(|record| record.header.material), material)?;
    let find = |table| {
        records
            .iter()
            .find(|record| (record.header.material, record.header.table) == (material, table))
    };
    let data = Sesame::from_records(|table| find(table).map(|own| (own.numbers(), own.line + 1)))?;
    data.map_or_else(
        || fault(lines.len(), format!("the file ends with no table 301 for material {material}")),
        Ok,
    )
}
