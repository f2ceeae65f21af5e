//! docs/deck.md against the code.

use std::collections::BTreeSet;
use std::path::Path;

use super::load;
use crate::deck::section::Context;
use crate::deck::{builtin, tree::Value};
use crate::problem::Problem;
use crate::problem::formula::function_names;

pub fn manual() -> String {
    crate::text::tidy(include_str!("../../../docs/deck.md"))
}

/// The manual's whole decks.
pub fn examples() -> Vec<String> {
    let manual = manual();
    let blocks = manual.split("```toml\n").skip(1).filter_map(|block| block.split("```").next());
    blocks.filter(|block| block.contains("geometry =")).map(String::from).collect()
}

/// Every key that the code looks for in the examples and the built-in decks, and the defaults that it fills in.
fn keys_read() -> Vec<(String, String, Option<Value>)> {
    let mut keys = Vec::new();
    for text in
        examples().iter().map(String::as_str).chain(builtin::DECKS.iter().map(|deck| deck.1))
    {
        // Keys are looked for whether or not the deck loads, which it may need an earlier run to do.
        let context = Context::new("example", text, Path::new("."), &[]).unwrap();
        let _ = context.problem(&Default::default());
        for (path, table) in context.opened.borrow().iter() {
            for key in table.asked.borrow().iter() {
                let default =
                    table.get(key).filter(|node| node.origin == crate::deck::Origin::Nowhere);
                keys.push((path.clone(), key.clone(), default.map(|node| node.value)));
            }
        }
    }
    keys
}

/// Heading, key and default, from every table whose first column is "Key".
fn keys_documented() -> Vec<(String, String, String)> {
    let (mut keys, mut heading, mut in_table) = (Vec::new(), String::new(), false);
    for line in manual().lines() {
        if let Some(title) = line.strip_prefix("## ") {
            heading = title.trim_matches(['`', '[', ']']).replace(".NAME", "");
        }
        in_table = line.starts_with("| Key |") || (in_table && line.starts_with('|'));
        if let (true, [_, names, default, ..]) =
            (in_table, &line.split('|').collect::<Vec<_>>()[..])
        {
            let default = default.trim().trim_matches(['`', '"']);
            let names = names.split('`').skip(1).step_by(2);
            keys.extend(names.map(|name| (heading.clone(), name.into(), default.into())));
        }
    }
    keys
}

#[test]
fn the_manual_has_the_keys_that_the_code_reads_and_no_others() {
    let documented = keys_documented();
    let mut known: BTreeSet<&str> = documented.iter().map(|key| key.1.as_str()).collect();
    let read = keys_read();
    let of_stages = crate::stage::all().flat_map(|stage| stage.keys()).map(|key| key.name);
    let asked: BTreeSet<&str> = read.iter().map(|key| key.1.as_str()).chain(of_stages).collect();
    let stale: Vec<_> = known.difference(&asked).collect();
    assert!(stale.is_empty(), "no example in docs/deck.md makes the code read {stale:?}");
    known.extend(documented.iter().flat_map(|key| key.0.split('.')));
    // Equations of state and strength have their keys on pages of their own, and so has the stage that only tests have.
    let elsewhere = [
        include_str!("../../../docs/materials.md"),
        include_str!("../../../docs/strength.md"),
        include_str!("../../../docs/stages.md"),
    ]
    .concat();
    let missing: Vec<_> =
        asked.difference(&known).filter(|key| !elsewhere.contains(&format!("`{key}`"))).collect();
    assert!(missing.is_empty(), "docs/deck.md lacks {missing:?}");
}

#[test]
fn the_manual_states_the_defaults_of_the_controls() {
    let (documented, mut compared) = (keys_documented(), 0);
    for (path, key, default) in keys_read() {
        let Some((.., stated)) = documented.iter().find(|row| row.0 == path && row.1 == key) else {
            continue;
        };
        let agrees = match default {
            Some(Value::Flag(flag)) => stated.parse() == Ok(flag),
            Some(Value::Integer(number)) => stated.parse() == Ok(number),
            Some(Value::Float(number)) => stated.split(" or ").any(|one| one.parse() == Ok(number)),
            Some(Value::Text(choice)) if !choice.contains(' ') => *stated == choice,
            _ => continue,
        };
        assert!(agrees, "the default of {path}.{key} is not {stated}");
        compared += 1;
    }
    assert!(compared > 20);
}

#[test]
fn the_manual_names_every_function() {
    let manual = manual();
    for name in function_names() {
        assert!(
            manual.contains(&format!("`{name}`")) || manual.contains(&format!("`{name}(")),
            "{name}"
        );
    }
}

#[test]
fn a_resolved_deck_loads_to_the_same_problem() {
    for example in examples().iter().filter(|example| !example.contains("frame =")).take(2) {
        let problem = load(example, &["title=a \"quoted\"\n\\ title", "ale.vacuum_density=1e-30"]);
        assert_eq!(format!("{problem:?}"), format!("{:?}", load(&problem.resolved_deck, &[])));
    }
}

#[test]
fn a_deck_saved_by_windows_in_a_folder_with_spaces_is_the_same_deck() {
    let folder = tempfile::Builder::new().prefix("my decks ").tempdir().unwrap();
    let (clean, path) = (&examples()[0], folder.path().join("first try.toml"));
    let saved = format!("\u{feff}{}", clean.replace('\n', "\r\n").replace(" um", "µm"));
    std::fs::write(&path, saved.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>())
        .unwrap();
    let (read, expected) = (Problem::load(&path, &[]).unwrap(), load(clean, &[]));
    assert_eq!((read.mesh.held, read.start.mass), (expected.mesh.held, expected.start.mass));
}
