//! Each tracer's peak pressure, drawn at the place where it started.

use super::canvas::{Canvas, FAINT_INK, INK, Type, WHITE};
use super::figure::{Layout, axes, bar};
use super::scale::Scale;
use crate::error::Result;
use crate::output::raster::Window;
use crate::output::{Quantity, TracerHistory, Units};
use crate::problem::mesh::{Geometry, Point};

/// The colours span at most this share of the highest peak.
const FAINTEST: f64 = 1e-3;
const GIGAPASCAL: f64 = 1e10;

/// None if no tracer has a place and a pressure.
pub fn shock_map(history: &TracerHistory, units: Units, width: usize) -> Result<Option<Canvas>> {
    let [length, pressure] = [Quantity::Length, Quantity::Pressure].map(|own| units.unit(own).size);
    let (x, y) = (history.values("x", 0)?, history.values("y", 0)?);
    let peaks = history.values("peak_pressure", history.frames - 1)?;
    let tracers: Vec<(Point, f64)> = (x.iter().zip(y).zip(peaks))
        .map(|((x, y), peak)| ([x * length, y * length], peak * pressure / GIGAPASCAL))
        .filter(|([x, y], peak)| (x + y + peak).is_finite())
        .collect();
    let highest = tracers.iter().map(|own| own.1).fold(0.0, f64::max);
    let shocked = || tracers.iter().filter(|own| own.1 > FAINTEST * highest);
    let Some(window) = Window::around(shocked().map(|own| own.0)) else { return Ok(None) };
    let half = 0.5 * history.spacing * length;
    let mut window = window.grown([half; 2]);
    let is_mirrored = units.geometry == Geometry::Rz && window.low[0] < window.size()[0];
    if is_mirrored {
        window.low[0] = -window.high[0];
    }
    let scale = Scale::new([shocked().map(|own| own.1).fold(highest, f64::min), highest], true);
    let colours: Vec<_> =
        (0..256).map(|n| colorous::INFERNO.eval_rational(n, 256).into_array()).collect();

    let layout = Layout::around(window, width);
    let size @ [columns, rows] = layout.field.size();
    let mut pixels = vec![WHITE; columns * rows];
    for &([x, y], peak) in &tracers {
        // The logarithm of a negative value is NaN, which the cast takes to the low end.
        let colour = colours[((scale.share(peak) * 256.0) as usize).min(255)];
        for at in [[x, y], [-x, y]].into_iter().take(1 + usize::from(is_mirrored)) {
            let [across, up] = [0, 1].map(|k| {
                let pixel =
                    |place: f64| (place - window.low[k]) / window.size()[k] * size[k] as f64;
                pixel(at[k] - half) as usize..(pixel(at[k] + half).ceil() as usize).min(size[k])
            });
            up.flat_map(|row| across.clone().map(move |column| row * columns + column))
                .for_each(|pixel| pixels[pixel] = colour);
        }
    }
    let (mut canvas, em) = (Canvas::new(layout.size), layout.em);
    canvas.paint(layout.field, |column, row| pixels[row * columns + column]);
    canvas.text([5.0 * em, 1.4 * em], Type::new(1.3 * em, INK, 0.0), "Peak pressure");
    let note = format!("at the starting places of {} tracers", history.count);
    canvas.text([5.0 * em, 3.0 * em], Type::new(em, FAINT_INK, 0.0), &note);
    axes(&mut canvas, &layout, window, units.geometry);
    let ticks = scale.ticks(layout.bar.size()[1] as f64 / (4.0 * em));
    bar(&mut canvas, layout.bar, &colours, &ticks, "peak pressure (GPa)", em);
    Ok(Some(canvas))
}
