//! One frame as a picture: the layout, the axes, the colour bars and the crater's measures.

use super::canvas::{Area, Canvas, Colour, FAINT_INK, INK, Pen, Type};
use super::map::Map;
use super::scale::{Edge, LENGTHS, Scale, TIMES, Tick, draw_ticks, number};
use super::subject::{LEVELS, Phases, Subject, phase_scales};
use super::view::View;
use crate::error::Result;
use crate::output::raster::Window;
use crate::output::{Crater, Frame};
use crate::problem::mesh::Geometry;

/// Limits on the field's height over its width. A window that would be a mere strip is stretched.
const FLATTEST: f64 = 0.1;
const TALLEST: f64 = 1.0;

/// Depends only on the view, so that the pictures of a run line up.
pub struct Layout {
    /// The size of the lettering, in pixels.
    pub em: f64,
    pub size: [usize; 2],
    pub field: Area,
    pub bar: Area,
}

impl Layout {
    fn of(view: &View) -> Self {
        Self::around(view.window, view.style.width)
    }

    pub fn around(window: Window, pixels: usize) -> Self {
        let em = pixels as f64 / 56.0;
        let (left, top, room) = (5.0 * em, 4.2 * em, 42.0 * em);
        let [across, up] = window.size();
        let height = room * (up / across).clamp(FLATTEST, TALLEST);
        let width = (height * across / up).clamp(FLATTEST * room, room);
        let bar_height = height.max(14.0 * em);
        let corner = [left + 0.5 * (room - width), top + 0.5 * (bar_height - height)];
        Self {
            em,
            size: [pixels, (top + bar_height + 3.6 * em) as usize],
            field: Area::new(corner, [width, height]),
            bar: Area::new([corner[0] + width + 1.2 * em, top], [0.9 * em, bar_height]),
        }
    }
}

pub fn draw(frame: &Frame, view: &View) -> Result<Canvas> {
    let (layout, subject) = (Layout::of(view), Subject::of(frame, &view.style.field)?);
    let (mut canvas, colours) = (Canvas::new(layout.size), subject.colours());
    let map = Map { snapshot: &frame.snapshot, view, area: layout.field, em: layout.em };
    let scale = view.scale();
    let (share, of_part) = (
        |at| subject.share_at(frame, scale, at),
        |part: &_| subject.share_of_part(frame, scale, part),
    );
    map.field(&mut canvas, subject.centring, share, of_part, &colours);
    if let Some(every) = view.style.mesh {
        // Dark lines would be lost in the dark end of a colour map.
        map.mesh(&mut canvas, every, if subject.phases.is_some() { INK } else { [170; 3] }, 0.6);
    }
    if view.style.rays {
        map.rays(&mut canvas, &frame.header.rays);
    }
    let crater =
        frame.header.crater.filter(|crater| subject.phases.is_some() && crater.size().depth > 0.0);
    if let Some(crater) = crater {
        mark_face(&mut canvas, &map, crater);
    }
    heading(&mut canvas, &layout, frame, crater);
    if view.style.fade {
        let at = [layout.em, layout.bar.bottom as f64 + 2.4 * layout.em];
        canvas.text(at, Type::new(0.9 * layout.em, FAINT_INK, 0.0), "thin matter fades to white");
    }
    axes(&mut canvas, &layout, view.window, frame.header.units.geometry);
    match &subject.phases {
        Some(phases) => phase_bars(&mut canvas, &layout, phases, view.scale(), &colours),
        None if !subject.legend.is_empty() => {
            legend(&mut canvas, &layout, &subject.legend, &colours)
        }
        None => {
            let ticks = view.scale().ticks(layout.bar.size()[1] as f64 / (4.0 * layout.em));
            bar(&mut canvas, layout.bar, &colours, &ticks, &subject.label, layout.em);
        }
    }
    Ok(canvas)
}

/// The mesh alone, black on white, where [`draw`] would put it.
pub fn draw_mesh(frame: &Frame, view: &View, every: usize) -> Canvas {
    let layout = Layout::of(view);
    let mut canvas = Canvas::new(layout.size);
    let map = Map { snapshot: &frame.snapshot, view, area: layout.field, em: layout.em };
    map.mesh(&mut canvas, every, [0; 3], 1.0);
    canvas
}

fn heading(canvas: &mut Canvas, layout: &Layout, frame: &Frame, crater: Option<Crater>) {
    let (em, left) = (layout.em, 5.0 * layout.em);
    let title = Type::new(1.3 * em, INK, 0.0);
    canvas.text([left, 1.4 * em], title, &title.fit(&frame.header.title, 49.0 * em));
    let mut facts = format!("t = {}", TIMES.write(frame.snapshot.time, 4));
    if let Some(size) = crater.map(|crater| crater.size()) {
        let [depth, radius] = [size.depth, size.radius].map(|length| LENGTHS.write(length, 3));
        facts += &format!("   ·   crater {depth} deep, {radius} in radius");
    }
    canvas.text([left, 3.0 * em], Type::new(em, FAINT_INK, 0.0), &facts);
}

pub fn axes(canvas: &mut Canvas, layout: &Layout, window: Window, geometry: Geometry) {
    let (em, area) = (layout.em, layout.field);
    let (symbol, size) = LENGTHS.unit(0.5 * window.size()[0].max(window.size()[1]));
    let [x, y] = [(0, 5.5), (1, 4.5)].map(|(axis, spacing)| {
        let scale = Scale::new([window.low[axis] / size, window.high[axis] / size], false);
        scale.ticks(area.size()[axis] as f64 / (spacing * em))
    });
    canvas.outline(area, FAINT_INK);
    draw_ticks(canvas, area, Edge::Bottom, &x, em);
    let room = draw_ticks(canvas, area, Edge::Left, &y, em);
    let [x, y] = if geometry == Geometry::Rz { ["r", "z"] } else { ["x", "y"] };
    let (style, middle) = (Type::new(em, INK, 0.5), area.at([0.5; 2]));
    canvas.text([middle[0], area.bottom as f64 + 2.4 * em], style, &format!("{x} ({symbol})"));
    let beside = [(area.left as f64 - room - em).max(0.6 * em), middle[1]];
    canvas.text(beside, Type { upright: false, ..style }, &format!("{y} ({symbol})"));
}

pub fn bar(
    canvas: &mut Canvas,
    area: Area,
    colours: &[Colour],
    ticks: &[Tick],
    label: &str,
    em: f64,
) {
    canvas.paint(area, |_, row| colours[row * colours.len() / area.size()[1]]);
    canvas.outline(area, FAINT_INK);
    let room = draw_ticks(canvas, area, Edge::Right, ticks, em).max(3.4 * em);
    let at = [
        (area.right as f64 + room + em).min(canvas.size[0] as f64 - 0.6 * em),
        area.at([0.5; 2])[1],
    ];
    canvas.text(at, Type { upright: false, ..Type::new(em, INK, 0.5) }, label);
}

/// A bar with a band for each material, and as many of their names as fit.
fn legend(canvas: &mut Canvas, layout: &Layout, names: &[String], colours: &[Colour]) {
    let (em, count) = (layout.em, names.len() as f64);
    let every = (1.2 * em * count / layout.bar.size()[1] as f64).ceil() as usize;
    let tick = |(index, name): (usize, &String)| Tick {
        share: (index as f64 + 0.5) / count,
        label: Type::new(em, INK, 0.0).fit(name, 6.0 * em),
    };
    let ticks: Vec<_> = names.iter().enumerate().step_by(every.max(1)).map(tick).collect();
    bar(canvas, layout.bar, colours, &ticks, "", em);
}

fn phase_bars(
    canvas: &mut Canvas,
    layout: &Layout,
    phases: &Phases,
    range: Scale,
    colours: &[Colour],
) {
    let (em, [width, height]) = (layout.em, layout.bar.size().map(|pixels| pixels as f64));
    let scales = phase_scales(phases.transitions, range.high);
    for (n, (name, scale)) in ["solid", "liquid", "gas"].into_iter().zip(scales).enumerate() {
        let corner = layout.bar.at([0.0, (n + 1) as f64 / 3.0]);
        let area = Area::new(corner, [width, height / 3.0]);
        let clear = 1.2 * em / (height / 3.0);
        let mut ticks = scale.ticks(height / (9.0 * em));
        ticks.retain(|tick| tick.share > clear && (n == 2 || tick.share < 1.0 - clear));
        ticks.push(Tick { share: 0.0, label: number(scale.low, 4) });
        bar(canvas, area, &colours[n * LEVELS / 3..(n + 1) * LEVELS / 3], &ticks, name, em);
    }
    let at = [layout.size[0] as f64 - em, layout.bar.bottom as f64 + 2.4 * em];
    let style = Type::new(0.9 * em, FAINT_INK, 1.0);
    canvas.text(
        at,
        style,
        &format!("temperature of {} (K)", style.fit(&phases.material, 9.0 * em)),
    );
}

/// The original surface, dashed.
fn mark_face(canvas: &mut Canvas, map: &Map, crater: Crater) {
    const DASHES: i32 = 80;
    let [width, height] = map.view.window.size();
    let step = width.max(height) / f64::from(DASHES);
    let place = |n: i32, end: f64| map.place(crater.face.point(0.0, (f64::from(n) + end) * step));
    let pen = Pen { colour: INK, width: 0.045 * map.em, opacity: 0.5 };
    canvas.lines(map.area, pen, (-DASHES..DASHES).map(|n| [place(n, 0.25), place(n, 0.75)]));
}
