//! A file that is written from front to back: the chunks as they come, and then all that describes them.

use std::fs::File;
use std::io::{self, BufWriter, Seek, Write};
use std::path::Path;

use super::chunk::Chunk;
use super::structures::{self, Heap, Message, Place, SUPERBLOCK_BYTES, Stored};
use super::{Attribute, Dataset};
use crate::error::Result;
use crate::output::atomic;

/// The disk is set to work each time that so much has been written, and not only at the end.
const STRETCH_BYTES: u64 = 16 << 20;

/// Writes a file atomically. `fill` appends every chunk of these datasets, and gives the root's attributes.
pub fn write<'a>(
    path: &Path,
    datasets: impl IntoIterator<Item = Dataset>,
    fill: impl FnOnce(&mut Writer) -> io::Result<Vec<(&'a str, Attribute)>>,
) -> Result<()> {
    atomic::replace(path, |temporary| {
        let stored = datasets.into_iter().map(|dataset| Stored { dataset, places: Vec::new() });
        let file = BufWriter::new(File::create(temporary)?);
        let mut writer =
            Writer { file: Tail { file, end: 0, handed_on: 0 }, stored: stored.collect() };
        writer.file.put(&[0; SUPERBLOCK_BYTES])?;
        let attributes = fill(&mut writer)?;
        writer.finish(&attributes)
    })
}

pub struct Writer {
    file: Tail,
    stored: Vec<Stored>,
}

impl Writer {
    /// The next chunks of the dataset with this number.
    pub fn append(&mut self, number: usize, chunks: Vec<Chunk>) -> io::Result<()> {
        for Chunk { bytes, is_deflated } in chunks {
            let place = match bytes {
                Some(bytes) => {
                    Place { address: self.file.put(&bytes)?, size: bytes.len() as u64, is_deflated }
                }
                None => Place::NOWHERE,
            };
            self.stored[number].places.push(place);
        }
        Ok(())
    }

    fn finish(self, attributes: &[(&str, Attribute)]) -> io::Result<()> {
        let Self { mut file, stored } = self;
        let mut heap = Heap::at(file.end);
        let mut attribute = |name, value: &_| structures::attribute(name, value, &mut heap);
        let of_root = attributes.iter().map(|(name, value)| attribute(name, value));
        let of_root = of_root.collect::<io::Result<_>>()?;
        let units =
            stored.iter().map(|own| attribute("units", &Attribute::Text(own.dataset.units.into())));
        let units = units.collect::<io::Result<Vec<_>>>()?;
        file.put(&heap.collection())?;

        let mut members = Vec::new();
        for (own, units) in stored.iter().zip(units) {
            let mut messages = own.messages(file.end);
            messages.push(units);
            if !own.places.is_empty() {
                file.put(&own.index(file.end))?;
            }
            members
                .push((&own.dataset.name[..], file.put(&structures::object_header(&messages)?)?));
        }
        let root = file.put_group(members, of_root)?;
        file.file.rewind()?;
        file.file.write_all(&structures::superblock(root, file.end))?;
        file.file.flush()
    }
}

/// A file that grows at its end.
struct Tail {
    file: BufWriter<File>,
    end: u64,
    /// The disk has been asked to store all before this.
    handed_on: u64,
}

impl Tail {
    /// Gives their address.
    fn put(&mut self, bytes: &[u8]) -> io::Result<u64> {
        let address = self.end;
        self.file.write_all(bytes)?;
        self.end += bytes.len() as u64;
        if self.end >= self.handed_on + STRETCH_BYTES {
            start_storing(self.file.get_ref(), self.handed_on);
            self.handed_on = self.end;
        }
        Ok(address)
    }

    /// A group, and those within it. Its `members` are datasets, by their paths from it and their addresses.
    fn put_group(
        &mut self,
        mut members: Vec<(&str, u64)>,
        attributes: Vec<Message>,
    ) -> io::Result<u64> {
        let mut messages = structures::group();
        while let Some(&(path, address)) = members.first() {
            let Some((name, _)) = path.split_once('/') else {
                messages.push(structures::link(path, address)?);
                members.remove(0);
                continue;
            };
            let prefix = &path[..=name.len()];
            let within = members.extract_if(.., |own| own.0.starts_with(prefix));
            let within = within.map(|(path, address)| (&path[prefix.len()..], address)).collect();
            messages.push(structures::link(name, self.put_group(within, Vec::new())?)?);
        }
        messages.extend(attributes);
        self.put(&structures::object_header(&messages)?)
    }
}

/// Without waiting for it. Any error shows when the file is synced.
#[cfg(target_os = "linux")]
fn start_storing(file: &File, from: u64) {
    use std::os::fd::AsRawFd;
    // SAFETY: the descriptor is open, and the call touches no memory of ours.
    unsafe { libc::sync_file_range(file.as_raw_fd(), from as _, 0, libc::SYNC_FILE_RANGE_WRITE) };
}

#[cfg(not(target_os = "linux"))]
fn start_storing(_: &File, _: u64) {}
