//! Writes one Rust statement for each scalar operation, as a scalar or a vector as its operands need.

use std::collections::{HashMap, HashSet};

use super::polynomial::Polynomial;
use super::value::{Kind, Scalar, Spread};

/// Starts a line that only unit tests compile.
pub const IN_TESTS: &str = "#[cfg(test)] ";

pub fn is_operation(line: &str) -> bool {
    !line.starts_with(IN_TESTS) && !line.contains("fetch_ahead")
}

#[derive(Clone, Default)]
pub struct Writer {
    pub lines: Vec<String>,
    /// What is the same all along a stretch of a row, and so is found before its sites: settings, and where planes start.
    pub prologue: Vec<String>,
    /// The prologue's variables, by their expressions.
    hoisted: HashMap<String, String>,
    invariant: HashSet<String>,
    /// The pure expressions in scope, so that each is computed once.
    pub computed: HashMap<String, String>,
    /// What is known of integers, by their variables. Any other is a symbol of its own.
    pub polynomials: HashMap<String, Polynomial>,
    names: usize,
}

/// A scalar operation's Rust form, with `A` and `B` for its operands.
fn scalar_form(kind: Kind, operation: &str) -> String {
    let wraps = kind == Kind::Int;
    match operation {
        "add" | "sub" | "mul" if wraps => format!("A.wrapping_{operation}(B)"),
        "neg" | "abs" if wraps => format!("A.wrapping_{operation}()"),
        "div" | "rem" if wraps => format!("A.checked_{operation}(B).unwrap_or(0)"),
        "shl" | "shr" => format!("A.wrapping_{operation}(B as u32)"),
        "add" => "A + B".into(),
        "sub" => "A - B".into(),
        "mul" => "A * B".into(),
        "div" => "A / B".into(),
        "neg" => "-A".into(),
        "not" => "!A".into(),
        "and" => "A & B".into(),
        "or" => "A | B".into(),
        "xor" => "A ^ B".into(),
        "eq" => "A == B".into(),
        "lt" => "A < B".into(),
        "le" => "A <= B".into(),
        "to_real" => "A as Real".into(),
        "to_int" => "A as i32".into(),
        "min" | "max" | "atan2" => format!("A.{operation}(B)"),
        _ => format!("A.{operation}()"),
    }
}

/// Integers and truths are worked out here, since they steer unrolling. Reals are left to the compiler.
fn fold(kind: Kind, operation: &str, a: f64, b: f64) -> Option<f64> {
    let (i, j) = (a as i32, b as i32);
    let value = match operation {
        "neg" => return Some(-a),
        "to_real" => return Some(a),
        _ if kind == Kind::Real => return None,
        "add" => i.wrapping_add(j),
        "sub" => i.wrapping_sub(j),
        "mul" => i.wrapping_mul(j),
        "div" => i.checked_div(j)?,
        "rem" => i.checked_rem(j)?,
        "shl" => i << j,
        "shr" => i >> j,
        "and" => i & j,
        "or" => i | j,
        "xor" => i ^ j,
        "min" => i.min(j),
        "max" => i.max(j),
        "abs" => i.abs(),
        "not" if kind == Kind::Bool => i32::from(i == 0),
        "eq" => i32::from(i == j),
        "lt" => i32::from(i < j),
        "le" => i32::from(i <= j),
        _ => return None,
    };
    Some(value.into())
}

/// The operand that an operation gives back unchanged, if the other is neutral or absorbing.
fn shortcut<'a>(operation: &str, a: &'a Scalar, b: &'a Scalar) -> Option<&'a Scalar> {
    let (neutral, absorbing) = match (a.kind, operation) {
        (Kind::Int, "add") => (0.0, None),
        (Kind::Int, "mul") | (Kind::Bool, "and") => (1.0, Some(0.0)),
        (Kind::Bool, "or") => (0.0, Some(1.0)),
        (Kind::Real, "mul") => (1.0, Some(0.0)),
        (Kind::Real, "add") => (0.0, None),
        (Kind::Real, "sub") => return (b.known() == Some(0.0)).then_some(a),
        _ => return None,
    };
    [(a, b), (b, a)].into_iter().find_map(|(known, other)| match known.known()? {
        value if value == neutral => Some(other),
        value => (Some(value) == absorbing).then_some(known),
    })
}

impl Writer {
    pub fn fresh_name(&mut self) -> String {
        self.names += 1;
        format!("v{}", self.names)
    }

    /// Binds an expression whose value may change, such as a load from a field that the kernel writes.
    pub fn bind(&mut self, kind: Kind, spread: Spread, expression: &str) -> Scalar {
        let code = self.fresh_name();
        self.lines.push(format!("let {code} = {expression};"));
        Scalar { kind, spread, code }
    }

    /// Whether an expression needs neither the lanes nor a variable that is bound after the prologue.
    fn is_invariant(&self, expression: &str) -> bool {
        expression.split(|own: char| !own.is_alphanumeric() && own != '_').all(|word| {
            let is_variable = word.strip_prefix('v').is_some_and(|n| n.parse::<usize>().is_ok());
            word != "l" && (!is_variable || self.invariant.contains(word))
        })
    }

    /// The variable in scope that holds an expression.
    pub fn known(&self, expression: &str) -> Option<String> {
        self.computed.get(expression).or(self.hoisted.get(expression)).cloned()
    }

    /// Lets `known` find a variable under another name too.
    pub fn remember(&mut self, name: String, code: &str) {
        let is_hoisted = self.invariant.contains(code);
        if is_hoisted { &mut self.hoisted } else { &mut self.computed }.insert(name, code.into());
    }

    /// Writes a statement, unless it has been run on the way here.
    pub fn once(&mut self, statement: String) {
        if self.computed.insert(statement.clone(), String::new()).is_none() {
            self.lines.push(statement);
        }
    }

    /// Binds an expression that has no effect and cannot fail, so that it may leave its branch.
    pub fn pure(&mut self, kind: Kind, spread: Spread, expression: String) -> Scalar {
        if let Some(code) = self.known(&expression) {
            return Scalar { kind, spread, code };
        }
        if spread != Spread::Varying && self.is_invariant(&expression) {
            let code = self.fresh_name();
            self.prologue.push(format!("let {code} = {expression};"));
            self.invariant.insert(code.clone());
            self.hoisted.insert(expression, code.clone());
            return Scalar { kind, spread, code };
        }
        let scalar = self.bind(kind, spread, &expression);
        self.computed.insert(expression, scalar.code.clone());
        scalar
    }

    /// The expression for a value at a wider spread.
    pub fn widened(value: &Scalar, spread: Spread) -> String {
        match (value.spread, spread) {
            (Spread::Consecutive, Spread::Varying) => {
                format!("l.count_from(along.wrapping_add({}))", value.code)
            }
            (from, Spread::Varying) if from.is_uniform() => {
                format!("l.{}({})", value.kind.prefix(), value.code)
            }
            _ => value.code.clone(),
        }
    }

    pub fn vector(&mut self, value: &Scalar) -> String {
        match value.spread {
            Spread::Varying => value.code.clone(),
            _ => self.pure(value.kind, Spread::Varying, Self::widened(value, Spread::Varying)).code,
        }
    }

    pub fn apply(&mut self, operation: &str, operands: &[&Scalar]) -> Scalar {
        let (a, b) = (operands[0], operands[operands.len() - 1]);
        let kind = match operation {
            "eq" | "lt" | "le" | "is_finite" => Kind::Bool,
            "to_real" => Kind::Real,
            "to_int" => Kind::Int,
            _ => a.kind,
        };
        if let Some(value) =
            a.known().zip(b.known()).and_then(|(i, j)| fold(a.kind, operation, i, j))
        {
            return Scalar::constant(kind, value);
        }
        if let Some(result) = shortcut(operation, a, b) {
            return result.clone();
        }
        let spread = match (operation, a.spread, b.spread) {
            ("add" | "sub", Spread::Consecutive, other) | ("add", other, Spread::Consecutive)
                if other.is_uniform() =>
            {
                Spread::Consecutive
            }
            ("sub", Spread::Consecutive, Spread::Consecutive) => Spread::Uniform,
            _ if a.spread.is_uniform() && b.spread.is_uniform() => Spread::Uniform,
            _ => Spread::Varying,
        };
        let expression = if spread == Spread::Varying {
            let vectors: Vec<_> = operands.iter().map(|operand| self.vector(operand)).collect();
            let opposite = || self.known(&format!("l.real_sub({}, {})", vectors[1], vectors[0]));
            match (operation == "sub").then(opposite).flatten() {
                Some(code) => format!("l.real_neg({code})"),
                None => format!("l.{}_{operation}({})", a.kind.prefix(), vectors.join(", ")),
            }
        } else {
            scalar_form(a.kind, operation).replace('A', &a.code).replace('B', &b.code)
        };
        let result = self.pure(kind, spread, expression);
        if kind == Kind::Int && ["add", "sub", "mul"].contains(&operation) {
            let [a, b] = [a, b].map(|operand| self.polynomial(operand));
            let polynomial = match operation {
                "mul" => a.times(&b),
                _ => a.plus(&b, if operation == "add" { 1 } else { -1 }),
            };
            self.polynomials.insert(result.code.clone(), polynomial);
        }
        result
    }

    pub fn polynomial(&self, integer: &Scalar) -> Polynomial {
        match (integer.known(), self.polynomials.get(&integer.code)) {
            (Some(value), _) => Polynomial::constant(value as i64),
            (_, Some(polynomial)) => polynomial.clone(),
            _ => Polynomial::symbol(&integer.code),
        }
    }

    pub fn select(&mut self, condition: &Scalar, accept: &Scalar, reject: &Scalar) -> Scalar {
        if let Some(known) = condition.known() {
            return if known != 0.0 { accept } else { reject }.clone();
        }
        if accept == reject {
            return accept.clone();
        }
        if condition.spread.is_uniform() {
            let spread = accept.spread.join(reject.spread);
            let [yes, no] = [accept, reject].map(|value| Self::widened(value, spread));
            let expression = format!("if {} {{ {yes} }} else {{ {no} }}", condition.code);
            let result = self.pure(accept.kind, spread, expression);
            if accept.kind == Kind::Int
                && (accept.known(), reject.known()) == (Some(1.0), Some(0.0))
            {
                self.polynomials.insert(result.code.clone(), Polynomial::bit(&result.code));
            }
            return result;
        }
        let [yes, no] = [accept, reject].map(|value| self.vector(value));
        let expression =
            format!("l.{}_select({}, {yes}, {no})", accept.kind.prefix(), condition.code);
        self.pure(accept.kind, Spread::Varying, expression)
    }
}
