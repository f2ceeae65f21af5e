//! Reading any HDF5 file.

use std::collections::{BTreeMap, HashMap};
use std::fmt::Display;
use std::ops::Range;
use std::path::{Path, PathBuf};

use hdf5_pure::{AttrValue, ChunkCacheConfig, Dataset, DatasetAccessProperties, File};

use super::Attribute;
use crate::error::{Error, Result};
use crate::output::atomic;

/// The most that deflate can shrink data.
const GREATEST_COMPRESSION: u64 = 1032;

/// An open file. Whatever is missing or damaged is an [`Error::Input`] that names it.
pub struct Reader {
    file: File,
    path: PathBuf,
    attributes: HashMap<String, AttrValue>,
}

impl Reader {
    pub fn open(path: &Path) -> Result<Self> {
        let unreadable = |error| match error {
            hdf5_pure::Error::Io(cause) => atomic::cannot_read(path, cause),
            other => atomic::cannot_read(path, format!("it is damaged or not HDF5 ({other})")),
        };
        let file = File::open_streaming(path).map_err(unreadable)?;
        let attributes = file.root().attrs().map_err(unreadable)?;
        Ok(Self { file, path: path.to_owned(), attributes })
    }

    pub fn error(&self, cause: impl Display) -> Error {
        atomic::cannot_read(&self.path, cause)
    }

    pub fn has_attribute(&self, name: &str) -> bool {
        self.attributes.contains_key(name)
    }

    fn attribute<T>(&self, name: &str, get: impl FnOnce(&AttrValue) -> Option<T>) -> Result<T> {
        let value = self.attributes.get(name).and_then(get);
        value.ok_or_else(|| self.error(format!("the attribute `{name}` is missing or mistyped")))
    }

    pub fn integer(&self, name: &str) -> Result<i64> {
        self.attribute(name, AttrValue::as_i64)
    }

    pub fn number(&self, name: &str) -> Result<f64> {
        self.attribute(name, AttrValue::as_f64)
    }

    pub fn numbers(&self, name: &str) -> Result<Vec<f64>> {
        self.attribute(name, AttrValue::to_f64s)
    }

    pub fn text(&self, name: &str) -> Result<String> {
        self.attribute(name, |value| value.as_str().map(str::to_owned))
    }

    pub fn texts(&self, name: &str) -> Result<Vec<String>> {
        self.attribute(name, |value| value.as_strings().map(<[String]>::to_vec))
    }

    /// All of the root's that are numbers or texts.
    pub fn attributes(&self) -> Vec<(String, Attribute)> {
        let plain = |(name, value): (&String, &AttrValue)| {
            let own = match value {
                AttrValue::F64(own) => Attribute::Number(*own),
                AttrValue::I64(own) => Attribute::Integer(*own),
                AttrValue::VarLenString(own) | AttrValue::String(own) => {
                    Attribute::Text(own.clone())
                }
                _ => (value.as_strings().map(|own| Attribute::Texts(own.to_vec())))
                    .or_else(|| value.to_f64s().map(Attribute::Numbers))?,
            };
            Some((name.clone(), own))
        };
        let mut all: Vec<_> = self.attributes.iter().filter_map(plain).collect();
        all.sort_by(|a, b| a.0.cmp(&b.0));
        all
    }

    /// By their paths, in groups two deep at most.
    pub fn units_of_datasets(&self) -> Result<BTreeMap<String, String>> {
        let list = || {
            let (mut units, mut groups) = (BTreeMap::new(), self.file.root().groups()?);
            while let Some(path) = groups.pop() {
                let (group, within) = (self.file.group(&path)?, |name| format!("{path}/{name}"));
                if !path.contains('/') {
                    groups.extend(group.groups()?.into_iter().map(within));
                }
                for name in group.datasets()?.into_iter().map(within) {
                    let attributes = self.file.dataset(&name)?.attrs()?;
                    let unit = attributes.get("units").and_then(AttrValue::as_str);
                    units.insert(name, unit.unwrap_or_default().into());
                }
            }
            Ok(units)
        };
        list().map_err(|cause: hdf5_pure::Error| self.error(format!("it is damaged ({cause})")))
    }

    /// A dataset of numbers of any type.
    pub fn dataset(&self, name: &str) -> Result<Rows<'_>> {
        let damaged = |cause| self.damaged(name, cause);
        let access = DatasetAccessProperties::new().with_chunk_cache(ChunkCacheConfig::disabled());
        let dataset = self.file.dataset_with_options(name, access).map_err(damaged)?;
        let shape = dataset.shape().map_err(damaged)?;
        let count = shape.iter().copied().fold(1, u64::saturating_mul);
        if count / GREATEST_COMPRESSION > self.file.file_size() {
            return Err(self.error(format!("/{name} claims more values than the file can hold")));
        }
        let chunk = dataset.chunk_shape().map_err(damaged)?.unwrap_or_default();
        Ok(Rows {
            file: self,
            name: name.into(),
            shape: shape.into_iter().map(|length| length as usize).collect(),
            chunk_rows: chunk.first().map_or(1, |&rows| rows.max(1) as usize),
            dataset,
        })
    }

    fn damaged(&self, name: &str, cause: hdf5_pure::Error) -> Error {
        self.error(format!("/{name} is missing or damaged ({cause})"))
    }

    pub fn f64s(&self, name: &str) -> Result<Vec<f64>> {
        self.dataset(name)?.dataset.read_f64().map_err(|cause| self.damaged(name, cause))
    }

    pub fn bytes(&self, name: &str) -> Result<Vec<u8>> {
        self.dataset(name)?.dataset.read_u8().map_err(|cause| self.damaged(name, cause))
    }
}

/// A dataset that any thread can read rows of.
pub struct Rows<'a> {
    file: &'a Reader,
    dataset: Dataset,
    name: String,
    pub shape: Vec<usize>,
    /// Reading is quickest in multiples of this.
    pub chunk_rows: usize,
}

impl Rows<'_> {
    pub fn is_of_bytes(&self) -> bool {
        matches!(self.dataset.dtype(), Ok(hdf5_pure::DType::U8))
    }

    pub fn f64s(&self, rows: &Range<usize>) -> Result<Vec<f64>> {
        let values = self.dataset.read_f64_rows(rows.start as u64, rows.len() as u64);
        values.map_err(|cause| self.file.damaged(&self.name, cause))
    }

    pub fn bytes(&self, rows: &Range<usize>) -> Result<Vec<u8>> {
        let values = self.dataset.read_u8_rows(rows.start as u64, rows.len() as u64);
        values.map_err(|cause| self.file.damaged(&self.name, cause))
    }
}
