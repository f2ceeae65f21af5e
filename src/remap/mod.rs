//! Moving the state from one mesh to another.

pub mod transfer;
