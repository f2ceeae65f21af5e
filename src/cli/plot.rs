//! `ejecta plot`

use std::path::PathBuf;
use std::process::ExitCode;

use clap::value_parser;

use crate::deck::parse_quantity;
use crate::error::{Error, Result};
use crate::output::raster::Window;
use crate::output::{Frame, read_frame};
use crate::picture::{self, Style, Zoom};
use crate::problem::formula::Dimension;

#[derive(clap::Args)]
pub struct Arguments {
    /// A frame, or a run's folder to make an animated PNG of
    frame: PathBuf,
    /// The PNG to write [default: beside the frame, named after the field]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Any dataset of the frame, `speed` or `phase` [default: phase if there is one, else density]
    #[arg(short, long)]
    field: Option<String>,
    /// `all`, `auto`, or X0,X1,Y0,Y1 with units, as in -1mm,1mm,-1mm,0
    #[arg(long, allow_hyphen_values = true, value_name = "WINDOW")]
    zoom: Option<String>,
    /// The ends of the colour bar, in the frame's units
    #[arg(long, allow_hyphen_values = true, value_name = "LOW,HIGH", value_parser = range)]
    range: Option<[f64; 2]>,
    /// Colour by the logarithm
    #[arg(long)]
    log: bool,
    /// Draw N contours
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=200))]
    contours: Option<u16>,
    /// Draw every Nth mesh line
    #[arg(long, value_name = "N", num_args = 0..=1, default_missing_value = "1", value_parser = value_parser!(u32).range(1..))]
    mesh: Option<u32>,
    /// Draw the laser's rays, of a run with laser.model = "rays"
    #[arg(long)]
    rays: bool,
    /// Interpolate between cells [default: only for phase, material and damage]
    #[arg(long, value_name = "BOOL", num_args = 0..=1, default_missing_value = "true", require_equals = true)]
    smooth: Option<bool>,
    /// Fade thin matter to white [default: only for phase]
    #[arg(long, value_name = "BOOL", num_args = 0..=1, default_missing_value = "true", require_equals = true)]
    fade: Option<bool>,
    /// Draw only one side of the axis in rz
    #[arg(long)]
    no_mirror: bool,
    /// In pixels
    #[arg(long, default_value_t = 1400, value_parser = value_parser!(u16).range(400..=8000))]
    width: u16,
    /// Frames a second in an animation
    #[arg(long, default_value_t = 5, value_parser = value_parser!(u16).range(1..=60))]
    fps: u16,
}

fn range(text: &str) -> std::result::Result<[f64; 2], String> {
    let ends: Vec<f64> =
        text.split(',').map(|end| end.trim().parse().unwrap_or(f64::NAN)).collect();
    match ends[..] {
        [low, high] if low < high && (high - low).is_finite() => Ok([low, high]),
        _ => Err("give two rising numbers, as in 0,2.7".into()),
    }
}

fn zoom(text: &str, frame: &Frame) -> Result<Zoom> {
    let wrong = |why: &str| {
        let forms = "`all`, `auto` or the lengths X0,X1,Y0,Y1, as in -1mm,1mm,-1mm,0";
        Error::Input(format!("--zoom takes {forms}: {why}"))
    };
    let length = |end: &str| {
        parse_quantity(end, Dimension::LENGTH, frame.header.units.system)
            .map_err(|why| wrong(&why.to_string()))
    };
    match text.split(',').collect::<Vec<_>>()[..] {
        [word] if word.eq_ignore_ascii_case("all") => Ok(Zoom::All),
        [word] if word.eq_ignore_ascii_case("auto") => Ok(Zoom::Auto),
        [x0, x1, y0, y1] => {
            let window =
                Window { low: [length(x0)?, length(y0)?], high: [length(x1)?, length(y1)?] };
            window.overlap(window).map(Zoom::On).ok_or_else(|| wrong("each pair must rise"))
        }
        _ => Err(wrong(&format!("`{text}` is none of these"))),
    }
}

impl Arguments {
    fn style(&self, frame: &Frame) -> Result<Style> {
        if self.log && self.range.is_some_and(|[low, _]| low <= 0.0) {
            return Err(Error::Input("with --log, --range must start above zero".into()));
        }
        let usual = self.field.as_deref().map_or_else(|| Style::suiting(frame), Style::of);
        Ok(Style {
            zoom: self.zoom.as_ref().map_or(Ok(usual.zoom), |text| zoom(text, frame))?,
            range: self.range,
            log: self.log,
            contours: self.contours.map_or(0, usize::from),
            mesh: self.mesh.map(|every| every as usize),
            rays: self.rays,
            mirror: !self.no_mirror,
            smooth: self.smooth.unwrap_or(usual.smooth),
            fade: self.fade.unwrap_or(usual.fade),
            width: self.width.into(),
            field: usual.field,
        })
    }

    fn path(&self) -> Result<PathBuf> {
        let field = self.field.as_ref().map(|field| format!("_{}", field.replace('/', "_")));
        let (field, stem) = (field.unwrap_or_default(), self.frame.file_stem().unwrap_or_default());
        match &self.output {
            Some(path) if path.extension().is_some_and(|e| e.eq_ignore_ascii_case("png")) => {
                Ok(path.clone())
            }
            Some(path) => Err(Error::Input(format!(
                "pictures are PNG, so {} should end in .png",
                path.display()
            ))),
            None if self.frame.is_dir() => Ok(self.frame.join(format!("animation{field}.png"))),
            None => Ok(self.frame.with_file_name(format!("{}{field}.png", stem.display()))),
        }
    }
}

pub fn run(arguments: Arguments) -> Result<ExitCode> {
    let path = arguments.path()?;
    if arguments.frame.is_dir() {
        picture::animate(&arguments.frame, |frame| arguments.style(frame), arguments.fps, &path)?;
    } else {
        let frame = read_frame(&arguments.frame)?;
        if arguments.rays && frame.header.rays.is_empty() {
            return Err(Error::Input(format!(
                "{} has no rays: frames hold them while a laser with model = \"rays\" shines, after time 0",
                arguments.frame.display()
            )));
        }
        picture::plot(&frame, arguments.style(&frame)?, &path)?;
    }
    println!("{}", path.display());
    Ok(ExitCode::SUCCESS)
}
