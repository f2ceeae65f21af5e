//! The numbers of a file, each with its line.

use crate::error::{Error, Result};

pub fn fault<T>(line: usize, what: impl std::fmt::Display) -> Result<T> {
    Err(Error::Input(format!("line {line}: {what}")))
}

/// Fortran drops the E before an exponent of three digits, and may write D for it.
pub fn number(field: &str) -> Option<f64> {
    let mut text = field.trim().replace(['D', 'd'], "E");
    if let Some(sign) = text.rfind(['+', '-']).filter(|&at| at > 0 && !text.contains(['E', 'e'])) {
        text.insert(sign, 'E');
    }
    text.parse().ok().filter(|value: &f64| value.abs() < 1e200)
}

#[derive(Default)]
pub struct Words {
    /// NaN where the file says that it has no value.
    pub values: Vec<f64>,
    pub lines: Vec<usize>,
}

impl Words {
    pub fn push(&mut self, line: usize, value: f64) {
        self.values.push(value);
        self.lines.push(line);
    }

    /// Adds a line of numbers with spaces between them.
    pub fn read(&mut self, line: usize, text: &str) -> Result<()> {
        for field in text.split_whitespace().flat_map(apart) {
            match number(field).or_else(|| field.parse::<f64>().ok().map(|_| f64::NAN)) {
                Some(value) => self.push(line, value),
                None => {
                    let shown: String = field.chars().take(40).collect();
                    return fault(line, format!("{shown:?} is not a number"));
                }
            }
        }
        Ok(())
    }

    /// The counts of densities and temperatures, with which every layout's table starts.
    pub fn counts(&self, line: usize) -> Result<[usize; 2]> {
        let is_count = |count: &f64| count.fract() == 0.0 && (2.0..1e6).contains(count);
        match self.values.first_chunk::<2>().filter(|counts| counts.iter().all(is_count)) {
            Some(counts) => Ok(counts.map(|count| count as usize)),
            None => fault(
                line,
                "the table must start with its counts of densities and temperatures, 2 or more",
            ),
        }
    }
}

/// A negative number with an exponent of three digits fills its field, and touches the one before it.
fn apart(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let is_joint = |four: &[u8]| matches!(four, [b'0'..=b'9', b'-', b'0'..=b'9', b'.']);
        let end = text.as_bytes().windows(4).position(is_joint).map_or(text.len(), |at| at + 1);
        let field;
        (field, text) = text.split_at(end);
        (!field.is_empty()).then_some(field)
    })
}
