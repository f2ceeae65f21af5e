//! The inside of a figure: the field's colours, its contours and the mesh.

use super::canvas::{Area, Canvas, Colour, INK, Pen, WHITE};
use super::scale::Scale;
use super::view::View;
use crate::output::raster::Grid;
use crate::problem::interfaces::{Interfaces, Spot};
use crate::problem::laser::RayPoint;
use crate::problem::mesh::{Centring, Point, triangles};
use crate::problem::snapshot::{PartState, Snapshot};

/// Samples along each side of a pixel.
const FINE: usize = 2;

/// Fading matter is blank at the first and opaque at the second of these shares of the densest.
const FADE: [f64; 2] = [1e-4, 1e-2];

const RAY: Colour = [230, 30, 40];

#[derive(Clone, Copy)]
struct Sample {
    colour: Colour,
    /// None where no interface is to be drawn.
    material: Option<u8>,
}

impl Sample {
    const BLANK: Self = Self { colour: WHITE, material: None };
}

/// A sample's colour, or where another material lies beside it, a line that stands out from that colour.
fn outlined(samples: &[Sample], columns: usize, at: usize) -> Colour {
    let Sample { colour, material } = samples[at];
    let row = at / columns * columns..(at / columns + 1) * columns;
    let beside = [at.wrapping_sub(1), at + 1].into_iter().filter(|other| row.contains(other));
    let mut others = beside
        .chain([at.wrapping_sub(columns), at + columns])
        .filter_map(|other| samples.get(other)?.material);
    match material.is_some_and(|own| others.any(|other| other != own)) {
        false => colour,
        true if colour.iter().map(|&value| u32::from(value)).sum::<u32>() < 200 => [200; 3],
        true => INK,
    }
}

pub struct Map<'a> {
    pub snapshot: &'a Snapshot,
    pub view: &'a View,
    pub area: Area,
    pub em: f64,
}

impl Map<'_> {
    pub fn place(&self, at: Point) -> Point {
        let window = self.view.window;
        self.area.at([0, 1].map(|axis| (at[axis] - window.low[axis]) / window.size()[axis]))
    }

    fn sides(&self) -> &'static [f64] {
        if self.view.mirrored { &[1.0, -1.0] } else { &[1.0] }
    }

    fn stroke(&self, canvas: &mut Canvas, pen: Pen, segments: impl Iterator<Item = [Point; 2]>) {
        let images = segments.flat_map(|ends| {
            self.sides().iter().map(move |side| ends.map(|[x, y]| self.place([side * x, y])))
        });
        canvas.lines(self.area, pen, images);
    }

    /// The mean over the cells around each node that `value` gives one for.
    fn at_nodes(&self, value: impl Fn(usize) -> Option<f64>) -> Vec<f64> {
        let mesh = &self.snapshot.mesh;
        let mut sums = vec![[0.0; 2]; mesh.nodes.len()];
        for (cell, value) in (0..mesh.cell_count()).filter_map(|cell| Some((cell, value(cell)?))) {
            for node in mesh.corners(cell) {
                sums[node] = [sums[node][0] + value, sums[node][1] + 1.0];
            }
        }
        sums.into_iter().map(|[sum, count]| sum / count).collect()
    }

    /// Each corner of a cell, with the mean of two values over one material in the cells around it.
    /// Nothing is then smoothed across an interface.
    fn at_corners(
        &self,
        interfaces: &Interfaces,
        (cell, material): (usize, usize),
        value: impl Fn(usize, &PartState) -> [f64; 2],
    ) -> [(usize, [f64; 2]); 4] {
        let (snapshot, [nx, ny]) = (self.snapshot, self.snapshot.mesh.cells);
        let own = |cell: usize| {
            let part = snapshot.parts.of(cell).iter().position(|part| part.material == material);
            let spot = if interfaces.is_cut(cell) { Spot::Part(part?) } else { Spot::Blend };
            let matter = snapshot.matter_at(cell, spot).filter(|own| own.material == material)?;
            Some((matter.fill, value(cell, &matter)))
        };
        snapshot.mesh.corners(cell).map(|node| {
            let beside = |at: usize, count: usize| at.saturating_sub(1)..count.min(at + 1);
            let around = beside(node / (nx + 1), ny)
                .flat_map(|j| beside(node % (nx + 1), nx).map(move |i| j * nx + i));
            let [weight, first, second] =
                around.filter_map(own).fold([0.0; 3], |[total, a, b], (fill, [x, y])| {
                    [total + fill, a + fill * x, b + fill * y]
                });
            (node, [first / weight, second / weight])
        })
    }

    /// How opaque fading matter is, by its density.
    fn fading(&self) -> impl Fn(f64) -> f64 {
        let densest = match self.view.style.fade {
            true => self.snapshot.density.iter().copied().fold(0.0, f64::max),
            false => 0.0,
        };
        let scale = Scale::new(FADE.map(|share| share * densest), true);
        move |density| scale.share(density).clamp(0.0, 1.0)
    }

    /// `share` places each cell or node in the table of colours, and `of_part` a material on its side of an interface.
    /// Vacuum stays blank.
    pub fn field(
        &self,
        canvas: &mut Canvas,
        centring: Centring,
        share: impl Fn(usize) -> f64,
        of_part: impl Fn(&PartState) -> Option<f64>,
        colours: &[Colour],
    ) {
        let (snapshot, style) = (self.snapshot, &self.view.style);
        let (interfaces, fading) = (snapshot.fills().interfaces(), self.fading());
        let share_of =
            |cell: usize, matter: &PartState| of_part(matter).unwrap_or_else(|| share(cell));
        let mut last = None;
        // A window that is symmetric about the axis needs only one side sampled.
        let window = self.view.window;
        let symmetric = self.view.mirrored && window.low[0] == -window.high[0];
        let grid = Grid { window, samples: self.area.size().map(|pixels| FINE * pixels) };
        let [columns, rows] = grid.samples;
        let mut samples = vec![Sample::BLANK; columns * rows];
        for &side in if symmetric { &[1.0] } else { self.sides() } {
            grid.scan(&snapshot.mesh, [side, 1.0], |hit| {
                let [x, y] = grid.position(hit.sample);
                let is_lean = snapshot.parts.of(hit.cell).is_empty();
                let spot =
                    if is_lean { Spot::Blend } else { interfaces.spot(hit.cell, [side * x, y]) };
                let matter =
                    snapshot.matter_at(hit.cell, spot).filter(|_| !snapshot.is_vacuum(hit.cell));
                let Some(matter) = matter else { return };
                let here = (hit.cell, matter.material);
                if (style.smooth || style.fade) && last.is_none_or(|(known, _)| known != here) {
                    let value = |cell, own: &PartState| [share_of(cell, own), fading(own.density)];
                    last = Some((here, self.at_corners(&interfaces, here, value)));
                }
                let between = |k: usize| {
                    last.map_or(0.0, |(_, corners)| {
                        hit.interpolate(|node| {
                            corners.iter().find(|own| own.0 == node).map_or(0.0, |own| own.1[k])
                        })
                    })
                };
                let share = match centring {
                    Centring::Node => hit.interpolate(&share),
                    Centring::Cell if style.smooth => between(0),
                    Centring::Cell => share_of(hit.cell, &matter),
                };
                let level = (share * colours.len() as f64) as usize;
                let opacity = if style.fade { between(1) } else { 1.0 };
                let colour = colours[level.min(colours.len() - 1)];
                samples[hit.sample] = Sample {
                    colour: colour.map(|value| (255.5 - opacity * f64::from(255 - value)) as u8),
                    material: ((is_lean || spot != Spot::Blend) && opacity > 0.5)
                        .then_some(matter.material as u8),
                };
            });
        }
        if symmetric {
            for row in samples.chunks_mut(columns) {
                let (left, right) = row.split_at_mut(columns / 2);
                left.copy_from_slice(right);
                left.reverse();
            }
        }
        canvas.paint(self.area, |column, row| {
            let sample = |n: usize| {
                outlined(
                    &samples,
                    columns,
                    (FINE * row + n / FINE) * columns + FINE * column + n % FINE,
                )
            };
            let all: [Colour; FINE * FINE] = std::array::from_fn(sample);
            [0, 1, 2]
                .map(|k| (all.iter().map(|c| usize::from(c[k])).sum::<usize>() / all.len()) as u8)
        });
        if style.contours > 0 {
            let nodal = match centring {
                Centring::Node => (0..snapshot.mesh.nodes.len()).map(&share).collect(),
                Centring::Cell => {
                    self.at_nodes(|cell| (!snapshot.is_vacuum(cell)).then(|| share(cell)))
                }
            };
            self.contours(canvas, &nodal, style.contours);
        }
    }

    /// At levels that part the colour bar evenly.
    fn contours(&self, canvas: &mut Canvas, nodal: &[f64], count: usize) {
        let mesh = &self.snapshot.mesh;
        let mut segments = Vec::new();
        let matter = (0..mesh.cell_count()).filter(|&cell| !self.snapshot.is_vacuum(cell));
        for mut nodes in matter.flat_map(|cell| triangles(mesh, cell)) {
            nodes.sort_by(|&a, &b| nodal[a].total_cmp(&nodal[b]));
            let [low, middle, high] = nodes.map(|n| (nodal[n] * (count + 1) as f64, mesh.nodes[n]));
            for level in (low.0 as usize + 1..=(high.0 as usize).min(count)).map(|n| n as f64) {
                let crossing = |a: (f64, Point), b: (f64, Point)| {
                    [0, 1].map(|k| a.1[k] + (level - a.0) / (b.0 - a.0) * (b.1[k] - a.1[k]))
                };
                let other =
                    if level <= middle.0 { crossing(low, middle) } else { crossing(middle, high) };
                segments.push([crossing(low, high), other]);
            }
        }
        let pen = Pen { colour: WHITE, width: 0.05 * self.em, opacity: 0.8 };
        self.stroke(canvas, pen, segments.into_iter());
    }

    /// Each fades as it is absorbed.
    pub fn rays(&self, canvas: &mut Canvas, points: &[RayPoint]) {
        const SHADES: usize = 8;
        let shade_of = |own: &RayPoint| ((own.power * SHADES as f64) as usize).min(SHADES - 1);
        for shade in 0..SHADES {
            let is_drawn =
                |ends: &&[RayPoint]| ends[0].ray == ends[1].ray && shade_of(&ends[0]) == shade;
            let segments = points.windows(2).filter(is_drawn).map(|ends| [ends[0].at, ends[1].at]);
            let opacity = (shade + 2) as f64 / (SHADES + 1) as f64;
            // The white edge sets them off from hot colours.
            for (colour, width) in [(WHITE, 0.14 * self.em), (RAY, 0.06 * self.em)] {
                self.stroke(canvas, Pen { colour, width, opacity }, segments.clone());
            }
        }
    }

    /// Every so many lines in each direction, and the outermost.
    pub fn mesh(&self, canvas: &mut Canvas, every: usize, colour: Colour, opacity: f64) {
        let mesh = &self.snapshot.mesh;
        let [nx, ny] = mesh.cells;
        let lines = |last: usize| (0..last).step_by(every).chain([last]);
        let at = |i, j| mesh.nodes[mesh.node(i, j)];
        let rows = lines(ny).flat_map(|j| (0..nx).map(move |i| [at(i, j), at(i + 1, j)]));
        let columns = lines(nx).flat_map(|i| (0..ny).map(move |j| [at(i, j), at(i, j + 1)]));
        self.stroke(canvas, Pen { colour, width: 0.035 * self.em, opacity }, rows.chain(columns));
    }
}
