//! Each material's own fields in a frame: `/material/NAME/`.

use std::io;

use super::fields::plain_names;
use super::frame::{Header, not_finite};
use super::hdf5::{Values, Writer};
use super::phase::Substance;
use super::units::Quantity;
use crate::error::Result;
use crate::problem::mesh::Centring;
use crate::problem::parts::{PerCell, SOLID_FIELDS};
use crate::problem::snapshot::{PartState, Snapshot};

/// The attribute that lists the groups, in the order of the materials. Frames without it have none.
pub const GROUPS: &str = "material_groups";

type Member = fn(&mut PartState) -> &mut f64;

const FIELDS: [(&str, Quantity, Member); 6] = [
    ("mass", Quantity::Mass, |part| &mut part.mass),
    ("volume_fraction", Quantity::Number, |part| &mut part.fill),
    ("density", Quantity::Density, |part| &mut part.density),
    ("energy", Quantity::SpecificEnergy, |part| &mut part.energy),
    ("pressure", Quantity::Pressure, |part| &mut part.pressure),
    ("temperature", Quantity::Temperature, |part| &mut part.temperature),
];

pub fn fields(has_solids: bool) -> Vec<(&'static str, Quantity, Member)> {
    let members: [Member; 5] = [
        |part| &mut part.solid[0],
        |part| &mut part.solid[1],
        |part| &mut part.solid[2],
        |part| &mut part.solid[3],
        |part| &mut part.solid[4],
    ];
    let solid = SOLID_FIELDS.into_iter().zip(members).map(|((name, unit), own)| (name, unit, own));
    FIELDS.into_iter().chain(solid.filter(|_| has_solids)).collect()
}

pub fn group_names(substances: &[Substance]) -> Vec<String> {
    plain_names("", substances.iter().map(|substance| &substance.name))
}

pub fn write(file: &mut Writer, header: &Header, snapshot: &Snapshot) -> io::Result<()> {
    let shape = Centring::Cell.shape(snapshot.mesh.cells);
    for (material, group) in group_names(&header.substances).iter().enumerate() {
        let own: Vec<_> =
            snapshot.parts.numbered().filter(|(_, part)| part.material == material).collect();
        for (name, quantity, member) in fields(snapshot.solid_fields().is_some()) {
            let (name, unit) = (format!("material/{group}/{name}"), header.units.unit(quantity));
            let mut values = vec![0.0; snapshot.mass.len()];
            for &(cell, &(mut part)) in &own {
                values[cell] = *member(&mut part) / unit.size;
            }
            if let Some(fault) = not_finite(&name, &values, shape[1]) {
                return Err(io::Error::other(fault));
            }
            file.dataset(&name, &shape, Values::Sparse(&values), unit.symbol)?;
        }
    }
    Ok(())
}

/// `dataset` reads one in CGS.
pub fn read(
    header: &Header,
    snapshot: &Snapshot,
    dataset: impl Fn(String, Quantity) -> Result<Vec<f64>>,
) -> Result<PerCell<PartState>> {
    let known = fields(snapshot.solid_fields().is_some());
    let mut cells = vec![Vec::new(); snapshot.mass.len()];
    for (material, group) in group_names(&header.substances).iter().enumerate() {
        let field = |(name, quantity, _)| dataset(format!("material/{group}/{name}"), quantity);
        let fields = known.iter().copied().map(field).collect::<Result<Vec<_>>>()?;
        for (cell, own) in cells.iter_mut().enumerate() {
            let mut part = PartState { material, ..Default::default() };
            known
                .iter()
                .zip(&fields)
                .for_each(|(field, values)| *field.2(&mut part) = values[cell]);
            own.extend((part.mass > 0.0 && part.fill > 0.0).then_some(part));
        }
    }
    Ok(cells.into_iter().collect())
}
