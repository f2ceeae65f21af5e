//! A mesh as bands of rows. Threads share them out, and the host holds only a few of a large state at a time.

use std::ops::Range;

use rayon::prelude::*;

use super::laser::RayPoint;
use super::mesh::Mesh;
use super::parts::void_share;
use super::snapshot::Snapshot;
use super::tracers::TracerState;
use crate::error::Result;

/// A band of one field then fits the default chunk cache of libhdf5, and the processor's own.
const BAND_NODES: usize = 1 << 15;
/// Beyond a few bands, at most this share of them is being worked on, however many threads there are.
const LARGEST_WAVE: usize = 32;

/// The rows of every band but the last. They are shared out evenly, since a file stores its last chunk at full size.
pub fn band_rows([nx, ny]: [usize; 2]) -> usize {
    (ny + 1).div_ceil(((nx + 1) * (ny + 1)).div_ceil(BAND_NODES))
}

/// Runs of `each`, which cover `count`.
pub fn runs(count: usize, each: usize) -> Vec<Range<usize>> {
    (0..count).step_by(each).map(|first| first..count.min(first + each)).collect()
}

/// The rows of cells in each band.
pub fn bands(cells: [usize; 2]) -> Vec<Range<usize>> {
    runs(cells[1], band_rows(cells))
}

/// All threads `make` something of each item, while one `take`s what they have made, in order.
/// So neither the result nor the error depends on the threads.
pub fn in_order<Item: Sync, Made: Send, Fault: Send>(
    items: &[Item],
    make: impl Fn(&Item) -> std::result::Result<Made, Fault> + Sync,
    mut take: impl FnMut(Made) -> std::result::Result<(), Fault> + Send,
) -> std::result::Result<(), Fault> {
    if items.len() == 1 || rayon::current_num_threads() == 1 {
        return items.iter().try_for_each(|item| take(make(item)?));
    }
    let width = (items.len() / LARGEST_WAVE).clamp(4, 4 * rayon::current_num_threads());
    let mut made = Vec::new();
    for wave in items.chunks(width).chain([&[][..]]) {
        let taken;
        (taken, made) = rayon::join(
            || made.into_iter().try_for_each(|own: std::result::Result<_, _>| take(own?)),
            || wave.par_iter().with_max_len(1).map(&make).collect(),
        );
        taken?;
    }
    Ok(())
}

/// A state that is read some rows of cells at a time.
pub trait Banded: Sync {
    fn cells(&self) -> [usize; 2];

    /// The rows' state, as if they were a mesh of their own.
    fn band(&self, rows: Range<usize>) -> Result<Snapshot>;

    /// The mesh of that, which costs much less.
    fn mesh(&self, rows: Range<usize>) -> Result<Mesh>;

    /// Empty if it has none.
    fn tracers(&self) -> Result<Vec<TracerState>> {
        Ok(Vec::new())
    }

    /// Empty unless a laser's rays are being traced.
    fn rays(&self) -> Result<Vec<RayPoint>> {
        Ok(Vec::new())
    }

    /// With a row more on each side, which interfaces depend on. Also gives the place of `rows` in it.
    fn band_with_margin(&self, rows: &Range<usize>) -> Result<(Snapshot, Range<usize>)> {
        let first = rows.start.saturating_sub(1);
        let band = self.band(first..self.cells()[1].min(rows.end + 1))?;
        Ok((band, rows.start - first..rows.end - first))
    }
}

impl Banded for Snapshot {
    fn cells(&self) -> [usize; 2] {
        self.mesh.cells
    }

    fn band(&self, rows: Range<usize>) -> Result<Snapshot> {
        let nx = self.mesh.cells[0];
        let nodes = rows.start * (nx + 1)..(rows.end + 1) * (nx + 1);
        let cells = self.mesh.cells_in(&rows);
        let part = |values: &[f64]| values[cells.clone()].to_vec();
        Ok(Snapshot {
            mesh: self.mesh(rows)?,
            velocity: self.velocity[nodes.clone()].to_vec(),
            node_mass: self.node_mass[nodes].to_vec(),
            mass: part(&self.mass),
            density: part(&self.density),
            pressure: part(&self.pressure),
            energy: part(&self.energy),
            temperature: part(&self.temperature),
            ionization: part(&self.ionization),
            material: self.material[cells.clone()].to_vec(),
            parts: cells.clone().map(|cell| self.parts.of(cell).iter().copied()).collect(),
            fractions: self.fractions.iter().map(|(name, all)| (name.clone(), part(all))).collect(),
            stage_fields: (self.stage_fields.iter())
                .map(|own| own.with_values(part(&own.values)))
                .collect(),
            ..*self
        })
    }

    fn mesh(&self, rows: Range<usize>) -> Result<Mesh> {
        let Mesh { geometry, cells: [nx, _], ref nodes } = self.mesh;
        let nodes = nodes[rows.start * (nx + 1)..(rows.end + 1) * (nx + 1)].to_vec();
        Ok(Mesh { geometry, cells: [nx, rows.len()], nodes })
    }
}

impl Snapshot {
    /// With one mesh line in so many, and the last. Each larger cell has the values of its first, and so only its share of the mass.
    pub(crate) fn thinned(self, every: usize) -> Self {
        let [columns, rows] = self.mesh.cells;
        let lines = |count: usize| (0..count).step_by(every).chain([count]);
        let nodes: Vec<_> =
            lines(rows).flat_map(|j| lines(columns).map(move |i| j * (columns + 1) + i)).collect();
        let firsts = |count: usize| (0..count).step_by(every);
        let cells: Vec<_> =
            firsts(rows).flat_map(|j| firsts(columns).map(move |i| j * columns + i)).collect();
        fn chosen<T: Copy>(all: &[T], places: &[usize]) -> Vec<T> {
            places.iter().filter_map(|&at| all.get(at).copied()).collect()
        }
        Self {
            mesh: Mesh {
                cells: self.mesh.cells.map(|own| own.div_ceil(every)),
                nodes: chosen(&self.mesh.nodes, &nodes),
                ..self.mesh
            },
            velocity: chosen(&self.velocity, &nodes),
            node_mass: chosen(&self.node_mass, &nodes),
            mass: chosen(&self.mass, &cells),
            density: chosen(&self.density, &cells),
            pressure: chosen(&self.pressure, &cells),
            energy: chosen(&self.energy, &cells),
            temperature: chosen(&self.temperature, &cells),
            ionization: chosen(&self.ionization, &cells),
            material: chosen(&self.material, &cells),
            parts: cells.iter().map(|&cell| self.parts.of(cell).iter().copied()).collect(),
            fractions: self
                .fractions
                .iter()
                .map(|(name, all)| (name.clone(), chosen(all, &cells)))
                .collect(),
            stage_fields: self
                .stage_fields
                .iter()
                .map(|own| own.with_values(chosen(&own.values, &cells)))
                .collect(),
            ..self
        }
    }

    /// For pictures, which draw a cell without parts from its means. It keeps those that an interface may depend on:
    /// around any cell that is not full of one material, and in the rows that touch other bands.
    pub(crate) fn lean(self) -> Self {
        let [columns, rows] = self.mesh.cells;
        let is_whole =
            |cell| matches!(self.parts.of(cell), [only] if void_share([only.fill]) == 0.0);
        let is_needed = |cell: usize| {
            let (i, j) = (cell % columns, cell / columns);
            let beside = |row: usize| {
                (i.saturating_sub(1)..columns.min(i + 2)).map(move |i| row * columns + i)
            };
            j == 0 || j + 1 == rows || !(j - 1..j + 2).flat_map(beside).all(is_whole)
        };
        let kept = |cell| if is_needed(cell) { self.parts.of(cell) } else { &[] }.iter().copied();
        Self { parts: (0..columns * rows).map(kept).collect(), ..self }
    }

    /// Adds the band that follows its last row. A field that is empty in both stays so.
    pub(crate) fn append(&mut self, band: Self) {
        let shared = self.mesh.cells[0] + 1;
        self.mesh.cells[1] += band.mesh.cells[1];
        self.mesh.nodes.extend(band.mesh.nodes.iter().skip(shared));
        self.velocity.extend(band.velocity.iter().skip(shared));
        self.node_mass.extend(band.node_mass.iter().skip(shared));
        self.mass.extend(band.mass);
        self.density.extend(band.density);
        self.pressure.extend(band.pressure);
        self.energy.extend(band.energy);
        self.temperature.extend(band.temperature);
        self.ionization.extend(band.ionization);
        self.material.extend(band.material);
        self.parts.append(band.parts);
        for (own, more) in self.fractions.iter_mut().zip(band.fractions) {
            own.1.extend(more.1);
        }
        for (own, more) in self.stage_fields.iter_mut().zip(band.stage_fields) {
            own.values.extend(more.values);
        }
    }
}
