//! A mesh that covers a foil alone grows with its laser's plasma.

use ejecta::{Backend, Precision, Snapshot};

use crate::{assert_all_below, run_on};

const FOIL: &str = r#"
geometry = "rz"
parameters = { thickness = "25 um" }
mesh = { x = [0, "300 um"], y = ["-thickness", 0], cells = [15, 30] }
material.al = { atomic_mass = 26.9815, ionization = 13, conductivity = { model = "spitzer" } }
region = [{ material = "al", box = { y = ["-thickness", 0] }, density = "2.7 g/cm3", temperature = "300 K" }]
boundary = { top = "free", bottom = "free" }
laser = { energy = "50 J", wavelength = "438 nm", fwhm = "400 ps", spot_radius = "80 um", absorption = 0.75 }
time.end = "1.2 ns"
"#;

fn downward_momentum(state: &Snapshot) -> f64 {
    state.node_mass().iter().zip(state.velocity()).map(|(mass, [_, v])| mass * (-v).max(0.0)).sum()
}

#[test]
fn a_free_foil_gets_the_momentum_that_it_does_on_a_still_mesh() {
    let still = "mesh={x=[0,'300 um'],y=['-100 um','1500 um'],cells=[15,110],grading={y={fine=['-25 um',0],cell_size='0.8 um'}}}; \
                 boundary={top='outflow',bottom='outflow'}";
    let [still, free] =
        [still, ""].map(|case| run_on(Backend::Cpu, Precision::F32, FOIL, case)[1].clone());
    let ratio = downward_momentum(&free) / downward_momentum(&still);
    assert_all_below(0.05, [("momentum".into(), ratio - 1.0)]);
}

#[test]
fn so_does_one_whose_faces_never_tilt() {
    let plane = "geometry=xy; laser={intensity='1e14 W/cm2',wavelength='438 nm',fwhm='400 ps'}; mesh.cells=[1,40]";
    let still = format!(
        "{plane}; mesh={{x=[0,'300 um'],y=['-100 um','1500 um'],cells=[1,110],grading={{y={{fine=['-25 um',0],cell_size='0.8 um'}}}}}}; \
         boundary={{top='outflow',bottom='outflow'}}"
    );
    let [still, free] =
        [&still, plane].map(|case| run_on(Backend::Cpu, Precision::F32, FOIL, case)[1].clone());
    let ratio = downward_momentum(&free) / downward_momentum(&still);
    assert_all_below(0.05, [("momentum".into(), ratio - 1.0)]);
}

#[test]
fn thin_and_thick_foils_finish_under_weak_and_strong_pulses() {
    for case in [
        "parameters.thickness=5 um; laser.energy=400 J",
        "parameters.thickness=50 um; laser.energy=10 J; ale.rezone=reference-jacobian",
    ] {
        let [start, end] = run_on(Backend::Cpu, Precision::F32, FOIL, case);
        let mass = |state: &Snapshot| state.mass().iter().sum::<f64>();
        assert!((mass(&end) / mass(&start) - 1.0).abs() < 1e-4, "{case}");
        let top = end.nodes().iter().map(|[_, y]| *y).fold(0.0, f64::max);
        assert!(top > 0.03, "{case}: the corona has reached only {top} cm");
    }
}
