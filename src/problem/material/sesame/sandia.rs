//! Sandia's layout, which ANEOS writes: an INDEX line for each material and a RECORD line for each table.

use super::words::{Words, fault};
use super::{Sesame, pick};
use crate::error::Result;

struct Record<'a> {
    material: u64,
    table: u64,
    words: usize,
    line: usize,
    body: &'a [&'a str],
}

fn has_keyword(line: &str, keyword: &str) -> bool {
    let start = line.trim_start().get(..keyword.len());
    start.is_some_and(|start| start.eq_ignore_ascii_case(keyword))
}

/// The 301 of `TYPE = 301`.
fn setting(line: &str, name: &str) -> Option<u64> {
    let line = line.to_ascii_uppercase();
    let value = line.split_once(name)?.1.trim_start().strip_prefix('=')?;
    value.split_whitespace().next()?.parse().ok()
}

pub fn starts(line: &str) -> bool {
    has_keyword(line, "INDEX") && setting(line, "MATID").is_some()
}

fn records<'a>(lines: &'a [&'a str]) -> Result<Vec<Record<'a>>> {
    let is_header = |line: &&str| starts(line) || has_keyword(line, "RECORD");
    let (mut records, mut material) = (Vec::new(), 0);
    for (at, line) in lines.iter().enumerate().filter(|(_, line)| is_header(line)) {
        if let Some(id) = setting(line, "MATID").filter(|_| starts(line)) {
            material = id;
            continue;
        }
        let Some((table, words)) = setting(line, "TYPE").zip(setting(line, "NWDS")) else {
            return fault(at + 1, "a RECORD line gives TYPE and NWDS as whole numbers");
        };
        let rest = &lines[at + 1..];
        let body = &rest[..rest.iter().position(is_header).unwrap_or(rest.len())];
        records.push(Record { material, table, words: words as usize, line: at + 1, body });
    }
    Ok(records)
}

impl Record<'_> {
    fn numbers(&self) -> Result<Words> {
        let mut numbers = Words::default();
        for (line, text) in (self.line + 1..).zip(self.body) {
            numbers.read(line, text)?;
        }
        let (Self { table, words, .. }, found) = (self, numbers.values.len());
        if found < *words {
            let why = format!("table {table} ends after {found} of its {words} numbers");
            return fault(self.line + self.body.len(), why);
        }
        Ok(numbers)
    }
}

pub fn read(lines: &[&str], material: Option<u64>) -> Result<Sesame> {
    let records = records(lines)?;
    if !records.iter().any(|record| record.table == 301) {
        return fault(lines.len(), "the file ends with no table 301");
    }
    let material = pick(records.iter().map(|record| record.material), material)?;
    let find =
        |table| records.iter().find(|record| (record.material, record.table) == (material, table));
    let data = Sesame::from_records(|table| find(table).map(|own| (own.numbers(), own.line + 1)))?;
    data.map_or_else(|| fault(lines.len(), format!("material {material} has no table 301")), Ok)
}
