//! Every kernel against its twin. Without an adapter these tests fail.

use std::sync::Mutex;

use super::{LAYER, SWIRL, deck, on_cpu, take_cycles};
use crate::device::{
    Backend, Departure, Device, DeviceOptions, Field, Kernel, Operands, Precision, TwinReport,
};
use crate::simulation::Simulation;

const HOLE: &str = r#"
[[region]]
material = "vacuum"
circle = { center = [0.4, 0.9], radius = 0.3 }
"#;

const METALS: &str = r#"
geometry = "rz"
units = "cgs"
mesh = { x = [0, 1], y = [0, 1], cells = [19, 9], map = ["x + 0.04*sin(2*pi*x)*sin(4*y)", "y"] }
material.fitted = { preset = "copper", eos = "mie-gruneisen" }
material.boiling = { preset = "iron", eos = "tillotson" }
time.end = 1e-3
region = [
    { material = "aluminium", density = "0.1 + 5*x", temperature = "300 + 1e5*x*y", velocity = [0, "1e6*sin(9*x)"] },
    { material = "fitted", box = { y = ["1/3", "2/3"] }, density = "7 + 5*x", temperature = 900 },
    { material = "boiling", box = { y = ["2/3", 1] }, density = "4 + 7*x", energy = "3e11*(1 - x)" },
]
"#;

const ALLOYS: &str = r#"
geometry = "rz"
units = "cgs"
mesh = { x = [0, 1], y = [0, 1], cells = [19, 13] }
boundary = { bottom = "anvil", right = "outflow", top = "outflow" }
material.soft = { preset = "al-6061-t6", eos = "mie-gruneisen", failure.spall_strength = "0.4 GPa" }
material.dense = { preset = "tantalum", eos = "tillotson", strength.greatest_yield = "2 GPa" }
time.end = 1e-3
region = [
    { material = "soft", box.y = [0, 0.6], density = "2.69 + 0.031*x", temperature = "300 + 700*x", velocity = ["3e4*x*cos(5*y)", "4e4*sin(7*x + 9*y)"] },
    { material = "dense", circle = { center = [0.3, 0.6], radius = 0.25 }, density = 16.7, temperature = 400, velocity = [0, -3e4] },
]
"#;

const CORONA: &str = r#"
geometry = "xy"
units = "cgs"
mesh = { x = [0, 0.01], y = [0, 0.01], cells = [9, 11], map = ["x + 3e-4*sin(200*pi*x)*sin(400*y)", "y"] }
material.gas = { atomic_mass = 12, ionization = 6 }
material.metal = { preset = "aluminium" }
plasma.temperatures = 2
laser = { model = "rays", angle = 0.3, energy = 1e8, wavelength = "1 um", fwhm = 1e-9, pulse_profile = "flat", spot_center = 0.004, spot_radius = 0.002 }
time.end = 1e-9
region = [
    { material = "gas", density = "0.006*exp(-200*y)*(1 + 30*x)", temperature = "5e6*(1 + 70*y)", ion_temperature = "1e6*(1 + 90*x)", velocity = ["1e7*sin(300*y)*sin(100*pi*x)", "1e7*sin(100*pi*y)"] },
    { material = "metal", box.y = [0, 0.0023], density = 0.02, temperature = "1e6*(1 + 80*x)", ion_temperature = 2e6 },
]
"#;

/// Its top is so warped by the flow that the mesh starts to grow at once.
const FOIL: &str = "geometry=rz; time.end=1; material={gas={atomic_mass=27,ionization=3}}; mesh={x=[0,1],y=[0,1],cells=[21,13]}; \
    boundary={top='free',bottom='free',right='free'}; region.gas.velocity=[0,'5*y^8*cos(25*x)']; \
    laser={energy=0.1,wavelength='1 um',fwhm=0.1,peak_time=0.05,spot_radius=0.5}";

/// The parts of a deck, and its overrides. Together they reach every kernel, and every option of each.
#[rustfmt::skip]
pub const CASES: &[(&[&str], &str)] = &[
    (&[SWIRL, HOLE], "geometry=rz; ale.rezone=winslow; ale.threshold=1; boundary.top=outflow; boundary.right=free"),
    (&[SWIRL, LAYER], "ale.rezone=eulerian; ale.remap=fcr; hydro.viscosity=edge; hydro.gravity=[0.3,-1]; ale.every=2"),
    (&[SWIRL, HOLE], "geometry=rz; hydro.rz_scheme=control-volume; ale.rezone=auto; ale.threshold=1; ale.lost_kinetic_energy=tally; ale.velocity_cutoff=1e-3; boundary.bottom=outflow"),
    (&[SWIRL], "geometry=rz; ale.rezone=reference-jacobian; ale.threshold=1; ale.lost_kinetic_energy=tally; hydro.viscosity=edge; mesh.cells=[9,17]"),
    (&[SWIRL], "ale.rezone=none; hydro.viscosity=bulk; boundary.left={velocity=['0.3*cos(y + t)','0.1*y']}; boundary.top={pressure='exp(-x) + t'}"),
    (&[SWIRL], "ale.rezone=none; hydro.viscosity=none; mesh.cells=[33,1]; hydro.energy_source=min(abs(x - y), sqrt(x)) * max(sign(x - 0.3), log(1 + y)) - floor(3*x)/(2 + sin(t)) + atan2(-y, x)^2 + exp(cos(x))"),
    (&[SWIRL, LAYER], "geometry=rz; hydro.enabled=false; time.end=1; material.gas.conductivity={model='power',coefficient=1,temperature_exponent=2.5,density_exponent=-1}; material.other={atomic_mass=27,ionization=3,conductivity={model='spitzer',flux_limit=0.06,floor=1e3}}; conduction.boundary={right={flux='1 + y'},bottom={temperature='2 + x'}}"),
    (&[SWIRL], "hydro.enabled=false; mesh={x=[0,1],y=[0,1],cells=[21,19],map=['x^3','y^3']}; time={end=6,max_step=1}; material.gas.conductivity={model='power',coefficient=1}; conduction.boundary.top={temperature='2 + x'}"),
    (&[METALS], "ale.rezone=none"),
    (&[METALS], "mesh.cells=[19,11]; boundary={top='outflow',bottom='outflow'}"),
    (&[SWIRL], "ale.rezone=eulerian; ale.remap=fcr; hydro.viscosity=edge; hydro.gravity=[0.3,-1]; ale.every=2"),
    (&[SWIRL, LAYER, HOLE], "time.end=1; region.layer.box.y=[0.33,0.71]; material.gas.conductivity={model='power',coefficient=1,temperature_exponent=2.5}; material.other.conductivity={model='power',coefficient=3}"),
    (&[SWIRL, LAYER], "ale.rezone=eulerian; isotope={half_life=0.1,heat=1}"),
    (&[SWIRL], FOIL),
    (&[CORONA], "mesh.cells=[13,17]"),
    (&[CORONA], "geometry=rz; laser.angle=0; laser.spot_center=0; material.metal={atomic_mass=12,ionization=4}; region.2.material=gas; boundary.top=free; ale.rezone=none"),
    (&[CORONA], "region.2.material=gas; region.2.density=0.003; ale.rezone=eulerian"),
    (&[ALLOYS], "ale.rezone=eulerian; tracers.spacing=0.043"),
    (&[ALLOYS], "hydro.rz_scheme=control-volume; ale.rezone=none; material.soft.strength.model=von-mises; boundary.top=free"),
    (&[SWIRL], "ale.rezone=eulerian; boundary={left={velocity=['1 + (t - 0.01)',0]},right='outflow'}; region.gas.velocity=['2*step(0.93 - x)',0]; region.gas.energy=1 + 4*step(0.93 - x); region.gas.density=1 + 2*step(0.93 - x)"),
    (&[SWIRL], "geometry=rz; mesh={kind='polar',radius=[0,1],angle=[0,'90 deg'],cells=[11,19]}; hydro.nondynamical_points=true; ale.rezone=winslow; ale.threshold=1; tracers.spacing=0.07"),
    (&[SWIRL, HOLE], "geometry=rz; ale.rezone=none; time.end=1; material={gas={atomic_mass=27,ionization=3}}; laser={energy=0.1,wavelength='1 um',fwhm=0.1,peak_time=0.05,spot_radius=0.5}"),
    (&[SWIRL], "ale.rezone=none; mesh={x=[0,1],y=[0,1],cells=[45,9]}; region.gas.density=1; region.gas.energy=1 + step(0.05 - x); region.gas.velocity=[0,0]"),
];

fn compare_outside_the_cycle(options: &DeviceOptions, report: &TwinReport) {
    let mut device = Device::open_twins(options, [48, 3], report.clone()).unwrap();
    for field in [Field::TriadResult, Field::TriadFirst, Field::TriadSecond] {
        let values: Vec<_> = (0..160).map(|n| f64::from(n + field as i32).sin()).collect();
        device.upload(field, &values).unwrap();
    }
    device
        .put(Field::Operands, &[Operands { zeros: [0.0; 2], huge: 1e30, first: 1.7, second: 3.1 }])
        .unwrap();
    device.run(&[Kernel::Triad.over([48, 3]), Kernel::TryArithmetic.once()]).unwrap();
}

/// Among `CASES`: tiles and gangs; and those with a mixture, flux-corrected remap, rays and two temperatures, and solids.
const FUSED: [&[usize]; 2] = [&[3, 7], &[0, 10, 14, 17]];

/// Lavapipe takes some twenty seconds to compile the fusions of a case. Unless it `is_thorough`, it compares only those
/// of `FUSED`, and in f64 passes by the cases that bring no new kernel.
fn compare_all(precision: Precision, is_thorough: bool) {
    let options = DeviceOptions::new(Backend::Gpu, precision);
    let (mut met, mut cases) = (Vec::new(), Vec::new());
    for (number, &(parts, overrides)) in CASES.iter().enumerate() {
        let (problem, mut report) = (deck(&parts.concat(), overrides), TwinReport::default());
        let mut on_cpu = on_cpu(&problem, precision);
        take_cycles(&mut on_cpu, 6);
        let watch = on_cpu.sleep.as_ref().and_then(|own| own.watch());
        let kernels: Vec<_> =
            on_cpu.dispatches().into_iter().chain(watch).map(|own| own.kernel).collect();
        let is_passed_by = !is_thorough && kernels.iter().all(|own| met.contains(own));
        match precision {
            Precision::F32 => {
                report.skips_fusions = !is_thorough && !FUSED.concat().contains(&number)
            }
            _ if is_passed_by => continue,
            // Tiles and gangs are the same in both precisions.
            _ => report.skips_fusions = !FUSED[0].contains(&number),
        }
        met.extend(kernels);
        cases.push((overrides, problem, report));
    }
    // From both ends, since lavapipe compiles on one thread.
    let waiting = Mutex::new(cases.iter());
    let compare = |is_first: bool| {
        let next = || {
            let mut waiting = waiting.lock().unwrap();
            if is_first { waiting.next() } else { waiting.next_back() }
        };
        while let Some((_, problem, report)) = next() {
            let mut simulation = Simulation::with_twins(problem, &options, report.clone()).unwrap();
            take_cycles(&mut simulation, 6);
            simulation.patches(&[[0, 0], [8, 0]]).unwrap();
        }
    };
    std::thread::scope(|scope| {
        scope.spawn(|| compare(false));
        compare(true);
    });
    let outside = TwinReport::default();
    compare_outside_the_cycle(&options, &outside);

    let (mut uncompared, mut misses) = (Kernel::ALL.to_vec(), Vec::new());
    let reports = cases.iter().map(|(overrides, _, report)| (*overrides, report));
    for (case, report) in reports.chain([("the kernels outside the cycle", &outside)]) {
        for departure in report.departures() {
            uncompared.retain(|&kernel| kernel != departure.kernel);
            if departure.first_miss.is_some() {
                misses.push(format!("{departure:?} with {case}"));
            }
        }
    }
    assert!(misses.is_empty(), "{}", misses.join("\n"));
    assert!(uncompared.is_empty(), "no case reaches {uncompared:?}: add one to CASES");
}

#[test]
fn every_kernel_agrees_with_its_twin_in_f32() {
    compare_all(Precision::F32, false);
}

#[test]
#[cfg(target_os = "linux")]
fn every_kernel_agrees_with_its_twin_in_f64() {
    compare_all(Precision::F64, false);
}

#[test]
#[ignore = "takes minutes"]
fn every_case_agrees_with_its_twins() {
    compare_all(Precision::F32, true);
    compare_all(Precision::F64, true);
}

#[test]
fn an_error_of_a_thousandth_is_named_in_a_small_field_plane_member_or_sum() {
    // The gas starts all but still, in a faint source and gravity.
    let faint = "ale.rezone=none; region.gas.velocity=['1e-7*sin(pi*x)', 0]; region.layer.velocity=[0,0]; \
                 hydro.energy_source=1e-7*x; hydro.gravity=[0,-1e-7]";
    let (options, report) =
        (DeviceOptions::new(Backend::Gpu, Precision::F32), TwinReport::planting(1e-3));
    let problem = deck(&[SWIRL, LAYER].concat(), faint);
    take_cycles(&mut Simulation::with_twins(&problem, &options, report.clone()).unwrap(), 2);
    let mut named = report.departures();
    named.retain(|departure| departure.first_miss.is_some());
    for (kernel, output) in [
        (Kernel::DriveSource, "source"),
        (Kernel::WeighNodes, "node_mass"),
        (Kernel::Commit, "velocity[1]"),
        (Kernel::Commit, "least_step"),
        (Kernel::Tick, "clock.step"),
        (Kernel::Tick, "journal.terms.energy_from_sources"),
    ] {
        let is_it =
            |departure: &Departure| departure.kernel == kernel && departure.output == output;
        assert!(named.iter().any(is_it), "{output} of {kernel:?} is not in {named:#?}");
    }
    assert!(
        named.iter().any(|departure| departure.output == "ledger_energy_from_sources"),
        "{named:#?}"
    );
}
