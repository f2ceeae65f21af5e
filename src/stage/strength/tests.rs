//! What solids must do, on decks small enough to reason about.

use crate::device::Precision;
use crate::problem::material::strength::Loading;
use crate::problem::snapshot::{PartState, Snapshot};
use crate::simulation::tests::{PRECISIONS, assert_balanced, deck, largest, on_cpu};
use crate::verify::kinetic_energy;

const GPA: f64 = 1e10;

/// A row of cells, with a metal whose elastic waves move at 6,510 m/s and 3,162 m/s.
const LINE: &str = r#"
geometry = "xy"
mesh = { x = [0, "10 mm"], y = [0, "0.1 mm"], cells = [100, 1] }
material.metal.preset = "aluminium"
material.metal.eos = "mie-gruneisen"
material.metal.strength = { model = "von-mises", shear_modulus = "27 GPa", yield_stress = "5 GPa" }
time.end = "1 us"
region = [{ name = "bar", material = "metal", temperature = "300 K" }]
"#;

/// Its sides shear it evenly, at an equivalent rate of 1e4/s.
const SHEARED: &str = r#"
geometry = "xy"
parameters.rate = "17320.508 s^-1"
mesh = { x = [0, "0.1 cm"], y = [0, "0.1 cm"], cells = [1, 1] }
boundary.top.velocity = ["rate * y", 0]
boundary.bottom.velocity = ["rate * y", 0]
boundary.left = "free"
boundary.right = "free"
ale.rezone = "none"
material.metal.preset = "al-2024"
time.end = "20 us"
region = [{ material = "metal", temperature = "400 K", velocity = ["rate * y", 0] }]
"#;

const BALL_ON_PLATE: &str = r#"
geometry = "xy"
mesh = { x = ["-8 mm", "8 mm"], y = ["-8 mm", "6 mm"], cells = [32, 28] }
boundary = { left = "outflow", right = "outflow", top = "outflow", bottom = "outflow" }
time.end = "3 us"
region = [
    { name = "plate", material = "al-6061-t6", box.y = ["-3.2 mm", "-0.1 mm"], temperature = "300 K" },
    { name = "ball", material = "steel-4340", circle = { center = [0, "2 mm"], radius = "2 mm" }, temperature = "300 K", velocity = [0, "-1.5 km/s"] },
]
"#;

fn finished(text: &str, overrides: &str, precision: Precision) -> [Snapshot; 2] {
    let problem = deck(text, overrides);
    let mut simulation = on_cpu(&problem, precision);
    let start = simulation.snapshot().unwrap();
    simulation.advance(problem.time.end, 20_000).unwrap_or_else(|why| panic!("{overrides}: {why}"));
    assert_eq!(simulation.time(), problem.time.end, "{overrides}");
    assert_balanced(&simulation, overrides);
    [start, simulation.snapshot().unwrap()]
}

fn equivalent(&PartState { solid: [xx, yy, xy, ..], .. }: &PartState) -> f64 {
    crate::problem::material::strength::equivalent_stress([xx, yy, xy])
}

fn worst(state: &Snapshot, of: impl Fn(&PartState) -> f64) -> f64 {
    largest(state.parts.all().iter().map(of))
}

fn mean_velocity(state: &Snapshot, axis: usize) -> f64 {
    let momenta = state.node_mass.iter().zip(&state.velocity).map(|(mass, own)| mass * own[axis]);
    momenta.sum::<f64>() / state.node_mass.iter().sum::<f64>()
}

#[test]
fn an_unstressed_body_stays_so_at_rest_and_in_flight() {
    for (precision, limit) in PRECISIONS.into_iter().zip([2e-3 * GPA, 1e-8 * GPA]) {
        for velocity in ["[0,0]", "['900 m/s','-1300 m/s']"] {
            let alone =
                format!("region.plate.box.y=['-9 mm','-7.7 mm']; region.ball.velocity={velocity}");
            let [_, state] = finished(BALL_ON_PLATE, &alone, precision);
            let stress = worst(&state, |part| part.fill * (equivalent(part) + part.pressure.abs()));
            assert!(stress < limit, "{precision} {velocity}: {stress:e}");
            assert_eq!(worst(&state, |part| part.solid[3] + part.solid[4]), 0.0);
        }
    }
}

#[test]
fn a_sheared_cell_flows_at_the_stress_of_each_model() {
    for model in ["von-mises", "johnson-cook", "steinberg-guinan"] {
        let overrides =
            format!("material.metal.strength.model={model}; material.metal.failure=none");
        let [_, state] = finished(SHEARED, &overrides, Precision::F64);
        let part @ PartState { density, pressure, temperature, solid, .. } = state.parts.all()[0];
        let loading =
            Loading { density, pressure, temperature, rate: 1e4, plastic_strain: solid[3] };
        let bears = deck(SHEARED, &overrides).materials[0].resistance(loading).unwrap();
        assert!((equivalent(&part) / bears.flow_stress - 1.0).abs() < 2e-3, "{model}: {part:?}");
        let elastic = bears.flow_stress / (3.0 * bears.shear_modulus);
        assert!((solid[3] + elastic - 0.2).abs() < 1e-3, "{model}: {part:?}");
        assert!(temperature > 415.0, "{model}: plastic work heats it, {part:?}");
    }
}

#[test]
fn a_sheared_cell_fails_at_johnson_and_cooks_strain_and_then_bears_nothing() {
    // Their fit, at no triaxiality.
    let ductility = (0.13 + 0.13) * (1.0 + 0.011 * 1e4_f64.ln());
    let shifted = "material.metal.eos=mie-gruneisen; material.metal.gruneisen=0";
    let part = finished(SHEARED, shifted, Precision::F64)[1].parts.all()[0];
    assert!((part.solid[4] * ductility / part.solid[3] - 1.0).abs() < 0.01, "{part:?}");
    let part =
        finished(SHEARED, &format!("{shifted}; time.end=40 us"), Precision::F64)[1].parts.all()[0];
    assert!(part.solid[4] == 1.0 && equivalent(&part) == 0.0, "{part:?}");
}

#[test]
fn an_elastic_bar_rebounds_from_an_anvil_and_is_held_by_a_wall() {
    let bar = "region.bar.velocity=['-50 m/s',0]; time.end=5 us";
    let short = "region.bar.box.x=['0.13 mm','8 mm']; boundary.right=outflow";
    for mesh in [short, "boundary.right=free; ale.rezone=none", "boundary.right=free"] {
        for precision in PRECISIONS {
            let late = if mesh == short { "time.end=7 us" } else { "time.end=5 us" };
            let overrides = format!("{bar}; {mesh}; {late}; boundary.left=anvil");
            let [_, state] = finished(LINE, &overrides, precision);
            let speed = mean_velocity(&state, 0);
            assert!((4700.0..5000.0).contains(&speed), "{overrides}: {speed}");
            assert!(state.mesh.nodes[0][0] > 0.0 || state.parts.of(0)[0].fill < 0.5, "{overrides}");
        }
    }
    let [_, held] = finished(LINE, &format!("{bar}; boundary.right=free"), Precision::F64);
    assert!(mean_velocity(&held, 0) < 0.0);
}

#[test]
fn shear_and_elastic_pulses_leave_through_outflow_sides() {
    let open = "mesh.y=[0,'0.4 mm']; mesh.cells=[100,4]; parameters={width='0.7 mm',middle='5 mm',speed='10 m/s'}; \
                boundary={left='outflow',right='outflow',bottom='outflow',top='outflow'}; time.end=3.5 us";
    let pulse = "'speed*exp(-((x - middle)/width)^2)'";
    for overrides in [
        format!("{open}; region.bar.velocity=[0,{pulse}]"),
        format!("{open}; region.bar.velocity=[{pulse},0]; boundary.top=wall; boundary.bottom=wall"),
    ] {
        let [start, end] = finished(LINE, &overrides, Precision::F64);
        let left = (kinetic_energy(&end) / kinetic_energy(&start)).sqrt();
        assert!(left < 0.02, "{overrides}: {left}");
    }
}

#[test]
fn with_every_equation_of_state_a_solid_bears_tension_spalls_melts_and_boils() {
    for eos in ["mie-gruneisen", "tillotson", "qeos"] {
        let pulled = format!(
            "material.metal.eos={eos}; boundary={{left='outflow',right='outflow'}}; parameters.middle=5.05 mm; time.end=0.5 us; \
             material.metal.failure.spall_strength=1 GPa; region.bar.velocity=['speed*sign(x - middle)',0]"
        );
        let at =
            |more: &str| finished(LINE, &format!("{pulled}; {more}"), Precision::F64)[1].clone();
        let whole = at("parameters.speed=30 m/s");
        let part = whole.parts.of(40)[0];
        // ρ c u
        assert!(
            ((part.solid[0] - part.pressure) / (0.527 * GPA) - 1.0).abs() < 0.04,
            "{eos}: {part:?}"
        );
        assert_eq!(worst(&whole, |part| (1.0 - part.fill) + part.solid[4]), 0.0, "{eos}");

        let torn = at("parameters.speed=300 m/s");
        let thinnest = torn.density.iter().copied().fold(f64::MAX, f64::min);
        assert!(
            thinnest < 1.0 && worst(&torn, |part| part.solid[4]) > 0.5,
            "{eos}: {:?}",
            torn.density
        );

        let molten = at("parameters.speed=30 m/s; hydro.energy_source=3e12 W/kg");
        assert!(molten.temperature[40] > 933.0 && worst(&molten, equivalent) == 0.0, "{eos}");
        let boiled = at(
            "parameters.speed=30 m/s; hydro.energy_source=2e13 W/kg; time.end=3 us; region.bar.box.x=['4 mm','6 mm']",
        );
        assert!(boiled.density[50] < 0.5 && boiled.pressure[50] > 0.0, "{eos}");
    }
}

#[test]
fn an_impact_on_a_solid_is_its_own_mirror_image() {
    // Once the plate has failed, its cracks amplify round-off.
    assert_mirrored("time.end=1.2 us", 1e-9);
    assert_mirrored("time.end=3 us", 1e-2);
}

fn assert_mirrored(overrides: &str, limit: f64) {
    let [_, state] = finished(BALL_ON_PLATE, overrides, Precision::F64);
    let ([width, _], fields) = (state.mesh.cells, state.solid_fields().unwrap());
    assert!(largest(fields[3].values.iter().copied()) > 0.4);
    for (field, sign) in fields.iter().zip([1.0, 1.0, -1.0, 1.0, 1.0]) {
        let weighed = |cell: usize| state.mass[cell] * field.values[cell];
        let mirrored =
            |cell: usize| weighed(cell) - sign * weighed(cell + width - 1 - 2 * (cell % width));
        let cells = || 0..state.mass.len();
        let error = largest(cells().map(mirrored)) / largest(cells().map(weighed));
        assert!(error < limit, "{}: {error:e}", field.name);
    }
}

#[test]
fn a_ringing_sphere_gains_no_energy_and_keeps_its_shape() {
    let sphere = "geometry=rz; mesh={x=[0,'6 mm'],y=['-6 mm','6 mm'],cells=[12,24]}; region.bar.circle.radius=5 mm; \
                  parameters.rate=4000 s^-1; region.bar.velocity=['rate*x','-2*rate*y']; time.end=300 us";
    for scheme in ["area-weighted", "control-volume"] {
        let overrides = format!("{sphere}; hydro.rz_scheme={scheme}");
        let [start, end] = finished(LINE, &overrides, Precision::F64);
        assert!(kinetic_energy(&end) < kinetic_energy(&start), "{scheme}");
        let moved: f64 = start.mass.iter().zip(&end.mass).map(|(a, b)| (a - b).abs()).sum();
        assert!(moved < 0.02 * start.mass.iter().sum::<f64>(), "{scheme}: {moved}");
    }
}

#[test]
fn torn_matter_does_not_fold_a_lagrangian_mesh() {
    let overrides = "mesh.x=['-flyer','target']; mesh.cells=['(flyer+target)/cell',2]; \
        boundary={left='free',right='free'}; ale.rezone=none; parameters.duration=6 us";
    for speed in [1300, 1400] {
        let deck = include_str!("../../../problems/spall.toml");
        let [_, torn] =
            finished(deck, &format!("{overrides}; parameters.speed={speed} m/s"), Precision::F64);
        assert_eq!(worst(&torn, |part| part.solid[4]), 1.0);
    }
}

#[test]
fn a_cylinder_that_fails_as_it_is_squeezed_stays_calm() {
    let deck = r#"
        geometry = "rz"
        units = "si"
        mesh = { x = [0, 0.001], y = [0, 0.002], cells = [4, 8] }
        material.metal = { preset = "cu-ofhc", eos = "mie-gruneisen", failure = { johnson_cook = [0.3, 0, 0, 0, 0], least_triaxiality = "none" } }
        region = [{ material = "metal", temperature = 300, velocity = ["2500*x", "-5000*y"] }]
        boundary = { right = "free", top = { velocity = ["2500*x/(1 - 5000*t)", -10] } }
        time.end = 80e-6
    "#;
    let [_, failed] = finished(deck, "", Precision::F64);
    assert!(
        failed
            .parts
            .all()
            .iter()
            .all(|part| part.solid[4] > 0.9 && (300.0..360.0).contains(&part.temperature))
    );
    let [_, confined] =
        finished(deck, "material.metal.failure.least_triaxiality=-0.1", Precision::F64);
    // The sudden start rings on the axis, where the pressure then dips below the cut-off.
    let damage = confined.parts.all().iter().map(|part| part.solid[4]).sum::<f64>() / 32.0;
    assert!(damage < 0.05, "{damage}");
}
