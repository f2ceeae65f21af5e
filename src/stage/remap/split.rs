//! The remap of a mixture: a sweep along each mesh index, with reconstructed interfaces (shaders/remap/split/).

use super::{carried, electrons, tie};
use crate::device::Kernel::*;
use crate::device::code::{NEW_VOID, ON_REQUEST, SOLID_GROUPS};
use crate::device::{Dispatch, Field};
use crate::stage::common::{Domain, Work, cells, kept, nodes, scratch};
use crate::stage::rezone;

/// The first sweep writes scratch, and the second the trial state again.
fn carry_solids(domain: &Domain, sweep: i32) -> Dispatch {
    let carry = domain.on_cells(CarrySolids).reaching(2);
    match sweep {
        0 => carry,
        _ => carry
            .binding(Field::TrialSolid, Field::SweptSolid)
            .binding(Field::SweptSolid, Field::TrialSolid),
    }
}

pub fn pass(domain: &Domain, number: i32) -> Vec<Dispatch> {
    let goes_home = number < ON_REQUEST && rezone::is_mesh_still(domain);
    let mut pass = vec![domain.on_cells(if goes_home { MeasureStripsHome } else { MeasureStrips })];
    for sweep in 0..2 {
        let numbered = |dispatch: Dispatch| dispatch.for_item(sweep);
        pass.push(numbered(domain.on_cells(CutParts)));
        for (item, (field, _)) in (0..).zip(carried(domain)) {
            let both = [domain.on_cells(CarryOnParcels).reaching(2), domain.on_cells(KeepCarried)];
            pass.extend(
                both.map(|own| own.binding(Field::Carried, field).for_item(2 * item + sweep)),
            );
        }
        pass.push(numbered(domain.on_cells(GatherParts)));
        pass.extend(domain.has_solids.then(|| numbered(carry_solids(domain, sweep))));
        pass.extend(electrons(domain, numbered(domain.on_cells(SweepElectrons))));
        let moves = [domain.on_nodes(WeighSweptNodes), domain.on_nodes(SweepNodes).reaching(2)];
        pass.extend(moves.map(numbered));
        pass.extend(tie(domain).filter(|_| sweep == 1));
        pass.push(numbered(domain.on_nodes(FinishSweep)));
    }
    pass
}

pub fn work(domain: &Domain) -> [Work; 11] {
    use Field::*;
    [
        scratch(SweepVolume, cells(3)),
        scratch(Strip, cells(4)),
        scratch(LeavingShare, cells(2 * domain.slots)),
        scratch(Tilt, cells(2)),
        scratch(LowerRowShare, cells(1)),
        scratch(NewParts, cells(NEW_VOID as usize * domain.slots + 1)),
        scratch(RowFlux, cells(2)),
        scratch(SweptSolid, cells(SOLID_GROUPS as usize * domain.slots)),
        kept(FirstKept, cells(1)),
        scratch(LineFlux, nodes(1)),
        scratch(FormerMass, nodes(1)),
    ]
}

/// The number of the material that each carried plane rides on; zero for all matter.
pub fn carriers(domain: &Domain) -> Vec<f64> {
    let labels = &domain.problem.start.labels;
    let of_plane = |field, plane: i32| match field {
        Field::Fraction => labels[plane as usize].material as f64 + 1.0,
        _ => 0.0,
    };
    let planes = |(field, own): (Field, crate::device::CarriedQuantity)| {
        (0..own.planes).map(move |plane| of_plane(field, plane))
    };
    carried(domain).flat_map(planes).chain([0.0]).collect()
}
