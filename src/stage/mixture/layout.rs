//! Parts as the planes of the device's slots, and back.

use crate::device::Field;
use crate::problem::parts::{Part, PerCell, void_share};

/// The fields that `from_planes` takes, in its order.
pub const FIELDS: [Field; 4] =
    [Field::MaterialNumber, Field::PartFill, Field::PartMass, Field::PartEnergy];

pub fn to_planes(parts: &PerCell<Part>, slots: usize) -> Vec<(Field, Vec<f64>)> {
    let values: [fn(&Part) -> f64; 4] =
        [|part| part.material as f64 + 1.0, |part| part.fill, |part| part.mass, |part| part.energy];
    let planes = |value: fn(&Part) -> f64| {
        let plane = move |slot| parts.cells().map(move |own| own.get(slot).map_or(0.0, value));
        (0..slots).flat_map(plane).collect()
    };
    let void = parts.cells().map(|own| void_share(own.iter().map(|part| part.fill))).collect();
    FIELDS.into_iter().zip(values.map(planes)).chain([(Field::VoidShare, void)]).collect()
}

/// The fills of a cell without `void` are made to sum to one, which in f32 they only nearly do.
pub fn from_planes([number, fill, mass, energy]: &[Vec<f64>; 4], void: &[f64]) -> PerCell<Part> {
    let in_cell = |cell: usize| {
        let slots = (cell..mass.len()).step_by(void.len()).filter(|&at| mass[at] > 0.0);
        let whole = if void[cell] > 0.0 { 1.0 } else { slots.clone().map(|at| fill[at]).sum() };
        slots.map(move |at| Part {
            material: number[at] as usize - 1,
            fill: fill[at] / whole,
            mass: mass[at],
            energy: energy[at],
        })
    };
    (0..void.len()).map(in_cell).collect()
}
