use crate::device::{Backend, DeviceOptions, Precision};
use crate::output::Target;
use crate::problem::Problem;
use crate::problem::mesh::{Point, locate};
use crate::problem::tracers::TracerState;
use crate::simulation::Simulation;
use crate::simulation::tests::{LAYER, PRECISIONS, SWIRL, deck, largest, on_cpu, take_cycles};

/// A ball of cold gas that flies aslant through void, and out of the mesh.
const FLIGHT: &str = r#"
geometry = "xy"
units = "cgs"
mesh = { x = [0, 1], y = [0, 1], cells = [40, 40] }
boundary = { right = "outflow", top = "outflow" }
material.gas = { gamma = 1.4, cv = 1 }
region = [{ material = "gas", circle = { center = [0.3, 0.3], radius = 0.2 }, density = 2, energy = 0, velocity = [1, 0.6] }]
tracers.spacing = 0.03
time.end = 1
"#;

const IMPACT: &str = r#"
geometry = "rz"
units = "cgs"
mesh = { x = [0, 2], y = [-2, 0.5], cells = [40, 50] }
boundary = { top = "outflow" }
tracers.spacing = 0.04
time.end = "8 us"
region = [
    { material = "aluminium", box.y = [-2, 0], temperature = 300 },
    { material = "copper", circle = { center = [0, 0.25], radius = 0.2 }, temperature = 300, velocity = [0, "-6 km/s"] },
]
"#;

fn impact(overrides: &str) -> Problem {
    let mut problem = deck(IMPACT, overrides);
    Target::mark(&mut problem);
    problem
}

fn tracers(simulation: &mut Simulation) -> Vec<TracerState> {
    simulation.readout().tracers().unwrap()
}

fn distance(a: Point, b: Point) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

#[test]
fn they_stand_for_all_of_each_material_however_they_are_spaced() {
    for spacing in [0.013, 0.05, 0.33, 7.0] {
        let problem =
            impact(&format!("tracers.spacing={spacing}; mesh.map=['x','y + 0.03*sin(3*x)']"));
        for (material, _) in problem.used_materials() {
            let parts = problem.start.parts.all().iter().filter(|own| own.material == material);
            let laid = problem.tracers.laid.iter().filter(|own| own.material == material);
            let ratio =
                laid.map(|own| own.mass).sum::<f64>() / parts.map(|own| own.mass).sum::<f64>();
            assert!((ratio - 1.0).abs() < 1e-8, "{spacing}: {ratio}");
        }
    }
}

#[test]
fn a_box_holds_its_own_mass_and_no_more() {
    let problem = impact("tracers.box={x=[0.11,0.47],y=[-0.33,-0.02]}");
    let density = problem.start.mass[0] / problem.mesh.held.volume(0);
    let exact = density * std::f64::consts::PI * (0.47 * 0.47 - 0.11 * 0.11) * 0.31;
    let mass: f64 = problem.tracers.laid.iter().map(|own| own.mass).sum();
    assert!((mass / exact - 1.0).abs() < 1e-10, "{mass} is not {exact}");
}

#[test]
fn too_many_or_none_are_refused() {
    for (setting, words) in
        [("tracers.spacing=1e-300", "limit"), ("tracers.box.y=[0.46,1]", "no matter")]
    {
        let error = Problem::from_text(IMPACT, &[setting.into()]).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn in_free_flight_they_go_straight_and_on_beyond_the_mesh() {
    for precision in PRECISIONS {
        let problem = deck(FLIGHT, "");
        let mut simulation = on_cpu(&problem, precision);
        simulation.advance_to(0.8).unwrap();
        let found = tracers(&mut simulation);
        let miss = |(laid, own): (&crate::problem::tracers::Tracer, &TracerState)| {
            distance(own.position, [laid.position[0] + 0.8, laid.position[1] + 0.48])
        };
        let misses: Vec<_> = problem.tracers.laid.iter().zip(&found).map(miss).collect();
        // One at the very surface may have been drawn in.
        assert!(largest(misses.iter().copied()) < 0.025, "{misses:?}");
        assert!(
            10 * misses.iter().filter(|&&own| own > 1e-5).count() < 3 * misses.len(),
            "{misses:?}"
        );
        assert!(found.iter().all(|own| own.has_left == (own.position[0] > 1.0)));
        assert!(found.iter().any(|own| own.has_left) && found.iter().any(|own| !own.has_left));
    }
}

#[test]
fn on_a_lagrangian_mesh_one_that_starts_on_a_node_stays_on_it() {
    let problem = deck(
        &[SWIRL, LAYER].concat(),
        "ale.rezone=none; mesh={x=[0,1],y=[0,1],cells=[16,16]}; tracers.spacing=0.125",
    );
    let mut simulation = on_cpu(&problem, Precision::F64);
    take_cycles(&mut simulation, 30);
    let nodes = simulation.snapshot().unwrap().mesh.nodes;
    for (laid, own) in problem.tracers.laid.iter().zip(tracers(&mut simulation)) {
        let node =
            problem.mesh.held.nodes.iter().position(|&at| distance(at, laid.position) < 1e-12);
        assert!(distance(own.position, nodes[node.unwrap()]) < 1e-6, "{own:?}");
        assert!(distance(own.position, laid.position) > 1e-3);
    }
}

#[test]
fn they_stay_in_their_material_keep_its_peaks_and_leave_the_flow_alone() {
    let problem = impact("");
    let mut simulation = on_cpu(&problem, Precision::F64);
    let mut peaks = vec![[f64::MIN; 2]; problem.tracers.laid.len()];
    for _ in 0..120 {
        let state = simulation.snapshot().unwrap();
        for (own, peaks) in
            tracers(&mut simulation).iter().zip(&mut peaks).filter(|own| !own.0.has_left)
        {
            *peaks = [peaks[0].max(own.pressure), peaks[1].max(own.temperature)];
            assert_eq!(*peaks, [own.peak_pressure, own.peak_temperature]);
            // It may lie a hair beyond its cell.
            let near = [-1e-5, 1e-5].into_iter().flat_map(|x| [[x, -1e-5], [x, 1e-5]]);
            let cells = near.filter_map(|[x, y]| {
                locate(&state.mesh, 0, [(own.position[0] + x).abs(), own.position[1] + y]).ok()
            });
            let mut parts = cells
                .flat_map(|at| state.parts.of(at.cell))
                .filter(|part| part.material == own.material);
            assert!(parts.any(|part| (part.pressure - own.pressure).abs() < 1e8), "{own:?}");
        }
        take_cycles(&mut simulation, 1);
    }
    assert!(largest(peaks.iter().map(|own| own[0])) > 5e11);
    let mut without = on_cpu(&Problem { tracers: Default::default(), ..problem }, Precision::F64);
    take_cycles(&mut without, 120);
    assert!(without.snapshot().unwrap().density == simulation.snapshot().unwrap().density);
}

#[test]
fn they_resume_bit_for_bit_on_any_number_of_threads() {
    for precision in PRECISIONS {
        let (problem, options) = (impact(""), DeviceOptions::new(Backend::Cpu, precision));
        let mut whole =
            Simulation::new(&problem, &DeviceOptions { threads: Some(3), ..options.clone() })
                .unwrap();
        take_cycles(&mut whole, 70);
        let mut resumed = Simulation::restore(problem, &options, whole.save().unwrap()).unwrap();
        for own in [&mut whole, &mut resumed] {
            own.advance_to(8e-6).unwrap();
        }
        let found = tracers(&mut whole);
        assert!(found.iter().any(|own| own.launch.is_some() && own.has_left));
        assert!(found == tracers(&mut resumed));
        assert_eq!(whole.momentum_enhancement(), resumed.momentum_enhancement());
    }
}

#[test]
fn the_momentum_enhancement_counts_what_has_left_the_mesh() {
    let beta = |overrides| {
        let mut simulation = on_cpu(&impact(overrides), Precision::F32);
        assert_eq!(simulation.momentum_enhancement(), Some(1.0));
        simulation.advance_to(8e-6).unwrap();
        simulation.momentum_enhancement().unwrap()
    };
    let (low, high) = (beta(""), beta("mesh={x=[0,2],y=[-2,3],cells=[40,100]}"));
    assert!(high > 1.5 && (low / high - 1.0).abs() < 0.02, "{low} and {high}");
}
