//! Holds what the build script has found that each kernel does against what its stage has declared.

use crate::device::code::MARGIN;
use crate::device::{Binding, Dispatch, Field, Kernel, Reach};
use crate::stage::common::{Shape, State, Work};

/// The first thing that is wrong with a list of dispatches.
pub fn check(list: &[Dispatch], fields: &[Work], state: &[State]) -> Result<(), String> {
    let can_fault = |dispatch: &Dispatch| {
        dispatch.kernel != Kernel::Tick
            && dispatch.uses().any(|used| used.field == Field::Fault && used.writes)
    };
    let last_fault = list.iter().rposition(can_fault);
    let mut is_live = [false; Field::ALL.len()];
    for (number, dispatch) in list.iter().enumerate() {
        for (used, named) in dispatch.uses().zip(dispatch.kernel.info().bindings) {
            let declared = fields.iter().find(|work| work.field == used.field);
            let has_planes = declared.is_some_and(|work| work.shape.planes() > 0);
            let is_dead = has_planes
                && declared.is_some_and(|work| work.is_scratch)
                && !is_live[used.field as usize];
            let is_state = has_planes && state.iter().any(|own| own.field == used.field);
            let fault = last_fault.filter(|&last| last >= number).map(|last| list[last].kernel);
            let why = if used.field.info().type_name != named.field.info().type_name {
                format!("in place of `{}`, which has another type", named.field.info().name)
            } else if used.writes
                && dispatch.uses().filter(|other| other.field == used.field).count() > 1
            {
                "under two names, and writes it".into()
            } else if let Some(why) = misreach(dispatch, used, declared) {
                why
            } else if is_dead && used.reads {
                "while it is dead: no earlier kernel of the cycle writes that scratch".into()
            } else if let Some(kernel) = fault.filter(|_| is_state && used.writes) {
                format!(
                    "and writes it, but {} may yet take the cycle back: write a trial",
                    kernel.info().name
                )
            } else {
                is_live[used.field as usize] |= used.writes;
                continue;
            };
            return Err(format!(
                "the kernel {} uses `{}` {why}",
                dispatch.kernel.info().name,
                used.field.info().name
            ));
        }
    }
    Ok(())
}

fn misreach(dispatch: &Dispatch, used: Binding, declared: Option<&Work>) -> Option<String> {
    match (declared.map(|work| work.shape), used.reach) {
        (None, Reach::Within(_)) if used.field.info().is_plain_array => {
            Some("at the mesh's sites, but no stage in use declares it".into())
        }
        (None | Some(Shape::List(_)), _) => None,
        (_, Reach::Within(sites)) if i32::from(sites) > MARGIN => {
            Some(format!("{sites} sites away, beyond the margin of {MARGIN}"))
        }
        (_, reach) if reach <= dispatch.reach => None,
        (_, Reach::Within(sites)) => {
            Some(format!("{sites} sites away, further than its dispatch declares"))
        }
        (_, Reach::Anywhere) => Some("at any distance, which its dispatch does not declare".into()),
    }
}
