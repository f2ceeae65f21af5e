//! Each material's own fields in a frame: `/material/NAME/`.

use super::Header;
use crate::error::Result;
use crate::output::fields::plain_names;
use crate::output::phase::Substance;
use crate::output::units::Quantity;
use crate::problem::Storage;
use crate::problem::parts::{PerCell, SOLID_FIELDS};
use crate::problem::snapshot::{PartState, Snapshot};

/// The attribute that lists the groups, in the order of the materials. Frames without it have none.
pub const GROUPS: &str = "material_groups";

/// Fills in f32 that come this near to a whole cell are taken to make one.
const SINGLE_ROUND_OFF: f64 = 1e-6;

pub type Member = fn(&mut PartState) -> &mut f64;

const FIELDS: [(&str, Quantity, Member); 6] = [
    ("mass", Quantity::Mass, |part| &mut part.mass),
    ("volume_fraction", Quantity::Number, |part| &mut part.fill),
    ("density", Quantity::Density, |part| &mut part.density),
    ("energy", Quantity::SpecificEnergy, |part| &mut part.energy),
    ("pressure", Quantity::Pressure, |part| &mut part.pressure),
    ("temperature", Quantity::Temperature, |part| &mut part.temperature),
];

/// Those that each group has.
pub fn fields(storage: &Storage, has_solids: bool) -> Vec<(&'static str, Quantity, Member)> {
    let members: [Member; 5] = [
        |part| &mut part.solid[0],
        |part| &mut part.solid[1],
        |part| &mut part.solid[2],
        |part| &mut part.solid[3],
        |part| &mut part.solid[4],
    ];
    let solid = SOLID_FIELDS.into_iter().zip(members).map(|((name, unit), own)| (name, unit, own));
    let all = FIELDS.into_iter().chain(solid.filter(|_| has_solids));
    all.filter(|own| storage.holds_parts() && storage.holds(own.0)).collect()
}

pub fn group_names(substances: &[Substance]) -> Vec<String> {
    plain_names("", substances.iter().map(|substance| &substance.name))
}

/// In each cell, in a unit of this size.
pub fn values(snapshot: &Snapshot, material: usize, member: Member, unit: f64) -> Vec<f64> {
    let in_cell = |own: &[PartState]| {
        let part = own.iter().find(|part| part.material == material);
        part.map_or(0.0, |&(mut part)| *member(&mut part) / unit)
    };
    snapshot.parts.cells().map(in_cell).collect()
}

/// `dataset` reads the snapshot's cells of one, in CGS.
pub fn read(
    header: &Header,
    snapshot: &Snapshot,
    dataset: impl Fn(&str) -> Result<Vec<f64>>,
) -> Result<PerCell<PartState>> {
    let known = fields(&header.storage, snapshot.solid_fields().is_some());
    let of_group = |group: &String| -> Result<Vec<_>> {
        known.iter().map(|(name, ..)| dataset(&format!("material/{group}/{name}"))).collect()
    };
    let groups =
        group_names(&header.substances).iter().map(of_group).collect::<Result<Vec<_>>>()?;
    let (has_mass, mut parts, mut own) =
        (header.storage.holds("mass"), PerCell::default(), Vec::new());
    // The first is the mass or else the fill, and is zero where the material is absent.
    let is_there = |fields: &[Vec<f64>], cell: usize| fields[0][cell] > 0.0;
    for cell in 0..snapshot.mass.len() {
        for (material, fields) in groups.iter().enumerate().filter(|own| is_there(own.1, cell)) {
            let mut part = PartState { material, ..Default::default() };
            known.iter().zip(fields).for_each(|(field, values)| *field.2(&mut part) = values[cell]);
            if !has_mass {
                part.mass = part.density * part.fill * snapshot.mesh.volume(cell);
            }
            own.extend((part.mass > 0.0 && part.fill > 0.0).then_some(part));
        }
        let whole: f64 = own.iter().map(|part| part.fill).sum();
        if header.storage.is_single && (1.0 - whole).abs() < SINGLE_ROUND_OFF {
            own.iter_mut().for_each(|part| part.fill /= whole);
        }
        parts.push(own.drain(..));
    }
    Ok(parts)
}
