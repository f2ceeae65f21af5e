//! Two temperatures against one, and against what each species must do alone.

use crate::constants::KELVIN_PER_EV;
use crate::device::{Field, Precision};
use crate::problem::Problem;
use crate::problem::snapshot::Snapshot;
use crate::simulation::Simulation;
use crate::simulation::tests::{deck, largest, on_cpu, take_cycles};

const TWO: &str = "plasma.temperatures=2";
const UNCOUPLED: &str = "plasma={temperatures=2,coulomb_logarithm=1e-30}";

/// A strong shock, a contact and a rarefaction.
const TUBE: &str = r#"
geometry = "xy"
units = "cgs"
mesh = { x = [0, "100 um"], y = [0, "1 um"], cells = [100, 1] }
material.gas = { atomic_mass = 12, ionization = 6 }
material.other = { atomic_mass = 27, ionization = 3, gamma = 1.4 }
region = [
    { material = "gas", density = 1e-3, temperature = "10 eV" },
    { material = "gas", box.x = [0, "50 um"], density = 1e-2, temperature = "300 eV" },
]
time.end = "100 ps"
"#;

const FOIL: &str = r#"
geometry = "xy"
units = "cgs"
mesh = { x = [0, "10 um"], y = ["-20 um", "40 um"], cells = [1, 60] }
material.al = { preset = "aluminium", conductivity = { model = "power", coefficient = 1e-6, temperature_exponent = 2.5 } }
material.coat = { atomic_mass = 6.5, ionization = 3.5, conductivity = { model = "power", coefficient = 1e-6, temperature_exponent = 2.5 } }
region = [
    { material = "al", box.y = ["-10 um", 0], temperature = 300 },
    { material = "coat", box.y = [0, "0.4 um"], density = 1, temperature = 300 },
]
boundary = { top = "outflow", bottom = "outflow" }
laser = { intensity = "1e14 W/cm2", wavelength = "351 nm", fwhm = "1 ns", pulse_profile = "flat" }
time.end = "200 ps"
"#;

fn finished(problem: &Problem, precision: Precision) -> Snapshot {
    let mut simulation = on_cpu(problem, precision);
    simulation.advance_to(problem.time.end).unwrap();
    let error = simulation.imbalance().energy;
    assert!(error < if precision == Precision::F64 { 1e-12 } else { 1e-5 }, "{error:e}");
    simulation.snapshot().unwrap()
}

fn temperatures(state: &Snapshot) -> [&[f64]; 2] {
    [0, 1].map(|at| &state.stage_fields[at].values[..])
}

/// By mass.
fn mean_difference(state: &Snapshot, found: &[f64], expected: &[f64]) -> f64 {
    let sum =
        |of: &dyn Fn(usize) -> f64| (0..found.len()).map(|at| state.mass[at] * of(at)).sum::<f64>();
    sum(&|at| (found[at] - expected[at]).abs()) / sum(&|at| expected[at])
}

#[test]
fn an_ideal_gas_flows_as_with_one_temperature_and_only_its_ions_feel_a_shock() {
    for case in
        ["ale.rezone=none", "ale.rezone=eulerian", "ale.rezone=eulerian; region.2.material=other"]
    {
        let one = finished(&deck(TUBE, case), Precision::F64);
        let two = finished(&deck(TUBE, &format!("{case}; {UNCOUPLED}")), Precision::F64);
        assert!(mean_difference(&one, &two.density, &one.density) < 1e-12, "{case}");
        let [electrons, ions] =
            temperatures(&two).map(|own| own.iter().map(|kelvins| kelvins / KELVIN_PER_EV));
        let [electrons, ions] = [electrons.collect::<Vec<_>>(), ions.collect()];
        let shocked = (0..100).rfind(|&cell| two.density[cell] > 2.5e-3).unwrap() - 1;
        let isentrope = 10.0 * (two.density[shocked] / 1e-3).powf(2.0 / 3.0);
        assert!((electrons[shocked] / isentrope - 1.0).abs() < 0.15, "{case}: {electrons:?}");
        assert!(ions[shocked] > 5.0 * isentrope, "{case}: {ions:?}");
        let expanded = (0..100).find(|&cell| two.density[cell] < 7e-3).unwrap();
        assert!((ions[expanded] / electrons[expanded] - 1.0).abs() < 0.02, "{case}");
    }
}

#[test]
fn fast_exchange_gives_the_result_of_one_temperature() {
    let one = finished(&deck(FOIL, ""), Precision::F64);
    let differences = [1.0, 1e9].map(|logarithm| {
        let case = format!("{TWO}; plasma.coulomb_logarithm={logarithm}");
        let two = finished(&deck(FOIL, &case), Precision::F64);
        largest(temperatures(&two).map(|own| mean_difference(&one, own, &one.temperature)))
    });
    assert!(differences[0] > 0.1 && differences[1] < 0.01, "{differences:?}");
}

#[test]
fn a_laser_heats_the_electrons() {
    for precision in [Precision::F64, Precision::F32] {
        let state = finished(&deck(FOIL, TWO), precision);
        let [electrons, ions] = temperatures(&state);
        assert!(electrons[55] > 1.2 * ions[55] && ions[55] > 0.0, "{electrons:?} {ions:?}");
        assert!((electrons[12] / ions[12] - 1.0).abs() < 0.01, "{electrons:?} {ions:?}");
    }
}

#[test]
fn a_table_starts_at_both_temperatures_and_its_kernel_agrees_with_the_host() {
    let states = "material.gas={preset='gold'}; hydro.enabled=false; mesh={x=[0,1],y=[0,1],cells=[24,24]}; \
        region=[{material='gas',density='10^(6*x - 4)',temperature='10^(4.7 + 3*y)',ion_temperature='10^(7 - 2*y*x)'}]";
    let problem = deck(TUBE, &format!("{states}; {UNCOUPLED}"));
    let mut simulation = on_cpu(&problem, Precision::F64);
    take_cycles(&mut simulation, 1);
    let state = simulation.snapshot().unwrap();
    let [electrons, ions] = temperatures(&state);
    let [on_device] = simulation.device.download([Field::Pressure]).unwrap();
    let on_device: Vec<_> = on_device.into_iter().filter(|&own| own != 0.0).collect();
    for cell in 0..state.mass.len() {
        let [x, y] = state.mesh.quad(cell).centroid();
        let given = [4.7 + 3.0 * y, 7.0 - 2.0 * y * x].map(|decades| 10_f64.powf(decades));
        assert!(largest([electrons[cell] / given[0] - 1.0, ions[cell] / given[1] - 1.0]) < 1e-6);
        let pressures = on_device[cell] / on_device[0] / (state.pressure[cell] / state.pressure[0]);
        assert!((pressures - 1.0).abs() < 1e-6, "{cell}: {pressures}");
    }
}

#[test]
fn cold_electrons_warm_the_same_in_one_step_as_in_many() {
    let case = "hydro.enabled=false; region=[{material='gas',density=1e-4,temperature=0,ion_temperature='5 keV'}]";
    let [long, short] = ["1", "1e-13"].map(|step| {
        let case =
            format!("{case}; plasma={{temperatures=2,coulomb_logarithm=5}}; time.max_step={step}");
        let state = finished(&deck(TUBE, &case), Precision::F64);
        temperatures(&state)[0][0] / state.temperature[0]
    });
    assert!((0.1..0.6).contains(&short) && (long / short - 1.0).abs() < 0.01, "{long} {short}");
}

#[test]
fn a_resumed_run_is_the_same_bit_for_bit() {
    let problem = deck(FOIL, &format!("{TWO}; laser.model=rays"));
    let [mut whole, mut resumed] = [(); 2].map(|()| on_cpu(&problem, Precision::F32));
    take_cycles(&mut whole, 60);
    take_cycles(&mut resumed, 35);
    let options = crate::device::DeviceOptions::new(crate::device::Backend::Cpu, Precision::F32);
    resumed = Simulation::restore(problem, &options, resumed.save().unwrap()).unwrap();
    take_cycles(&mut resumed, 25);
    assert_eq!(whole.save().unwrap(), resumed.save().unwrap());
}

#[test]
fn a_material_without_electrons_is_refused_by_name() {
    for (case, why) in [
        ("material.gas={preset='iron',eos='tillotson'}", "has no electrons"),
        ("material.gas.ionization=0", "no free electrons"),
        ("material.gas={cv=1,ionization=1}", "`atomic_mass`"),
    ] {
        let error = Problem::from_text(TUBE, &[TWO.into(), case.into()]).unwrap_err().to_string();
        assert!(error.contains("`gas` cannot have two") && error.contains(why), "{error}");
    }
}

#[test]
fn one_temperature_and_the_critical_surface_pay_nothing_for_the_other_models() {
    let simulation = on_cpu(&deck(FOIL, ""), Precision::F64);
    for field in [
        Field::ElectronEnergy,
        Field::Species,
        Field::NewElectronEnergy,
        Field::Refraction,
        Field::RayPaths,
    ] {
        assert_eq!(simulation.device.bytes(field), 0, "{field:?}");
    }
}
