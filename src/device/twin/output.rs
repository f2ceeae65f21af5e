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
    /// The greatest scale that one value's rounding may claim for all. Problems are scaled to about one.
    ceiling: f64,
    /// The largest of the values that these replace, where those were the same quantity.
    former: f64,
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
            former: 0.0,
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
        Self { name: name.into(), values: vec![value], leaf: Leaf::Real, ceiling, former: 0.0 }
    }

    /// A kernel may cancel nearly all of a quantity, as sliding does a shear stress. What is left has the rounding of what was there.
    pub fn replace(&mut self, earlier: &[Self]) {
        let same = earlier.iter().find(|own| own.name == self.name);
        self.former = same.map_or(0.0, |own| largest(&own.values));
    }

    #[cfg(test)]
    pub fn off_by(mut self, error: f64) -> Self {
        if self.leaf == Leaf::Real {
            self.values.iter_mut().for_each(|value| *value *= 1.0 + error);
        }
        self
    }

    /// The values that differ, by their places.
    fn distances<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = (usize, f64)> {
        let pairs = self.values.iter().zip(&other.values).enumerate();
        pairs.filter(|(_, (a, b))| a != b && !(a.is_nan() && b.is_nan())).map(|(place, (a, b))| {
            (place, if (a - b).is_finite() { (a - b).abs() } else { f64::INFINITY })
        })
    }

    /// The greatest distance over the largest value. An output that is mostly rounding, as the sum of forces that cancel,
    /// gets a larger scale from its `noise`. So does a single value that sits on a threshold, without excusing the others.
    pub fn difference(&self, other: &Self, noise: &Noise, tolerance: f64) -> f64 {
        let of_noise = |noise: f64| JITTERS * noise / tolerance;
        let of_all = of_noise(noise.most).min(self.ceiling);
        let scale = largest(&self.values).max(self.former).max(of_all).max(FLUSHED / tolerance);
        let scaled = |(place, distance): (usize, f64)| {
            distance / noise.each.get(place).map_or(scale, |&own| scale.max(of_noise(own)))
        };
        self.distances(other).map(scaled).fold(0.0, f64::max)
    }
}

/// How far jitters of the inputs have moved an output.
#[derive(Clone, Default)]
pub struct Noise {
    each: Vec<f64>,
    most: f64,
}

impl Noise {
    pub fn add(&mut self, plain: &Output, jittered: &Output) {
        self.each.resize(plain.values.len(), 0.0);
        for (place, distance) in plain.distances(jittered).filter(|own| own.1.is_finite()) {
            self.each[place] = self.each[place].max(distance);
            self.most = self.most.max(distance);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_is_left_of_a_quantity_is_judged_against_what_it_was() {
        let [before, mut left, found] =
            [1.0, 1e-4, 1.01e-4].map(|own| Output::of_reduction(0, own, 1.0));
        assert!(left.difference(&found, &Noise::default(), 1e-5) > 1e-3);
        left.replace(&[before]);
        assert!(left.difference(&found, &Noise::default(), 1e-5) < 1e-5);
    }

    #[test]
    fn a_value_on_a_threshold_may_jump_and_its_neighbour_may_not_be_off() {
        let output = |values: [f64; 2]| Output {
            values: values.into(),
            ..Output::of_reduction(0, 1.0, 1.0)
        };
        let (twin, mut noise) = (output([1.0, 1.0]), Noise::default());
        noise.add(&twin, &output([0.5, 1.0]));
        assert!(twin.difference(&output([0.5, 1.0]), &noise, 1e-5) < 1e-5);
        assert!(twin.difference(&output([1.0, 1.001]), &noise, 1e-5) > 1e-5);
    }
}
