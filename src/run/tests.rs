//! Failures of a device, which cannot be brought about from outside the process.

use super::*;
use crate::device::{Backend, Device, Field, Precision};
use crate::simulation::SavedFields;

#[test]
fn a_run_whose_gpu_is_lost_fails_in_good_order_and_resumes_to_the_same_result() {
    let settings = ["output.every=0.05", "output.checkpoint_every=1e-9"].map(String::from);
    let problem = Problem::load("sod", &settings).unwrap();
    let options = DeviceOptions::new(Backend::Gpu, Precision::F32);
    let [whole, broken] = [(); 2].map(|()| tempfile::tempdir().unwrap());
    let start = |folder| Run::start(problem.clone(), folder, &options, false).unwrap();
    start(whole.path()).complete(&Signals::default(), |_| ());

    let lost = start(broken.path()).complete(&Signals::default(), |simulation| {
        if simulation.time() > 0.11 {
            simulation.device.lose();
        }
    });
    assert_eq!(Summary::read(broken.path()).unwrap().status, Status::Failed);
    assert!(lost.summary.message.as_ref().unwrap().contains("GPU"), "{:?}", lost.summary);
    assert!(
        lost.summary
            .message
            .as_ref()
            .unwrap()
            .contains("is whole: go on from it with `ejecta resume")
    );
    assert_eq!(lost.pictures.len(), 2);

    let resumed = Run::resume(
        broken.path(),
        &[],
        &Default::default(),
        |before| before,
        |note| panic!("{note}"),
    )
    .unwrap();
    assert!(resumed.simulation().time() >= 0.1);
    assert_eq!(resumed.complete(&Signals::default(), |_| ()).summary.status, Status::Finished);
    for name in [folder::HISTORY, folder::INDEX, "frame_0004.h5"] {
        let [a, b] = [&whole, &broken].map(|run| std::fs::read(run.path().join(name)).unwrap());
        assert!(a == b, "{name}");
    }
}

#[test]
fn an_allocation_that_fails_names_its_field_and_spoils_nothing() {
    for backend in [Backend::Cpu, Backend::Gpu] {
        let mut device =
            Device::open(&DeviceOptions::new(backend, Precision::F32), [8; 2]).unwrap();
        device.upload(Field::Mass, &[1.0, 2.0]).unwrap();
        let error = device.reserve(Field::Mass, 1 << 58).unwrap_err().to_string();
        assert!(error.contains("the field mass"), "{error}");
        assert_eq!(device.download([Field::Mass]).unwrap(), [[1.0, 2.0]]);
    }
}

#[test]
fn a_nan_that_no_kernel_has_seen_ends_the_run_and_enters_no_checkpoint() {
    let problem =
        Problem::load("sod", &["hydro.enabled=false".into(), "time.max_step=1e-3".into()]).unwrap();
    let folder = tempfile::tempdir().unwrap();
    let mut run = Run::start(
        problem,
        folder.path(),
        &DeviceOptions::new(Backend::Cpu, Precision::F32),
        false,
    )
    .unwrap();
    run.write_checkpoint().unwrap();
    // Or the writer might come upon it first.
    run.is_frame_due = false;
    let [velocity] = run.simulation.device.download([Field::Velocity]).unwrap();
    run.simulation.device.upload(Field::Velocity, &vec![f64::NAN; velocity.len()]).unwrap();
    let summary = run.complete(&Signals::default(), |_| ()).summary;
    assert!(summary.message.unwrap().contains("no longer finite by cycle 1,"));
    let (checkpoint, damage) = Checkpoint::read_newest(folder.path()).unwrap();
    let fields = checkpoint.state.fields;
    let mut values =
        fields.lengths().into_iter().flat_map(|(name, all)| fields.values(&name, 0..all).unwrap());
    assert!(damage.is_none() && values.all(f64::is_finite));
}

#[test]
fn a_start_that_no_gpu_could_hold_is_resumed_on_the_cpu_or_replaced_freely() {
    let problem = Problem::load("sod", &[]).unwrap();
    let on_cpu = DeviceOptions::new(Backend::Cpu, Precision::F32);
    let [whole, resumed, replaced] = [(); 3].map(|()| tempfile::tempdir().unwrap());
    [&resumed, &replaced]
        .iter()
        .for_each(|run| save_start(&problem.resolved_deck, run.path(), Precision::F32).unwrap());
    let runs = [
        Run::start(problem.clone(), whole.path(), &on_cpu, false),
        Run::resume(
            resumed.path(),
            &[],
            &Default::default(),
            |before| before,
            |note| panic!("{note}"),
        ),
        Run::start(problem.clone(), replaced.path(), &on_cpu, false),
    ];
    runs.into_iter().for_each(|run| drop(run.unwrap().complete(&Signals::default(), |_| ())));
    for name in [folder::HISTORY, "frame_0000.h5", "frame_0001.h5"] {
        let [a, b, c] =
            [&whole, &resumed, &replaced].map(|run| std::fs::read(run.path().join(name)).unwrap());
        assert!(a == b && a == c, "{name}");
    }
}
