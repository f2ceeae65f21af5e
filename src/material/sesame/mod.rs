//! SESAME tables in their ASCII form.

use super::numerics::monotone_cubic;
use super::qeos::{Electrons, TEMPERATURES};
use super::table::{Rows, Sample, Table};
use crate::error::{Error, Result};

/// GPa and MJ/kg, in CGS.
const FILE_UNIT: f64 = 1e10;
/// Rows are kept within these multiples of the reference density.
const COMPRESSIONS: [f64; 2] = [1e-14, 1e5];

/// One material's total equation of state, in CGS.
#[derive(Debug)]
pub struct Sesame {
    /// The atomic number and mass, if the file has them.
    pub element: Option<[f64; 2]>,
    solid_density: Option<f64>,
    densities: Vec<f64>,
    temperatures: Vec<f64>,
    /// An isotherm after another.
    pressures: Vec<f64>,
    energies: Vec<f64>,
}

fn fault<T>(line: usize, what: impl std::fmt::Display) -> Result<T> {
    Err(Error::Input(format!("line {line}: {what}")))
}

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

/// Fortran drops the E before an exponent of three digits, and may write D for it.
fn number(field: &str) -> Option<f64> {
    let mut text = field.trim().replace(['D', 'd'], "E");
    if let Some(sign) = text.rfind(['+', '-']).filter(|&at| at > 0 && !text.contains(['E', 'e'])) {
        text.insert(sign, 'E');
    }
    text.parse().ok().filter(|value: &f64| value.abs() < 1e200)
}

impl Record<'_> {
    fn line_of(&self, word: usize) -> usize {
        self.line + 1 + word / 5
    }

    /// Fields touch, so they are cut by column: five of 15, or of 22 in double precision.
    fn numbers(&self) -> Result<Vec<f64>> {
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
        let numbers = (0..words).map(read).collect::<Result<_>>()?;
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

fn records<'a>(lines: &'a [&'a str]) -> Result<Vec<Record<'a>>> {
    let starts: Vec<_> = lines
        .iter()
        .enumerate()
        .filter_map(|(at, line)| Some((at, Header::parse(line)?)))
        .collect();
    let first = lines.iter().position(|line| !line.trim().is_empty()).unwrap_or(0);
    if starts.first().is_none_or(|&(at, _)| at != first) {
        return fault(
            first + 1,
            "a SESAME ASCII file starts with a flag, a material, a table and a count of words",
        );
    }
    let ends = starts.iter().skip(1).map(|&(at, _)| at).chain([lines.len()]);
    Ok(starts
        .iter()
        .zip(ends)
        .map(|(&(at, header), end)| Record { header, line: at + 1, body: &lines[at + 1..end] })
        .collect())
}

impl Sesame {
    /// Reads tables 201 and 301. `material` picks from a file that holds several.
    pub fn parse(text: &str, material: Option<u64>) -> Result<Self> {
        let lines: Vec<&str> = text.lines().collect();
        let records = records(&lines)?;
        let mut held: Vec<u64> = records.iter().map(|record| record.header.material).collect();
        held.dedup();
        let material = match (material, &held[..]) {
            (None, &[only]) => only,
            (Some(wanted), _) if held.contains(&wanted) => wanted,
            _ => {
                return Err(Error::Input(format!(
                    "the file holds the materials {held:?}: set material_id to one of them"
                )));
            }
        };
        let find = |table| {
            records
                .iter()
                .find(|record| (record.header.material, record.header.table) == (material, table))
        };
        let constants = find(201).map(Record::numbers).transpose()?.unwrap_or_default();
        let Some(record) = find(301) else {
            return fault(
                lines.len(),
                format!("the file ends with no table 301 for material {material}"),
            );
        };
        let mut data = Self::grids(record)?;
        if let [number, mass, density, ..] = constants[..] {
            data.element = ((1.0..=120.0).contains(&number) && (0.5..=400.0).contains(&mass))
                .then_some([number, mass]);
            data.solid_density = Some(density);
        }
        Ok(data)
    }

    fn grids(record: &Record) -> Result<Self> {
        let words = record.numbers()?;
        let count = |word: usize| {
            words
                .get(word)
                .filter(|&&n| n.fract() == 0.0 && (2.0..1e6).contains(&n))
                .map(|&n| n as usize)
        };
        let (Some(densities), Some(temperatures)) = (count(0), count(1)) else {
            return fault(
                record.line + 1,
                "table 301 must start with its counts of densities and temperatures, 2 or more",
            );
        };
        let (start, states) = (2 + densities + temperatures, densities * temperatures);
        if ![2, 3].map(|arrays| start + arrays * states).contains(&words.len()) {
            let found = words.len();
            return fault(
                record.line + 1,
                format!(
                    "{densities} densities by {temperatures} temperatures do not make {found} numbers"
                ),
            );
        }
        for (name, grid) in
            [("densities", 2..2 + densities), ("temperatures", 2 + densities..start)]
        {
            let wrong = |&word: &usize| {
                words[word] < 0.0 || (word > grid.start && words[word] <= words[word - 1])
            };
            if let Some(word) = grid.clone().find(wrong) {
                return fault(
                    record.line_of(word),
                    format!("{name} must rise from zero or more, but {:e} does not", words[word]),
                );
            }
        }
        // What files hold at zero density is a limit at best. Some also pad the thin end with copies of one
        // state, whose pressure would give vacuum an absurd sound speed. The hottest isotherm shows those.
        let hottest = &words[start + states - densities..start + states];
        let copies = hottest[1..].iter().take_while(|&&pressure| pressure == hottest[1]).count();
        let skipped = if copies > 1 && copies + 2 < densities {
            copies + 1
        } else {
            usize::from(words[2] == 0.0)
        };
        if words[1 + densities] < 1.01 * words[2 + skipped] || words[2 + skipped] < 1e-100 {
            return fault(record.line + 1, "table 301 needs a range of densities above zero");
        }
        let array = |from: usize| {
            let isotherms = words[from..from + states].chunks(densities);
            isotherms
                .flat_map(|isotherm| &isotherm[skipped..])
                .map(|value| value * FILE_UNIT)
                .collect()
        };
        Ok(Self {
            element: None,
            solid_density: None,
            densities: words[2 + skipped..2 + densities].to_vec(),
            temperatures: words[2 + densities..start].to_vec(),
            pressures: array(start),
            energies: array(start + states),
        })
    }

    /// Table 301 has no ionisation, so that is the Thomas-Fermi atom's, if the element is known.
    pub fn tabulate(&self) -> Result<Table> {
        let count = self.densities.len();
        let (low, high) = (self.densities[0], self.densities[count - 1]);
        let reference = self
            .solid_density
            .filter(|solid| (low..=high).contains(solid))
            .unwrap_or(self.densities[count / 2]);
        let range = [low.max(COMPRESSIONS[0] * reference), high.min(COMPRESSIONS[1] * reference)];
        let atomic_range = range.map(|density| density.clamp(1e-14, 1e7));
        let electrons = self
            .element
            .map(|[number, mass]| Electrons::solve(number, mass, atomic_range, TEMPERATURES));
        let rows = Rows::new(reference, range);
        let densities = rows.densities.clone();
        Table::resample(rows, |row| {
            let density = densities[row];
            let sample = |(isotherm, &temperature): (usize, &f64)| {
                let read = |values: &[f64]| {
                    monotone_cubic(&self.densities, &values[isotherm * count..], density)
                };
                let ionization = electrons
                    .as_ref()
                    .map_or(0.0, |electrons| electrons.ionization(density, temperature));
                Sample {
                    temperature,
                    energy: read(&self.energies),
                    pressure: read(&self.pressures),
                    ionization,
                }
            };
            self.temperatures.iter().enumerate().map(sample).collect()
        })
    }
}

#[cfg(test)]
pub mod tests;
