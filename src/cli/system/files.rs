//! Reads the bytes of sources, up to the limit on their size.

use std::fs;
use std::io::{self, Read};
use std::path::Path;

use rclc_frontend::{BlcFormat, BlcScanner, File, ImportError, MAX_SOURCE};

use super::{progress, stdio};

/// A source that the user names. `-` is standard input.
pub fn read(path: &Path) -> Result<File, ImportError> {
    if path != Path::new("-") {
        return read_file(path);
    }
    progress::quietly(|| read_limited("<stdin>", stdio::stdin(), 0)).map(|bytes| File::unnamed("<stdin>", bytes))
}

/// A program in binary lambda calculus, and what has been read after it if it is on standard input.
pub fn read_program(path: &Path, format: BlcFormat) -> Result<(File, Vec<u8>), ImportError> {
    if path != Path::new("-") {
        return Ok((read_file(path)?, Vec::new()));
    }
    let (mut bytes, mut scanner, mut end) = (Vec::new(), BlcScanner::new(format), None);
    // A read this large goes past the buffer of `std`, where the run would not find what is left.
    let mut chunk = vec![0; 1 << 16];
    // Whether a line end follows an ASCII term must not depend on how the bytes arrive.
    let is_decided = |rest: &[u8]| format == BlcFormat::Packed || !matches!(rest, [] | [b'\r']);
    while !end.is_some_and(|end| is_decided(&bytes[end..])) {
        let count = match progress::quietly(|| stdio::stdin().read(&mut chunk)) {
            Ok(0) => break,
            Ok(_) if bytes.len() as u64 > MAX_SOURCE => return Err(ImportError::TooLarge("<stdin>".into())),
            Ok(count) => count,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            Err(error) => return Err(unreadable("<stdin>", &error)),
        };
        end = end.or_else(|| Some(bytes.len() + 1 + chunk[..count].iter().position(|&byte| scanner.ends_with(byte))?));
        bytes.extend(&chunk[..count]);
    }
    let rest = match (format, &bytes.split_off(end.unwrap_or(bytes.len()))[..]) {
        (BlcFormat::Ascii, [b'\n', rest @ ..] | [b'\r', b'\n', rest @ ..]) | (_, rest) => rest.to_vec(),
    };
    Ok((File::unnamed("<stdin>", bytes), rest))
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
