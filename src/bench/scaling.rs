//! How the rate grows with the ranks: on one mesh, and on one that grows with them.

use serde::Serialize;

use super::{Specimen, Workload, rate};
use crate::device::{Backend, DeviceOptions, Precision, Ranks, Traffic};
use crate::error::Result;

/// The square mesh and the GPUs of the projection.
const PROJECTED: [f64; 2] = [1e9, 64.0];
/// The traffic is counted over so many.
const COUNTED_CYCLES: u64 = 10;

/// What a projection takes for granted.
#[derive(Serialize)]
pub struct Cluster {
    pub memory_bytes_per_second: f64,
    /// Of a GPU's bus, and of its share of the network.
    pub link_bytes_per_second: f64,
    /// For a GPU to run dry, the ranks to gather or exchange, and the GPU to start again.
    pub seconds_per_meeting: f64,
}

impl Cluster {
    /// Two thirds of an A100's memory, and 100 Gbit/s.
    pub const ASSUMED: Self = Self {
        memory_bytes_per_second: 1e12,
        link_bytes_per_second: 12e9,
        seconds_per_meeting: 2e-4,
    };
}

#[derive(Serialize)]
pub struct Scaling {
    pub workload: Workload,
    pub adapter: String,
    pub precision: String,
    pub software: bool,
    pub strong: Vec<Point>,
    pub weak: Vec<Point>,
    /// Only where every cell works, and a cycle has no solve.
    pub projection: Option<Projection>,
}

/// The traffic is that of the busiest rank in one cycle.
#[derive(Clone, Serialize)]
pub struct Point {
    pub ranks: usize,
    pub cells: [u32; 2],
    pub cell_cycles_per_second: f64,
    /// The rate of each rank, over that of one alone.
    pub efficiency: f64,
    pub messages: f64,
    pub message_bytes: f64,
    pub gathers: f64,
    pub gathered_bytes: f64,
    /// The messages and bytes of the first rank and the last together, which are those of one with two neighbours.
    #[serde(skip)]
    inner: [f64; 2],
}

#[derive(Serialize)]
pub struct Projection {
    pub cells: f64,
    pub gpus: f64,
    pub seconds_per_cycle: f64,
    pub kernel_seconds_per_cycle: f64,
}

fn point(specimen: &mut Specimen, seconds: f64) -> Result<Point> {
    let before = specimen.simulation.traffic();
    specimen.time(COUNTED_CYCLES)?;
    let after = specimen.simulation.traffic();
    let each = |count: fn(&Traffic) -> u64| -> Vec<f64> {
        let sent = before
            .iter()
            .zip(&after)
            .map(|(before, after)| count(after).saturating_sub(count(before)));
        sent.map(|own| own as f64 / COUNTED_CYCLES as f64).collect()
    };
    let counts = [
        each(|own| own.messages),
        each(|own| own.bytes),
        each(|own| own.gathers),
        each(|own| own.gathered_bytes),
    ];
    let inner = [0, 1].map(|kind| counts[kind][0] + counts[kind][after.len() - 1]);
    let [messages, message_bytes, gathers, gathered_bytes] =
        counts.map(|all| all.into_iter().fold(0.0, f64::max));
    let (cells, (cycles, seconds)) = (specimen.cells, rate(specimen, seconds)?);
    let cell_cycles_per_second =
        f64::from(cells[0]) * f64::from(cells[1]) * cycles as f64 / seconds;
    Ok(Point {
        ranks: after.len(),
        cells,
        cell_cycles_per_second,
        efficiency: 1.0,
        messages,
        message_bytes,
        gathers,
        gathered_bytes,
        inner,
    })
}

/// From a `point` with several ranks, and the bytes that a cell moves in a cycle. Both count in reals of this size.
fn projection(point: &Point, moved: f64, real_bytes: f64) -> Projection {
    let ([cells, gpus], cluster, to_single) = (PROJECTED, Cluster::ASSUMED, 4.0 / real_bytes);
    let [wider, taller] = point.cells.map(|own| cells.sqrt() / f64::from(own));
    let kernel_seconds_per_cycle =
        cells / gpus * moved * to_single / cluster.memory_bytes_per_second;
    // A halo leaves a GPU, crosses the network and enters another. What is gathered grows with the rows.
    let bytes = 3.0 * point.inner[1] * wider * to_single
        + point.gathered_bytes * point.ranks as f64 * taller;
    let meetings = 0.5 * point.inner[0] + point.gathers;
    let seconds_per_cycle = kernel_seconds_per_cycle
        + bytes / cluster.link_bytes_per_second
        + meetings * cluster.seconds_per_meeting;
    Projection { cells, gpus, seconds_per_cycle, kernel_seconds_per_cycle }
}

impl Scaling {
    /// On 1, 2, 4 and so on of the `ranks`, and on all. Each has the same device throughout. Leads.
    pub fn measure(
        workload: Workload,
        size: Option<u32>,
        options: &DeviceOptions,
        ranks: &Ranks,
        seconds: f64,
    ) -> Result<Self> {
        let options = DeviceOptions {
            threads: options.threads.or(ranks.seat().map(|own| own.cores)),
            ..options.clone()
        };
        let device = crate::device::Device::open(&options, [1, 1])?.description;
        let usual = match (device.software, device.backend) {
            (true, _) => 256,
            (_, Backend::Gpu) => 2048,
            _ => 1024,
        };
        let size = size.unwrap_or(usual);
        let mut alone = Specimen::among(workload, [size; 2], &options, &Ranks::default())?;
        let first = point(&mut alone, seconds)?;
        let moved = alone.profile(1)?.values().map(|cost| cost.bytes as f64).sum::<f64>()
            / f64::from(size).powi(2);
        drop(alone);

        let (mut strong, mut weak) = (vec![first.clone()], vec![first.clone()]);
        let doubled = std::iter::successors(Some(2), |count| Some(2 * count));
        for count in doubled.take_while(|&count| count < ranks.count()).chain([ranks.count()]) {
            let team = ranks.first(count);
            for (points, rows) in [(&mut strong, size), (&mut weak, size * count as u32)] {
                let own =
                    point(&mut Specimen::among(workload, [size, rows], &options, &team)?, seconds)?;
                let efficiency =
                    own.cell_cycles_per_second / (count as f64 * first.cell_cycles_per_second);
                points.push(Point { efficiency, ..own });
            }
        }
        let real_bytes = if device.precision == Precision::F32 { 4.0 } else { 8.0 };
        let is_projected = !matches!(workload, Workload::Conduction | Workload::Impact);
        Ok(Self {
            workload,
            adapter: device.adapter,
            precision: device.precision.to_string(),
            software: device.software,
            projection: strong
                .last()
                .filter(|_| is_projected)
                .map(|own| projection(own, moved, real_bytes)),
            strong,
            weak,
        })
    }
}
