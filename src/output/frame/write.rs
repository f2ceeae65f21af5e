//! Writing a frame, a band at a time.

use std::io;
use std::ops::Range;
use std::path::Path;

use super::parts::{self, Member};
use super::{Header, NEWEST_FORMAT, rays, unfit};
use crate::error::Result;
use crate::output::crater::{Crater, Size};
use crate::output::fields::{Field, INDICES};
use crate::output::hdf5::{self, Attribute, Dataset, Element, Packing};
use crate::output::tracers;
use crate::output::units::Quantity;
use crate::problem::bands::{Banded, band_rows, bands, in_order};
use crate::problem::laser::RayPoint;
use crate::problem::mesh::Centring;
use crate::problem::snapshot::Snapshot;
use crate::problem::tracers::TracerState;

/// Where a dataset's values come from. Numbers are the size of its unit.
enum Origin {
    Field(Field, f64),
    Phase,
    Material,
    /// Of the material with this index.
    Part(usize, Member, f64),
}

impl Origin {
    fn values(&self, band: &Snapshot, header: &Header) -> Vec<f64> {
        match *self {
            Self::Field(ref field, unit) => field.values(band, unit),
            Self::Phase => (0..band.mass.len())
                .map(|cell| f64::from(band.phase(cell, &header.substances) as u8))
                .collect(),
            Self::Material => band.material.iter().map(|&index| index.into()).collect(),
            Self::Part(material, member, unit) => parts::values(band, material, member, unit),
        }
    }
}

/// Those of a mesh of so many `cells`, which has the fields of `sample`.
fn datasets(header: &Header, sample: &Snapshot, cells: [usize; 2]) -> Vec<(Dataset, Origin)> {
    let Header { units, storage, .. } = header;
    let dataset = |name, centring: Centring, element, packing, units| Dataset {
        name,
        shape: centring.shape(cells).into(),
        chunk_rows: band_rows(cells),
        element,
        packing: if storage.is_compressed { Packing::Always } else { packing },
        units,
    };
    let mut all = Vec::new();
    for field in sample.fields().into_iter().filter(|field| storage.holds(&field.name)) {
        let (unit, element) = (units.unit(field.quantity), storage.element(&field.name));
        let own = dataset(field.dataset(), field.centring, element, Packing::Never, unit.symbol);
        all.push((own, Origin::Field(field, unit.size)));
    }
    let indices = INDICES.into_iter().zip([Origin::Phase, Origin::Material]);
    for (name, origin) in indices.filter(|own| storage.holds(own.0)) {
        let name = format!("cell/{name}");
        all.push((dataset(name, Centring::Cell, Element::Byte, Packing::Never, "1"), origin));
    }
    for (material, group) in parts::group_names(&header.substances).iter().enumerate() {
        for (name, quantity, member) in parts::fields(storage, sample.solid_fields().is_some()) {
            let (unit, element) = (units.unit(quantity), storage.element(name));
            let name = format!("material/{group}/{name}");
            let own = dataset(name, Centring::Cell, element, Packing::Repeats, unit.symbol);
            all.push((own, Origin::Part(material, member, unit.size)));
        }
    }
    all
}

/// The datasets that are not of the mesh, with their values.
fn lists(header: &Header, tracers: &[TracerState], rays: &[RayPoint]) -> Vec<(Dataset, Vec<f64>)> {
    [tracers::in_frame(tracers, header.units), rays::datasets(rays, header.units)].concat()
}

pub fn write_frame(path: &Path, header: &Header, state: &impl Banded) -> Result<()> {
    let (cells, sample) = (state.cells(), state.band(0..1)?);
    let datasets = datasets(header, &sample, cells);
    let encode = |rows: &Range<usize>| {
        let band = state.band(rows.clone()).map_err(io::Error::other)?;
        let chunks = |(dataset, origin): &(Dataset, Origin)| {
            let (mut values, width) = (origin.values(&band, header), dataset.shape[1]);
            if rows.end < cells[1] {
                // The last row of nodes is the next band's first.
                values.truncate(rows.len() * width);
            }
            let most = if dataset.element == Element::F32 { f32::MAX.into() } else { f64::MAX };
            match unfit(&dataset.name, &values, [rows.start, width], most) {
                Some(fault) => Err(io::Error::other(fault)),
                None => dataset.encode(&values),
            }
        };
        Ok((datasets.iter().map(chunks).collect::<io::Result<Vec<_>>>()?, is_unmixed(&band)))
    };
    let rays = state.rays()?;
    let lists = lists(header, &state.tracers()?, &rays);
    let all = datasets.iter().map(|own| &own.0).chain(lists.iter().map(|own| &own.0));
    hdf5::write(path, all.cloned(), |file| {
        let mut names: Vec<_> = datasets.iter().map(|own| &own.0.name).collect();
        names.sort_unstable();
        if let Some(pair) = names.windows(2).find(|pair| pair[0] == pair[1]) {
            return Err(io::Error::other(format!("two fields have the name `{}`", pair[0])));
        }
        let mut is_unmixed = true;
        in_order(&bands(cells), encode, |(chunks, is_band_unmixed)| {
            is_unmixed &= is_band_unmixed;
            chunks.into_iter().enumerate().try_for_each(|(number, own)| file.append(number, own))
        })?;
        for (number, (dataset, values)) in (datasets.len()..).zip(&lists) {
            file.append(number, dataset.encode(values)?)?;
        }
        Ok(attributes(header, &sample, is_unmixed, &rays))
    })
}

/// What a frame holds.
pub struct Contents {
    /// With their values.
    pub datasets: Vec<(Dataset, Vec<f64>)>,
    pub attributes: Vec<(&'static str, Attribute)>,
}

/// Of a frame that is not written.
pub fn contents_of(
    header: &Header,
    snapshot: &Snapshot,
    tracers: &[TracerState],
    rays: &[RayPoint],
) -> Contents {
    let of_mesh = datasets(header, snapshot, snapshot.mesh.cells).into_iter();
    let of_mesh = of_mesh.map(|(dataset, origin)| (dataset, origin.values(snapshot, header)));
    let all = of_mesh.chain(lists(header, tracers, rays));
    Contents {
        datasets: all.collect(),
        attributes: attributes(header, snapshot, is_unmixed(snapshot), rays),
    }
}

fn is_unmixed(band: &Snapshot) -> bool {
    band.parts.cells().all(|own| matches!(own, [only] if only.fill == 1.0))
}

/// `snapshot` may be any band of the state.
fn attributes(
    header: &Header,
    snapshot: &Snapshot,
    is_unmixed: bool,
    rays: &[RayPoint],
) -> Vec<(&'static str, Attribute)> {
    use Attribute::{Integer, Number, Numbers, Text, Texts};
    let Header { title, units, substances, crater, storage, tracer_spacing, .. } = header;
    let transition =
        |n: usize| substances.iter().map(|s| s.transitions.map_or(0.0, |t| t[n])).collect();
    let is_plain = is_unmixed
        && snapshot.stage_fields.is_empty()
        && storage.fields.is_none()
        && tracer_spacing.is_none()
        && rays.is_empty();
    let mut attributes = vec![
        ("format", Integer(if is_plain { 1 } else { NEWEST_FORMAT })),
        ("time", Number(snapshot.time)),
        ("cycle", Integer(snapshot.cycle as i64)),
        ("geometry", Text(units.geometry_name().into())),
        ("units", Text(units.system_name().into())),
        ("title", Text(title.clone())),
        ("vacuum_density", Number(units.express(Quantity::Density, snapshot.vacuum_density))),
        ("materials", Texts(substances.iter().map(|s| s.name.clone()).collect())),
        ("melting_points", Numbers(transition(0))),
        ("boiling_points", Numbers(transition(1))),
    ];
    if storage.holds_parts() {
        attributes.push((parts::GROUPS, Texts(parts::group_names(substances))));
    }
    attributes.extend(storage.fields.clone().map(|chosen| ("fields", Texts(chosen))));
    attributes.extend(storage.is_single.then(|| ("precision", Text("f32".into()))));
    let spacing = tracer_spacing.map(|own| Number(units.express(Quantity::Length, own)));
    attributes.extend(spacing.map(|own| (tracers::SPACING, own)));
    attributes.extend((!rays.is_empty()).then_some((rays::COUNT, Integer(rays.len() as i64))));
    if !snapshot.fractions.is_empty() {
        let regions = snapshot.fractions.iter().map(|(name, _)| name.clone());
        attributes.push(("regions", Texts(regions.collect())));
    }
    if !snapshot.stage_fields.is_empty() {
        let fields = || snapshot.stage_fields.iter();
        attributes.push(("stage_fields", Texts(fields().map(|own| own.name.clone()).collect())));
        let symbols = fields().map(|own| units.unit(own.quantity).symbol.into());
        attributes.push(("stage_units", Texts(symbols.collect())));
    }
    if let Some(Crater { face, by_boiling, by_density, in_solid }) = crater {
        let size = |size: Size| Numbers(size.expressed(*units).to_array().into());
        let centre = face.centre.map(|x| units.express(Quantity::Length, x));
        attributes.push(("impact_point", Numbers(centre.into())));
        attributes.push(("impact_direction", Numbers(face.inward.into())));
        attributes.push(("crater_by_density", size(*by_density)));
        attributes.extend(by_boiling.map(|boiling| ("crater_by_boiling", size(boiling))));
        attributes.extend(in_solid.map(|solid| ("crater_in_solid", size(solid))));
    }
    attributes
}
