//! What the translator knows of a value while it walks a kernel.

use naga::ScalarKind;

use crate::library::Global;
use crate::tables::Part;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Real,
    Int,
    Bool,
}

impl Kind {
    pub fn of(kind: ScalarKind) -> Self {
        match kind {
            ScalarKind::Float | ScalarKind::AbstractFloat => Self::Real,
            // The only u32 that a kernel may hold is the count of a shift.
            ScalarKind::Sint | ScalarKind::Uint | ScalarKind::AbstractInt => Self::Int,
            ScalarKind::Bool => Self::Bool,
        }
    }

    /// Of a scalar in a buffer.
    pub fn rust_type(self) -> &'static str {
        if self == Self::Real { "Real" } else { "i32" }
    }

    /// The prefix of this kind's methods in `Lanes`.
    pub fn prefix(self) -> &'static str {
        match self {
            Self::Real => "real",
            Self::Int => "int",
            Self::Bool => "mask",
        }
    }
}

/// How a value differs across the lanes, which are neighbouring sites of one row.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Spread {
    /// Known while translating.
    Constant(f64),
    Uniform,
    /// An integer that rises by one from site to site, held as that of the stretch's first. It indexes a whole vector.
    Consecutive,
    Varying,
}

impl Spread {
    pub fn is_uniform(self) -> bool {
        matches!(self, Self::Constant(_) | Self::Uniform)
    }

    /// The narrowest spread, other than constant, that holds both.
    pub fn join(self, other: Self) -> Self {
        match (self, other) {
            _ if self.is_uniform() && other.is_uniform() => Self::Uniform,
            (Self::Consecutive, Self::Consecutive) => Self::Consecutive,
            _ => Self::Varying,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Scalar {
    pub kind: Kind,
    pub spread: Spread,
    /// A Rust literal or variable.
    pub code: String,
}

impl Scalar {
    pub fn constant(kind: Kind, value: f64) -> Self {
        let code = match kind {
            Kind::Real => format!("({value:e} as Real)"),
            Kind::Int => format!("({}_i32)", value as i32),
            Kind::Bool => (value != 0.0).to_string(),
        };
        Self { kind, spread: Spread::Constant(value), code }
    }

    pub fn truth(value: bool) -> Self {
        Self::constant(Kind::Bool, f64::from(value))
    }

    pub fn known(&self) -> Option<f64> {
        match self.spread {
            Spread::Constant(value) => Some(value),
            _ => None,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Place {
    /// A variable of the kernel, and the indices that lead into it.
    Variable { slot: usize, path: Vec<Scalar> },
    /// A part of a buffer: a byte offset, plus indices with their strides in bytes.
    Buffer { field: Global, part: Part, offset: u32, steps: Vec<(Scalar, u32)> },
}

#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Scalar(Scalar),
    /// A vector, array or struct.
    Group(Vec<Value>),
    Pointer(Place),
}

impl Value {
    pub fn scalar(&self) -> &Scalar {
        match self {
            Self::Scalar(scalar) => scalar,
            other => panic!("expected a scalar, found {other:?}"),
        }
    }

    pub fn members(&self) -> &[Value] {
        match self {
            Self::Group(members) => members,
            other => std::slice::from_ref(other),
        }
    }

    pub fn leaves(&self) -> Vec<&Scalar> {
        match self {
            Self::Group(members) => members.iter().flat_map(Self::leaves).collect(),
            other => vec![other.scalar()],
        }
    }

    pub fn leaves_mut(&mut self) -> Vec<&mut Scalar> {
        match self {
            Self::Group(members) => members.iter_mut().flat_map(Self::leaves_mut).collect(),
            Self::Scalar(scalar) => vec![scalar],
            Self::Pointer(_) => panic!("a variable cannot hold a pointer"),
        }
    }

    /// Applies a function member by member; a scalar operand stands for every member.
    pub fn zip(operands: &[&Value], apply: &mut impl FnMut(&[&Scalar]) -> Scalar) -> Value {
        let Some(group) = operands.iter().find(|operand| matches!(operand, Self::Group(_))) else {
            return Self::Scalar(apply(
                &operands.iter().map(|operand| operand.scalar()).collect::<Vec<_>>(),
            ));
        };
        let member = |n: usize| {
            let members: Vec<_> =
                operands.iter().map(|all| all.members().get(n).unwrap_or(all)).collect();
            Self::zip(&members, apply)
        };
        Self::Group((0..group.members().len()).map(member).collect())
    }
}
