//! What version 0.1 wrote and offered, against this version. tests/fixtures/release_0_1 has its decks, and in
//! results.tar.gz their stopped runs without the pictures, the last rows of the same runs when it resumed them
//! (ends/), and what it printed and named (printed/). Only that version may write them.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use hdf5_pure::File;
use serde_json::Value;

use crate::{Desk, assert_has};

const RUNS: [&str; 4] = ["impact", "shell", "foil", "plates"];

type Names = BTreeSet<String>;

fn unpacked() -> Desk {
    let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/release_0_1");
    let desk = Desk::new();
    for entry in fixtures.read_dir().unwrap().map(Result::unwrap) {
        fs::copy(entry.path(), desk.0.path().join(entry.file_name())).unwrap();
    }
    let archive = fs::File::open(desk.path("results.tar.gz")).unwrap();
    tar::Archive::new(flate2::read::GzDecoder::new(archive)).unpack(&desk.0).unwrap();
    desk
}

fn text(desk: &Desk, name: &str) -> String {
    fs::read_to_string(desk.path(name)).unwrap()
}

fn words(text: &str) -> Names {
    let is_gap = |c: char| !c.is_alphanumeric() && !"-_.".contains(c);
    text.split(is_gap).filter(|word| !word.is_empty()).map(String::from).collect()
}

#[track_caller]
fn assert_kept(old: &Names, new: &Names, what: &str) {
    let lost: Vec<_> = old.difference(new).collect();
    assert!(!old.is_empty() && lost.is_empty(), "{what} has lost {lost:?}");
}

fn datasets(file: &File) -> Vec<String> {
    let mut names = file.root().datasets().unwrap();
    for group in file.root().groups().unwrap() {
        let inside = file.group(&group).unwrap().datasets().unwrap();
        names.extend(inside.iter().map(|name| format!("{group}/{name}")));
    }
    names
}

fn json_keys(value: &Value) -> Names {
    let below = |(key, value): (&String, &Value)| {
        let inner = json_keys(value).into_iter().map(|inner| format!("{key}.{inner}"));
        inner.chain([key.clone()]).collect::<Vec<_>>()
    };
    value.as_object().into_iter().flatten().flat_map(below).collect()
}

/// The datasets and attributes, columns, keys or arrays of a file.
fn names_in(path: &Path) -> Option<Names> {
    let text = || fs::read_to_string(path).unwrap();
    Some(match path.extension()?.to_str()? {
        "h5" => {
            let file = File::open(path).unwrap();
            let mut names: Names = file.root().attrs().unwrap().into_keys().collect();
            for name in datasets(&file) {
                let attributes = file.dataset(&name).unwrap().attrs().unwrap();
                names.extend(attributes.into_keys().map(|key| format!("/{name} {key}")));
                names.insert(format!("/{name}"));
            }
            names
        }
        "csv" => words(text().lines().next()?),
        "json" => json_keys(&serde_json::from_str(&text()).unwrap()),
        "xdmf" => {
            let name = |rest: &str| Some(rest.split('"').next()?.to_owned());
            text().split("Name=\"").skip(1).filter_map(name).collect()
        }
        _ => return None,
    })
}

#[test]
fn stopped_runs_load_exactly() {
    let (old, new) = (unpacked(), unpacked());
    for run in RUNS {
        let cycles = &old.summary(run)["cycles"];
        new.expect(0, &format!("resume {run} --set time.max_cycles={cycles}"));
        let is_state = |name: &String| {
            let kept = ["node/", "cell/mass", "cell/energy", "cell/fraction", "state/"];
            kept.iter().any(|start| name.starts_with(start))
        };
        for file in ["checkpoint.h5", "frame_0001.h5"] {
            let [old, new] =
                [&old, &new].map(|desk| File::open(desk.path(run).join(file)).unwrap());
            let names: Vec<String> = datasets(&old).into_iter().filter(is_state).collect();
            assert!(names.len() >= 7, "{names:?}");
            for name in names {
                let [old, new] =
                    [&old, &new].map(|it| it.dataset(&name).unwrap().read_f64().unwrap());
                assert_eq!(old, new, "{run}/{file}: {name}");
            }
        }
        for key in ["time", "cycles", "precision", "counts"] {
            let [old, new] = [&old, &new].map(|desk| desk.summary(run)[key].clone());
            let is_kept = |(name, count): (&String, &Value)| new[name] == *count;
            assert!(
                old.as_object().map_or(old == new, |all| all.iter().all(is_kept)),
                "{run} {key}"
            );
        }
    }
}

#[test]
fn stopped_runs_resume_to_the_end_with_their_tables_whole() {
    let (old, desk) = (unpacked(), unpacked());
    for run in RUNS {
        desk.expect(0, &format!("resume {run}"));
        let summary = desk.summary(run);
        assert_eq!(summary["status"], "finished");
        assert!(summary["energy_error"].as_f64().unwrap() < 1e-5, "{summary}");

        for name in
            old.files(run).keys().filter(|name| ["history.csv", "probes.csv"].contains(&&name[..]))
        {
            let [before, after] = [&old, &desk].map(|desk| desk.table(&format!("{run}/{name}")));
            let stop = &before[before.len() - 1]["cycle"];
            assert!(after.len() > before.len());
            for (before, after) in
                before.iter().zip(&after).filter(|(row, _)| row["cycle"] != *stop)
            {
                assert!(
                    before.iter().all(|(column, value)| after[column] == *value),
                    "{run}/{name}"
                );
            }
        }
        let [expected, found] =
            [format!("ends/{run}.csv"), format!("{run}/history.csv")].map(|name| {
                let last = desk.table(&name).pop().unwrap();
                ["time", "mass", "kinetic_energy", "internal_energy"]
                    .map(|column| last[column].parse::<f64>().unwrap())
            });
        let energy = expected[2] + expected[3].abs();
        for (at, size) in [expected[0], expected[1], energy, energy].into_iter().enumerate() {
            assert!(
                (found[at] - expected[at]).abs() < 0.01 * size,
                "{run}: {found:?}, {expected:?}"
            );
        }
    }
}

#[test]
fn frames_are_plotted_and_reported() {
    let desk = unpacked();
    for run in RUNS {
        for (subject, picture) in
            [(format!("{run}/frame_0001.h5"), "one.png"), (run.into(), "all.png")]
        {
            desk.expect(0, &format!("plot {subject} --width 400 -o {run}/{picture}"));
            assert!(desk.files(run)[picture].starts_with(b"\x89PNG"));
        }
        desk.expect(0, &format!("report {run}"));
        assert_has(&text(&desk, &format!("{run}/report.html")), "data:image/png");
    }
    desk.expect(0, "plot impact/frame_0001.h5 --field fraction_cavité --width 400");
}

#[test]
fn frames_start_a_region() {
    let desk = unpacked();
    for run in RUNS {
        let deck: toml_edit::DocumentMut = text(&desk, &format!("{run}.toml")).parse().unwrap();
        let (geometry, units) = (&deck["geometry"], deck.get("units").and_then(|it| it.as_str()));
        let [x, y] = ["node/x", "node/y"].map(|name| {
            let frame = File::open(desk.path(run).join("frame_0001.h5")).unwrap();
            let places = frame.dataset(name).unwrap().read_f64().unwrap().into_iter();
            places.fold([f64::MAX, f64::MIN], |[low, high], at| [low.min(at), high.max(at)])
        });
        let second = format!(
            "geometry = {geometry}\nunits = {:?}\nmesh = {{ x = {x:?}, y = {y:?}, cells = [7, 7] }}\n\
             material.m = {{ preset = 'aluminium', eos = 'tillotson' }}\n\
             region = [{{ material = 'm', frame = '{run}' }}]\ntime = {{ end = 1e-9, max_cycles = 1 }}",
            units.unwrap_or("cgs"),
        );
        fs::write(desk.path("second.toml"), second).unwrap();
        desk.expect(0, "run second.toml -o second --force --backend cpu");
        let old = desk.table(&format!("{run}/history.csv")).pop().unwrap();
        let new = desk.table("second/history.csv").remove(0);
        let [old, new] = [old, new].map(|row| row["mass"].parse::<f64>().unwrap());
        assert!((new / old - 1.0).abs() < 1e-6, "{run}: {new} and {old}");
    }
}

/// Between them the decks use every key.
#[test]
fn decks_keep_their_meaning() {
    let desk = unpacked();
    for deck in RUNS.into_iter().chain(["keys_xy", "keys_rz"]) {
        let printed = desk.expect(0, &format!("check {deck}.toml")).stdout;
        for line in text(&desk, &format!("printed/{deck}.totals")).lines() {
            assert_has(&printed, line);
        }
    }
}

#[test]
fn subcommands_flags_and_built_in_decks_are_all_there() {
    let desk = unpacked();
    for line in text(&desk, "commands.txt").lines() {
        let (command, flags) = line.split_once(' ').unwrap();
        let help = desk.expect(0, &format!("{command} --help")).stdout;
        assert_kept(&words(flags), &words(&help), command);
    }
    assert_has(&desk.expect(0, "--version").stdout, "ejecta");
    let decks = words(&text(&desk, "printed/decks.txt"));
    assert_kept(&decks, &words(&desk.expect(0, "new").stdout), "the list of decks");
}

#[test]
fn output_names_are_all_there() {
    let desk = unpacked();
    let assert_files = |list: &str, folder: &str| {
        let old = words(&text(&desk, &format!("printed/{list}.files")));
        assert_kept(&old, &desk.files(folder).into_keys().collect(), folder);
    };
    let assert_names = |old: &str, new: &str| {
        if let Some(names) = names_in(&desk.path(old)) {
            assert_kept(&names, &names_in(&desk.path(new)).unwrap(), old);
        }
    };
    for run in RUNS {
        desk.expect(0, &format!("run {run}.toml --backend cpu --set time.max_cycles=2"));
        assert_files(run, &format!("{run}_out"));
        for name in desk.files(run).keys() {
            assert_names(&format!("{run}/{name}"), &format!("{run}_out/{name}"));
        }
    }
    desk.expect(0, "sweep impact.toml --vary time.max_cycles=1 --backend cpu");
    assert_files("case", "impact_sweep_out/case_0000");
    assert_names("printed/sweep.csv", "impact_sweep_out/sweep.csv");
    for (name, options) in [("eos.json", "--json"), ("hugoniot.csv", "--hugoniot")] {
        let printed = desk.expect(0, &format!("eos keys_xy.toml rock {options}")).stdout;
        fs::write(desk.path(name), printed).unwrap();
        assert_names(&format!("printed/{name}"), name);
    }
}
