//! Parts as the planes of the device's slots, and back.

use crate::device::Field;
use crate::problem::parts::{Part, PerCell, void_share};
use crate::stage::common::{Initial, initial};

/// The fields that `from_planes` takes, in its order.
pub const FIELDS: [Field; 4] =
    [Field::MaterialNumber, Field::PartFill, Field::PartMass, Field::PartEnergy];

/// Each field of the slots, with the parts as `change` makes them in their cells.
pub fn slots<'a>(
    parts: &'a PerCell<Part>,
    change: impl Fn(usize, Part) -> Part + Clone + Sync + 'a,
) -> Vec<(Field, Initial<'a>)> {
    let values: [fn(Part) -> f64; 4] =
        [|part| part.material as f64 + 1.0, |part| part.fill, |part| part.mass, |part| part.energy];
    let planes = |value: fn(Part) -> f64| {
        let change = change.clone();
        initial(move |cell, slots| {
            for (slot, own) in slots.iter_mut().enumerate() {
                *own = parts.of(cell).get(slot).map_or(0.0, |&part| value(change(cell, part)));
            }
        })
    };
    let void =
        initial(|cell, own| own[0] = void_share(parts.of(cell).iter().map(|part| part.fill)));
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
