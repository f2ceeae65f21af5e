//! Bounds on a formula over a stretch of time, by interval arithmetic. Samples may miss a short pulse; these cannot.

use std::f64::consts::{PI, TAU};

use super::{DEVICE_STACK, Formula, Op, split_operand};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    pub low: f64,
    pub high: f64,
}

impl Interval {
    const ALL: Self = Self { low: f64::NEG_INFINITY, high: f64::INFINITY };

    /// The least that holds all the values, but for those that are no number.
    pub fn around(values: impl IntoIterator<Item = f64>) -> Self {
        let hull = |[low, high]: [f64; 2], value: f64| [low.min(value), high.max(value)];
        let [low, high] = values.into_iter().fold([f64::INFINITY, f64::NEG_INFINITY], hull);
        if low <= high { Self { low, high } } else { Self::ALL }
    }

    pub fn width(self) -> f64 {
        if self.low == self.high { 0.0 } else { self.high - self.low }
    }

    fn straddles_zero(self) -> bool {
        self.low < 0.0 && self.high > 0.0
    }

    /// Of a monotone function.
    fn map(self, function: impl Fn(f64) -> f64) -> Self {
        Self::around([self.low, self.high].map(function))
    }

    /// Of a function that is monotone in each argument.
    fn zip(self, other: Self, function: impl Fn(f64, f64) -> f64) -> Self {
        let pairs = [self.low, self.high].map(|a| [other.low, other.high].map(|b| function(a, b)));
        Self::around(pairs.into_iter().flatten())
    }

    fn abs(self) -> Self {
        let ends = self.map(f64::abs);
        Self { low: if self.straddles_zero() { 0.0 } else { ends.low }, ..ends }
    }

    /// Of a sine or cosine with a maximum at `crest`.
    fn wave(self, function: fn(f64) -> f64, crest: f64) -> Self {
        let holds = |at: f64| at + TAU * ((self.low - at) / TAU).ceil() <= self.high;
        let ends = self.map(function);
        Self {
            low: if holds(crest + PI) { -1.0 } else { ends.low.max(-1.0) },
            high: if holds(crest) { 1.0 } else { ends.high.min(1.0) },
        }
    }

    fn inverse(self) -> Self {
        match (self.low, self.high) {
            _ if self.straddles_zero() => Self::ALL,
            (0.0, high) => Self { low: 1.0 / high.abs(), high: f64::INFINITY },
            (low, 0.0) => Self { low: f64::NEG_INFINITY, high: 1.0 / low },
            _ => self.map(f64::recip),
        }
    }

    fn power(self, exponent: Self) -> Self {
        let size = self.abs().zip(exponent, f64::powf);
        let parity = if exponent.width() == 0.0 { exponent.low.rem_euclid(2.0) } else { f64::NAN };
        if self.low >= 0.0 || parity == 0.0 {
            size
        } else if parity == 1.0 && (exponent.low > 0.0 || self.high < 0.0) {
            self.zip(exponent, f64::powf)
        } else {
            Self { low: -size.high, high: size.high }
        }
    }

    fn atan2(self, x: Self) -> Self {
        let crosses_cut = self.low < 0.0 && self.high >= 0.0 && x.low <= 0.0;
        if crosses_cut { Self { low: -PI, high: PI } } else { self.zip(x, f64::atan2) }
    }
}

impl Formula {
    pub fn enclosure(&self, [x, y]: [f64; 2], time: Interval) -> Interval {
        let mut stack = Vec::with_capacity(DEVICE_STACK);
        for (step, op) in self.ops.iter().enumerate() {
            let mut pop = || stack.pop().unwrap_or(Interval::ALL);
            let bounds = match *op {
                Op::Number(value) => Interval::around([value]),
                Op::X => Interval::around([x]),
                Op::Y => Interval::around([y]),
                Op::Time => time,
                Op::Negate => pop().map(|value| -value),
                Op::Abs => pop().abs(),
                Op::Sqrt => pop().map(|value| value.max(0.0).sqrt()),
                Op::Exp => pop().map(f64::exp),
                Op::Log => pop().map(|value| value.max(0.0).ln()),
                Op::Sin => pop().wave(f64::sin, 0.5 * PI),
                Op::Cos => pop().wave(f64::cos, 0.0),
                Op::Floor => pop().map(f64::floor),
                Op::Sign => pop().map(|value| f64::from(value > 0.0) - f64::from(value < 0.0)),
                Op::Add => pop().zip(pop(), |b, a| a + b),
                Op::Subtract => pop().zip(pop(), |b, a| a - b),
                Op::Multiply => match (pop(), pop()) {
                    (b, a)
                        if a == b && a.straddles_zero() && has_like_operands(&self.ops[..step]) =>
                    {
                        a.abs().map(|value| value * value)
                    }
                    (b, a) => b.zip(a, product),
                },
                Op::Divide => pop().inverse().zip(pop(), product),
                Op::Min => pop().zip(pop(), f64::min),
                Op::Max => pop().zip(pop(), f64::max),
                Op::Power | Op::Atan2 => {
                    let (right, left) = (pop(), pop());
                    if *op == Op::Power { left.power(right) } else { left.atan2(right) }
                }
            };
            stack.push(bounds);
        }
        stack.pop().unwrap_or(Interval::ALL)
    }
}

/// Whether the last two values of a program are the same formula.
fn has_like_operands(ops: &[Op]) -> bool {
    let (before, last) = split_operand(ops);
    split_operand(before).1 == last
}

/// An infinite end stands for large numbers, whose product with zero is zero.
fn product(a: f64, b: f64) -> f64 {
    if a == 0.0 || b == 0.0 { 0.0 } else { a * b }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A random formula in time, in postfix.
    fn grow(ops: &mut Vec<Op>, depth: u32, random: &mut fastrand::Rng) {
        use Op::*;
        let unary = [Negate, Abs, Sqrt, Exp, Log, Sin, Cos, Floor, Sign];
        let binary = [Add, Subtract, Multiply, Divide, Min, Max, Power, Atan2];
        let operands = if depth == 0 { 0 } else { random.usize(..3) };
        (0..operands).for_each(|_| grow(ops, depth - 1, random));
        ops.push(match operands {
            0 => [Time, Time, X, Number(f64::from(random.i8(-6..=6)) / 2.0)][random.usize(..4)],
            1 => unary[random.usize(..unary.len())],
            _ => binary[random.usize(..binary.len())],
        });
    }

    #[test]
    fn every_value_lies_within_the_enclosure() {
        let (mut random, mut narrow) = (fastrand::Rng::with_seed(1), 0);
        for _ in 0..5000 {
            let mut ops = Vec::new();
            grow(&mut ops, 3, &mut random);
            let low = 4.0 * random.f64();
            let (formula, time) =
                (Formula { ops }, Interval { low, high: low + 2.0 * random.f64() });
            let bounds = formula.enclosure([-0.7, 0.0], time);
            narrow += usize::from(bounds.width() < 10.0);
            for share in 0..20 {
                let at = time.low + time.width() * f64::from(share) / 20.0;
                // What follows from an operand outside its function's domain is of no interest.
                let is_defined = (1..=formula.ops.len()).all(|end| {
                    Formula { ops: formula.ops[..end].to_vec() }.at([-0.7, 0.0], at).is_finite()
                });
                let value = formula.at([-0.7, 0.0], at);
                let slack = 1e-12 * value.abs().max(1.0);
                assert!(
                    !is_defined || (bounds.low - slack..=bounds.high + slack).contains(&value),
                    "{formula:?} is {value} at {at}, outside {bounds:?}"
                );
            }
        }
        assert!(narrow > 3500, "only {narrow} enclosures say anything");
    }
}
