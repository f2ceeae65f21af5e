//! The layout of WoMa and SWIFT: comments, perhaps a date, the counts, both grids, and a line for each state.

use super::words::{Words, fault};
use super::{Arrays, Sesame};
use crate::error::{Error, Result};

/// Energy, pressure, sound speed and entropy, in SI.
const COLUMNS: usize = 4;

/// The lines from the counts on, with their numbers and without comments. None for any other layout.
fn body<'a>(lines: &'a [&'a str]) -> Option<impl Iterator<Item = (usize, &'a str)>> {
    let uncommented = lines.iter().map(|line| line.split('#').next().unwrap_or_default());
    let mut body = (1..).zip(uncommented).filter(|(_, text)| !text.trim().is_empty()).peekable();
    let has_whole_numbers = |text: &str, count: usize| {
        let is_whole = |field: &str| field.parse().is_ok_and(|value: f64| value.fract() == 0.0);
        text.split_whitespace().count() == count && text.split_whitespace().all(is_whole)
    };
    // Tables from July 2022 on have a version date.
    body.next_if(|(_, text)| has_whole_numbers(text, 1));
    has_whole_numbers(body.peek()?.1, 2).then_some(body)
}

/// None if the file has another layout.
pub fn read(lines: &[&str], material: Option<u64>) -> Option<Result<Sesame>> {
    body(lines).map(|body| match material {
        Some(_) => Err(Error::Input(
            "a table of WoMa or SWIFT holds one material, with no number: leave material_id out"
                .into(),
        )),
        None => table(body),
    })
}

fn table<'a>(body: impl Iterator<Item = (usize, &'a str)>) -> Result<Sesame> {
    let mut words = Words::default();
    for (line, text) in body {
        words.read(line, text)?;
    }
    let [densities, temperatures] = words.counts(words.lines[0])?;
    let (start, found) = (2 + densities + temperatures, words.values.len());
    let states = words.lines.get(start..).unwrap_or_default();
    if let Some(line) = states.chunk_by(|a, b| a == b).find(|line| line.len() % COLUMNS != 0) {
        let why =
            "a state of WoMa or SWIFT is four numbers: energy, pressure, sound speed and entropy";
        return fault(line[0], why);
    }
    let wanted = start + COLUMNS * densities * temperatures;
    if found != wanted {
        return fault(
            words.lines[found.min(wanted + 1) - 1],
            format!(
                "{densities} densities by {temperatures} temperatures make {wanted} numbers \
                 in the layout of WoMa and SWIFT, but the file has {found}"
            ),
        );
    }
    let arrays = Arrays {
        stride: COLUMNS,
        per_density: 1e3,
        pressure: (start + 1, 10.0),
        energy: (start, 1e4),
    };
    Sesame::from_arrays(&words, [densities, temperatures], arrays)
}
