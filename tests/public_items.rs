//! A program written for version 0.1 of the library, which uses each of its public items with its type.

use std::fmt::{Debug, Display};
use std::process::ExitCode;

use ejecta::{
    Backend, DeviceOptions, Error, Precision, Problem, Simulation, Snapshot, Specimen, Workload,
};

fn is_value<T: Clone + Debug + Send + Sync>() {}
fn is_choice<T: Copy + Debug + Eq + Display + clap::ValueEnum>() {}
fn is_error<T: std::error::Error + Send + Sync + 'static>() {}

#[test]
fn a_problem_is_loaded_run_and_read() -> Result<(), Error> {
    let _ = (is_value::<Problem>, is_value::<Snapshot>, is_value::<DeviceOptions>);
    let _ = (is_choice::<Backend>, is_choice::<Precision>, is_error::<Error>);
    let _: fn() -> ExitCode = ejecta::cli::main;

    let mut options = DeviceOptions::default();
    assert_eq!((options.backend, options.precision), (Backend::Auto, None));
    options = DeviceOptions::new(Backend::Gpu, Precision::F32);
    (options.backend, options.precision) = (Backend::Cpu, Some(Precision::F64));
    (options.adapter, options.threads) = (None::<String>, Some(1_usize));

    let problem: Problem = Problem::load("sod", &[String::from("parameters.n=10")])?;
    let end: f64 = problem.end_time();
    let mut simulation: Simulation = Simulation::new(&problem, &options)?;
    let () = simulation.advance_to(end)?;
    let state: Snapshot = simulation.snapshot()?;
    let reached: (f64, u64) = (simulation.time(), simulation.cycle());
    assert_eq!((state.time(), state.cycle()), reached);

    let [nx, ny]: [usize; 2] = state.cells();
    let vectors: [&[[f64; 2]]; 2] = [state.nodes(), state.velocity()];
    let (node_mass, nodes): (&[f64], _) = (state.node_mass(), (nx + 1) * (ny + 1));
    assert_eq!((vectors.map(<[_]>::len), node_mass.len()), ([nodes; 2], nodes));
    let cells: [&[f64]; 5] =
        [state.mass(), state.density(), state.pressure(), state.energy(), state.temperature()];
    assert_eq!(cells.map(<[_]>::len), [nx * ny; 5]);

    assert!(matches!(Problem::from_text("geometry = 1", &[]), Err(Error::Input(_))));
    assert_eq!(Error::Failed(String::from("why")).to_string(), "why");
    Ok(())
}

#[test]
fn a_specimen_is_timed() -> Result<(), Error> {
    let workloads = [Workload::Lagrangian, Workload::Ale, Workload::Conduction];
    assert_eq!(workloads.map(Workload::name), ["lagrangian", "ale", "conduction"]);
    let options = DeviceOptions::new(Backend::Cpu, Precision::F32);
    let mut specimen: Specimen = Specimen::new(Workload::Lagrangian, 16_u32, &options)?;
    let kernels: Vec<&'static str> = specimen.kernels();
    let seconds: [f64; 2] = [specimen.time(2_u64)?, specimen.time_kernel(kernels[0], 2_u64)?];
    assert!(seconds.iter().all(|&seconds| seconds >= 0.0));
    Ok(())
}
