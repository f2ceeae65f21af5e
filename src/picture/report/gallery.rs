//! The fields over time, within a budget that does not grow with the run.

use std::path::{Path, PathBuf};

use rayon::prelude::*;
use serde::Serialize;

use super::data_url;
use crate::error::{Error, Result};
use crate::output::{Frame, Header, read_fields};
use crate::picture::animation::frames_of;
use crate::picture::figure::{draw, draw_mesh};
use crate::picture::scale::TIMES;
use crate::picture::subject::{EQUIVALENT_STRESS, MATERIAL, PHASE, Subject};
use crate::picture::view::{Style, View, Zoom};
use crate::problem::parts::SOLID_FIELDS;

const MOST_FRAMES: usize = 12;
/// Over all the frames shown, though the first and the last always are.
const MOST_CELLS: usize = 2_000_000;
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

/// The most that a report shows, and holds in memory.
pub fn shown_frames(cells: usize) -> usize {
    (MOST_CELLS / cells).clamp(2, MOST_FRAMES)
}

/// All that the pictures of a report need.
fn read(path: &Path) -> Result<Frame> {
    let mut wanted =
        vec!["mass", "volume_fraction", "pressure", "temperature", "velocity_x", "velocity_y"];
    wanted.extend(SOLID_FIELDS.map(|own| own.0));
    read_fields(path, Some(&wanted))
}

/// The last frame of a run that can be read.
pub struct Last {
    pub frame: Frame,
    pub earlier: Vec<PathBuf>,
    /// With those after it.
    pub problems: Vec<Error>,
}

impl Last {
    pub fn read(run: &Path) -> Result<Self> {
        let (mut earlier, mut problems) = (frames_of(run)?, Vec::new());
        loop {
            match read(&earlier.pop().unwrap_or_default()) {
                Ok(frame) => return Ok(Self { frame, earlier, problems }),
                Err(error) if earlier.is_empty() => return Err(error),
                Err(error) => problems.push(error),
            }
        }
    }
}

impl Gallery {
    pub fn draw(last: &Frame, earlier: &[PathBuf], problems: &mut Vec<Error>) -> Result<Self> {
        let paths: Vec<_> =
            spread(earlier, shown_frames(last.snapshot.mesh.cell_count()) - 1).collect();
        let (views, read): (_, Vec<_>) =
            rayon::join(|| views(last), || paths.par_iter().map(|path| read(path)).collect());
        let (mut views, mut frames) = (views?, Vec::new());
        read.into_iter()
            .for_each(|frame| frames.extend(frame.map_err(|error| problems.push(error))));
        // A run may have gone on with other fields in its frames.
        views.retain(|view| frames.iter().all(|frame| Subject::is_in(frame, &view.style.field)));
        for frame in &frames {
            views.par_iter_mut().try_for_each(|view| view.include(frame))?;
        }
        let [nx, ny] = last.snapshot.mesh.cells;
        let every = nx.max(ny).div_ceil(MOST_MESH_LINES);
        let frames: Vec<_> = frames.iter().chain([last]).collect();
        Ok(Self {
            header: last.header.clone(),
            fields: views.iter().map(|view| view.style.field.clone()).collect(),
            mesh_label: if every > 1 {
                format!("mesh, one line in {every}")
            } else {
                "mesh".into()
            },
            slides: frames
                .par_iter()
                .map(|frame| slide(frame, &views, every))
                .collect::<Result<_>>()?,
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
    let fields = views.iter().map(|view| draw(frame, view));
    let all = fields.chain([Ok(draw_mesh(frame, &views[0], every))]);
    Ok(Slide {
        label: format!("{}, cycle {}", TIMES.write(frame.snapshot.time, 4), frame.snapshot.cycle),
        pictures: all.map(|canvas| Ok(data_url(&canvas?.png()))).collect::<Result<_>>()?,
    })
}
