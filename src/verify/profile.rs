//! A computed field beside the exact one, along the coordinate that the flow depends on.

use super::exact::{State, Symmetry};
use super::norms::{cell_error, length};
use crate::picture::chart::{Axis, Chart, Series};
use crate::problem::mesh::Point;
use crate::problem::snapshot::Snapshot;

const EXACT_POINTS: u32 = 1000;

pub struct Profile {
    pub quantity: &'static str,
    pub coordinate: &'static str,
    pub time: f64,
    /// One point for each cell or node, so that lost symmetry shows as scatter.
    pub computed: Vec<Point>,
    pub exact: Vec<Point>,
}

impl Symmetry {
    /// x, or the distance from the origin.
    pub(super) fn coordinate(self, at: Point) -> f64 {
        if self == Self::Planar { at[0] } else { length(at) }
    }

    /// The part of a vector along the coordinate.
    pub(super) fn component(self, at: Point, [u, v]: Point) -> f64 {
        match self {
            Self::Planar => u,
            _ => (u * at[0] + v * at[1]) / length(at).max(f64::MIN_POSITIVE),
        }
    }
}

impl Profile {
    pub fn chart(&self, row: &str) -> Chart {
        Chart {
            title: format!("{row} at t = {:.4}", self.time),
            x: Axis::linear(self.coordinate),
            y: Axis::linear(self.quantity),
            series: vec![
                Series::points("computed", self.computed.iter().copied()),
                Series::line("exact", self.exact.iter().copied()),
            ],
        }
    }

    fn new(
        quantity: &'static str,
        symmetry: Symmetry,
        time: f64,
        computed: Vec<Point>,
        exact: impl Fn(f64) -> f64,
    ) -> Self {
        let places = || computed.iter().map(|point| point[0]);
        let (low, high) = (places().fold(f64::MAX, f64::min), places().fold(f64::MIN, f64::max));
        let exact = (0..=EXACT_POINTS)
            .map(|k| low + (high - low) * f64::from(k) / f64::from(EXACT_POINTS))
            .map(|at| [at, exact(at)])
            .collect();
        let coordinate = if symmetry == Symmetry::Planar { "x" } else { "radius" };
        Self { quantity, coordinate, time, computed, exact }
    }

    pub(super) fn of_cells(
        quantity: &'static str,
        symmetry: Symmetry,
        state: &Snapshot,
        values: &[f64],
        exact: impl Fn(f64) -> f64,
    ) -> Self {
        let place = |cell: usize| symmetry.coordinate(state.mesh.quad(cell).centroid());
        let computed = values.iter().enumerate().map(|(cell, &value)| [place(cell), value]);
        Self::new(quantity, symmetry, state.time, computed.collect(), exact)
    }

    fn of_velocity(symmetry: Symmetry, state: &Snapshot, exact: impl Fn(f64) -> f64) -> Self {
        let nodes = state.mesh.nodes.iter().zip(&state.velocity);
        let computed = nodes.map(|(&at, &v)| [symmetry.coordinate(at), symmetry.component(at, v)]);
        Self::new("velocity", symmetry, state.time, computed.collect(), exact)
    }
}

/// A state and the one-dimensional flow that it should be.
pub struct Comparison<'a, F> {
    pub state: &'a Snapshot,
    pub symmetry: Symmetry,
    pub exact: F,
}

impl<F: Fn(f64) -> State> Comparison<'_, F> {
    pub fn density_error(&self) -> f64 {
        let exact = |at: Point| (self.exact)(self.symmetry.coordinate(at)).density;
        cell_error(self.state, &self.state.density, exact)
    }

    pub fn profiles(&self) -> [Profile; 3] {
        let Self { state, symmetry, exact } = self;
        [
            Profile::of_cells("density", *symmetry, state, &state.density, |at| exact(at).density),
            Profile::of_velocity(*symmetry, state, |at| exact(at).velocity),
            Profile::of_cells("pressure", *symmetry, state, &state.pressure, |at| {
                exact(at).pressure
            }),
        ]
    }
}
