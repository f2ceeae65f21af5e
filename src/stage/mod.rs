//! The physics. Each stage has a folder here, and one of the same name in shaders/. See docs/stages.md.

pub mod common;
mod heat;
#[cfg(test)]
mod isotope;
mod lagrange;
mod laser;
pub mod mixture;
pub mod remap;
pub mod rezone;
pub mod strength;
#[cfg(test)]
mod tests;
pub mod tracers;

use common::Stage;

/// The cycle. Until the remap a stage changes only the trial state, so that a fault can take the step back.
const CYCLE: &[&dyn Stage] = &[
    &mixture::Mixture,
    &strength::Strength,
    &lagrange::Lagrange,
    #[cfg(test)]
    &isotope::Isotope,
    &laser::Laser,
    &heat::Heat,
    &rezone::Rezone,
    &remap::Remap,
    &tracers::Tracing,
];

/// In their order, after what they have in common.
pub fn all() -> impl Iterator<Item = &'static dyn Stage> {
    [&common::Common as &dyn Stage].into_iter().chain(CYCLE.iter().copied())
}
