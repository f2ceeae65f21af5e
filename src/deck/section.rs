//! Reading a table of the deck. A wrong value is reported and reads as None (or as its default),
//! so that reading goes on and every error is found. A key that is never asked for is unknown.
//!
//! ```text
//! let time = deck.section("time");
//! let end = time.required("end").quantity(Dimension::TIME, Range::POSITIVE);
//! let courant = hydro.quantity_or("courant", Dimension::NUMBER, Range::SHARE, 0.6);
//! ```

use std::cell::RefCell;
use std::path::PathBuf;
use std::rc::Rc;

use super::field::Field;
use super::report::{Report, alternatives, suggestion};
use super::scope::Scope;
use super::tree::{Node, Origin, Table, Value};
use crate::problem::formula::Dimension;
use crate::problem::key::Range;

/// What all the sections of one deck share.
pub struct Context {
    pub report: Report,
    pub scope: RefCell<Scope>,
    /// The base of relative paths; absolute.
    pub folder: PathBuf,
    /// Every table that has been read, with its dotted name.
    pub opened: RefCell<Vec<(String, Rc<Table>)>>,
}

impl Context {
    /// Where a misplaced key belongs. In TOML a key goes to the last header above it.
    fn home_of(&self, key: &str) -> Option<String> {
        let opened = self.opened.borrow();
        let (path, _) =
            opened.iter().find(|(_, table)| table.asked.borrow().iter().any(|k| k == key))?;
        Some(match path.as_str() {
            "" => "it belongs at the top level, above the first [table]".into(),
            _ => format!("did you mean `{path}.{key}`?"),
        })
    }

    pub fn report_unknown_keys(&self) {
        for (path, table) in self.opened.borrow().iter().filter(|opened| !opened.1.lenient.get()) {
            let asked = table.asked.borrow();
            let known: Vec<&str> = asked.iter().map(String::as_str).collect();
            for (key, node) in
                table.entries.borrow().iter().filter(|entry| !asked.contains(&entry.0))
            {
                let hint = suggestion(key, known.iter().copied())
                    .or_else(|| self.home_of(key))
                    .unwrap_or_else(|| alternatives(key, &known));
                self.report.add(node.origin, format!("unknown key `{}`; {hint}", join(path, key)));
            }
        }
    }
}

fn join(path: &str, key: &str) -> String {
    if path.is_empty() { key.into() } else { format!("{path}.{key}") }
}

#[derive(Clone)]
pub struct Section<'a> {
    pub context: &'a Context,
    table: Rc<Table>,
    path: String,
    origin: Origin,
}

impl<'a> Section<'a> {
    pub fn open(context: &'a Context, table: Rc<Table>, path: String, origin: Origin) -> Self {
        let mut opened = context.opened.borrow_mut();
        if !opened.iter().any(|known| Rc::ptr_eq(&known.1, &table)) {
            opened.push((path.clone(), table.clone()));
        }
        Self { context, table, path, origin }
    }

    /// Reports an error about the table as a whole.
    pub fn refuse<T>(&self, why: impl std::fmt::Display) -> Option<T> {
        let separator = if self.path.is_empty() { "" } else { ": " };
        self.context.report.add(self.origin, format!("{}{separator}{why}", self.path));
        None
    }

    /// Tells the user of something that is allowed, but may not be meant.
    pub fn warn(&self, what: impl std::fmt::Display) {
        let separator = if self.path.is_empty() { "" } else { ": " };
        self.context.report.warn(&format!("{}{separator}{what}", self.path));
    }

    fn field(&self, key: &str, node: Option<Node>) -> Field<'a> {
        Field { context: self.context, path: join(&self.path, key), node }
    }

    pub fn optional(&self, key: &str) -> Field<'a> {
        let mut asked = self.table.asked.borrow_mut();
        if !asked.iter().any(|known| known == key) {
            asked.push(key.into());
        }
        self.field(key, self.table.get(key))
    }

    /// Looks at a value without making its key a known one.
    pub fn peek(&self, key: &str) -> Field<'a> {
        self.field(key, self.table.get(key))
    }

    pub fn required(&self, key: &str) -> Field<'a> {
        let field = self.optional(key);
        if !field.is_given() {
            self.context.report.add(self.origin, format!("`{}` is missing", field.path));
        }
        field
    }

    /// Like [`Self::required`], with the reason that there is no default.
    pub fn required_because(&self, key: &str, why: &str) -> Field<'a> {
        let field = self.optional(key);
        if !field.is_given() {
            self.context.report.add(self.origin, format!("`{}` is missing: {why}", field.path));
        }
        field
    }

    /// The default enters the resolved deck.
    pub fn defaulted(&self, key: &str, default: Value) -> Field<'a> {
        if self.table.get(key).is_none() {
            self.table.set(key, Node { value: default, origin: Origin::Nowhere });
        }
        self.optional(key)
    }

    /// Takes a key out of the resolved deck.
    pub fn remove(&self, key: &str) {
        self.table.entries.borrow_mut().retain(|entry| entry.0 != key);
    }

    /// The one that is given of keys that exclude each other. An override displaces the deck's.
    pub fn one_of(&self, keys: &[&'static str]) -> Option<(&'static str, Field<'a>)> {
        let mut given: Vec<_> = keys.iter().map(|&key| (key, self.optional(key))).collect();
        given.retain(|(_, field)| field.is_given());
        given.sort_by_key(|(_, field)| field.origin());
        let (key, field) = given.pop()?;
        for (other, rival) in given {
            if field.is_override() && !rival.is_override() {
                self.remove(other);
            } else {
                field.refuse::<()>(format!("give `{other}` or `{key}`, not both"));
            }
        }
        Some((key, field))
    }

    /// Like [`Self::one_of`], but one must be given.
    pub fn exactly_one_of(&self, keys: &[&'static str]) -> Option<(&'static str, Field<'a>)> {
        self.one_of(keys).or_else(|| self.refuse(format!("needs one of: {}", keys.join(", "))))
    }

    /// A table, made if it is absent. `optional(key).section()` leaves an absent one out.
    pub fn section(&self, key: &str) -> Section<'a> {
        let field = self.defaulted(key, Value::Table(Rc::default()));
        field.section().unwrap_or_else(|| Self {
            table: Rc::default(),
            path: field.path.clone(),
            origin: field.origin(),
            ..*self
        })
    }

    /// The entries of a table whose keys are the user's own names.
    pub fn entries(&self, limit: usize) -> Vec<(String, Field<'a>)> {
        self.ignore_other_keys();
        let entries = self.table.entries.borrow();
        if entries.len() > limit {
            self.refuse::<()>(format!("has more entries than the limit of {limit}"));
        }
        let entry =
            |(key, node): &(String, Node)| (key.clone(), self.field(key, Some(node.clone())));
        entries.iter().take(limit).map(entry).collect()
    }

    /// For when an error leaves it open which keys belong here.
    pub fn ignore_other_keys(&self) {
        self.table.lenient.set(true);
    }

    /// The default is in CGS.
    pub fn quantity_or(&self, key: &str, dimension: Dimension, range: Range, default: f64) -> f64 {
        let field = self.defaulted(key, Value::quantity(default, dimension));
        field.quantity(dimension, range).unwrap_or(default)
    }

    pub fn count_or(&self, key: &str, least: u64, default: u64) -> u64 {
        self.defaulted(key, Value::Integer(default as i64)).count(least).unwrap_or(default)
    }

    pub fn flag_or(&self, key: &str, default: bool) -> bool {
        self.defaulted(key, Value::Flag(default)).flag().unwrap_or(default)
    }

    pub fn choice_or<T: Clone + PartialEq>(
        &self,
        key: &str,
        choices: &[(&str, T)],
        default: T,
    ) -> T {
        let name = choices.iter().find(|choice| choice.1 == default).map_or("", |choice| choice.0);
        self.defaulted(key, Value::Text(name.into())).choice(choices).unwrap_or(default)
    }

    /// A file's path, relative to the deck. The resolved deck gets the absolute path.
    pub fn path(&self, key: &str) -> Option<PathBuf> {
        let field = self.required(key);
        let path = self.context.folder.join(field.text()?);
        let value = Value::Text(path.to_string_lossy().into());
        self.table.set(key, Node { value, origin: field.origin() });
        Some(path)
    }
}

impl Value {
    /// A value in CGS, written so that it means the same in any deck.
    pub fn quantity(value: f64, dimension: Dimension) -> Self {
        if dimension == Dimension::NUMBER || value == 0.0 {
            Self::Float(value)
        } else {
            Self::Text(format!("{value:?} {}", dimension.cgs_unit()))
        }
    }

    pub fn zero_vector() -> Self {
        Self::List(vec![Node { value: Self::Integer(0), origin: Origin::Nowhere }; 2])
    }
}
