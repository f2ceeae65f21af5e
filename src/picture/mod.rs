//! Pictures of frames and charts of numbers, as PNG, with no need of the system's fonts.

pub mod chart;

mod animation;
mod canvas;
mod figure;
mod map;
mod report;
mod scale;
mod shock_map;
mod subject;
#[cfg(test)]
mod tests;
mod view;

use std::path::{Path, PathBuf};

pub use animation::animate;
pub use report::{MOST_DRAWN_CELLS, write_report};
pub use subject::PHASE;
pub use view::{Style, Zoom};

use crate::error::{Error, Result};
use crate::output::{Frame, atomic, folder};

pub fn plot(frame: &Frame, style: Style, path: &Path) -> Result<()> {
    atomic::write(path, figure::draw(frame, &view::View::new(style, frame)?)?.png())
}

/// What a run ends with: crater.png if its last frame has phases or else density.png, and the report.
pub fn draw_results(run: &Path) -> [Result<PathBuf>; 2] {
    let last = match report::Last::read(run) {
        Ok(last) => last,
        Err(error) => {
            return [Err(Error::Failed(format!("there is no frame to draw: {error}"))), Err(error)];
        }
    };
    let style = Style::suiting(&last.frame);
    let name = if style.field == PHASE { folder::CRATER_PICTURE } else { folder::DENSITY_PICTURE };
    let picture = plot(&last.frame, style, &run.join(name)).map(|()| run.join(name));
    [picture, report::write_report_to(run, last)]
}
