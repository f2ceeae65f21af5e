//! What mixed cells and void must do, on decks small enough to reason about.

use crate::device::{Precision, Term};
use crate::problem::snapshot::{PartState, Snapshot};
use crate::simulation::tests::{PRECISIONS, assert_balanced, deck, largest, on_cpu};
use crate::simulation::{Simulation, field_bytes};

/// A row of cells, for plates that move along it.
const LINE: &str = r#"
geometry = "xy"
mesh = { x = [0, "4 mm"], y = [0, "50 um"], cells = [80, 1] }
boundary = { left = "outflow", right = "outflow" }
material.metal = { preset = "aluminium", eos = "mie-gruneisen", tension_limit = "1 GPa" }
material.air = { gamma = 1.4, atomic_mass = 29 }
time.end = "2 us"
"#;

const IRON_ON_ALUMINIUM: &str = r#"
geometry = "rz"
mesh = { x = [0, "10 mm"], y = ["-12 mm", "6 mm"], cells = [25, 45] }
boundary = { top = "outflow", right = "outflow", bottom = "outflow" }
time.end = "2 us"
region = [
    { name = "block", material = "aluminium", box.y = ["-12 mm", "-0.1 mm"], temperature = "300 K" },
    { name = "ball", material = "iron", circle = { center = [0, "2 mm"], radius = "2 mm" }, temperature = "300 K", velocity = [0, "-5 km/s"] },
]
"#;

fn finished(text: &str, overrides: &str, precision: Precision) -> (Simulation, Snapshot) {
    let problem = deck(text, overrides);
    let mut simulation = on_cpu(&problem, precision);
    simulation
        .advance(problem.time.end, 5000)
        .unwrap_or_else(|error| panic!("{overrides}: {error}"));
    assert_eq!(simulation.time(), problem.time.end, "{overrides}");
    assert_balanced(&simulation, overrides);
    let state = simulation.snapshot().unwrap();
    (simulation, state)
}

/// A plate of the metal between two places in mm, at a speed in m/s.
fn plate(from: f64, to: f64, speed: f64) -> String {
    format!(
        "{{material='metal', box.x=['{from} mm','{to} mm'], temperature='300 K', velocity=['{speed} m/s',0]}}"
    )
}

fn worst(state: &Snapshot, of: impl Fn(&PartState) -> f64) -> f64 {
    largest(state.parts.all().iter().map(of))
}

fn mass_of(state: &Snapshot, material: usize) -> f64 {
    state.parts.all().iter().filter(|part| part.material == material).map(|part| part.mass).sum()
}

#[test]
fn a_plate_that_bears_tension_coasts_unstressed_however_thin() {
    for (precision, share) in PRECISIONS.into_iter().zip([1e-4, 1e-11]) {
        for back in [1.5, 0.58] {
            let (_, state) =
                finished(LINE, &format!("region=[{}]", plate(0.52, back, 1000.0)), precision);
            let cells = state.mass.iter().filter(|&&mass| mass > 0.0).count() as f64;
            assert!(worst(&state, |part| part.pressure) < share * 7e11, "{precision} {back}");
            assert!(cells <= ((back - 0.52) / 0.05).ceil() + 1.0, "{precision}: {cells} cells");
        }
    }
}

#[test]
fn a_solid_parts_at_its_limit_of_tension_and_keeps_its_density() {
    // Pulling the halves apart at ±u stresses the middle by ρ c u, which is 1 GPa at 69 m/s.
    let void_in_cells = |speed: f64| {
        let halves = format!(
            "time.end=120 ns; region=[{},{}]",
            plate(1.0, 2.0, -speed),
            plate(2.0, 3.0, speed)
        );
        let (_, state) = finished(LINE, &halves, Precision::F64);
        assert!(worst(&state, |part| part.density / 2.7 - 1.0) < 0.03);
        assert!(state.parts.all().iter().all(|part| part.pressure > -1.01e10));
        (30..50).map(|cell| state.fills().fill_of(cell, None)).sum::<f64>()
    };
    assert_eq!(void_in_cells(40.0), 0.0);
    // The halves coast 1.92 cells apart.
    assert!((1.6..2.0).contains(&void_in_cells(400.0)));
}

#[test]
fn gas_expands_into_void_as_the_exact_fan_does() {
    let gas = "mesh.cells=[400,1]; time.end=2.5 us; region=[{material='air', box.x=[0,'2 mm'], density='1 kg/m3', pressure='1 bar'}]";
    let (_, state) = finished(LINE, gas, Precision::F64);
    let sound = (1.4 * 1e6 / 1e-3_f64).sqrt();
    let exact = |cell| {
        let speed = (state.mesh.quad(cell).centroid()[0] - 0.2) / state.time;
        1e-3 * (5.0 / 6.0 - speed / (6.0 * sound)).clamp(0.0, 1.0).powi(5)
    };
    let error: f64 = (0..400).map(|cell| (state.density[cell] - exact(cell)).abs()).sum();
    assert!(error < 0.01 * (0..400).map(exact).sum::<f64>(), "{error}");
}

#[test]
fn air_beside_a_metal_takes_the_compression_of_their_cell() {
    let air = "{material='air', density='1.2 kg/m3', temperature='300 K'}";
    let overrides =
        format!("boundary.right=wall; time.end=3 us; region=[{air},{}]", plate(0.5, 2.02, 500.0));
    let (_, state) = finished(LINE, &overrides, Precision::F64);
    let [metal, air] =
        [0, 1].map(|index| state.parts.all().iter().filter(move |part| part.material == index));
    assert!(largest(metal.clone().map(|part| part.density / 2.7 - 1.0)) < 1e-3);
    assert!(largest(metal.map(|part| part.temperature - 300.0)) < 1.0);
    assert!(largest(air.map(|part| part.density)) > 3.0 * 1.2e-3);
}

#[test]
fn iron_lines_its_crater_with_every_option() {
    for (precision, options) in PRECISIONS.into_iter().cycle().zip([
        "",
        "geometry=xy; hydro.viscosity=edge",
        "hydro.rz_scheme=control-volume; hydro.viscosity=bulk; ale.every=2",
        "ale.rezone=winslow; material.iron.eos=tillotson",
        "ale.rezone=reference-jacobian; material.aluminium.eos=mie-gruneisen",
        "boundary={top='free',right='free',bottom='free'}; mesh.y=['-12 mm','4.4 mm']; ale.lost_kinetic_energy=tally",
    ]) {
        let (simulation, state) = finished(IRON_ON_ALUMINIUM, options, precision);
        let iron =
            simulation.problem().materials.iter().position(|own| own.name == "iron").unwrap();
        let on_axis = (0..state.mass.len()).step_by(25).filter(|&cell| state.density[cell] > 1.0);
        let floor = on_axis.max().unwrap();
        assert!(state.mesh.quad(floor).centroid()[1] < -0.3, "{options}");
        assert_eq!(usize::from(state.material[floor]), iron, "{options}");
        // The region's label goes where its material does.
        let labelled: f64 =
            state.fractions[1].1.iter().zip(&state.mass).map(|(share, mass)| share * mass).sum();
        assert!((labelled / mass_of(&state, iron) - 1.0).abs() < 1e-5, "{options}");
    }
}

#[test]
fn an_impact_is_the_same_to_a_moving_observer() {
    let [still, moving] = [0.0, 3000.0].map(|speed| {
        let plates = [plate(1.02, 1.81, 2000.0 - speed), plate(2.03, 3.2, -speed)].join(",");
        finished(
            LINE,
            &format!("mesh.cells=[400,1]; time.end=180 ns; region=[{plates}]"),
            Precision::F64,
        )
        .1
    });
    let heat = |state: &Snapshot| {
        state.mass.iter().zip(&state.energy).map(|(mass, own)| mass * own).sum::<f64>()
    };
    assert!(
        (heat(&moving) / heat(&still) - 1.0).abs() < 0.03,
        "{} {}",
        heat(&moving),
        heat(&still)
    );
}

#[test]
fn heat_crosses_an_interface_inside_a_cell_as_it_does_in_series() {
    let layers = "geometry='xy'\nunits='cgs'\nmesh={x=[0,1],y=[0,0.05],cells=[20,1]}\nhydro.enabled=false\ntime.end=20\n\
        material.good={cv=1,conductivity={model='power',coefficient=4}}\nmaterial.poor={cv=2,conductivity={model='power',coefficient=1}}\n\
        region=[{material='good',density=1,temperature=3},{material='poor',box.x=[0.43,1],density=1,temperature=1}]\n\
        conduction.boundary={left={temperature=2},right={temperature=1}}";
    let (_, state) = finished(layers, "", Precision::F64);
    let flux = 1.0 / (0.43 / 4.0 + 0.57);
    assert!(
        (state.temperature[0] - (2.0 - flux * 0.025 / 4.0)).abs() < 1e-6,
        "{:?}",
        state.temperature
    );
    let [good, poor] = state.parts.of(8) else { panic!("the cell is not mixed") };
    assert!((good.temperature - poor.temperature).abs() < 1e-6);
}

#[test]
fn dust_that_spreads_from_the_axis_leaves_no_streak() {
    let cloud = "geometry='rz'\nunits='cgs'\nmesh={x=[0,1],y=[0,0.05],cells=[40,2]}\nboundary.right='outflow'\ntime.end=3\n\
                 material.dust={cv=1}\nregion=[{material='dust',box.x=[0,0.51],density=1,energy=0,velocity=['x',0]}]";
    let (_, state) = finished(cloud, "", Precision::F64);
    assert!(
        largest(state.density[..8].iter().map(|density| 16.0 * density - 1.0)) < 0.15,
        "{:?}",
        state.density
    );
}

/// So many gases at one pressure, in stripes across a swirl.
fn stripes(count: usize, width: f64) -> String {
    let gas =
        |k: usize| format!("material.m{k} = {{ gamma = {}, cv = 1 }}\n", 1.3 + 0.005 * k as f64);
    let stripe = |k: usize| {
        let swirl = "velocity = ['sin(pi*x)*cos(pi*y)', '-cos(pi*x)*sin(pi*y)']";
        format!(
            "{{ material = 'm{k}', box.y = [{}, 1], density = {}, pressure = 5, {swirl} }}",
            k as f64 * width,
            1 + k % 3
        )
    };
    let (gases, regions): (String, Vec<_>) =
        ((0..count).map(gas).collect(), (0..count).map(stripe).collect());
    format!(
        "geometry = 'xy'\nunits = 'cgs'\nmesh = {{ x = [0, 1], y = [0, 1], cells = [24, 24] }}\ntime.end = 0.5\n{gases}region = [{}]",
        regions.join(",")
    )
}

#[test]
fn a_fifth_material_in_a_cell_is_merged_conservatively_and_counted() {
    let (simulation, _) = finished(&stripes(64, 1.0 / 64.0), "", Precision::F64);
    assert!(simulation.ledger().count(Term::MergedParts) > 0);

    let (simulation, state) = finished(&stripes(4, 0.02), "", Precision::F64);
    assert_eq!(simulation.ledger().count(Term::MergedParts), 0);
    for (index, (_, reported)) in simulation.material_masses().into_iter().enumerate() {
        let laid = (1 + index % 3) as f64 * if index == 3 { 0.94 } else { 0.02 };
        assert!(largest([reported / laid - 1.0, mass_of(&state, index) / laid - 1.0]) < 1e-12);
    }
}

#[test]
fn memory_does_not_grow_beyond_four_materials() {
    let [four, many] = [4, 64].map(|count| field_bytes(deck(&stripes(count, 0.01), "")).unwrap());
    assert_eq!(four, many);
}
