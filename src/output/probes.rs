//! Histories at points that stand still or move with the material.

use serde::{Deserialize, Serialize};

use super::frame::Header;
use super::phase::Substance;
use super::table::Row;
use super::units::{Quantity, Units};
use crate::problem::Probe;
use crate::problem::mesh::{Location, Point, Quads, in_cell, locate, steps_to};
use crate::problem::parts::SOLID_FIELDS;
use crate::problem::snapshot::{PartState, Patch, Snapshot};

/// Corrections of a moving probe's place by the velocity found there.
const CORRECTIONS: usize = 3;

/// The state of a part that fills less of its cell is not to be trusted.
const LEAST_FILL: f64 = 0.01;

/// A probe as of its last sample, in CGS.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Track {
    name: String,
    moving: bool,
    at: Point,
    cell: usize,
    /// The time of the last sample, and the velocity then.
    last: Option<(f64, Point)>,
    peak: Option<Peak>,
    /// The one that a moving probe has started in.
    #[serde(default)]
    material: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
struct Peak {
    pressure: f64,
    time: f64,
    at: Point,
}

impl Track {
    pub fn new(probe: &Probe, mesh: &impl Quads) -> Self {
        let Probe { name, at, moving } = probe.clone();
        let cell = locate(mesh, 0, at).map_or_else(|nearest| nearest, |place| place.cell);
        Self { name, moving, at, cell, last: None, peak: None, material: None }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// A probe that joins a run under way. A moving one follows the matter that is at its place now.
    fn joining(probe: &Probe, snapshot: &Snapshot) -> Self {
        let mut track = Self::new(probe, &snapshot.mesh);
        if let Ok(place) = locate(&snapshot.mesh, track.cell, probe.at) {
            track.last = Some((snapshot.time, place.interpolate(&snapshot.velocity)));
        }
        track
    }

    /// The indices of its last cell, or of the one nearest to it, in a mesh of so many `cells`.
    pub fn cell(&self, cells: [usize; 2]) -> [usize; 2] {
        [self.cell % cells[0], self.cell / cells[0]]
    }

    /// Samples it, unless it has come to the edge of the patch, where its cell lacks neighbours.
    /// Then it stays as it was, and the error is a cell that should be nearer to it.
    pub fn sample_in(
        &mut self,
        patch: &Patch,
        cells: [usize; 2],
        header: &Header,
    ) -> Result<Row, [usize; 2]> {
        let (Patch { corner, snapshot }, last) = (patch, self.cell(cells));
        let own = snapshot.mesh.cells;
        let [i, j] = [0, 1].map(|axis| last[axis].saturating_sub(corner[axis]).min(own[axis] - 1));
        let mut moved = Self { cell: j * own[0] + i, ..self.clone() };
        let row = moved.sample(snapshot, header.units, &header.substances);
        let found = moved.cell(own);
        let [i, j] = [0, 1].map(|axis| corner[axis] + found[axis]);
        let is_inside = |axis: usize| {
            (found[axis] > 0 || corner[axis] == 0)
                && (found[axis] + 1 < own[axis] || corner[axis] + own[axis] == cells[axis])
        };
        if is_inside(0) && is_inside(1) {
            *self = Self { cell: j * cells[0] + i, ..moved };
            return Ok(row);
        }
        let (time, velocity) = self.last.filter(|_| self.moving).unwrap_or_default();
        let expected = [0, 1].map(|axis| self.at[axis] + (snapshot.time - time) * velocity[axis]);
        let steps = steps_to(&snapshot.mesh, moved.cell, expected);
        Err([0, 1].map(|axis| {
            (([i, j][axis] as f64 + steps[axis]).round() as usize).min(cells[axis] - 1)
        }))
    }

    /// Moves the probe on to the time of the snapshot and reads it. Off the mesh it reads nothing.
    fn sample(&mut self, snapshot: &Snapshot, units: Units, substances: &[Substance]) -> Row {
        let place = match self.last {
            Some((time, velocity)) if self.moving => self.follow(snapshot, time, velocity),
            _ => locate(&snapshot.mesh, self.cell, self.at)
                .map_err(|nearest| self.cell = nearest)
                .ok(),
        };
        let velocity = place.as_ref().map(|place| place.interpolate(&snapshot.velocity));
        let cell = place.map(|place| place.cell);
        // Vacuum reads as zeros, as it does in a frame.
        let matter = cell.map(|cell| self.matter(snapshot, cell));
        let state = matter.map(Option::unwrap_or_default);
        if let Some(((cell, velocity), PartState { pressure, .. })) = cell.zip(velocity).zip(state)
        {
            (self.cell, self.last) = (cell, Some((snapshot.time, velocity)));
            if self.peak.is_none_or(|peak| pressure > peak.pressure) {
                self.peak = Some(Peak { pressure, time: snapshot.time, at: self.at });
            }
        }
        let read =
            |quantity, of: fn(PartState) -> f64| state.map(|own| units.express(quantity, of(own)));
        let name =
            matter.map_or("", |own| own.map_or("vacuum", |own| &substances[own.material].name));
        let speed = |axis: usize| velocity.map(|v| units.express(Quantity::Speed, v[axis]));
        let row = Row::at(snapshot.time, snapshot.cycle)
            .text("probe", &self.name)
            .number("x", units.express(Quantity::Length, self.at[0]))
            .number("y", units.express(Quantity::Length, self.at[1]))
            .optional("velocity_x", speed(0))
            .optional("velocity_y", speed(1))
            .optional("density", read(Quantity::Density, |own| own.density))
            .optional("pressure", read(Quantity::Pressure, |own| own.pressure))
            .optional("energy", read(Quantity::SpecificEnergy, |own| own.energy))
            .optional("temperature", read(Quantity::Temperature, |own| own.temperature))
            .text("material", name);
        let fields = snapshot.solid_fields().unwrap_or_default().iter().zip(SOLID_FIELDS);
        fields.enumerate().fold(row, |row, (at, (_, (name, quantity)))| {
            row.optional(name, state.map(|own| units.express(quantity, own.solid[at])))
        })
    }

    /// What lies at the probe. A moving one reads its own material for as long as its cell holds enough of that.
    fn matter(&mut self, snapshot: &Snapshot, cell: usize) -> Option<PartState> {
        let mut parts = snapshot.parts.of(cell).iter();
        let own = parts.find(|part| Some(part.material) == self.material && part.fill > LEAST_FILL);
        let found =
            own.copied().or_else(|| snapshot.matter_at(cell, snapshot.fills().spot(cell, self.at)));
        if self.moving && self.material.is_none() {
            self.material = found.map(|part| part.material);
        }
        found
    }

    /// The trapezoidal rule between the last sample and this one.
    fn follow(&mut self, snapshot: &Snapshot, time: f64, before: Point) -> Option<Location> {
        let (mesh, start, half) = (&snapshot.mesh, self.at, 0.5 * (snapshot.time - time));
        let reached = |after: Point| [0, 1].map(|k| start[k] + half * (before[k] + after[k]));
        let find = |from, at| {
            locate(mesh, from, at).unwrap_or_else(|edge| in_cell(mesh, edge, at).clamped())
        };
        let (mut at, mut cell) = (reached(before), self.cell);
        for _ in 0..CORRECTIONS {
            let place = find(cell, at);
            (at, cell) = (reached(place.interpolate(&snapshot.velocity)), place.cell);
        }
        // Errors of integration must not carry a probe through a wall or a free surface.
        let place = find(cell, at);
        self.at = place.interpolate(&mesh.nodes);
        self.at.iter().all(|x| x.is_finite()).then_some(place).or_else(|| {
            self.at = start;
            None
        })
    }

    pub fn peak_row(&self, units: Units) -> Row {
        let place = |axis: usize| self.peak.map(|p| units.express(Quantity::Length, p.at[axis]));
        Row::default()
            .text("probe", &self.name)
            .optional(
                "peak_pressure",
                self.peak.map(|p| units.express(Quantity::Pressure, p.pressure)),
            )
            .optional("time", self.peak.map(|peak| peak.time))
            .optional("x", place(0))
            .optional("y", place(1))
    }
}

/// The tracks for the probes `after`, from those of the probes `before`. A probe keeps its path and its
/// peak if at most its name has changed. `note` is told of every change.
pub fn carry_over(
    tracks: &[Track],
    [before, after]: [&[Probe]; 2],
    snapshot: &Snapshot,
    mut note: impl FnMut(String),
) -> Vec<Track> {
    let is_alike = |a: &Probe, b: &Probe| (a.at, a.moving) == (b.at, b.moving);
    let mut spare: Vec<&Probe> = before.iter().filter(|old| !after.contains(old)).collect();
    let carried = |probe: &Probe| {
        let name = &probe.name;
        let old = before.iter().find(|old| *old == probe).or_else(|| {
            let old = spare.remove(spare.iter().position(|old| is_alike(old, probe))?);
            note(format!("probe `{}` goes on as `{name}`", old.name));
            Some(old)
        });
        match old.and_then(|old| tracks.iter().find(|track| track.name == old.name)) {
            Some(track) => Track { name: name.clone(), ..track.clone() },
            None => {
                note(format!("probe `{name}` starts from its place at {:e} s", snapshot.time));
                Track::joining(probe, snapshot)
            }
        }
    };
    let tracks = after.iter().map(carried).collect();
    for old in spare.iter().filter(|old| after.iter().all(|new| new.name != old.name)) {
        note(format!("probe `{}` ends at {:e} s; its rows stay", old.name, snapshot.time));
    }
    tracks
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::output::samples;
    use crate::problem::UnitSystem;
    use crate::problem::mesh::Geometry;

    const UNITS: Units = Units { system: UnitSystem::Cgs, geometry: Geometry::Xy };

    /// A distorted mesh on [-1, 1]², with a velocity and a pressure given at each place.
    fn flow(time: f64, velocity: impl Fn(Point) -> Point) -> Snapshot {
        let mut mesh = samples::rectangle(Geometry::Xy, [17, 13], [-1.0; 2], [1.0; 2]);
        let mut random = fastrand::Rng::with_seed(1);
        for at in mesh.nodes.iter_mut().filter(|at| at[0].abs().max(at[1].abs()) < 0.99) {
            *at = at.map(|x| x + 0.08 * (random.f64() - 0.5));
        }
        let mut snapshot = samples::snapshot(mesh, time, |_| (1.0, 1.0));
        snapshot.velocity = snapshot.mesh.nodes.iter().map(|&at| velocity(at)).collect();
        snapshot.pressure.fill(time * (2.0 - time));
        snapshot.parts = snapshot.whole_cells();
        snapshot
    }

    fn track(at: Point, moving: bool, steps: u32, velocity: impl Fn(Point) -> Point) -> Track {
        let mut track =
            Track::new(&Probe { name: "p".into(), at, moving }, &flow(0.0, &velocity).mesh);
        for step in 0..=steps {
            track.sample(
                &flow(2.0 * f64::from(step) / f64::from(steps), &velocity),
                UNITS,
                &[Substance { name: "gas".into(), transitions: None }],
            );
        }
        track
    }

    #[test]
    fn a_moving_probe_follows_a_rotation_to_second_order() {
        let [coarse, fine] = [20, 40].map(|steps| {
            let [x, y] = track([0.7, 0.0], true, steps, |[x, y]| [-y, x]).at;
            (x - 0.7 * 2f64.cos()).hypot(y - 0.7 * 2f64.sin())
        });
        assert!(fine < 1e-3 && (coarse / fine).log2() > 1.9, "{coarse} {fine}");
    }

    #[test]
    fn a_fixed_probe_stays_and_keeps_its_peak() {
        let peak = track([-1.0, 0.3], false, 10, |_| [1.0, 0.0]).peak;
        assert_eq!(peak, Some(Peak { pressure: 1.0, time: 1.0, at: [-1.0, 0.3] }));
        assert_eq!(track([3.0, 0.0], false, 2, |_| [0.0; 2]).peak, None);
    }

    #[test]
    fn a_moving_probe_does_not_leave_the_mesh() {
        let [x, _] = track([0.5, 0.0], true, 50, |_| [1.0, 0.0]).at;
        assert!((x - 1.0).abs() < 1e-9, "{x}");
    }

    #[test]
    fn a_walk_from_any_cell_finds_any_point() {
        let (mesh, mut random) = (flow(0.0, |at| at).mesh, fastrand::Rng::with_seed(2));
        for _ in 0..500 {
            let at = [0; 2].map(|_| 2.0 * random.f64() - 1.0);
            let place = locate(&mesh, random.usize(..mesh.cell_count()), at).unwrap().clamped();
            let found = place.interpolate(&mesh.nodes);
            assert!((found[0] - at[0]).hypot(found[1] - at[1]) < 1e-6);
        }
    }
}
