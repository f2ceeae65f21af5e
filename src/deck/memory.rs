//! How large a mesh may be.

use crate::device::Ranks;
use crate::picture::MOST_DRAWN_CELLS;

/// On one rank, and on all: their numbers must fit the kernels' integers.
pub const MAX_CELLS: u64 = 1 << 27;
const MAX_SPREAD_CELLS: u64 = 2_000_000_000;
/// About what an ALE run in f64 needs at its peak. It judges a mesh before the rest of its deck is known.
const PEAK_BYTES_PER_CELL: u64 = 800;

/// What the host needs for each tracer, while it writes a frame.
pub const TRACER_BYTES: usize = 600;

/// What a run needs at its peak, from resident sizes at 0.1 to 10 million cells.
pub fn peak_bytes(cells: usize, field_bytes: usize) -> usize {
    // The mesh, the target and a copy of the state.
    let running = field_bytes + 130 * cells;
    // The report is drawn once the fields are freed.
    let drawing = 260 * cells.min(MOST_DRAWN_CELLS);
    // Tables, bands and canvases.
    running.max(drawing) + 250_000_000
}

/// The memory of the machine, or of the job, container or process if that is less. None where unknown.
pub fn installed() -> Option<u64> {
    let read = |path: &str| std::fs::read_to_string(path).ok();
    let table = read("/proc/meminfo")?;
    let line = table.lines().find_map(|line| line.strip_prefix("MemTotal:"))?;
    let machine = line.split_whitespace().next()?.parse::<u64>().ok()? * 1024;

    let groups = read("/proc/self/cgroup").unwrap_or_default();
    let group = groups.lines().find_map(|line| line.strip_prefix("0::")).unwrap_or("/");
    let limits = (std::path::Path::new(group).ancestors())
        .map(|group| format!("/sys/fs/cgroup{}/memory.max", group.display()))
        .chain(["/sys/fs/cgroup/memory/memory.limit_in_bytes".into()])
        .filter_map(|path| read(&path)?.trim().parse::<u64>().ok());
    let process = read("/proc/self/limits").unwrap_or_default();
    let address_space = process.lines().find_map(|line| {
        line.strip_prefix("Max address space")?.split_whitespace().next()?.parse().ok()
    });
    limits.chain(address_space).chain([machine]).min()
}

/// That of the rank that has least, times their number. Gathers.
pub fn among(ranks: &Ranks) -> Option<u64> {
    let own = installed().map(|bytes| bytes / ranks.seat().map_or(1, |seat| seat.count as u64));
    ranks.gather(own).into_iter().flatten().min().map(|least| least * ranks.count() as u64)
}

/// Refuses a mesh that is too large, and names the largest of the same shape that is not.
pub fn check_size(
    [nx, ny]: [u64; 2],
    memory: Option<u64>,
    ranks: usize,
) -> Result<[usize; 2], String> {
    let most = MAX_SPREAD_CELLS.min(MAX_CELLS * ranks as u64);
    let fitting = memory.map_or(most, |bytes| most.min(bytes / PEAK_BYTES_PER_CELL));
    let cells = nx as f64 * ny as f64;
    if cells <= fitting as f64 {
        return Ok([nx as usize, ny as usize]);
    }
    let shrink = (fitting as f64 / cells).sqrt();
    let [fit_x, fit_y] =
        [nx, ny].map(|count| ((count as f64 * shrink) as u64).clamp(1, fitting.max(1)));
    let limit = match memory {
        Some(bytes) if fitting < most => {
            let owner = if ranks > 1 { "the ranks have" } else { "this machine has" };
            format!("{owner} {:.1} GB", bytes as f64 / 1e9)
        }
        _ if most < MAX_SPREAD_CELLS => format!("the limit is {MAX_CELLS} cells for each rank"),
        _ => format!("the limit is {most} cells"),
    };
    let need = cells * PEAK_BYTES_PER_CELL as f64 / 1e9;
    Err(format!(
        "{nx} x {ny} cells need about {need:.1} GB of memory, but {limit}; \
         the largest mesh of this shape that fits is {fit_x} x {fit_y}"
    ))
}
