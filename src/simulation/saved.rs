//! Everything that a simulation needs to go on, on the host and free of any device's units.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::fields::{holds_nodes, to_planes};
use super::growth::growth_axis;
use super::nondynamical::Ties;
use super::outflow::SIDE_MEMORY;
use super::roles::{neighbours, side_nodes};
use super::scales::Gauge;
use super::step::Step;
use crate::device::Field;
use crate::device::code::{WALL_ALONG_I, WALL_ALONG_J};
use crate::ledger::{Ledger, Totals};
use crate::mesh::Point;
use crate::problem::{Boundary, Problem};
use crate::setup::corner_shares;

#[derive(Clone, Debug, PartialEq)]
pub struct SavedState {
    /// By name, in CGS with masses for one radian in rz, one plane after another.
    pub fields: BTreeMap<String, Vec<f64>>,
    pub progress: Progress,
}

/// The part of the state that is no field. Times are in seconds.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Progress {
    pub time: f64,
    /// What the clock holds beyond the digits of `time`.
    pub time_remainder: f64,
    pub cycle: u64,
    pub last_step: Step,
    /// The step that the state allows, with the kernels' tag for it; none before the first cycle is planned.
    pub allowed_step: Option<(f64, i32)>,
    pub longest_allowed_step: f64,
    /// Failures of the cycle under way.
    pub retries: i32,
    pub boldness: f64,
    /// Whether the mesh has begun to grow with a laser's plasma.
    pub grows: bool,
    pub gauge: Option<Gauge>,
    pub ledger: Ledger,
    pub starting_totals: Totals,
}

/// The greatest starting density.
pub fn densest(problem: &Problem) -> f64 {
    problem
        .start
        .mass
        .iter()
        .enumerate()
        .map(|(cell, mass)| mass / problem.mesh.volume(cell))
        .fold(0.0, f64::max)
}

/// The density of the thin gas that stands for vacuum; zero in a problem that has none.
pub fn vacuum_density(problem: &Problem) -> f64 {
    if problem.start.mass.contains(&0.0) || growth_axis(problem).is_some() {
        problem.ale.vacuum_density * densest(problem)
    } else {
        0.0
    }
}

/// What the walls leave of a node's velocity.
fn along_walls(problem: &Problem, node: usize, role: i32, velocity: Point) -> Point {
    let way = match (role & WALL_ALONG_I != 0, role & WALL_ALONG_J != 0) {
        (false, false) => return velocity,
        (true, true) => return [0.0; 2],
        (along_i, _) => usize::from(!along_i),
    };
    let around = neighbours(&problem.mesh, node);
    let [ahead, behind] = [way, way + 2].map(|way| problem.mesh.nodes[around[way].unwrap_or(node)]);
    let [x, y] = [ahead[0] - behind[0], ahead[1] - behind[1]];
    let share = (velocity[0] * x + velocity[1] * y) / (x * x + y * y).max(f64::MIN_POSITIVE);
    [share * x, share * y]
}

impl SavedState {
    /// The oldest format of checkpoint that holds all of this.
    pub fn format(&self) -> i64 {
        let is_later = self.progress.grows || self.fields.contains_key(SIDE_MEMORY);
        if is_later { 2 } else { 1 }
    }

    /// The deck's starting state, with gas in the vacuum and the boundaries obeyed. Node masses are left to the device.
    pub(super) fn starting(
        problem: &Problem,
        roles: &[i32],
        ties: Option<&Ties>,
        turn: f64,
    ) -> Self {
        let (mesh, start) = (&problem.mesh, &problem.start);
        let stopped = |node: usize| along_walls(problem, node, roles[node], start.velocity[node]);
        let mut velocity: Vec<_> = (0..mesh.nodes.len()).map(stopped).collect();

        let normalised =
            |volumes: [f64; 4]| volumes.map(|volume| volume / volumes.iter().sum::<f64>());
        let vacuum = vacuum_density(problem);
        let (mut mass, mut energy, mut shares, mut inertia) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for cell in 0..mesh.cell_count() {
            let quad = mesh.quad(cell);
            let own = normalised(quad.subzone_volumes(mesh.geometry));
            let counted = corner_shares(mesh, problem.hydro.rz_scheme, cell);
            // What a wall stops turns into heat.
            let lost = mesh.corners(cell).map(|node| {
                let ([u, v], [kept_u, kept_v]) = (start.velocity[node], velocity[node]);
                0.5 * ((u - kept_u).powi(2) + (v - kept_v).powi(2))
            });
            energy.push(match start.mass[cell] > 0.0 {
                true => {
                    start.energy[cell]
                        + (0..4).map(|corner| counted[corner] * lost[corner]).sum::<f64>()
                }
                false => problem.materials[start.material[cell]].energy_at_temperature(vacuum, 0.0),
            });
            mass.push(start.mass[cell].max(vacuum * mesh.volume(cell)) / turn);
            shares.push(own);
            inertia.push(counted);
        }
        for (side, boundary) in problem.boundaries.iter().enumerate() {
            let Boundary::Velocity(formulas) = boundary else { continue };
            for node in side_nodes(mesh, side) {
                let given = formulas.each_ref().map(|formula| formula.at(mesh.nodes[node], 0.0));
                velocity[node] = along_walls(problem, node, roles[node], given);
            }
        }
        if let Some(ties) = ties {
            ties.impose(&mut velocity);
        }

        let fields = [
            (Field::Position, to_planes(&mesh.nodes)),
            (Field::Velocity, to_planes(&velocity)),
            (Field::NodeMass, vec![0.0; mesh.nodes.len()]),
            (Field::Hold, vec![0.0; if holds_nodes(problem) { mesh.nodes.len() } else { 0 }]),
            (Field::Mass, mass),
            (Field::Energy, energy),
            (Field::CornerShare, to_planes(&shares)),
            (Field::InertiaShare, to_planes(&inertia)),
            (
                Field::Fraction,
                start.fractions.iter().flat_map(|(_, fraction)| fraction).copied().collect(),
            ),
        ];
        let fields = fields
            .into_iter()
            .map(|(field, values)| (field.info().name.to_owned(), values))
            .collect();
        Self { fields, progress: Progress { boldness: 1.0, ..Progress::default() } }
    }
}
