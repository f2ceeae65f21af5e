//! Parts of fields on their way to and from a device, so that the host need not hold whole ones.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use super::{Arrival, Device, Field, Precision};
use crate::error::Result;

/// Some of a field's elements or, to a back end, of its bytes.
pub type Span = (Field, Range<usize>);

/// The bytes of each span, from those of all.
pub(super) fn pieces<'a>(mut bytes: &'a [u8], spans: &'a [Span]) -> impl Iterator<Item = &'a [u8]> {
    spans.iter().filter_map(move |span| bytes.split_off(..span.1.len()))
}

/// Elements of a field as a device holds them. Any thread can make them.
pub struct Encoded {
    field: Field,
    first_byte: usize,
    bytes: Vec<u8>,
}

impl Encoded {
    /// From the element `first` on.
    pub fn new(field: Field, precision: Precision, first: usize, scalars: &[f64]) -> Self {
        let layout = field.layout(precision);
        Self { field, first_byte: first * layout.size, bytes: layout.encode(precision, scalars) }
    }
}

/// Copies of fields on their way to the host.
pub struct Delivery {
    fields: Vec<Field>,
    precision: Precision,
    arrival: Arrival,
}

impl Delivery {
    /// Waits for them.
    pub fn receive(self) -> Result<Source<'static>> {
        let copies = self.fields.into_iter().zip((self.arrival)()?).collect();
        Ok(Source { precision: self.precision, holder: Holder::Copies(copies) })
    }
}

/// Fields that several threads read spans of.
pub struct Source<'a> {
    precision: Precision,
    holder: Holder<'a>,
}

enum Holder<'a> {
    Copies(HashMap<Field, Vec<u8>>),
    Device(Mutex<&'a mut Device>),
}

impl Source<'_> {
    /// The scalars of each span, on the device of one rank. Only the first rank reads those of others.
    pub fn read(&self, rank: usize, spans: &[Span]) -> Result<Vec<Vec<f64>>> {
        let layout = |field: Field| field.layout(self.precision);
        let in_bytes = |(field, elements): &Span| {
            (*field, elements.start * layout(*field).size..elements.end * layout(*field).size)
        };
        let spans: Vec<_> = spans.iter().map(in_bytes).collect();
        let decoded = |field, bytes: &[u8]| layout(field).decode(self.precision, bytes);
        Ok(match &self.holder {
            Holder::Copies(copies) => {
                spans.into_iter().map(|(field, at)| decoded(field, &copies[&field][at])).collect()
            }
            Holder::Device(device) => {
                let contents = device
                    .lock()
                    .unwrap_or_else(PoisonError::into_inner)
                    .read_spans(rank, &spans)?;
                spans.iter().zip(contents).map(|(span, bytes)| decoded(span.0, &bytes)).collect()
            }
        })
    }
}

impl Device {
    /// The field must have room for them.
    pub fn write(&mut self, Encoded { field, first_byte, bytes }: Encoded) -> Result<()> {
        self.note_change(field);
        let written = self.engine.write(field, first_byte, &bytes);
        self.ranks.or_abort(written)
    }

    /// Starts to copy some fields, while the device goes on.
    pub fn send_for(&mut self, fields: Vec<Field>) -> Result<Delivery> {
        self.usage.bytes_read_back +=
            fields.iter().map(|&field| self.bytes(field) as u64).sum::<u64>();
        let arrival = self.engine.start_reading(&fields)?;
        Ok(Delivery { fields, precision: self.precision(), arrival })
    }

    /// Its fields where they lie, which takes no memory. It stands still meanwhile.
    pub fn source(&mut self) -> Source<'_> {
        Source { precision: self.precision(), holder: Holder::Device(Mutex::new(self)) }
    }

    fn read_spans(&mut self, rank: usize, spans: &[Span]) -> Result<Vec<Vec<u8>>> {
        self.usage.waits += 1;
        self.usage.bytes_read_back += spans.iter().map(|span| span.1.len() as u64).sum::<u64>();
        let contents = match self.spread {
            Some(_) => self.fetch(rank, spans),
            None => self.engine.read_spans(spans),
        };
        self.ranks.or_abort(contents)
    }
}
