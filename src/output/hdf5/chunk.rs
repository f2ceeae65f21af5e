//! A dataset's values as the chunks on disk, after HDF5's filters: shuffle, deflate and Fletcher-32.

use std::io::{self, Write};

use flate2::Compression;
use flate2::write::ZlibEncoder;

use super::{Dataset, Element, Packing};

/// Higher levels gain little on the digits of real numbers, and take several times as long.
pub const DEFLATE_LEVEL: u32 = 1;

pub struct Chunk {
    /// None if all are zeros, which is what a reader gives for a chunk that is not stored.
    pub(super) bytes: Option<Vec<u8>>,
    pub(super) is_deflated: bool,
}

impl Dataset {
    /// The values are whole chunks, unless they are the last.
    pub fn encode(&self, values: &[f64]) -> io::Result<Vec<Chunk>> {
        let rows = values.chunks(self.chunk_rows * self.shape.get(1).unwrap_or(&1));
        rows.flat_map(|own| own.chunks(self.chunk_values())).map(|own| self.chunk(own)).collect()
    }

    fn chunk(&self, values: &[f64]) -> io::Result<Chunk> {
        if values.iter().all(|own| own.to_bits() == 0) {
            return Ok(Chunk { bytes: None, is_deflated: false });
        }
        let length = self.chunk_values() * self.element.size();
        let mut bytes = Vec::with_capacity(length + size_of::<u32>());
        match self.element {
            Element::F64 => bytes.extend(values.iter().flat_map(|own| own.to_le_bytes())),
            Element::F32 => bytes.extend(values.iter().flat_map(|&own| (own as f32).to_le_bytes())),
            Element::Byte => bytes.extend(values.iter().map(|&own| own as u8)),
        }
        bytes.resize(length, 0);
        let repeats = || values.iter().zip(&values[1..]).filter(|(a, b)| a == b).count();
        let is_deflated = match self.packing {
            Packing::Never => false,
            Packing::Repeats => 2 * repeats() > values.len(),
            Packing::Always => {
                bytes = shuffled(&bytes, self.element.size());
                true
            }
        };
        if is_deflated {
            let mut encoder = ZlibEncoder::new(Vec::new(), Compression::new(DEFLATE_LEVEL));
            encoder.write_all(&bytes)?;
            bytes = encoder.finish()?;
        }
        bytes.extend(fletcher32(&bytes).to_le_bytes());
        Ok(Chunk { bytes: Some(bytes), is_deflated })
    }
}

/// The first byte of every element, then the second, and so on.
fn shuffled(bytes: &[u8], size: usize) -> Vec<u8> {
    let mut shuffled = Vec::with_capacity(bytes.len());
    (0..size).for_each(|at| shuffled.extend(bytes.chunks_exact(size).map(|element| element[at])));
    shuffled
}

/// Of big-endian words of 16 bits: their sum and the sum of their running sums, each in ones' complement.
fn fletcher32(bytes: &[u8]) -> u32 {
    const MODULUS: u64 = 0xffff;
    const LANES: usize = 16;
    /// The most after which a lane's sums fit 32 bits.
    const STEPS: usize = 256;
    let (vectors, rest) = bytes.as_chunks::<{ 2 * LANES }>();
    let (mut sum, mut running, mut is_zero) = (0, 0, true);
    for block in vectors.chunks(STEPS) {
        let (mut sums, mut runnings) = ([0_u32; LANES], [0_u32; LANES]);
        for vector in block {
            for (lane, word) in vector.as_chunks::<2>().0.iter().enumerate() {
                sums[lane] += u32::from(u16::from_be_bytes(*word));
                runnings[lane] += sums[lane];
            }
        }
        running += sum * (LANES * block.len()) as u64;
        for (lane, (own, own_running)) in (0..).zip(sums.into_iter().zip(runnings)) {
            running += LANES as u64 * u64::from(own_running) - lane * u64::from(own);
            sum += u64::from(own);
        }
        is_zero &= sum == 0;
        (sum, running) = (sum % MODULUS, running % MODULUS);
    }
    for word in rest.chunks(2) {
        sum += u64::from(u16::from_be_bytes([word[0], word.get(1).copied().unwrap_or(0)]));
        running += sum;
    }
    // Only a sum of nothing but zeros is the zero with no bit set.
    let complement = |total: u64| ((total + MODULUS - 1) % MODULUS + 1) as u32;
    if is_zero && sum == 0 { 0 } else { complement(running) << 16 | complement(sum) }
}
