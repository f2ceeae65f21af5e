//! The cloud behind a pierced sheet, while it flies freely: before it meets the next body or the end of the mesh.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::units::{Quantity, Units};
use crate::error::Result;
use crate::problem::bands::{Banded, bands, in_order};
use crate::problem::face::Face;
use crate::problem::mesh::Point;

/// The front is what lies ahead of, or is faster than, all but this share of the cloud's forward momentum. Thin vapour outruns it.
const FRONT_SHARE: f64 = 0.01;
/// The cone of the spread holds this share of that momentum.
const CONE_SHARE: f64 = 0.95;
/// The front has arrived once it has crossed this share of the gap.
const ARRIVED: f64 = 0.9;

/// The room behind a sheet.
#[derive(Clone, Copy)]
pub struct Gap {
    pub face: Face,
    /// Of the sheet's back, and of what comes next.
    pub depths: [f64; 2],
    /// Whether the line of the impact is one of symmetry.
    pub is_halved: bool,
    /// The greatest at the start.
    pub speed: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Debris {
    /// When it was measured.
    pub time: f64,
    pub mass: f64,
    /// Along the face's normal.
    pub leading_speed: f64,
    /// In degrees, about the cloud's mean direction.
    pub half_angle: f64,
}

/// What is known of the cloud so far, in CGS.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Sighting {
    pub debris: Option<Debris>,
    /// By when its front will have arrived. No later measure counts.
    deadline: Option<f64>,
}

struct Fragment {
    mass: f64,
    depth: f64,
    /// Forward, and to one side.
    velocity: Point,
}

/// The value that this share of the forward momentum lies above.
fn exceeded_by(share: f64, cloud: &[Fragment], value: impl Fn(&Fragment) -> f64) -> f64 {
    let mut ranked: Vec<_> =
        cloud.iter().map(|own| (value(own), own.mass * own.velocity[0])).collect();
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut left = share * ranked.iter().map(|own| own.1).sum::<f64>();
    let reaches = |own: &&(f64, f64)| {
        left -= own.1;
        left <= 0.0
    };
    ranked.iter().find(reaches).map_or(f64::NAN, |own| own.0)
}

impl Gap {
    /// The nodes in it that move forward.
    fn cloud(&self, state: &impl Banded) -> Result<Vec<Fragment>> {
        let ([back, end], [x, y]) = (self.depths, self.face.inward);
        let hair = 1e-6 * (end - back);
        let depth = |at: &Point| self.face.locate(*at)[0];
        let is_inside = |at: &Point| (back + hair..end - hair).contains(&depth(at));
        let in_band = |rows: &Range<usize>| -> Result<Vec<_>> {
            if !state.mesh(rows.clone())?.nodes.iter().any(is_inside) {
                return Ok(Vec::new());
            }
            let band = state.band(rows.clone())?;
            let nodes = band.mesh.nodes.iter().zip(&band.velocity).zip(&band.node_mass);
            // A band's first row of nodes is the last of the band before.
            let own = nodes.skip(if rows.start > 0 { band.mesh.cells[0] + 1 } else { 0 });
            let fragments =
                own.filter(|((at, _), _)| is_inside(at)).map(|((at, [u, v]), &mass)| Fragment {
                    mass,
                    depth: depth(at),
                    velocity: [u * x + v * y, u * y - v * x],
                });
            Ok(fragments.filter(|own| own.mass * own.velocity[0] > 0.0).collect())
        };
        let mut cloud = Vec::new();
        in_order(&bands(state.cells()), in_band, |more| {
            cloud.extend(more);
            Ok(())
        })?;
        Ok(cloud)
    }
}

impl Sighting {
    pub fn update(&mut self, gap: &Gap, time: f64, state: &impl Banded) -> Result<()> {
        if self.deadline.is_some_and(|deadline| time > deadline) {
            return Ok(());
        }
        let (cloud, [back, end]) = (gap.cloud(state)?, gap.depths);
        let arrival = |front: f64, speed: f64| {
            Some(time + (end - front) / speed).filter(|own| own.is_finite())
        };
        if cloud.is_empty() {
            self.deadline = arrival(back, gap.speed);
            return Ok(());
        }
        let front = exceeded_by(FRONT_SHARE, &cloud, |own| own.depth);
        if front > back + ARRIVED * (end - back) {
            self.deadline = Some(0.0);
            return Ok(());
        }
        let [forward, aside] =
            [0, 1].map(|k| cloud.iter().map(|own| own.mass * own.velocity[k]).sum::<f64>());
        let heading = if gap.is_halved { 0.0 } else { aside.atan2(forward) };
        let angle = |own: &Fragment| (own.velocity[1].atan2(own.velocity[0]) - heading).abs();
        let leading_speed = exceeded_by(FRONT_SHARE, &cloud, |own| own.velocity[0]);
        self.deadline = arrival(front, leading_speed);
        self.debris = Some(Debris {
            time,
            mass: cloud.iter().map(|own| own.mass).sum(),
            leading_speed,
            half_angle: exceeded_by(1.0 - CONE_SHARE, &cloud, angle).to_degrees(),
        });
        Ok(())
    }
}

impl Debris {
    pub fn expressed(self, units: Units) -> Self {
        Self {
            mass: units.express(Quantity::Mass, self.mass),
            leading_speed: units.express(Quantity::Speed, self.leading_speed),
            ..self
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::output::samples::{rectangle, snapshot};
    use crate::problem::mesh::Geometry;
    use crate::problem::snapshot::Snapshot;

    /// Even matter from the back of a sheet at y = 0, with speeds up to one within 30° of the axis.
    fn cone(time: f64) -> Snapshot {
        let mesh = rectangle(Geometry::Rz, [150, 300], [0.0, -1.5], [0.75, 0.0]);
        let is_inside = |[x, y]: Point| -y < time && x < -y * 30_f64.to_radians().tan();
        let mut state = snapshot(mesh, time, |at| (f64::from(is_inside(at)), 0.0));
        state.velocity = state.mesh.nodes.iter().map(|at| at.map(|own| own / time)).collect();
        state
    }

    #[test]
    fn a_cloud_is_measured_for_the_last_time_before_it_arrives() {
        let face = Face { centre: [0.0, 0.1], inward: [0.0, -1.0] };
        let gap = Gap { face, depths: [0.1, 1.3], is_halved: true, speed: 1.0 };
        let mut sighting = Sighting::default();
        for time in [0.4, 0.7, 1.0, 1.15, 1.19] {
            sighting.update(&gap, time, &cone(time)).unwrap();
        }
        // The momentum below a speed grows as its fourth power, and that within a cone as the square of its tangent.
        let Debris { time, mass, leading_speed, half_angle } = sighting.debris.unwrap();
        let angle = (CONE_SHARE.sqrt() * 30_f64.to_radians().tan()).atan().to_degrees();
        assert_eq!(time, 1.0);
        assert!((mass / (std::f64::consts::PI / 9.0) - 1.0).abs() < 0.01, "{mass}");
        assert!((leading_speed - (1.0 - FRONT_SHARE).powf(0.25)).abs() < 0.005, "{leading_speed}");
        assert!((half_angle - angle).abs() < 0.2, "{half_angle} is not {angle}");
    }
}
