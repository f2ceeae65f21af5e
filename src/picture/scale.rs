//! Axes: where a value lies, which values get ticks, and how numbers are written.

use super::canvas::{Area, Canvas, FAINT_INK, INK, Pen, Type};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Scale {
    pub low: f64,
    pub high: f64,
    pub log: bool,
}

pub struct Tick {
    /// From 0 at the low end to 1 at the high end.
    pub share: f64,
    pub label: String,
}

impl Scale {
    /// A range that is empty, or only rounding wide, is widened so that it can be drawn.
    pub fn new([low, high]: [f64; 2], log: bool) -> Self {
        let usable = low.is_finite() && high.is_finite() && (!log || low > 0.0);
        let (low, high) = match (usable, log) {
            (false, _) => (f64::from(u8::from(log)), 10.0),
            _ if high - low > 1e-12 * high.abs() => (low, high),
            (_, true) => (0.5 * low, 2.0 * low),
            _ if low == 0.0 => (0.0, 1.0),
            _ => (low - 0.1 * low.abs(), low + 0.1 * low.abs()),
        };
        Self { low, high, log }
    }

    pub fn share(&self, value: f64) -> f64 {
        if self.log {
            (value / self.low).ln() / (self.high / self.low).ln()
        } else {
            (value - self.low) / (self.high - self.low)
        }
    }

    pub fn value(&self, share: f64) -> f64 {
        if self.log {
            self.low * (self.high / self.low).powf(share)
        } else {
            self.low + share * (self.high - self.low)
        }
    }

    /// Round values, about as many as wanted.
    pub fn ticks(&self, wanted: f64) -> Vec<Tick> {
        let wanted = wanted.clamp(2.0, 12.0);
        let decades = (self.high / self.low).log10();
        let values: Vec<(f64, String)> = if self.log && decades >= 0.9 {
            let stride = (decades / wanted).ceil() as i32;
            let digits: &[f64] = if decades < 0.5 * wanted { &[1.0, 2.0, 5.0] } else { &[1.0] };
            let plain = self.low >= 1e-3 && self.high < 1e5;
            let label = |value| if plain { number(value, 3) } else { scientific(value, 1) };
            (self.low.log10().floor() as i32..=self.high.log10().ceil() as i32)
                .filter(|power| power % stride == 0)
                .flat_map(|power| digits.iter().map(move |digit| digit * 10f64.powi(power)))
                .map(|value| (value, label(value)))
                .collect()
        } else {
            let rough = (self.high - self.low) / wanted;
            let decade = 10f64.powf(rough.log10().floor());
            let step = decade
                * [1.0, 2.0, 5.0].into_iter().find(|n| n * decade >= 0.75 * rough).unwrap_or(10.0);
            let largest = self.low.abs().max(self.high.abs());
            let digits = (largest / step).log10().clamp(0.0, 14.0) as usize + 2;
            let plain = (1e-3..1e6).contains(&largest);
            let label =
                |value| if plain { decimal(value, digits) } else { scientific(value, digits) };
            let values = (0..24).map(|n| ((self.low / step).floor() + f64::from(n)) * step);
            values.map(|value| (value, label(value))).collect()
        };
        (values.into_iter().map(|(value, label)| Tick { share: self.share(value), label }))
            .filter(|tick| (-1e-6..=1.0 + 1e-6).contains(&tick.share))
            .collect()
    }
}

/// At most this many significant digits, with a power of ten where that is easier to read.
pub fn number(value: f64, digits: usize) -> String {
    if (1e-3..1e5).contains(&value.abs()) {
        decimal(value, digits)
    } else {
        scientific(value, digits)
    }
}

fn decimal(value: f64, digits: usize) -> String {
    let rounded: f64 = format!("{value:.*e}", digits - 1).parse().unwrap_or(value);
    (rounded + 0.0).to_string().replace('-', "−")
}

fn scientific(value: f64, digits: usize) -> String {
    let text = format!("{value:.*e}", digits - 1);
    let Some((mantissa, power)) = text.split_once('e').filter(|_| value != 0.0) else {
        return decimal(value, digits);
    };
    match decimal(mantissa.parse().unwrap_or(1.0), digits).as_str() {
        "1" => format!("10{}", superscript(power)),
        mantissa => format!("{mantissa}×10{}", superscript(power)),
    }
}

/// Raises digits and minus signs, as in an exponent or a unit.
pub fn superscript(text: &str) -> String {
    const RAISED: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    let raise =
        |c: char| c.to_digit(10).map_or(if c == '-' { '⁻' } else { c }, |d| RAISED[d as usize]);
    text.chars().map(raise).collect()
}

/// Units with their sizes in CGS, rising.
pub struct Ladder(&'static [(&'static str, f64)]);

pub const LENGTHS: Ladder =
    Ladder(&[("nm", 1e-7), ("µm", 1e-4), ("mm", 0.1), ("cm", 1.0), ("m", 1e2), ("km", 1e5)]);
pub const TIMES: Ladder =
    Ladder(&[("fs", 1e-15), ("ps", 1e-12), ("ns", 1e-9), ("µs", 1e-6), ("ms", 1e-3), ("s", 1.0)]);

impl Ladder {
    /// The largest unit of which `value` is at least a half.
    pub fn unit(&self, value: f64) -> (&'static str, f64) {
        *self.0.iter().rfind(|(_, size)| value.abs() >= 0.5 * size).unwrap_or(&self.0[0])
    }

    /// The value in the largest unit of which it is at least one.
    pub fn write(&self, value: f64, digits: usize) -> String {
        let (symbol, size) = self.unit(0.5 * value * (1.0 + 1e-9));
        if value == 0.0 { "0".into() } else { format!("{} {symbol}", number(value / size, digits)) }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Edge {
    Bottom,
    Left,
    Right,
}

/// Draws ticks and their labels outside an edge. Gives the room that they take.
pub fn draw_ticks(canvas: &mut Canvas, area: Area, edge: Edge, ticks: &[Tick], em: f64) -> f64 {
    let (outward, anchor) = match edge {
        Edge::Bottom => ([0.0, 1.0], 0.5),
        Edge::Left => ([-1.0, 0.0], 1.0),
        Edge::Right => ([1.0, 0.0], 0.0),
    };
    let place = |tick: &Tick, out: f64| {
        let at = area.at(match edge {
            Edge::Bottom => [tick.share, 0.0],
            Edge::Left => [0.0, tick.share],
            Edge::Right => [1.0, tick.share],
        });
        [0, 1].map(|axis| (at[axis] + out * outward[axis]).floor() + 0.5)
    };
    let marks = ticks.iter().map(|tick| [place(tick, 1.0), place(tick, 0.3 * em)]);
    canvas.lines(canvas.whole(), Pen::solid(FAINT_INK, 1.0), marks);
    let style = Type::new(0.9 * em, INK, anchor);
    let gap = if edge == Edge::Bottom { em } else { 0.55 * em };
    for tick in ticks {
        canvas.text(place(tick, gap), style, &tick.label);
    }
    gap + ticks.iter().map(|tick| style.width(&tick.label)).fold(0.0, f64::max)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(range: [f64; 2], log: bool) -> Vec<String> {
        Scale::new(range, log).ticks(5.0).into_iter().map(|tick| tick.label).collect()
    }

    #[test]
    fn ticks_are_round() {
        assert_eq!(labels([-0.31, 0.2], false), ["−0.3", "−0.2", "−0.1", "0", "0.1", "0.2"]);
        assert_eq!(labels([1e-5, 0.3], true), ["10⁻⁵", "10⁻⁴", "10⁻³", "10⁻²", "10⁻¹"]);
        assert_eq!(labels([0.0, 2.1e12], false)[3], "1.5×10¹²");
        assert_eq!(TIMES.write(8e-8, 4), "80 ns");
        assert_eq!(LENGTHS.write(0.07923, 3), "792 µm");
    }

    #[test]
    fn any_range_gets_distinct_labels() {
        let mut random = fastrand::Rng::with_seed(3);
        for _ in 0..2000 {
            let low = 10f64.powf(60.0 * random.f64() - 30.0);
            let range = [low, low * (1.0 + 10f64.powf(25.0 * random.f64() - 18.0))];
            let labels = labels(range, random.bool());
            assert!((1..=14).contains(&labels.len()), "{range:?}: {labels:?}");
            assert!(labels.windows(2).all(|pair| pair[0] != pair[1]), "{range:?}: {labels:?}");
        }
    }
}
