//! What each region puts in each cell.

use std::convert::Infallible;
use std::f64::consts::TAU;
use std::ops::Range;

use super::cut::visible_parts;
use super::inherit::Inheritance;
use super::shape::{Outline, Overlap};
use super::{Fault, Fill, Heat, Layout, Matter, place};
use crate::problem::bands::{bands, in_order};
use crate::problem::formula::Formula;
use crate::problem::mesh::{Geometry, Point};
use crate::problem::parts::{Part, PerCell};

/// The matter of one region and one material in one cell.
pub struct Piece {
    pub cell: usize,
    pub region: usize,
    /// Its energy is zero, at first, in a region that is given a total.
    pub part: Part,
    /// What its electrons have above their specific energy in equilibrium.
    pub electron_excess: f64,
    /// Of a piece that comes from a frame.
    pub inheritance: Option<Box<Inheritance>>,
}

pub type Pieces = PerCell<Piece>;

/// A region's share of a cell.
struct Claim<'a> {
    region: usize,
    fill: &'a Fill,
    volume: f64,
    centroid: Point,
    /// What it takes from a frame.
    inherited: Vec<Piece>,
}

impl Layout<'_> {
    /// The first fault of each region, if there is any.
    pub(super) fn cut(&self) -> Result<Pieces, Vec<Fault>> {
        let in_band = |rows: &Range<usize>| {
            let (mut band, mut own, mut faults) = (Pieces::default(), Vec::new(), Vec::new());
            for cell in self.mesh.cells_in(rows) {
                if let Err(fault) = self.fill_cell(cell, &mut own) {
                    fault.add_to(&mut faults);
                }
                band.push(own.drain(..));
            }
            Ok::<_, Infallible>((band, faults))
        };
        let (mut pieces, mut faults) = (Pieces::default(), Vec::new());
        let Ok(()) = in_order(&bands(self.mesh.cells), in_band, |(band, found)| {
            pieces.append(band);
            found.into_iter().for_each(|fault| fault.add_to(&mut faults));
            Ok(())
        });
        if faults.is_empty() { Ok(pieces) } else { Err(faults) }
    }

    fn fill_cell(&self, cell: usize, pieces: &mut Vec<Piece>) -> Result<(), Fault> {
        let outline = Outline::new(self.mesh.quad(cell));
        let mut claims = self.claims(cell, &outline, false);
        if self.is_mixed(&claims) {
            // A circle on a ring of a polar mesh bulges through the cells' straight edges.
            claims = self.claims(cell, &outline, true);
        }
        for claim in claims {
            pieces.extend(self.given_piece(&claim, cell)?);
            pieces.extend(claim.inherited);
        }
        Ok(())
    }

    fn is_mixed(&self, claims: &[Claim]) -> bool {
        claims.iter().any(|claim| claim.fill.material != claims[0].fill.material)
    }

    fn claims(&self, number: usize, cell: &Outline, chords: bool) -> Vec<Claim<'_>> {
        let part = |region: usize, volume, centroid| {
            let fill = self.regions[region].fill.as_ref()?;
            let inherited = self.inherit(region, number, chords).unwrap_or_default();
            Some(Claim { region, fill, volume, centroid, inherited })
        };
        let (mut regions, mut shapes) = (Vec::new(), Vec::new());
        for (index, region) in self.regions.iter().enumerate().rev() {
            match region.shape.overlap(cell, chords) {
                Overlap::None => {}
                Overlap::Whole if regions.is_empty() => {
                    let volume = cell.quad.volume(self.mesh.geometry);
                    return Vec::from_iter(part(index, volume, cell.quad.centroid()));
                }
                Overlap::Whole => {
                    regions.push(index);
                    shapes.push(super::Shape::EVERYWHERE);
                    break;
                }
                Overlap::Part(shape) => {
                    regions.push(index);
                    shapes.push(shape);
                }
            }
        }
        if regions.is_empty() {
            return Vec::new();
        }
        let cut = |(region, (area, centroid)): (usize, (f64, Point))| {
            let volume = match self.mesh.geometry {
                Geometry::Xy => area,
                Geometry::Rz => TAU * centroid[0] * area,
            };
            // Where outlines only touch, round-off leaves specks; a tiny shape is no speck.
            let speck = 1e-13 * cell.quad.area().min(self.regions[region].shape.area());
            part(region, volume, centroid).filter(|_| area > speck && volume > 0.0)
        };
        regions.into_iter().zip(visible_parts(cell, &shapes)).filter_map(cut).collect()
    }

    /// None for a frame, and where a formula makes the density zero.
    fn given_piece(&self, claim: &Claim, cell: usize) -> Result<Option<Piece>, Fault> {
        let (Matter::Given(given), Some(index)) = (&claim.fill.matter, claim.fill.material) else {
            return Ok(None);
        };
        let fault = |key, what: String| Fault {
            region: Some(claim.region),
            key: Some(key),
            why: format!("at {} {what}", place(claim.centroid)),
        };
        let sample = |key, formula: &Formula| match formula.at(claim.centroid, 0.0) {
            value if value >= 0.0 && value.is_finite() => Ok(value),
            value => Err(fault(key, format!("it is {value:.4e} in CGS: negative or not finite"))),
        };
        let density = sample("density", &given.density)?;
        let mass = density * claim.volume;
        if mass == 0.0 {
            return Ok(None);
        }
        let material = &self.materials[index];
        let key = given.heat.key();
        let energy = match &given.heat {
            Heat::Total(_) => Some(0.0),
            Heat::Energy(formula) => Some(sample(key, formula)?),
            Heat::Pressure(formula) => material.energy_at_pressure(density, sample(key, formula)?),
            Heat::Temperature(formula) => {
                Some(material.energy_at_temperature(density, sample(key, formula)?))
            }
        };
        let (mut energy, mut electron_excess) = (energy, 0.0);
        if let Some((formula, whole)) = given.ion_temperature.as_ref().zip(energy) {
            let as_ions =
                material.energy_at_temperature(density, sample("ion_temperature", formula)?);
            let electrons = material.electron_energy(density, whole);
            let both = as_ions - material.electron_energy(density, as_ions) + electrons;
            (energy, electron_excess) =
                (Some(both), electrons - material.electron_energy(density, both));
        }
        let Some(energy) = energy.filter(|energy| (mass * energy).is_finite()) else {
            let what = format!("`{}` has no such state at {density:.4e} g/cm3", material.name);
            return Err(fault(key, what));
        };
        let part =
            Part { material: index, fill: claim.volume / self.mesh.volume(cell), mass, energy };
        Ok(Some(Piece { cell, region: claim.region, part, electron_excess, inheritance: None }))
    }
}
