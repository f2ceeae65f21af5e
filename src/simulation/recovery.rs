//! What the host does when shorter steps have not cured a cycle, and what it says when nothing does.

use super::Simulation;
use super::step::{Step, tagged_cell};
use crate::device::Field;
use crate::device::code::*;
use crate::error::{Error, Result};
use crate::problem::mesh::Mesh;
use crate::problem::{Boundary, Rezone, UnitSystem};
use crate::stage::rezone::{is_mesh_still, untangle::untangle};

/// Each round halves the step `MOST_RETRIES` times.
const MOST_ROUNDS: i32 = 4;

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

    fn mesh(&mut self, field: Field) -> Result<Mesh> {
        self.domain.lattice.download_mesh(
            &mut self.device,
            field,
            self.domain.problem.mesh.geometry,
        )
    }

    /// Nothing can be remapped from a tangled mesh, so the moves that would mend it are made before the step.
    fn untangle_ahead(&mut self) -> Result<()> {
        let (mut goal, tangled) = (self.mesh(Field::Position)?, self.mesh(Field::TrialPosition)?);
        let movable: Vec<_> = self
            .domain
            .roles
            .iter()
            .map(|role| role & (KEPT_ALONG_I | KEPT_ALONG_J) == 0)
            .collect();
        let mut mended = tangled.clone();
        untangle(&mut mended, &movable);
        if mended == tangled {
            return Ok(());
        }
        for ((node, from), to) in goal.nodes.iter_mut().zip(&tangled.nodes).zip(&mended.nodes) {
            *node = [0, 1].map(|axis| node[axis] + (to[axis] - from[axis]));
        }
        self.progress.ledger.counts.untanglings += 1;
        self.move_mesh(&goal)
    }

    /// Remaps the state towards another mesh with the same boundaries, by up to two cell widths.
    pub(crate) fn move_mesh(&mut self, goal: &Mesh) -> Result<()> {
        self.domain.lattice.upload_mesh(&mut self.device, Field::Goal, goal)?;
        self.wake_all()?;
        self.exchange(&self.plan.move_mesh.clone())
    }

    /// Moves the nodes and their matter with them, as a cycle in a given flow would. It does no work.
    pub(crate) fn carry_matter(&mut self, moved: &Mesh) -> Result<()> {
        self.clock.cycle += 1;
        self.progress.cycle += 1;
        self.wake_all()?;
        self.domain.lattice.upload_mesh(&mut self.device, Field::Position, moved)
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
        let place = self.mesh(Field::Position).map_or(String::new(), |mesh| {
            let cell = j * mesh.cells[0] + i;
            let [x, y] = mesh.quad(cell).0[0].map(|position| position * metres);
            let share = mesh.quad(cell).area() / self.domain.problem.mesh.quad(cell).area();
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
