//! The keys of the deck that a stage declares for itself: numbers and choices.

use super::formula::Dimension;

/// A key of one of the deck's top-level tables. It is read if that table is there.
pub struct Key {
    pub table: &'static str,
    pub name: &'static str,
    pub kind: Kind,
}

pub enum Kind {
    /// In CGS. Without a default the key must be given.
    Number { dimension: Dimension, range: Range, default: Option<f64> },
    /// One of these words, by default the first. Its value is its place in the list.
    Choice(&'static [&'static str]),
}

impl Key {
    pub const fn quantity(
        table: &'static str,
        name: &'static str,
        dimension: Dimension,
        range: Range,
        default: Option<f64>,
    ) -> Self {
        Self { table, name, kind: Kind::Number { dimension, range, default } }
    }

    /// A pure number.
    pub const fn number(
        table: &'static str,
        name: &'static str,
        range: Range,
        default: f64,
    ) -> Self {
        Self::quantity(table, name, Dimension::NUMBER, range, Some(default))
    }

    pub const fn choice(
        table: &'static str,
        name: &'static str,
        words: &'static [&'static str],
    ) -> Self {
        Self { table, name, kind: Kind::Choice(words) }
    }
}

/// The values that a quantity may take, in CGS.
#[derive(Clone, Copy)]
pub struct Range {
    least: f64,
    least_allowed: bool,
    most: f64,
}

impl Range {
    pub const ANY: Self = Self::at_least(f64::MIN);
    pub const POSITIVE: Self = Self::above(0.0);
    pub const NOT_NEGATIVE: Self = Self::at_least(0.0);
    pub const SHARE: Self = Self::POSITIVE.at_most(1.0);

    pub const fn above(least: f64) -> Self {
        Self { least, least_allowed: false, most: f64::MAX }
    }

    pub const fn at_least(least: f64) -> Self {
        Self { least, least_allowed: true, most: f64::MAX }
    }

    pub const fn at_most(self, most: f64) -> Self {
        Self { most, ..self }
    }

    pub fn check(self, value: f64, dimension: Dimension) -> Result<f64, String> {
        let show = |value: f64| {
            let number = format!("{value:?}");
            format!("{} {}", number.trim_end_matches(".0"), dimension.cgs_unit()).trim().to_owned()
        };
        let rule = if !value.is_finite() {
            "be finite".into()
        } else if value > self.most {
            format!("be at most {}", show(self.most))
        } else if value > self.least || (value == self.least && self.least_allowed) {
            return Ok(value);
        } else if self.least == 0.0 {
            if self.least_allowed { "not be negative" } else { "be positive" }.into()
        } else {
            format!(
                "be {} {}",
                if self.least_allowed { "at least" } else { "above" },
                show(self.least)
            )
        };
        Err(format!("must {rule}, but is {}", show(value)))
    }
}
