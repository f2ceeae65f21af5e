//! Text to [`Term`], by recursive descent.

use std::f64::consts::PI;

use super::{Dimension, Op, Term};

pub const MAX_NESTING: usize = 64;
/// Counted with parameters and derived functions written out.
pub const MAX_OPERATIONS: usize = 4096;

enum Function {
    Unary(Op),
    Binary(Op),
    /// Of two or more arguments.
    Fold(Op),
    /// Its number of arguments, and a formula in `a`, `b` and `c`.
    Derived(usize, &'static str),
}

const FUNCTIONS: [(&str, Function); 29] = [
    ("abs", Function::Unary(Op::Abs)),
    ("sqrt", Function::Unary(Op::Sqrt)),
    ("exp", Function::Unary(Op::Exp)),
    ("log", Function::Unary(Op::Log)),
    ("ln", Function::Unary(Op::Log)),
    ("sin", Function::Unary(Op::Sin)),
    ("cos", Function::Unary(Op::Cos)),
    ("floor", Function::Unary(Op::Floor)),
    ("sign", Function::Unary(Op::Sign)),
    ("pow", Function::Binary(Op::Power)),
    ("atan2", Function::Binary(Op::Atan2)),
    ("min", Function::Fold(Op::Min)),
    ("max", Function::Fold(Op::Max)),
    ("cbrt", Function::Derived(1, "sign(a) * abs(a)^(1/3)")),
    ("log2", Function::Derived(1, "ln(a) / ln(2)")),
    ("log10", Function::Derived(1, "ln(a) / ln(10)")),
    ("tan", Function::Derived(1, "sin(a) / cos(a)")),
    ("asin", Function::Derived(1, "atan2(a, sqrt(1 - a*a))")),
    ("acos", Function::Derived(1, "atan2(sqrt(1 - a*a), a)")),
    ("atan", Function::Derived(1, "atan2(a, 1)")),
    ("sinh", Function::Derived(1, "(exp(a) - exp(-a)) / 2")),
    ("cosh", Function::Derived(1, "(exp(a) + exp(-a)) / 2")),
    // The bound keeps the exponential finite in f32.
    ("tanh", Function::Derived(1, "1 - 2 / (exp(2 * min(a, 40)) + 1)")),
    ("ceil", Function::Derived(1, "-floor(-a)")),
    ("round", Function::Derived(1, "sign(a) * floor(abs(a) + 0.5)")),
    ("step", Function::Derived(1, "(sign(a) + 1) / 2")),
    ("hypot", Function::Derived(2, "sqrt(a*a + b*b)")),
    ("mod", Function::Derived(2, "a - b * floor(a / b)")),
    ("clamp", Function::Derived(3, "min(max(a, b), c)")),
];

pub fn function_names() -> impl Iterator<Item = &'static str> {
    FUNCTIONS.iter().map(|(name, _)| *name)
}

#[derive(Debug, PartialEq)]
pub enum ParseError {
    UnknownName(String),
    UnknownFunction(String),
    Malformed(String),
}

type Parsed = Result<Term, ParseError>;

/// Reads a formula. `names` gives the meaning of every name but `pi`.
pub fn parse(text: &str, names: &dyn Fn(&str) -> Option<Term>) -> Parsed {
    let mut parser = Parser { rest: text, names, nesting: 0 };
    let term = parser.sum()?;
    if parser.rest.trim().is_empty() { Ok(term) } else { Err(parser.expected("an operator")) }
}

/// Splits an unsigned number from the front of the text. The `e` of `1eV` is left alone, and
/// Fortran's `1.d-3` is read.
pub fn leading_number(text: &str) -> Option<(f64, &str)> {
    let is_digit = |c: char| c.is_ascii_digit();
    let mut rest = text.trim_start_matches(|c| is_digit(c) || c == '.');
    if let Some(exponent) = rest.strip_prefix(['e', 'E', 'd', 'D']) {
        let digits = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
        if digits.starts_with(is_digit) {
            rest = digits.trim_start_matches(is_digit);
        }
    }
    Some((text[..text.len() - rest.len()].replace(['d', 'D'], "e").parse().ok()?, rest))
}

/// Splits a name from the front of the text.
pub fn leading_name(text: &str) -> Option<(&str, &str)> {
    let rest = text.trim_start_matches(|c: char| c.is_alphanumeric() || c == '_');
    text.starts_with(|c: char| c.is_alphabetic() || c == '_')
        .then(|| text.split_at(text.len() - rest.len()))
}

fn limited(term: Term) -> Parsed {
    if term.ops.len() <= MAX_OPERATIONS {
        return Ok(term);
    }
    Err(ParseError::Malformed(format!(
        "the formula is longer than the limit of {MAX_OPERATIONS} operations"
    )))
}

struct Parser<'a> {
    rest: &'a str,
    names: &'a dyn Fn(&str) -> Option<Term>,
    nesting: usize,
}

impl Parser<'_> {
    fn take(&mut self, symbol: &str) -> bool {
        self.rest.trim_start().strip_prefix(symbol).map(|rest| self.rest = rest).is_some()
    }

    fn expected(&self, what: &str) -> ParseError {
        let rest = self.rest.trim();
        let found: String = rest.chars().take(20).collect();
        ParseError::Malformed(if rest.is_empty() {
            format!("the formula ends where {what} is expected")
        } else if leading_name(rest).is_some() {
            format!(
                "expected {what} before `{found}`; formulas hold no units: \
                 put a dimensional constant in [parameters]"
            )
        } else if rest.starts_with(',') {
            format!(
                "expected {what} at `{found}`; write no thousands separator, and a point for a decimal comma"
            )
        } else {
            format!("expected {what} at `{found}`")
        })
    }

    fn chain(&mut self, operators: [(&str, Op); 2], operand: fn(&mut Self) -> Parsed) -> Parsed {
        let mut term = operand(self)?;
        while let Some((_, op)) = operators.into_iter().find(|(symbol, _)| self.take(symbol)) {
            term = limited(term.binary(op, operand(self)?))?;
        }
        Ok(term)
    }

    fn sum(&mut self) -> Parsed {
        self.chain([("+", Op::Add), ("-", Op::Subtract)], Self::product)
    }

    fn product(&mut self) -> Parsed {
        self.chain([("*", Op::Multiply), ("/", Op::Divide)], Self::signed)
    }

    /// Every recursion passes through here, so this is where nesting is counted.
    fn signed(&mut self) -> Parsed {
        if self.nesting > MAX_NESTING {
            let why = format!("the formula is nested deeper than the limit of {MAX_NESTING}");
            return Err(ParseError::Malformed(why));
        }
        self.nesting += 1;
        let term = if self.take("-") {
            self.signed()?.unary(Op::Negate)
        } else if self.take("+") {
            self.signed()?
        } else {
            let base = self.atom()?;
            let raised = self.take("^") || self.take("**");
            if raised { base.binary(Op::Power, self.signed()?) } else { base }
        };
        self.nesting -= 1;
        limited(term)
    }

    fn atom(&mut self) -> Parsed {
        if self.take("(") {
            let term = self.sum()?;
            return if self.take(")") { Ok(term) } else { Err(self.expected("`)`")) };
        }
        let text = self.rest.trim_start();
        if let Some((value, rest)) = leading_number(text) {
            self.rest = rest;
            return Ok(Term::number(value));
        }
        let (name, rest) = leading_name(text).ok_or_else(|| self.expected("a number or a name"))?;
        self.rest = rest;
        if self.take("(") {
            self.call(name)
        } else if name == "pi" {
            Ok(Term::quantity(PI, Dimension::NUMBER))
        } else {
            (self.names)(name).ok_or_else(|| ParseError::UnknownName(name.into()))
        }
    }

    fn call(&mut self, name: &str) -> Parsed {
        let (_, function) = FUNCTIONS
            .iter()
            .find(|(known, _)| *known == name)
            .ok_or_else(|| ParseError::UnknownFunction(name.into()))?;
        let mut arguments = vec![self.sum()?];
        while self.take(",") {
            arguments.push(self.sum()?);
        }
        if !self.take(")") {
            return Err(self.expected("`)`"));
        }
        let (given, first) = (arguments.len(), arguments[0].clone());
        let wanted = match *function {
            Function::Unary(_) => 1,
            Function::Binary(_) => 2,
            Function::Fold(_) => given.max(2),
            Function::Derived(count, _) => count,
        };
        if given != wanted {
            let plural = if wanted == 1 { "" } else { "s" };
            let why = format!("`{name}` takes {wanted} argument{plural}, not {given}");
            return Err(ParseError::Malformed(why));
        }
        match *function {
            Function::Unary(op) => Ok(first.unary(op)),
            Function::Binary(op) | Function::Fold(op) => {
                let mut others = arguments.into_iter().skip(1);
                others.try_fold(first, |term, next| limited(term.binary(op, next)))
            }
            Function::Derived(_, body) => parse(body, &|name| {
                arguments.get(["a", "b", "c"].iter().position(|known| *known == name)?).cloned()
            }),
        }
    }
}
