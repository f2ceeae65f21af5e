//! The frames of a run as one animated PNG.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use super::figure::draw;
use super::view::{Style, View};
use crate::error::{Error, Result};
use crate::output::{Frame, atomic, folder, read_frame};

/// How long the last picture stays, in seconds.
const PAUSE: u16 = 2;

/// The frames of a run, in order; never none.
pub fn frames_of(run: &Path) -> Result<Vec<PathBuf>> {
    let frames = folder::frames(run)?;
    if frames.is_empty() {
        return Err(Error::Input(format!("{} holds no frames", run.display())));
    }
    Ok(frames)
}

/// One window and one range serve all frames. They are read twice, to hold only one at a time.
pub fn animate(
    run: &Path,
    style: impl FnOnce(&Frame) -> Result<Style>,
    per_second: u16,
    path: &Path,
) -> Result<()> {
    let frames = frames_of(run)?;
    let earlier = &frames[..frames.len() - 1];
    let last = read_frame(&frames[earlier.len()])?;
    let mut view = View::new(style(&last)?, &last)?;
    for frame in earlier {
        view.include(&read_frame(frame)?)?;
    }
    let end = draw(&last, &view)?;
    drop(last);
    atomic::replace(path, |temporary| {
        let mut file = BufWriter::new(File::create(temporary)?);
        let mut encoder = end.encoder(&mut file);
        encoder.set_animated(frames.len() as u32, 0)?;
        encoder.set_frame_delay(1, per_second)?;
        let mut writer = encoder.write_header()?;
        for frame in earlier {
            let picture = read_frame(frame).and_then(|frame| draw(&frame, &view));
            writer.write_image_data(picture.map_err(io::Error::other)?.pixels.as_flattened())?;
        }
        writer.set_frame_delay(PAUSE, 1)?;
        writer.write_image_data(end.pixels.as_flattened())?;
        writer.finish()?;
        file.flush()
    })
}
