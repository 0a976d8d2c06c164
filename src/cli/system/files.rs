//! Reads the bytes of sources, up to the limit on their size.

use std::fs;
use std::io::{self, Read};
use std::path::Path;

use rclc_frontend::{File, ImportError, MAX_SOURCE};

use super::{progress, stdio};

/// A source that the user names. `-` is standard input.
pub fn read(path: &Path) -> Result<File, ImportError> {
    if path != Path::new("-") {
        return read_file(path);
    }
    progress::quietly(|| read_limited("<stdin>", stdio::stdin(), 0)).map(|bytes| File::unnamed("<stdin>", bytes))
}

/// A file that a source imports. Messages name it from the current directory, if it lies under that.
pub fn import(path: &Path) -> Result<File, ImportError> {
    read_file(path.strip_prefix(std::env::current_dir().unwrap_or_default()).unwrap_or(path))
}

fn read_file(path: &Path) -> Result<File, ImportError> {
    let name = path.display().to_string();
    let file = fs::File::open(path).map_err(|error| unreadable(&name, &error))?;
    let length = file.metadata().map_or(0, |metadata| metadata.len());
    let bytes = read_limited(&name, file, length)?;
    Ok(File { name, identity: path.canonicalize().ok(), bytes })
}

/// Reads all of a source that is said to hold `length` bytes. A pipe or a device says 0.
fn read_limited(name: &str, source: impl Read, length: u64) -> Result<Vec<u8>, ImportError> {
    let too_large = || ImportError::TooLarge(name.into());
    if length > MAX_SOURCE {
        return Err(too_large());
    }
    let mut bytes = Vec::with_capacity(length as usize);
    let mut source = source.take(MAX_SOURCE);
    source.read_to_end(&mut bytes).map_err(|error| unreadable(name, &error))?;
    let more = source.limit() == 0 && source.into_inner().read_exact(&mut [0]).is_ok();
    if more { Err(too_large()) } else { Ok(bytes) }
}

fn unreadable(name: &str, error: &io::Error) -> ImportError {
    ImportError::Unreadable(format!("cannot read {name}: {error}"))
}
