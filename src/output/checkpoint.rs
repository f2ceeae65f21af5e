//! checkpoint.h5: all that a run needs to go on, and the one before it.

use std::collections::BTreeMap;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::atomic::cannot_write;
use super::folder::{CHECKPOINT, NEXT_CHECKPOINT, PREVIOUS_CHECKPOINT};
use super::hdf5::{self, Attribute, Reader, Values};
use super::recorder::Bookmark;
use crate::device::Field;
use crate::error::{Error, Result};
use crate::simulation::{Progress, SavedState};

const FORMAT: i64 = 2;

/// The newest first.
pub const NAMES: [&str; 2] = [CHECKPOINT, PREVIOUS_CHECKPOINT];

/// What a run solves, and where.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Origin {
    /// The resolved deck.
    pub deck: String,
    /// A checksum of each file that the deck reads, by its key.
    pub files: BTreeMap<String, u64>,
    pub backend: String,
    pub precision: String,
    pub adapter: String,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Checkpoint {
    pub origin: Origin,
    pub loop_seconds: f64,
    pub bookmark: Bookmark,
    pub state: SavedState,
}

/// All but the fields' values, as the JSON in the dataset `record`.
#[derive(Serialize, Deserialize)]
struct Record {
    origin: Origin,
    loop_seconds: f64,
    bookmark: Bookmark,
    progress: Progress,
    fields: Vec<String>,
}

/// FNV-1a over 64-bit words, with a rotation so that high bits reach low ones.
/// HDF5's own Fletcher-32 passes a block that a crash has left all zeros.
#[derive(Clone, Copy)]
pub struct Checksum(u64);

impl Default for Checksum {
    fn default() -> Self {
        Self(0xcbf2_9ce4_8422_2325)
    }
}

impl Checksum {
    fn word(self, word: u64) -> Self {
        Self((self.0 ^ word).wrapping_mul(0x100_0000_01b3).rotate_left(29))
    }

    pub fn bytes(self, bytes: &[u8]) -> Self {
        bytes.iter().map(|&byte| byte.into()).fold(self, Self::word)
    }

    pub fn value(self) -> u64 {
        self.0
    }
}

fn checksum(record: &[u8], fields: &BTreeMap<String, Vec<f64>>) -> i64 {
    let words = fields.values().flatten().map(|value| value.to_bits());
    words.fold(Checksum::default().bytes(record), Checksum::word).value() as i64
}

/// Brings a record of format 1 up to date, and gives the field of the state that it held.
fn migrate(record: &mut serde_json::Value) -> Option<(String, Vec<f64>)> {
    // The drift was booked as if it were explained. It now shows in the error of momentum.
    record.pointer_mut("/progress/ledger")?.as_object_mut()?.remove("momentum_drift");
    let share = record.pointer("/progress/boldness")?.as_f64()?;
    Some((Field::MovementShare.info().name.into(), vec![share]))
}

impl Checkpoint {
    /// The folder's checkpoint becomes the previous one, once this one is whole on the disk.
    pub fn write(self, folder: &Path) -> Result<()> {
        let Self { origin, loop_seconds, bookmark, state: SavedState { fields, progress } } = self;
        let [next, newest, previous] =
            [NEXT_CHECKPOINT, CHECKPOINT, PREVIOUS_CHECKPOINT].map(|name| folder.join(name));
        let (time, cycle) = (progress.time, progress.cycle);
        let names = fields.keys().cloned().collect();
        let record = Record { origin, loop_seconds, bookmark, progress, fields: names };
        // JSON holds only finite numbers, and what cannot be read must not displace what can.
        let record = serde_json::to_vec(&record)
            .and_then(|json| serde_json::from_slice::<Record>(&json).map(|_| json))
            .map_err(|_| cannot_write(&newest, "the run's totals are not finite"))?;
        let attributes = vec![
            ("checkpoint_format", Attribute::Integer(FORMAT)),
            ("time", Attribute::Number(time)),
            ("cycle", Attribute::Integer(cycle as i64)),
            ("checksum", Attribute::Integer(checksum(&record, &fields))),
        ];
        hdf5::write(&next, attributes, |file| {
            file.dataset("record", &[record.len()], Values::Bytes(&record), "JSON")?;
            // Format 1 had this dataset in every run, and empty in one that holds no nodes.
            let hold = (Field::Hold.info().name.to_owned(), Vec::new());
            let absent = (!fields.contains_key(&hold.0)).then_some((&hold.0, &hold.1));
            fields.iter().chain(absent).try_for_each(|(name, values)| {
                file.dataset(&format!("state/{name}"), &[values.len()], Values::F64(values), "CGS")
            })
        })?;
        if newest.exists() {
            std::fs::rename(&newest, &previous).map_err(|cause| cannot_write(&previous, cause))?;
        }
        std::fs::rename(next, &newest).map_err(|cause| cannot_write(&newest, cause))
    }

    /// Of the newest one in a folder, without reading its fields.
    pub fn newest_time(folder: &Path) -> Option<f64> {
        NAMES.iter().find_map(|name| Reader::open(&folder.join(name)).ok()?.number("time").ok())
    }

    fn open(path: &Path) -> Result<(Reader, i64)> {
        let file = Reader::open(path)?;
        file.integer("checkpoint_format").map(|format| (file, format))
    }

    fn read(file: &Reader) -> Result<Self> {
        let json = file.bytes("record")?;
        let damaged = |cause| file.error(format!("/record is damaged ({cause})"));
        let mut record = serde_json::from_slice(&json).map_err(damaged)?;
        let migrated = migrate(&mut record);
        let Record { origin, loop_seconds, bookmark, progress, fields } =
            serde_json::from_value(record).map_err(damaged)?;
        let field = |name: String| file.f64s(&format!("state/{name}")).map(|values| (name, values));
        let mut fields = fields.into_iter().map(field).collect::<Result<_>>()?;
        if checksum(&json, &fields) != file.integer("checksum")? {
            return Err(file.error("it is damaged (its checksum is wrong)"));
        }
        fields.extend(migrated);
        Ok(Self { origin, loop_seconds, bookmark, state: SavedState { fields, progress } })
    }

    /// The newest sound checkpoint in a folder and, if that is the previous one, why.
    pub fn read_newest(folder: &Path) -> Result<(Self, Option<Error>)> {
        let mut faults = Vec::new();
        for name in NAMES {
            match Self::open(&folder.join(name)) {
                Ok((file, 1..=FORMAT)) => match Self::read(&file) {
                    Ok(checkpoint) => return Ok((checkpoint, faults.pop())),
                    Err(fault) => faults.push(fault),
                },
                // That is no damage, and falling back would throw it away.
                Ok((file, other)) => {
                    let why =
                        format!("its format is {other}, and this ejecta reads up to {FORMAT}");
                    return Err(file.error(why));
                }
                Err(fault) => faults.push(fault),
            }
        }
        let faults: String = faults.iter().map(|fault| format!("\n  {fault}")).collect();
        Err(Error::Input(format!("{} has no checkpoint to go on from:{faults}", folder.display())))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sample(cycle: u64) -> Checkpoint {
        let mut random = fastrand::Rng::with_seed(cycle);
        let mut field = |length| (0..length).map(|_| random.f64() - 0.5).collect::<Vec<_>>();
        let fields = [("mass".into(), field(40)), ("none".into(), field(0))].into();
        let progress = Progress { cycle, time: random.f64(), ..Progress::default() };
        Checkpoint {
            origin: Origin { deck: "title = \"µ\"".into(), ..Origin::default() },
            loop_seconds: 0.1,
            bookmark: Bookmark::default(),
            state: SavedState { fields, progress },
        }
    }

    #[test]
    fn damage_anywhere_gives_the_same_checkpoint_or_the_previous_one() {
        let folder = tempfile::tempdir().unwrap();
        (1..=3).for_each(|cycle| sample(cycle).write(folder.path()).unwrap());
        let path = folder.path().join(CHECKPOINT);
        let whole = std::fs::read(&path).unwrap();
        assert_eq!(Checkpoint::read_newest(folder.path()).unwrap().0, sample(3));
        let (mut random, mut fallbacks) = (fastrand::Rng::with_seed(9), 0);
        for trial in 0..900 {
            let (mut bytes, at) = (whole.clone(), random.usize(..whole.len()));
            match trial % 3 {
                0 => bytes[at] ^= 1 << random.u8(..8),
                1 => bytes[at..(at + 512).min(whole.len())].fill(0),
                _ => bytes.truncate(at),
            }
            std::fs::write(&path, bytes).unwrap();
            let (found, damage) = Checkpoint::read_newest(folder.path()).unwrap();
            assert_eq!(found, sample(if damage.is_some() { 2 } else { 3 }), "trial {trial}");
            fallbacks += usize::from(damage.is_some());
        }
        assert!(fallbacks > 300, "{fallbacks}");
    }

    #[test]
    fn a_state_that_could_not_be_read_back_displaces_nothing() {
        let folder = tempfile::tempdir().unwrap();
        sample(1).write(folder.path()).unwrap();
        let mut broken = sample(2);
        broken.state.progress.ledger.amounts.insert("energy_from_floors".into(), f64::NAN);
        assert!(broken.write(folder.path()).is_err());
        assert!(
            matches!(Checkpoint::read_newest(folder.path()), Ok((it, None)) if it == sample(1))
        );
    }
}
