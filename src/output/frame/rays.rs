//! The paths of a laser's rays, in a frame.

use crate::error::Result;
use crate::output::hdf5::{Dataset, Element, LONGEST_CHUNK_SIDE, Packing, Reader};
use crate::output::units::{Quantity, Units};
use crate::problem::laser::RayPoint;

/// The attribute of a frame that has them.
pub const COUNT: &str = "ray_points";

type Column = (&'static str, Quantity, fn(&RayPoint) -> f64);

const COLUMNS: [Column; 4] = [
    ("ray/number", Quantity::Number, |own| own.ray as f64),
    ("ray/x", Quantity::Length, |own| own.at[0]),
    ("ray/y", Quantity::Length, |own| own.at[1]),
    ("ray/power", Quantity::Number, |own| own.power),
];

/// With their values.
pub fn datasets(points: &[RayPoint], units: Units) -> Vec<(Dataset, Vec<f64>)> {
    let both = |&(name, quantity, value): &Column| {
        let dataset = Dataset {
            name: name.into(),
            shape: vec![points.len()],
            chunk_rows: points.len().min(LONGEST_CHUNK_SIDE),
            element: Element::F64,
            packing: Packing::Repeats,
            units: units.unit(quantity).symbol,
        };
        (dataset, points.iter().map(|own| units.express(quantity, value(own))).collect())
    };
    COLUMNS.iter().filter(|_| !points.is_empty()).map(both).collect()
}

pub fn read(file: &Reader, units: Units) -> Result<Vec<RayPoint>> {
    if !file.has_attribute(COUNT) {
        return Ok(Vec::new());
    }
    let [numbers, x, y, powers] = COLUMNS.map(|(name, ..)| file.f64s(name));
    let length = units.unit(Quantity::Length).size;
    let all = numbers?.into_iter().zip(x?).zip(y?).zip(powers?);
    let point = |(((ray, x), y), power): (((f64, f64), f64), f64)| RayPoint {
        ray: ray as usize,
        at: [x * length, y * length],
        power,
    };
    Ok(all.map(point).collect())
}
