//! Timing commands, with timestamp queries or without.

use std::time::Instant;

use wgpu::{BufferUsages, QUERY_SET_MAX_QUERIES, QUERY_SIZE};

use super::{Command, Gpu, per_submission};
use crate::error::Result;

impl Gpu {
    /// The seconds of each of some prepared commands.
    pub(super) fn by_timestamps(&self, commands: &[Command]) -> Result<Vec<f64>> {
        let most = per_submission(commands).min(QUERY_SET_MAX_QUERIES as usize / 2);
        let copies: Vec<_> = commands.chunks(most).map(|some| self.submit_stamped(some)).collect();
        let tick = f64::from(self.queue.get_timestamp_period()) * 1e-9;
        let seconds = |pair: &[u8]| {
            let [start, end]: [u64; 2] = bytemuck::pod_read_unaligned(pair);
            end.saturating_sub(start) as f64 * tick
        };
        let stamps = self.arrival(copies)?()?.concat();
        Ok(stamps.chunks_exact(2 * QUERY_SIZE as usize).map(seconds).collect())
    }

    pub(super) fn by_host_clock(&self, commands: &[Command]) -> Result<Vec<f64>> {
        self.arrival(Vec::new())?()?;
        let time = |&command| {
            let start = Instant::now();
            self.submit(&[command]);
            self.arrival(Vec::new())?()?;
            Ok(start.elapsed().as_secs_f64())
        };
        commands.iter().map(time).collect()
    }

    /// Each command has a pass of its own, because Apple's GPUs stamp only the ends of a pass.
    fn submit_stamped(&self, commands: &[Command]) -> wgpu::Buffer {
        let (label, count) = (Some("timestamps"), 2 * commands.len() as u32);
        let ty = wgpu::QueryType::Timestamp;
        let query_set =
            &self.device.create_query_set(&wgpu::QuerySetDescriptor { label, ty, count });
        let mut encoder = self.device.create_command_encoder(&Default::default());
        for (number, &command) in (0..).zip(commands) {
            let timestamp_writes = Some(wgpu::ComputePassTimestampWrites {
                query_set,
                beginning_of_pass_write_index: Some(2 * number),
                end_of_pass_write_index: Some(2 * number + 1),
            });
            let descriptor = wgpu::ComputePassDescriptor { label, timestamp_writes };
            self.record(&mut encoder.begin_compute_pass(&descriptor), command);
        }
        let size = u64::from(count * QUERY_SIZE);
        let [resolved, copy] = [
            BufferUsages::QUERY_RESOLVE | BufferUsages::COPY_SRC,
            BufferUsages::MAP_READ | BufferUsages::COPY_DST,
        ]
        .map(|usage| {
            let descriptor =
                wgpu::BufferDescriptor { label, size, usage, mapped_at_creation: false };
            self.device.create_buffer(&descriptor)
        });
        encoder.resolve_query_set(query_set, 0..count, &resolved, 0);
        encoder.copy_buffer_to_buffer(&resolved, 0, &copy, 0, size);
        self.queue.submit([encoder.finish()]);
        copy
    }
}
