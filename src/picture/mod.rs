//! Pictures of frames and charts of numbers, as PNG, with no need of the system's fonts.

pub mod chart;

mod animation;
mod canvas;
mod figure;
mod map;
mod report;
mod scale;
mod subject;
#[cfg(test)]
mod tests;
mod view;

use std::path::{Path, PathBuf};

pub use animation::animate;
pub use report::write_report;
pub use subject::PHASE;
pub use view::{Style, Zoom};

use crate::error::Result;
use crate::output::{Frame, atomic, folder};

pub fn plot(frame: &Frame, style: Style, path: &Path) -> Result<()> {
    atomic::write(path, figure::draw(frame, &view::View::new(style, frame)?)?.png())
}

/// The picture that a run ends with: crater.png if the frame has phases, else density.png.
pub fn plot_last_state(frame: &Frame, run: &Path) -> Result<PathBuf> {
    let style = Style::suiting(frame);
    let name = if style.field == PHASE { folder::CRATER_PICTURE } else { folder::DENSITY_PICTURE };
    plot(frame, style, &run.join(name)).map(|()| run.join(name))
}
