//! CSV files that grow by rows and can be cut back to a cycle.

use std::fs::{File, OpenOptions};
use std::io::{self, BufRead, BufReader, Write};
use std::path::{Path, PathBuf};

use super::atomic::cannot_write;
use crate::error::Result;

/// Values under the names of their columns. In a [`Table`] the second is the cycle.
#[derive(Clone, Default)]
pub struct Row(Vec<(String, String)>);

impl Row {
    pub fn at(time: f64, cycle: u64) -> Self {
        Self::default().number("time", time).count("cycle", cycle)
    }

    /// With the fewest digits that give the same number back.
    pub fn number(self, name: &str, value: f64) -> Self {
        self.optional(name, Some(value))
    }

    pub fn optional(mut self, name: &str, value: Option<f64>) -> Self {
        self.0.push((name.into(), value.map(|value| format!("{value:?}")).unwrap_or_default()));
        self
    }

    pub fn count(mut self, name: &str, value: impl Into<Option<u64>>) -> Self {
        self.0.push((name.into(), value.into().map(|value| value.to_string()).unwrap_or_default()));
        self
    }

    pub fn text(mut self, name: &str, text: &str) -> Self {
        self.0.push((name.into(), plain_text(text)));
        self
    }
}

/// Kept to one line, and marked as text if a spreadsheet would take it for a formula.
pub fn plain_text(text: &str) -> String {
    let text = text.replace(char::is_control, " ");
    let mark = if text.trim_start().starts_with(['=', '+', '-', '@']) { "'" } else { "" };
    format!("{mark}{text}")
}

pub fn encode(rows: &[Row], with_names: bool) -> io::Result<Vec<u8>> {
    let mut csv = csv::Writer::from_writer(Vec::new());
    if let Some(first) = rows.first().filter(|_| with_names) {
        csv.write_record(first.0.iter().map(|(name, _)| name))?;
    }
    for row in rows {
        csv.write_record(row.0.iter().map(|(_, value)| value))?;
    }
    csv.into_inner().map_err(|error| error.into_error())
}

pub struct Table {
    path: PathBuf,
    file: File,
    length: u64,
    last_cycle: Option<u64>,
    /// How many the table had when it was opened. One that an older version began lacks the last of today's.
    columns: Option<usize>,
}

impl Table {
    /// Keeps the whole rows up to and with the cycle `keep`; None starts afresh.
    pub fn open(path: PathBuf, keep: Option<u64>) -> Result<Self> {
        let open = |path: &Path| {
            let (length, last_cycle) = match (keep, File::open(path)) {
                (Some(cycle), Ok(file)) => kept_part(file, cycle)?,
                (Some(_), Err(error)) if error.kind() != io::ErrorKind::NotFound => {
                    return Err(error);
                }
                _ => (0, None),
            };
            let file = OpenOptions::new().create(true).write(true).truncate(false).open(path)?;
            file.set_len(length)?;
            let names = BufReader::new(File::open(path)?).split(b'\n').next().transpose()?;
            let columns = names.map(|line| line.split(|&byte| byte == b',').count());
            Ok(Self { path: path.to_owned(), file, length, last_cycle, columns })
        };
        open(&path).map_err(|cause| cannot_write(&path, cause))
    }

    pub fn last_cycle(&self) -> Option<u64> {
        self.last_cycle
    }

    /// Adds the rows of one cycle, all or none, unless the table holds that cycle already.
    pub fn append(&mut self, cycle: u64, rows: &[Row]) -> Result<()> {
        if self.last_cycle >= Some(cycle) {
            return Ok(());
        }
        let mut rows = rows.to_vec();
        rows.iter_mut().for_each(|row| row.0.truncate(self.columns.unwrap_or(usize::MAX)));
        let written = encode(&rows, self.length == 0).and_then(|bytes| {
            io::Seek::seek(&mut self.file, io::SeekFrom::Start(self.length))?;
            self.file.write_all(&bytes).map(|()| bytes.len() as u64)
        });
        self.length += written.map_err(|cause| {
            self.file.set_len(self.length).ok();
            cannot_write(&self.path, cause)
        })?;
        self.last_cycle = Some(cycle);
        Ok(())
    }

    pub fn sync(&self) -> Result<()> {
        self.file.sync_data().map_err(|cause| cannot_write(&self.path, cause))
    }
}

/// The length of the names and the rows up to `keep`, and the last cycle among them.
fn kept_part(file: File, keep: u64) -> io::Result<(u64, Option<u64>)> {
    let (mut reader, mut line) = (BufReader::new(file), Vec::new());
    let (mut length, mut last_cycle) = (0, None);
    while reader.read_until(b'\n', &mut line)? > 0 && line.ends_with(b"\n") {
        if length > 0 {
            let text = String::from_utf8_lossy(&line);
            match text.trim_end().split(',').nth(1).and_then(|cycle| cycle.parse().ok()) {
                Some(cycle) if cycle <= keep => last_cycle = Some(cycle),
                _ => break,
            }
        }
        length += line.len() as u64;
        line.clear();
    }
    Ok((length, last_cycle))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_table_cut_at_any_byte_resumes_to_the_same_file() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("table.csv");
        let fill = |keep| {
            let mut table = Table::open(path.clone(), keep).unwrap();
            for cycle in 8..13 {
                let row = Row::at(0.1 * cycle as f64, cycle).text("name", "a,\n\"b");
                table.append(cycle, &[row]).unwrap();
            }
            std::fs::read(&path).unwrap()
        };
        let whole = fill(None);
        for cut in 0..=whole.len() {
            std::fs::write(&path, &whole[..cut]).unwrap();
            assert_eq!(fill(Some(10)), whole, "cut at {cut}");
        }
    }

    #[test]
    fn a_name_is_never_a_spreadsheet_formula() {
        let bytes = encode(&[Row::default().text("name", "=1+1").number("x", -1e-20)], true);
        assert_eq!(bytes.unwrap(), b"name,x\n'=1+1,-1e-20\n");
    }
}
