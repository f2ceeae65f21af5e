//! The hole in a pierced sheet: the narrowest opening, within the space that the sheet filled, in what still hangs from its rim.

use std::ops::Range;

use super::connected::take_connected;
use super::crater::EMPTY;
use super::debris::Gap;
use super::raster::{Grid, Window};
use crate::error::Result;
use crate::problem::bands::{Banded, bands, in_order};
use crate::problem::face::Face;
use crate::problem::mesh::HomeMesh;
use crate::problem::snapshot::{PartState, Snapshot};

/// Samples across the sheet's width, and through its thickness.
const SAMPLES: [usize; 2] = [4000, 32];

/// Connected matter that is at rest at the start.
pub struct Body {
    /// Those that are this rank's, among the ones that it holds.
    pub cells: Vec<usize>,
    pub bounds: Window,
    pub densest: f64,
}

/// A body at rest across the line of the impact, with room behind it.
pub struct Sheet {
    /// Its place among the bodies.
    pub number: usize,
    /// The axis that runs along the sheet, and where the line of the impact crosses that.
    across: usize,
    line: f64,
    bounds: Window,
    /// The cells at each end of the sheet. An end that lies on the line is a plane of symmetry, and has none.
    rims: [Vec<usize>; 2],
    /// The mean density of a cell that counts as part of the sheet.
    least_density: f64,
    pub gap: Gap,
}

impl Sheet {
    /// The foremost of some bodies. `speed` is the projectile's. Gathers.
    pub fn first_of(bodies: &[Body], face: Face, mesh: &HomeMesh, speed: f64) -> Option<Self> {
        let along = usize::from(face.inward[1] != 0.0);
        let (across, domain) = (1 - along, mesh.extent());
        let (line, hair) = (face.centre[across], 1e-9 * (domain[across][1] - domain[across][0]));
        let depths = |own: &Window| [own.low, own.high].map(|corner| face.locate(corner)[0]);
        let front = |own: &Window| depths(own)[0].min(depths(own)[1]);
        let mut in_the_way: Vec<_> = (bodies.iter().enumerate())
            .map(|(number, body)| (number, body.bounds))
            .filter(|(_, own)| own.low[across] <= line + hair && own.high[across] >= line - hair)
            .collect();
        in_the_way.sort_by(|a, b| front(&a.1).total_cmp(&front(&b.1)));
        let &(number, bounds) = in_the_way.first()?;
        let body = &bodies[number];
        let has_back = match face.inward[along] > 0.0 {
            true => bounds.high[along] < domain[along][1] - hair,
            false => bounds.low[along] > domain[along][0] + hair,
        };
        if !has_back {
            return None;
        }
        let rims: [Vec<_>; 2] = [bounds.low[across], bounds.high[across]].map(|end| {
            let reaches = |&cell: &usize| {
                mesh.held.quad(cell).0.iter().any(|at| (at[across] - end).abs() <= hair)
            };
            let own =
                body.cells.iter().copied().filter(|_| (end - line).abs() > hair).filter(reaches);
            mesh.ranks.gather_lists(own.map(|cell| mesh.cells_before() + cell).collect())
        });
        let back = |own: &Window| depths(own)[0].max(depths(own)[1]);
        let whole = Window { low: domain.map(|own| own[0]), high: domain.map(|own| own[1]) };
        let end = in_the_way.get(1).map_or(back(&whole), |next| front(&next.1));
        let is_halved = rims.iter().any(Vec::is_empty);
        let gap = Gap { face, depths: [back(&bounds), end], is_halved, speed };
        Some(Self { number, across, line, bounds, rims, least_density: EMPTY * body.densest, gap })
    }

    /// None unless the sheet is pierced.
    pub fn hole_diameter(&self, state: &impl Banded, has_solids: bool) -> Result<Option<f64>> {
        let survey = |rows: &Range<usize>| -> Result<_> {
            let Snapshot { mesh, density, .. } = state.band(rows.clone())?;
            let is_on_line = |cell: usize| {
                let aside = mesh.quad(cell).0.map(|at| at[self.across] - self.line);
                aside.iter().any(|&own| own <= 0.0) && aside.iter().any(|&own| own >= 0.0)
            };
            let of_cell =
                |(cell, &own): (usize, &f64)| (own > self.least_density, is_on_line(cell));
            let cells: Vec<_> = density.iter().enumerate().map(of_cell).collect();
            Ok((cells, mesh.extent()[1 - self.across]))
        };
        let (mut cells, mut reach) = ((Vec::new(), Vec::new()), [f64::INFINITY, f64::NEG_INFINITY]);
        in_order(&bands(state.cells()), survey, |(more, [low, high])| {
            cells.extend(more);
            reach = [reach[0].min(low), reach[1].max(high)];
            Ok(())
        })?;
        let (mut is_dense, is_on_line) = cells;
        let mut side_of = vec![None; is_dense.len()];
        for (side, rim) in self.rims.iter().enumerate().filter(|(_, rim)| !rim.is_empty()) {
            let hanging = take_connected(&mut is_dense, state.cells()[0], rim);
            // With two rims, a whole sheet leaves nothing to hang from the second.
            let crosses_line = |run: &Range<usize>| is_on_line[run.clone()].contains(&true);
            let is_halved = self.rims[1 - side].is_empty();
            if hanging.is_empty() || (is_halved && hanging.iter().any(crosses_line)) {
                return Ok(None);
            }
            hanging.into_iter().for_each(|run| side_of[run].fill(Some(side as u8)));
        }
        // A solid sheet may have dished or torn into petals, and left the space that it filled.
        let (mut beyond, along) = (self.bounds, 1 - self.across);
        [beyond.low[along], beyond.high[along]] = reach;
        let is_stressed = |own: &PartState| own.solid[..3] != [0.0; 3];
        let of_solid =
            if has_solids { self.narrowest(state, &side_of, beyond, is_stressed)? } else { None };
        let within = self.narrowest(state, &side_of, self.bounds, |_| true)?;
        Ok(within.into_iter().chain(of_solid).min_by(f64::total_cmp))
    }

    pub fn overlaps(&self, window: Window) -> bool {
        self.bounds.overlap(window).is_some()
    }

    /// A cell beside the dense ones may hold the very edge of the hole.
    fn narrowest(
        &self,
        state: &impl Banded,
        side_of: &[Option<u8>],
        window: Window,
        counts: impl Fn(&PartState) -> bool + Sync,
    ) -> Result<Option<f64>> {
        let (across, nx) = (self.across, state.cells()[0]);
        let samples = if across == 0 { SAMPLES } else { [SAMPLES[1], SAMPLES[0]] };
        let (grid, stride) = (Grid { window, samples }, if across == 0 { 1 } else { nx });
        // The samples of a band that hang from a rim, each with its side.
        let hanging = |rows: &Range<usize>| -> Result<_> {
            let mut found = Vec::new();
            if grid.may_see(&state.mesh(rows.clone())?) {
                let (band, own) = state.band_with_margin(rows)?;
                let (interfaces, first) =
                    (band.fills().interfaces(), (rows.start - own.start) * nx);
                grid.scan_spots(&band.mesh, own, &interfaces, |cell, spot, samples| {
                    let here = first + cell;
                    let nearby = [Some(here), here.checked_sub(stride), Some(here + stride)];
                    let side = nearby.into_iter().find_map(|cell| *side_of.get(cell?)?);
                    let matter = band.matter_at(cell, spot);
                    if matter.is_some_and(|own| own.density > self.least_density && counts(&own))
                        && let Some(side) = side
                    {
                        found.extend(samples.map(|sample| (sample, usize::from(side))));
                    }
                });
            }
            Ok(found)
        };
        let mut edges = [[f64::NEG_INFINITY, f64::INFINITY]; SAMPLES[1]];
        in_order(&bands(state.cells()), hanging, |found| {
            for (sample, side) in found {
                let layer = if across == 0 { sample / samples[0] } else { sample % samples[0] };
                let (edge, at) = (&mut edges[layer][side], grid.position(sample)[across]);
                *edge = if side == 0 { edge.max(at) } else { edge.min(at) };
            }
            Ok(())
        })?;
        let width = |&[low, high]: &[f64; 2]| match self.rims.each_ref().map(Vec::is_empty) {
            [true, _] => 2.0 * (high - self.line),
            [_, true] => 2.0 * (self.line - low),
            _ => high - low,
        };
        let widths = edges.iter().map(width).filter(|own| own.is_finite() && *own > 0.0);
        Ok(widths.min_by(f64::total_cmp))
    }
}
