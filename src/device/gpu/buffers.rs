//! Where each field lies on a GPU. A kernel that uses more fields than it may bind buffers has some of them joined.

use wgpu::BufferUsages;

use super::Gpu;
use super::module::Slot;
use crate::device::{Command, Field};
use crate::error::Result;

/// In bytes.
#[derive(Clone)]
pub struct Place {
    pub buffer: wgpu::Buffer,
    pub offset: u64,
    pub size: u64,
}

impl Gpu {
    pub(super) fn new_place(&self, field: Field, size: u64) -> Place {
        let usage = self.usage(field) | BufferUsages::COPY_SRC | BufferUsages::COPY_DST;
        Place { buffer: self.buffer(field, size, usage), offset: 0, size }
    }

    /// The buffers that a command binds, each with the first of its fields; and the slot of every field.
    pub(super) fn slots(&self, command: Command) -> (Vec<(Field, wgpu::Buffer)>, Vec<Slot>) {
        let mut buffers = Vec::new();
        let slot = |field: Field| {
            let Place { buffer, offset, .. } = &self.places[&field];
            let binding =
                buffers.iter().position(|(_, known)| known == buffer).unwrap_or_else(|| {
                    buffers.push((field, buffer.clone()));
                    buffers.len() - 1
                });
            Slot { binding, offset: offset / field.layout(self.precision).size as u64 }
        };
        let slots = command.uses().into_iter().map(|used| used.field).map(slot).collect();
        (buffers, slots)
    }

    /// Joins buffers, the smallest first, until the adapter can bind all that a command uses. False if it cannot.
    pub(super) fn fit(&mut self, command: Command) -> Result<bool> {
        loop {
            let (mut buffers, _) = self.slots(command);
            buffers.retain(|(field, _)| !command.has_uniform(*field));
            if buffers.len() <= self.most_buffers {
                return Ok(true);
            }
            // A signal stays apart, so that a kernel that only reads it binds it for reading.
            // An array that was never reserved reads as zeros only because its one element is its whole buffer.
            buffers.retain(|(field, buffer)| {
                let is_reserved = buffer.size() > field.layout(self.precision).size as u64;
                field.info().is_count() || (field.info().is_plain_array && is_reserved)
            });
            buffers.sort_by_key(|(_, buffer)| buffer.size());
            let pair = buffers.iter().enumerate().find_map(|(number, (field, second))| {
                let fits = |(other, first): &&(Field, wgpu::Buffer)| {
                    other.info().type_name == field.info().type_name
                        && first.size() + second.size() <= self.largest_binding
                };
                buffers[..number].iter().find(fits).map(|(_, first)| (*field, [first, second]))
            });
            let Some((field, parts)) = pair else { return Ok(false) };
            self.join(field, parts)?;
        }
    }

    fn join(&mut self, field: Field, [first, second]: [&wgpu::Buffer; 2]) -> Result<()> {
        let whole = self.new_place(field, first.size() + second.size()).buffer;
        let mut encoder = self.device.create_command_encoder(&Default::default());
        for (part, start) in [(first, 0), (second, first.size())] {
            encoder.copy_buffer_to_buffer(part, 0, &whole, start, part.size());
            for place in self.places.values_mut().filter(|place| place.buffer == *part) {
                (place.buffer, place.offset) = (whole.clone(), start + place.offset);
            }
        }
        self.queue.submit([encoder.finish()]);
        self.prepared.clear();
        self.check()
    }
}
