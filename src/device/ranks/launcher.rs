//! What has started this process, and the MPI library that goes with it.

use std::ffi::OsString;

use super::mpi::Mpi;
use crate::error::{Error, Result};

/// Names a library, or is `off`.
const CHOICE: &str = "EJECTA_MPI";

#[cfg(not(target_os = "macos"))]
const LIBRARIES: [&[&str]; 2] = [
    &["libmpi.so.40"],
    &["libmpi.so.12", "libmpich.so.12", "libmpi_cray.so.12", "libmpi_abi.so.1"],
];
#[cfg(target_os = "macos")]
const LIBRARIES: [&[&str]; 2] = [&["libmpi.40.dylib"], &["libmpi.12.dylib", "libmpi_abi.1.dylib"]];

/// Each with its variables for the rank, their number and the rank on its machine; and with the libraries to try first.
const LAUNCHERS: [(&str, [&str; 3], usize); 3] = [
    (
        "Open MPI's launcher",
        ["OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_LOCAL_RANK"],
        0,
    ),
    ("a PMI launcher, such as MPICH's", ["PMI_RANK", "PMI_SIZE", "MPI_LOCALRANKID"], 1),
    ("Slurm, with PMIx", ["PMIX_RANK", "SLURM_STEP_NUM_TASKS", "SLURM_LOCALID"], 0),
];

pub struct Launcher {
    name: &'static str,
    pub rank: usize,
    pub count: usize,
    pub is_first_on_machine: bool,
    family: usize,
}

impl Launcher {
    /// None unless this is one of several ranks.
    pub fn find() -> Option<Self> {
        let number = |name| std::env::var(name).ok()?.parse().ok();
        let found = LAUNCHERS.into_iter().find_map(|(name, [rank, count, local], family)| {
            let (rank, count) = (number(rank)?, number(count)?);
            Some(Self {
                name,
                rank,
                count,
                is_first_on_machine: number(local).unwrap_or(rank) == 0,
                family,
            })
        });
        found.filter(|own| own.count > 1 && std::env::var_os(CHOICE).is_none_or(|own| own != "off"))
    }

    /// With this rank's number in it.
    pub(super) fn start_mpi(&self) -> Result<(Mpi, usize)> {
        let Self { name: launcher, count, family, .. } = *self;
        let names: Vec<OsString> = match std::env::var_os(CHOICE).filter(|own| !own.is_empty()) {
            Some(chosen) => vec![chosen],
            None => {
                [LIBRARIES[family], LIBRARIES[1 - family]].concat().iter().map(Into::into).collect()
            }
        };
        let mut causes = String::new();
        let load = |name: &OsString| {
            let loaded = Mpi::load(name).map_err(|cause| causes += &format!("\n  {cause}"));
            Some((loaded.ok()?, name.display().to_string()))
        };
        let advice =
            format!("Load the module of the launcher's own MPI, or set {CHOICE} to its library");
        let Some((mpi, name)) = names.iter().find_map(load) else {
            return Err(Error::Input(format!(
                "{count} ranks were started by {launcher}, but no MPI library can be loaded:{causes}\n{advice}"
            )));
        };
        let why = match mpi.start() {
            Some([rank, found]) if found == count => return Ok((mpi, rank)),
            Some([_, found]) => format!("sees {found}: the launcher is of the wrong MPI"),
            None => "does not grant MPI_THREAD_SERIALIZED".into(),
        };
        mpi.finish();
        Err(Error::Input(format!(
            "{count} ranks were started by {launcher}, but {name} ({}) {why}.\n{advice}",
            mpi.kind
        )))
    }
}
