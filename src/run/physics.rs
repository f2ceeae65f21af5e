//! Whether two resolved decks describe the same physics. Any key counts unless it is known not to.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use toml_edit::{DocumentMut, Item, Value};

use crate::output::checkpoint::{Checksum, Origin};
use crate::problem::Problem;

/// The keys and tables that a run may change as it goes on.
pub const FREE: [&str; 4] = ["time", "output", "probe", "title"];

/// The values of a deck outside [`FREE`], by the keys that `--set` takes.
fn settings(deck: &str) -> BTreeMap<String, Value> {
    let mut settings = BTreeMap::new();
    for (key, item) in deck.parse::<DocumentMut>().unwrap_or_default().iter() {
        if let (false, Ok(value)) = (FREE.contains(&key), Item::into_value(item.clone())) {
            flatten(key.to_owned(), &value, &mut settings);
        }
    }
    settings
}

fn flatten(path: String, value: &Value, settings: &mut BTreeMap<String, Value>) {
    match value {
        Value::InlineTable(table) => {
            table.iter().for_each(|(key, value)| flatten(format!("{path}.{key}"), value, settings))
        }
        Value::Array(items) if items.iter().all(Value::is_inline_table) => {
            let name = |item: &Value| Some(item.as_inline_table()?.get("name")?.as_str()?.into());
            let labels = (1..).zip(items).map(|(n, item)| name(item).unwrap_or(format!("{n}")));
            let labels: Vec<String> = labels.collect();
            for (label, item) in labels.iter().zip(items) {
                flatten(format!("{path}.{label}"), item, settings);
            }
            // Their order matters too.
            settings.insert(path, labels.into_iter().collect());
        }
        _ => _ = settings.insert(path, value.clone()),
    }
}

/// Spacing and quoting aside, and with 1 the same as 1.0.
fn spelling(value: &Value) -> String {
    match value {
        Value::Integer(number) => format!("{:?}", *number.value() as f64),
        Value::Float(number) => format!("{:?}", number.value()),
        Value::String(text) => format!("{:?}", text.value()),
        Value::Array(items) => {
            format!("[{}]", items.iter().map(spelling).collect::<Vec<_>>().join(", "))
        }
        other => other.clone().decorated("", "").to_string(),
    }
}

/// The files that a resolved deck reads, such as tables, by their keys.
pub fn files(deck: &str) -> impl Iterator<Item = (String, PathBuf)> + use<> {
    (settings(deck).into_iter())
        .filter_map(|(key, value)| Some((key, PathBuf::from(value.as_str()?))))
        .filter(|(_, path)| path.is_absolute() && path.is_file())
}

pub fn file_checksums(deck: &str) -> BTreeMap<String, u64> {
    let checksum = |path| Some(Checksum::default().bytes(&std::fs::read(path).ok()?).value());
    files(deck).filter_map(|(key, path)| Some((key, checksum(path)?))).collect()
}

/// A line for each key that differs. A file is judged by its contents, so it may have moved.
pub fn changes(origin: &Origin, deck: &str) -> Vec<String> {
    let (mut before, after) = (settings(&origin.deck), settings(deck));
    // The defaults of keys that are newer than the run are no change.
    if after.keys().any(|key| !before.contains_key(key))
        && let Ok(problem) = Problem::from_text(&origin.deck, &[])
    {
        before = settings(&problem.resolved_deck);
    }
    let checksums = file_checksums(deck);
    let change = |key: &String| {
        let [old, new] = [&before, &after].map(|all| all.get(key).map_or("unset".into(), spelling));
        match origin.files.get(key) {
            Some(checksum) => (checksums.get(key) != Some(checksum))
                .then(|| format!("{key}: {new} is not the file that the run began with")),
            None => (old != new).then(|| format!("{key}: {old} became {new}")),
        }
    };
    let keys: BTreeSet<_> = before.keys().chain(after.keys()).collect();
    keys.into_iter().filter_map(change).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn resolved(overrides: &[&str]) -> String {
        let overrides: Vec<_> = overrides.iter().map(ToString::to_string).collect();
        Problem::load("sod", &overrides).unwrap().resolved_deck
    }

    #[test]
    fn only_physics_counts_as_a_change() {
        let origin = Origin { deck: resolved(&[]), ..Origin::default() };
        let harmless = ["time.end=1", "output.every=0.1", "title=x", "region.left.density=1.0"];
        assert_eq!(changes(&origin, &resolved(&harmless)), [""; 0]);
        assert_eq!(
            changes(&origin, &resolved(&["region.left.density=2", "hydro.energy_source=1"])),
            ["hydro.energy_source: unset became 1.0", "region.left.density: 1.0 became 2.0"]
        );
    }

    #[test]
    fn a_default_that_an_older_version_did_not_write_is_no_change() {
        let deck = resolved(&[]).replace("\nmerit", "\n# merit");
        let origin = Origin { deck, ..Origin::default() };
        assert_eq!(changes(&origin, &resolved(&[])), [""; 0]);
        assert_eq!(changes(&origin, &resolved(&["hydro.merit=0.125"])).len(), 1);
    }

    #[test]
    fn a_file_may_move_but_not_change() {
        let folder = tempfile::tempdir().unwrap();
        let deck = |name: &str, contents: &str| {
            let path = folder.path().join(name);
            std::fs::write(&path, contents).unwrap();
            format!("material.metal.file = {}", Value::from(path.to_str().unwrap()))
        };
        let first = deck("first", "1 2 3");
        let origin = Origin { files: file_checksums(&first), deck: first, ..Origin::default() };
        assert_eq!(changes(&origin, &deck("second", "1 2 3")), [""; 0]);
        assert!(changes(&origin, &deck("first", "1 2 4"))[0].starts_with("material.metal.file"));
    }
}
