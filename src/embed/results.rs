//! A run's files as plain arrays, in the run's own units.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::output::hdf5::{Attribute, Dataset, Element, Reader};
use crate::output::{Contents, TRACER_COLUMNS, TracerHistory, atomic, folder, open_frame};

/// The columns of tables that hold text, even if it reads as a number.
const TEXT_COLUMNS: [&str; 4] = ["step_reason", "probe", "material", "status"];

#[derive(Clone)]
pub struct Array {
    pub shape: Vec<usize>,
    pub values: Vec<f64>,
    pub is_integer: bool,
}

enum Holder {
    File(PathBuf),
    Memory(BTreeMap<String, Array>),
}

/// A file's datasets are read only when they are asked for.
pub struct Frame {
    holder: Holder,
    /// Of each dataset, by its path.
    pub units: BTreeMap<String, String>,
    pub attributes: Vec<(String, Attribute)>,
}

impl Frame {
    pub fn open(path: &Path) -> Result<Self> {
        let file = open_frame(path)?;
        let holder = Holder::File(path.into());
        Ok(Self { holder, units: file.units_of_datasets()?, attributes: file.attributes() })
    }

    pub(super) fn held(Contents { datasets, attributes }: Contents) -> Self {
        let units = datasets.iter().map(|(own, _)| (own.name.clone(), own.units.into())).collect();
        let array = |(Dataset { name, shape, element, .. }, values)| {
            (name, Array { shape, values, is_integer: element == Element::Byte })
        };
        Self {
            holder: Holder::Memory(datasets.into_iter().map(array).collect()),
            units,
            attributes: attributes.into_iter().map(|(name, own)| (name.into(), own)).collect(),
        }
    }

    pub fn array(&self, name: &str) -> Result<Array> {
        match &self.holder {
            Holder::Memory(arrays) => arrays
                .get(name)
                .cloned()
                .ok_or_else(|| Error::Input(format!("there is no /{name}"))),
            Holder::File(path) => {
                let file = Reader::open(path)?;
                let rows = file.dataset(name)?;
                Ok(Array {
                    is_integer: rows.is_of_bytes(),
                    values: file.f64s(name)?,
                    shape: rows.shape,
                })
            }
        }
    }
}

/// Refuses a folder that holds no run.
pub fn frame_paths(run: &Path) -> Result<Vec<PathBuf>> {
    match run.is_dir() && folder::results(run)?.iter().any(|name| name != folder::DECK) {
        true => folder::frames(run),
        false => Err(Error::Input(format!("{} is not the folder of a run", run.display()))),
    }
}

/// Empty if the run has no tracers.
pub fn tracer_names(run: &Path) -> Result<Vec<&'static str>> {
    let names = ["time"].into_iter().chain(TRACER_COLUMNS.iter().map(|own| own.name));
    Ok(TracerHistory::open(run)?.map(|_| names.collect()).unwrap_or_default())
}

/// A dataset of tracers.h5, also of a run that has yet to write that.
pub fn tracer_array(run: &Path, name: &str) -> Result<Array> {
    let missing = || Error::Input(format!("{} has no tracers", run.display()));
    let history = TracerHistory::open(run)?.ok_or_else(missing)?;
    let Some(column) = TRACER_COLUMNS.iter().find(|own| own.name == name) else {
        return Ok(Array {
            shape: vec![history.frames],
            values: history.times()?,
            is_integer: false,
        });
    };
    let rows = history.frames_of(column).map(|frame| history.values(name, frame));
    let values = rows.collect::<Result<Vec<_>>>()?.concat();
    Ok(Array {
        shape: history.shape_of(column),
        values,
        is_integer: column.element == Element::Byte,
    })
}

pub enum Column {
    Integers(Vec<i64>),
    /// NaN where the table is blank.
    Numbers(Vec<f64>),
    Texts(Vec<String>),
}

impl Column {
    fn of(name: &str, texts: Vec<String>) -> Self {
        let number =
            |text: &String| if text.is_empty() { Some(f64::NAN) } else { text.parse().ok() };
        let integers: Option<Vec<_>> = texts.iter().map(|text| text.parse().ok()).collect();
        match (integers.filter(|all| !all.is_empty()), texts.iter().map(number).collect()) {
            _ if TEXT_COLUMNS.contains(&name) => Self::Texts(texts),
            (Some(all), _) => Self::Integers(all),
            (_, Some(all)) => Self::Numbers(all),
            _ => Self::Texts(texts),
        }
    }
}

/// Without a last row that a running or killed run has not finished.
pub fn read_table(path: &Path) -> Result<Vec<(String, Column)>> {
    let bytes = std::fs::read(path).map_err(|cause| atomic::cannot_read(path, cause))?;
    let whole = bytes.iter().rposition(|&byte| byte == b'\n').map_or(0, |last| last + 1);
    let unreadable = |cause| atomic::cannot_read(path, cause);
    let mut reader = csv::Reader::from_reader(&bytes[..whole]);
    let names = reader.headers().map_err(unreadable)?.clone();
    let mut columns = vec![Vec::new(); names.len()];
    for row in reader.records() {
        columns
            .iter_mut()
            .zip(&row.map_err(unreadable)?)
            .for_each(|(own, text)| own.push(text.to_owned()));
    }
    Ok(names
        .iter()
        .zip(columns)
        .map(|(name, texts)| (name.into(), Column::of(name, texts)))
        .collect())
}
