//! Samples all probes from patches of the mesh around them, so that no whole field is read.

use super::frame::Header;
use super::probes::Track;
use super::table::Row;
use crate::error::Result;
use crate::problem::snapshot::Patch;

/// A probe that so many patches have missed is sampled from the whole mesh.
const MOST_ROUNDS: usize = 5;

pub struct Probes {
    pub(super) tracks: Vec<Track>,
    pub(super) header: Header,
    pub(super) cells: [usize; 2],
    /// The cycle whose rows are the last in the table.
    pub(super) sampled: Option<u64>,
}

/// One cycle's rows, and the tracks after it.
pub struct ProbeSample {
    pub(super) cycle: u64,
    pub(super) rows: Vec<Row>,
    pub(super) tracks: Vec<Track>,
}

impl Probes {
    /// `read` gives a patch around each of some cells, or for None the whole mesh as one.
    /// There is no sample without probes, or of a cycle that has had one.
    pub fn sample(
        &mut self,
        cycle: u64,
        mut read: impl FnMut(Option<&[[usize; 2]]>) -> Result<Vec<Patch>>,
    ) -> Result<Option<ProbeSample>> {
        if self.tracks.is_empty() || self.sampled >= Some(cycle) {
            return Ok(None);
        }
        let mut centres: Vec<_> = self.tracks.iter().map(|track| track.cell(self.cells)).collect();
        let mut rows = vec![None; centres.len()];
        for round in 0..=MOST_ROUNDS {
            if rows.iter().all(Option::is_some) {
                break;
            }
            let patches = read((round < MOST_ROUNDS).then_some(&centres))?;
            let each =
                self.tracks.iter_mut().zip(&mut rows).zip(&mut centres).zip(patches.iter().cycle());
            for (((track, row), centre), patch) in each.filter(|own| own.0.0.1.is_none()) {
                match track.sample_in(patch, self.cells, &self.header) {
                    Ok(found) => *row = Some(found),
                    Err(nearer) => *centre = nearer,
                }
            }
        }
        self.sampled = Some(cycle);
        Ok(Some(ProbeSample {
            cycle,
            rows: rows.into_iter().flatten().collect(),
            tracks: self.tracks.clone(),
        }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::device::{Backend, DeviceOptions, Precision};
    use crate::output::Recorder;
    use crate::{Problem, Simulation};

    fn rows_at_the_start(deck: &str) -> Vec<Vec<String>> {
        let problem = Problem::from_text(deck, &[]).unwrap();
        let folder = tempfile::tempdir().unwrap();
        let recorder = Recorder::open(folder.path(), &problem, None, None).unwrap();
        let options = DeviceOptions::new(Backend::Cpu, Precision::F64);
        let mut simulation = Simulation::new(&problem, &options).unwrap();
        let mut probes = recorder.probes(problem.mesh.cells);
        let sample = probes.sample(0, |centres| simulation.patches(centres.unwrap()));
        let table = crate::output::table::encode(&sample.unwrap().unwrap().rows, false).unwrap();
        let cells = |line: &str| line.split(',').map(String::from).collect();
        String::from_utf8(table).unwrap().lines().map(cells).collect()
    }

    #[test]
    fn a_probe_far_out_in_the_void_has_the_columns_of_solids() {
        let rows = rows_at_the_start(
            r#"
            geometry = "xy"
            units = "cgs"
            mesh = { x = [0, 1], y = [0, 1], cells = [30, 2] }
            region = [{ material = "cu-ofhc", box.x = [0, 0.2], temperature = 300 }]
            time.end = 1e-6
            probe = [{ at = [0.9, 0.5] }]
        "#,
        );
        assert_eq!((rows[0].len(), rows[0][11].as_str()), (17, "vacuum"));
    }

    #[test]
    fn a_probe_at_a_polar_origin_reads_its_velocity() {
        let rows = rows_at_the_start(
            r#"
            geometry = "xy"
            units = "cgs"
            mesh = { kind = "polar", radius = [0, 1], angle = ["0 deg", "90 deg"], cells = [9, 5] }
            material.gas = { gamma = 1.4, cv = 1 }
            region = [{ material = "gas", density = 1, energy = 1 }]
            time.end = 1
            probe = [{ at = [0, 0] }, { at = [0, 0], moving = true }]
        "#,
        );
        assert!(rows.len() == 2 && rows.iter().all(|row| row[5].parse() == Ok(0.0)), "{rows:?}");
    }

    /// Between samples the moving probe crosses several windows of a graded mesh. The last probe is off the mesh.
    #[test]
    fn patches_give_what_the_whole_mesh_does() {
        let deck = r#"
            geometry = "xy"
            units = "cgs"
            mesh = { x = [0, 1], y = [0, 1], cells = [60, 50], map = ["x + 0.1*sin(pi*x)", "y*y + 0.2*y*(1 - y)"] }
            material.gas = { gamma = 1.4, cv = 1 }
            region = [{ material = "gas", density = "1 + x*y", energy = 0.01, velocity = [1, "0.3 + x"] }]
            boundary = { left = "outflow", right = "outflow", bottom = "outflow", top = "outflow" }
            ale.rezone = "eulerian"
            time.end = 0.6
            probe = [{ at = [0.11, 0.13], moving = true }, { at = [0.83, 0.71] }, { at = [1.5, 0.4] }]
        "#;
        let (problem, folder) =
            (Problem::from_text(deck, &[]).unwrap(), tempfile::tempdir().unwrap());
        let recorder = Recorder::open(folder.path(), &problem, None, None).unwrap();
        let [mut near, mut whole] = [(); 2].map(|()| recorder.probes(problem.mesh.cells));
        let mut simulation =
            Simulation::new(&problem, &DeviceOptions::new(Backend::Cpu, Precision::F64)).unwrap();
        let mut rounds = 0;
        for time in [0.0, 0.01, 0.02, 0.25, 0.5] {
            simulation.advance_to(time).unwrap();
            let (cycle, snapshot) = (simulation.cycle(), simulation.snapshot().unwrap());
            let all = || Ok(vec![Patch { corner: [0; 2], snapshot: snapshot.clone() }]);
            let expected = whole.sample(cycle, |_| all()).unwrap().unwrap();
            let found = near.sample(cycle, |centres| {
                rounds += 1;
                assert!(centres.is_some(), "the whole mesh was read at {time}");
                centres.map_or_else(all, |own| simulation.patches(own))
            });
            for (found, expected) in
                found.unwrap().unwrap().tracks.iter().zip(&expected.tracks).take(2)
            {
                assert_eq!(
                    found.cell(problem.mesh.cells),
                    expected.cell(problem.mesh.cells),
                    "{time}"
                );
                let [a, b] = [found, expected].map(|own| serde_json::to_value(own).unwrap());
                for at in ["/at/0", "/at/1", "/peak/pressure"] {
                    let [a, b] = [&a, &b].map(|own| own.pointer(at).unwrap().as_f64().unwrap());
                    assert!((a / b - 1.0).abs() < 1e-3, "{at} at {time}: {a} {b}");
                }
            }
            assert!(near.sample(cycle, |_| unreachable!()).unwrap().is_none());
        }
        assert!(rounds > 5, "no sample took a second round");
    }
}
