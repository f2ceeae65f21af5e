//! The lists of shaders/common/perimeter.wgsl, for the stages that look to the sides from afar.

use super::domain::Domain;
use super::fields::{Shape, State, Work, kept};
use crate::device::code::PERIMETER_ROWS;
use crate::device::{Device, Dispatch, Field, Kernel};
use crate::error::Result;
use crate::problem::laser::Model;
use crate::problem::quantity::Quantity;

/// By a rezoner that follows the sides, or by rays.
fn is_needed(Domain { problem, .. }: &Domain) -> bool {
    let has_rays = problem.laser.iter().any(|own| matches!(own.model, Model::Rays { .. }));
    has_rays || (problem.is_rezoned() && problem.has_moving_side())
}

fn shape(domain: &Domain, meshes: usize) -> Shape {
    Shape::List(
        usize::from(is_needed(domain)) * meshes * PERIMETER_ROWS as usize * domain.side_length(),
    )
}

pub(super) fn work(domain: &Domain) -> [Work; 2] {
    [kept(Field::Perimeter, shape(domain, 2)), kept(Field::HomePerimeter, shape(domain, 1))]
}

pub(super) fn upload(domain: &Domain, device: &mut Device) -> Result<()> {
    if !is_needed(domain) {
        return Ok(());
    }
    let (block, state) = (
        domain.side_length(),
        State::new(Field::HomePerimeter, shape(domain, 1), Quantity::Length),
    );
    let state = State { block, units: state.units.repeat(2), ..state };
    domain.lattice.fill_state(device, &state, |_, list| {
        for (row, values) in list.chunks_mut(block).enumerate() {
            let points = domain.problem.mesh.side_positions(row / 2);
            values.iter_mut().zip(points.iter().cycle()).for_each(|(own, at)| *own = at[row % 2]);
        }
    })
}

/// Goes after the last kernel that moves a node, and before the first that reads the list.
pub fn note(domain: &Domain) -> Dispatch {
    domain.on_sides(Kernel::NotePerimeter, 4).reaching(0)
}
