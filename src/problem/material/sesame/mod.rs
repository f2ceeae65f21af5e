//! Tables of pressure and energy by density and temperature, in three layouts that their content tells apart.

mod lanl;
mod sandia;
mod swift;
mod words;

use self::words::{Words, fault};
use super::qeos::{Electrons, TEMPERATURES};
use super::table::{ElectronSource, Isotherms, Table};
use crate::error::{Error, Result};

/// GPa and MJ/kg, in CGS.
const FILE_UNIT: f64 = 1e10;
/// g/cm³. The Thomas-Fermi atom is solved within these.
const ATOM_DENSITIES: [f64; 2] = [1e-14, 1e7];

const LAYOUTS: &str = "this is none of the layouts that are read: SESAME ASCII from Los Alamos \
    (it starts with a flag, a material, a table and a count of words), SESAME from Sandia or ANEOS \
    (INDEX and RECORD lines), and WoMa or SWIFT (# comments, perhaps a date, then the counts of \
    densities and temperatures)";

/// One material's total equation of state, in CGS.
#[derive(Debug)]
pub struct Sesame {
    /// The atomic number and mass, if they are known.
    pub element: Option<[f64; 2]>,
    pub solid_density: Option<f64>,
    isotherms: Isotherms,
    electrons: ElectronSource,
}

/// Where the states are among a table's words, with density varying fastest.
struct Arrays {
    /// From one state to the next.
    stride: usize,
    /// The file's units of density in 1 g/cm³.
    per_density: f64,
    /// The first word, and the unit in CGS.
    pressure: (usize, f64),
    energy: (usize, f64),
}

fn pick(held: impl Iterator<Item = u64>, wanted: Option<u64>) -> Result<u64> {
    let mut held: Vec<u64> = held.collect();
    held.dedup();
    match (wanted, &held[..]) {
        (None, &[only]) => Ok(only),
        (Some(wanted), _) if held.contains(&wanted) => Ok(wanted),
        _ => Err(Error::Input(format!(
            "the file holds the materials {held:?}: set material_id to one of them"
        ))),
    }
}

impl Sesame {
    /// `material` picks from a file that holds several.
    pub fn parse(text: &str, material: Option<u64>) -> Result<Self> {
        let lines: Vec<&str> = text.lines().collect();
        let is_data = |line: &&str| !line.trim().is_empty() && !line.trim_start().starts_with('#');
        let first = lines.iter().position(is_data).unwrap_or(0);
        match lines.get(first) {
            Some(line) if lanl::starts(line) => lanl::read(&lines, material),
            Some(line) if sandia::starts(line) => sandia::read(&lines, material),
            _ => swift::read(&lines, material).unwrap_or_else(|| fault(first + 1, LAYOUTS)),
        }
    }

    /// The least and the greatest.
    pub fn densities(&self) -> [f64; 2] {
        self.isotherms.range()
    }

    /// From a material's tables, each with the line that it starts on; None without table 301.
    /// A fault in those of the species counts only when they are needed.
    fn from_records(table: impl Fn(u64) -> Option<(Result<Words>, usize)>) -> Result<Option<Self>> {
        let constants = table(201).map(|own| own.0).transpose()?.unwrap_or_default();
        let read = |number| {
            let (words, line) = table(number)?;
            Some(words.and_then(|words| Self::from_tables(&constants, &words, line)))
        };
        let Some(whole) = read(301).transpose()? else { return Ok(None) };
        let part = [304, 303, 305].into_iter().find_map(|number| Some((number, read(number)?)));
        let electrons = match part {
            Some((304, Ok(own))) => ElectronSource::Own(own.isotherms),
            Some((_, Ok(ions))) => ElectronSource::Ions(ions.isotherms),
            Some((number, Err(why))) => ElectronSource::Missing(format!("table {number}: {why}")),
            None => ElectronSource::Missing("its file has no table 303, 304 or 305".into()),
        };
        Ok(Some(Self { electrons, ..whole }))
    }

    /// From SESAME's table 201, and one like 301 that starts on `line`.
    fn from_tables(constants: &Words, words: &Words, line: usize) -> Result<Self> {
        let [densities, temperatures] = words.counts(line)?;
        let (start, states) = (2 + densities + temperatures, densities * temperatures);
        let found = words.values.len();
        if found == start + 4 * states {
            let why = "table 301 has four arrays, as ANEOS's extended table of entropy and sound \
                       speed has; pressure and energy are in its standard table";
            return fault(line, why);
        }
        if ![2, 3].map(|arrays| start + arrays * states).contains(&found) {
            let why = format!(
                "{densities} densities by {temperatures} temperatures do not make {found} numbers"
            );
            return fault(line, why);
        }
        let arrays = Arrays {
            stride: 1,
            per_density: 1.0,
            pressure: (start, FILE_UNIT),
            energy: (start + states, FILE_UNIT),
        };
        let mut data = Self::from_arrays(words, [densities, temperatures], arrays)?;
        if let [number, mass, density, ..] = constants.values[..] {
            data.element = ((1.0..=120.0).contains(&number) && (0.5..=400.0).contains(&mass))
                .then_some([number, mass]);
            data.solid_density = (density > 0.0).then_some(density);
        }
        Ok(data)
    }

    /// `words` are the two counts, the two grids and the arrays.
    fn from_arrays(words: &Words, [across, along]: [usize; 2], arrays: Arrays) -> Result<Self> {
        let array = |name: &str, (first, unit): (usize, f64)| {
            let read = |word: usize| match words.values[word] {
                value if value.is_finite() => Ok(value * unit),
                _ => fault(words.lines[word], format!("the {name} is not finite")),
            };
            (first..)
                .step_by(arrays.stride)
                .take(across * along)
                .map(read)
                .collect::<Result<Vec<_>>>()
        };
        let pressures = array("pressure", arrays.pressure)?;
        let energies = array("energy", arrays.energy)?;
        let state = |at: usize| (pressures[at], energies[at]);
        let mut densities = grid(words, "densities", 2..2 + across, |i| {
            (0..along).all(|j| state(j * across + i) == state(j * across + i - 1))
        })?;
        let temperatures = grid(words, "temperatures", 2 + across..2 + across + along, |j| {
            (0..across).all(|i| state(j * across + i) == state((j - 1) * across + i))
        })?;

        // What files hold at zero density is a limit at best. Some also pad the thin end with copies of one
        // state, whose pressure would give vacuum an absurd sound speed. The hottest isotherm shows those.
        let hottest = |&(i, _): &(usize, f64)| pressures[(along - 1) * across + i];
        let copies =
            densities[1..].iter().take_while(|at| hottest(at) == hottest(&densities[1])).count();
        let skipped = if copies > 1 && copies + 2 < densities.len() {
            copies + 1
        } else {
            usize::from(densities[0].1 == 0.0)
        };
        densities.drain(..skipped);
        let has_range = matches!(densities[..], [(_, low), .., (_, high)] if low >= 1e-100 && high >= 1.01 * low);
        if !has_range || temperatures.len() < 2 {
            let why = "the table needs a range of densities above zero, and one of temperatures";
            return fault(words.lines[0], why);
        }
        let kept = |values: &[f64]| {
            let isotherm = |&(j, _): &(usize, f64)| {
                densities.iter().map(|&(i, _)| values[j * across + i]).collect()
            };
            temperatures.iter().map(isotherm).collect()
        };
        let isotherms = Isotherms {
            densities: densities.iter().map(|(_, value)| value / arrays.per_density).collect(),
            temperatures: temperatures.iter().map(|&(_, value)| value).collect(),
            pressures: kept(&pressures),
            energies: kept(&energies),
        };
        Ok(Self {
            element: None,
            solid_density: None,
            isotherms,
            electrons: ElectronSource::default(),
        })
    }

    /// No layout has ionisation, so that is the Thomas-Fermi atom's, if the element is known.
    pub fn tabulate(&self) -> Result<Table> {
        let range = self.densities().map(|at| at.clamp(ATOM_DENSITIES[0], ATOM_DENSITIES[1]));
        let electrons =
            self.element.map(|[number, mass]| Electrons::solve(number, mass, range, TEMPERATURES));
        let mut table = self.isotherms.refine(self.solid_density, |density, temperature| {
            electrons.as_ref().map_or(0.0, |electrons| electrons.ionization(density, temperature))
        })?;
        table.electrons = self.electrons.clone();
        Ok(table)
    }
}

/// A grid's values by their places in it. One that is given twice, with the same states, counts once.
fn grid(
    words: &Words,
    name: &str,
    span: std::ops::Range<usize>,
    repeats_states: impl Fn(usize) -> bool,
) -> Result<Vec<(usize, f64)>> {
    let mut grid: Vec<(usize, f64)> = Vec::new();
    for (place, word) in span.enumerate() {
        let (value, last) = (words.values[word], grid.last().map(|last| last.1));
        if last.map_or(value >= 0.0, |last| value > last) {
            grid.push((place, value));
        } else if last != Some(value) || !repeats_states(place) {
            let why = format!("{name} must rise from zero or more, but {value:e} does not");
            return fault(words.lines[word], why);
        }
    }
    Ok(grid)
}

#[cfg(test)]
mod node_tests;
#[cfg(test)]
pub mod tests;
