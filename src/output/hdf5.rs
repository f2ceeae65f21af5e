//! The only module that knows the HDF5 library. Every dataset is checksummed.

use std::collections::HashMap;
use std::fmt::Display;
use std::io;
use std::path::{Path, PathBuf};

use hdf5_pure::{
    AttrValue, Dataset, File, FileAccessProperties, FileCreateProperties, FileLocking,
    MemoryStrategy, SyncPolicy,
};

use super::atomic;
use crate::error::{Error, Result};

/// Small enough for the default chunk cache of libhdf5.
const CHUNK_VALUES: usize = 1 << 16;

/// The most that deflate can shrink data, should another tool have compressed the file.
const GREATEST_COMPRESSION: u64 = 1032;

pub enum Attribute {
    Integer(i64),
    Number(f64),
    Text(String),
    Numbers(Vec<f64>),
    Texts(Vec<String>),
}

#[derive(Clone, Copy)]
pub enum Values<'a> {
    F64(&'a [f64]),
    /// Compressed if most of it is zero.
    Sparse(&'a [f64]),
    Bytes(&'a [u8]),
}

fn io_error(error: hdf5_pure::Error) -> io::Error {
    match error {
        hdf5_pure::Error::Io(error) => error,
        other => io::Error::other(other.to_string()),
    }
}

/// Writes a file atomically. Each dataset goes to disk as `fill` adds it, so only one is in memory.
pub fn write(
    path: &Path,
    attributes: Vec<(&str, Attribute)>,
    fill: impl FnOnce(&mut Writer) -> io::Result<()>,
) -> Result<()> {
    atomic::replace(path, |temporary| {
        // Nobody else opens the temporary file, and cluster file systems often have no locks.
        let access = FileAccessProperties::new()
            .with_locking(FileLocking::Disabled)
            .with_memory_strategy(MemoryStrategy::Bounded)
            .with_sync_policy(SyncPolicy::OnClose);
        let file = File::create_with_options(temporary, FileCreateProperties::new(), access);
        let mut writer = Writer { file: file.map_err(io_error)?, groups: Vec::new() };
        fill(&mut writer)?;
        writer.finish(attributes).map_err(io_error)
    })
}

pub struct Writer {
    file: File,
    groups: Vec<String>,
}

impl Writer {
    /// Adds a dataset, and the groups that its name puts it in. The first index is the slowest.
    pub fn dataset(
        &mut self,
        name: &str,
        shape: &[usize],
        values: Values,
        units: &str,
    ) -> io::Result<()> {
        let root = self.file.root();
        for group in name.match_indices('/').map(|(end, _)| &name[..end]) {
            if !self.groups.iter().any(|known| known == group) {
                root.create_group(group).map_err(io_error)?;
                self.groups.push(group.to_owned());
            }
        }
        let is_mostly_zero =
            |all: &[f64]| 2 * all.iter().filter(|&&own| own == 0.0).count() > all.len();
        let shape: Vec<u64> = shape.iter().map(|&length| length as u64).collect();
        root.create_dataset(name, |dataset| {
            match values {
                Values::F64(values) | Values::Sparse(values) => dataset.with_f64_data(values),
                Values::Bytes(values) => dataset.with_u8_data(values),
            };
            dataset.with_shape(&shape).set_attr("units", AttrValue::VarLenString(units.into()));
            if let Some(chunk) = chunk_shape(&shape) {
                dataset.with_chunks(&chunk).with_fletcher32();
                if matches!(values, Values::Sparse(all) if is_mostly_zero(all)) {
                    dataset.with_deflate(1);
                }
            }
        })
        .map_err(io_error)?;
        self.file.commit().map_err(io_error)
    }

    fn finish(
        self,
        attributes: Vec<(&str, Attribute)>,
    ) -> std::result::Result<(), hdf5_pure::Error> {
        for (name, attribute) in attributes {
            let value = match attribute {
                Attribute::Integer(value) => AttrValue::I64(value),
                Attribute::Number(value) => AttrValue::F64(value),
                // h5py gives `str` for these, and `bytes` for strings of fixed length.
                Attribute::Text(text) => AttrValue::VarLenString(text),
                Attribute::Texts(texts) => AttrValue::VarLenStringArray(texts),
                Attribute::Numbers(values) => AttrValue::F64Array(values),
            };
            self.file.root().set_attr(name, value)?;
        }
        self.file.commit()?;
        self.file.close()
    }
}

/// Whole rows, shared out evenly because the last chunk is stored at full size. None if empty.
fn chunk_shape(shape: &[u64]) -> Option<Vec<u64>> {
    let chunks = shape.iter().product::<u64>().div_ceil(CHUNK_VALUES as u64);
    let (rows, rest) = shape.split_first().filter(|_| chunks > 0)?;
    Some([&[rows.div_ceil(chunks)], rest].concat())
}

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

    fn read<T>(
        &self,
        name: &str,
        get: impl FnOnce(&Dataset) -> std::result::Result<T, hdf5_pure::Error>,
    ) -> Result<T> {
        let damaged = |cause| self.error(format!("/{name} is missing or damaged ({cause})"));
        let dataset = self.file.dataset(name).map_err(damaged)?;
        let count = dataset.shape().map_err(damaged)?.into_iter().fold(1, u64::saturating_mul);
        if count / GREATEST_COMPRESSION > self.file.file_size() {
            return Err(self.error(format!("/{name} claims more values than the file can hold")));
        }
        get(&dataset).map_err(damaged)
    }

    pub fn shape(&self, name: &str) -> Result<Vec<usize>> {
        Ok(self.read(name, Dataset::shape)?.into_iter().map(|length| length as usize).collect())
    }

    pub fn f64s(&self, name: &str) -> Result<Vec<f64>> {
        self.read(name, Dataset::read_f64)
    }

    pub fn bytes(&self, name: &str) -> Result<Vec<u8>> {
        self.read(name, Dataset::read_u8)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_kind_of_dataset_comes_back_at_any_length() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("file.h5");
        let long: Vec<f64> = (0..3 * CHUNK_VALUES + 7).map(|n| n as f64).collect();
        write(&path, vec![("name", Attribute::Text("µ".into()))], |file| {
            file.dataset("a/long", &[long.len()], Values::F64(&long), "cm")?;
            file.dataset("bytes", &[3], Values::Bytes(b"abc"), "1")?;
            file.dataset("empty", &[0], Values::Bytes(&[]), "1")
        })
        .unwrap();
        let file = Reader::open(&path).unwrap();
        assert_eq!(file.text("name").unwrap(), "µ");
        assert_eq!(file.f64s("a/long").unwrap(), long);
        assert_eq!(file.bytes("bytes").unwrap(), b"abc");
        assert!(file.bytes("empty").unwrap().is_empty());
    }
}
