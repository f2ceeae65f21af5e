//! The outputs of a kernel that are judged apart, and the scale of each.

use crate::device::{Field, Leaf, Precision, REDUCTIONS, Ranked};

/// A difference is put down to rounding up to this many times what a jitter of the inputs does.
const JITTERS: f64 = 8.0;
/// Rounding may claim this many times a field's own size: a table is that steep at the edge of boiling.
const STEEPEST: f64 = 16.0;
/// A GPU may flush what is below f32's normal numbers to zero, in each of the many terms of a sum.
const FLUSHED: f64 = 1e-30;

/// A field, one of its planes, a member of its structs, or a reduction.
pub struct Output {
    pub name: String,
    values: Vec<f64>,
    #[cfg_attr(not(test), expect(dead_code, reason = "only `off_by` asks"))]
    leaf: Leaf,
    /// The greatest scale that rounding may claim. Problems are scaled to about one.
    ceiling: f64,
}

fn largest(values: &[f64]) -> f64 {
    let greater = |most: f64, own: f64| if own > most && own.is_finite() { own } else { most };
    values.iter().map(|value| value.abs()).fold(0.0, greater)
}

impl Output {
    /// `plane` is the length of the mesh's planes, or zero if there is no mesh.
    pub fn of_field(field: Field, bytes: &[u8], precision: Precision, plane: usize) -> Vec<Self> {
        let (info, layout) = (field.info(), field.layout(precision));
        let scalars = layout.decode(precision, bytes);
        let ceiling = STEEPEST * largest(&scalars).max(1.0);
        let output = |part: &str, leaf, values| Self {
            name: format!("{}{part}", info.name),
            values,
            leaf,
            ceiling,
        };
        match layout.leaves {
            &[(_, leaf)] if scalars.len() > plane && scalars.len().is_multiple_of(plane) => {
                let planes = scalars.chunks(plane).enumerate();
                planes.map(|(n, values)| output(&format!("[{n}]"), leaf, values.to_vec())).collect()
            }
            leaves => {
                let member =
                    |n: usize| scalars.iter().skip(n).step_by(leaves.len()).copied().collect();
                (0..leaves.len()).map(|n| output(info.members[n], leaves[n].1, member(n))).collect()
            }
        }
    }

    pub fn of_reduction(slot: usize, value: f64, sites: f64) -> Self {
        let name = REDUCTIONS[slot];
        let ceiling = value.abs().max(if Ranked::is_sum(slot) { sites } else { 1.0 });
        Self { name: name.into(), values: vec![value], leaf: Leaf::Real, ceiling }
    }

    #[cfg(test)]
    pub fn off_by(mut self, error: f64) -> Self {
        if self.leaf == Leaf::Real {
            self.values.iter_mut().for_each(|value| *value *= 1.0 + error);
        }
        self
    }

    pub fn distance(&self, other: &Self) -> f64 {
        let apart = |(a, b): (&f64, &f64)| match (a - b).abs() {
            _ if a.is_nan() && b.is_nan() => 0.0,
            difference if difference.is_finite() => difference,
            _ => f64::INFINITY,
        };
        let unequal = self.values.iter().zip(&other.values).filter(|(a, b)| a != b);
        unequal.map(apart).fold(0.0, |most, own| if own > most { own } else { most })
    }

    /// The distance over the largest value. An output that is mostly rounding, as the sum of forces that cancel,
    /// gets a larger scale from its `noise`: how far a jitter of the inputs moves it.
    pub fn difference(&self, other: &Self, noise: f64, tolerance: f64) -> f64 {
        let scale = largest(&self.values).max((JITTERS * noise / tolerance).min(self.ceiling));
        self.distance(other) / scale.max(FLUSHED / tolerance)
    }
}
