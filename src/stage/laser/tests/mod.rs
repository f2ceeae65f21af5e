//! The deposit on a still mesh, where it can be compared with the beam exactly; and in a flow.

mod rays;

use std::f64::consts::PI;

use crate::device::{Backend, DeviceOptions, Kernel, Precision, Term, TwinReport};
use crate::problem::Problem;
use crate::problem::snapshot::Snapshot;
use crate::simulation::Simulation;

const JOULE: f64 = 1e7;

/// Lengths are in units of 100 µm. The mesh spans 0 to 2 in x and y.
const STILL: &str = r#"
geometry = "xy"
units = "cgs"
parameters.L = "100 um"
mesh = { x = [0, "2*L"], y = [0, "2*L"], cells = [24, 20] }
material.aluminium = { eos = "ideal", atomic_mass = 26.9815, ionization = 3 }
hydro.enabled = false
time.end = "2 ns"
output.times = []

[[region]]
name = "target"
material = "aluminium"
box = { y = [0, "L"] }
density = 2.7
temperature = 300

[laser]
energy = "10 J"
wavelength = "1.315 um"
fwhm = "200 ps"
peak_time = "1 ns"
spot_radius = "1.3*L"
spot_profile = "flat"
absorption = 0.6
"#;

/// Bends both families of mesh lines, but not the sides or the line y = 1.
const BENT: &str =
    r#"mesh.map=["x + 0.2*L*sin(pi*x/L/2)*sin(2*pi*y/L)", "y + 0.1*L*sin(pi*y/L)*cos(2*pi*x/L)"]"#;

fn problem(deck: &str, overrides: &[&str]) -> Problem {
    let overrides: Vec<_> = overrides.iter().map(|&one| one.to_owned()).collect();
    Problem::from_text(deck, &overrides).unwrap_or_else(|error| panic!("{error}"))
}

fn on_cpu(precision: Precision) -> DeviceOptions {
    DeviceOptions { backend: Backend::Cpu, precision: Some(precision), ..Default::default() }
}

struct Exposure {
    start: Snapshot,
    /// The energy that each cell has gained.
    gains: Vec<f64>,
    incident: f64,
    absorbed: f64,
}

/// Runs to the end, and checks that no cell has lost energy and that the ledger has what they gained.
fn expose(deck: &str, overrides: &[&str], precision: Precision) -> Exposure {
    let problem = problem(deck, overrides);
    let mut simulation = Simulation::new(&problem, &on_cpu(precision)).unwrap();
    let start = simulation.snapshot().unwrap();
    simulation.advance_to(problem.time.end).unwrap();
    let end = simulation.snapshot().unwrap();
    let gains: Vec<_> = (0..end.mass.len())
        .map(|cell| end.mass[cell] * (end.energy[cell] - start.energy[cell]))
        .collect();
    assert!(gains.iter().all(|&gain| gain >= 0.0), "a cell was cooled");
    let ledger = simulation.ledger();
    assert_close(gains.iter().sum(), ledger.amount(Term::EnergyFromLaser), 1e-5);
    Exposure {
        start,
        gains,
        incident: ledger.amount(Term::LaserIncident),
        absorbed: ledger.amount(Term::EnergyFromLaser),
    }
}

impl Exposure {
    /// The centroids of the lit cells, in units of 100 µm, with their gains.
    fn lit(&self) -> impl Iterator<Item = ([f64; 2], f64)> {
        let cells = self.gains.iter().enumerate().filter(|(_, gain)| **gain > 0.0);
        cells
            .map(|(cell, &gain)| (self.start.mesh.quad(cell).centroid().map(|at| 100.0 * at), gain))
    }
}

#[track_caller]
fn assert_close(found: f64, expected: f64, tolerance: f64) {
    assert!(
        (found - expected).abs() <= tolerance * expected.abs(),
        "{found:e} is not {expected:e}"
    );
}

#[test]
fn the_experiment_has_its_known_intensity_and_critical_density() {
    let spot = ["laser.spot_profile=gaussian", "laser.spot_radius=125 um"];
    let pulse = ["geometry=rz", "laser.energy=240 J", "laser.fwhm=400 ps"];
    let laser = problem(STILL, &[&spot[..], &pulse].concat()).laser.unwrap();
    let area = PI * 0.0125_f64.powi(2) / 5.0_f64.ln();
    let length = 400e-12 * (PI / (4.0 * 2.0_f64.ln())).sqrt();
    assert_close(laser.peak_intensity(), 240.0 * JOULE / (area * length), 1e-6);
    assert_close(laser.critical_density(27.0), 1.86e-3 * 27.0 / 1.315_f64.powi(2), 0.006);
}

#[test]
fn a_target_absorbs_its_share_of_what_falls_on_it() {
    let narrow = r#"region.target.box={ x = [0, "L"], y = [0, "L"] }"#;
    let gaussian = "laser.spot_profile=gaussian";
    let cases: [(&[&str], f64); 7] = [
        (&[], 0.5),
        (&[BENT, "laser.spot_center=L"], 1.0 / 1.3),
        (&[narrow], 0.5 / 1.3),
        (&["geometry=rz", BENT], 1.0),
        (&["geometry=rz", narrow], 1.0 / 1.69),
        (&["geometry=rz", narrow, gaussian], 1.0 - 0.2_f64.powf(1.0 / 1.69)),
        (
            &[
                narrow,
                "laser.spot_profile=super-gaussian",
                "laser.spot_radius=L",
                "laser.spot_fraction=0.7",
            ],
            0.35,
        ),
    ];
    for precision in [Precision::F32, Precision::F64] {
        for (overrides, share) in cases {
            let exposure = expose(STILL, overrides, precision);
            assert_close(exposure.incident, 10.0 * JOULE, 1e-5);
            assert_close(exposure.absorbed, 0.6 * share * 10.0 * JOULE, 1e-5);
            assert!(exposure.lit().all(|([_, y], _)| y > 0.85 && y < 1.0), "{overrides:?}");
        }
    }
}

#[test]
fn light_enters_from_every_side_and_lights_only_the_face_that_it_meets() {
    let everywhere = r#"region.target.box={ x = [0, "2*L"] }"#;
    for (side, axis, face) in
        [("left", 0, 0.0), ("right", 0, 2.0), ("bottom", 1, 0.0), ("top", 1, 2.0)]
    {
        let side = format!("laser.side={side}");
        let exposure = expose(
            STILL,
            &[everywhere, BENT, &side, "laser.spot_center=L", "laser.spot_radius=L"],
            Precision::F64,
        );
        assert_close(exposure.absorbed, 6.0 * JOULE, 1e-9);
        assert!(exposure.lit().all(|(at, _)| (at[axis] - face).abs() < 0.08), "{side}");
    }
}

/// The ray through a point meets a cell if it passes between the cell's corners; it gives the depth of entry.
fn height_on_ray(corners: [[f64; 2]; 4], x: f64) -> Option<f64> {
    let crossings = (0..4).filter_map(|n| {
        let (a, b) = (corners[n], corners[(n + 1) % 4]);
        ((a[0] <= x) != (b[0] <= x)).then(|| a[1] + (x - a[0]) / (b[0] - a[0]) * (b[1] - a[1]))
    });
    crossings.reduce(f64::max)
}

#[test]
fn shadows_are_those_of_straight_rays_on_bent_and_polar_meshes() {
    let shield = "[[region]]\nmaterial = 'aluminium'\ndensity = 2.7\ntemperature = 300\n\
                  circle = { center = ['0.8*L', '1.5*L'], radius = '0.25*L' }";
    let polar =
        r#"mesh={ kind = "polar", radius = [0, "2*L"], angle = [0, "90 deg"], cells = [20, 24] }"#;
    const RAYS: usize = 20_000;
    for mesh in [BENT, polar] {
        let beam = [mesh, "laser.spot_center=L", "laser.spot_radius=L"];
        let exposure = expose(&format!("{STILL}\n{shield}"), &beam, Precision::F64);
        let start = &exposure.start;
        let critical = problem(STILL, &[]).laser.unwrap().critical_density(26.9815) / 3.0;
        // Cells that the shapes barely cut are partly opaque, and this check knows only all or nothing.
        let is_hazy = |cell: usize| (0.5..2.0).contains(&(start.density[cell] / critical));
        let opaque: Vec<_> =
            (0..start.mass.len()).filter(|&cell| start.density[cell] > 0.5 * critical).collect();
        let mut expected = vec![0.0; start.mass.len()];
        let (mut uncertain, mut may_be_lit) = (0.0, vec![false; start.mass.len()]);
        for x in (0..RAYS).map(|ray| 0.02 * (ray as f64 + 0.5) / RAYS as f64) {
            let mut met: Vec<_> = opaque
                .iter()
                .filter_map(|&cell| Some((height_on_ray(start.mesh.quad(cell).0, x)?, cell)))
                .collect();
            met.sort_by(|a, b| b.0.total_cmp(&a.0));
            let hazy = met.iter().take_while(|&&(_, cell)| is_hazy(cell)).count();
            met.iter().take(hazy + 1).for_each(|&(_, cell)| may_be_lit[cell] = true);
            match met.first().copied() {
                Some((_, cell)) if is_hazy(cell) => uncertain += 6.0 * JOULE / RAYS as f64,
                Some((_, cell)) => expected[cell] += 6.0 * JOULE / RAYS as f64,
                None => {}
            }
        }
        let misplaced: f64 =
            exposure.gains.iter().zip(&expected).map(|(gain, due)| (gain - due).abs()).sum();
        assert!(
            misplaced < 0.003 * 6.0 * JOULE + uncertain && uncertain < 0.3 * JOULE,
            "{misplaced:e}, {uncertain:e}"
        );
        for (cell, gain) in exposure.gains.iter().enumerate() {
            assert!(*gain == 0.0 || may_be_lit[cell], "cell {cell} is lit in a shadow");
        }
    }
}

#[test]
fn an_even_beam_heats_a_plane_evenly_whatever_the_cells() {
    let graded = r#"mesh.grading.x={ fine = [0, "0.2*L"], share = 0.5 }"#;
    for geometry in ["geometry=xy", "geometry=rz"] {
        let exposure = expose(STILL, &[geometry, graded, "laser.spot_radius=3*L"], Precision::F64);
        let specific: Vec<_> = exposure
            .gains
            .iter()
            .zip(&exposure.start.mass)
            .map(|(gain, mass)| gain / mass)
            .filter(|&e| e > 0.0)
            .collect();
        assert_eq!(specific.len(), 24);
        specific.iter().for_each(|&gain| assert_close(gain, specific[0], 1e-10));
    }
}

#[test]
fn the_critical_surface_follows_the_ionisation_and_moves_smoothly_within_cells() {
    let critical = problem(STILL, &[]).laser.unwrap().critical_density(26.9815) / 3.0;
    // The density is critical on a line that rises by three cells across the mesh.
    let mean_height = |level: f64, ionization: f64| {
        let density =
            format!("region.target.density={critical}*exp(2*({level} + 0.15*(x/L - 1) - y/L))");
        let ionization = format!("material.aluminium.ionization={ionization}");
        let beam = [
            "laser.spot_center=L",
            "laser.spot_radius=L",
            r#"region.target.box={ x = [0, "2*L"] }"#,
        ];
        let exposure =
            expose(STILL, &[&beam[..], &[&density, &ionization]].concat(), Precision::F64);
        assert_close(exposure.absorbed, 6.0 * JOULE, 1e-9);
        exposure.lit().map(|([_, y], gain)| y * gain).sum::<f64>() / exposure.absorbed
    };
    let heights = [0.0, 1.0, 2.0, 3.0].map(|step| mean_height(1.03 + 0.001 * step, 3.0));
    // A hundredth of a cell is followed, where whole cells would move the mean by 0 or 0.004.
    heights.windows(2).for_each(|pair| assert_close(pair[1] - pair[0], 0.001, 0.05));
    assert!((heights[0] - 1.03).abs() < 0.1);
    assert_close(mean_height(1.03, 6.0) - heights[0], 0.5 * 2.0_f64.ln(), 0.03);
    assert_eq!(mean_height(1.0, 0.0), mean_height(1.0, 1.0));
}

#[test]
fn thin_matter_is_transparent() {
    let exposure = expose(STILL, &["region.target.density=1e-3"], Precision::F64);
    assert_eq!(exposure.absorbed, 0.0);
    assert_close(exposure.incident, 10.0 * JOULE, 1e-9);
}

#[test]
fn the_pulse_is_integrated_exactly_up_to_any_time() {
    let delivered =
        |overrides: &[&str]| expose(STILL, overrides, Precision::F64).incident / (10.0 * JOULE);
    // The half maximum of a Gaussian lies at √(2 ln 2) standard deviations.
    assert_close(delivered(&["time.end=1.1 ns"]), 0.880_484_054, 1e-6);
    assert_close(delivered(&["laser.peak_time=0"]), 0.5, 1e-9);
    assert_close(delivered(&["laser.pulse_profile=flat", "time.end=0.93 ns"]), 0.15, 1e-9);
    assert_close(delivered(&["laser.pulse_profile=super-gaussian", "time.end=1 ns"]), 0.5, 1e-9);

    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("two pulses.csv");
    std::fs::write(&path, "time (ps),power\n0,0\n100,1\n200,0\n1000,0\n1000,3\n1100,3\n").unwrap();
    let file = format!("laser.power_file='{}'", path.display());
    assert_close(
        delivered(&[&file, "laser.peak_time=1050 ps", "time.end=50 ps"]),
        0.125 / 4.0,
        1e-9,
    );
    assert_close(
        delivered(&[&file, "laser.peak_time=1050 ps", "time.end=1050 ps"]),
        2.5 / 4.0,
        1e-9,
    );
}

/// A foil with free faces, on a mesh that follows it.
const FOIL: &str = r#"
geometry = "rz"
mesh = { x = [0, "100 um"], y = [0, "10 um"], cells = [6, 20] }
material.aluminium = { eos = "ideal", atomic_mass = 26.9815, ionization = 3 }
region = [{ material = "aluminium", density = "2.7 g/cc", temperature = "1e-6 K" }]
boundary.top = "free"
ale.rezone = "none"
time.end = "0.3 ns"
laser = { energy = "1 J", wavelength = "438 nm", fwhm = "100 ps", spot_radius = "200 um" }
"#;

#[test]
fn a_long_wait_for_the_pulse_changes_nothing() {
    let motion_after = |wait: f64| {
        let times =
            [format!("laser.peak_time={:e} s", wait), format!("time.end={:e} s", wait + 2e-10)];
        let problem = problem(FOIL, &[&times[0], &times[1], "laser.pulse_profile=flat"]);
        let mut simulation = Simulation::new(&problem, &on_cpu(Precision::F64)).unwrap();
        simulation.advance_to(problem.time.end).unwrap();
        assert!(simulation.imbalance().energy < 1e-11);
        assert!(simulation.ledger().counts.retries == 0 && simulation.cycle() < 2000);
        simulation.totals().kinetic_energy
    };
    assert_close(motion_after(1e-7), motion_after(5e-11), 0.01);
}

#[test]
fn results_depend_on_neither_batches_nor_threads() {
    let problem = problem(FOIL, &["mesh.cells=[80, 60]"]);
    let energies = |threads: usize, batch: usize| {
        let options = DeviceOptions { threads: Some(threads), ..on_cpu(Precision::F32) };
        let mut simulation = Simulation::new(&problem, &options).unwrap();
        (0..=140)
            .step_by(batch)
            .for_each(|cycle| simulation.advance(problem.time.end, cycle).unwrap());
        assert!(simulation.ledger().amount(Term::EnergyFromLaser) > 0.0);
        (simulation.snapshot().unwrap().energy, simulation.ledger().clone())
    };
    let (one, other) = (energies(1, 140), energies(2, 7));
    assert!(
        one.0 == other.0
            && one.1.amount(Term::EnergyFromLaser) == other.1.amount(Term::EnergyFromLaser)
    );
}

#[test]
fn every_kernel_agrees_with_its_twin() {
    let ramp = "region.target.density=0.01*exp(3*(0.7 + 0.2*x/L - y/L))";
    let problem = problem(
        STILL,
        &["geometry=rz", BENT, ramp, "laser.spot_profile=gaussian", "laser.peak_time=0"],
    );
    for precision in Precision::of_gpus() {
        let (options, report) = (
            DeviceOptions { backend: Backend::Gpu, ..on_cpu(precision) },
            TwinReport::without_fusions(),
        );
        let mut simulation = Simulation::with_twins(&problem, &options, report.clone()).unwrap();
        simulation.advance(problem.time.end, 5).unwrap();
        assert!(simulation.ledger().amount(Term::EnergyFromLaser) > 0.0);
        let departures = report.departures();
        for kernel in [
            Kernel::WeighElectrons,
            Kernel::CastShade,
            Kernel::PlanShot,
            Kernel::StopRays,
            Kernel::AbsorbLight,
        ] {
            assert!(departures.iter().any(|departure| departure.kernel == kernel), "{kernel:?}");
        }
        let misses: Vec<_> =
            departures.iter().filter(|departure| departure.first_miss.is_some()).collect();
        assert!(misses.is_empty(), "{precision:?}: {misses:?}");
    }
}
