//! What each region puts in each cell.

use std::f64::consts::TAU;

use rayon::prelude::*;

use super::cut::visible_parts;
use super::inherit::Inheritance;
use super::shape::{Outline, Overlap};
use super::{Fault, Fill, Heat, Layout, Matter, place};
use crate::problem::formula::Formula;
use crate::problem::mesh::{Geometry, Point};

/// The matter of one region in one cell.
pub struct Piece {
    pub region: usize,
    pub mass: f64,
    /// Specific. Zero, at first, in a region that is given a total.
    pub energy: f64,
    /// Of a piece that comes from a frame.
    pub inheritance: Option<Box<Inheritance>>,
}

/// The pieces of a row of cells, one cell after another.
struct Row {
    pieces: Vec<Piece>,
    starts: Vec<usize>,
}

pub struct Pieces {
    rows: Vec<Row>,
    width: usize,
}

impl Pieces {
    /// The first fault of each region, if there is any.
    pub fn cut(layout: &Layout) -> Result<Self, Vec<Fault>> {
        let [width, height] = layout.mesh.cells;
        let row = |j: usize| {
            let mut row = Row { pieces: Vec::with_capacity(width), starts: vec![0] };
            let mut faults = Vec::new();
            for cell in j * width..(j + 1) * width {
                if let Err(fault) = layout.fill_cell(cell, &mut row.pieces) {
                    fault.add_to(&mut faults);
                }
                row.starts.push(row.pieces.len());
            }
            (row, faults)
        };
        let (rows, found): (Vec<_>, Vec<_>) = (0..height).into_par_iter().map(row).unzip();
        let mut faults = Vec::new();
        found.into_iter().flatten().for_each(|fault| fault.add_to(&mut faults));
        if faults.is_empty() { Ok(Self { rows, width }) } else { Err(faults) }
    }

    pub fn of(&self, cell: usize) -> &[Piece] {
        let (row, i) = (&self.rows[cell / self.width], cell % self.width);
        &row.pieces[row.starts[i]..row.starts[i + 1]]
    }

    pub fn all(&mut self) -> impl Iterator<Item = &mut Piece> {
        self.rows.iter_mut().flat_map(|row| &mut row.pieces)
    }
}

/// A region's share of a cell.
struct Part<'a> {
    region: usize,
    fill: &'a Fill,
    volume: f64,
    centroid: Point,
    inheritance: Option<Box<Inheritance>>,
}

impl Layout<'_> {
    fn fill_cell(&self, cell: usize, pieces: &mut Vec<Piece>) -> Result<(), Fault> {
        let outline = Outline::new(self.mesh.quad(cell));
        let mut parts = self.parts(cell, &outline, false);
        if self.stranger(&parts).is_some() {
            // A circle on a ring of a polar mesh bulges through the cells' straight edges.
            parts = self.parts(cell, &outline, true);
        }
        if let Some(other) = self.stranger(&parts) {
            let name = |part: &Part| &self.materials[part.fill.material].name;
            let (i, j) = (cell % self.mesh.cells[0], cell / self.mesh.cells[0]);
            let why = format!(
                "cell ({i}, {j}), at {}, would be a mixed cell of `{}` and `{}`, but a cell holds \
                 one material: put the interface between different materials on a mesh line",
                place(outline.quad.centroid()),
                name(&parts[0]),
                name(other)
            );
            return Err(Fault { region: Some(parts[0].region), key: None, why });
        }
        for part in parts {
            pieces.extend(self.piece(part)?);
        }
        Ok(())
    }

    /// A part whose material is not that of the first.
    fn stranger<'p>(&self, parts: &'p [Part<'p>]) -> Option<&'p Part<'p>> {
        let kind = |part: &Part| self.first_alike[part.fill.material];
        parts.iter().find(|part| kind(part) != kind(&parts[0]))
    }

    fn parts(&self, number: usize, cell: &Outline, chords: bool) -> Vec<Part<'_>> {
        let part = |region: usize, volume, centroid| {
            let fill = self.regions[region].fill.as_ref()?;
            let inheritance = match fill.matter {
                Matter::Given(_) => None,
                Matter::Frame(_) => Some(Box::new(self.inherit(region, number, chords)?)),
            };
            Some(Part { region, fill, volume, centroid, inheritance })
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

    /// None where a formula makes the density zero.
    fn piece(&self, part: Part) -> Result<Option<Piece>, Fault> {
        let Matter::Given(given) = &part.fill.matter else {
            let region = part.region;
            return Ok(part.inheritance.map(|from| Piece {
                region,
                mass: from.mass,
                energy: from.energy,
                inheritance: Some(from),
            }));
        };
        let fault = |key, what: String| Fault {
            region: Some(part.region),
            key: Some(key),
            why: format!("at {} {what}", place(part.centroid)),
        };
        let sample = |key, formula: &Formula| match formula.at(part.centroid, 0.0) {
            value if value >= 0.0 && value.is_finite() => Ok(value),
            value => Err(fault(key, format!("it is {value:.4e} in CGS: negative or not finite"))),
        };
        let density = sample("density", &given.density)?;
        let mass = density * part.volume;
        if mass == 0.0 {
            return Ok(None);
        }
        let material = &self.materials[part.fill.material];
        let key = given.heat.key();
        let energy = match &given.heat {
            Heat::Total(_) => Some(0.0),
            Heat::Energy(formula) => Some(sample(key, formula)?),
            Heat::Pressure(formula) => material.energy_at_pressure(density, sample(key, formula)?),
            Heat::Temperature(formula) => {
                Some(material.energy_at_temperature(density, sample(key, formula)?))
            }
        };
        let Some(energy) = energy.filter(|energy| (mass * energy).is_finite()) else {
            let what = format!("`{}` has no such state at {density:.4e} g/cm3", material.name);
            return Err(fault(key, what));
        };
        Ok(Some(Piece { region: part.region, mass, energy, inheritance: None }))
    }
}
