//! The fields over time, within a budget that does not grow with the run.

use std::path::{Path, PathBuf};

use rayon::prelude::*;
use serde::Serialize;

use super::data_url;
use crate::error::{Error, Result};
use crate::output::{Frame, Header, read_thinned};
use crate::picture::animation::frames_of;
use crate::picture::figure::{draw, draw_mesh};
use crate::picture::scale::TIMES;
use crate::picture::subject::{EQUIVALENT_STRESS, MATERIAL, PHASE, Subject};
use crate::picture::view::{Style, View, Zoom};
use crate::problem::parts::SOLID_FIELDS;

const MOST_FRAMES: usize = 12;
/// Over all the frames shown, though the first and the last always are.
const MOST_CELLS: usize = 2_000_000;
/// Frames are read one at a time unless they have no more cells than this between them.
const MOST_HELD_CELLS: usize = 500_000;
/// A larger frame is thinned out: no picture has the pixels for it.
pub const MOST_DRAWN_CELLS: usize = 2100 * 2100;
const MOST_MESH_LINES: usize = 80;
const WIDTH: usize = 896;

#[derive(Serialize)]
pub struct Gallery {
    /// Of the last frame.
    #[serde(skip)]
    pub header: Header,
    fields: Vec<String>,
    mesh_label: String,
    slides: Vec<Slide>,
}

#[derive(Serialize)]
struct Slide {
    label: String,
    /// One for each field, and then the mesh.
    pictures: Vec<String>,
}

/// The most that a report shows.
fn shown_frames(cells: usize) -> usize {
    (MOST_CELLS / cells).clamp(2, MOST_FRAMES)
}

/// All that the pictures of a report need, and how far it is thinned out.
fn read(path: &Path) -> Result<(Frame, usize)> {
    let mut wanted =
        vec!["mass", "volume_fraction", "pressure", "temperature", "velocity_x", "velocity_y"];
    wanted.extend(SOLID_FIELDS.map(|own| own.0));
    read_thinned(path, &wanted, MOST_DRAWN_CELLS)
}

/// The last frame of a run that can be read.
pub struct Last {
    pub frame: Frame,
    thinning: usize,
    /// Of the earlier ones, and then its own.
    paths: Vec<PathBuf>,
    /// With those after it.
    pub problems: Vec<Error>,
}

impl Last {
    pub fn read(run: &Path) -> Result<Self> {
        let (mut paths, mut problems) = (frames_of(run)?, Vec::new());
        loop {
            match read(&paths.last().cloned().unwrap_or_default()) {
                Ok((frame, thinning)) => return Ok(Self { frame, thinning, paths, problems }),
                Err(error) if paths.len() <= 1 => return Err(error),
                Err(error) => problems.push(error),
            }
            paths.pop();
        }
    }
}

impl Gallery {
    pub fn draw(last: Last, problems: &mut Vec<Error>) -> Result<Self> {
        let Last { frame, thinning, mut paths, problems: earlier } = last;
        problems.extend(earlier);
        let (mut views, header, [nx, ny]) =
            (views(&frame)?, frame.header.clone(), frame.snapshot.mesh.cells);
        let (own_path, count) = (paths.pop().unwrap_or_default(), shown_frames(nx * ny));
        let is_held = count * nx * ny <= MOST_HELD_CELLS;
        let last = (own_path, Some(frame).filter(|_| is_held || paths.is_empty()));
        let mut shown: Vec<(_, Option<Frame>)> = Vec::new();
        for path in spread(&paths, count - 1) {
            shown.iter_mut().filter(|_| !is_held).for_each(|own| own.1 = None);
            let Ok((frame, _)) = read(path).map_err(|error| problems.push(error)) else { continue };
            // A run may have gone on with other fields in its frames.
            views.retain(|view| Subject::is_in(&frame, &view.style.field));
            views.par_iter_mut().try_for_each(|view| view.include(&frame))?;
            shown.push((path.clone(), Some(frame)));
        }
        let every = nx.max(ny).div_ceil(MOST_MESH_LINES);
        let draw = |(path, frame): (PathBuf, Option<Frame>)| {
            slide(&frame.map_or_else(|| read(&path).map(|own| own.0), Ok)?, &views, every)
        };
        // The one that is still in memory goes first.
        let mut slides = shown.into_iter().rev().map(draw).collect::<Result<Vec<_>>>()?;
        slides.reverse();
        slides.push(draw(last)?);
        Ok(Self {
            header,
            fields: views.iter().map(|view| view.style.field.clone()).collect(),
            mesh_label: match every * thinning {
                1 => "mesh".into(),
                every => format!("mesh, one line in {every}"),
            },
            slides,
        })
    }

    /// Holds none of the user's text, and so is safe inside a script element.
    pub fn json(&self) -> String {
        serde_json::to_string(self).expect("strings and lists are JSON")
    }
}

/// At most `count`, evenly spaced from the first.
fn spread(paths: &[PathBuf], count: usize) -> impl Iterator<Item = &PathBuf> {
    let count = count.min(paths.len());
    (0..count).map(move |n| &paths[n * paths.len() / count])
}

/// They share a window, so that one picture of the mesh lies over any of them.
fn views(last: &Frame) -> Result<Vec<View>> {
    let zoom = if last.header.crater.is_some() { Zoom::Auto } else { Zoom::All };
    let phases = (Style::suiting(last).field == PHASE).then_some(PHASE);
    let materials = (last.held_materials().iter().flatten().count() > 1).then_some(MATERIAL);
    let solid = [EQUIVALENT_STRESS, "plastic_strain", "damage"];
    let shown = solid.into_iter().filter(|_| last.snapshot.solid_fields().is_some());
    (phases.into_iter().chain(materials).chain(["density", "pressure", "temperature", "speed"]))
        .chain(shown)
        .filter(|field| Subject::is_in(last, field))
        .map(|field| {
            let style = Style { zoom, width: WIDTH, ..Style::of(field) };
            let view = View::new(style.clone(), last)?;
            let scale = view.scale();
            // The fields of an impact span decades, but tension has no logarithm.
            let wide = scale.low >= 0.0 && scale.high > 1e3 * scale.low && zoom == Zoom::Auto;
            let linear = [PHASE, MATERIAL, "speed", EQUIVALENT_STRESS, "damage"];
            match wide && !linear.contains(&field) {
                true => View::new(Style { log: true, ..style }, last),
                false => Ok(view),
            }
        })
        .collect()
}

fn slide(frame: &Frame, views: &[View], every: usize) -> Result<Slide> {
    let all = (0..=views.len()).into_par_iter().map(|number| match views.get(number) {
        Some(view) => draw(frame, view),
        None => Ok(draw_mesh(frame, &views[0], every)),
    });
    Ok(Slide {
        label: format!("{}, cycle {}", TIMES.write(frame.snapshot.time, 4), frame.snapshot.cycle),
        pictures: all.map(|canvas| Ok(data_url(&canvas?.png()))).collect::<Result<_>>()?,
    })
}
