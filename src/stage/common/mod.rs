//! What all stages share: the way that they declare themselves, the mesh's layout, and the state of the matter.

mod domain;
mod fields;
mod lattice;
#[cfg(test)]
pub mod material_tests;
mod materials;
mod matter;
pub mod perimeter;
mod roles;
mod stage;
mod start;
mod ties;

pub use domain::Domain;
pub use fields::{
    Initial, Shape, State, Unit, Work, cells, initial, kept, nodes, private, scratch,
};
pub use lattice::{Lattice, Stretch, extent, largest_field_bytes, tag_shift, to_points};
pub use matter::Common;
pub use stage::{Account, Recording, Stage};
