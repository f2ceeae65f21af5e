//! What the text of a quantity means, given the deck's unit system and its parameters.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

use super::powers_of_ten;
use super::powers_of_ten::{is_unit_letter, shift};
use super::report::suggestion;
use super::units::{Electronvolt, Unit};
use crate::problem::UnitSystem;
use crate::problem::formula::{
    Dimension, Formula, Op, ParseError, Term, function_names, leading_number, parse,
};

pub const MAX_FORMULA_CHARACTERS: usize = 4096;
pub const RESERVED_NAMES: [&str; 5] = ["x", "y", "r", "t", "pi"];

/// Why a quantity has no value.
#[derive(Debug, PartialEq)]
pub enum Fault {
    /// It uses this parameter, which has no value (yet).
    Parameter(String),
    Wrong(String),
}

#[derive(Default)]
pub struct Scope {
    /// None refuses bare dimensional numbers.
    pub system: Option<UnitSystem>,
    /// In the deck's system, once for each meaning of the electronvolt.
    parameters: BTreeMap<String, Option<[Term; 2]>>,
    used: RefCell<BTreeSet<String>>,
}

impl Scope {
    pub fn new(system: Option<UnitSystem>) -> Self {
        Self { system, ..Self::default() }
    }

    pub fn declare(&mut self, name: &str) {
        self.parameters.insert(name.into(), None);
    }

    pub fn define(&mut self, name: &str, text: &str) -> Result<(), Fault> {
        let text = plain(text)?;
        let [temperature, energy] = MEANINGS.map(|meaning| self.term(&text, meaning));
        self.parameters.insert(name.into(), Some([temperature?, energy?]));
        Ok(())
    }

    pub fn is_used(&self, name: &str) -> bool {
        self.used.borrow().contains(name)
    }

    /// The deck's unit of this dimension is ten to this power of the CGS unit.
    fn decades(&self, dimension: Dimension) -> f64 {
        if self.system == Some(UnitSystem::Si) { dimension.si_decades() } else { 0.0 }
    }

    /// The quantity as a formula that takes and gives CGS.
    pub fn formula(&self, text: &str, wanted: Dimension) -> Result<Formula, Fault> {
        let text = plain(text)?;
        let [temperature, energy] = MEANINGS.map(|meaning| self.term(&text, meaning));
        let (temperature, energy) = (temperature?, energy?);
        let fits = |term: &Term| term.dimension == Some(wanted);
        let is_energy = !fits(&temperature) && (fits(&energy) || wanted == Dimension::ENERGY);
        let term = if is_energy { energy } else { temperature };
        self.check_dimension(&text, &term, wanted).map_err(Fault::Wrong)?;
        Ok(Formula { ops: scaled(term, self.decades(wanted)).ops })
    }

    fn check_dimension(&self, text: &str, term: &Term, wanted: Dimension) -> Result<(), String> {
        let pure = term.dimension == Some(Dimension::NUMBER);
        let has_unit = with_unit(text).is_some();
        let explained = self.system.is_some() && (term.bare || pure) && !has_unit;
        if term.dimension == Some(wanted) || term.is_bare_zero() || explained {
            return Ok(());
        }
        let or_system = "or set `units = \"cgs\"` or `\"si\"` at the top of the deck";
        Err(match term.dimension {
            Some(_) if pure && !has_unit => format!(
                "`{text}` is {} without a unit: give one (such as {}), {or_system}",
                wanted.name(),
                wanted.cgs_unit()
            ),
            Some(found) => format!("expected {}, but `{text}` is {}", wanted.name(), found.name()),
            None if term.bare => format!(
                "the dimensions in `{text}` do not agree: \
                 put its dimensional constants in [parameters], {or_system}"
            ),
            None => format!("the dimensions in `{text}` do not agree"),
        })
    }

    /// In the deck's system.
    fn term(&self, text: &str, meaning: Electronvolt) -> Result<Term, Fault> {
        let term = match with_unit(text) {
            Some((value, unit)) => {
                let unit = Unit::parse(unit, meaning).map_err(Fault::Wrong)?;
                let decades = unit.decades - self.decades(unit.dimension);
                Term::quantity(shift(value, decades) * unit.factor, unit.dimension)
            }
            None => parse(text, &|name| self.name(name, meaning))
                .map_err(|error| self.explain(error))?,
        };
        if term.ops.iter().any(|op| matches!(op, Op::Number(value) if !value.is_finite())) {
            return Err(Fault::Wrong(format!("`{text}` is not a finite number")));
        }
        Ok(term)
    }

    fn name(&self, name: &str, meaning: Electronvolt) -> Option<Term> {
        let length =
            |op| scaled(Term::variable(op, Dimension::LENGTH), -self.decades(Dimension::LENGTH));
        let square = |op| length(op).binary(Op::Multiply, length(op));
        match name {
            "x" => Some(length(Op::X)),
            "y" => Some(length(Op::Y)),
            "r" => Some(square(Op::X).binary(Op::Add, square(Op::Y)).unary(Op::Sqrt)),
            "t" => Some(Term::variable(Op::Time, Dimension::TIME)),
            _ => {
                self.used.borrow_mut().insert(name.into());
                Some(self.parameters.get(name)?.as_ref()?[meaning as usize].clone())
            }
        }
    }

    fn explain(&self, error: ParseError) -> Fault {
        Fault::Wrong(match error {
            ParseError::UnknownName(name) if self.parameters.contains_key(&name) => {
                return Fault::Parameter(name);
            }
            ParseError::UnknownName(name) => {
                let known = self.parameters.keys().map(String::as_str).chain(RESERVED_NAMES);
                let hint = suggestion(&name, known).unwrap_or_else(|| {
                    "a formula may use x, y, r, t, pi and the names in [parameters]".into()
                });
                format!("unknown name `{name}`; {hint}")
            }
            ParseError::UnknownFunction(name) => {
                let hint = suggestion(&name, function_names().map(|name| -> &str { name }));
                let all = || function_names().collect::<Vec<_>>().join(", ");
                let hint = hint.unwrap_or_else(|| format!("the functions are {}", all()));
                format!("unknown function `{name}`; {hint}")
            }
            ParseError::Malformed(why) => why,
        })
    }
}

/// In the order of the enum.
const MEANINGS: [Electronvolt; 2] = [Electronvolt::Temperature, Electronvolt::Energy];

fn scaled(term: Term, decades: f64) -> Term {
    match term.value() {
        _ if decades == 0.0 => term,
        Some(value) => Term { ops: vec![Op::Number(shift(value, decades))], ..term },
        None => term.binary(Op::Multiply, Term::number(shift(1.0, decades))),
    }
}

/// The text with the signs that word processors put in replaced by those of a keyboard.
fn plain(text: &str) -> Result<String, Fault> {
    if text.chars().count() > MAX_FORMULA_CHARACTERS {
        let why = format!("this is longer than the limit of {MAX_FORMULA_CHARACTERS} characters");
        return Err(Fault::Wrong(why));
    }
    let text = text.trim().replace(['−', '–'], "-").replace('×', "*").replace('π', "pi");
    Ok(powers_of_ten::rewritten(&text).unwrap_or(text))
}

/// Splits `-134km/s` into its number and its unit. None for a formula.
fn with_unit(text: &str) -> Option<(f64, &str)> {
    let sign = if text.starts_with('-') { -1.0 } else { 1.0 };
    let (value, rest) = leading_number(text.strip_prefix(['-', '+']).unwrap_or(text).trim_start())?;
    let unit = rest.trim_start();
    unit.starts_with(is_unit_letter).then_some((sign * value, unit))
}
