//! One value of the deck, read as a type. None means absent, or wrong and already reported.

use std::fmt::Display;

use super::report::alternatives;
use super::scope::Fault;
use super::section::{Context, Section};
use super::tree::{Node, Origin, Value};
use crate::problem::formula::{DEVICE_STACK, Dimension, Formula, Op, stack_depth};
use crate::problem::key::Range;
use crate::problem::mesh::Point;

#[derive(Clone)]
pub struct Field<'a> {
    pub context: &'a Context,
    /// Its dotted name.
    pub path: String,
    pub node: Option<Node>,
}

impl<'a> Field<'a> {
    pub fn is_given(&self) -> bool {
        self.node.is_some()
    }

    pub fn is_table(&self) -> bool {
        matches!(self.value(), Some(Value::Table(_)))
    }

    pub fn is_override(&self) -> bool {
        matches!(self.origin(), Origin::Override(_))
    }

    pub fn origin(&self) -> Origin {
        self.node.as_ref().map_or(Origin::Nowhere, |node| node.origin)
    }

    fn value(&self) -> Option<&Value> {
        self.node.as_ref().map(|node| &node.value)
    }

    /// Reports an error at this value.
    pub fn refuse<T>(&self, why: impl Display) -> Option<T> {
        self.context.report.add(self.origin(), format!("{}: {why}", self.path));
        None
    }

    /// The value, or its error reported here.
    pub fn accept<T>(&self, result: Result<T, impl Display>) -> Option<T> {
        result.map_or_else(|why| self.refuse(why), Some)
    }

    fn expected<T>(&self, what: &str) -> Option<T> {
        let found = match self.value()? {
            Value::Flag(flag) => format!("`{flag}`"),
            Value::Integer(_) | Value::Float(_) => "a number".into(),
            Value::Text(text) => format!("the text `{text}`"),
            Value::List(_) => "a list".into(),
            Value::Table(_) => "a table".into(),
        };
        self.refuse(format!("expected {what}, but found {found}"))
    }

    pub fn text(&self) -> Option<String> {
        match self.value()? {
            Value::Text(text) => Some(text.clone()),
            _ => self.expected("text in quotes"),
        }
    }

    /// Text that can name a file, a dataset or a column.
    pub fn name(&self) -> Option<String> {
        let name = self.text()?;
        let unfit = name.contains(|c: char| c.is_control() || matches!(c, '/' | '\\' | ':'));
        if unfit || name.trim_matches(['.', ' ']).is_empty() || name.chars().count() > 64 {
            return self.refuse("a name has 1 to 64 characters, and no slash or colon");
        }
        Some(name)
    }

    pub fn flag(&self) -> Option<bool> {
        match self.value()? {
            Value::Flag(flag) => Some(*flag),
            Value::Text(_) => self.choice(&[("true", true), ("false", false)]),
            _ => self.expected("true or false"),
        }
    }

    /// Letter case is free, and `_` or a space may stand for `-`.
    pub fn choice<T: Clone>(&self, choices: &[(&str, T)]) -> Option<T> {
        let names: Vec<&str> = choices.iter().map(|choice| choice.0).collect();
        let Value::Text(text) = self.value()? else {
            return self.expected(&format!("one of: {}", names.join(", ")));
        };
        let plain = text.trim().to_lowercase().replace(['_', ' '], "-").replace('ü', "u");
        match choices.iter().find(|choice| choice.0 == plain) {
            Some(choice) => Some(choice.1.clone()),
            None => self.refuse(format!("unknown choice `{text}`; {}", alternatives(text, &names))),
        }
    }

    pub fn section(&self) -> Option<Section<'a>> {
        match self.value()? {
            Value::Table(table) => {
                Some(Section::open(self.context, table.clone(), self.path.clone(), self.origin()))
            }
            _ => self.expected("a table"),
        }
    }

    pub fn list(&self, limit: usize) -> Option<Vec<Field<'a>>> {
        let Value::List(items) = self.value()? else { return self.expected("a list in [ ]") };
        if items.len() > limit {
            return self.refuse(format!("has {} entries; the limit is {limit}", items.len()));
        }
        let item = |(index, node): (usize, &Node)| {
            let path = match node.as_table() {
                Some(_) => {
                    format!("{}.{}", self.path, node.name().unwrap_or((index + 1).to_string()))
                }
                None => self.path.clone(),
            };
            Field { context: self.context, path, node: Some(node.clone()) }
        };
        Some(items.iter().enumerate().map(item).collect())
    }

    /// A list of tables, as `[[region]]` makes.
    pub fn sections(&self, limit: usize) -> Option<Vec<Section<'a>>> {
        if self.is_table() {
            return self.refuse(format!("is a list: write [[{}]], in double brackets", self.path));
        }
        Some(self.list(limit)?.iter().filter_map(Field::section).collect())
    }

    pub fn pair<T>(&self, read: impl Fn(&Field<'a>) -> Option<T>) -> Option<[T; 2]> {
        let Value::List(_) = self.value()? else { return self.expected("two values, as [a, b]") };
        match &self.list(usize::MAX)?[..] {
            [first, second] => read(first).zip(read(second)).map(Into::into),
            items @ ([] | [_]) => self.refuse(format!("expected 2 values, not {}", items.len())),
            items => self.refuse(format!(
                "expected 2 values, not {}; if one has a decimal comma, write a point",
                items.len()
            )),
        }
    }

    /// A quantity as it was written.
    pub fn source(&self) -> Option<String> {
        match self.value()? {
            Value::Integer(number) => Some(number.to_string()),
            Value::Float(number) if number.is_finite() => Some(format!("{number:?}")),
            Value::Float(number) => self.refuse(format!("must be finite, but is {number}")),
            Value::Text(text) => Some(text.clone()),
            _ => self.expected("a number, a number with a unit, or a formula"),
        }
    }

    /// A formula in x, y and t. The range applies if it is constant.
    pub fn formula(&self, dimension: Dimension, range: Range) -> Option<Formula> {
        let formula = match self.context.scope.borrow().formula(&self.source()?, dimension) {
            Ok(formula) => formula,
            Err(Fault::Wrong(why)) => return self.refuse(why),
            // The parameter has its own error.
            Err(Fault::Parameter(_)) => return None,
        };
        if let Some(value) = formula.as_constant() {
            self.accept(range.check(value, dimension))?;
        }
        Some(formula)
    }

    /// A formula that kernels evaluate.
    pub fn device_formula(&self, dimension: Dimension, range: Range) -> Option<Formula> {
        let formula = self.formula(dimension, range)?;
        match stack_depth(&formula.ops) {
            ..=DEVICE_STACK => Some(formula),
            depth => self.refuse(format!(
                "the formula holds {depth} intermediate values at once, but the limit during a \
                 run is {DEVICE_STACK}: write it with less nesting"
            )),
        }
    }

    /// A constant, in CGS.
    pub fn quantity(&self, dimension: Dimension, range: Range) -> Option<f64> {
        match self.formula(dimension, range)?.ops[..] {
            [Op::Number(value)] => Some(value),
            _ => self.refuse("must be a constant: it cannot depend on x, y, r or t"),
        }
    }

    pub fn number(&self, range: Range) -> Option<f64> {
        self.quantity(Dimension::NUMBER, range)
    }

    /// Rounded to the nearest whole number.
    pub fn count(&self, least: u64) -> Option<u64> {
        let value = self.number(Range::ANY)?.round();
        let range = Range::at_least(least as f64);
        self.accept(range.check(value, Dimension::NUMBER)).map(|value| value as u64)
    }

    pub fn vector(&self, dimension: Dimension) -> Option<Point> {
        self.pair(|part| part.quantity(dimension, Range::ANY))
    }

    pub fn interval(&self, dimension: Dimension, range: Range) -> Option<[f64; 2]> {
        let [low, high] = self.pair(|end| end.quantity(dimension, range))?;
        if low < high {
            Some([low, high])
        } else {
            self.refuse("the first value must be below the second")
        }
    }
}
