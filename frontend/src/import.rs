//! How a [`Reader`](crate::Reader) gets the files that a source imports.

use std::path::{Path, PathBuf};

/// The contents of a source, not yet decoded.
#[derive(Clone, Debug)]
pub struct File {
    /// What diagnostics call it.
    pub name: String,
    /// The one path that it has however it was reached, if it is a file at all.
    pub identity: Option<PathBuf>,
    /// What it holds.
    pub bytes: Vec<u8>,
}

impl File {
    /// A source that is no file, such as the text of an argument.
    pub fn unnamed(name: &str, bytes: Vec<u8>) -> Self {
        Self { name: name.into(), identity: None, bytes }
    }
}

/// Why a file cannot be had.
#[derive(Clone, Debug, thiserror::Error)]
pub enum ImportError {
    /// It is missing or unreadable; the message says which.
    #[error("{0}")]
    Unreadable(String),
    /// It holds more than [`MAX_SOURCE`](crate::MAX_SOURCE) bytes.
    #[error("{0} is larger than the limit of {limit} MB for a source", limit = crate::MAX_SOURCE >> 20)]
    TooLarge(String),
}

/// Finds the file behind `import "path"`.
pub trait Importer {
    /// Reads `path`, which is relative to the file whose [`File::identity`] is `from`.
    fn import(&mut self, from: Option<&Path>, path: &str) -> Result<File, ImportError>;
}

/// An importer for sources that stand alone.
#[derive(Clone, Copy, Debug)]
pub struct NoFiles;

impl Importer for NoFiles {
    fn import(&mut self, _: Option<&Path>, path: &str) -> Result<File, ImportError> {
        Err(ImportError::Unreadable(format!("cannot read {path}: no files can be imported here")))
    }
}
