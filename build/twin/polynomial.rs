//! Integers as polynomials in the values that the translator cannot see through, so that an index shows its stencil.

use std::collections::BTreeMap;

const BIT: &str = "bit ";

/// The coefficient of each product of symbols. The empty product is the constant term.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Polynomial(BTreeMap<Vec<String>, i64>);

impl Polynomial {
    pub fn constant(value: i64) -> Self {
        Self::default().plus_term(Vec::new(), value)
    }

    pub fn symbol(name: &str) -> Self {
        Self::default().plus_term(vec![name.into()], 1)
    }

    /// A value that is 0 or 1.
    pub fn bit(name: &str) -> Self {
        Self::symbol(&format!("{BIT}{name}"))
    }

    fn plus_term(mut self, mut symbols: Vec<String>, coefficient: i64) -> Self {
        symbols.sort();
        let sum = self.0.entry(symbols).or_default();
        *sum = sum.wrapping_add(coefficient);
        self.0.retain(|_, coefficient| *coefficient != 0);
        self
    }

    pub fn plus(self, other: &Self, factor: i64) -> Self {
        (other.0.iter()).fold(self, |sum, (symbols, own)| {
            sum.plus_term(symbols.clone(), own.wrapping_mul(factor))
        })
    }

    pub fn times(&self, other: &Self) -> Self {
        let pairs = self.0.iter().flat_map(|left| other.0.iter().map(move |right| (left, right)));
        pairs.fold(Self::default(), |sum, ((a, m), (b, n))| {
            sum.plus_term([&a[..], b].concat(), m.wrapping_mul(*n))
        })
    }

    /// The quotient by a symbol, and the remainder.
    pub fn divided(&self, symbol: &str) -> (Self, Self) {
        let (mut quotient, mut remainder) = (Self::default(), Self::default());
        for (mut symbols, coefficient) in self.0.clone() {
            match symbols.iter().position(|own| own == symbol) {
                Some(place) => {
                    symbols.remove(place);
                    quotient = quotient.plus_term(symbols, coefficient);
                }
                None => remainder = remainder.plus_term(symbols, coefficient),
            }
        }
        (quotient, remainder)
    }

    /// Its least and its greatest value, if every symbol in it is a `bit`.
    pub fn range(&self) -> Option<[i64; 2]> {
        let Some(symbol) = self.0.keys().flatten().next() else {
            return self.as_constant().map(|value| [value; 2]);
        };
        let (quotient, remainder) = symbol.starts_with(BIT).then(|| self.divided(symbol))?;
        let (without, with) = (remainder.range()?, remainder.plus(&quotient, 1).range()?);
        Some([without[0].min(with[0]), without[1].max(with[1])])
    }

    /// Without its constant term, and that term; unless it is larger than `most`.
    pub fn less_constant(self, most: i64) -> (Self, i64) {
        let constant =
            self.0.get(&Vec::new()).copied().filter(|own| own.abs() <= most).unwrap_or(0);
        (self.plus_term(Vec::new(), -constant), constant)
    }

    pub fn as_constant(&self) -> Option<i64> {
        self.0.keys().all(Vec::is_empty).then(|| self.0.values().sum())
    }
}
