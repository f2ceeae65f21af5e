//! One state in one HDF5 file.

use std::io;
use std::path::Path;

use super::crater::{Crater, Size};
use super::fields::fraction_names;
use super::hdf5::{self, Attribute, Reader, Values};
use super::parts;
use super::phase::Substance;
use super::target::Face;
use super::units::{Quantity, Units};
use crate::error::Result;
use crate::problem::mesh::{Centring, Geometry, Mesh, Point};
use crate::problem::parts::PerCell;
use crate::problem::snapshot::{Snapshot, StageField};
use crate::problem::{Problem, UnitSystem};

/// A frame is written in format 1 if it has no fields of stages, and each cell is full of one material.
const NEWEST_FORMAT: i64 = 2;

/// What a frame holds beside the state.
#[derive(Clone, Debug, PartialEq)]
pub struct Header {
    pub title: String,
    pub units: Units,
    pub substances: Vec<Substance>,
    pub crater: Option<Crater>,
}

impl Header {
    pub fn of(problem: &Problem) -> Self {
        Self {
            title: problem.title.clone(),
            units: Units::of(problem),
            substances: problem.materials.iter().map(Substance::from).collect(),
            crater: None,
        }
    }
}

/// A frame that has been read, in CGS whatever the file's units.
#[derive(Clone, Debug)]
pub struct Frame {
    pub header: Header,
    pub snapshot: Snapshot,
}

impl Frame {
    /// The name of each of its materials; None for one that no cell holds.
    pub fn held_materials(&self) -> Vec<Option<String>> {
        let mut names = vec![None; self.header.substances.len()];
        for part in self.snapshot.parts.all() {
            names[part.material]
                .get_or_insert_with(|| self.header.substances[part.material].name.clone());
        }
        names
    }
}

pub fn write_frame(path: &Path, header: &Header, snapshot: &Snapshot) -> Result<()> {
    let cells = snapshot.mesh.cells;
    hdf5::write(path, attributes(header, snapshot), |file| {
        let mut names = vec!["cell/phase".to_owned(), "cell/material".to_owned()];
        for field in snapshot.fields() {
            if names.contains(&field.dataset()) {
                return Err(io::Error::other(format!("two fields have the name `{}`", field.name)));
            }
            names.push(field.dataset());
            let (name, unit) = (field.dataset(), header.units.unit(field.quantity));
            let (shape, values) = (field.centring.shape(cells), field.values(snapshot, unit.size));
            if let Some(fault) = not_finite(&name, &values, shape[1]) {
                return Err(io::Error::other(fault));
            }
            file.dataset(&name, &shape, Values::F64(&values), unit.symbol)?;
        }
        let shape = Centring::Cell.shape(cells);
        let phases: Vec<u8> = (0..snapshot.mesh.cell_count())
            .map(|cell| snapshot.phase(cell, &header.substances) as u8)
            .collect();
        file.dataset("cell/phase", &shape, Values::Bytes(&phases), "1")?;
        file.dataset("cell/material", &shape, Values::Bytes(&snapshot.material), "1")?;
        parts::write(file, header, snapshot)
    })
}

pub(super) fn not_finite(name: &str, values: &[f64], row: usize) -> Option<String> {
    let at = values.iter().position(|value| !value.is_finite())?;
    Some(format!("/{name} is {} at i = {}, j = {}", values[at], at % row, at / row))
}

fn attributes(header: &Header, snapshot: &Snapshot) -> Vec<(&'static str, Attribute)> {
    use Attribute::{Integer, Number, Numbers, Text, Texts};
    let Header { title, units, substances, crater } = header;
    let transition =
        |n: usize| substances.iter().map(|s| s.transitions.map_or(0.0, |t| t[n])).collect();
    let is_plain = snapshot.stage_fields.is_empty()
        && snapshot.parts.cells().all(|own| matches!(own, [only] if only.fill == 1.0));
    let mut attributes = vec![
        ("format", Integer(if is_plain { 1 } else { NEWEST_FORMAT })),
        ("time", Number(snapshot.time)),
        ("cycle", Integer(snapshot.cycle as i64)),
        ("geometry", Text(if units.geometry == Geometry::Rz { "rz" } else { "xy" }.into())),
        ("units", Text(if units.system == UnitSystem::Si { "si" } else { "cgs" }.into())),
        ("title", Text(title.clone())),
        ("vacuum_density", Number(units.express(Quantity::Density, snapshot.vacuum_density))),
        ("materials", Texts(substances.iter().map(|s| s.name.clone()).collect())),
        ("melting_points", Numbers(transition(0))),
        ("boiling_points", Numbers(transition(1))),
    ];
    attributes.push((parts::GROUPS, Texts(parts::group_names(substances))));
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

pub fn read_frame(path: &Path) -> Result<Frame> {
    let file = Reader::open(path)?;
    if !file.has_attribute("format") {
        return Err(file.error("it is not a frame of ejecta"));
    }
    match file.integer("format")? {
        1..=NEWEST_FORMAT => {}
        other => {
            let age = if other > NEWEST_FORMAT { "needs a newer ejecta" } else { "is unknown" };
            return Err(file.error(format!(
                "its format, {other}, {age}; this one reads up to {NEWEST_FORMAT}"
            )));
        }
    }
    let header = read_header(&file)?;
    let snapshot = read_snapshot(&file, &header)?;
    Ok(Frame { header, snapshot })
}

fn read_header(file: &Reader) -> Result<Header> {
    let geometry = match file.text("geometry")?.as_str() {
        "xy" => Geometry::Xy,
        "rz" => Geometry::Rz,
        other => return Err(file.error(format!("the geometry `{other}` is unknown"))),
    };
    let system = match file.text("units")?.as_str() {
        "cgs" => UnitSystem::Cgs,
        "si" => UnitSystem::Si,
        other => return Err(file.error(format!("the units `{other}` are unknown"))),
    };
    let units = Units { system, geometry };
    let points = file.numbers("melting_points")?.into_iter().zip(file.numbers("boiling_points")?);
    let substances = (file.texts("materials")?.into_iter().zip(points))
        .map(|(name, (melting, boiling))| Substance {
            name,
            transitions: (melting > 0.0 && boiling > 0.0).then_some([melting, boiling]),
        })
        .collect();
    let crater =
        file.has_attribute("impact_point").then(|| read_crater(file, units)).transpose()?;
    Ok(Header { title: file.text("title")?, units, substances, crater })
}

fn read_crater(file: &Reader, units: Units) -> Result<Crater> {
    fn array<const N: usize>(file: &Reader, name: &str) -> Result<[f64; N]> {
        let values = file.numbers(name)?.try_into();
        values.map_err(|_| file.error(format!("the attribute `{name}` should have {N} values")))
    }
    let [length, volume] = [Quantity::Length, Quantity::Volume].map(|q| units.unit(q).size);
    let size = |name| {
        let [depth, radius, content] = array(file, name)?;
        Ok(Size { depth: depth * length, radius: radius * length, volume: content * volume })
    };
    let if_there = |name| file.has_attribute(name).then(|| size(name)).transpose();
    Ok(Crater {
        face: Face {
            centre: array(file, "impact_point")?.map(|x| x * length),
            inward: array(file, "impact_direction")?,
        },
        by_boiling: if_there("crater_by_boiling")?,
        in_solid: if_there("crater_in_solid")?,
        by_density: size("crater_by_density")?,
    })
}

fn read_snapshot(file: &Reader, header: &Header) -> Result<Snapshot> {
    let units = header.units;
    let cells = match file.shape("cell/density")?[..] {
        [ny, nx] if nx > 0 && ny > 0 => [nx, ny],
        _ => return Err(file.error("/cell/density is not a mesh of cells")),
    };
    let checked_name = |centring: Centring, name: String| {
        let shape = centring.shape(cells);
        match file.shape(&name)? {
            found if found == shape => Ok(name),
            found => Err(file.error(format!("/{name} has the shape {found:?}, not {shape:?}"))),
        }
    };
    let dataset = |centring, name: String, quantity| {
        let (name, size) = (checked_name(centring, name)?, units.unit(quantity).size);
        let values: Vec<f64> = file.f64s(&name)?.into_iter().map(|value| value * size).collect();
        match not_finite(&name, &values, centring.shape(cells)[1]) {
            Some(fault) => Err(file.error(fault)),
            None => Ok(values),
        }
    };
    let field = |centring: Centring, name: &str, quantity| {
        dataset(centring, format!("{}/{name}", centring.group()), quantity)
    };
    let cell = |name: &str, quantity| field(Centring::Cell, name, quantity);
    let vectors = |names: [&str; 2], quantity| -> Result<Vec<Point>> {
        let [x, y] = names.map(|name| field(Centring::Node, name, quantity));
        Ok(x?.into_iter().zip(y?).map(Into::into).collect())
    };
    let material = file.bytes(&checked_name(Centring::Cell, "cell/material".into())?)?;
    if material.iter().any(|&index| usize::from(index) >= header.substances.len()) {
        return Err(file.error("/cell/material names a material that the frame does not list"));
    }
    let texts = |name| if file.has_attribute(name) { file.texts(name) } else { Ok(Vec::new()) };
    let stage_field = |(name, symbol): (String, String)| {
        let quantity = (Quantity::ALL.into_iter().find(|&own| units.unit(own).symbol == symbol))
            .ok_or_else(|| file.error(format!("the unit `{symbol}` is unknown")))?;
        Ok(StageField { values: cell(&name, quantity)?, name, quantity })
    };
    let stage_fields =
        texts("stage_fields")?.into_iter().zip(texts("stage_units")?).map(stage_field);
    let regions = texts("regions")?;
    let fractions = (fraction_names(&regions).iter().zip(regions))
        .map(|(name, region)| Ok((region, cell(name, Quantity::Number)?)))
        .collect::<Result<_>>()?;
    let nodes = vectors(["x", "y"], Quantity::Length)?;
    let mut snapshot = Snapshot {
        time: file.number("time")?,
        cycle: file.integer("cycle")?.max(0) as u64,
        mesh: Mesh { geometry: units.geometry, cells, nodes },
        velocity: vectors(["velocity_x", "velocity_y"], Quantity::Speed)?,
        node_mass: field(Centring::Node, "mass", Quantity::Mass)?,
        mass: cell("mass", Quantity::Mass)?,
        density: cell("density", Quantity::Density)?,
        pressure: cell("pressure", Quantity::Pressure)?,
        energy: cell("energy", Quantity::SpecificEnergy)?,
        temperature: cell("temperature", Quantity::Temperature)?,
        ionization: cell("ionization", Quantity::Number)?,
        material,
        parts: PerCell::default(),
        fractions,
        stage_fields: stage_fields.collect::<Result<_>>()?,
        vacuum_density: file.number("vacuum_density")? * units.unit(Quantity::Density).size,
    };
    snapshot.parts = match file.has_attribute(parts::GROUPS) {
        true => parts::read(header, &snapshot, |name, quantity| {
            dataset(Centring::Cell, name, quantity)
        })?,
        false => snapshot.whole_cells(),
    };
    Ok(snapshot)
}
