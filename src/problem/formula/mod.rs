//! Formulas in x, y and t, as postfix programs that both the host and the kernels can run.

mod course;
mod dimension;
mod enclosure;
mod parse;
mod term;

pub use course::Course;
pub use dimension::Dimension;
pub use parse::{ParseError, function_names, leading_name, leading_number, parse};
pub use term::{Term, stack_depth};

/// The deepest stack that a formula may need on the device.
pub const DEVICE_STACK: usize = 8;

/// One step of a postfix program. Binary steps take their right operand from the top of the stack.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Op {
    Number(f64),
    X,
    Y,
    Time,
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Min,
    Max,
    Atan2,
    Negate,
    Abs,
    Sqrt,
    Exp,
    Log,
    Sin,
    Cos,
    Floor,
    /// 1 above zero, -1 below, else 0.
    Sign,
}

impl Op {
    fn operands(self) -> usize {
        match self {
            Op::Number(_) | Op::X | Op::Y | Op::Time => 0,
            Op::Add | Op::Subtract | Op::Multiply | Op::Divide => 2,
            Op::Power | Op::Min | Op::Max | Op::Atan2 => 2,
            _ => 1,
        }
    }
}

/// Splits a program into what comes before its last complete value, and that value's own steps.
fn split_operand(ops: &[Op]) -> (&[Op], &[Op]) {
    let mut missing = 1;
    let start = ops.iter().rposition(|op| {
        missing = missing - 1 + op.operands();
        missing == 0
    });
    ops.split_at(start.unwrap_or(0))
}

/// A quantity that may vary in space and time. It takes and gives CGS.
#[derive(Clone, Debug, PartialEq)]
pub struct Formula {
    pub ops: Vec<Op>,
}

impl Formula {
    pub fn constant(value: f64) -> Self {
        Self { ops: vec![Op::Number(value)] }
    }

    pub fn as_constant(&self) -> Option<f64> {
        let varies = self.ops.iter().any(|op| matches!(op, Op::X | Op::Y | Op::Time));
        (!varies).then(|| self.at([0.0; 2], 0.0))
    }

    pub fn varies_in_space(&self) -> bool {
        self.ops.iter().any(|op| matches!(op, Op::X | Op::Y))
    }

    /// The largest parts that depend on time alone, such as a pulse that a spot multiplies.
    pub fn parts_in_time(&self) -> Vec<Self> {
        let (mut parts, mut pending) = (Vec::new(), vec![&self.ops[..]]);
        while let Some(ops) = pending.pop() {
            let part = Self { ops: ops.to_vec() };
            let Some((last, mut rest)) = ops.split_last().filter(|_| ops.contains(&Op::Time))
            else {
                continue;
            };
            if part.varies_in_space() {
                for _ in 0..last.operands() {
                    let (before, operand) = split_operand(rest);
                    pending.push(operand);
                    rest = before;
                }
            } else if !parts.contains(&part) {
                parts.push(part);
            }
        }
        parts
    }

    pub fn at(&self, [x, y]: [f64; 2], time: f64) -> f64 {
        if let [Op::Number(value)] = self.ops[..] {
            return value;
        }
        let mut stack = Vec::with_capacity(DEVICE_STACK);
        for op in &self.ops {
            let mut pop = || stack.pop().unwrap_or(f64::NAN);
            let value = match *op {
                Op::Number(value) => value,
                Op::X => x,
                Op::Y => y,
                Op::Time => time,
                Op::Negate => -pop(),
                Op::Abs => pop().abs(),
                Op::Sqrt => pop().sqrt(),
                Op::Exp => pop().exp(),
                Op::Log => pop().ln(),
                Op::Sin => pop().sin(),
                Op::Cos => pop().cos(),
                Op::Floor => pop().floor(),
                Op::Sign => Some(pop()).filter(|&value| value != 0.0).map_or(0.0, f64::signum),
                Op::Add => pop() + pop(),
                Op::Subtract => -pop() + pop(),
                Op::Multiply => pop() * pop(),
                Op::Min => pop().min(pop()),
                Op::Max => pop().max(pop()),
                Op::Divide | Op::Power | Op::Atan2 => {
                    let (right, left) = (pop(), pop());
                    match op {
                        Op::Divide => left / right,
                        Op::Power => left.powf(right),
                        _ => left.atan2(right),
                    }
                }
            };
            stack.push(value);
        }
        stack.pop().unwrap_or(f64::NAN)
    }
}
