//! Where in a mixed cell each material lies, for pictures and for frames as donors.
//! One straight cut after another takes a material's exact volume off what is left (nested dissection).

use std::collections::HashMap;

use rayon::prelude::*;

use super::mesh::{Geometry, Mesh, Point, clip, polygon_volume};
use super::parts::{Part, PerCell, void_share};
use super::snapshot::{PartState, Snapshot};

/// There is an interface where a fill varies by this much over nine cells. Else the matter is finer than the mesh.
const LEAST_CONTRAST: f64 = 0.9;
/// A sheet thinner than a cell has one too: a material that is all but absent from one of the nine, and fills this much of another.
const THIN_SHEET: [f64; 2] = [1e-3, 0.3];

/// A neighbour's matter counts in full unless it is this many times thinner than the cell's own: vapour is no wall of its solid.
const VAPOUR_CONTRAST: f64 = 3.0;

/// What lies ahead of a line, and was left by the cuts before.
#[derive(Clone, Debug)]
struct Cut {
    /// An index into the cell's parts; None is void.
    part: Option<usize>,
    normal: Point,
    level: f64,
}

#[derive(Clone, Debug)]
pub struct Dissection {
    origin: Point,
    /// The last takes all the rest.
    cuts: Vec<Cut>,
}

impl Cut {
    fn height(&self, origin: Point, at: Point) -> f64 {
        self.normal[0] * (at[0] - origin[0]) + self.normal[1] * (at[1] - origin[1]) - self.level
    }

    /// Moves the line until this much of the polygon is ahead of it.
    fn place(&mut self, origin: Point, polygon: &[Point], volume: f64, geometry: Geometry) {
        let heights: Vec<_> = polygon.iter().map(|&at| self.height(origin, at)).collect();
        let mut low = heights.iter().copied().fold(f64::MAX, f64::min);
        let mut high = heights.iter().copied().fold(f64::MIN, f64::max);
        for _ in 0..52 {
            self.level = low.midpoint(high);
            let ahead = polygon_volume(&clip(polygon, |at| self.height(origin, at)), geometry);
            *(if ahead > volume { &mut low } else { &mut high }) = self.level;
        }
    }
}

impl Dissection {
    /// The index of the part at a point of the cell; None in void.
    fn part_at(&self, at: Point) -> Option<usize> {
        self.cuts.iter().find(|cut| cut.height(self.origin, at) >= 0.0)?.part
    }

    /// What each part has of a polygon within the cell.
    pub fn split(&self, polygon: &[Point]) -> Vec<(usize, Vec<Point>)> {
        let mut rest = polygon.to_vec();
        let take = |cut: &Cut| {
            let own = clip(&rest, |at| cut.height(self.origin, at));
            rest = clip(&rest, |at| -cut.height(self.origin, at));
            Some((cut.part?, own))
        };
        self.cuts.iter().filter_map(take).collect()
    }
}

/// What lies at a point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spot {
    Void,
    /// An index into the cell's parts.
    Part(usize),
    /// The cell's parts and void, finer than the mesh.
    Blend,
}

/// The materials and fills of a mesh's parts.
pub struct Fills<'a, T> {
    pub mesh: &'a Mesh,
    pub parts: &'a PerCell<T>,
}

pub trait Filling: Sync {
    fn material_and_fill(&self) -> (usize, f64);
    fn mass(&self) -> f64;
}

impl Filling for Part {
    fn material_and_fill(&self) -> (usize, f64) {
        (self.material, self.fill)
    }

    fn mass(&self) -> f64 {
        self.mass
    }
}

impl Filling for PartState {
    fn material_and_fill(&self) -> (usize, f64) {
        (self.material, self.fill)
    }

    fn mass(&self) -> f64 {
        self.mass
    }
}

impl Snapshot {
    pub(crate) fn fills(&self) -> Fills<'_, PartState> {
        Fills { mesh: &self.mesh, parts: &self.parts }
    }
}

/// Of every cell of a mesh.
pub struct Interfaces {
    covers: Vec<Cover>,
    cut: HashMap<usize, Dissection>,
}

/// What is all over a cell, unless it is cut.
#[derive(Clone, Copy, PartialEq)]
enum Cover {
    Void,
    OnePart,
    Blend,
    Cut,
}

impl Interfaces {
    pub fn spot(&self, cell: usize, at: Point) -> Spot {
        self.covers[cell].spot(|| self.cut[&cell].part_at(at))
    }

    pub fn is_cut(&self, cell: usize) -> bool {
        self.covers[cell] == Cover::Cut
    }
}

impl Cover {
    fn spot(self, part_here: impl FnOnce() -> Option<usize>) -> Spot {
        match self {
            Self::Void => Spot::Void,
            Self::OnePart => Spot::Part(0),
            Self::Blend => Spot::Blend,
            Self::Cut => part_here().map_or(Spot::Void, Spot::Part),
        }
    }
}

impl<T: Filling> Fills<'_, T> {
    pub fn interfaces(&self) -> Interfaces {
        let cells = (0..self.mesh.cell_count()).into_par_iter().with_min_len(1024);
        let mut covers: Vec<_> = cells.map(|cell| self.all_over(cell)).collect();
        let mixed: Vec<_> =
            (0..covers.len()).filter(|&cell| covers[cell] == Cover::Blend).collect();
        let numbered = |cell| Some((cell, self.dissect(cell)?));
        let cut: HashMap<_, _> = mixed.into_par_iter().filter_map(numbered).collect();
        cut.keys().for_each(|&cell| covers[cell] = Cover::Cut);
        Interfaces { covers, cut }
    }

    /// For a single point; `interfaces` serves many.
    pub fn spot(&self, cell: usize, at: Point) -> Spot {
        let cut = self.dissect(cell);
        let cover = if cut.is_some() { Cover::Cut } else { self.all_over(cell) };
        cover.spot(|| cut?.part_at(at))
    }

    fn all_over(&self, cell: usize) -> Cover {
        match self.parts.of(cell) {
            [] => Cover::Void,
            [_] if self.fill_of(cell, None) == 0.0 => Cover::OnePart,
            _ => Cover::Blend,
        }
    }

    /// Of a material, or of void.
    pub fn fill_of(&self, cell: usize, material: Option<usize>) -> f64 {
        let mut parts = self.parts.of(cell).iter().map(T::material_and_fill);
        match material {
            Some(index) => parts.find(|part| part.0 == index).map_or(0.0, |part| part.1),
            None => void_share(parts.map(|part| part.1)),
        }
    }

    /// The fill of a material, or of all matter, and its mass over the cell's volume.
    fn held(&self, cell: usize, material: Option<usize>) -> (f64, f64) {
        let parts = self.parts.of(cell).iter();
        let own =
            parts.filter(|part| material.is_none_or(|index| part.material_and_fill().0 == index));
        let (fill, mass) = own.fold((0.0, 0.0), |(fill, mass), part| {
            (fill + part.material_and_fill().1, mass + part.mass())
        });
        (fill, mass / self.mesh.volume(cell))
    }

    /// Youngs's gradient of a fill in mesh indices, and whether it has an interface here.
    fn fill_gradient(&self, cell: usize, material: Option<usize>) -> (Point, bool) {
        let [nx, ny] = self.mesh.cells;
        let (fill, mass) = self.held(cell, material);
        let density = mass / fill;
        let (mut gradient, mut least, mut most) = ([0.0; 2], 1.0_f64, 0.0_f64);
        for (di, dj) in (-1..=1_isize).flat_map(|di| (-1..=1_isize).map(move |dj| (di, dj))) {
            let i = (cell % nx).saturating_add_signed(di).min(nx - 1);
            let j = (cell / nx).saturating_add_signed(dj).min(ny - 1);
            let (fill, mass) = self.held(j * nx + i, material);
            let fill = fill.min(VAPOUR_CONTRAST * mass / density);
            let fill = if material.is_some() { fill } else { 1.0 - fill };
            gradient[0] += fill * (di * (2 - dj.abs())) as f64;
            gradient[1] += fill * (dj * (2 - di.abs())) as f64;
            (least, most) = (least.min(fill), most.max(fill));
        }
        let is_sheet = material.is_some() && least < THIN_SHEET[0] && most > THIN_SHEET[1];
        (gradient, is_sheet || most - least > LEAST_CONTRAST)
    }

    /// None for a cell that is empty, full of one material, or holds matter finer than the mesh.
    pub fn dissect(&self, cell: usize) -> Option<Dissection> {
        let (parts, void) = (self.parts.of(cell), self.fill_of(cell, None));
        if parts.len() + usize::from(void > 0.0) < 2 {
            return None;
        }
        let present = (0..parts.len()).map(Some).chain((void > 0.0).then_some(None));
        let mut order: Vec<_> = present
            .map(|part| {
                (part, self.fill_gradient(cell, part.map(|own| parts[own].material_and_fill().0)))
            })
            .collect();
        order.iter().find(|(_, (_, is_sharp))| *is_sharp)?;
        order.sort_by(|(_, ([x, y], _)), (_, ([u, v], _))| u.hypot(*v).total_cmp(&x.hypot(*y)));

        let (quad, geometry) = (self.mesh.quad(cell), self.mesh.geometry);
        let [a, b, c, d] = quad.0;
        let along_i = [0, 1].map(|k| b[k] + c[k] - a[k] - d[k]);
        let along_j = [0, 1].map(|k| d[k] + c[k] - a[k] - b[k]);
        let (last, mut rest, mut cuts) = (order.pop()?.0, quad.0.to_vec(), Vec::new());
        for (part, (gradient, _)) in order {
            let [i, j] = if gradient == [0.0; 2] { [0.0, 1.0] } else { gradient };
            let normal = [i * along_j[1] - j * along_i[1], j * along_i[0] - i * along_j[0]];
            let volume =
                part.map_or(void, |own| parts[own].material_and_fill().1) * quad.volume(geometry);
            let mut cut = Cut { part, normal, level: 0.0 };
            cut.place(a, &rest, volume, geometry);
            rest = clip(&rest, |at| -cut.height(a, at));
            cuts.push(cut);
        }
        cuts.push(Cut { part: last, normal: [0.0; 2], level: -1.0 });
        Some(Dissection { origin: a, cuts })
    }
}
