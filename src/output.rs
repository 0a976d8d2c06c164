//! Output files. One appears whole or not at all, and never in place of a source.

use std::fs::{self, File, Permissions};
use std::io::{self, BufWriter, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};

use crate::failure::{Failure, Outcome};

/// What people write by hand. A binary never replaces one, even if this build has not read it.
const SOURCE_EXTENSIONS: [&str; 5] = ["lam", "drv", "ir", "blc", "blc8"];

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Text,
    Object,
    Executable,
}

/// A file that may be written.
pub struct Output {
    path: PathBuf,
    kind: Kind,
}

impl Output {
    pub fn new(path: PathBuf, kind: Kind, sources: &[PathBuf]) -> Outcome<Self> {
        let refuse = |why: &str| Err(Failure::wrong(format!("cannot write {}: {why}", path.display())));
        if let Ok(existing) = fs::metadata(&path) {
            let is_it = |source: &PathBuf| {
                fs::metadata(source).is_ok_and(|it| (it.dev(), it.ino()) == (existing.dev(), existing.ino()))
            };
            let extension = path.extension().unwrap_or_default();
            let looks_like_one =
                kind != Kind::Text && SOURCE_EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known));
            if existing.is_dir() {
                return refuse("it is a directory; name the output with -o");
            }
            if existing.is_file() && (looks_like_one || sources.iter().any(is_it)) {
                return refuse("that would replace a source file; name another output with -o");
            }
        }
        Ok(Self { path, kind })
    }

    fn failure(&self, error: &io::Error) -> Failure {
        match error.kind() {
            io::ErrorKind::BrokenPipe => io::Error::from(error.kind()).into(),
            _ => Failure::wrong(format!("cannot write {}: {error}", self.path.display())),
        }
    }

    /// Has `make` create the file under another name, and then moves it into place.
    pub fn create(&self, make: impl FnOnce(&Path) -> Outcome) -> Outcome {
        let path = fs::canonicalize(&self.path).unwrap_or_else(|_| self.path.clone());
        // A device or a pipe is written to, not replaced.
        let is_special = fs::metadata(&self.path).is_ok_and(|existing| !existing.is_file());
        let folder = if is_special { std::env::temp_dir() } else { path.parent().unwrap_or(&path).into() };
        let mode = if self.kind == Kind::Executable { 0o777 } else { 0o666 };
        let draft =
            tempfile::Builder::new().prefix(".rclc-").permissions(Permissions::from_mode(mode)).tempfile_in(folder);
        let draft = draft.map_err(|error| self.failure(&io::Error::from(error.kind())))?.into_temp_path();
        make(&draft)?;
        let placed = match is_special {
            true => {
                File::open(&draft).and_then(|mut draft| io::copy(&mut draft, &mut File::create(&self.path)?)).map(drop)
            }
            false => draft.persist(&path).map_err(|error| error.error),
        };
        placed.map_err(|error| self.failure(&error))
    }

    /// Has `write` fill the file.
    pub fn write(&self, write: impl FnOnce(&mut dyn Write) -> Outcome) -> Outcome {
        self.create(|draft| {
            let mut file = BufWriter::new(File::create(draft).map_err(|error| self.failure(&error))?);
            write(&mut file)?;
            file.flush().map_err(|error| self.failure(&error))
        })
    }
}
