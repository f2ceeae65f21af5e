//! The `ejecta` command, as users run it. Tests of the GPU back end need an adapter; lavapipe will do.

mod devices;
#[cfg(unix)]
mod faults;
#[cfg(target_os = "linux")]
mod memory;
mod mixtures;
mod probes;
mod random;
#[cfg(target_os = "linux")]
mod ranks;
mod release;
mod resume;
mod run;
mod solids;
mod storage;
mod sweep;
mod tracers;

use std::collections::{BTreeMap, HashMap};
use std::fs;
use std::path::PathBuf;
use std::process::{Command, Stdio};

/// A small impact with vacuum, a remap, a crater and probes: all that a checkpoint has to keep.
const IMPACT: &str = include_str!("impact.toml");

/// A working folder, with the impact as `impact.toml`.
struct Desk(tempfile::TempDir);

struct Printed {
    stdout: String,
    stderr: String,
}

impl Desk {
    fn new() -> Self {
        let desk = Self(tempfile::tempdir().unwrap());
        fs::write(desk.path("impact.toml"), IMPACT).unwrap();
        desk
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// The arguments are split at spaces.
    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_ejecta"));
        command.args(arguments.split_whitespace()).current_dir(&self.0);
        command.stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    #[track_caller]
    fn expect(&self, status: i32, arguments: &str) -> Printed {
        expect_of(status, &mut self.command(arguments))
    }

    fn summary(&self, run: &str) -> serde_json::Value {
        serde_json::from_slice(&fs::read(self.path(run).join("summary.json")).unwrap()).unwrap()
    }

    fn table(&self, name: &str) -> Vec<HashMap<String, String>> {
        let mut table = csv::Reader::from_path(self.path(name)).unwrap();
        table.deserialize().map(Result::unwrap).collect()
    }

    fn files(&self, run: &str) -> BTreeMap<String, Vec<u8>> {
        let entries = self.path(run).read_dir().unwrap().map(Result::unwrap);
        let read = |entry: fs::DirEntry| {
            (entry.file_name().into_string().unwrap(), fs::read(entry.path()).unwrap())
        };
        entries.map(read).collect()
    }

    fn frame_times(&self, run: &str) -> Vec<f64> {
        let frames = self.files(run).into_keys().filter(|name| name.starts_with("frame_"));
        let time = |name| {
            let frame = hdf5_pure::File::open(self.path(run).join(name)).unwrap();
            frame.root().attrs().unwrap()["time"].as_f64().unwrap()
        };
        frames.map(time).collect()
    }

    /// Byte for byte, but for the files that hold the wall clock or the deck.
    #[track_caller]
    fn assert_same_results(&self, first: &str, second: &str) {
        let [first, second] = [first, second].map(|run| self.files(run));
        assert!(first.keys().eq(second.keys()), "{:?} and {:?}", first.keys(), second.keys());
        for (name, bytes) in &first {
            let may_differ = ["checkpoint", "summary", "report", "deck", "case"];
            let may_differ = may_differ.iter().any(|start| name.starts_with(start));
            assert!(may_differ || *bytes == second[name], "{name} differs");
        }
    }
}

#[track_caller]
fn expect_of(status: i32, command: &mut Command) -> Printed {
    let output = command.output().unwrap();
    let [stdout, stderr] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert_eq!(output.status.code(), Some(status), "{command:?}\n{stdout}{stderr}");
    Printed { stdout, stderr }
}

#[track_caller]
fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "`{part}` is not in:\n{text}");
}
