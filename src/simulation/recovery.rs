//! What the host does when shorter steps have not cured a cycle, and what it says when nothing does.

use std::ops::Range;

use super::Simulation;
use super::step::{Step, tagged_cell};
use crate::device::Field;
use crate::device::code::*;
use crate::device::slabs::shared;
use crate::error::{Error, Result};
use crate::problem::mesh::{Centring, Mesh, Point, Quads};
use crate::problem::{Boundary, Rezone, UnitSystem};
use crate::stage::rezone::{is_mesh_still, untangle::untangle};

/// Each round halves the step `MOST_RETRIES` times.
const MOST_ROUNDS: i32 = 4;
/// Untangling moves no node that is more rows than this from a tangle.
const TANGLE_REACH: usize = 128;

fn described(fault: i32) -> &'static str {
    match fault {
        FAULT_INVERTED => "the mesh tangles",
        FAULT_NOT_FINITE => "the state is no longer finite",
        FAULT_OUT_OF_RANGE => "the mesh runs away",
        _ => "heat conduction does not converge",
    }
}

impl Simulation {
    pub(super) fn recover(&mut self) -> Result<()> {
        let fault = self.clock.last_fault / TAG_CELLS;
        if self.clock.retries >= MOST_ROUNDS * MOST_RETRIES {
            let what = described(fault);
            let why = format!("{what}, even after {} ever shorter steps", self.clock.retries);
            return Err(self.failure(
                &why,
                Some(tagged_cell(self.clock.last_fault, self.domain.lattice.cells)),
            ));
        }
        match fault {
            FAULT_OUT_OF_RANGE => self.regauge(),
            FAULT_INVERTED if self.domain.problem.is_rezoned() && !is_mesh_still(&self.domain) => {
                self.untangle_ahead()
            }
            _ => Ok(()),
        }
    }

    /// Of the slab's nodes.
    fn points(&mut self, field: Field) -> Result<Vec<Point>> {
        self.domain.lattice.download_points(&mut self.device, field)
    }

    /// Some rows of cells of the mesh of which each rank has such `points`. Gathers.
    fn rows_of(&self, points: &[Point], rows: Range<usize>) -> Mesh {
        let (home, own) =
            (&self.domain.problem.mesh, self.domain.lattice.own_sites(Centring::Node));
        let wanted = shared(&own, &(home.node(0, rows.start)..home.node(0, rows.end + 1)));
        let nodes = home.ranks.gather_lists(wanted.map(|node| points[node - own.start]).collect());
        Mesh { geometry: home.geometry, cells: [home.cells[0], rows.len()], nodes }
    }

    /// The runs of rows around the cells that are inverted. Gathers.
    fn tangled_rows(&self, points: &[Point]) -> Vec<Range<usize>> {
        let (home, own) = (&self.domain.problem.mesh, self.domain.lattice.own_rows(Centring::Cell));
        let [columns, rows] = home.cells;
        let above =
            home.ranks.gather(points[..=columns].to_vec()).into_iter().nth(home.ranks.rank() + 1);
        let nodes = [points, &above.unwrap_or_default()].concat();
        let slab = Mesh { geometry: home.geometry, cells: [columns, own.len()], nodes };
        let is_tangled =
            |row: &usize| slab.cells_in(&(*row..row + 1)).any(|cell| slab.is_unfit(cell));
        let found = (0..own.len()).filter(is_tangled).map(|row| own.start + row);
        let mut found = home.ranks.gather_lists(found.collect());
        found.push(tagged_cell(self.clock.last_fault, home.cells)[1]);
        found.sort_unstable();
        let around = |run: &[usize]| {
            run[0].saturating_sub(TANGLE_REACH)..rows.min(run[run.len() - 1] + TANGLE_REACH)
        };
        found.chunk_by(|a, b| b - a <= 2 * TANGLE_REACH).map(around).collect()
    }

    /// Nothing can be remapped from a tangled mesh, so the moves that would mend it are made before the step.
    fn untangle_ahead(&mut self) -> Result<()> {
        let (mut goal, trial) = (self.points(Field::Position)?, self.points(Field::TrialPosition)?);
        let (own, mut has_moved) = (self.domain.lattice.own_sites(Centring::Node), false);
        for rows in self.tangled_rows(&trial) {
            let tangled = self.rows_of(&trial, rows.clone());
            let (before, inner) =
                (tangled.node(0, rows.start), tangled.node(0, 1)..tangled.node(0, rows.len()));
            let is_movable = |node| {
                inner.contains(&node)
                    && self.domain.roles.at(before + node) & (KEPT_ALONG_I | KEPT_ALONG_J) == 0
            };
            let mut mended = tangled.clone();
            untangle(&mut mended, &Vec::from_iter((0..tangled.nodes.len()).map(is_movable)));
            has_moved |= mended != tangled;
            for node in shared(&own, &(before..before + tangled.nodes.len())) {
                let (at, from, to) = (
                    goal[node - own.start],
                    tangled.nodes[node - before],
                    mended.nodes[node - before],
                );
                goal[node - own.start] = [0, 1].map(|axis| at[axis] + (to[axis] - from[axis]));
            }
        }
        if !has_moved {
            return Ok(());
        }
        self.progress.ledger.counts.untanglings += 1;
        self.move_nodes(|node| goal[node - own.start])
    }

    /// Remaps the state towards another mesh with the same boundaries, by up to two cell widths.
    pub(crate) fn move_mesh(&mut self, goal: &Mesh) -> Result<()> {
        self.move_nodes(|node| goal.nodes[node])
    }

    fn move_nodes(&mut self, goal: impl Fn(usize) -> Point + Sync) -> Result<()> {
        self.domain.lattice.upload_points(&mut self.device, Field::Goal, goal)?;
        self.wake_all()?;
        self.exchange(&self.plan.move_mesh.clone())
    }

    /// Moves the nodes and their matter with them, as a cycle in a given flow would. It does no work.
    pub(crate) fn carry_matter(&mut self, moved: &Mesh) -> Result<()> {
        self.clock.cycle += 1;
        self.progress.cycle += 1;
        self.wake_all()?;
        self.domain
            .lattice
            .upload_points(&mut self.device, Field::Position, |node| moved.nodes[node])
    }

    pub(super) fn collapse_report(&mut self) -> Error {
        let unit = self.domain.scales().time();
        let step = Step { length: self.clock.allowed.value * unit, tag: self.clock.allowed.tag };
        let longest = self.clock.longest_allowed * unit;
        let reason = match step.tag / TAG_CELLS {
            REASON_RETRY => described(self.clock.last_fault / TAG_CELLS).to_owned(),
            _ => format!("limit: {}", step.reason()),
        };
        let why = format!(
            "the time step collapsed from {longest:.2e} s to {:.2e} s ({reason})",
            step.length
        );
        self.failure(&why, step.cell(self.domain.lattice.cells))
    }

    fn place_of(&mut self, [i, j]: [usize; 2]) -> String {
        let (metres, unit) =
            if self.domain.problem.units == UnitSystem::Si { (0.01, "m") } else { (1.0, "cm") };
        let place = self.points(Field::Position).map_or(String::new(), |points| {
            let row = self.rows_of(&points, j..j + 1);
            let [x, y] = row.quad(i).0[0].map(|position| position * metres);
            let share = row.quad(i).area() / self.domain.problem.mesh.quad(j * row.cells[0] + i).area();
            format!(", at x = {x:.4e} {unit}, y = {y:.4e} {unit}, which has {share:.1e} of its starting area")
        });
        format!(", in cell ({i}, {j}){place}")
    }

    fn failure(&mut self, why: &str, cell: Option<[usize; 2]>) -> Error {
        let place = cell.map(|own| self.place_of(own)).unwrap_or_default();
        let advice = match self.domain.problem.ale.rezone {
            Rezone::None if self.domain.problem.hydro.enabled => {
                "\nThe mesh follows the flow: try --set ale.rezone=auto."
            }
            _ if self.domain.is_mixture()
                && self.domain.problem.boundaries.contains(&Boundary::Free) =>
            {
                "\nA free side follows the matter, and folds where a jet or a splash meets it. \
                 Leave vacuum around the bodies, and make the sides \"outflow\"."
            }
            _ => "",
        };
        let (time, cycle) = (self.time(), self.cycle());
        Error::Failed(format!("at t = {time:.4e} s, cycle {cycle}: {why}{place}{advice}"))
    }
}
