//! A laser: its beam, and the two models of how matter absorbs it.

mod beam;
pub mod rays;
pub mod surface;
#[cfg(test)]
mod tests;

pub use beam::Laser;
