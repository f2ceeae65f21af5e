//! What a run leaves in its folder: frames and their index, tables over time and the summary.

pub mod atomic;
pub mod checkpoint;
pub mod folder;
pub mod hdf5;
pub mod raster;

mod connected;
mod crater;
mod debris;
mod distribution;
mod fates;
mod fields;
mod frame;
mod history;
mod hole;
mod phase;
mod probes;
mod probing;
mod recorder;
mod summary;
mod table;
mod target;
mod tracers;
mod units;
mod xdmf;

#[cfg(test)]
pub mod samples;
#[cfg(test)]
mod tests;

pub use crater::{Crater, Size, has_stopped};
pub use fields::field_names;
#[cfg(test)]
pub use frame::write_frame;
pub use frame::{Contents, Frame, Header, contents_of, open_frame, read_frame, read_thinned};
pub use history::{Progress, reported_counts};
pub use probing::Probes;
pub use recorder::{Bookmark, Recorder, Sampling};
pub use summary::{Status, Summary};
pub use table::plain_text;
pub use target::Target;
pub use tracers::{COLUMNS as TRACER_COLUMNS, TracerHistory};
pub use units::{Quantity, Units};
