//! Buffers that the rows of a kernel share across threads.

use std::mem::MaybeUninit;
use std::sync::atomic::AtomicI32;

use bytemuck::Pod;
use rayon::prelude::*;

/// The widest vector. Every buffer holds at least one and is aligned to it.
const VECTOR_BYTES: usize = 64;

/// The most sites that a kernel takes from one `Run`. A multiple of every vector's width.
pub const LONGEST_RUN: i32 = 1024;
/// The lines of zeros on each side of a buffer, which hold a run that starts or ends outside it.
const GUARD: usize = LONGEST_RUN as usize * size_of::<f64>() / VECTOR_BYTES + 2;

/// How far ahead of an access its plane is fetched.
const PREFETCHED_BYTES: usize = 4 * VECTOR_BYTES;

const HUGE_PAGE: usize = 2 << 20;

#[derive(Clone, Copy)]
#[repr(C, align(64))]
struct Line([u8; VECTOR_BYTES]);

const ZEROS: MaybeUninit<Line> = MaybeUninit::new(Line([0; VECTOR_BYTES]));

pub struct Buffer {
    /// Those that bring it to a huge page are never touched, and so take no memory.
    lines: Vec<MaybeUninit<Line>>,
    /// The lines left unused at the start.
    skipped: usize,
    bytes: usize,
}

/// A kernel streams through dozens of planes at once, and prefetching stops at the end of each small page.
#[cfg(target_os = "linux")]
fn ask_for_huge_pages<T>(memory: &mut [T]) {
    // SAFETY: the range is ours, and the advice changes no contents. If it is refused, small pages do.
    unsafe { libc::madvise(memory.as_mut_ptr().cast(), size_of_val(memory), libc::MADV_HUGEPAGE) };
}

#[cfg(not(target_os = "linux"))]
fn ask_for_huge_pages<T>(_: &mut [T]) {}

/// Glibc keeps freed blocks of up to 32 MiB, and would take more for what does not fit them.
pub fn return_freed_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: it touches only what is free.
    unsafe {
        libc::malloc_trim(0);
    }
}

/// A kernel has more streams than the processor's own prefetcher follows.
#[inline(always)]
fn prefetch<T>(place: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: it is a hint, which may name any address.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(place.cast())
    };
    #[cfg(not(target_arch = "x86_64"))]
    let _ = place;
}

impl Buffer {
    /// None if the memory cannot be had. Large allocations all start on a page, and would compete
    /// for the same cache sets, so buffers with different numbers start at different lines.
    pub fn zeroed(bytes: usize, number: usize) -> Option<Self> {
        let mut lines = Vec::<MaybeUninit<Line>>::new();
        let count = bytes.div_ceil(VECTOR_BYTES) + GUARD;
        let slack = if bytes >= HUGE_PAGE / 2 { 2 * HUGE_PAGE / VECTOR_BYTES } else { 0 };
        let mut skipped = GUARD + 11 * number % 64;
        lines.try_reserve_exact(slack + skipped + count).ok()?;
        if slack > 0 {
            let unaligned = lines.as_ptr().align_offset(HUGE_PAGE).min(slack / 2);
            lines.resize_with(unaligned, MaybeUninit::uninit);
            // Within a huge page the larger caches' sets line up too.
            skipped += unaligned + (number * 37 % 64) * 64;
            let used = skipped + count - unaligned;
            ask_for_huge_pages(&mut lines.spare_capacity_mut()[..used]);
            // The first touch of a page is slow, so threads share it.
            lines.par_extend(
                rayon::iter::repeat_n(ZEROS, used).with_min_len(HUGE_PAGE / VECTOR_BYTES),
            );
        }
        lines.resize(skipped + count, ZEROS);
        Some(Self { lines, skipped, bytes })
    }

    pub fn small(bytes: usize) -> Self {
        let lines = vec![ZEROS; bytes.div_ceil(VECTOR_BYTES) + 2 * GUARD];
        Self { lines, skipped: GUARD, bytes }
    }

    pub fn bytes(&mut self) -> &mut [u8] {
        // SAFETY: the lines from there on are initialised bytes, and there are more than `bytes` of them.
        unsafe {
            std::slice::from_raw_parts_mut(
                self.lines[self.skipped..].as_mut_ptr().cast(),
                self.bytes,
            )
        }
    }

    /// The view must not outlive the next use of the buffer.
    pub fn share(&mut self) -> Memory {
        Memory {
            start: self.lines.as_mut_ptr().wrapping_add(self.skipped).cast(),
            last_line: (self.lines.len() - self.skipped - GUARD) * VECTOR_BYTES,
        }
    }
}

/// A kernel's view of a buffer. As on a GPU, an index out of range is clamped; see also `Bounds`.
#[derive(Clone, Copy)]
pub struct Memory {
    start: *mut u8,
    /// The byte offset of the guard after the contents.
    last_line: usize,
}

// SAFETY: a kernel writes only its own site, and reads other sites only of what no row writes
// (docs/kernels.md), so rows on different threads do not race. What they share goes through `atomic`.
unsafe impl Sync for Memory {}

impl Memory {
    #[inline(always)]
    fn pointer<T>(self, index: i32) -> *mut T {
        let offset = (index as u32 as usize).saturating_mul(size_of::<T>()).min(self.last_line);
        // SAFETY: the offset is inside the buffer.
        unsafe { self.start.add(offset).cast() }
    }

    #[inline(always)]
    pub fn get<T: Pod>(self, index: i32) -> T {
        // SAFETY: in range and aligned, and any bits are a valid T.
        unsafe { self.pointer::<T>(index).read() }
    }

    /// For elements of this `size`.
    #[inline(always)]
    pub fn fetch_beyond(self, index: i32, size: usize) {
        prefetch(self.start.wrapping_add(index as u32 as usize * size + PREFETCHED_BYTES));
    }

    #[inline(always)]
    pub fn set<T: Pod>(self, index: i32, value: T) {
        // SAFETY: in range and aligned.
        unsafe { self.pointer::<T>(index).write(value) }
    }

    #[inline(always)]
    pub fn run<T: Pod>(self, first: i32) -> Run<T> {
        const { assert!(size_of::<T>() <= size_of::<f64>()) };
        let bytes = first.max(-LONGEST_RUN) as isize * size_of::<T>() as isize;
        Run(self.start.wrapping_offset(bytes.min(self.last_line as isize)).cast())
    }

    #[inline(always)]
    pub fn atomic(&self, index: i32) -> &AtomicI32 {
        // SAFETY: in range and aligned.
        unsafe { AtomicI32::from_ptr(self.pointer(index)) }
    }
}

/// The scalars from an index on. That is clamped once, and the guards hold what then lies outside.
#[derive(Clone, Copy)]
pub struct Run<T>(*mut T);

impl<T: Pod> Run<T> {
    #[inline(always)]
    fn pointer(self, along: i32, count: usize) -> *mut T {
        assert!((0..LONGEST_RUN).contains(&along) && count * size_of::<T>() <= VECTOR_BYTES);
        // SAFETY: the run starts between the guards' outer ends, a whole run and a vector before the last.
        unsafe { self.0.add(along as usize) }
    }

    /// The spare line of each guard holds this.
    #[inline(always)]
    pub fn shifted<const SITES: isize>(self) -> Self {
        const { assert!(SITES.unsigned_abs() * size_of::<T>() <= VECTOR_BYTES) };
        Self(self.0.wrapping_offset(SITES))
    }

    #[inline(always)]
    pub fn fetch_ahead(self, along: i32) {
        prefetch(self.0.wrapping_add(along as usize).wrapping_byte_add(PREFETCHED_BYTES));
    }

    #[inline(always)]
    pub fn read(self, along: i32, values: &mut [T]) {
        let count = values.len();
        // SAFETY: a whole vector fits at any place that `pointer` gives.
        unsafe { values.as_mut_ptr().copy_from_nonoverlapping(self.pointer(along, count), count) }
    }

    #[inline(always)]
    pub fn write(self, along: i32, values: &[T]) {
        let count = values.len();
        // SAFETY: as for `read`.
        unsafe { values.as_ptr().copy_to_nonoverlapping(self.pointer(along, count), count) }
    }
}
