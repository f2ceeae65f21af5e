//! A deck's errors, each with the line that it is about.

use std::cell::RefCell;
use std::fmt::Write;

use super::tree::Origin;
use crate::error::Error;

const MAX_ERRORS_SHOWN: usize = 50;

pub struct Report {
    /// The deck's path or built-in name.
    pub name: String,
    pub text: String,
    pub overrides: Vec<String>,
    pub errors: RefCell<Vec<(Origin, String)>>,
    pub warnings: RefCell<Vec<String>>,
}

impl Report {
    pub fn add(&self, origin: Origin, message: String) {
        self.errors.borrow_mut().push((origin, message));
    }

    pub fn warn(&self, message: &str) {
        self.warnings.borrow_mut().push(printable(message, 600));
    }

    pub fn is_clean(&self) -> bool {
        self.errors.borrow().is_empty()
    }

    /// The number and the text of the line that holds a byte.
    fn line(&self, offset: usize) -> (usize, &str) {
        let before = &self.text.as_bytes()[..offset.min(self.text.trim_end().len())];
        let index = before.iter().filter(|&&byte| byte == b'\n').count();
        (index + 1, self.text.lines().nth(index).unwrap_or(""))
    }

    pub fn add_syntax_error(&self, error: &toml_edit::TomlError) {
        let offset = error.span().map_or(0, |span| span.start);
        let message = format!("not valid TOML: {}", error.message().trim());
        let hint =
            syntax_hint(self.line(offset).1).map_or(String::new(), |hint| format!("; {hint}"));
        self.add(Origin::File(offset), message + &hint);
    }

    pub fn to_error(&self) -> Error {
        let mut errors = self.errors.borrow().clone();
        errors.sort_by_key(|error| error.0);
        errors.dedup();
        let mut text = String::new();
        if errors.len() > 1 {
            let _ = write!(text, "the deck has {} errors", errors.len());
        }
        for (origin, message) in errors.iter().take(MAX_ERRORS_SHOWN) {
            let (name, message) = (&self.name, printable(message, 600));
            let _ = match *origin {
                Origin::File(offset) => {
                    let (number, line) = self.line(offset);
                    let line = printable(line, 160);
                    write!(text, "\n\n{name}:{number}: {message}\n{number:>5} | {line}")
                }
                Origin::Override(index) => {
                    let setting = printable(&self.overrides[index], 160);
                    write!(text, "\n\n--set '{setting}': {message}")
                }
                Origin::Nowhere => write!(text, "\n\n{name}: {message}"),
            };
        }
        if errors.len() > MAX_ERRORS_SHOWN {
            let _ = write!(text, "\n\nand {} more", errors.len() - MAX_ERRORS_SHOWN);
        }
        Error::Input(text.trim_start().into())
    }
}

/// The user's text, short and without control codes for the terminal.
fn printable(text: &str, length: usize) -> String {
    let mut characters = text.chars().map(|c| if c.is_control() { ' ' } else { c });
    let shown: String = characters.by_ref().take(length).collect();
    if characters.next().is_some() { shown + "..." } else { shown }
}

fn syntax_hint(line: &str) -> Option<&'static str> {
    let code = line.split('#').next()?;
    if code.starts_with("```") {
        return Some("remove the Markdown fences around the deck");
    }
    if code.contains(['“', '”', '‘', '’', '„']) {
        return Some("use straight quotes (\"), not curly ones");
    }
    if code.contains(|c: char| c.is_whitespace() && !c.is_ascii()) {
        return Some("the line has a no-break space: use a plain one");
    }
    let value = code.split_once('=')?.1.trim();
    let unquoted: String = value.split('"').step_by(2).collect();
    let is_comma = |three: &[u8]| matches!(three, [b'0'..=b'9', b',', b'0'..=b'9']);
    if unquoted.as_bytes().windows(3).any(is_comma) && !value.starts_with('[') {
        Some("write a decimal point, not a decimal comma, and no thousands separator")
    } else if value.contains('\\') {
        Some("put a path with backslashes in single quotes")
    } else if unquoted.starts_with('.') || unquoted.ends_with('.') {
        Some("a decimal point needs a digit on each side")
    } else if !value.contains(['"', '{']) && value.contains(|c: char| c.is_alphabetic() || c == '/')
    {
        Some("text, formulas and numbers with units go in quotes")
    } else {
        None
    }
}

/// "did you mean ...?", if one of the known words is close.
pub fn suggestion<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> Option<String> {
    let word: String = word.to_lowercase().chars().take(64).collect();
    let distance = |candidate: &str| {
        let candidate: String = candidate.to_lowercase().chars().take(64).collect();
        let edits = strsim::osa_distance(&word, &candidate);
        let (shorter, longer) = (word.len().min(candidate.len()), word.len().max(candidate.len()));
        let part = shorter >= 3 && (candidate.contains(&word) || word.contains(&candidate));
        (3 * edits <= longer || part).then_some(edits)
    };
    let close = known.into_iter().filter_map(|candidate| Some((distance(candidate)?, candidate)));
    close.min().map(|(_, candidate)| format!("did you mean `{candidate}`?"))
}

/// A suggestion, or else the whole list.
pub fn alternatives(word: &str, known: &[&str]) -> String {
    suggestion(word, known.iter().copied())
        .unwrap_or_else(|| format!("expected one of: {}", known.join(", ")))
}
