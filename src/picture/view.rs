//! What the user asks of a picture, and the window and colour range that follow from frames.

use rayon::prelude::*;

use super::scale::Scale;
use super::subject::{MATERIAL, PHASE, Phases, Subject};
use crate::error::{Error, Result};
use crate::output::Frame;
use crate::output::raster::Window;
use crate::problem::mesh::Centring;
use crate::problem::mesh::Geometry;
use crate::problem::snapshot::Snapshot;

/// The most that a log scale spans unless its range is given.
const LOG_DEPTH: f64 = 1e-6;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Zoom {
    All,
    /// On the crater, or else on the dense matter that moves.
    Auto,
    On(Window),
}

#[derive(Clone, Debug)]
pub struct Style {
    pub field: String,
    pub zoom: Zoom,
    /// In the frame's units.
    pub range: Option<[f64; 2]>,
    pub log: bool,
    pub contours: usize,
    /// Draws every Nth mesh line.
    pub mesh: Option<usize>,
    /// Draws the laser's rays, in frames that have them.
    pub rays: bool,
    /// Whether an rz frame is drawn on both sides of its axis.
    pub mirror: bool,
    /// Interpolates between cells.
    pub smooth: bool,
    /// Lets thin matter fade into the blank of vacuum.
    pub fade: bool,
    pub width: usize,
}

impl Style {
    pub fn of(field: &str) -> Self {
        Self {
            field: field.into(),
            zoom: if field == PHASE { Zoom::Auto } else { Zoom::All },
            range: None,
            log: false,
            contours: 0,
            mesh: None,
            rays: false,
            mirror: true,
            smooth: field == PHASE,
            fade: [PHASE, MATERIAL, "damage"].contains(&field),
            width: 1400,
        }
    }

    /// The phases if the frame has them, else the density.
    pub fn suiting(frame: &Frame) -> Self {
        Self::of(if Subject::is_in(frame, PHASE) && Phases::of(frame).is_some() {
            PHASE
        } else {
            "density"
        })
    }
}

/// A style with its window and its range settled, for one frame or for many.
#[derive(Clone, Debug)]
pub struct View {
    pub style: Style,
    pub window: Window,
    pub mirrored: bool,
    /// The least and the greatest value in sight; on a log scale, of those above zero.
    extremes: [f64; 2],
}

impl View {
    pub fn new(style: Style, frame: &Frame) -> Result<Self> {
        let mesh = &frame.snapshot.mesh;
        let whole = bounds(&frame.snapshot, false)?;
        // Far from the axis, a mirror image would leave little but the gap between the two.
        let mirrored =
            style.mirror && mesh.geometry == Geometry::Rz && whole.low[0] < whole.size()[0];
        let whole = with_mirror_image(whole, mirrored);
        let window = match style.zoom {
            Zoom::All => whole,
            Zoom::Auto => action(frame, mirrored).and_then(|near| near.overlap(whole)).unwrap_or(whole),
            Zoom::On(window) => window.overlap(whole).map(|_| window).ok_or_else(|| {
                let Window { low: [x0, y0], high: [x1, y1] } = whole;
                Error::Input(format!("the zoom misses the mesh, which spans x = {x0} to {x1} cm and y = {y0} to {y1} cm"))
            })?,
        };
        let mut view =
            Self { style, window, mirrored, extremes: [f64::INFINITY, f64::NEG_INFINITY] };
        view.include(frame)?;
        Ok(view)
    }

    /// Widens the view so that it suits another frame too.
    pub fn include(&mut self, frame: &Frame) -> Result<()> {
        let snapshot = &frame.snapshot;
        if self.style.zoom == Zoom::All {
            self.window = self.window.union(bounds(snapshot, self.mirrored)?);
        }
        let subject = Subject::of(frame, &self.style.field)?;
        let (Window { low, high }, mirrored, log) = (self.window, self.mirrored, self.style.log);
        let is_in_sight = |&cell: &usize| {
            if snapshot.is_vacuum(cell) {
                return false;
            }
            let [a, b, c, d] = snapshot.mesh.quad(cell).0;
            // Whether the cell's extent along an axis shares some length with this one.
            let meets = |axis: usize, low: f64, high: f64| {
                let [a, b, c, d] = [a[axis], b[axis], c[axis], d[axis]];
                a.min(b).min(c.min(d)).max(low) < a.max(b).max(c.max(d)).min(high)
            };
            meets(1, low[1], high[1])
                && (meets(0, low[0], high[0]) || (mirrored && meets(0, -high[0], -low[0])))
        };
        let widen = |mut extremes: [f64; 2], cell: usize| {
            let mut add = |value: f64| {
                if !log || value > 0.0 {
                    extremes = [extremes[0].min(value), extremes[1].max(value)];
                }
            };
            match subject.centring {
                Centring::Cell => add(subject.value(cell)),
                Centring::Node => snapshot
                    .mesh
                    .corners(cell)
                    .into_iter()
                    .for_each(|node| add(subject.value(node))),
            }
            subject.main_value(frame, cell).into_iter().for_each(add);
            extremes
        };
        let (cells, known) = ((0..snapshot.mesh.cell_count()).into_par_iter(), self.extremes);
        self.extremes = (cells.filter(is_in_sight).fold(|| known, widen))
            .reduce(|| known, |a, b| [a[0].min(b[0]), a[1].max(b[1])]);
        Ok(())
    }

    pub fn scale(&self) -> Scale {
        let [low, high] = self.extremes;
        let low = if self.style.log { low.max(LOG_DEPTH * high) } else { low };
        Scale::new(self.style.range.unwrap_or([low, high]), self.style.log)
    }
}

fn mirror_image(Window { low, high }: Window) -> Window {
    Window { low: [-high[0], low[1]], high: [-low[0], high[1]] }
}

fn with_mirror_image(window: Window, mirrored: bool) -> Window {
    if mirrored { window.union(mirror_image(window)) } else { window }
}

fn bounds(snapshot: &Snapshot, mirrored: bool) -> Result<Window> {
    let window = snapshot
        .mesh
        .nodes
        .par_chunks(1 << 14)
        .filter_map(|some| Window::around(some.iter().copied()))
        .reduce_with(Window::union);
    (window.and_then(|window| window.overlap(window)))
        .map(|window| with_mirror_image(window, mirrored))
        .ok_or_else(|| Error::Input("the frame's mesh covers no area".into()))
}

/// Where things have happened.
fn action(Frame { header, snapshot }: &Frame, mirrored: bool) -> Option<Window> {
    if let Some(crater) = header.crater.filter(|crater| crater.size().depth > 0.0) {
        let size = crater.size();
        let reach = size.depth.max(size.radius);
        let corners = [(size.depth + 0.3 * reach, 1.45 * reach), (-0.8 * reach, -1.45 * reach)];
        return Window::around(corners.map(|(depth, aside)| crater.face.point(depth, aside)));
    }
    let (mesh, velocity) = (&snapshot.mesh, &snapshot.velocity);
    if velocity.is_empty() {
        return None;
    }
    let momentum = |cell: usize| {
        let speeds =
            mesh.corners(cell).map(|node| velocity[node]).map(|[u, v]| (u * u + v * v).sqrt());
        snapshot.density[cell] * speeds.iter().sum::<f64>()
    };
    let cells = || (0..mesh.cell_count()).into_par_iter();
    let greatest = cells().map(momentum).reduce(|| 0.0, f64::max);
    let active: Vec<_> = cells().filter(|&cell| momentum(cell) > 0.01 * greatest).collect();
    let window = with_mirror_image(Window::of_cells(mesh, &active)?, mirrored);
    let [width, height] = window.size();
    Some(window.grown([0.15 * width.max(height); 2]))
}
