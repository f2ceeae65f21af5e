//! A chart of lines and points.

use std::path::Path;

use super::canvas::{Area, Canvas, Colour, FAINT_INK, INK, Pen, Type};
use super::scale::{Edge, Scale, draw_ticks};
use crate::error::Result;
use crate::output::atomic;
use crate::problem::mesh::Point;

const SIZE: [usize; 2] = [1200, 750];
const EM: f64 = 30.0;
const GRID: Colour = [232, 235, 239];

#[derive(Clone, Debug, Default)]
pub struct Chart {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    /// Later series lie on top. Those with a name are in the legend.
    pub series: Vec<Series>,
}

#[derive(Clone, Debug, Default)]
pub struct Axis {
    pub label: String,
    pub log: bool,
    /// None fits the data.
    pub range: Option<[f64; 2]>,
}

/// Points that are not finite, or not positive on a log axis, are left out and break a line.
#[derive(Clone, Debug)]
pub struct Series {
    pub name: String,
    pub points: Vec<Point>,
    pub joined: bool,
}

impl Axis {
    pub fn linear(label: impl Into<String>) -> Self {
        Self { label: label.into(), log: false, range: None }
    }

    pub fn log(label: impl Into<String>) -> Self {
        Self { log: true, ..Self::linear(label) }
    }

    fn scale(&self, values: impl Iterator<Item = f64>) -> Scale {
        if let Some(range) = self.range {
            return Scale::new(range, self.log);
        }
        let range = (values.filter(|&value| value.is_finite() && (!self.log || value > 0.0)))
            .fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], v| [low.min(v), high.max(v)]);
        let tight = Scale::new(range, self.log);
        Scale::new([-0.03, 1.03].map(|share| tight.value(share)), self.log)
    }
}

impl Series {
    pub fn line(name: impl Into<String>, points: impl IntoIterator<Item = Point>) -> Self {
        Self { name: name.into(), points: points.into_iter().collect(), joined: true }
    }

    pub fn points(name: impl Into<String>, points: impl IntoIterator<Item = Point>) -> Self {
        Self { joined: false, ..Self::line(name, points) }
    }

    fn pen(&self, number: usize) -> Pen {
        let colour = colorous::CATEGORY10[number % 10].into_array();
        let dot = if self.points.len() > 300 { 4.5 } else { 8.0 };
        Pen::solid(colour, if self.joined { 3.0 } else { dot })
    }
}

impl Chart {
    pub fn save(&self, path: &Path) -> Result<()> {
        atomic::write(path, self.png())
    }

    pub fn png(&self) -> Vec<u8> {
        self.draw().png()
    }

    fn draw(&self) -> Canvas {
        let all = |axis: usize| self.series.iter().flat_map(|s| &s.points).map(move |p| p[axis]);
        let (x, y) = (self.x.scale(all(0)), self.y.scale(all(1)));
        let (x_ticks, y_ticks) = (x.ticks(6.0), y.ticks(7.0));
        let (label, [width, height]) = (Type::new(EM, INK, 0.5), SIZE.map(|n| n as f64));
        let left = 2.8 * EM + y_ticks.iter().map(|t| label.width(&t.label)).fold(0.0, f64::max);
        let right = width - 2.0 * EM;

        let mut canvas = Canvas::new(SIZE);
        let heading = Type::new(1.2 * EM, INK, 0.0);
        canvas.text([left, 1.3 * EM], heading, &heading.fit(&self.title, right - left));
        let top = self.legend(&mut canvas, [left, right], 2.8 * EM);
        let area = Area::new([left, top], [right - left, height - top - 3.5 * EM]);
        let crisp = |at| area.at(at).map(|pixels| pixels.floor() + 0.5);
        let upright = x_ticks.iter().map(|tick| [0.0, 1.0].map(|y| crisp([tick.share, y])));
        let level = y_ticks.iter().map(|tick| [0.0, 1.0].map(|x| crisp([x, tick.share])));
        canvas.lines(area, Pen::solid(GRID, 1.0), upright.chain(level));
        for (number, series) in self.series.iter().enumerate() {
            let places: Vec<Point> =
                series.points.iter().map(|at| area.at([x.share(at[0]), y.share(at[1])])).collect();
            let next = places.iter().skip(usize::from(series.joined && places.len() > 1));
            canvas.lines(area, series.pen(number), places.iter().zip(next).map(|(&a, &b)| [a, b]));
        }
        canvas.outline(area, FAINT_INK);
        draw_ticks(&mut canvas, area, Edge::Bottom, &x_ticks, EM);
        draw_ticks(&mut canvas, area, Edge::Left, &y_ticks, EM);
        let middle = area.at([0.5; 2]);
        canvas.text([middle[0], height - 1.1 * EM], label, &self.x.label);
        canvas.text([1.1 * EM, middle[1]], Type { upright: false, ..label }, &self.y.label);
        canvas
    }

    /// Lists the series in rows above the data, which they thus never hide. Gives where they end.
    fn legend(&self, canvas: &mut Canvas, [left, right]: [f64; 2], top: f64) -> f64 {
        let style = Type::new(0.9 * EM, INK, 0.0);
        let (mut x, mut y, mut end) = (left, top, top - 0.3 * EM);
        let named = self.series.iter().enumerate().filter(|(_, series)| !series.name.is_empty());
        for (number, series) in named.take(20) {
            let name = style.fit(&series.name, 0.45 * (right - left));
            let width = 1.5 * EM + style.width(&name);
            if x + width > right {
                (x, y) = (left, y + 1.1 * EM);
            }
            let reach = if series.joined { 0.5 * EM } else { 0.0 };
            let mark = [-reach, reach].map(|offset| [x + 0.6 * EM + offset, y]);
            canvas.lines(canvas.whole(), series.pen(number), [mark]);
            canvas.text([x + 1.5 * EM, y], style, &name);
            (x, end) = (x + width + EM, y + EM);
        }
        end
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_power_law_is_straight_on_log_axes_despite_unusable_points() {
        let law = (-3..=3).map(|power| [10f64.powi(power), 100f64.powi(power)]);
        let series = Series::line("", law.chain([[0.0, -1.0], [f64::NAN, f64::INFINITY]]));
        let colour = series.pen(0).colour;
        let chart = Chart {
            x: Axis::log("x"),
            y: Axis::log("y"),
            series: vec![series],
            ..Chart::default()
        };
        let pixels = chart.draw().pixels;
        let ink: Vec<Point> = (0..pixels.len())
            .filter(|&n| pixels[n] == colour)
            .map(|n| [(n % SIZE[0]) as f64, (n / SIZE[0]) as f64])
            .collect();
        let (a, b) = (ink[0], ink[ink.len() - 1]);
        let length = (b[0] - a[0]).hypot(b[1] - a[1]);
        let aside = |p: &Point| (p[0] - a[0]) * (b[1] - a[1]) - (p[1] - a[1]) * (b[0] - a[0]);
        assert!(length > 900.0 && ink.iter().all(|p| aside(p).abs() < 3.0 * length));
    }

    #[test]
    fn an_empty_chart_is_still_a_picture() {
        assert!(Chart { y: Axis::log(""), ..Chart::default() }.png().starts_with(b"\x89PNG"));
    }
}
