//! What cells hold: parts, each of one material. What the parts leave of a cell is void.

use super::Problem;
use super::growth::growth_axis;
use super::quantity::Quantity;

/// The most materials in one cell (`MOST_PARTS` of the shaders).
pub const MOST_PARTS: usize = 4;

/// What a part with strength remembers, in the order of the shaders' groups and under its names in results.
pub const SOLID_FIELDS: [(&str, Quantity); 5] = [
    ("deviator_xx", Quantity::Pressure),
    ("deviator_yy", Quantity::Pressure),
    ("deviator_xy", Quantity::Pressure),
    ("plastic_strain", Quantity::Number),
    ("damage", Quantity::Number),
];

/// The values of [`SOLID_FIELDS`].
pub type Solid = [f64; 5];

/// A short list for each cell.
#[derive(Clone, Debug, PartialEq)]
pub struct PerCell<T> {
    items: Vec<T>,
    /// A mesh has fewer parts than these can count.
    starts: Vec<u32>,
}

impl<T> PerCell<T> {
    pub fn of(&self, cell: usize) -> &[T] {
        &self.items[self.starts[cell] as usize..self.starts[cell + 1] as usize]
    }

    /// Those of one cell after another.
    pub fn all(&self) -> &[T] {
        &self.items
    }

    pub fn all_mut(&mut self) -> &mut [T] {
        &mut self.items
    }

    /// Other items in the places of `all`.
    pub fn with_items<U>(&self, items: Vec<U>) -> PerCell<U> {
        assert_eq!(items.len(), self.items.len());
        PerCell { items, starts: self.starts.clone() }
    }

    /// Adds a cell.
    pub fn push(&mut self, own: impl IntoIterator<Item = T>) {
        self.items.extend(own);
        self.starts.push(self.items.len() as u32);
    }

    /// Adds the cells of another.
    pub fn append(&mut self, mut more: Self) {
        let before = self.items.len() as u32;
        self.starts.extend(more.starts[1..].iter().map(|start| before + start));
        self.items.append(&mut more.items);
    }

    pub fn cells(&self) -> impl Iterator<Item = &[T]> {
        self.starts.windows(2).map(|ends| &self.items[ends[0] as usize..ends[1] as usize])
    }

    /// Each with the number of its cell.
    pub fn numbered(&self) -> impl Iterator<Item = (usize, &T)> {
        self.cells().enumerate().flat_map(|(cell, own)| own.iter().map(move |item| (cell, item)))
    }
}

impl<T> Default for PerCell<T> {
    fn default() -> Self {
        Self { items: Vec::new(), starts: vec![0] }
    }
}

impl<T, List: IntoIterator<Item = T>> FromIterator<List> for PerCell<T> {
    fn from_iter<Cells: IntoIterator<Item = List>>(cells: Cells) -> Self {
        let mut lists = Self::default();
        for own in cells {
            lists.push(own);
        }
        lists
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Part {
    /// An index into the materials.
    pub material: usize,
    /// Its share of the cell's volume.
    pub fill: f64,
    pub mass: f64,
    /// Specific internal energy.
    pub energy: f64,
}

impl Part {
    /// In a cell of this volume.
    pub fn density(&self, volume: f64) -> f64 {
        self.mass / (self.fill * volume)
    }

    /// Takes in other matter, as more of itself.
    pub fn absorb(&mut self, other: Self) {
        self.fill += other.fill;
        self.mass += other.mass;
        self.energy += other.mass / self.mass * (other.energy - self.energy);
    }
}

/// The share of a cell that parts with these fills leave empty; exactly zero if that is only round-off.
pub fn void_share(fills: impl IntoIterator<Item = f64>) -> f64 {
    let left = 1.0 - fills.into_iter().sum::<f64>();
    if left > 1e-11 { left } else { 0.0 }
}

/// The share of one material's mass, in each cell, that belongs to a named region.
#[derive(Clone, Debug)]
pub struct Label {
    /// An index into the named regions.
    pub region: usize,
    pub material: usize,
    pub shares: Vec<f64>,
}

impl Problem {
    /// Whether a cell may ever hold void, several materials or a solid.
    pub(crate) fn is_mixture(&self) -> bool {
        self.start.census.is_mixed
            || (self.is_rezoned() && self.used_materials().count() > 1)
            || growth_axis(self).is_some()
            || self.stays_on_anvils()
            || self.has_solids()
    }

    /// The parts that each cell has room for; none if it is no mixture.
    pub(crate) fn slots(&self) -> usize {
        if self.is_mixture() { self.used_materials().count().min(MOST_PARTS) } else { 0 }
    }
}
