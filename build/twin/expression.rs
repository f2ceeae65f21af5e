//! WGSL expressions, broken into scalar operations.

use naga::{
    Arena, BinaryOperator, Expression, Handle, Literal, MathFunction, RelationalFunction,
    TypeInner, UnaryOperator,
};

use super::Translator;
use super::value::{Kind, Place, Scalar, Value};
use crate::tables::{Part, members};

impl Translator<'_> {
    pub fn zero(&self, part: Part) -> Value {
        match part {
            Part::Scalar(naga::ScalarKind::Uint) => {
                self.refuse("a variable of the type u32: use i32")
            }
            Part::Composite(ty)
                if matches!(self.library.module.types[ty].inner, TypeInner::Matrix { .. }) =>
            {
                self.refuse("matrices")
            }
            Part::Scalar(kind) => Value::Scalar(Scalar::constant(Kind::of(kind), 0.0)),
            Part::Composite(ty) => Value::Group(
                members(&self.library.module, ty)
                    .into_iter()
                    .flatten()
                    .map(|(_, part)| self.zero(part))
                    .collect(),
            ),
        }
    }

    /// An expression of the current function.
    pub fn value(&mut self, handle: Handle<Expression>) -> Value {
        let emitted = self.frame.values[handle.index()].clone();
        emitted.unwrap_or_else(|| self.evaluate(&self.frame.function.expressions, handle))
    }

    fn each(&mut self, operation: &str, operands: &[&Value]) -> Value {
        Value::zip(operands, &mut |scalars| self.writer.apply(operation, scalars))
    }

    fn across(&mut self, operation: &str, vector: &Value) -> Value {
        let (first, rest) = vector.members().split_first().expect("a vector has members");
        rest.iter().fold(first.clone(), |total, member| self.each(operation, &[&total, member]))
    }

    pub fn choose(&mut self, condition: &Value, accept: &Value, reject: &Value) -> Value {
        Value::zip(&[condition, accept, reject], &mut |each| {
            self.writer.select(each[0], each[1], each[2])
        })
    }

    pub fn evaluate(&mut self, arena: &Arena<Expression>, handle: Handle<Expression>) -> Value {
        let module = &self.library.module;
        let is_global = std::ptr::eq(arena, &module.global_expressions);
        let get = |this: &mut Self, handle| {
            if is_global { this.evaluate(arena, handle) } else { this.value(handle) }
        };
        match arena[handle] {
            Expression::Literal(literal) => Value::Scalar(match literal {
                Literal::F64(value) => Scalar::constant(Kind::Real, value),
                Literal::F32(value) if self.library.precision == "f32" => {
                    Scalar::constant(Kind::Real, value.into())
                }
                Literal::I32(value) => Scalar::constant(Kind::Int, value.into()),
                Literal::U32(value) => Scalar::constant(Kind::Int, value.into()),
                Literal::Bool(value) => Scalar::truth(value),
                other => {
                    self.refuse(&format!("the literal {other:?}: give it the type real or i32"))
                }
            }),
            Expression::Constant(constant) => {
                self.evaluate(&module.global_expressions, module.constants[constant].init)
            }
            Expression::ZeroValue(ty) => self.zero(Part::of(module, ty)),
            Expression::Compose { ty, ref components } => {
                let values: Vec<_> =
                    components.iter().map(|&component| get(self, component)).collect();
                Value::Group(match module.types[ty].inner {
                    TypeInner::Matrix { .. } => self.refuse("matrices"),
                    TypeInner::Vector { .. } => {
                        values.iter().flat_map(|value| value.members().to_vec()).collect()
                    }
                    _ => values,
                })
            }
            Expression::Splat { size, value } => {
                Value::Group(vec![get(self, value); size as usize])
            }
            Expression::Swizzle { size, vector, pattern } => {
                let vector = get(self, vector);
                Value::Group(
                    pattern[..size as usize]
                        .iter()
                        .map(|&n| vector.members()[n as usize].clone())
                        .collect(),
                )
            }
            Expression::Access { base, index } => {
                let (base, index) = (get(self, base), get(self, index));
                self.index(base, index.scalar())
            }
            Expression::AccessIndex { base, index } => {
                let base = get(self, base);
                self.index(base, &Scalar::constant(Kind::Int, index.into()))
            }
            Expression::FunctionArgument(number) => self.frame.arguments[number as usize].clone(),
            Expression::GlobalVariable(global) => Value::Pointer(self.place_of(global)),
            Expression::LocalVariable(local) => Value::Pointer(Place::Variable {
                slot: self.frame.first_local + local.index(),
                path: Vec::new(),
            }),
            Expression::Load { pointer } => {
                let place = self.place(pointer);
                self.load(&place)
            }
            Expression::Unary { op, expr } => {
                let operand = get(self, expr);
                self.each(if op == UnaryOperator::Negate { "neg" } else { "not" }, &[&operand])
            }
            Expression::Binary { op, left, right } => {
                let (left, right) = (get(self, left), get(self, right));
                self.binary(op, &left, &right)
            }
            Expression::Select { condition, accept, reject } => {
                let [condition, accept, reject] =
                    [condition, accept, reject].map(|handle| get(self, handle));
                self.choose(&condition, &accept, &reject)
            }
            Expression::Relational { fun, argument } => {
                let vector = get(self, argument);
                self.across(if fun == RelationalFunction::All { "and" } else { "or" }, &vector)
            }
            Expression::Math { fun, arg, arg1, arg2, .. } => {
                let operands: Vec<_> =
                    [Some(arg), arg1, arg2].into_iter().flatten().map(|h| get(self, h)).collect();
                self.math(fun, &operands.iter().collect::<Vec<_>>())
            }
            Expression::As { expr, target } => {
                let kind = Kind::of(target.kind);
                let operand = get(self, expr);
                Value::zip(&[&operand], &mut |each| match (each[0].kind, kind) {
                    (from, to) if from == to => each[0].clone(),
                    (Kind::Bool, to) => self.writer.select(
                        each[0],
                        &Scalar::constant(to, 1.0),
                        &Scalar::constant(to, 0.0),
                    ),
                    (_, Kind::Bool) => self.refuse("a conversion to bool: compare with zero"),
                    (_, to) => {
                        self.writer.apply(if to == Kind::Real { "to_real" } else { "to_int" }, each)
                    }
                })
            }
            ref other => self.refuse(&format!("{other:?}")),
        }
    }

    fn binary(&mut self, op: BinaryOperator, left: &Value, right: &Value) -> Value {
        use BinaryOperator as Op;
        let operation = match op {
            Op::Add => "add",
            Op::Subtract => "sub",
            Op::Multiply => "mul",
            Op::Divide => "div",
            Op::Modulo => "rem",
            Op::Equal => "eq",
            Op::Less => "lt",
            Op::LessEqual => "le",
            Op::Greater => return self.each("lt", &[right, left]),
            Op::GreaterEqual => return self.each("le", &[right, left]),
            Op::NotEqual => {
                let equal = self.each("eq", &[left, right]);
                return self.each("not", &[&equal]);
            }
            Op::And | Op::LogicalAnd => "and",
            Op::InclusiveOr | Op::LogicalOr => "or",
            Op::ExclusiveOr => "xor",
            Op::ShiftLeft => "shl",
            Op::ShiftRight => "shr",
        };
        self.each(operation, &[left, right])
    }

    fn math(&mut self, function: MathFunction, operands: &[&Value]) -> Value {
        match function {
            MathFunction::Abs => self.each("abs", operands),
            MathFunction::Min => self.each("min", operands),
            MathFunction::Max => self.each("max", operands),
            MathFunction::Sqrt => self.each("sqrt", operands),
            MathFunction::Floor => self.each("floor", operands),
            MathFunction::Clamp => {
                let raised = self.each("max", &operands[..2]);
                self.each("min", &[&raised, operands[2]])
            }
            MathFunction::Dot => {
                let products = self.each("mul", operands);
                self.across("add", &products)
            }
            MathFunction::Length => {
                let square = self.math(MathFunction::Dot, &[operands[0], operands[0]]);
                self.each("sqrt", &[&square])
            }
            other => self.refuse(&format!("the built-in {other:?}")),
        }
    }
}
