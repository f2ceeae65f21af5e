mod errors;
mod frames;
mod fuzz;
mod laser;
mod manual;
mod materials;
mod meshes;
mod quantities;
mod regions;
mod strength;

use crate::error::Error;
use crate::problem::Problem;

const GAS: &str = r#"geometry = "xy"
units = "cgs"

[mesh]
x = [0, 1]
y = [0, 1]
cells = [4, 4]

[material.gas]
gamma = 1.4

[[region]]
name = "all"
material = "gas"
density = 1
pressure = 1

[time]
end = 1
"#;

fn try_load(text: &str, overrides: &[&str]) -> Result<Problem, Error> {
    Problem::from_text(text, &overrides.iter().map(|&one| one.into()).collect::<Vec<_>>())
}

#[track_caller]
fn load(text: &str, overrides: &[&str]) -> Problem {
    try_load(text, overrides).unwrap_or_else(|error| panic!("{error}"))
}

#[track_caller]
fn refusal(text: &str, overrides: &[&str]) -> String {
    match try_load(text, overrides) {
        Err(Error::Input(message)) => message,
        _ => panic!("not refused as bad input: {overrides:?}"),
    }
}

#[track_caller]
fn assert_close(found: f64, expected: f64, tolerance: f64) {
    assert!(
        (found - expected).abs() <= tolerance * expected.abs(),
        "{found:e} is not {expected:e}"
    );
}
