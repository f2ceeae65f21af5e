//! Holds what the build script has found that each kernel does against what its stage has declared.

use crate::device::code::MARGIN;
use crate::device::{Binding, Cut, Device, Dispatch, Field, Kernel, REDUCTIONS, Reach};
use crate::problem::mesh::Centring;
use crate::stage::common::{Shape, Stage, State, Work};

/// The first thing that is wrong with a list of dispatches.
pub fn check(list: &[Dispatch], fields: &[Work], state: &[State]) -> Result<(), String> {
    let can_fault = |dispatch: &Dispatch| {
        dispatch.kernel != Kernel::Tick
            && dispatch.uses().any(|used| used.field == Field::Fault && used.writes)
    };
    let last_fault = list.iter().rposition(can_fault);
    let mut is_live = [false; Field::ALL.len()];
    for (number, dispatch) in list.iter().enumerate() {
        let info = dispatch.kernel.info();
        if dispatch.joins_gang && (info.single || !info.reductions.is_empty()) {
            return Err(format!(
                "the kernel {} is single or has a reduction, so it cannot join a gang",
                info.name
            ));
        }
        if !matches!(dispatch.cut, Cut::Whole | Cut::Rows) && !info.reductions.is_empty() {
            return Err(format!(
                "the kernel {} has a reduction, so it must be whole or cut by rows",
                info.name
            ));
        }
        for (used, named) in dispatch.uses().zip(dispatch.kernel.info().bindings) {
            let declared = fields.iter().find(|work| work.field == used.field);
            let planes = declared.map_or(0, |work| work.shape.planes());
            let is_dead = planes > 0
                && declared.is_some_and(|work| work.is_scratch)
                && !is_live[used.field as usize];
            let own = state.iter().find(|own| own.field == used.field && planes > 0);
            let commits = matches!(
                dispatch.kernel,
                Kernel::Commit | Kernel::CommitMixture | Kernel::CommitSolids | Kernel::CopyPlanes
            );
            let fault = last_fault.filter(|&last| last >= number).map(|last| list[last].kernel);
            let why = if used.field.info().type_name != named.field.info().type_name {
                format!("in place of `{}`, which has another type", named.field.info().name)
            } else if used.writes
                && dispatch.uses().filter(|other| other.field == used.field).count() > 1
            {
                "under two names, and writes it".into()
            } else if let Some(why) = misreach(dispatch, used, declared) {
                why
            } else if planes > 0 && planes < used.planes {
                format!("with {} planes, but it is declared with {planes}", used.planes)
            } else if is_dead && used.reads {
                "before any kernel of the cycle has written that scratch".into()
            } else if let Some(trial) =
                own.and_then(|own| own.trial).filter(|_| used.writes && !commits)
            {
                format!("and writes it, which the commit would undo: write `{}`", trial.info().name)
            } else if let Some(kernel) = fault.filter(|_| own.is_some() && used.writes) {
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

/// A sum or a count that a kernel keeps and no stage books would be lost.
pub fn check_terms(list: &[Dispatch], stages: &[&dyn Stage]) -> Result<(), String> {
    let is_booked =
        |name| stages.iter().flat_map(|stage| stage.terms()).any(|own| own.0.name() == name);
    for info in list.iter().filter(|own| own.kernel != Kernel::Tick).map(|own| own.kernel.info()) {
        let sums =
            info.reductions.iter().filter_map(|&slot| REDUCTIONS[slot].strip_prefix("ledger_"));
        let counts =
            info.bindings.iter().filter_map(|used| used.field.info().name.strip_prefix("count_"));
        if let Some(term) = sums.chain(counts).find(|&name| !is_booked(name)) {
            return Err(format!(
                "the kernel {} adds to `{term}`, which is in no used stage's `terms`",
                info.name
            ));
        }
    }
    Ok(())
}

pub fn check_shown(State { field, shape, shown, .. }: &State) -> Result<(), String> {
    match shown.is_empty() || *shape == Shape::Planes(Centring::Cell, shown.len()) {
        true => Ok(()),
        false => Err(format!(
            "`{}` is shown as {shown:?}, so it must be cells({})",
            field.info().name,
            shown.len()
        )),
    }
}

/// Settings that were never put on the device would read as zeros.
pub fn check_uploads(list: &[Dispatch], device: &Device) -> Result<(), String> {
    let mut fields = list.iter().flat_map(|dispatch| dispatch.uses()).map(|used| used.field);
    match fields.find(|&field| {
        field.info().is_uniform && field != Field::Launch && device.bytes(field) == 0
    }) {
        Some(field) => Err(format!("no stage in use uploads `{}`", field.info().name)),
        None => Ok(()),
    }
}

fn misreach(dispatch: &Dispatch, used: Binding, declared: Option<&Work>) -> Option<String> {
    match (declared.map(|work| work.shape), used.reach()) {
        (None, Reach::Within(_)) if used.field.info().is_plain_array => {
            Some("at the mesh's sites, but no stage in use declares it".into())
        }
        (None | Some(Shape::List(_)), _) => None,
        (_, Reach::Within(sites)) if i32::from(sites) > MARGIN => {
            Some(format!("at a distance of {sites}, beyond the margin of {MARGIN}"))
        }
        (Some(Shape::Planes(_, 1..)), _) if dispatch.cut == Cut::Whole => {
            Some("on the mesh, but its dispatch does not say how it is cut into slabs".into())
        }
        (_, Reach::Anywhere) if dispatch.cut != Cut::Rows => None,
        (_, reach) if reach <= Reach::Within(dispatch.reach) => None,
        (_, Reach::Within(sites)) => {
            Some(format!("at a distance of {sites}, further than its dispatch declares"))
        }
        (_, Reach::Anywhere) => {
            Some("at any distance, where a slab has only its neighbours".into())
        }
    }
}
