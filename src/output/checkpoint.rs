//! checkpoint.h5: all that a run needs to go on, and the one before it.

use std::collections::BTreeMap;
use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::atomic::cannot_write;
use super::folder::{CHECKPOINT, NEXT_CHECKPOINT, PREVIOUS_CHECKPOINT};
use super::hdf5::{self, Attribute, Dataset, Element, LONGEST_CHUNK_SIDE, Packing, Reader};
use super::recorder::Bookmark;
use crate::device::Field;
use crate::error::{Error, Result};
use crate::problem::bands::{in_order, runs};
use crate::simulation::{Progress, SavedFields, SavedState};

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

/// One that has been opened.
#[derive(Clone, Debug, PartialEq)]
pub struct Checkpoint<Fields = StoredFields> {
    pub origin: Origin,
    pub loop_seconds: f64,
    pub bookmark: Bookmark,
    pub state: SavedState<Fields>,
}

/// Its fields, which stay in the file until they are asked for.
pub struct StoredFields {
    pub path: PathBuf,
    file: Reader,
    lengths: BTreeMap<String, usize>,
    /// Those that format 1 had in its record.
    migrated: BTreeMap<String, Vec<f64>>,
}

impl SavedFields for StoredFields {
    fn lengths(&self) -> BTreeMap<String, usize> {
        self.lengths.clone().into_iter().chain(self.migrated.lengths()).collect()
    }

    fn values(&self, name: &str, piece: Range<usize>) -> Result<Vec<f64>> {
        match piece {
            piece if self.migrated.contains_key(name) => {
                SavedFields::values(&self.migrated, name, piece)
            }
            piece if piece.is_empty() => Ok(Vec::new()),
            piece => self.file.dataset(&format!("state/{name}"))?.f64s(&piece),
        }
    }
}

/// All of a checkpoint but its fields.
#[derive(Serialize, Deserialize)]
pub struct Record {
    pub origin: Origin,
    pub loop_seconds: f64,
    pub bookmark: Bookmark,
    pub progress: Progress,
}

/// The JSON in the dataset `record`.
#[derive(Serialize, Deserialize)]
struct Listing {
    #[serde(flatten)]
    record: Record,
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

    fn reals(self, values: &[f64]) -> Self {
        values.iter().map(|value| value.to_bits()).fold(self, Self::word)
    }

    pub fn value(self) -> u64 {
        self.0
    }
}

/// Brings a record of format 1 up to date, and gives the field of the state that it held.
fn migrate(record: &mut serde_json::Value) -> Option<(String, Vec<f64>)> {
    // The drift was booked as if it were explained. It now shows in the error of momentum.
    record.pointer_mut("/progress/ledger")?.as_object_mut()?.remove("momentum_drift");
    let share = record.pointer("/progress/boldness")?.as_f64()?;
    Some((Field::MovementShare.info().name.into(), vec![share]))
}

/// A field's dataset. It is in f32 if that loses nothing, as with most that a device in f32 has held.
fn dataset(fields: &impl SavedFields, name: &str, pieces: &[Range<usize>]) -> Dataset {
    let fits_single = |piece: &Range<usize>| {
        let is_exact = |value: &f64| f64::from(*value as f32) == *value;
        fields.values(name, piece.clone()).is_ok_and(|values| values.iter().all(is_exact))
    };
    Dataset {
        name: format!("state/{name}"),
        shape: vec![pieces.last().map_or(0, |last| last.end)],
        chunk_rows: pieces.first().map_or(1, Range::len),
        element: if pieces.par_iter().all(fits_single) { Element::F32 } else { Element::F64 },
        packing: Packing::Repeats,
        units: "CGS",
    }
}

impl Record {
    /// The folder's checkpoint becomes the previous one, once this one is whole on the disk.
    pub fn write(self, fields: &impl SavedFields, folder: &Path) -> Result<()> {
        let [next, newest, previous] =
            [NEXT_CHECKPOINT, CHECKPOINT, PREVIOUS_CHECKPOINT].map(|name| folder.join(name));
        let Progress { time, cycle, .. } = self.progress;
        let split = |(name, length): (String, usize)| {
            (name, runs(length, length.div_ceil(length / LONGEST_CHUNK_SIDE + 1).max(1)))
        };
        let mut pieces: BTreeMap<_, _> = fields.lengths().into_iter().map(split).collect();
        // JSON holds only finite numbers, and what cannot be read must not displace what can.
        let json =
            serde_json::to_vec(&Listing { record: self, fields: pieces.keys().cloned().collect() })
                .and_then(|json| serde_json::from_slice::<Listing>(&json).map(|_| json))
                .map_err(|_| cannot_write(&newest, "the run's totals are not finite"))?;
        // Format 1 had this dataset in every run, and empty in one that holds no nodes.
        pieces.entry(Field::Hold.info().name.into()).or_default();
        let datasets: Vec<_> =
            pieces.iter().map(|(name, own)| dataset(fields, name, own)).collect();
        let record = Dataset {
            name: "record".into(),
            shape: vec![json.len()],
            chunk_rows: LONGEST_CHUNK_SIDE,
            element: Element::Byte,
            packing: Packing::Never,
            units: "JSON",
        };
        hdf5::write(&next, datasets.iter().chain([&record]).cloned(), |file| {
            let bytes: Vec<f64> = json.iter().map(|&byte| byte.into()).collect();
            file.append(datasets.len(), record.encode(&bytes)?)?;
            let mut checksum = Checksum::default().bytes(&json);
            for (number, (name, pieces)) in pieces.iter().enumerate() {
                let encode = |piece: &Range<usize>| {
                    let values = fields.values(name, piece.clone()).map_err(io::Error::other)?;
                    datasets[number].encode(&values).map(|chunks| (values, chunks))
                };
                in_order(pieces, encode, |(values, chunks)| {
                    checksum = checksum.reals(&values);
                    file.append(number, chunks)
                })?;
            }
            Ok(vec![
                ("checkpoint_format", Attribute::Integer(FORMAT)),
                ("time", Attribute::Number(time)),
                ("cycle", Attribute::Integer(cycle as i64)),
                ("checksum", Attribute::Integer(checksum.value() as i64)),
            ])
        })?;
        if newest.exists() {
            std::fs::rename(&newest, &previous).map_err(|cause| cannot_write(&previous, cause))?;
        }
        std::fs::rename(next, &newest).map_err(|cause| cannot_write(&newest, cause))
    }
}

impl Checkpoint {
    /// Of the newest one in a folder, without reading its fields.
    pub fn newest_time(folder: &Path) -> Option<f64> {
        NAMES.iter().find_map(|name| Reader::open(&folder.join(name)).ok()?.number("time").ok())
    }

    fn format(path: &Path) -> Result<(Reader, i64)> {
        let file = Reader::open(path)?;
        file.integer("checkpoint_format").map(|format| (file, format))
    }

    /// Without a look at its fields' values.
    pub fn open(path: &Path) -> Result<Self> {
        let file = Reader::open(path)?;
        let json = file.bytes("record")?;
        let damaged = |cause| file.error(format!("/record is damaged ({cause})"));
        let mut record = serde_json::from_slice(&json).map_err(damaged)?;
        let migrated = migrate(&mut record);
        let Listing { record: Record { origin, loop_seconds, bookmark, progress }, fields } =
            serde_json::from_value(record).map_err(damaged)?;
        let length = |name: String| {
            Ok((name.clone(), file.dataset(&format!("state/{name}"))?.shape.iter().product()))
        };
        let lengths = fields.into_iter().map(length).collect::<Result<_>>()?;
        let fields = StoredFields {
            path: path.into(),
            file,
            lengths,
            migrated: migrated.into_iter().collect(),
        };
        Ok(Self { origin, loop_seconds, bookmark, state: SavedState { fields, progress } })
    }

    fn checked(self) -> Result<Self> {
        let StoredFields { file, lengths, .. } = &self.state.fields;
        let mut checksum = Checksum::default().bytes(&file.bytes("record")?);
        for (name, &length) in lengths {
            let dataset = file.dataset(&format!("state/{name}"))?;
            let pieces = runs(length, LONGEST_CHUNK_SIDE.next_multiple_of(dataset.chunk_rows));
            in_order(
                &pieces,
                |piece| dataset.f64s(piece),
                |values| {
                    checksum = checksum.reals(&values);
                    Ok(())
                },
            )?;
        }
        match checksum.value() as i64 == file.integer("checksum")? {
            true => Ok(self),
            false => Err(file.error("it is damaged (its checksum is wrong)")),
        }
    }

    /// The newest sound checkpoint in a folder and, if that is the previous one, why.
    pub fn read_newest(folder: &Path) -> Result<(Self, Option<Error>)> {
        let mut faults = Vec::new();
        for name in NAMES {
            match Self::format(&folder.join(name)) {
                Ok((_, 1..=FORMAT)) => match Self::open(&folder.join(name)).and_then(Self::checked)
                {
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

    type Whole = Checkpoint<BTreeMap<String, Vec<f64>>>;

    fn read_whole(folder: &Path) -> (Whole, Option<Error>) {
        let (Checkpoint { origin, loop_seconds, bookmark, state }, damage) =
            Checkpoint::read_newest(folder).unwrap();
        let whole = |(name, length): (String, usize)| {
            (name.clone(), state.fields.values(&name, 0..length).unwrap())
        };
        let fields = state.fields.lengths().into_iter().map(whole).collect();
        (
            Checkpoint {
                origin,
                loop_seconds,
                bookmark,
                state: SavedState { fields, progress: state.progress },
            },
            damage,
        )
    }

    impl Whole {
        fn write(self, folder: &Path) -> Result<()> {
            let Self { origin, loop_seconds, bookmark, state: SavedState { fields, progress } } =
                self;
            Record { origin, loop_seconds, bookmark, progress }.write(&fields, folder)
        }
    }

    fn sample(cycle: u64) -> Whole {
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
        assert_eq!(read_whole(folder.path()).0, sample(3));
        let (mut random, mut fallbacks) = (fastrand::Rng::with_seed(9), 0);
        for trial in 0..900 {
            let (mut bytes, at) = (whole.clone(), random.usize(..whole.len()));
            match trial % 3 {
                0 => bytes[at] ^= 1 << random.u8(..8),
                1 => bytes[at..(at + 512).min(whole.len())].fill(0),
                _ => bytes.truncate(at),
            }
            std::fs::write(&path, bytes).unwrap();
            let (found, damage) = read_whole(folder.path());
            assert_eq!(found, sample(if damage.is_some() { 2 } else { 3 }), "trial {trial}");
            fallbacks += usize::from(damage.is_some());
        }
        assert!(fallbacks > 300, "{fallbacks}");
    }

    #[test]
    fn long_fields_and_decks_come_back_exactly_in_either_precision() {
        let (folder, mut long) = (tempfile::tempdir().unwrap(), sample(1));
        long.origin.deck = "#".repeat(100_000);
        for (name, last) in [("single", 0.5), ("double", 0.1), ("tiny", 1e-60)] {
            let values = (0..100_000).map(|at| f64::from(at / 70_000)).chain([last]);
            long.state.fields.insert(name.into(), values.collect());
        }
        long.clone().write(folder.path()).unwrap();
        assert!(read_whole(folder.path()).0 == long);
    }

    #[test]
    fn a_state_that_could_not_be_read_back_displaces_nothing() {
        let folder = tempfile::tempdir().unwrap();
        sample(1).write(folder.path()).unwrap();
        let mut broken = sample(2);
        broken.state.progress.ledger.amounts.insert("energy_from_floors".into(), f64::NAN);
        assert!(broken.write(folder.path()).is_err());
        assert!(matches!(read_whole(folder.path()), (it, None) if it == sample(1)));
    }
}
