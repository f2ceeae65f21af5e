//! Seeded random decks, which must all finish on the defaults with the ledger balanced.
//! `scripts/random-decks` runs hundreds; a few are a test like any other.

mod impacts;
mod lasers;

use std::fs;
use std::ops::Range;

use fastrand::Rng;

use crate::Desk;

trait Chance {
    fn random(&mut self) -> &mut Rng;

    fn between(&mut self, range: Range<f64>) -> f64 {
        range.start + (range.end - range.start) * self.random().f64()
    }

    fn over_decades(&mut self, range: Range<f64>) -> f64 {
        self.between(range.start.ln()..range.end.ln()).exp()
    }

    fn chance(&mut self, share: f64) -> bool {
        self.random().f64() < share
    }
}

/// Odd seeds run in f32, and every thirtieth on the GPU. Gives what went wrong, if anything.
fn try_seed(deck: fn(u64) -> String, seed: u64) -> Option<String> {
    let desk = Desk::new();
    fs::write(desk.path("deck.toml"), deck(seed)).unwrap();
    let (precision, limit) = if seed % 2 == 1 { ("f32", 1e-5) } else { ("f64", 1e-11) };
    let backend = if seed % 30 == 1 { "gpu" } else { "cpu" };
    let run = format!("run deck.toml -o out --backend {backend} --precision {precision}");
    let output = desk.command(&run).output().unwrap();
    let why = if output.status.success() {
        let summary = desk.summary("out");
        let errors = ["mass_error", "momentum_error", "energy_error"]
            .map(|key| summary[key].as_f64().unwrap());
        let worst = errors.into_iter().fold(0.0, f64::max);
        println!(
            "{seed:4} {backend} {precision} {:6} cycles, imbalance {worst:.1e}",
            summary["cycles"].as_u64().unwrap()
        );
        (summary["status"] != "finished" || worst > limit).then(|| summary.to_string())?
    } else {
        String::from_utf8_lossy(&output.stderr).into_owned()
    };
    Some(format!("seed {seed}, {run}: {why}\n{}", deck(seed)))
}

/// Those of `EJECTA_SEEDS`, or else the `usual` ones.
fn try_seeds(deck: fn(u64) -> String, usual: &str) {
    let seeds = std::env::var("EJECTA_SEEDS").unwrap_or(usual.into());
    let [first, end] =
        <[&str; 2]>::from(seeds.split_once("..").unwrap()).map(|end| end.parse().unwrap());
    let failures: Vec<_> = (first..end).filter_map(|seed| try_seed(deck, seed)).collect();
    assert!(failures.is_empty(), "{} failed:\n{}", failures.len(), failures.join("\n"));
}
