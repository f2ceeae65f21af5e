use super::super::Simulation;
use super::super::step::CLOCK_REASONS;
use super::super::tests::twins::CASES;
use super::super::tests::{LAYER, SWIRL, deck, on_cpu, take_cycles};
use super::*;
use crate::device::code::{RUNNING, TAG_CELLS};
use crate::device::{Backend, DeviceOptions, Kernel, Term};
use crate::problem::Problem;

fn layered(overrides: &str) -> Problem {
    deck(&[SWIRL, LAYER].concat(), &format!("ale.rezone=winslow; ale.threshold=1; {overrides}"))
}

/// What the checks say of a cycle that has been changed.
fn verdict(change: impl FnOnce(&mut Vec<Dispatch>, &Domain)) -> String {
    let Simulation { plan, domain, .. } = on_cpu(&layered(""), Precision::F64);
    let mut list = plan.step();
    change(&mut list, &domain);
    checks::check(&list, &fields(&plan.stages, &domain), &domain.state).unwrap_err()
}

/// Whether a change to a simulation leaves the state after a few cycles as it was, to the bit.
fn changes_nothing(
    problem: &Problem,
    options: &DeviceOptions,
    change: impl FnOnce(&mut Simulation),
) -> bool {
    let mut both = [(); 2].map(|()| Simulation::new(problem, options).unwrap());
    change(&mut both[1]);
    let [plain, changed] = both.map(|mut simulation| {
        take_cycles(&mut simulation, 4);
        simulation.save().unwrap().fields
    });
    plain == changed
}

#[test]
fn reading_dead_scratch_is_refused() {
    let why = verdict(|list, _| list.retain(|dispatch| dispatch.kernel != Kernel::MixedForces));
    assert!(why.contains("accelerate uses `force_x` before any kernel"), "{why}");
}

#[test]
fn reaching_further_than_declared_is_refused() {
    let why = verdict(|list, _| list[0] = list[0].reaching(1));
    assert!(why.contains("mixed_forces") && why.contains("distance of 2"), "{why}");
    let why = verdict(|list, domain| list.insert(0, domain.on_nodes(Kernel::NotePerimeter)));
    assert!(why.contains("note_perimeter") && why.contains("any distance"), "{why}");
    let why = verdict(|list, _| list[0] = list[0].cut_by(crate::device::Cut::Whole));
    assert!(why.contains("mixed_forces") && why.contains("cut into slabs"), "{why}");
}

#[test]
fn writing_the_state_before_a_fault_is_refused() {
    let why = verdict(|list, domain| list.insert(0, domain.on_nodes(Kernel::WeighNodes)));
    assert!(why.contains("`node_mass`") && why.contains("take the cycle back"), "{why}");
}

#[test]
fn writing_the_state_in_place_of_its_trial_is_refused() {
    let why = verdict(|list, domain| {
        list.insert(3, domain.on_cells(Kernel::KeepCarried).binding(Field::Carried, Field::Energy))
    });
    assert!(why.contains("write `trial_energy`"), "{why}");
}

#[test]
fn terms_settings_and_names_that_are_left_out_are_refused() {
    let Simulation { plan, domain, device, .. } = on_cpu(&layered(""), Precision::F64);
    let foreign = [domain.on_cells(Kernel::DecayIsotope)];
    assert!(
        checks::check_terms(&foreign, &plan.stages).unwrap_err().contains("`energy_from_isotope`")
    );
    assert!(checks::check_uploads(&foreign, &device).unwrap_err().contains("`isotope_settings`"));
    assert!(
        checks::check_shown(&domain.state[2].clone().shown_as(&["a", "b"]))
            .unwrap_err()
            .contains("cells(2)")
    );
}

#[test]
fn a_field_that_is_undeclared_or_bound_wrongly_is_refused() {
    let why = verdict(|list, domain| list.push(domain.on_cells(Kernel::WeighElectrons)));
    assert!(why.contains("`overdensity`") && why.contains("no stage in use declares"), "{why}");
    let why = verdict(|list, _| list[0] = list[0].binding(Field::Mass, Field::NodeRole));
    assert!(why.contains("another type"), "{why}");
    let why = verdict(|list, _| list[0] = list[0].binding(Field::ForceX, Field::ForceY));
    assert!(why.contains("two names"), "{why}");
    let why = verdict(|list, _| list[0] = list[0].binding(Field::ForceX, Field::Centroid));
    assert!(why.contains("with 4 planes, but it is declared with 2"), "{why}");
}

/// The checks see that a kernel writes a field, but not that it writes all that is read later.
#[test]
fn no_kernel_reads_what_its_scratch_held_before() {
    let poison = |Simulation { plan, domain, device, .. }: &mut Simulation| {
        device.upload(Field::TriadFirst, &vec![f64::NAN; 16 * domain.lattice.plane()]).unwrap();
        let mut fills = Vec::new();
        for Work { field, shape, is_scratch, .. } in fields(&plan.stages, domain) {
            let (Shape::Planes(centring, planes), true) = (shape, is_scratch) else { continue };
            let fill = Kernel::CopyPlanes.over(domain.lattice.sites(centring)).with(planes as i32);
            let fill = fill.cut_by(crate::device::Cut::Rows);
            let fill =
                fill.binding(Field::CopiedFrom, Field::TriadFirst).binding(Field::CopiedTo, field);
            for [first, _] in scratch::lifetimes(field, &plan.step) {
                // A solve that runs on into later recorded cycles is poisoned only before it opens.
                let opening = plan.step[..=first].iter().rposition(|own| own.gate == RUNNING);
                fills.push((opening.unwrap(), fill.when(RUNNING)));
            }
        }
        assert!(!fills.is_empty());
        fills.sort_by_key(|&(place, _)| std::cmp::Reverse(place));
        fills.into_iter().for_each(|(place, fill)| plan.step.insert(place, fill));
    };
    for &(parts, overrides) in CASES {
        let options = DeviceOptions::new(Backend::Cpu, Precision::F64);
        assert!(
            changes_nothing(&deck(&parts.concat(), overrides), &options, poison),
            "{overrides}"
        );
    }
}

#[test]
fn fused_passes_change_no_result() {
    let unfuse = |simulation: &mut Simulation| {
        assert!(simulation.plan.step.iter().filter(|own| own.lag.is_some()).count() > 12);
        simulation.plan.step.iter_mut().for_each(|dispatch| dispatch.lag = None);
    };
    let options =
        DeviceOptions { threads: Some(3), ..DeviceOptions::new(Backend::Cpu, Precision::F32) };
    for overrides in ["ale.remap=repair", "ale.remap=fcr; ale.rezone=reference-jacobian"] {
        let problem =
            layered(&format!("mesh.cells=[60,600]; hydro.nondynamical_points=false; {overrides}"));
        assert!(changes_nothing(&problem, &options, unfuse), "{overrides}");
    }
}

#[test]
fn dispatches_over_parts_of_the_mesh_give_what_whole_ones_do() {
    let quarter = |simulation: &mut Simulation| {
        let parts = |whole: &Dispatch| {
            let cut = |axis: usize, at: i32| [(0, at), (at, whole.size[axis] - at)];
            let corners = cut(0, 19).into_iter().flat_map(|x| cut(1, 3).map(|y| (x, y)));
            let part = |(x, y): ((i32, i32), (i32, i32))| {
                let mut part = *whole;
                (part.part, part.lag) = ([[x.0, x.0 + x.1], [y.0, y.0 + y.1]], None);
                part
            };
            if whole.kernel.info().single { vec![*whole] } else { corners.map(part).collect() }
        };
        simulation.plan.step = simulation.plan.step.iter().flat_map(parts).collect();
    };
    for backend in [Backend::Cpu, Backend::Gpu] {
        let options = DeviceOptions::new(backend, Precision::F32);
        assert!(changes_nothing(&layered(""), &options, quarter), "{backend}");
    }
}

#[test]
fn a_kernel_may_use_more_fields_than_the_adapter_has_buffers() {
    const BUFFERS: usize = crate::device::limits::LEAST_STORAGE_BUFFERS;
    let limit = |simulation: &mut Simulation| {
        let stored =
            |own: &Dispatch| own.uses().filter(|used| !used.field.info().is_uniform).count();
        assert!(simulation.plan.step.iter().map(stored).max() > Some(BUFFERS + 5));
        simulation.device.limit_buffers(BUFFERS);
    };
    assert!(changes_nothing(
        &layered(""),
        &DeviceOptions::new(Backend::Gpu, Precision::F32),
        limit
    ));
}

#[test]
fn the_estimate_of_memory_is_what_a_device_holds() {
    for overrides in ["ale.rezone=none", "material.gas.conductivity={model='power',coefficient=1}"]
    {
        let problem = layered(&format!("mesh.cells=[200,200]; {overrides}"));
        let estimates = super::super::field_bytes(problem.clone()).unwrap();
        for (estimate, precision) in estimates.into_iter().zip([Precision::F32, Precision::F64]) {
            // The rest is the journal and the settings.
            let rest = on_cpu(&problem, precision).device.total_bytes() - estimate;
            assert!(rest < estimate / 100, "{overrides}: {rest} bytes beside {estimate}");
        }
    }
}

#[test]
fn every_term_and_every_reason_is_declared_once() {
    let mut terms: Vec<_> = stage::all().flat_map(|stage| stage.terms()).map(|own| own.0).collect();
    terms.sort();
    assert_eq!(terms, Term::ALL);
    let reasons: Vec<_> =
        stage::all().flat_map(|stage| stage.limits()).chain(&CLOCK_REASONS).collect();
    for (reason, name) in &reasons {
        assert!((0..=i32::MAX / TAG_CELLS).contains(reason), "{name}");
        assert_eq!(reasons.iter().filter(|other| other.0 == *reason).count(), 1, "{name}");
    }
}
