//! The mesh's fields: which a problem needs, how they are laid out, and how they cross to and from the device.

use super::scales::{Gauge, Scales};
use crate::device::{Device, Field, Grid, Precision};
use crate::error::Result;
use crate::mesh::{Geometry, Mesh, Point};
use crate::problem::{Problem, Rezone};

/// The reach of the widest stencil.
const MARGIN: usize = 3;
/// Rows start on a boundary of the widest vector, and of a GPU's memory transaction.
const ALIGNMENT: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Centring {
    Cell,
    Node,
}

#[derive(Clone, Copy)]
pub enum Unit {
    Position,
    Speed,
    SpecificEnergy,
    RadianMass,
    Number,
}

/// A field that a checkpoint keeps. All others follow from these.
#[derive(Clone, Copy)]
pub struct StateField {
    pub field: Field,
    pub centring: Centring,
    pub unit: Unit,
}

pub const STATE: [StateField; 9] = {
    use {Centring::*, Unit::*};
    [
        StateField { field: Field::Position, centring: Node, unit: Position },
        StateField { field: Field::Velocity, centring: Node, unit: Speed },
        StateField { field: Field::NodeMass, centring: Node, unit: RadianMass },
        StateField { field: Field::Mass, centring: Cell, unit: RadianMass },
        StateField { field: Field::Energy, centring: Cell, unit: SpecificEnergy },
        StateField { field: Field::CornerShare, centring: Cell, unit: Number },
        StateField { field: Field::InertiaShare, centring: Cell, unit: Number },
        StateField { field: Field::Hold, centring: Node, unit: Number },
        StateField { field: Field::Fraction, centring: Cell, unit: Number },
    ]
};

/// Whether the rezoner follows the flow, and so may have to hold nodes back from it.
pub fn holds_nodes(problem: &Problem) -> bool {
    !matches!(problem.ale.rezone, Rezone::None | Rezone::Eulerian)
}

/// Every field with a value at each site that a problem needs, and its planes.
pub fn planes_needed(problem: &Problem) -> Vec<(Field, usize)> {
    use Field::*;
    let regions = problem.start.fractions.len();
    let mut planes = vec![
        (Position, 2),
        (Velocity, 2),
        (Energy, 1),
        (TrialPosition, 2),
        (TrialVelocity, 2),
        (TrialEnergy, 1),
        (Mass, 1),
        (CornerShare, 4),
        (InertiaShare, 4),
        (NodeMass, 1),
        (MaterialNumber, 1),
        (NodeRole, 1),
        (Pressure, 1),
        (SoundSpeed, 1),
        (ViscosityInput, 2),
        (ForceX, 4),
        (ForceY, 4),
        (Fraction, regions),
        (Source, usize::from(problem.hydro.energy_source.is_some())),
    ];
    if problem.ale.rezone != Rezone::None {
        let holds = usize::from(holds_nodes(problem));
        planes.extend([
            (Home, 2),
            (Hold, holds),
            (NewHold, holds),
            (Goal, 2),
            (NewPosition, 2),
            (Centroid, 2),
            (MassFlux, 2),
            (Correction, 2),
            (EnergyCorrection, 2),
            (Room, 2),
            (NewEnergy, 1),
            (FormerMass, 1),
            (MomentumCorrection, 4),
            (NewVelocity, 2),
            (NodeHeat, 1),
            (NewFraction, regions),
        ]);
    }
    planes.extend(crate::heat::planes_needed(problem));
    planes
}

/// Scratch that lives in a buffer which is idle by then, and is written at the same sites.
pub(super) const SHARED: &[(Field, Field)] = &[
    (Field::Shade, Field::ForceX),
    (Field::Overdensity, Field::ForceY),
    (Field::Slope, Field::ForceX),
    (Field::CornerFlux, Field::ForceY),
    (Field::NodeFlux, Field::EnergyCorrection),
    (Field::ReferenceShift, Field::NewVelocity),
    (Field::Compliance, Field::MomentumCorrection),
    (Field::SearchShift, Field::MassFlux),
    (Field::SearchDirection, Field::Correction),
    (Field::MisfitGradient, Field::EnergyCorrection),
    (Field::CornerGradientX, Field::ForceX),
    (Field::CornerGradientY, Field::ForceY),
    (Field::NextRoom, Field::Centroid),
    // No fault can come between the remap and `commit`, which writes these owners anew.
    (Field::CellDensity, Field::Pressure),
    (Field::RelayLimit, Field::SoundSpeed),
];

/// The layout of shaders/mesh/grid.wgsl, with the units that values have there.
#[derive(Clone, Copy)]
pub struct Lattice {
    pub cells: [usize; 2],
    pub scales: Scales,
    pub gauge: Gauge,
}

fn pitch(cells: [usize; 2]) -> usize {
    (cells[0] + 1 + MARGIN).next_multiple_of(ALIGNMENT)
}

/// An odd number of vectors, so that a field's planes do not compete for the same cache sets.
fn plane(cells: [usize; 2]) -> usize {
    (ALIGNMENT + (cells[1] + 1 + 2 * MARGIN) * pitch(cells)) | ALIGNMENT
}

/// That of a field with a plane for each corner.
pub fn largest_field_bytes(cells: [usize; 2], precision: Precision) -> u64 {
    4 * plane(cells) as u64 * Field::CornerShare.layout(precision).size as u64
}

impl Lattice {
    fn pitch(&self) -> usize {
        pitch(self.cells)
    }

    fn first(&self) -> usize {
        MARGIN * self.pitch() + ALIGNMENT
    }

    pub fn plane(&self) -> usize {
        plane(self.cells)
    }

    pub fn sites(&self, centring: Centring) -> [i32; 2] {
        self.cells.map(|cells| cells as i32 + i32::from(centring == Centring::Node))
    }

    pub fn count(&self, centring: Centring) -> usize {
        self.sites(centring).iter().map(|&sites| sites as usize).product()
    }

    pub fn grid(&self, geometry: Geometry) -> Grid {
        let (Gauge { origin, quantum, is_integer }, scales) = (self.gauge, self.scales);
        Grid {
            cells: self.sites(Centring::Cell),
            pitch: self.pitch() as i32,
            first: self.first() as i32,
            plane: self.plane() as i32,
            origin: origin.map(|origin| origin / scales.length),
            quantum: quantum.map(|quantum| quantum / scales.length),
            radius: match geometry {
                Geometry::Xy => [1.0, 0.0],
                Geometry::Rz => [origin[0] / scales.depth, quantum[0] / scales.depth],
            },
            range: if is_integer { Gauge::INTEGER_RANGE } else { 1e30 },
        }
    }

    pub fn allocate(&self, device: &mut Device, problem: &Problem) -> Result<()> {
        for (field, planes) in planes_needed(problem) {
            device.reserve(field, planes * self.plane())?;
        }
        SHARED.iter().for_each(|&(field, owner)| device.share(field, owner));
        Ok(())
    }

    /// The value of a device unit and of the device's zero, for one plane.
    fn conversion(&self, unit: Unit, plane: usize) -> (f64, f64) {
        match unit {
            Unit::Position => (self.gauge.quantum[plane], self.gauge.origin[plane]),
            Unit::Speed => (self.scales.speed, 0.0),
            Unit::SpecificEnergy => (self.scales.specific_energy(), 0.0),
            Unit::RadianMass => (self.scales.radian_mass(), 0.0),
            Unit::Number => (1.0, 0.0),
        }
    }

    /// Where each row of each plane starts on the device, with the plane's number.
    fn rows(&self, centring: Centring, planes: usize) -> impl Iterator<Item = (usize, usize)> {
        let rows = 0..self.sites(centring)[1] as usize;
        (0..planes).flat_map(move |plane| {
            rows.clone()
                .map(move |row| (plane, plane * self.plane() + self.first() + row * self.pitch()))
        })
    }

    /// `values` are in CGS, without margins, one plane after another.
    pub fn upload(&self, device: &mut Device, target: StateField, values: &[f64]) -> Result<()> {
        let planes = values.len() / self.count(target.centring);
        let mut padded = vec![0.0; planes * self.plane()];
        let rows = values.chunks(self.sites(target.centring)[0] as usize);
        for ((plane, start), row) in self.rows(target.centring, planes).zip(rows) {
            let (unit, zero) = self.conversion(target.unit, plane);
            padded[start..]
                .iter_mut()
                .zip(row)
                .for_each(|(slot, value)| *slot = (value - zero) / unit);
        }
        if planes == 0 { Ok(()) } else { device.upload(target.field, &padded) }
    }

    pub fn download(&self, device: &mut Device, source: StateField) -> Result<Vec<f64>> {
        let [padded] = device.download([source.field])?;
        let (planes, width) =
            (padded.len() / self.plane(), self.sites(source.centring)[0] as usize);
        let mut values = Vec::with_capacity(planes * self.count(source.centring));
        for (plane, start) in self.rows(source.centring, planes) {
            let (unit, zero) = self.conversion(source.unit, plane);
            values.extend(padded[start..start + width].iter().map(|value| zero + value * unit));
        }
        Ok(values)
    }

    pub fn upload_mesh(&self, device: &mut Device, field: Field, mesh: &Mesh) -> Result<()> {
        self.upload(device, StateField { field, ..STATE[0] }, &to_planes(&mesh.nodes))
    }

    pub fn download_mesh(
        &self,
        device: &mut Device,
        field: Field,
        geometry: Geometry,
    ) -> Result<Mesh> {
        let nodes = to_points(&self.download(device, StateField { field, ..STATE[0] })?);
        Ok(Mesh { geometry, cells: self.cells, nodes })
    }
}

pub fn to_planes<const N: usize>(values: &[[f64; N]]) -> Vec<f64> {
    (0..N).flat_map(|plane| values.iter().map(move |value| value[plane])).collect()
}

pub fn to_points(planes: &[f64]) -> Vec<Point> {
    let (x, y) = planes.split_at(planes.len() / 2);
    x.iter().zip(y).map(|(&x, &y)| [x, y]).collect()
}
