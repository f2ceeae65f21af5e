//! The state on its way to the host, a band at a time.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use super::Simulation;
use super::reading::{Debts, Reading, is_of_parts, shown_state};
use super::saved::{Progress, SavedFields};
use crate::device::slabs::shared;
use crate::device::{Field, Source};
use crate::error::Result;
use crate::problem::bands::{Banded, bands, in_order};
use crate::problem::laser::RayPoint;
use crate::problem::mesh::{Centring, Mesh};
use crate::problem::snapshot::Snapshot;
use crate::problem::tracers::TracerState;
use crate::stage::common::{Domain, Shape, State, Stretch};
use crate::stage::laser::rays;
use crate::stage::tracers;

/// The host may copy fields, to let the device go on, if they take at most this many bytes in each cell or in all.
const COPY_BYTES: [usize; 2] = [64, 32 << 20];

/// The state after one cycle.
pub struct Readout<'a> {
    domain: Arc<Domain>,
    source: Source<'a>,
    pub(crate) progress: Progress,
}

/// How the host gets at the state.
pub enum Handover<'a> {
    /// Another thread can wait for it and work on it, while the device goes on.
    Copied(Box<dyn FnOnce() -> Result<Readout<'static>> + Send>),
    /// It is too large to copy, or lies on several ranks.
    InPlace(Box<Readout<'a>>),
}

impl Simulation {
    /// The current state. It reads every field from the device.
    pub fn snapshot(&mut self) -> Result<Snapshot> {
        let readout = self.readout();
        let rows = 0..readout.domain.lattice.cells[1];
        let reading = readout.reading(&rows, |_| true)?;
        Ok(reading.snapshot(readout.progress.time, readout.progress.cycle, None))
    }

    /// The state where it lies.
    pub(crate) fn readout(&mut self) -> Readout<'_> {
        let (domain, progress) = (self.domain.clone(), self.progress.clone());
        Readout { domain, source: self.device.source(), progress }
    }

    /// What [`Readout::shown`] needs.
    pub(crate) fn hand_over_shown(&mut self) -> Result<Handover<'_>> {
        let is_listed = |field| tracers::FIELDS.contains(&field) || field == Field::RayPaths;
        let lists = self.domain.state.iter().filter(|own| is_listed(own.field));
        let fields = shown_state(&self.domain).chain(lists).map(|own| own.field);
        self.hand_over(fields.collect(), COPY_BYTES)
    }

    /// What a checkpoint needs.
    pub(crate) fn hand_over_all(&mut self) -> Result<Handover<'_>> {
        self.check_totals()?;
        self.hand_over(self.domain.state.iter().map(|own| own.field).collect(), COPY_BYTES)
    }

    pub(super) fn hand_over(
        &mut self,
        fields: Vec<Field>,
        [in_each, in_all]: [usize; 2],
    ) -> Result<Handover<'_>> {
        let bytes: usize = fields.iter().map(|&field| self.device.bytes(field)).sum();
        if !self.domain.ranks().is_alone()
            || bytes > in_all.max(in_each * self.domain.problem.mesh.cell_count())
        {
            return Ok(Handover::InPlace(Box::new(self.readout())));
        }
        let (domain, progress) = (self.domain.clone(), self.progress.clone());
        let delivery = self.device.send_for(fields)?;
        Ok(Handover::Copied(Box::new(|| {
            Ok(Readout { domain, source: delivery.receive()?, progress })
        })))
    }
}

impl Readout<'_> {
    /// The values of each in CGS, from the ranks that have them.
    fn read(&self, stretches: &[Stretch]) -> Result<Vec<Vec<f64>>> {
        let mut values = vec![Vec::new(); stretches.len()];
        for rank in 0..self.domain.slabs.count() {
            let lattice = self.domain.lattice.for_slab(&self.domain.slabs, rank);
            let held = stretches.iter().zip(&mut values).filter_map(|(own, values)| {
                let Shape::Planes(centring, _) = own.state.shape else { return None };
                let sites = shared(&own.sites, &lattice.own_sites(centring));
                (!sites.is_empty()).then_some((Stretch { sites, ..*own }, values))
            });
            let held: Vec<_> = held.collect();
            if !held.is_empty() {
                let spans: Vec<_> = held.iter().map(|own| lattice.span(&own.0)).collect();
                for ((stretch, values), scalars) in
                    held.into_iter().zip(self.source.read(rank, &spans)?)
                {
                    lattice.convert(&stretch, &scalars, values);
                }
            }
        }
        Ok(values)
    }

    /// Some rows of cells, with the shown fields that are `wanted`.
    fn reading(
        &self,
        rows: &Range<usize>,
        wanted: impl Fn(Field) -> bool,
    ) -> Result<Reading<'_, impl FnMut(&State) -> Vec<f64>>> {
        let (domain, whole) = (&*self.domain, self.domain.lattice);
        let mut stretches = Vec::new();
        for state in shown_state(domain).filter(|own| wanted(own.field)) {
            let extra = usize::from(matches!(state.shape, Shape::Planes(Centring::Node, _)));
            let width = whole.cells[0] + extra;
            let sites = rows.start * width..(rows.end + extra) * width;
            let stretch = |plane| Stretch { state, plane, sites: sites.clone() };
            stretches.extend((0..state.shape.planes()).map(stretch));
        }
        let fields = stretches.iter().map(|own| own.state.field);
        let mut planes: Vec<_> = fields.zip(self.read(&stretches)?).collect();
        let fetch = move |state: &State| {
            let own = planes.extract_if(.., |own| own.0 == state.field).map(|own| own.1);
            own.collect::<Vec<_>>().concat()
        };
        let lattice = whole.resized([whole.cells[0], rows.len()]);
        Ok(Reading { domain, lattice, corner: [0, rows.start], fetch })
    }

    /// The state as frames show it.
    pub(crate) fn shown(&self) -> Result<impl Banded> {
        let (bands, mut debts) = (bands(self.domain.lattice.cells), Debts::new(&self.domain));
        let parts = |rows: &Range<usize>| -> Result<_> {
            Ok(self.reading(rows, |field| is_of_parts(field, &self.domain))?.parts())
        };
        in_order(&bands, parts, |parts| {
            debts.count(parts.all());
            Ok(())
        })?;
        Ok(Shown { readout: self, debts })
    }

    /// Empty if the problem has none.
    pub(crate) fn tracers(&self) -> Result<Vec<TracerState>> {
        let Domain { problem, lattice, state, .. } = &*self.domain;
        let mut lists = [const { Vec::new() }; 3];
        for (list, field) in lists.iter_mut().zip(tracers::FIELDS) {
            let Some(own) = state.iter().find(|own| own.field == field) else { break };
            *list = self.values(field.info().name, 0..lattice.values(own.shape))?;
        }
        Ok(tracers::states(problem, self.progress.time, &lists))
    }

    /// Empty unless they were traced in the last cycle.
    pub(crate) fn rays(&self) -> Result<Vec<RayPoint>> {
        let Domain { lattice, state, .. } = &*self.domain;
        let Some(own) = state.iter().find(|own| own.field == Field::RayPaths) else {
            return Ok(Vec::new());
        };
        Ok(rays::points(&self.values(own.field.info().name, 0..lattice.values(own.shape))?))
    }

    fn state(&self, name: &str) -> &State {
        let named = self.domain.state.iter().find(|own| own.field.info().name == name);
        named.expect("the name is one of `lengths`")
    }
}

struct Shown<'a, 'b> {
    readout: &'a Readout<'b>,
    debts: Debts,
}

impl Banded for Shown<'_, '_> {
    fn cells(&self) -> [usize; 2] {
        self.readout.domain.lattice.cells
    }

    fn band(&self, rows: Range<usize>) -> Result<Snapshot> {
        let Progress { time, cycle, .. } = self.readout.progress;
        Ok(self.readout.reading(&rows, |_| true)?.snapshot(time, cycle, Some(&self.debts)))
    }

    fn mesh(&self, rows: Range<usize>) -> Result<Mesh> {
        Ok(self.readout.reading(&rows, |field| field == Field::Position)?.mesh())
    }

    fn tracers(&self) -> Result<Vec<TracerState>> {
        self.readout.tracers()
    }

    fn rays(&self) -> Result<Vec<RayPoint>> {
        self.readout.rays()
    }
}

impl SavedFields for Readout<'_> {
    fn lengths(&self) -> BTreeMap<String, usize> {
        let length =
            |own: &State| (own.field.info().name.into(), self.domain.lattice.values(own.shape));
        self.domain.state.iter().map(length).collect()
    }

    fn values(&self, name: &str, piece: Range<usize>) -> Result<Vec<f64>> {
        let (state, lattice) = (self.state(name), self.domain.lattice);
        let Shape::Planes(centring, _) = state.shape else {
            let scalars = self.source.read(0, &[(state.field, piece.clone())])?;
            return Ok(lattice.list_values(state, piece.start, &scalars[0]));
        };
        let count = lattice.count(centring);
        let within = |plane: usize| {
            let [from, to] =
                [piece.start, piece.end].map(|at| at.saturating_sub(plane * count).min(count));
            Stretch { state, plane, sites: from..to }
        };
        let stretches: Vec<_> =
            (piece.start / count..piece.end.div_ceil(count)).map(within).collect();
        Ok(self.read(&stretches)?.concat())
    }
}
