//! How the mesh's fields are laid out, and how they cross to and from the device.

use super::fields::{Shape, State, Unit};
use crate::device::{Device, Field, Grid, Precision, code};
use crate::error::Result;
use crate::problem::mesh::{Centring, Geometry, Mesh, Point};
use crate::problem::scales::{Gauge, Scales};

const MARGIN: usize = code::MARGIN as usize;
/// Rows start on a boundary of the widest vector, and of a GPU's memory transaction.
const ALIGNMENT: usize = 16;

/// The layout of shaders/common/grid.wgsl, with the units that values have there.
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

/// The sites of every kernel with a reduction fit in this.
pub fn extent(cells: [usize; 2]) -> [i32; 2] {
    cells.map(|cells| (cells as i32 + 1).max(8))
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

    fn count(&self, centring: Centring) -> usize {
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

    /// The elements that a field has on the device, with its margins.
    pub fn elements(&self, shape: Shape) -> usize {
        match shape {
            Shape::Planes(_, planes) => planes * self.plane(),
            Shape::List(elements) => elements,
        }
    }

    /// The values that a field has on the host.
    pub fn values(&self, shape: Shape) -> usize {
        match shape {
            Shape::Planes(centring, planes) => planes * self.count(centring),
            Shape::List(elements) => elements,
        }
    }

    /// The value of a device unit and of the device's zero, for one plane. Positions have the gauge's.
    fn conversion(&self, field: Field, unit: f64, plane: usize) -> (f64, f64) {
        match field.info().type_name {
            "array<coordinate>" => (self.gauge.quantum[plane], self.gauge.origin[plane]),
            _ => (unit, 0.0),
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

    /// `values` are in CGS, without margins, one plane after another. `unit` is the device's.
    pub fn upload(
        &self,
        device: &mut Device,
        field: Field,
        centring: Centring,
        unit: f64,
        values: &[f64],
    ) -> Result<()> {
        self.upload_planes(device, field, centring, &[unit], values)
    }

    fn upload_planes(
        &self,
        device: &mut Device,
        field: Field,
        centring: Centring,
        units: &[f64],
        values: &[f64],
    ) -> Result<()> {
        let planes = values.len() / self.count(centring);
        let mut padded = vec![0.0; planes * self.plane()];
        let rows = values.chunks(self.sites(centring)[0] as usize);
        for ((plane, start), row) in self.rows(centring, planes).zip(rows) {
            let (unit, zero) = self.conversion(field, units[plane % units.len()], plane);
            padded[start..]
                .iter_mut()
                .zip(row)
                .for_each(|(slot, value)| *slot = (value - zero) / unit);
        }
        if planes == 0 { Ok(()) } else { device.upload(field, &padded) }
    }

    /// In CGS and without margins. `row` gives the device's values from the start of a plane's row on.
    fn converted<'a>(
        &self,
        field: Field,
        shape: (Centring, usize),
        units: &[f64],
        row: impl Fn(usize, usize) -> &'a [f64],
    ) -> Vec<f64> {
        let ([width, rows], planes) = (self.sites(shape.0).map(|sites| sites as usize), shape.1);
        let mut values = Vec::with_capacity(planes * width * rows);
        for plane in 0..planes {
            let (unit, zero) = self.conversion(field, units[plane % units.len()], plane);
            (0..rows).for_each(|own| {
                values.extend(row(plane, own)[..width].iter().map(|value| zero + value * unit))
            });
        }
        values
    }

    fn row_of<'a>(&self, padded: &'a [f64], plane: usize, row: usize) -> &'a [f64] {
        &padded[plane * self.plane() + self.first() + row * self.pitch()..]
    }

    pub fn download(
        &self,
        device: &mut Device,
        field: Field,
        centring: Centring,
        unit: f64,
    ) -> Result<Vec<f64>> {
        let [padded] = device.download([field])?;
        let shape = (centring, padded.len() / self.plane());
        Ok(self.converted(field, shape, &[unit], |plane, row| self.row_of(&padded, plane, row)))
    }

    fn units(&self, state: &State) -> Vec<f64> {
        let size = |unit: &Unit| match *unit {
            Unit::Of(quantity) => self.scales.unit(quantity),
            Unit::Rate => 1.0 / self.scales.time(),
        };
        state.units.iter().map(size).collect()
    }

    pub fn upload_state(&self, device: &mut Device, state: &State, values: &[f64]) -> Result<()> {
        let units = self.units(state);
        let Shape::Planes(centring, _) = state.shape else {
            let scaled = values.iter().zip(units.iter().cycle()).map(|(value, unit)| value / unit);
            return device.upload(state.field, &scaled.collect::<Vec<_>>());
        };
        self.upload_planes(device, state.field, centring, &units, values)
    }

    /// `row` gives the device's values from the start of a plane's row on.
    pub fn state_from_rows<'a>(
        &self,
        state: &State,
        row: impl Fn(usize, usize) -> &'a [f64],
    ) -> Vec<f64> {
        let units = self.units(state);
        match state.shape {
            Shape::Planes(centring, planes) => {
                self.converted(state.field, (centring, planes), &units, row)
            }
            Shape::List(length) => row(0, 0)[..length]
                .iter()
                .zip(units.iter().cycle())
                .map(|(value, unit)| value * unit)
                .collect(),
        }
    }

    /// `scalars` are all that the device holds of it.
    pub fn state_from(&self, state: &State, scalars: &[f64]) -> Vec<f64> {
        let is_list = matches!(state.shape, Shape::List(_));
        self.state_from_rows(state, |plane, row| {
            if is_list { scalars } else { self.row_of(scalars, plane, row) }
        })
    }

    pub fn download_state(&self, device: &mut Device, state: &State) -> Result<Vec<f64>> {
        device.download([state.field]).map(|[scalars]| self.state_from(state, &scalars))
    }

    pub fn upload_mesh(&self, device: &mut Device, field: Field, mesh: &Mesh) -> Result<()> {
        self.upload(device, field, Centring::Node, self.scales.length, &to_planes(&mesh.nodes))
    }

    pub fn download_mesh(
        &self,
        device: &mut Device,
        field: Field,
        geometry: Geometry,
    ) -> Result<Mesh> {
        let planes = self.download(device, field, Centring::Node, self.scales.length)?;
        Ok(Mesh { geometry, cells: self.cells, nodes: to_points(&planes) })
    }
}

pub fn to_planes<const N: usize>(values: &[[f64; N]]) -> Vec<f64> {
    (0..N).flat_map(|plane| values.iter().map(move |value| value[plane])).collect()
}

pub fn to_points(planes: &[f64]) -> Vec<Point> {
    let (x, y) = planes.split_at(planes.len() / 2);
    x.iter().zip(y).map(|(&x, &y)| [x, y]).collect()
}
