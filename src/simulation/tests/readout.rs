//! A state that leaves the device in bands is the state that leaves it whole.

use super::*;
use crate::problem::bands::{Banded, bands, runs};
use crate::simulation::{Handover, Readout, SavedFields, SavedState};

fn assert_whole(readout: &Readout, (snapshot, saved): &(crate::Snapshot, SavedState)) {
    let shown = readout.shown().unwrap();
    let mut bands = bands(shown.cells()).into_iter().map(|rows| shown.band(rows).unwrap());
    assert!(bands.len() > 1);
    let mut joined = bands.next().unwrap();
    bands.for_each(|band| joined.append(band));
    assert!(joined.parts == snapshot.parts && joined.material == snapshot.material);
    for field in snapshot.fields() {
        assert!(field.values(&joined, 1.0) == field.values(snapshot, 1.0), "{}", field.dataset());
    }
    for (name, length) in readout.lengths() {
        let values =
            runs(length, 9001).into_iter().flat_map(|piece| readout.values(&name, piece).unwrap());
        assert!(values.eq(saved.fields[&name].iter().copied()), "{name}");
    }
}

#[test]
fn bands_add_up_to_the_whole_state_from_a_copy_or_in_place() {
    let solids = Problem::load("prater_crater", &["parameters.n=18".into()]).unwrap();
    let mut indebted = deck(&format!("{SWIRL}{LAYER}"), "mesh.cells=[301,120]; ale.rezone=none");
    indebted.start.energy[7] = -0.2;
    for (problem, backend, cycles) in [(solids, Backend::Cpu, 3), (indebted, Backend::Gpu, 0)] {
        let options = DeviceOptions::new(backend, Precision::F32);
        let mut simulation = Simulation::new(&problem, &options).unwrap();
        take_cycles(&mut simulation, cycles);
        let whole = (simulation.snapshot().unwrap(), simulation.save().unwrap());
        let fields: Vec<_> = simulation.domain.state.iter().map(|own| own.field).collect();
        for room in [0, usize::MAX] {
            match simulation.hand_over(fields.clone(), [0, room]).unwrap() {
                Handover::InPlace(readout) if room == 0 => assert_whole(&readout, &whole),
                Handover::Copied(receive) if room > 0 => assert_whole(&receive().unwrap(), &whole),
                _ => panic!("{room} bytes of room are not heeded"),
            }
        }
    }
}
