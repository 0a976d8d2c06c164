//! Where the compiler's result goes. A file appears whole or not at all, and never in place of a source.

use std::fs::{self, File};
use std::io::{self, BufWriter, IsTerminal, Seek, Write};
use std::path::{Path, PathBuf};

use rclc_driver::{Error, ErrorKind, Result, SourceFormat};

use super::stdio::{self, Blocking};
use super::{interrupt, os};

/// How many links are followed, as in Linux.
const MAX_LINKS: usize = 40;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Text,
    /// Bytes that are not for a terminal, such as an object file.
    Binary,
    Executable,
}

/// Somewhere that may be written.
pub enum Output {
    Standard,
    Named { path: PathBuf, kind: Kind, destination: Destination },
}

/// What a path leads to, past its links.
pub enum Destination {
    /// A regular file, or a name that is still free. It is replaced.
    File(PathBuf),
    /// A descriptor of this process, as behind `/dev/stdout`. Others may share its offset, so it is not opened anew.
    Descriptor(File),
    /// A device, a pipe, or a file that another process has open. It is written to where it is.
    Stream,
}

impl Output {
    pub fn standard(kind: Kind) -> Result<Self> {
        if kind == Kind::Executable {
            return Err(Error::usage("an executable cannot go to standard output; name a file with -o"));
        }
        keep_from_terminal(kind, &io::stdout())?;
        Ok(Self::Standard)
    }

    /// The output `path`, unless that is one of `sources`.
    pub fn named<'a>(path: PathBuf, kind: Kind, mut sources: impl Iterator<Item = &'a PathBuf>) -> Result<Self> {
        let destination = follow(&path).map_err(|error| failure(&path, error))?;
        if let Ok(existing) = fs::metadata(&path) {
            // A binary never replaces what people write by hand, even if this build has not read it.
            let by_hand = |path: &Path| kind != Kind::Text && SourceFormat::of(path).is_some();
            let looks_like_one = by_hand(&path) || matches!(&destination, Destination::File(file) if by_hand(file));
            if existing.is_dir() {
                return Err(refusal(&path, "it is a directory; name the output with -o"));
            }
            if existing.is_file() && (looks_like_one || sources.any(|source| os::is_same_file(source, &path))) {
                return Err(refusal(&path, "that would replace a source file; name another output with -o"));
            }
        }
        Ok(Self::Named { path, kind, destination })
    }

    /// Has `write` fill the output. Nothing reaches a named one unless that succeeds.
    pub fn write(self, write: impl FnOnce(&mut dyn Write) -> Result) -> Result {
        let Self::Named { path, kind, destination } = self else {
            let mut stdout = BufWriter::new(stdio::stdout());
            return write(&mut stdout).and(stdout.flush().map_err(Error::from));
        };
        let failed = |error| failure(&path, error);
        // A file with no name leaves nothing behind, however the process ends.
        let folder =
            if let Destination::File(file) = &destination { folder_of(file).into() } else { std::env::temp_dir() };
        let mut spool = BufWriter::new(tempfile::tempfile_in(folder).map_err(|error| failed(error.kind().into()))?);
        write(&mut spool)?;
        let mut spool = spool.into_inner().map_err(|error| failed(error.into_error()))?;
        spool.rewind().map_err(failed)?;
        let stream = match destination {
            Destination::File(file) => return interrupt::deferred(|| replace(&file, kind, &mut spool)).map_err(failed),
            Destination::Descriptor(file) => Ok(file),
            Destination::Stream => File::options().append(true).open(&path),
        };
        let stream = stream.map_err(failed)?;
        keep_from_terminal(kind, &stream)?;
        io::copy(&mut spool, &mut Blocking(stream)).map(drop).map_err(failed)
    }
}

/// Follows the links from `path` one by one, as the last may dangle, and one in `/proc` is more than its text.
fn follow(path: &Path) -> io::Result<Destination> {
    let own_descriptors = ["/proc/self/fd", "/proc/thread-self/fd", "/dev/fd"].map(|it| fs::canonicalize(it).ok());
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        let folder = fs::canonicalize(folder_of(&path)).map_err(|error| match error.kind() {
            io::ErrorKind::NotFound => io::Error::other(format!("there is no folder {}", folder_of(&path).display())),
            _ => error,
        })?;
        let number = path.file_name().and_then(|name| name.to_str()?.parse().ok());
        if let Some(number) = number.filter(|_| own_descriptors.iter().flatten().any(|own| *own == folder)) {
            return os::descriptor(number).map(Destination::Descriptor);
        }
        match fs::symlink_metadata(&path) {
            Ok(found) if found.is_symlink() && !folder.starts_with("/proc") => {
                path = path.parent().unwrap_or(&folder).join(fs::read_link(&path)?);
            }
            Ok(found) if !found.is_file() => return Ok(Destination::Stream),
            Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error),
            _ => return Ok(Destination::File(path)),
        }
    }
    Err(io::Error::other("too many levels of symbolic links"))
}

/// Puts a copy of `contents` at `path` in one step. It has the owner and the permissions of the file that it replaces.
fn replace(path: &Path, kind: Kind, contents: &mut File) -> io::Result<()> {
    let old = fs::metadata(path).ok();
    let mode = match &old {
        Some(_) => 0o600,
        None if kind == Kind::Executable => 0o777,
        None => 0o666,
    };
    let mut draft = tempfile::Builder::new();
    if let Some(permissions) = os::permissions(mode) {
        draft.permissions(permissions);
    }
    let mut draft = draft.prefix(".rclc-").tempfile_in(folder_of(path)).map_err(|error| error.kind())?;
    io::copy(contents, draft.as_file_mut())?;
    if let Some(old) = old {
        os::inherit(draft.as_file(), &old, kind == Kind::Executable);
    }
    draft.persist(path).map(drop).map_err(|error| error.error)
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn keep_from_terminal(kind: Kind, stream: &impl IsTerminal) -> Result {
    if kind != Kind::Text && stream.is_terminal() {
        return Err(Error::usage("binary output is not written to a terminal; redirect it, or name a file with -o"));
    }
    Ok(())
}

fn refusal(path: &Path, why: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::Output, format!("cannot write {}: {why}", path.display()))
}

fn failure(path: &Path, error: io::Error) -> Error {
    if error.kind() == io::ErrorKind::BrokenPipe { error.into() } else { refusal(path, error) }
}
