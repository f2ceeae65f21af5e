//! The fields, kernels and records that the shaders declare, as the build script lists them.

use super::Precision;
use super::cpu::{Job, Row};

include!(concat!(env!("OUT_DIR"), "/tables.rs"));

pub struct FieldInfo {
    pub name: &'static str,
    /// For each scalar of an element, what follows the name to reach it.
    pub members: &'static [&'static str],
    /// In WGSL.
    pub type_name: &'static str,
    pub is_uniform: bool,
    /// An array of numbers. Like a count, it may lie in one buffer with others of its type.
    pub is_plain_array: bool,
    pub is_atomic: bool,
    /// By precision.
    layouts: [Layout; 2],
}

/// One element of a field: its size in bytes, and the offset of each scalar in it.
pub struct Layout {
    pub size: usize,
    pub leaves: &'static [(usize, Leaf)],
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Leaf {
    Real,
    Integer,
}

pub struct KernelInfo {
    pub name: &'static str,
    pub single: bool,
    pub bindings: &'static [Binding],
    /// Slots in [`REDUCTIONS`].
    pub reductions: &'static [usize],
    /// About how much arithmetic a site does, if it takes every branch.
    pub operations: usize,
    pub(super) twins: [fn(&Job, Row, &mut [Ranked]); 2],
}

/// What a kernel does with one field.
#[derive(Clone, Copy)]
pub struct Binding {
    pub field: Field,
    pub reads: bool,
    pub writes: bool,
    /// Its WGSL has a store, if only in a branch that is never taken.
    pub writable: bool,
    /// None if it may touch any element.
    pub stencil: Option<Stencil>,
    /// Every index is written as `at(site)` or the like, so that a GPU can keep the field in a tile.
    pub is_tileable: bool,
    /// The field has at least this many planes, or the kernel would run past its end.
    pub planes: usize,
}

/// The sites around one, along each index.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Stencil {
    pub behind: [i32; 2],
    pub ahead: [i32; 2],
}

impl Stencil {
    pub const NONE: Self = Self { behind: [0; 2], ahead: [0; 2] };

    fn zip(self, other: Self, join: fn(i32, i32) -> i32) -> Self {
        let side = |a: [i32; 2], b: [i32; 2]| [join(a[0], b[0]), join(a[1], b[1])];
        Self { behind: side(self.behind, other.behind), ahead: side(self.ahead, other.ahead) }
    }

    pub fn union(self, other: Self) -> Self {
        self.zip(other, i32::max)
    }

    /// What `other` reaches from all the sites of this one.
    pub fn widened(self, other: Self) -> Self {
        self.zip(other, |a, b| a + b)
    }

    pub fn is_wide(self) -> bool {
        self != Self::default()
    }
}

impl Binding {
    /// Any element of a list.
    pub fn reading(field: Field) -> Self {
        let (writes, writable, is_tileable) = (false, false, false);
        Self { field, reads: true, writes, writable, stencil: None, is_tileable, planes: 0 }
    }

    pub fn reach(&self) -> Reach {
        self.stencil.map_or(Reach::Anywhere, |Stencil { behind, ahead }| {
            Reach::Within(behind.into_iter().chain(ahead).fold(0, i32::max).min(255) as u8)
        })
    }
}

/// How far from a kernel's own site the elements that it touches lie.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Reach {
    /// This many sites, along each index.
    Within(u8),
    Anywhere,
}

impl Field {
    pub fn info(self) -> &'static FieldInfo {
        &FIELDS[self as usize]
    }

    pub fn layout(self, precision: Precision) -> &'static Layout {
        &self.info().layouts[precision as usize]
    }
}

impl FieldInfo {
    /// An atomic that kernels add to, and only `tick` reads.
    pub fn is_count(&self) -> bool {
        self.name.starts_with("count_")
    }

    pub(super) fn is_lone_atomic(&self) -> bool {
        self.type_name == "atomic<i32>"
    }
}

impl Kernel {
    pub fn info(self) -> &'static KernelInfo {
        &KERNELS[self as usize]
    }
}

impl Term {
    pub fn name(self) -> &'static str {
        TERMS[self as usize]
    }
}

impl Layout {
    /// Most of what crosses is a plain array of reals, which needs no look at each leaf.
    fn is_real(&self) -> bool {
        matches!(self.leaves, [(_, Leaf::Real)])
    }

    pub(super) fn encode(&self, precision: Precision, scalars: &[f64]) -> Vec<u8> {
        match (self.is_real(), precision) {
            (true, Precision::F64) => return bytemuck::cast_slice(scalars).to_vec(),
            (true, _) => {
                return scalars.iter().flat_map(|&own| (own as f32).to_ne_bytes()).collect();
            }
            _ => {}
        }
        let mut bytes = vec![0; scalars.len() / self.leaves.len() * self.size];
        for (element, scalars) in
            bytes.chunks_exact_mut(self.size).zip(scalars.chunks_exact(self.leaves.len()))
        {
            for (&(at, leaf), &value) in self.leaves.iter().zip(scalars) {
                match (leaf, precision) {
                    (Leaf::Integer, _) => {
                        element[at..at + 4].copy_from_slice(&(value.round() as i32).to_ne_bytes())
                    }
                    (_, Precision::F32) => {
                        element[at..at + 4].copy_from_slice(&(value as f32).to_ne_bytes())
                    }
                    (_, Precision::F64) => {
                        element[at..at + 8].copy_from_slice(&value.to_ne_bytes())
                    }
                }
            }
        }
        bytes
    }

    pub(super) fn decode(&self, precision: Precision, bytes: &[u8]) -> Vec<f64> {
        use bytemuck::pod_read_unaligned as read;
        match (self.is_real(), precision) {
            (true, Precision::F64) => return bytes.chunks_exact(8).map(read::<f64>).collect(),
            (true, _) => return bytes.chunks_exact(4).map(|own| read::<f32>(own).into()).collect(),
            _ => {}
        }
        let mut scalars = Vec::with_capacity(bytes.len() / self.size * self.leaves.len());
        for element in bytes.chunks_exact(self.size) {
            scalars.extend(self.leaves.iter().map(|&(at, leaf)| match (leaf, precision) {
                (Leaf::Integer, _) => read::<i32>(&element[at..at + 4]).into(),
                (_, Precision::F32) => read::<f32>(&element[at..at + 4]).into(),
                (_, Precision::F64) => read::<f64>(&element[at..at + 8]),
            }));
        }
        scalars
    }
}

/// A shader's struct on the host. Every scalar travels as an f64, which holds an i32 exactly.
pub trait Record: Copy + Default {
    fn visit(&mut self, each: &mut impl FnMut(&mut f64));
}

impl Record for f64 {
    fn visit(&mut self, each: &mut impl FnMut(&mut f64)) {
        each(self);
    }
}

impl Record for i32 {
    fn visit(&mut self, each: &mut impl FnMut(&mut f64)) {
        let mut value = f64::from(*self);
        each(&mut value);
        *self = value as i32;
    }
}

impl<R: Record, const N: usize> Record for [R; N]
where
    Self: Default,
{
    fn visit(&mut self, each: &mut impl FnMut(&mut f64)) {
        self.iter_mut().for_each(|member| member.visit(each));
    }
}

pub fn to_scalars<R: Record>(records: &[R]) -> Vec<f64> {
    let mut scalars = Vec::new();
    records.iter().copied().for_each(|mut record| record.visit(&mut |value| scalars.push(*value)));
    scalars
}

pub fn from_scalars<R: Record>(scalars: &[f64]) -> Vec<R> {
    let record = |scalars: &[f64]| {
        let (mut record, mut next) = (R::default(), scalars.iter());
        record.visit(&mut |value| *value = next.next().copied().unwrap_or_default());
        record
    };
    scalars.chunks_exact(to_scalars(&[R::default()]).len()).map(record).collect()
}

impl Ranked {
    pub const UNRANKED: Self = Self { value: 1e30, tag: i32::MAX };

    pub(super) fn is_sum(slot: usize) -> bool {
        !REDUCTIONS[slot].starts_with("least_")
    }

    pub(super) fn empty(slot: usize) -> Self {
        if Self::is_sum(slot) { Self::default() } else { Self::UNRANKED }
    }

    pub fn lesser(self, other: Self) -> Self {
        if (other.value, other.tag) < (self.value, self.tag) { other } else { self }
    }

    /// Finishes a reduction from its partials, in their order.
    pub(super) fn join(slot: usize, partials: impl Iterator<Item = Self>) -> Self {
        match Self::is_sum(slot) {
            true => Self { value: partials.map(|partial| partial.value).sum(), tag: 0 },
            false => partials.fold(Self::UNRANKED, Self::lesser),
        }
    }
}
