//! A formula under construction: its program, with constants folded, and its dimension.

use super::{Dimension, Formula, Op};

#[derive(Clone, Debug)]
pub struct Term {
    pub ops: Vec<Op>,
    /// With every bare number taken as pure; None if the dimensions then do not agree.
    pub dimension: Option<Dimension>,
    /// Whether it holds a bare number or a coordinate, which the deck's unit system may explain.
    pub bare: bool,
}

impl Term {
    pub fn number(value: f64) -> Self {
        Self { bare: true, ..Self::quantity(value, Dimension::NUMBER) }
    }

    pub fn quantity(value: f64, dimension: Dimension) -> Self {
        Self { ops: vec![Op::Number(value)], dimension: Some(dimension), bare: false }
    }

    pub fn variable(op: Op, dimension: Dimension) -> Self {
        Self { ops: vec![op], dimension: Some(dimension), bare: true }
    }

    pub fn value(&self) -> Option<f64> {
        match self.ops[..] {
            [Op::Number(value)] => Some(value),
            _ => None,
        }
    }

    /// A bare zero has any dimension.
    pub fn is_bare_zero(&self) -> bool {
        self.bare && self.value() == Some(0.0)
    }

    pub fn unary(mut self, op: Op) -> Self {
        self.dimension = self.dimension.and_then(|dimension| match op {
            Op::Negate | Op::Abs => Some(dimension),
            Op::Sqrt => Some(dimension.pow(0.5)),
            Op::Sign => Some(Dimension::NUMBER),
            _ => (dimension == Dimension::NUMBER).then_some(dimension),
        });
        self.ops.push(op);
        self.folded()
    }

    pub fn binary(self, op: Op, other: Self) -> Self {
        // Shaders leave the power of a negative base undefined, and products are faster too.
        if let (Op::Power, None, Some(power @ (2.0 | 3.0 | 4.0))) =
            (op, self.value(), other.value())
        {
            let times_base = |product: Self, _| product.binary(Op::Multiply, self.clone());
            return (1..power as usize).fold(self.clone(), times_base);
        }
        let (dimension, bare) = (self.dimension_after(op, &other), self.bare || other.bare);
        // The deeper operand goes first where the order is free, which keeps the stack low.
        let commutes = matches!(op, Op::Add | Op::Multiply | Op::Min | Op::Max);
        let swap = commutes && stack_depth(&other.ops) > stack_depth(&self.ops);
        let (mut ops, second) = if swap { (other.ops, self.ops) } else { (self.ops, other.ops) };
        ops.extend(second);
        ops.push(op);
        Self { ops, dimension, bare }.folded()
    }

    fn dimension_after(&self, op: Op, other: &Self) -> Option<Dimension> {
        let (left, right) = (self.dimension?, other.dimension?);
        let common = if self.is_bare_zero() {
            Some(right)
        } else {
            (left == right || other.is_bare_zero()).then_some(left)
        };
        match op {
            Op::Multiply => Some(left * right),
            Op::Divide => Some(left / right),
            Op::Power if right != Dimension::NUMBER => None,
            Op::Power if left == Dimension::NUMBER => Some(left),
            Op::Power => other.value().map(|exponent| left.pow(exponent)),
            Op::Atan2 => common.map(|_| Dimension::NUMBER),
            _ => common,
        }
    }

    fn folded(self) -> Self {
        let formula = Formula { ops: self.ops };
        Self { ops: formula.as_constant().map_or(formula, Formula::constant).ops, ..self }
    }
}

/// The most values that a program holds at once.
pub fn stack_depth(ops: &[Op]) -> usize {
    let mut depth = 0;
    let heights = ops.iter().map(|op| {
        depth = depth + 1 - op.operands();
        depth
    });
    heights.max().unwrap_or(0)
}
