//! Every combination of some keys' values: a folder for each, and one table of results.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use serde_json::{Map, Value};

use super::resume::Deck;
use super::{Claim, Run, Setup, claim};
use crate::device::DeviceOptions;
use crate::error::{Error, Result};
use crate::output::{Status, Summary, atomic, folder, plain_text};
use crate::problem::Problem;

const MAX_CASES: usize = 10_000;
const TABLE: &str = "sweep.csv";
/// The settings that a case's folder was run with.
const LABEL: &str = "case.json";

pub struct Sweep {
    deck: PathBuf,
    fixed: Vec<String>,
    varied: Vec<(String, Vec<String>)>,
    folder: PathBuf,
}

pub enum Case {
    Ready(Box<Run>),
    /// At its end time or its limit of cycles.
    Done,
    /// Another process is running it.
    Busy,
}

/// Splits at the commas that are outside brackets and quotes.
fn split_values(list: &str) -> Vec<String> {
    let (mut depth, mut quote) = (0, None);
    let is_separator = |c: char| {
        match (quote, c) {
            (Some(open), _) => quote = (c != open).then_some(open),
            (None, '"' | '\'') => quote = Some(c),
            (None, '(' | '[' | '{') => depth += 1,
            (None, ')' | ']' | '}') => depth -= 1,
            _ => {}
        }
        c == ',' && depth == 0 && quote.is_none()
    };
    list.split(is_separator).map(|value| value.trim().to_owned()).collect()
}

impl Sweep {
    /// Each of `vary` is a `KEY=A,B,C`.
    pub fn new(deck: &Path, fixed: &[String], vary: &[String], folder: &Path) -> Result<Self> {
        let mut varied: Vec<(String, Vec<String>)> = Vec::new();
        for setting in vary {
            let refuse = |why| Error::Input(format!("--vary {setting}: {why}"));
            let (key, list) =
                setting.split_once('=').ok_or_else(|| refuse("expected KEY=A,B,C"))?;
            let (key, values) = (key.trim().to_owned(), split_values(list));
            if values.iter().any(String::is_empty) {
                return Err(refuse("a value is missing"));
            }
            if varied.iter().any(|(other, _)| *other == key) {
                return Err(refuse("this key is varied twice"));
            }
            varied.push((key, values));
        }
        let sweep = Self { deck: deck.into(), fixed: fixed.into(), varied, folder: folder.into() };
        match sweep.count() {
            ..=MAX_CASES => Ok(sweep),
            _ => Err(Error::Input(format!("the sweep is over the limit of {MAX_CASES} cases"))),
        }
    }

    pub fn count(&self) -> usize {
        self.varied.iter().map(|(_, values)| values.len()).fold(1, usize::saturating_mul)
    }

    /// The keys and values of a case. The last key changes fastest.
    fn values(&self, case: usize) -> impl Iterator<Item = (&String, &String)> {
        let mut stride = self.count();
        self.varied.iter().map(move |(key, values)| {
            stride /= values.len();
            (key, &values[case / stride % values.len()])
        })
    }

    pub fn settings(&self, case: usize) -> Vec<String> {
        self.values(case).map(|(key, value)| format!("{key}={value}")).collect()
    }

    fn overrides(&self, case: usize) -> Vec<String> {
        [self.fixed.clone(), self.settings(case)].concat()
    }

    fn label(&self, case: usize) -> String {
        format!("{:#}\n", Value::from(self.overrides(case)))
    }

    fn case_folder(&self, case: usize) -> PathBuf {
        self.folder.join(format!("case_{case:04}"))
    }

    pub fn problem(&self, case: usize) -> Result<Problem> {
        Problem::load(&self.deck, &self.overrides(case))
    }

    /// Starts a case, or resumes it as [`Run::resume`] does. With `force` it starts afresh.
    pub fn begin(
        &self,
        case: usize,
        force: bool,
        choose: impl FnOnce(DeviceOptions) -> DeviceOptions,
        note: impl FnMut(String),
    ) -> Result<Case> {
        let (problem, folder) = (self.problem(case)?, self.case_folder(case));
        let Some(claim) = Claim::try_take(&folder)? else { return Ok(Case::Busy) };
        let label = || atomic::write(&folder.join(LABEL), self.label(case));
        let run = if force || folder::results(&folder)?.is_empty() {
            claim::refuse_losses(&folder, &problem.resolved_deck, force)?;
            let setup = Setup::new(problem, &choose(DeviceOptions::default()), None)?;
            Run::open(setup, &folder, claim, None)?
        } else if is_done(&folder, &problem) {
            return label().map(|()| Case::Done);
        } else {
            let resumed =
                Run::resume_claimed(&folder, claim, Deck::Given(problem.into()), choose, note);
            resumed.map_err(|error| match error {
                Error::Input(why) => Error::Input(format!(
                    "{}: {why}\nSweep into another folder with -o, or start the cases afresh with --force.",
                    folder.display()
                )),
                other => other,
            })?
        };
        label().map(|()| Case::Ready(Box::new(run)))
    }

    fn row(&self, case: usize) -> Map<String, Value> {
        let mut row = Map::from_iter([("case".into(), case.into())]);
        row.extend(self.values(case).map(|(key, value)| (key.clone(), value.clone().into())));
        row.insert("status".into(), "pending".into());
        let folder = self.case_folder(case);
        if std::fs::read_to_string(folder.join(LABEL)).is_ok_and(|label| label == self.label(case))
            && let Ok(Ok(summary)) = Summary::read(&folder).map(serde_json::to_value)
        {
            flatten("", summary, &mut row);
            row.extend(peak_pressures(&folder).unwrap_or_default());
        }
        row
    }

    /// Gathers what all the cases have so far, whichever process ran them.
    pub fn write_table(&self) -> Result<PathBuf> {
        let _claim = Claim::wait_for(&self.folder)?;
        let rows: Vec<_> = (0..self.count()).map(|case| self.row(case)).collect();
        let columns: Map<_, _> =
            rows.iter().flat_map(Map::keys).map(|name| (name.clone(), Value::Null)).collect();
        let cell = |value: Option<&Value>| match value {
            Some(Value::String(text)) if text.parse::<f64>().is_ok() => text.clone(),
            Some(Value::String(text)) => plain_text(text),
            Some(other) => other.to_string(),
            None => String::new(),
        };
        let path = self.folder.join(TABLE);
        atomic::replace(&path, |temporary| {
            let mut table = csv::Writer::from_path(temporary)?;
            table.write_record(columns.keys().map(|name| plain_text(name)))?;
            for row in &rows {
                table.write_record(columns.keys().map(|name| cell(row.get(name))))?;
            }
            table.flush()
        })?;
        Ok(path)
    }
}

fn is_done(folder: &Path, problem: &Problem) -> bool {
    let deck = std::fs::read_to_string(folder.join(folder::DECK));
    deck.is_ok_and(|deck| deck == problem.resolved_deck)
        && Summary::read(folder).is_ok_and(|summary| match summary.status {
            Status::Finished => true,
            Status::Stopped => problem.time.max_cycles.is_some_and(|limit| summary.cycles >= limit),
            Status::Failed => false,
        })
}

fn flatten(name: &str, value: Value, row: &mut Map<String, Value>) {
    match value {
        Value::Object(members) => members.into_iter().for_each(|(key, member)| {
            flatten(format!("{name}_{key}").trim_start_matches('_'), member, row)
        }),
        Value::Null => {}
        _ => _ = row.insert(name.into(), value),
    }
}

fn peak_pressures(folder: &Path) -> Option<Vec<(String, Value)>> {
    let mut table = csv::Reader::from_path(folder.join(folder::PROBE_PEAKS)).ok()?;
    let column = |row: csv::Result<HashMap<String, String>>| {
        let mut row = row.ok()?;
        Some((
            format!("peak_pressure_{}", row.remove("probe")?),
            row.remove("peak_pressure")?.into(),
        ))
    };
    table.deserialize().map(column).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sweep(vary: &[&str]) -> Result<Sweep> {
        let vary: Vec<_> = vary.iter().map(ToString::to_string).collect();
        Sweep::new(Path::new("sod"), &[], &vary, Path::new(""))
    }

    #[test]
    fn commas_inside_a_value_do_not_split_it() {
        let values = split_values("[8, 2], max(1,2),\"a,(\",{ x = 1, y = 2 },3 ns");
        assert_eq!(values, ["[8, 2]", "max(1,2)", "\"a,(\"", "{ x = 1, y = 2 }", "3 ns"]);
    }

    #[test]
    fn cases_count_through_the_last_key_first() {
        let sweep = sweep(&["a=1,2", "b=x,y,z"]).unwrap();
        let cases: Vec<_> = (0..sweep.count()).map(|case| sweep.settings(case).join(" ")).collect();
        assert_eq!(cases, ["a=1 b=x", "a=1 b=y", "a=1 b=z", "a=2 b=x", "a=2 b=y", "a=2 b=z"]);
    }

    #[test]
    fn a_malformed_or_endless_sweep_is_refused() {
        let many: Vec<_> = (0..70).map(|key| format!("k{key}=1,2")).collect();
        let many: Vec<_> = many.iter().map(String::as_str).collect();
        for vary in [&["a"][..], &["a="], &["a=1,,2"], &["a=1", "a =2"], &many] {
            assert!(matches!(sweep(vary), Err(Error::Input(_))), "{vary:?}");
        }
    }
}
