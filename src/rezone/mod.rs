//! Choosing a better mesh.

pub mod untangle;
