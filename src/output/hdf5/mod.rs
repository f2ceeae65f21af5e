//! The only module that knows HDF5. Every dataset is checksummed.
//!
//! A library reads the files. It writes only whole datasets, on one thread, so they are written here:
//! any thread encodes a chunk, and the chunks of all datasets go to disk as they come.

mod chunk;
mod reader;
mod structures;
#[cfg(test)]
mod tests;
mod writer;

pub use reader::{Reader, Rows};
pub use writer::write;

/// Readers disagree on how a longer one is stored.
pub const LONGEST_CHUNK_SIDE: usize = u16::MAX as usize;

pub enum Attribute {
    Integer(i64),
    Number(f64),
    Text(String),
    Numbers(Vec<f64>),
    Texts(Vec<String>),
}

/// What a dataset's values are stored as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Element {
    F64,
    F32,
    Byte,
}

impl Element {
    pub fn size(self) -> usize {
        match self {
            Self::F64 => 8,
            Self::F32 => 4,
            Self::Byte => 1,
        }
    }
}

/// Which chunks are deflated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Packing {
    Never,
    /// Those in which most values repeat the one before, which is quick and gains much.
    Repeats,
    /// All, after their bytes are shuffled.
    Always,
}

/// A dataset to be written.
#[derive(Clone)]
pub struct Dataset {
    /// With the groups that it is in.
    pub name: String,
    /// Of one or two indices. The first is the slowest.
    pub shape: Vec<usize>,
    /// A chunk has this many values of the first index, or all if that is fewer. At most [`LONGEST_CHUNK_SIDE`].
    pub chunk_rows: usize,
    pub element: Element,
    pub packing: Packing,
    pub units: &'static str,
}

impl Dataset {
    /// A row that is too wide is shared out evenly among chunks, which must then have one row each.
    fn chunk_shape(&self) -> Vec<usize> {
        let split = |&width: &usize| width.div_ceil(width.div_ceil(LONGEST_CHUNK_SIDE).max(1));
        let rows = self.chunk_rows.min(self.shape[0]);
        [rows].into_iter().chain(self.shape[1..].iter().map(split)).collect()
    }

    fn chunk_values(&self) -> usize {
        self.chunk_shape().iter().product()
    }
}
