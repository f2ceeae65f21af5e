//! Loads and stores: variables live in the translator, fields in the device's memory.

use naga::{AtomicFunction, Expression, Handle, TypeInner};

use super::Translator;
use super::value::{Kind, Place, Scalar, Spread, Value};
use crate::library::Global;
use crate::tables::{Part, members};

fn integer(value: u32) -> Scalar {
    Scalar::constant(Kind::Int, value.into())
}

impl Translator<'_> {
    pub fn place_of(&self, field: Global) -> Place {
        let module = &self.library.module;
        match self.reductions.iter().position(|&(_, reduction)| reduction == field) {
            Some(slot) => Place::Variable { slot, path: Vec::new() },
            None => {
                let part = Part::of(module, module.global_variables[field].ty);
                Place::Buffer { field, part, offset: 0, steps: Vec::new() }
            }
        }
    }

    pub fn place(&mut self, pointer: Handle<Expression>) -> Place {
        match self.value(pointer) {
            Value::Pointer(place) => place,
            other => self.refuse(&format!("{other:?} as a pointer")),
        }
    }

    pub fn index(&mut self, base: Value, index: &Scalar) -> Value {
        match base {
            Value::Pointer(place) => Value::Pointer(self.step_into(place, index)),
            group => match index.known() {
                Some(n) => group.members()[n as usize].clone(),
                None => (1..group.members().len()).fold(group.members()[0].clone(), |chosen, n| {
                    let here = Value::Scalar(self.writer.apply("eq", &[index, &integer(n as u32)]));
                    self.choose(&here, &group.members()[n], &chosen)
                }),
            },
        }
    }

    fn step_into(&self, mut place: Place, index: &Scalar) -> Place {
        let module = &self.library.module;
        match &mut place {
            Place::Variable { path, .. } => path.push(index.clone()),
            Place::Buffer { part, offset, steps, .. } => {
                let Part::Composite(ty) = *part else { self.refuse("an index into a scalar") };
                if let TypeInner::Array { base, stride, .. } = module.types[ty].inner {
                    steps.push((index.clone(), stride));
                    *part = Part::of(module, base);
                } else {
                    let members = members(module, ty).unwrap_or_default();
                    let (at, member) = members[index.known().unwrap_or(0.0) as usize];
                    if index.known().is_none() {
                        steps.push((index.clone(), members[1].0));
                    }
                    (*offset, *part) = (*offset + at, member);
                }
            }
        }
        place
    }

    /// The places of a composite's members in a buffer; None for a scalar.
    fn split(&self, place: &Place) -> Option<Vec<Place>> {
        let Place::Buffer { part: Part::Composite(ty), .. } = place else { return None };
        let count = members(&self.library.module, *ty)?.len() as u32;
        Some((0..count).map(|n| self.step_into(place.clone(), &integer(n))).collect())
    }

    /// A scalar in a buffer: its field, its kind and its index in scalars of that kind.
    fn address(&mut self, place: &Place) -> (Global, Kind, Scalar) {
        let Place::Buffer { field, part: Part::Scalar(kind), offset, steps } = place else {
            self.refuse("an atomic outside a buffer")
        };
        let kind = Kind::of(*kind);
        let size = if kind == Kind::Real && self.library.precision == "f64" { 8 } else { 4 };
        let index = steps.iter().fold(integer(offset / size), |sum, (index, stride)| {
            let step = self.writer.apply("mul", &[index, &integer(stride / size)]);
            self.writer.apply("add", &[&sum, &step])
        });
        (*field, kind, index)
    }

    pub fn load(&mut self, place: &Place) -> Value {
        if let Place::Variable { slot, path } = place {
            return path
                .iter()
                .fold(self.variables[*slot].clone(), |value, index| self.index(value, index));
        }
        if let Some(members) = self.split(place) {
            return Value::Group(members.iter().map(|member| self.load(member)).collect());
        }
        let (field, kind, index) = self.address(place);
        let (name, prefix, at) = (self.library.name(field), kind.prefix(), &index.code);
        let rust_type = if kind == Kind::Real { "Real" } else { "i32" };
        let (spread, expression) = match index.spread {
            Spread::Consecutive => {
                (Spread::Varying, format!("l.{prefix}_load(field_{name}, {at})"))
            }
            Spread::Varying => (Spread::Varying, format!("l.{prefix}_gather(field_{name}, {at})")),
            _ => (Spread::Uniform, format!("field_{name}.get::<{rust_type}>({at})")),
        };
        Value::Scalar(match self.library.writes(self.kernel, field) {
            true => self.writer.bind(kind, spread, &expression),
            false => self.writer.pure(kind, spread, expression),
        })
    }

    fn replaced(&mut self, whole: &Value, path: &[Scalar], value: &Value) -> Value {
        let Some((index, rest)) = path.split_first() else { return value.clone() };
        let member = |(n, old): (usize, &Value)| {
            let here = self.writer.apply("eq", &[index, &integer(n as u32)]);
            if here.known() == Some(0.0) {
                return old.clone();
            }
            let new = self.replaced(old, rest, value);
            self.choose(&Value::Scalar(here), &new, old)
        };
        Value::Group(whole.members().iter().enumerate().map(member).collect())
    }

    pub fn store(&mut self, place: &Place, value: &Value) {
        if let Place::Variable { slot, path } = place {
            self.variables[*slot] = self.replaced(&self.variables[*slot].clone(), path, value);
        } else if let Some(members) = self.split(place) {
            members
                .iter()
                .zip(value.members())
                .for_each(|(member, value)| self.store(member, value));
        } else {
            let (field, kind, index) = self.address(place);
            let (name, prefix, active) =
                (self.library.name(field), kind.prefix(), self.active.code.clone());
            let line = if self.kernel.single {
                format!("field_{name}.set({}, {});", index.code, value.scalar().code)
            } else if index.spread == Spread::Consecutive {
                let vector = self.writer.vector(value.scalar());
                format!("l.{prefix}_store(field_{name}, {}, {vector}, {active});", index.code)
            } else {
                let (indices, vector) =
                    (self.writer.vector(&index), self.writer.vector(value.scalar()));
                format!("l.{prefix}_scatter(field_{name}, {indices}, {vector}, {active});")
            };
            self.writer.lines.push(line);
        }
    }

    pub fn atomic(&mut self, place: &Place, function: AtomicFunction, value: &Scalar) {
        let update = match function {
            AtomicFunction::Add => "fetch_add",
            AtomicFunction::Max => "fetch_max",
            other => self.refuse(&format!("the atomic {other:?}")),
        };
        let (field, _, index) = self.address(place);
        let name = self.library.name(field);
        let line = if self.kernel.single {
            format!("field_{name}.atomic({}).{update}({}, Relaxed);", index.code, value.code)
        } else {
            let (indices, vector) = (self.writer.vector(&index), self.writer.vector(value));
            let active = &self.active.code;
            format!(
                "l.for_each({indices}, {vector}, {active}, &|index, value| {{ field_{name}.atomic(index).{update}(value, Relaxed); }});"
            )
        };
        self.writer.lines.push(line);
    }
}
