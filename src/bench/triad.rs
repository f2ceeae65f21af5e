//! The memory bandwidth that a device reaches on the simplest of kernels.

use std::time::Instant;

use crate::device::{Command, Device, Field, Kernel};
use crate::error::Result;

/// Three arrays of this size outgrow any cache, and each fits the smallest binding of WebGPU.
const ARRAY_BYTES: usize = 1 << 27;
const COLUMNS: usize = 4096;
/// Holds the sites of either precision.
pub const EXTENT: [i32; 2] = [COLUMNS as i32, (ARRAY_BYTES / 4 / COLUMNS) as i32];

/// Bytes a second: the best of the trials that fit in about this time, as STREAM reports it.
pub fn bandwidth(device: &mut Device, seconds: f64) -> Result<f64> {
    let elements = ARRAY_BYTES / Field::TriadResult.layout(device.precision()).size;
    // Pages that were never written would all be one page of zeros, in the cache.
    let ones = vec![1.0; elements];
    for field in [Field::TriadResult, Field::TriadFirst, Field::TriadSecond] {
        device.upload(field, &ones)?;
    }
    let triad = Kernel::Triad.over([COLUMNS as i32, (elements / COLUMNS) as i32]);
    let (mut best, mut spent, mut repeats) = (0.0_f64, 0.0, 0);
    while spent < seconds || repeats < 2 {
        let (dispatches, start) = (vec![triad; repeats.max(1)], Instant::now());
        device.run(&dispatches)?;
        device.download([Field::Clock])?;
        let taken = start.elapsed().as_secs_f64();
        let bytes = dispatches.len() * device.traffic(Command::alone(&triad), triad.site_count());
        best = best.max(bytes as f64 / taken);
        // The first trial compiles the kernel. Later ones grow until the wait at their end is a small part.
        spent += if repeats == 0 { 0.0 } else { taken };
        repeats = if repeats < 2 || taken < 0.1 * seconds { (2 * repeats).max(1) } else { repeats };
    }
    Ok(best)
}
