//! Rays, against what symmetry and straight lines demand.

use super::*;
use crate::simulation::tests::{deck, largest, take_cycles};

/// A ramp up to the critical density at y = L, under a beam that is too faint to heat it.
const RAMP: &str = r#"
geometry = "xy"
units = "cgs"
parameters = { L = "100 um", critical = "2.22195e-3 g/cm3" }
mesh = { x = [0, "2*L"], y = [0, "2*L"], cells = [24, 20] }
material.aluminium = { eos = "ideal", atomic_mass = 26.9815, ionization = 13 }
region = [{ material = "aluminium", density = "critical * (2 - y/L)", temperature = "2000 eV" }]
plasma.coulomb_logarithm = 6
hydro.enabled = false
laser = { model = "rays", intensity = "1e8 W/cm2", wavelength = "1.315 um", fwhm = "100 ps", pulse_profile = "flat" }
time.end = "100 ps"
"#;

/// How far the heat for each unit of volume in a row of cells strays from its mean, over the greatest such mean.
/// So many columns at each side are left out.
fn ripple(Exposure { start, gains, .. }: &Exposure, rim: usize) -> f64 {
    let heats: Vec<_> =
        gains.iter().enumerate().map(|(cell, gain)| gain / start.mesh.volume(cell)).collect();
    let mean = |row: &[f64]| row.iter().sum::<f64>() / row.len() as f64;
    let rows = || heats.chunks(start.mesh.cells[0]).map(|row| &row[rim..row.len() - rim]);
    largest(rows().flat_map(|row| row.iter().map(move |own| own - mean(row))))
        / largest(rows().map(mean))
}

#[test]
fn a_plane_beam_heats_a_plane_plasma_evenly() {
    let graded = "mesh.map=['x + 0.25*L*sin(pi*x/L)', 'y']";
    // A slanting beam leaves a shadow at one wall, and is reflected at the other.
    let [wide, many] = ["mesh.x=[0, '6*L']", "mesh.cells=[72, 20]"];
    for (case, absorbed, rim, most_ripple) in [
        (&["geometry=rz", graded][..], 0.687_384, 0, 1e-6),
        (&[graded], 0.687_384, 0, 1e-6),
        (&["laser.angle=30 deg", wide, many], 0.432_455, 24, 0.003),
        (&["laser.angle=-30 deg", wide, many, graded], 0.432_455, 24, 0.01),
        (&["laser.angle=45 deg", "mesh.cells=[1, 20]", "mesh.x=[0, 'L/50']"], 0.185_802, 0, 0.0),
    ] {
        let exposure = expose(RAMP, case, Precision::F64);
        assert_close(exposure.absorbed / exposure.incident, absorbed, 2e-3);
        let ripple = ripple(&exposure, rim);
        assert!(ripple <= most_ripple, "{case:?}: {ripple}");
    }
}

#[test]
fn a_slanting_beam_enters_where_it_is_aimed_from_each_side() {
    // The plasma is thin, so the rays are straight: from L/2 along the side, they pass the middle of the mesh.
    for (side, axis) in [("left", 1), ("right", 1), ("bottom", 0), ("top", 0)] {
        let beam = format!(
            "laser={{ model='rays', side='{side}', angle='atan2(1, 2)', spot_center='L/2', spot_radius='L/20', \
             intensity='1e8 W/cm2', wavelength='1.315 um', fwhm='30 ps' }}"
        );
        let exposure = expose(
            RAMP,
            &[
                &beam,
                "region.1.density=critical/1000",
                "region.1.temperature=2 eV",
                "plasma.coulomb_logarithm=1e-3",
            ],
            Precision::F64,
        );
        let middle =
            exposure.lit().map(|(at, gain)| at[axis] * gain).sum::<f64>() / exposure.absorbed;
        assert_close(middle, 1.0, 0.01);
    }
}

#[test]
fn light_crosses_the_hole_in_a_mesh_and_lights_no_edge_twice() {
    let ring =
        "mesh={ kind='polar', radius=['L', '2*L'], angle=['-90 deg', '90 deg'], cells=[8, 96] }";
    let thin = [
        "region.1.density=critical/1000",
        "region.1.temperature=2 eV",
        "plasma.coulomb_logarithm=1e-3",
    ];
    // Faint absorption goes as the volume that is lit.
    let for_each_volume = |mesh: &str, geometry: &str| {
        let Exposure { start, absorbed, .. } =
            expose(RAMP, &[&thin[..], &[mesh, geometry]].concat(), Precision::F64);
        absorbed / start.mass.iter().sum::<f64>()
    };
    for geometry in ["geometry=xy", "geometry=rz"] {
        assert_close(
            for_each_volume(ring, geometry),
            for_each_volume("mesh.cells=[4, 4]", geometry),
            0.01,
        );
    }
}

#[test]
fn light_starts_on_a_cold_solid_on_any_mesh_and_repeats_on_any_threads() {
    let foil = "hydro.enabled=true; laser.intensity=1e14 W/cm2; plasma={}; material.aluminium={preset='aluminium',conductivity={model='spitzer',flux_limit=0.06}}; \
                region=[{material='aluminium',box.y=[0,'L/20'],temperature=300}]";
    let shares = [
        "mesh={x=[0,'L'],y=[0,'L'],cells=[64,100],grading.y={fine=[0,'L/20'],share=0.4}}; boundary.top=outflow",
        "mesh={x=[0,'L'],y=[0,'L/20'],cells=[2,100]}; boundary.top=free",
    ]
    .map(|mesh| {
        let problem = deck(RAMP, &format!("{foil}; {mesh}"));
        let [mut one, mut three] = [1, 3].map(|threads| {
            let options = DeviceOptions { threads: Some(threads), ..on_cpu(Precision::F64) };
            let mut simulation = Simulation::new(&problem, &options).unwrap();
            take_cycles(&mut simulation, 40);
            simulation
        });
        assert_eq!(one.save().unwrap(), three.save().unwrap());
        one.advance_to(problem.time.end).unwrap();
        let state = one.snapshot().unwrap();
        let speeds = [0, 1].map(|axis| largest(state.velocity.iter().map(|own| own[axis])));
        assert!(speeds[0] < 1e-3 * speeds[1], "{speeds:?}");
        let amount = |term| one.ledger().amount(term) / one.ledger().amount(Term::LaserIncident);
        assert_close(amount(Term::EnergyFromLaser) + amount(Term::LaserEscaped), 1.0, 1e-12);
        amount(Term::EnergyFromLaser)
    });
    assert!(shares[0] > 0.05, "{shares:?}");
    assert_close(shares[1], shares[0], 0.25);
}
