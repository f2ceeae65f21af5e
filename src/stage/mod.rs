//! The physics. Each stage has a folder here, and one of the same name in shaders/. See docs/stages.md.

pub mod common;
mod heat;
#[cfg(test)]
mod isotope;
mod lagrange;
pub mod laser;
pub mod mixture;
mod plasma;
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
    &plasma::Electrons,
    #[cfg(test)]
    &isotope::Isotope,
    &laser::Laser,
    &laser::surface::CriticalSurface,
    &laser::rays::Rays,
    &plasma::Exchange::BeforeConduction,
    &heat::Heat,
    &rezone::Rezone,
    &remap::Remap,
    &plasma::Exchange::AfterRemap,
    &tracers::Tracing,
];

/// In their order, after what they have in common.
pub fn all() -> impl Iterator<Item = &'static dyn Stage> {
    [&common::Common as &dyn Stage].into_iter().chain(CYCLE.iter().copied())
}
