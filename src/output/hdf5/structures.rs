//! The bytes of HDF5's metadata, in the versions of library 1.10 (HDF5 File Format Specification 3.0).
//! Addresses and lengths have eight bytes, and all is little-endian.

use std::io;

use super::chunk::DEFLATE_LEVEL;
use super::{Attribute, Dataset, Element, Packing};

pub const SUPERBLOCK_BYTES: usize = 48;
const UNDEFINED: [u8; 8] = [0xff; 8];
const UTF8: u8 = 1;

/// An entry of an object's header: its type, and its contents.
pub struct Message(u8, Vec<u8>);

/// Where a chunk lies.
pub struct Place {
    pub address: u64,
    pub size: u64,
    pub is_deflated: bool,
}

impl Place {
    pub const NOWHERE: Self =
        Self { address: u64::from_le_bytes(UNDEFINED), size: 0, is_deflated: false };
}

fn length(value: usize) -> [u8; 8] {
    (value as u64).to_le_bytes()
}

fn short(value: usize) -> io::Result<[u8; 2]> {
    let too_long = |_| io::Error::other("a name or a list is too long for HDF5");
    u16::try_from(value).map(u16::to_le_bytes).map_err(too_long)
}

/// The fewest bytes that hold a value.
fn width(value: usize) -> usize {
    value.max(1).ilog2() as usize / 8 + 1
}

/// Jenkins's lookup3 hash.
fn lookup3(bytes: &[u8]) -> u32 {
    let mut state = [0xdead_beef_u32.wrapping_add(bytes.len() as u32); 3];
    let last = bytes.len().div_ceil(12);
    for (number, block) in (1..).zip(bytes.chunks(12)) {
        for (at, &byte) in block.iter().enumerate() {
            state[at / 4] = state[at / 4].wrapping_add(u32::from(byte) << (8 * (at % 4)));
        }
        if number < last {
            for (round, turn) in [4, 6, 8, 16, 19, 4].into_iter().enumerate() {
                let [own, next, before] = [0, 1, 2].map(|step| (round + step) % 3);
                state[own] =
                    state[own].wrapping_sub(state[before]) ^ state[before].rotate_left(turn);
                state[before] = state[before].wrapping_add(state[next]);
            }
        }
    }
    for (round, turn) in [14, 11, 25, 16, 4, 14, 24].into_iter().enumerate() {
        let (own, before) = ((round + 2) % 3, state[(round + 1) % 3]);
        state[own] = (state[own] ^ before).wrapping_sub(before.rotate_left(turn));
    }
    state[2]
}

fn checksummed(parts: &[&[u8]]) -> Vec<u8> {
    let mut bytes = parts.concat();
    bytes.extend(lookup3(&bytes).to_le_bytes());
    bytes
}

/// Version 3, with no extension.
pub fn superblock(root: u64, end: u64) -> Vec<u8> {
    let (signature, base) = (b"\x89HDF\r\n\x1a\n", length(0));
    checksummed(&[
        signature,
        &[3, 8, 8, 0],
        &base,
        &UNDEFINED,
        &end.to_le_bytes(),
        &root.to_le_bytes(),
    ])
}

/// Version 2, in one block whose size has four bytes.
pub fn object_header(messages: &[Message]) -> io::Result<Vec<u8>> {
    let mut block = Vec::new();
    for Message(kind, contents) in messages {
        block.extend([&[*kind][..], &short(contents.len())?, &[0], contents].concat());
    }
    Ok(checksummed(&[b"OHDR", &[2, 2], &(block.len() as u32).to_le_bytes(), &block]))
}

/// What makes an object a group with its links in its header: link info and group info.
pub fn group() -> Vec<Message> {
    let link_info = [&[0, 0][..], &UNDEFINED, &UNDEFINED].concat();
    vec![Message(0x02, link_info), Message(0x0a, vec![0, 0])]
}

/// A hard link, with a character set and two bytes for the length of its name.
pub fn link(name: &str, address: u64) -> io::Result<Message> {
    let head = [1, 0x11, UTF8];
    Ok(Message(
        0x06,
        [&head[..], &short(name.len())?, name.as_bytes(), &address.to_le_bytes()].concat(),
    ))
}

fn integer_type(size: u8, is_signed: bool) -> Vec<u8> {
    vec![0x10, u8::from(is_signed) << 3, 0, 0, size, 0, 0, 0, 0, 0, 8 * size, 0]
}

/// IEEE 754, with so many bits of exponent.
fn real_type(size: u8, exponent: u8) -> Vec<u8> {
    let (bits, bias) = (8 * size, (1_u32 << (exponent - 1)) - 1);
    let mantissa = bits - 1 - exponent;
    let class = [0x11, 0x20, bits - 1, 0, size, 0, 0, 0];
    [&class[..], &[0, 0, bits, 0, mantissa, exponent, 0, mantissa], &bias.to_le_bytes()].concat()
}

/// Of any length. h5py gives `str` for these, and `bytes` for strings of fixed length.
fn text_type() -> Vec<u8> {
    [vec![0x19, 0x01, UTF8, 0, 16, 0, 0, 0], integer_type(1, false)].concat()
}

fn element_type(element: Element) -> Vec<u8> {
    match element {
        Element::F64 => real_type(8, 11),
        Element::F32 => real_type(4, 8),
        Element::Byte => integer_type(1, false),
    }
}

/// Without a shape it is a scalar.
fn dataspace(shape: &[usize]) -> Vec<u8> {
    let head = [2, shape.len() as u8, 0, u8::from(!shape.is_empty())];
    head.into_iter().chain(shape.iter().flat_map(|&own| length(own))).collect()
}

/// The global heap's one collection, which holds the attributes' texts.
pub struct Heap {
    address: u64,
    objects: Vec<u8>,
    count: usize,
}

impl Heap {
    const HEAD_BYTES: usize = 16;
    const LEAST_BYTES: usize = 4096;

    pub fn at(address: u64) -> Self {
        Self { address, objects: Vec::new(), count: 0 }
    }

    /// Gives the reference to it.
    fn add(&mut self, text: &str) -> io::Result<Vec<u8>> {
        self.count += 1;
        let (index, size) = (short(self.count)?, length(text.len()));
        self.objects.extend([&index[..], &[0; 6], &size, text.as_bytes()].concat());
        self.objects.resize(self.objects.len().next_multiple_of(8), 0);
        Ok([&size[..4], &self.address.to_le_bytes(), &index, &[0; 2]].concat())
    }

    /// Its last object, with the index zero, is its free space.
    pub fn collection(self) -> Vec<u8> {
        let used = Self::HEAD_BYTES + self.objects.len();
        let size = (used + Self::HEAD_BYTES).max(Self::LEAST_BYTES);
        let mut bytes =
            [&b"GCOL\x01\0\0\0"[..], &length(size), &self.objects, &[0; 8], &length(size - used)]
                .concat();
        bytes.resize(size, 0);
        bytes
    }
}

/// Version 3.
pub fn attribute(name: &str, value: &Attribute, heap: &mut Heap) -> io::Result<Message> {
    let real = element_type(Element::F64);
    let (datatype, count, data) = match value {
        Attribute::Integer(own) => (integer_type(8, true), None, own.to_le_bytes().into()),
        Attribute::Number(own) => (real, None, own.to_le_bytes().into()),
        Attribute::Numbers(all) => {
            (real, Some(all.len()), all.iter().flat_map(|own| own.to_le_bytes()).collect())
        }
        Attribute::Text(own) => (text_type(), None, heap.add(own)?),
        Attribute::Texts(all) => {
            let references = all.iter().map(|own| heap.add(own)).collect::<io::Result<Vec<_>>>()?;
            (text_type(), Some(all.len()), references.concat())
        }
    };
    let space = dataspace(count.as_slice());
    let sizes = [short(name.len() + 1)?, short(datatype.len())?, short(space.len())?].concat();
    let parts = [&[3, 0][..], &sizes, &[UTF8], name.as_bytes(), &[0], &datatype, &space, &data];
    Ok(Message(0x0c, parts.concat()))
}

/// A dataset, with those of its chunks that are on disk.
pub struct Stored {
    pub dataset: Dataset,
    pub places: Vec<Place>,
}

impl Stored {
    const INDEX_HEAD_BYTES: u64 = 28;

    fn is_deflated(&self) -> bool {
        self.places.iter().any(|place| place.is_deflated)
    }

    /// One page holds the whole index.
    fn page_bits(&self) -> u8 {
        self.places.len().next_power_of_two().ilog2().max(10) as u8
    }

    /// A fixed array of filtered chunks, to be put at `address`: its header, and then its data block.
    pub fn index(&self, address: u64) -> Vec<u8> {
        let size_bytes = 1 + width(self.dataset.chunk_values() * self.dataset.element.size());
        let (is_deflated, mut entries) = (self.is_deflated(), Vec::new());
        for place in &self.places {
            // A bit for each filter that the chunk has skipped. Where that can be, deflate is the first.
            let skipped = u32::from(is_deflated && !place.is_deflated && place.size > 0);
            entries.extend(place.address.to_le_bytes());
            entries.extend(&place.size.to_le_bytes()[..size_bytes]);
            entries.extend(skipped.to_le_bytes());
        }
        let (kind, block) = ([0, 1], address + Self::INDEX_HEAD_BYTES);
        let sizes = [12 + size_bytes as u8, self.page_bits()];
        let head = checksummed(&[
            b"FAHD",
            &kind,
            &sizes,
            &length(self.places.len()),
            &block.to_le_bytes(),
        ]);
        [head, checksummed(&[b"FADB", &kind, &address.to_le_bytes(), &entries])].concat()
    }

    /// Version 2. Each filter has a number, whether a chunk may skip it, and its settings.
    fn filters(&self) -> Message {
        let optional = |number, setting| vec![number, 0, 1, 0, 1, 0, setting, 0, 0, 0];
        let is_shuffled = self.dataset.packing == Packing::Always;
        let shuffle = is_shuffled.then(|| optional(2, self.dataset.element.size() as u8));
        let deflate = self.is_deflated().then(|| optional(1, DEFLATE_LEVEL as u8));
        let fletcher = Some(vec![3, 0, 0, 0, 0, 0]);
        let filters: Vec<_> = [shuffle, deflate, fletcher].into_iter().flatten().collect();
        Message(0x0b, [vec![2, filters.len() as u8], filters.concat()].concat())
    }

    /// Version 4: chunked, and indexed by a fixed array.
    fn layout(&self, index: u64) -> Message {
        let mut sizes = self.dataset.chunk_shape();
        sizes.push(self.dataset.element.size());
        let each = sizes.iter().copied().map(width).fold(1, usize::max);
        let mut bytes = vec![4, 2, 0, sizes.len() as u8, each as u8];
        sizes.into_iter().for_each(|size| bytes.extend(&length(size)[..each]));
        bytes.extend([3, self.page_bits()].into_iter().chain(index.to_le_bytes()));
        Message(0x08, bytes)
    }

    /// All but its attributes. `index` is where [`index`](Self::index) is.
    pub fn messages(&self, index: u64) -> Vec<Message> {
        let Dataset { shape, element, .. } = &self.dataset;
        let mut messages =
            vec![Message(0x01, dataspace(shape)), Message(0x03, element_type(*element))];
        // The fill value is the default, for space that is allocated late, or chunk by chunk.
        let fill = |when: u8| Message(0x05, vec![3, 0x08 | when]);
        if self.places.is_empty() {
            let contiguous = [&[4, 1][..], &UNDEFINED, &length(0)].concat();
            messages.extend([fill(2), Message(0x08, contiguous)]);
        } else {
            messages.extend([fill(3), self.filters(), self.layout(index)]);
        }
        messages
    }
}
