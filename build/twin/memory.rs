//! Loads and stores: variables live in the translator, fields in the device's memory.

use naga::{AtomicFunction, Expression, Handle, ScalarKind, TypeInner};

use super::Translator;
use super::footprint::Access;
use super::polynomial::Polynomial;
use super::value::{Kind, Place, Scalar, Spread, Value};
use super::writer::IN_TESTS;
use crate::library::Global;
use crate::tables::{Part, members};

/// The guards of the CPU's buffers hold this many sites beyond a run.
const FURTHEST_SHIFT: i64 = 4;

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

    /// A scalar in a buffer: its field, its kind and its index in scalars of that kind. It joins the footprint.
    fn address(&mut self, place: &Place, is_store: bool) -> (Global, Kind, Scalar) {
        let Place::Buffer { field, part: Part::Scalar(kind), offset, steps } = place else {
            self.refuse("an atomic outside a buffer")
        };
        if *kind == ScalarKind::Uint {
            self.refuse("a buffer of u32: use i32");
        }
        let kind = Kind::of(*kind);
        let size = if kind == Kind::Real && self.library.precision == "f64" { 8 } else { 4 };
        let index = steps.iter().fold(integer(offset / size), |sum, (index, stride)| {
            let step = self.writer.apply("mul", &[index, &integer(stride / size)]);
            self.writer.apply("add", &[&sum, &step])
        });
        self.footprint.accesses.push(Access::new(
            *field,
            is_store,
            &self.writer.polynomial(&index),
            self.span,
        ));
        (*field, kind, index)
    }

    /// The name of a struct's member, as in `grid.pitch`, if that is what a place is.
    fn member_name(&self, place: &Place) -> Option<String> {
        let Place::Buffer { field, offset, .. } = place else { return None };
        let module = &self.library.module;
        let TypeInner::Struct { members, .. } =
            &module.types[module.global_variables[*field].ty].inner
        else {
            return None;
        };
        let member = members.iter().find(|member| member.offset == *offset)?;
        let is_scalar = matches!(Part::of(module, member.ty), Part::Scalar(_));
        Some(format!(
            "{}.{}",
            self.library.name(*field),
            member.name.as_ref().filter(|_| is_scalar)?
        ))
    }

    /// Has unit tests check the index of each active lane.
    fn check_bounds(&mut self, access: &str, place: &Place, kind: Kind, index: &Scalar) {
        let Place::Buffer { field, steps, .. } = place else { return };
        // Every buffer holds its first element.
        if steps.is_empty() {
            return;
        }
        let (at, active) = (&index.code, &self.active.code);
        let (check, lanes) = match index.spread {
            _ if self.kernel.single => ("run", format!("{at}, 1, 1")),
            Spread::Varying => ("each", format!("&l.narrowed({at}), l.bits({active})")),
            Spread::Consecutive => {
                ("run", format!("along.wrapping_add({at}), L::WIDTH, l.bits({active})"))
            }
            _ => ("run", format!("{at}, 1, l.any({active}).into()")),
        };
        let (name, scalar) = (self.library.name(*field), kind.rust_type());
        let check = format!("bounds_{name}.check_{check}::<{scalar}>(Access::{access}, {lanes});");
        self.writer.once(format!("{IN_TESTS}{check}"));
    }

    /// Where a consecutive index starts in a field. Neighbours in a row share a pointer, and one fetch ahead.
    fn run_of(&mut self, field: Global, kind: Kind, index: &Scalar) -> String {
        let (name, scalar) = (self.library.name(field), kind.rust_type());
        let (row, shift) = self.writer.polynomial(index).less_constant(FURTHEST_SHIFT);
        let key = format!("{name} {scalar} {row:?}");
        let run = self.writer.known(&key).unwrap_or_else(|| {
            let first =
                format!("field_{name}.run::<{scalar}>({}.wrapping_sub({shift}))", index.code);
            let run = self.writer.pure(kind, Spread::Uniform, first).code;
            self.writer.remember(key, &run);
            run
        });
        self.writer.once(format!("{run}.fetch_ahead(along);"));
        format!("{run}.shifted::<{shift}>()")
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
        let (field, kind, index) = self.address(place, false);
        let (name, prefix, at) = (self.library.name(field), kind.prefix(), &index.code);
        let is_atomic = kind == Kind::Int && self.library.is_atomic(field);
        let expression = match index.spread {
            spread if is_atomic && spread.is_uniform() => {
                format!("field_{name}.atomic({at}).load(Relaxed)")
            }
            _ if is_atomic => {
                format!("l.atomic_gather(field_{name}, {})", self.writer.vector(&index))
            }
            Spread::Consecutive => {
                format!("l.{prefix}_load({}, along)", self.run_of(field, kind, &index))
            }
            Spread::Varying => {
                // Sites tend to rise from lane to lane, and from one vector to the next. Entries of a table do not.
                if self.takes_short_cuts && !self.untileable.contains(name) {
                    let size = format!("size_of::<{}>()", kind.rust_type());
                    self.writer.once(format!("l.fetch_beyond(field_{name}, {at}, {size});"));
                }
                format!("l.{prefix}_gather(field_{name}, {at})")
            }
            _ => format!("field_{name}.get::<{}>({at})", kind.rust_type()),
        };
        let spread = if index.spread.is_uniform() { Spread::Uniform } else { Spread::Varying };
        // A load that is still in scope was checked for these lanes, and perhaps more.
        if !self.writer.computed.contains_key(&expression) {
            self.check_bounds("Load", place, kind, &index);
        }
        let value = match self.library.writes(self.kernel, field) {
            true => self.writer.bind(kind, spread, &expression),
            false => self.writer.pure(kind, spread, expression),
        };
        if let Some(member) =
            self.member_name(place).filter(|_| !self.library.writes(self.kernel, field))
        {
            self.writer.polynomials.insert(value.code.clone(), Polynomial::symbol(&member));
        }
        Value::Scalar(value)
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
            let (field, kind, index) = self.address(place, true);
            if kind == Kind::Int && self.library.is_atomic(field) {
                return self.update(place, "store", value.scalar());
            }
            let (name, prefix, active) =
                (self.library.name(field), kind.prefix(), self.active.code.clone());
            let line = if self.kernel.single {
                format!("field_{name}.set({}, {});", index.code, value.scalar().code)
            } else if index.spread == Spread::Consecutive {
                let vector = self.writer.vector(value.scalar());
                let run = self.run_of(field, kind, &index);
                format!("l.{prefix}_store({run}, along, {vector}, {active});")
            } else {
                let (indices, vector) =
                    (self.writer.vector(&index), self.writer.vector(value.scalar()));
                format!("l.{prefix}_scatter(field_{name}, {indices}, {vector}, {active});")
            };
            self.check_bounds("Store", place, kind, &index);
            self.writer.lines.push(line);
        }
    }

    pub fn atomic(&mut self, place: &Place, function: AtomicFunction, value: &Scalar) {
        let update = match function {
            AtomicFunction::Add => "fetch_add",
            AtomicFunction::Max => "fetch_max",
            other => self.refuse(&format!("the atomic {other:?}")),
        };
        self.update(place, update, value);
    }

    /// `update` is a method of `AtomicI32`.
    fn update(&mut self, place: &Place, update: &str, value: &Scalar) {
        let (field, kind, index) = self.address(place, true);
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
        self.check_bounds("Store", place, kind, &index);
        self.writer.lines.push(line);
    }
}
