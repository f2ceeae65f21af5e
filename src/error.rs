//! The one error type, split by whose fault it is.

/// Why something could not be done. The text is written for the user.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A deck, table, frame or option is wrong. The command exits with status 2.
    #[error("{0}")]
    Input(String),
    /// The input was fine, but the run, the device or the disk failed. The command exits with status 1.
    #[error("{0}")]
    Failed(String),
}

impl Error {
    /// That which the command exits with.
    pub(crate) fn status(&self) -> u8 {
        match self {
            Self::Input(_) => 2,
            Self::Failed(_) => 1,
        }
    }
}

pub(crate) type Result<T> = std::result::Result<T, Error>;
