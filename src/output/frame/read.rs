//! Reading a frame of any format, a band at a time.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;

use super::{Frame, Header, NEWEST_FORMAT, parts, rays, unfit};
use crate::error::Result;
use crate::output::crater::{Crater, Size};
use crate::output::fields::{fraction_names, layout};
use crate::output::hdf5::{Reader, Rows};
use crate::output::phase::Substance;
use crate::output::units::{Quantity, Units};
use crate::problem::bands::{band_rows, in_order, runs};
use crate::problem::face::Face;
use crate::problem::mesh::{Centring, Geometry, Mesh, Point};
use crate::problem::parts::PerCell;
use crate::problem::snapshot::{Snapshot, StageField, solid_fields};
use crate::problem::{Storage, UnitSystem};

pub fn read_frame(path: &Path) -> Result<Frame> {
    let file = open_frame(path)?;
    let mut header = read_header(&file)?;
    header.rays = rays::read(&file, header.units)?;
    let snapshot = Contents::open(&file, &header)?.whole(1, |band| band)?;
    Ok(Frame { header, snapshot })
}

/// Refuses a file that is no frame of a known format.
pub fn open_frame(path: &Path) -> Result<Reader> {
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
    read_header(&file).map(|_| file)
}

/// For pictures: as if it had been written with no more than the `wanted` fields, with [few parts](Snapshot::lean), and
/// with one cell in so many along each index that about `most_cells` are left at most. Also gives how many.
pub fn read_thinned(path: &Path, wanted: &[&str], most_cells: usize) -> Result<(Frame, usize)> {
    let file = open_frame(path)?;
    let mut header = read_header(&file)?;
    let held = wanted.iter().filter(|name| header.storage.holds(name));
    header.storage.fields = Some(held.map(|&name| name.into()).collect());
    let contents = Contents::open(&file, &header)?;
    let every = (contents.cells[0] as f64 * contents.cells[1] as f64 / most_cells as f64)
        .sqrt()
        .ceil() as usize;
    let thinned = |band: Snapshot| if every > 1 { band.thinned(every) } else { band };
    let snapshot = contents.whole(every, |band| thinned(band).lean())?;
    Ok((Frame { header, snapshot }, every))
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
    let storage = Storage {
        fields: file.has_attribute("fields").then(|| file.texts("fields")).transpose()?,
        is_single: file.has_attribute("precision") && file.text("precision")? == "f32",
        ..Storage::default()
    };
    Ok(Header {
        title: file.text("title")?,
        units,
        substances,
        crater,
        storage,
        tracer_spacing: None,
        rays: Vec::new(),
    })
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

/// The datasets that are to be read.
struct Contents<'a> {
    file: &'a Reader,
    header: &'a Header,
    cells: [usize; 2],
    /// By name, each with the size of its unit.
    reals: BTreeMap<String, (Rows<'a>, f64)>,
    material: Rows<'a>,
    regions: Vec<String>,
    /// Without their values.
    stage_fields: Vec<StageField>,
    has_groups: bool,
}

impl<'a> Contents<'a> {
    fn open(file: &'a Reader, header: &'a Header) -> Result<Self> {
        let Header { units, storage, .. } = header;
        let cells = match file.dataset("cell/density")?.shape[..] {
            [ny, nx] if nx > 0 && ny > 0 => [nx, ny],
            _ => return Err(file.error("/cell/density is not a mesh of cells")),
        };
        let checked = |centring: Centring, name: &str| {
            let (rows, shape) = (file.dataset(name)?, centring.shape(cells));
            match &rows.shape {
                found if *found == shape => Ok(rows),
                found => Err(file.error(format!("/{name} has the shape {found:?}, not {shape:?}"))),
            }
        };
        let texts = |name| if file.has_attribute(name) { file.texts(name) } else { Ok(Vec::new()) };
        let stage_field = |(name, symbol): (String, String)| {
            let quantity =
                (Quantity::ALL.into_iter().find(|&own| units.unit(own).symbol == symbol))
                    .ok_or_else(|| file.error(format!("the unit `{symbol}` is unknown")))?;
            Ok(StageField { name, quantity, values: Vec::new() })
        };
        let stage_fields =
            texts("stage_fields")?.into_iter().zip(texts("stage_units")?).map(stage_field);
        let (stage_fields, regions) =
            (stage_fields.collect::<Result<Vec<_>>>()?, texts("regions")?);
        let has_groups = file.has_attribute(parts::GROUPS) && storage.holds_parts();

        let mut reals = BTreeMap::new();
        let mut add = |centring, name: String, quantity| {
            checked(centring, &name)
                .map(|rows| _ = reals.insert(name, (rows, units.unit(quantity).size)))
        };
        for field in layout(regions.iter()).iter().filter(|own| storage.holds(&own.name)) {
            add(field.centring, field.dataset(), field.quantity)?;
        }
        for field in stage_fields.iter().filter(|own| storage.holds(&own.name)) {
            add(Centring::Cell, format!("cell/{}", field.name), field.quantity)?;
        }
        let has_solids = solid_fields(&stage_fields).is_some();
        for group in parts::group_names(&header.substances).iter().filter(|_| has_groups) {
            for (name, quantity, _) in parts::fields(storage, has_solids) {
                add(Centring::Cell, format!("material/{group}/{name}"), quantity)?;
            }
        }
        let material = checked(Centring::Cell, "cell/material")?;
        Ok(Self { file, header, cells, reals, material, regions, stage_fields, has_groups })
    }

    /// In CGS; empty if it is not to be read.
    fn values(&self, name: &str, rows: &Range<usize>) -> Result<Vec<f64>> {
        let Some((dataset, unit)) = self.reals.get(name) else { return Ok(Vec::new()) };
        let mut values = dataset.f64s(rows)?;
        values.iter_mut().for_each(|value| *value *= unit);
        let fault = unfit(name, &values, [rows.start, dataset.shape[1]], f64::MAX);
        fault.map_or(Ok(values), |fault| Err(self.file.error(fault)))
    }

    fn band(&self, rows: &Range<usize>) -> Result<Snapshot> {
        let (file, Header { units, substances, .. }) = (self.file, self.header);
        let cell = |name: &str| self.values(&format!("cell/{name}"), rows);
        let node = |name: &str| self.values(&format!("node/{name}"), &(rows.start..rows.end + 1));
        let vectors = |[x, y]: [&str; 2]| -> Result<Vec<Point>> {
            let (mut x, mut y) = (node(x)?, node(y)?);
            // A frame may hold only one of the two.
            let count = x.len().max(y.len());
            [&mut x, &mut y].into_iter().for_each(|own| own.resize(count, 0.0));
            Ok(x.into_iter().zip(y).map(Into::into).collect())
        };
        let material = self.material.bytes(rows)?;
        if material.iter().any(|&index| usize::from(index) >= substances.len()) {
            return Err(file.error("/cell/material names a material that the frame does not list"));
        }
        let fractions = (fraction_names(&self.regions).iter().zip(&self.regions))
            .map(|(name, region)| Ok((region.clone(), cell(name)?)))
            .collect::<Result<_>>()?;
        let stage_fields =
            self.stage_fields.iter().map(|own| Ok(own.with_values(cell(&own.name)?)));
        let cells = [self.cells[0], rows.len()];
        let mut band = Snapshot {
            time: file.number("time")?,
            cycle: file.integer("cycle")?.max(0) as u64,
            mesh: Mesh { geometry: units.geometry, cells, nodes: vectors(["x", "y"])? },
            velocity: vectors(["velocity_x", "velocity_y"])?,
            node_mass: node("mass")?,
            mass: cell("mass")?,
            density: cell("density")?,
            pressure: cell("pressure")?,
            energy: cell("energy")?,
            temperature: cell("temperature")?,
            ionization: cell("ionization")?,
            material,
            parts: PerCell::default(),
            fractions,
            stage_fields: stage_fields.collect::<Result<_>>()?,
            vacuum_density: file.number("vacuum_density")? * units.unit(Quantity::Density).size,
        };
        if band.mass.is_empty() {
            let mass = |(cell, density)| density * band.mesh.volume(cell);
            band.mass = band.density.iter().enumerate().map(mass).collect();
        }
        band.parts = match self.has_groups {
            true => parts::read(self.header, &band, |name| self.values(name, rows))?,
            false => band.whole_cells(),
        };
        Ok(band)
    }

    /// What is `kept` of each band, whose rows are a multiple of `every`.
    fn whole(&self, every: usize, kept: impl Fn(Snapshot) -> Snapshot + Sync) -> Result<Snapshot> {
        let each = band_rows(self.cells).next_multiple_of(self.material.chunk_rows);
        let bands = runs(self.cells[1], each.next_multiple_of(every));
        let read = |rows: &Range<usize>| self.band(rows).map(&kept);
        let mut whole = read(&bands[0])?;
        in_order(&bands[1..], read, |band| {
            whole.append(band);
            Ok(())
        })?;
        Ok(whole)
    }
}
