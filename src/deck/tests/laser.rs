//! `[laser]` and its power file.

use super::{GAS, assert_close, load, refusal};
use crate::deck::power_file::PowerFile;
use crate::problem::UnitSystem;

fn lit() -> String {
    format!(
        "{GAS}\n[laser]\nenergy = '2 J'\nwavelength = '1 um'\nfwhm = '1 ns'\nspot_radius = '1 mm'\n"
    )
}

#[test]
fn an_intensity_stands_for_an_energy() {
    let flat =
        ["laser.pulse_profile=flat", "laser.spot_profile=flat", "laser.intensity=1e12 W/cm2"];
    for (geometry, area) in [("geometry=xy", 0.2), ("geometry=rz", 0.01 * std::f64::consts::PI)] {
        let laser = load(&lit(), &[&flat[..], &[geometry]].concat()).laser.unwrap();
        assert_close(laser.pulse.energy(), 1e19 * 1e-9 * area, 1e-12);
        assert_eq!((laser.pulse.start(), laser.pulse.end()), (0.0, 1e-9));
    }
}

#[test]
fn a_plane_problem_in_si_is_lit_over_a_metre_of_depth() {
    assert_close(load(&lit(), &["units=si"]).laser.unwrap().pulse.energy(), 2e5, 1e-12);
}

#[test]
fn a_wrong_laser_is_refused_with_its_cause() {
    let cases: [(&[&str], &str); 17] = [
        (&["geometry=rz", "laser.side=left"], "along the axis"),
        (&["geometry=rz", "laser.spot_center=0.1"], "centred on the axis"),
        (&["laser.angle=10 deg"], "needs model = \"rays\""),
        (&["laser.model=rays", "laser.angle=30"], "a bare number is in radians"),
        (&["laser.model=rays", "laser.angle=0.1", "geometry=rz"], "along the axis"),
        (&["plasma.temperatures=3"], "must be 1 or 2"),
        (
            &["region.1.temperature=1 eV", "region.1.ion_temperature=1 eV"],
            "needs `plasma.temperatures = 2`",
        ),
        (&["laser.spot_center=5"], "misses the mesh"),
        (&["laser.wavelength=1.315"], "at most"),
        (&["laser.energy=-1 J"], "positive"),
        (&["laser.energy=1e30 J"], "peak intensity"),
        (&["laser.absorption=50"], "at most 1"),
        (&["laser.spot_fraction=1"], "at most 0.9999"),
        (&["laser.spot_order=6"], "super-gaussian"),
        (&["laser.peak_time=-1 us"], "over before"),
        (&["laser.power_file=no such file.csv"], "cannot read"),
        (&["material.gas.cv=1e7"], "material.gas.atomic_mass"),
    ];
    for (overrides, cause) in cases {
        let message = refusal(&lit(), overrides);
        assert!(message.contains(cause) && !message.contains("errors"), "{message}");
    }
}

const ABSOLUTE: PowerFile = PowerFile { system: None, is_shape: false };

#[test]
fn a_power_file_reads_the_same_however_it_was_saved() {
    let clean = ABSOLUTE.parse("time (ns),power (GW)\n0,0\n0.5,2.5\n1,0\n").unwrap();
    assert_close(clean.energy(), 1.25e7, 1e-12);
    for text in [
        "Shot 17\nRecord length,3\n\n\"Time [ps]\", \"Power [MW]\",\n0, 0,\n,,\n500, 2500,\n1000, 0,\n",
        "time/ns;power/GW\n0;0\n0,5;2,5\n1;0",
        "# t_s\tP_W\n0\t0\n# the peak\n5E-10\t2.5e9\n1e-9\t0\n",
        "time (ns)   power (GW)\n  0  0\n  .5  +2.5\n  1  0\n",
        "sample,power in GW,time in ns\n1,0,0\n2,2.5,0.5\n3,0,1\n",
        "time (ns),power (GW)\n-3,0\n0,0\n0.5,2.5\n1,0\n7,0\n",
    ] {
        assert_eq!(ABSOLUTE.parse(text).as_ref(), Ok(&clean), "{text}");
    }
    let in_si = PowerFile { system: Some(UnitSystem::Si), ..ABSOLUTE };
    assert_eq!(in_si.parse("0,0\n5e-10,2.5e9\n1e-9,0\n"), Ok(clean));
}

#[test]
fn a_wrong_power_file_is_refused_with_its_line() {
    for (rows, cause) in [
        ("0,1\n", "two or more rows"),
        ("0,0\n1,0\n", "no energy"),
        ("0,0\n#DIV/0!,1\n2,1\n", "line 3: the time `#DIV/0!`"),
        ("n/a,0\n1,1\n2,0\n", "line 2: the time `n/a`"),
        ("0,0\n1,\"1,250\"\n", "line 3: write `1,250`"),
        ("0,0\n2,1\n1,0\n", "line 4: the time 1 is before"),
        ("0,0\n1,-0.1\n", "line 3: the power -0.1 is negative"),
        ("0,0\n1,NaN\n", "line 3: the power `NaN`"),
        ("0,0\n1,\n2,1\n", "line 3 has no power"),
        ("0,0\n0,5,2,5\n1,0\n", "line 3 has more values"),
    ] {
        let message = ABSOLUTE.parse(&format!("time (ns),power (GW)\n{rows}")).unwrap_err();
        assert!(message.contains(cause), "{message}");
    }
    assert!(ABSOLUTE.parse("time,power\n0,0\n1,1\n").unwrap_err().contains("no unit"));
    assert!(ABSOLUTE.parse("t (s),P (J)\n0,0\n1,1\n").unwrap_err().contains("not a power"));
}
