//! The tracers in each frame, and tracers.h5, which gathers them from all frames.

use std::io;
use std::path::{Path, PathBuf};

use super::folder::{self, TRACERS};
use super::frame::Header;
use super::hdf5::{self, Attribute, Dataset, Element, LONGEST_CHUNK_SIDE, Packing, Reader};
use super::units::{Quantity, Units};
use crate::error::{Error, Result};
use crate::problem::tracers::TracerState;

/// Their group in a frame.
const GROUP: &str = "tracer";
/// The attribute of a frame that has them.
pub(super) const SPACING: &str = "tracer_spacing";

pub struct Column {
    pub name: &'static str,
    pub quantity: Quantity,
    pub element: Element,
    /// Whether it is the same in every frame.
    pub is_constant: bool,
    value: fn(&TracerState) -> f64,
}

const fn column(name: &'static str, quantity: Quantity, value: fn(&TracerState) -> f64) -> Column {
    Column { name, quantity, element: Element::F64, is_constant: false, value }
}

pub const COLUMNS: [Column; 11] = [
    Column { is_constant: true, ..column("mass", Quantity::Mass, |own| own.mass) },
    Column {
        is_constant: true,
        element: Element::Byte,
        ..column("material", Quantity::Number, |own| own.material as f64)
    },
    column("x", Quantity::Length, |own| own.position[0]),
    column("y", Quantity::Length, |own| own.position[1]),
    column("velocity_x", Quantity::Speed, |own| own.velocity[0]),
    column("velocity_y", Quantity::Speed, |own| own.velocity[1]),
    column("pressure", Quantity::Pressure, |own| own.pressure),
    column("temperature", Quantity::Temperature, |own| own.temperature),
    column("peak_pressure", Quantity::Pressure, |own| own.peak_pressure),
    column("peak_temperature", Quantity::Temperature, |own| own.peak_temperature),
    Column {
        element: Element::Byte,
        ..column("in_mesh", Quantity::Number, |own| f64::from(!own.has_left))
    },
];

impl Column {
    pub fn values(&self, tracers: &[TracerState], units: Units) -> Vec<f64> {
        tracers.iter().map(|own| units.express(self.quantity, (self.value)(own))).collect()
    }

    fn dataset(&self, name: String, shape: Vec<usize>, units: Units) -> Dataset {
        let even = shape[0].div_ceil(shape[0].div_ceil(LONGEST_CHUNK_SIDE));
        Dataset {
            name,
            chunk_rows: if shape.len() == 1 { even } else { 1 },
            shape,
            element: self.element,
            packing: Packing::Repeats,
            units: units.unit(self.quantity).symbol,
        }
    }
}

/// Their datasets in a frame, with the values.
pub(super) fn in_frame(tracers: &[TracerState], units: Units) -> Vec<(Dataset, Vec<f64>)> {
    let both = |own: &Column| {
        let dataset = own.dataset(format!("{GROUP}/{}", own.name), vec![tracers.len()], units);
        (dataset, own.values(tracers, units))
    };
    COLUMNS.iter().filter(|_| !tracers.is_empty()).map(both).collect()
}

/// A run's tracers over time, in its own units. A frame that has been removed is made up for by the last tracers.h5.
pub struct TracerHistory {
    run: PathBuf,
    gathered: Option<Reader>,
    pub frames: usize,
    pub count: usize,
    pub spacing: f64,
}

impl TracerHistory {
    /// None if the run has no tracers.
    pub fn open(run: &Path) -> Result<Option<Self>> {
        let last = folder::frames(run)?.pop();
        let number = |path: &PathBuf| folder::frame_number(path.file_name()?.to_str()?);
        let frames = last.as_ref().and_then(number).map(|last| last + 1);
        let path = run.join(TRACERS);
        let gathered = Reader::open(&path);
        let (count, spacing, frames) = match (last, frames) {
            (Some(last), Some(frames)) => {
                let file = Reader::open(&last)?;
                if !file.has_attribute(SPACING) {
                    return Ok(None);
                }
                (file.f64s(&format!("{GROUP}/mass"))?.len(), file.number(SPACING)?, frames)
            }
            _ if !path.exists() => return Ok(None),
            _ => {
                let file = Reader::open(&path)?;
                (file.f64s("mass")?.len(), file.number("spacing")?, file.f64s("time")?.len())
            }
        };
        Ok(Some(Self { run: run.into(), gathered: gathered.ok(), frames, count, spacing }))
    }

    /// What `from_frame` reads, or else `from_gathered`; None if neither file has that frame.
    fn read<T>(
        &self,
        frame: usize,
        from_frame: impl FnOnce(&Reader) -> Result<T>,
        from_gathered: impl FnOnce(&Reader) -> Result<T>,
    ) -> Result<Option<T>> {
        let path = self.run.join(folder::frame_name(frame));
        let has_it = |file: &&Reader| file.dataset("time").is_ok_and(|own| own.shape[0] > frame);
        match path.exists() {
            true => from_frame(&Reader::open(&path)?).map(Some),
            false => self.gathered.as_ref().filter(has_it).map(from_gathered).transpose(),
        }
    }

    /// NaN for a frame that is lost.
    pub fn times(&self) -> Result<Vec<f64>> {
        let time = |frame| {
            let listed = |file: &Reader| Ok(file.f64s("time")?[frame]);
            Ok(self.read(frame, |file| file.number("time"), listed)?.unwrap_or(f64::NAN))
        };
        (0..self.frames).map(time).collect()
    }

    /// Of each tracer; NaN for a frame that is lost.
    pub fn values(&self, name: &str, frame: usize) -> Result<Vec<f64>> {
        let gathered = |file: &Reader| match file.dataset(name)? {
            rows if rows.shape.len() == 2 => rows.f64s(&(frame..frame + 1)),
            _ => file.f64s(name),
        };
        match self.read(frame, |file| file.f64s(&format!("{GROUP}/{name}")), gathered)? {
            None => Ok(vec![f64::NAN; self.count]),
            Some(values) if values.len() == self.count => Ok(values),
            Some(_) => Err(Error::Input(format!(
                "{} has the tracers of another run",
                self.run.join(folder::frame_name(frame)).display()
            ))),
        }
    }

    /// The frames in which a column has values of its own.
    pub fn frames_of(&self, column: &Column) -> std::ops::Range<usize> {
        if column.is_constant { self.frames - 1..self.frames } else { 0..self.frames }
    }

    pub fn shape_of(&self, column: &Column) -> Vec<usize> {
        if column.is_constant { vec![self.count] } else { vec![self.frames, self.count] }
    }

    pub(super) fn write(&self, Header { units, substances, .. }: &Header) -> Result<()> {
        let of_column = |own: &Column| own.dataset(own.name.into(), self.shape_of(own), *units);
        let time = Dataset {
            name: "time".into(),
            shape: vec![self.frames],
            chunk_rows: LONGEST_CHUNK_SIDE,
            element: Element::F64,
            packing: Packing::Never,
            units: "s",
        };
        let datasets: Vec<_> = COLUMNS.iter().map(of_column).chain([time.clone()]).collect();
        hdf5::write(&self.run.join(TRACERS), datasets.clone(), |file| {
            for (number, column) in COLUMNS.iter().enumerate() {
                for frame in self.frames_of(column) {
                    let values = self.values(column.name, frame).map_err(io::Error::other)?;
                    file.append(number, datasets[number].encode(&values)?)?;
                }
            }
            file.append(COLUMNS.len(), time.encode(&self.times().map_err(io::Error::other)?)?)?;
            Ok(vec![
                ("tracers_format", Attribute::Integer(1)),
                ("geometry", Attribute::Text(units.geometry_name().into())),
                ("units", Attribute::Text(units.system_name().into())),
                ("spacing", Attribute::Number(self.spacing)),
                (
                    "materials",
                    Attribute::Texts(substances.iter().map(|s| s.name.clone()).collect()),
                ),
            ])
        })
    }
}
