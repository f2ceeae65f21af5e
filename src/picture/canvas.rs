//! An RGB image with anti-aliased lines and text. Places are in pixels, from the top left.

use std::sync::LazyLock;

use ab_glyph::{Font, FontRef, ScaleFont};

use crate::problem::mesh::Point;

pub type Colour = [u8; 3];

pub const WHITE: Colour = [255; 3];
pub const INK: Colour = [28, 32, 40];
pub const FAINT_INK: Colour = [96, 104, 116];

static FONT: LazyLock<FontRef<'static>> =
    LazyLock::new(|| FontRef::try_from_slice(ttf_inter::REGULAR).expect("the built-in font"));

/// Whole pixels: `left..right` and `top..bottom`.
#[derive(Clone, Copy, Debug)]
pub struct Area {
    pub left: usize,
    pub top: usize,
    pub right: usize,
    pub bottom: usize,
}

impl Area {
    pub fn new([left, top]: Point, [width, height]: Point) -> Self {
        let [left, top, width, height] = [left, top, width, height].map(|x| x.round() as usize);
        Self { left, top, right: left + width.max(1), bottom: top + height.max(1) }
    }

    pub fn size(self) -> [usize; 2] {
        [self.right - self.left, self.bottom - self.top]
    }

    /// The place at these shares of the width and the height, from the bottom left.
    pub fn at(self, [x, y]: Point) -> Point {
        let [width, height] = self.size().map(|pixels| pixels as f64);
        [self.left as f64 + x * width, self.bottom as f64 - y * height]
    }
}

#[derive(Clone, Copy)]
pub struct Pen {
    pub colour: Colour,
    pub width: f64,
    pub opacity: f64,
}

impl Pen {
    pub fn solid(colour: Colour, width: f64) -> Self {
        Self { colour, width, opacity: 1.0 }
    }
}

#[derive(Clone, Copy)]
pub struct Type {
    pub size: f64,
    pub colour: Colour,
    /// The share of the text that comes before its place: 0.5 centres it.
    pub anchor: f64,
    pub upright: bool,
}

impl Type {
    pub fn new(size: f64, colour: Colour, anchor: f64) -> Self {
        Self { size, colour, anchor, upright: true }
    }

    pub fn width(self, text: &str) -> f64 {
        let font = FONT.as_scaled(self.size as f32);
        text.chars().map(|c| f64::from(font.h_advance(font.glyph_id(c)))).sum()
    }

    /// The text, cut short if it is wider than `room`.
    pub fn fit(self, text: &str, room: f64) -> String {
        let mut text: String = text.chars().take(300).filter(|c| !c.is_control()).collect();
        if self.width(&text) > room {
            while self.width(&text) + self.size > room && text.pop().is_some() {}
            text.push('…');
        }
        text
    }
}

pub struct Canvas {
    pub size: [usize; 2],
    pub pixels: Vec<Colour>,
}

impl Canvas {
    pub fn new(size: [usize; 2]) -> Self {
        Self { size, pixels: vec![WHITE; size[0] * size[1]] }
    }

    pub fn whole(&self) -> Area {
        Area { left: 0, top: 0, right: self.size[0], bottom: self.size[1] }
    }

    fn blend(&mut self, [x, y]: [usize; 2], colour: Colour, share: f64) {
        if x < self.size[0] && y < self.size[1] {
            let (pixel, share) = (&mut self.pixels[y * self.size[0] + x], share.clamp(0.0, 1.0));
            for (old, new) in pixel.iter_mut().zip(colour) {
                *old = (f64::from(*old) * (1.0 - share) + f64::from(new) * share + 0.5) as u8;
            }
        }
    }

    /// `colour` takes a column and a row of the area, counted from its bottom left.
    pub fn paint(&mut self, area: Area, colour: impl Fn(usize, usize) -> Colour) {
        for y in area.top..area.bottom.min(self.size[1]) {
            for x in area.left..area.right.min(self.size[0]) {
                self.pixels[y * self.size[0] + x] = colour(x - area.left, area.bottom - 1 - y);
            }
        }
    }

    /// Draws segments with round ends as one stroke, so that joints are no darker than the rest.
    pub fn lines(&mut self, clip: Area, pen: Pen, segments: impl IntoIterator<Item = [Point; 2]>) {
        let mut cover = vec![0u8; self.pixels.len()];
        let mut touched = Vec::new();
        let reach = 0.5 * pen.width.max(1.0) + 0.5;
        let limits =
            [[clip.left, clip.right.min(self.size[0])], [clip.top, clip.bottom.min(self.size[1])]];
        let span = |axis: usize, low: f64, high: f64| {
            (low as usize).max(limits[axis][0])..(high.ceil() as usize).min(limits[axis][1])
        };
        for [a, b] in segments {
            let along = [b[0] - a[0], b[1] - a[1]];
            let squared = along[0] * along[0] + along[1] * along[1];
            if !squared.is_finite() {
                continue;
            }
            let major = usize::from(along[1].abs() > along[0].abs());
            let minor = 1 - major;
            let slope = if squared > 0.0 { along[minor] / along[major] } else { 0.0 };
            for long in span(major, a[major].min(b[major]) - reach, a[major].max(b[major]) + reach)
            {
                let middle = a[minor] + slope * (long as f64 + 0.5 - a[major]);
                for short in span(minor, middle - 1.5 * reach, middle + 1.5 * reach) {
                    let [x, y] = if major == 0 { [long, short] } else { [short, long] };
                    let from = [x as f64 + 0.5 - a[0], y as f64 + 0.5 - a[1]];
                    let dot = from[0] * along[0] + from[1] * along[1];
                    let share = (dot / squared.max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
                    let [dx, dy] = [0, 1].map(|axis| from[axis] - share * along[axis]);
                    let amount = (255.0 * (reach - (dx * dx + dy * dy).sqrt())) as u8;
                    let known = &mut cover[y * self.size[0] + x];
                    if *known == 0 && amount > 0 {
                        touched.push([x, y]);
                    }
                    *known = amount.max(*known);
                }
            }
        }
        let strength = pen.opacity * pen.width.min(1.0) / 255.0;
        for [x, y] in touched {
            self.blend([x, y], pen.colour, strength * f64::from(cover[y * self.size[0] + x]));
        }
    }

    pub fn outline(&mut self, area: Area, colour: Colour) {
        let [left, right] = [area.left as f64 - 0.5, area.right as f64 + 0.5];
        let [top, bottom] = [area.top as f64 - 0.5, area.bottom as f64 + 0.5];
        let corners = [[left, top], [right, top], [right, bottom], [left, bottom]];
        let sides = (0..4).map(|k| [corners[k], corners[(k + 1) % 4]]);
        self.lines(self.whole(), Pen::solid(colour, 1.0), sides);
    }

    /// Writes with the middle of the capitals at `at`. Text that is not upright reads upwards.
    pub fn text(&mut self, at: Point, style: Type, text: &str) {
        let font = FONT.as_scaled(style.size as f32);
        let (x, y) = (at[0].round() as i64, at[1].round() as i64);
        let mut advance = (-style.anchor * style.width(text)) as f32;
        let baseline = (0.3 * style.size).round() as f32;
        for character in text.chars() {
            let mut glyph = font.scaled_glyph(character);
            glyph.position = ab_glyph::point(advance, baseline);
            advance += font.h_advance(glyph.id);
            let Some(outline) = font.outline_glyph(glyph) else { continue };
            let corner = outline.px_bounds().min;
            outline.draw(|column, row, cover| {
                let (along, down) =
                    (corner.x as i64 + i64::from(column), corner.y as i64 + i64::from(row));
                let place =
                    if style.upright { [x + along, y + down] } else { [x + down, y - along] };
                if let [Ok(x), Ok(y)] = place.map(usize::try_from) {
                    self.blend([x, y], style.colour, f64::from(cover));
                }
            });
        }
    }

    pub fn encoder<W: std::io::Write>(&self, sink: W) -> png::Encoder<'static, W> {
        let mut encoder = png::Encoder::new(sink, self.size[0] as u32, self.size[1] as u32);
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_deflate_compression(png::DeflateCompression::Level(3));
        encoder.set_filter(png::Filter::Up);
        encoder
    }

    pub fn png(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        (self.encoder(&mut bytes).write_header())
            .and_then(|mut writer| writer.write_image_data(self.pixels.as_flattened()))
            .expect("a canvas has pixels, and memory takes any write");
        bytes
    }
}
