//! A table's densities, and grids on which a kernel finds a point's cell from its binary exponent.

use crate::problem::numerics::lerp;

/// Rows to each doubling of the strain, above and below the reference density.
const ROWS_COMPRESSED: f64 = 16.0;
const ROWS_EXPANDED: f64 = 8.0;
/// Rows are evenly spaced up to a strain of one over this, and geometrically beyond it.
const STRAIN_SCALE: f64 = 16.0;

/// log₂ at powers of two, and straight between them. `value` is at least 1.
pub fn octaves(value: f64) -> f64 {
    const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;
    let power = f64::from_bits(value.to_bits() >> FRACTION_BITS << FRACTION_BITS);
    ((value.to_bits() >> FRACTION_BITS) as f64 - 1023.0) + (value / power - 1.0)
}

/// The inverse of [`octaves`].
pub fn from_octaves(octaves: f64) -> f64 {
    2f64.powi(octaves as i32) * (1.0 + octaves.fract())
}

/// A place between the grid lines `index` and `index + 1`.
#[derive(Clone, Copy)]
pub struct Place {
    pub index: usize,
    pub fraction: f64,
}

impl Place {
    /// The nearest place to `value` on `count` rising lines, by bisection.
    pub fn search(count: usize, value: f64, line: impl Fn(usize) -> f64) -> Self {
        let (mut index, mut cells) = (0, count - 1);
        while cells > 1 {
            if line(index + cells / 2) <= value {
                index += cells / 2;
            }
            cells -= cells / 2;
        }
        let width = (line(index + 1) - line(index)).max(f64::MIN_POSITIVE);
        Self { index, fraction: ((value - line(index)) / width).clamp(0.0, 1.0) }
    }

    pub fn read(self, values: &[f64]) -> f64 {
        lerp(values[self.index], values[self.index + 1], self.fraction)
    }
}

/// Densities that crowd around a reference density, which is one of them.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Rows {
    pub densities: Vec<f64>,
    pub reference: usize,
}

impl Rows {
    /// The first and last rows are `low` and `high`, which enclose `reference`.
    pub fn new(reference: f64, [low, high]: [f64; 2]) -> Self {
        let ratios = |rows: f64, last: f64| {
            let ratio =
                move |row: u32| 1.0 + (from_octaves(f64::from(row) / rows) - 1.0) / STRAIN_SCALE;
            // A sliver of a last row would have no width in f32.
            (1..).map(ratio).take_while(move |ratio| ratio * 1.0001 < last)
        };
        let mut densities: Vec<f64> =
            ratios(ROWS_EXPANDED, reference / low).map(|ratio| reference / ratio).collect();
        densities.extend((low * 1.0001 < reference).then_some(low));
        densities.reverse();
        let index = densities.len();
        densities.push(reference);
        densities.extend(ratios(ROWS_COMPRESSED, high / reference).map(|ratio| reference * ratio));
        densities.extend((reference * 1.0001 < high).then_some(high));
        Self { densities, reference: index }
    }

    pub fn reference_density(&self) -> f64 {
        self.densities[self.reference]
    }

    /// The nearest density within the rows.
    pub fn clamp(&self, density: f64) -> f64 {
        density.clamp(self.densities[0], self.densities[self.densities.len() - 1])
    }

    pub fn locate(&self, density: f64) -> Place {
        Place::search(self.densities.len(), density, |row| self.densities[row])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_density_is_found_between_its_rows() {
        let mut random = fastrand::Rng::with_seed(2);
        for range in [[1e-12, 3e3], [2.7, 5.0], [0.3, 2.7]] {
            let rows = Rows::new(2.7, range);
            let between = (0..3000).map(|_| range[0] * (range[1] / range[0]).powf(random.f64()));
            for density in between.chain(rows.densities.clone()) {
                assert!((rows.locate(density).read(&rows.densities) / density - 1.0).abs() < 1e-14);
            }
        }
    }
}
