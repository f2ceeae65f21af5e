//! The fields, kernels and records that the shaders declare, as the build script lists them.

use super::Precision;
use super::cpu::Job;

include!(concat!(env!("OUT_DIR"), "/tables.rs"));

pub struct FieldInfo {
    pub name: &'static str,
    /// For each scalar of an element, what follows the name to reach it.
    pub members: &'static [&'static str],
    /// In WGSL.
    pub type_name: &'static str,
    pub is_uniform: bool,
    /// An array of numbers. Like a lone atomic, it may lie in one buffer with others of its type.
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
    /// WGSL without the declarations of its buffers, by precision.
    pub sources: [&'static str; 2],
    pub(super) twins: [fn(&Job, i32, &mut [Ranked]); 2],
}

/// What a kernel does with one field.
#[derive(Clone, Copy)]
pub struct Binding {
    pub field: Field,
    pub reads: bool,
    pub writes: bool,
    /// An atomic is bound for writing even where it is only read.
    pub writable: bool,
    pub reach: Reach,
    /// The field has at least this many planes, or the kernel would run past its end.
    pub planes: usize,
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
    pub(super) fn encode(&self, precision: Precision, scalars: &[f64]) -> Vec<u8> {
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
    pub(super) const UNRANKED: Self = Self { value: 1e30, tag: i32::MAX };

    pub(super) fn is_sum(slot: usize) -> bool {
        !REDUCTIONS[slot].starts_with("least_")
    }

    pub(super) fn empty(slot: usize) -> Self {
        if Self::is_sum(slot) { Self::default() } else { Self::UNRANKED }
    }

    pub(super) fn lesser(self, other: Self) -> Self {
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
