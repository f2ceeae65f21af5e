//! The size of a crater: the largest connected space that the target filled and has given up.

use std::f64::consts::TAU;
use std::ops::Range;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::connected::{Runs, connected_parts};
use super::phase::{Phase, Substance};
use super::raster::{Grid, Window};
use super::table::Row;
use super::target::Target;
use super::units::{Quantity, Units};
use crate::error::Result;
use crate::problem::Problem;
use crate::problem::bands::{Banded, bands, in_order};
use crate::problem::face::Face;
use crate::problem::mesh::{Geometry, Point};
use crate::problem::snapshot::{PartState, Snapshot};

/// Space is empty below this share of its starting density. A half would not do: a gas that
/// expands freely keeps only 0.37 to 0.42 of its density at its first surface.
pub const EMPTY: f64 = 0.25;

/// Below this share matter has boiled, though it may have cooled below the boiling point since.
const VAPOUR: f64 = 0.01;

/// Of depth, radius and volume. A crater without strength gains a tenth in length in the same time.
/// On a coarse mesh lengths grow in steps, and only the volume tells.
const STOPPED: [f64; 3] = [0.02, 0.02, 0.04];

/// Samples along each side of the target, and then of the crater found in it.
const SAMPLES: [usize; 2] = [160, 400];

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Size {
    pub depth: f64,
    pub radius: f64,
    pub volume: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Crater {
    pub face: Face,
    /// Bounded by the boiling point (Liska and Kuchařík 2007); None if no material has phases.
    pub by_boiling: Option<Size>,
    pub by_density: Size,
    /// What the target's own solid has left, with the radius at the original face; None without strength.
    pub in_solid: Option<Size>,
}

impl Size {
    pub fn expressed(self, units: Units) -> Self {
        Self {
            depth: units.express(Quantity::Length, self.depth),
            radius: units.express(Quantity::Length, self.radius),
            volume: units.express(Quantity::Volume, self.volume),
        }
    }

    pub fn to_array(self) -> [f64; 3] {
        [self.depth, self.radius, self.volume]
    }
}

impl Crater {
    /// For one look at a run; None if nothing strikes a body.
    pub fn of(problem: &Problem, snapshot: &Snapshot) -> Option<Self> {
        let substances: Vec<_> = problem.materials.iter().map(Substance::from).collect();
        Self::measure(&Target::of(problem)?, snapshot, &substances).ok()
    }

    pub fn measure(target: &Target, state: &impl Banded, substances: &[Substance]) -> Result<Self> {
        let emptied = |matter: PartState, start: f64| matter.density < EMPTY * start;
        let boiled = |matter: PartState, start| match substances[matter.material]
            .phase_at(matter.temperature)
        {
            Phase::Unknown => emptied(matter, start),
            phase => phase == Phase::Gas || matter.density < VAPOUR * start,
        };
        // Matter that is hot only while a shock holds it is no melt.
        let lost = |matter: PartState, start: f64| {
            let phase = substances[matter.material].phase_at(matter.temperature);
            let is_melt = matches!(phase, Phase::Liquid | Phase::Gas) && matter.density < start;
            emptied(matter, start) || is_melt || !target.materials.contains_key(&matter.material)
        };
        let search = |is_gone, width| Search {
            is_gone,
            width,
            found: Some((target.bounds, Size::default())),
        };
        let mut searches = [
            target.has_phases.then(|| search(&boiled, Width::Greatest)),
            Some(search(&emptied, Width::Greatest)),
            target.has_solids.then(|| search(&lost, Width::AtFace)),
        ];
        for samples in SAMPLES {
            narrow(searches.iter_mut().flatten(), samples, target, state)?;
        }
        let [by_boiling, by_density, in_solid] =
            searches.map(|own| own.map(|own| own.found.map_or(Size::default(), |found| found.1)));
        Ok(Self {
            face: target.face,
            by_boiling,
            by_density: by_density.unwrap_or_default(),
            in_solid,
        })
    }

    /// As experiments measure it, or else as the papers do.
    pub fn size(&self) -> Size {
        self.in_solid.or(self.by_boiling).unwrap_or(self.by_density)
    }

    pub(super) fn row(&self, time: f64, cycle: u64, units: Units) -> Row {
        let boiling = self.by_boiling.map(|size| size.expressed(units));
        let density = self.by_density.expressed(units);
        let row = Row::at(time, cycle)
            .optional("boiling_depth", boiling.map(|size| size.depth))
            .optional("boiling_radius", boiling.map(|size| size.radius))
            .optional("boiling_volume", boiling.map(|size| size.volume))
            .number("density_depth", density.depth)
            .number("density_radius", density.radius)
            .number("density_volume", density.volume);
        let Some(solid) = self.in_solid.map(|size| size.expressed(units)) else { return row };
        row.number("solid_depth", solid.depth)
            .number("solid_radius", solid.radius)
            .number("solid_volume", solid.volume)
    }
}

/// Whether it has gained no more than `STOPPED` in the last quarter of the time. None if that was not measured.
pub fn has_stopped(sizes: &[(f64, Size)]) -> Option<bool> {
    let (end, last) = sizes.last()?;
    let (_, earlier) = sizes.iter().rfind(|(time, _)| (0.5 * end..=0.75 * end).contains(time))?;
    let mut measures = earlier.to_array().into_iter().zip(last.to_array()).zip(STOPPED);
    (last.volume > 0.0)
        .then(|| measures.all(|((before, after), most)| after - before <= most * after))
}

#[derive(Clone, Copy, PartialEq)]
enum Width {
    Greatest,
    /// Only a cavity that is open there counts.
    AtFace,
}

/// Of the widest opening among `mouth`, which are distances to one side of the line of the impact and `spacing` apart.
fn mouth_radius(mut mouth: Vec<f64>, spacing: f64, is_half: bool) -> f64 {
    mouth.sort_by(f64::total_cmp);
    let runs = mouth.chunk_by(|a, b| b - a < 1.5 * spacing);
    runs.max_by_key(|run| run.len()).map_or(0.0, |run| match is_half {
        true => run[0].abs().max(run[run.len() - 1].abs()) + 0.5 * spacing,
        false => 0.5 * run.len() as f64 * spacing,
    })
}

/// For the cavity that one criterion gives.
struct Search<'a> {
    /// Takes the matter at a place, and the starting density there.
    is_gone: &'a (dyn Fn(PartState, f64) -> bool + Sync),
    width: Width,
    /// Where to look next, and the size so far; None once there is no cavity.
    found: Option<(Window, Size)>,
}

/// Samples each search's window, in one pass over the state. Sampling space, not cells,
/// also finds the crater behind a free surface, where there is no mesh.
fn narrow<'a, 'b: 'a>(
    searches: impl Iterator<Item = &'a mut Search<'b>>,
    samples: usize,
    target: &Target,
    state: &impl Banded,
) -> Result<()> {
    let with_grid = |own: &'a mut Search<'b>| {
        own.found.map(|(window, _)| (own, Grid { window, samples: [samples; 2] }))
    };
    let searches: Vec<_> = searches.filter_map(with_grid).collect();
    if searches.is_empty() {
        return Ok(());
    }
    let starts = target.densities_on(&Vec::from_iter(searches.iter().map(|own| own.1)));
    // For each search, the samples at which the band's matter has stayed.
    let stayed = |rows: &Range<usize>| -> Result<Vec<Runs>> {
        let mesh = state.mesh(rows.clone())?;
        if !searches.iter().any(|(_, grid)| grid.may_see(&mesh)) {
            return Ok(Vec::new());
        }
        let (band, rows) = state.band_with_margin(rows)?;
        let interfaces = band.fills().interfaces();
        let of_search = |((search, grid), start): (&(&mut Search, Grid), &Vec<f64>)| {
            let mut stayed = Vec::new();
            grid.scan_spots(&band.mesh, rows.clone(), &interfaces, |cell, spot, samples| {
                let Some(matter) = band.matter_at(cell, spot) else { return };
                let mut first = samples.start;
                for alike in start[samples].chunk_by(|a, b| a == b) {
                    // A light metal that rises into the place of a dense coating leaves no hole there.
                    if !(search.is_gone)(matter, alike[0].min(target.densest_of(matter.material))) {
                        stayed.push(first..first + alike.len());
                    }
                    first += alike.len();
                }
            });
            stayed
        };
        Ok(searches.par_iter().zip(&starts).map(of_search).collect())
    };
    let was_filled = |start: &Vec<f64>| start.iter().map(|&density| density > 0.0).collect();
    let mut gone: Vec<Vec<bool>> = starts.iter().map(was_filled).collect();
    in_order(&bands(state.cells()), stayed, |stayed| {
        for (gone, stayed) in gone.iter_mut().zip(stayed) {
            stayed.into_iter().for_each(|run| gone[run].fill(false));
        }
        Ok(())
    })?;
    searches
        .into_par_iter()
        .zip(gone)
        .for_each(|((search, grid), gone)| search.found = cavity(target, grid, gone, search.width));
    Ok(())
}

/// The largest among the samples that are `gone`, with a window around it.
fn cavity(target: &Target, grid: Grid, gone: Vec<bool>, width: Width) -> Option<(Window, Size)> {
    let across = usize::from(target.face.inward[0] != 0.0);
    let aside = |at: Point| at[across] - target.face.centre[across];
    let is_half = aside(target.bounds.low) * aside(target.bounds.high) >= 0.0;
    let spacing = grid.spacing();
    let ends = |run: &Range<usize>| [run.start, run.end - 1].map(|sample| grid.position(sample));
    let volume = |run: &Range<usize>| {
        let (area, [first, last]) = (run.len() as f64 * spacing[0] * spacing[1], ends(run));
        match target.mesh.geometry {
            Geometry::Xy => area,
            Geometry::Rz => area * TAU * 0.5 * (first[0] + last[0]),
        }
    };
    let is_at_face = |at: &Point| target.face.locate(*at)[0] < spacing[1 - across];
    let meets_face = |run: &&Range<usize>| ends(run).iter().any(is_at_face);
    let mut parts = connected_parts(gone, grid.samples[0], volume).into_iter();
    let part =
        parts.find(|part| width == Width::Greatest || part.iter().any(|run| meets_face(&run)))?;
    let centres = Window::around(part.iter().flat_map(ends))?;
    let extent = centres.grown(spacing.map(|length| 0.5 * length));
    let [low, high] = [extent.low, extent.high].map(|corner| target.face.locate(corner));
    let mouth = part.iter().filter(meets_face).cloned().flatten().map(|own| grid.position(own));
    let mouth = mouth.filter(is_at_face).map(aside);
    let size = Size {
        depth: low[0].max(high[0]),
        radius: match width {
            Width::Greatest => low[1].max(high[1]),
            Width::AtFace => mouth_radius(mouth.collect(), spacing[across], is_half),
        },
        volume: part.iter().map(volume).sum(),
    };
    Some((extent.grown(spacing).overlap(target.bounds)?, size))
}
