use std::f64::consts::PI;
use std::fs;

use super::frame::write_frame;
use super::hdf5::{self, Attribute, Reader};
use super::samples::{self, RADIUS};
use super::*;
use crate::error::Error;
use crate::problem::Problem;
use crate::problem::UnitSystem::{Cgs, Si};
use crate::problem::mesh::Geometry::{Rz, Xy};
use crate::problem::snapshot::Snapshot;

fn close(a: f64, b: f64, tolerance: f64) -> bool {
    (a - b).abs() <= tolerance * b.abs()
}

fn target(problem: &Problem) -> Option<Target> {
    Target::find(problem, None)
}

fn measure(problem: &Problem, state: &Snapshot) -> Crater {
    Crater::measure(&target(problem).unwrap(), state, &Header::of(problem).substances).unwrap()
}

#[test]
fn a_frame_comes_back_in_cgs_from_either_system() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("frame.h5");
    // The second has two bands, and the last has a chunk of nodes more than it has bands.
    let cases = [(Rz, Cgs, 1.0, [23, 31]), (Rz, Si, 1e3, [230, 171]), (Xy, Si, 10.0, [20_000, 2])];
    for (geometry, system, mass_unit, cells) in cases {
        let problem = samples::impact(geometry, system, cells);
        let state = samples::cratered(&problem, 7);
        let header = Header { crater: Some(measure(&problem, &state)), ..Header::of(&problem) };
        write_frame(&path, &header, &state).unwrap();
        let stored = Reader::open(&path).unwrap().f64s("cell/mass").unwrap();
        assert_eq!(stored[5], state.mass[5] / mass_unit);

        let frame = read_frame(&path).unwrap();
        let back = &frame.snapshot;
        assert_eq!((back.time, back.cycle, back.mesh.cells), (state.time, 7, cells));
        assert_eq!(back.fractions, state.fractions);
        assert_eq!(Header { crater: header.crater, ..frame.header.clone() }, header);
        let volumes = [&frame.header, &header].map(|h| h.crater.unwrap().size().volume);
        assert!(close(volumes[0], volumes[1], 1e-15));
        for field in state.fields() {
            let mut pairs = field.values(back, 1.0).into_iter().zip(field.values(&state, 1.0));
            assert!(pairs.all(|(a, b)| close(a, b, 1e-15)), "{}", field.dataset());
        }
    }
}

#[test]
fn a_stored_frame_of_format_1_still_opens() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/format_1/frame_0005.h5");
    let Frame { header, snapshot } = read_frame(path.as_ref()).unwrap();
    assert_eq!((header.units.system, snapshot.mesh.cells, snapshot.time), (Si, [8, 12], 8e-8));
    assert_eq!(header.substances[0].transitions, Some([933.0, 2790.0]));
    assert!(close(snapshot.density[0], 2.7, 1e-15));
    assert!(close(snapshot.mass[0], 2.7 * snapshot.mesh.volume(0), 1e-14));
}

#[test]
fn damage_to_a_frame_is_refused_or_harmless() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("frame.h5");
    let problem = samples::impact(Rz, Cgs, [12, 14]);
    let state = samples::cratered(&problem, 5);
    write_frame(&path, &Header::of(&problem), &state).unwrap();
    let (whole, mut random) = (fs::read(&path).unwrap(), fastrand::Rng::with_seed(4));
    let mut refused = 0;
    for trial in 0..400 {
        let (mut bytes, at) = (whole.clone(), random.usize(..whole.len()));
        if trial % 4 == 0 {
            bytes.truncate(at);
        } else {
            bytes[at] ^= 1 << random.u8(..8);
        }
        fs::write(&path, bytes).unwrap();
        match read_frame(&path) {
            Ok(frame) => {
                let same =
                    |f: &fields::Field| f.values(&frame.snapshot, 1.0) == f.values(&state, 1.0);
                assert!(state.fields().iter().all(same), "byte {at}");
            }
            Err(Error::Input(_)) => refused += 1,
            Err(other) => panic!("{other}"),
        }
    }
    // Every cut counts, and those flips that missed the padding.
    assert!(refused > 100, "{refused}");
}

#[test]
fn foreign_and_newer_files_are_refused_by_name() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("file.h5");
    for (name, complaint) in [("other", "not a frame"), ("format", "newer ejecta")] {
        hdf5::write(&path, [], |_| Ok(vec![(name, Attribute::Integer(3))])).unwrap();
        assert!(matches!(read_frame(&path), Err(Error::Input(text)) if text.contains(complaint)));
    }
}

#[test]
fn a_value_that_is_not_finite_is_named_and_nothing_is_written() {
    let folder = tempfile::tempdir().unwrap();
    let problem = samples::impact(Rz, Cgs, [12, 14]);
    let mut state = samples::cratered(&problem, 5);
    state.pressure[27] = f64::NAN;
    let error = write_frame(&folder.path().join("f.h5"), &Header::of(&problem), &state);
    assert!(error.unwrap_err().to_string().contains("/cell/pressure is NaN at i = 3, j = 2"));
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
}

#[test]
fn a_value_beyond_f32_is_refused_with_the_remedy() {
    let folder = tempfile::tempdir().unwrap();
    let mut problem = samples::impact(Rz, Cgs, [12, 14]);
    problem.output.storage.is_single = true;
    let mut state = samples::cratered(&problem, 5);
    state.energy[0] = 1e39;
    let error = write_frame(&folder.path().join("f.h5"), &Header::of(&problem), &state);
    assert!(error.unwrap_err().to_string().contains("which needs output.precision"));
}

#[test]
fn a_resumed_folder_equals_an_unbroken_one() {
    let [whole, broken] = [0; 2].map(|_| tempfile::tempdir().unwrap());
    let problem = samples::impact(Rz, Si, [20, 30]);
    samples::run(whole.path(), &problem);

    let mut recorder = Recorder::open(broken.path(), &problem, Target::of(&problem), None).unwrap();
    samples::record(&mut recorder, &problem, 0..=4);
    let stored = serde_json::to_string(&recorder.bookmark(4).unwrap()).unwrap();
    samples::record(&mut recorder, &problem, 5..=9);
    let bookmark = serde_json::from_str(&stored).unwrap();
    let mut recorder =
        Recorder::open(broken.path(), &problem, Target::of(&problem), Some(bookmark)).unwrap();
    assert_eq!(folder::frames(broken.path()).unwrap().len(), 3);
    samples::record(&mut recorder, &problem, 4..=10);

    let files = |folder: &tempfile::TempDir| -> std::collections::BTreeMap<_, _> {
        let entries = fs::read_dir(folder.path()).unwrap().map(Result::unwrap);
        entries.map(|entry| (entry.file_name(), fs::read(entry.path()).unwrap())).collect()
    };
    let files = [&whole, &broken].map(files);
    assert!(files[0] == files[1] && files[0].len() == 12);
    assert!(files[0].keys().all(|name| folder::is_result(name.to_str().unwrap())));
}

#[test]
fn the_face_is_found_inside_the_cells_that_it_cuts() {
    for cells in [[20, 30], [33, 47]] {
        let face = target(&samples::impact(Xy, Cgs, cells)).unwrap().face;
        assert_eq!((face.inward, face.centre[0]), ([0.0, -1.0], 0.0));
        assert!(face.centre[1].abs() < 1e-12, "{face:?}");
    }
}

#[test]
fn thin_oblique_and_sideways_projectiles_find_their_face() {
    let face = |overrides: &[&str]| {
        let overrides: Vec<String> = overrides.iter().map(|&text| text.into()).collect();
        target(&Problem::from_text(samples::DECK, &overrides).unwrap()).map(|target| target.face)
    };
    let in_xy = |place: &str, velocity: &str| {
        let place = format!("region.disc.circle={{center={place}, radius=0.01}}");
        let block = "region.1.box={x=[0,0.07], y=[-0.1,0]}";
        face(&[
            "geometry=xy",
            "units=cgs",
            block,
            &place,
            &format!("region.disc.velocity={velocity}"),
        ])
    };
    for (found, inward, centre) in [
        (face(&["region.disc.box.y=[0,'1 um']"]), [0.0, -1.0], [0.0, 0.0]),
        (in_xy("[0.03,0.02]", "[1e6,-1e6]"), [0.0, -1.0], [0.05, 0.0]),
        (in_xy("[0.085,-0.04]", "[-1e6,0]"), [-1.0, 0.0], [0.07, -0.04]),
    ] {
        let found = found.unwrap();
        assert_eq!(found.inward, inward);
        // A tenth of a cell, for the centre of mass of a circle on this mesh.
        assert!((0..2).all(|k| (found.centre[k] - centre[k]).abs() < 5e-4), "{found:?}");
    }
    assert_eq!(in_xy("[0.03,-0.05]", "[0,-1e6]"), None, "buried");
    assert_eq!(face(&["region.disc.box.x=[0,'1 mm']"]), None, "a plate");
}

#[test]
fn matter_at_rest_or_moving_away_is_no_impact_unless_a_beam_strikes_it() {
    let lifted = ["region.disc.box.y=['200 um','300 um']".to_owned()];
    let mut problem = Problem::from_text(samples::DECK, &lifted).unwrap();
    assert!(target(&problem).is_some());
    for factor in [-1.0, 0.0] {
        problem.start.velocity.iter_mut().for_each(|velocity| velocity[1] *= factor);
        assert!(target(&problem).is_none());
    }
    let lit = Target::find(&problem, Some([0.0, -1.0])).unwrap();
    assert!(lit.face.centre[1].abs() < 1e-12);
}

#[test]
fn a_hemispherical_crater_has_its_exact_size() {
    for (geometry, volume) in
        [(Rz, 2.0 / 3.0 * PI * RADIUS.powi(3)), (Xy, PI / 4.0 * RADIUS.powi(2))]
    {
        let problem = samples::impact(geometry, Cgs, [200, 317]);
        let crater = measure(&problem, &samples::cratered(&problem, 10));
        for size in [crater.by_boiling.unwrap(), crater.by_density] {
            let exact = [RADIUS, RADIUS, volume];
            assert!((0..3).all(|k| close(size.to_array()[k], exact[k], 0.01)), "{size:?}");
        }
    }
}

#[test]
fn a_dent_in_a_free_surface_is_a_crater_though_no_mesh_fills_it() {
    let problem = samples::impact(Rz, Cgs, [50, 80]);
    let mut mesh = samples::rectangle(Rz, [50, 50], [0.0, -0.1], [0.1, 0.0]);
    for [r, z] in &mut mesh.nodes {
        *z -= (1.0 + *z / 0.1) * (0.02 - 0.5 * *r).max(0.0);
    }
    let size = measure(&problem, &samples::snapshot(mesh, 0.0, |_| (2.7, 300.0))).by_density;
    let cone = [0.02, 0.04, PI / 3.0 * 0.04f64.powi(2) * 0.02];
    assert!((0..3).all(|k| close(size.to_array()[k], cone[k], 0.01)), "{size:?}");
}
