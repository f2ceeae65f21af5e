//! How the mesh's fields are laid out, and how they cross to and from the device.

use std::ops::Range;

use super::fields::{Shape, State, Unit};
use crate::device::slabs::shared;
use crate::device::{Device, Encoded, Field, Grid, Precision, Sheet, Slabs, Span, code};
use crate::error::Result;
use crate::problem::bands::{band_rows, in_order, runs};
use crate::problem::mesh::{Centring, Geometry, Point};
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
    /// The first row of nodes and the one after the last: of the slab, and of all that its device holds.
    own: [usize; 2],
    held: [usize; 2],
}

/// Sites of one plane of the state, by their numbers.
pub struct Stretch<'a> {
    pub state: &'a State,
    pub plane: usize,
    pub sites: Range<usize>,
}

fn pitch(cells: [usize; 2]) -> usize {
    (cells[0] + 1 + MARGIN).next_multiple_of(ALIGNMENT)
}

/// An odd number of vectors, so that a field's planes do not compete for the same cache sets.
fn plane(cells: [usize; 2]) -> usize {
    (ALIGNMENT + (cells[1] + 1 + 2 * MARGIN) * pitch(cells)) | ALIGNMENT
}

/// The nodes along each index.
pub fn extent(cells: [usize; 2]) -> [i32; 2] {
    cells.map(|cells| cells as i32 + 1)
}

/// The low bits of a cell's number that a tag has no room for.
pub fn tag_shift([columns, rows]: [usize; 2]) -> u32 {
    (columns * rows).div_ceil(code::TAG_CELLS as usize).next_power_of_two().ilog2()
}

/// That of a field with a plane for each corner.
pub fn largest_field_bytes(cells: [usize; 2], precision: Precision) -> u64 {
    4 * plane(cells) as u64 * Field::CornerShare.layout(precision).size as u64
}

impl Lattice {
    pub fn whole(cells: [usize; 2], scales: Scales, gauge: Gauge) -> Self {
        Self { cells, scales, gauge, own: [0, cells[1] + 1], held: [0, cells[1] + 1] }
    }

    /// In the same units, for a mesh of other cells.
    pub fn resized(&self, cells: [usize; 2]) -> Self {
        Self::whole(cells, self.scales, self.gauge)
    }

    pub fn for_slab(&self, slabs: &Slabs, rank: usize) -> Self {
        let [own, held] =
            [slabs.own(rank, 0), slabs.held(rank, 0)].map(|rows| [rows.start, rows.end]);
        Self { own, held, ..*self }
    }

    pub fn own_rows(&self, centring: Centring) -> Range<usize> {
        shared(&(self.own[0]..self.own[1]), &(0..self.sites(centring)[1] as usize))
    }

    /// By their numbers.
    pub fn own_sites(&self, centring: Centring) -> Range<usize> {
        let (rows, width) = (self.own_rows(centring), self.sites(centring)[0] as usize);
        rows.start * width..rows.end * width
    }

    pub fn sheet(&self, field: Field, planes: usize) -> Sheet {
        Sheet {
            field,
            level: 0,
            planes,
            plane: self.plane(),
            pitch: self.pitch(),
            first: self.first(),
        }
    }

    fn pitch(&self) -> usize {
        pitch(self.cells)
    }

    /// Where the mesh's first row would start.
    fn first(&self) -> isize {
        (MARGIN * self.pitch() + ALIGNMENT) as isize - (self.held[0] * self.pitch()) as isize
    }

    pub fn plane(&self) -> usize {
        plane([self.cells[0], self.held[1] - self.held[0] - 1])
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
            slab: self.own.map(|row| row as i32),
            tag_shift: tag_shift(self.cells) as i32,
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

    /// Where a row of a plane starts on the device.
    fn row_start(&self, plane: usize, row: usize) -> usize {
        (plane * self.plane() + row * self.pitch()).wrapping_add_signed(self.first())
    }

    fn width(&self, state: &State) -> usize {
        self.cells[0] + usize::from(matches!(state.shape, Shape::Planes(Centring::Node, _)))
    }

    /// The elements that hold it, with the margins between its rows.
    pub fn span(&self, Stretch { state, plane, sites }: &Stretch) -> Span {
        let width = self.width(state);
        let element = |site: usize| self.row_start(*plane, site / width) + site % width;
        (state.field, element(sites.start)..element(sites.end))
    }

    /// Writes the slab's rows of a plane for each of the device's `units`, a band at a time. `values` sets a site's, in CGS.
    pub fn fill(
        &self,
        device: &mut Device,
        field: Field,
        centring: Centring,
        units: &[f64],
        values: impl Fn(usize, &mut [f64]) + Sync,
    ) -> Result<()> {
        let ([_, width], precision) = (centring.shape(self.cells), device.precision());
        let conversion = |(plane, &unit)| self.conversion(field, unit, plane);
        let conversions: Vec<_> = units.iter().enumerate().map(conversion).collect();
        let encode = |rows: &Range<usize>| {
            let (length, mut site) = (rows.len() * self.pitch(), vec![0.0; units.len()]);
            let mut padded = vec![0.0; units.len() * length];
            for (row, start) in rows.clone().zip((0..).step_by(self.pitch())) {
                for i in 0..width {
                    values(row * width + i, &mut site);
                    for (plane, (value, (unit, zero))) in site.iter().zip(&conversions).enumerate()
                    {
                        padded[plane * length + start + i] = (value - zero) / unit;
                    }
                }
            }
            let encoded = |(plane, scalars)| {
                Encoded::new(field, precision, self.row_start(plane, rows.start), scalars)
            };
            Ok(padded.chunks(length).enumerate().map(encoded).collect::<Vec<_>>())
        };
        device.reserve(field, units.len() * self.plane())?;
        let own = self.own_rows(centring);
        let bands = runs(if units.is_empty() { 0 } else { own.len() }, band_rows(self.cells));
        let bands: Vec<_> =
            bands.iter().map(|band| own.start + band.start..own.start + band.end).collect();
        in_order(&bands, encode, |planes| planes.into_iter().try_for_each(|own| device.write(own)))
    }

    /// `values` are those of the slab in CGS, without margins, one plane after another. `unit` is the device's.
    pub fn upload(
        &self,
        device: &mut Device,
        field: Field,
        centring: Centring,
        unit: f64,
        values: &[f64],
    ) -> Result<()> {
        let own = self.own_sites(centring);
        self.fill(
            device,
            field,
            centring,
            &vec![unit; values.len() / own.len()],
            by_site(values, own),
        )
    }

    /// The slab's, in CGS and without margins. `row` gives the device's values from the start of a plane's row on.
    fn converted<'a>(
        &self,
        field: Field,
        shape: (Centring, usize),
        units: &[f64],
        row: impl Fn(usize, usize) -> &'a [f64],
    ) -> Vec<f64> {
        let (width, rows, planes) =
            (self.sites(shape.0)[0] as usize, self.own_rows(shape.0), shape.1);
        let mut values = Vec::with_capacity(planes * width * rows.len());
        for plane in 0..planes {
            let (unit, zero) = self.conversion(field, units[plane % units.len()], plane);
            rows.clone().for_each(|own| {
                values.extend(row(plane, own)[..width].iter().map(|value| zero + value * unit))
            });
        }
        values
    }

    fn row_of<'a>(&self, padded: &'a [f64], plane: usize, row: usize) -> &'a [f64] {
        &padded[self.row_start(plane, row)..]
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
            Unit::Time => self.scales.time(),
            Unit::Rate => 1.0 / self.scales.time(),
        };
        state.units.iter().map(size).collect()
    }

    /// The conversion of each element of a list, from the `first` on.
    fn list_conversions(&self, state: &State, first: usize) -> impl Iterator<Item = (f64, f64)> {
        let conversion = |(at, unit)| self.conversion(state.field, unit, at);
        let each: Vec<_> = self.units(state).into_iter().enumerate().map(conversion).collect();
        let block = state.block;
        (first..).map(move |element| each[element / block % each.len()])
    }

    /// In CGS. The `scalars` are a list's from the `first` on.
    pub fn list_values(&self, state: &State, first: usize, scalars: &[f64]) -> Vec<f64> {
        let pairs = scalars.iter().zip(self.list_conversions(state, first));
        pairs.map(|(value, (unit, zero))| zero + value * unit).collect()
    }

    /// `values` are the slab's, one plane after another.
    pub fn upload_state(&self, device: &mut Device, state: &State, values: &[f64]) -> Result<()> {
        let sites = if let Shape::Planes(centring, _) = state.shape {
            self.own_sites(centring)
        } else {
            0..1
        };
        self.fill_state(device, state, by_site(values, sites))
    }

    /// `values` is as a stage's [`Initial`](super::Initial).
    pub fn fill_state(
        &self,
        device: &mut Device,
        state: &State,
        values: impl Fn(usize, &mut [f64]) + Sync,
    ) -> Result<()> {
        match state.shape {
            Shape::Planes(centring, planes) => {
                let units: Vec<_> = self.units(state).into_iter().cycle().take(planes).collect();
                self.fill(device, state.field, centring, &units, values)
            }
            Shape::List(length) => {
                let mut list = vec![0.0; length];
                values(0, &mut list);
                for (value, (unit, zero)) in list.iter_mut().zip(self.list_conversions(state, 0)) {
                    *value = (*value - zero) / unit;
                }
                device.upload(state.field, &list)
            }
        }
    }

    /// Adds the `scalars` of its [`span`](Self::span) to `values`, in CGS and without margins.
    pub fn convert(&self, stretch: &Stretch, mut scalars: &[f64], values: &mut Vec<f64>) {
        let (Stretch { state, plane, sites }, units) = (stretch, self.units(stretch.state));
        let (unit, zero) = self.conversion(state.field, units[plane % units.len()], *plane);
        let (width, mut column) = (self.width(state), sites.start % self.width(state));
        values.reserve(sites.len());
        while !scalars.is_empty() {
            values.extend(scalars.iter().take(width - column).map(|value| zero + value * unit));
            (scalars, column) = (scalars.get(self.pitch() - column..).unwrap_or_default(), 0);
        }
    }

    /// `row` gives the device's values from the start of a plane's row on.
    pub fn state_from_rows<'a>(
        &self,
        state: &State,
        row: impl Fn(usize, usize) -> &'a [f64],
    ) -> Vec<f64> {
        match state.shape {
            Shape::Planes(centring, planes) => {
                self.converted(state.field, (centring, planes), &self.units(state), row)
            }
            Shape::List(length) => self.list_values(state, 0, &row(0, 0)[..length]),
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

    pub fn upload_points(
        &self,
        device: &mut Device,
        field: Field,
        point: impl Fn(usize) -> Point + Sync,
    ) -> Result<()> {
        let position = |node: usize, own: &mut [f64]| own.copy_from_slice(&point(node));
        self.fill(device, field, Centring::Node, &[self.scales.length; 2], position)
    }

    /// Of the slab's nodes.
    pub fn download_points(&self, device: &mut Device, field: Field) -> Result<Vec<Point>> {
        self.download(device, field, Centring::Node, self.scales.length)
            .map(|planes| to_points(&planes))
    }
}

/// Reads planes that each have these `sites`, a site at a time.
fn by_site(planes: &[f64], sites: Range<usize>) -> impl Fn(usize, &mut [f64]) + Sync {
    move |site, own| {
        own.iter_mut()
            .enumerate()
            .for_each(|(plane, own)| *own = planes[plane * sites.len() + site - sites.start])
    }
}

pub fn to_points(planes: &[f64]) -> Vec<Point> {
    let (x, y) = planes.split_at(planes.len() / 2);
    x.iter().zip(y).map(|(&x, &y)| [x, y]).collect()
}
