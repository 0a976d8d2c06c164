//! Where a command's program comes from.

use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use clap::Subcommand;
use rclc_calculus::{Program, Span, Term};
use rclc_frontend::{BlcFormat, Diagnostic, File, ImportError, Importer, MAX_SOURCE, Reader, Source};

use crate::cli::Command;
use crate::failure::{Failure, Outcome};
use crate::progress::quietly;
use crate::report;

/// The extensions of files that hold no program, and what does read them.
const NO_TERMS: [(&str, &str); 2] = [("ir", "`rclc run` and `rclc FILE -o EXE` do"), ("drv", "`rclc check` does")];

/// `FILE`, `-` or `-e TEXT`.
#[derive(clap::Args, Clone, Default)]
pub struct Input {
    /// The source file, or `-` for standard input
    #[arg(value_hint = clap::ValueHint::FilePath)]
    pub file: Option<PathBuf>,
    /// The source itself, in place of FILE
    #[arg(short = 'e', long = "eval", value_name = "TEXT", allow_hyphen_values = true)]
    pub text: Option<String>,
    /// Read each letter as a name, as textbooks do: λfx.f(fx)
    #[arg(long)]
    pub letters: bool,
}

impl Input {
    /// The source in `path`.
    pub fn from_file(path: impl Into<PathBuf>) -> Self {
        Self { file: Some(path.into()), ..Self::default() }
    }

    /// Whether FILE ends in `.extension`, in any letter case.
    pub fn has_extension(&self, extension: &str) -> bool {
        self.file.as_deref().and_then(Path::extension).is_some_and(|own| own.eq_ignore_ascii_case(extension))
    }

    /// Reads the program and its imports. Warnings and errors go to standard error.
    pub fn load(&self) -> Outcome<Loaded> {
        let mut reader = Reader::default();
        reader.letters = self.letters;
        self.read_into(&mut reader)?;
        reader.default_to_main();
        report::flush(&mut reader)?;
        Ok(Loaded { program: std::mem::take(&mut reader.program), reader })
    }

    /// Adds the source to what `reader` holds. Its diagnostics are left there.
    pub fn read_into(&self, reader: &mut Reader) -> Outcome {
        if let Some((extension, command)) = NO_TERMS.into_iter().find(|(extension, _)| self.has_extension(extension)) {
            return Err(Failure::usage(format!("this command reads no `.{extension}` file; {command}")));
        }
        let file = self.read()?;
        let Some(format) = self.blc_format() else {
            reader.read(file, &mut Disk);
            return Ok(());
        };
        let name = file.name.clone();
        reader.read_blc(file, format).map_err(|error| Failure::wrong(format!("{name}: {error}")))
    }

    /// Reads the source as clean text, for the formats that have a parser of their own.
    pub fn load_text(&self) -> Outcome<Text> {
        let mut reader = Reader::default();
        reader.add_source(self.read()?);
        report::flush(&mut reader)?;
        Ok(Text { source: reader.sources.remove(0) })
    }

    /// `.Blc` is the one extension whose letter case matters.
    fn blc_format(&self) -> Option<BlcFormat> {
        if self.has_extension("blc8") || self.file.as_deref()?.extension()? == "Blc" {
            return Some(BlcFormat::Packed);
        }
        self.has_extension("blc").then_some(BlcFormat::Ascii)
    }

    fn read(&self) -> Outcome<File> {
        let file = match (&self.file, &self.text) {
            (None, None) => return Err(Failure::usage("no source: give a FILE, `-` for standard input, or -e TEXT")),
            (Some(path), Some(_)) if path.to_str().is_some_and(Command::has_subcommand) => {
                return Err(Failure::usage(format!("a command is the first word: `rclc {} …`", path.display())));
            }
            (Some(path), Some(_)) => {
                return Err(Failure::usage(format!("two sources: give either {} or -e TEXT", path.display())));
            }
            (None, Some(text)) => Ok(File::unnamed("<text>", text.clone().into())),
            (Some(path), None) if path == Path::new("-") => {
                quietly(|| read_limited("<stdin>", io::stdin().lock(), 0)).map(|bytes| File::unnamed("<stdin>", bytes))
            }
            (Some(path), None) if path.to_string_lossy().contains(['\\', 'λ', '(', ' ']) && !path.exists() => {
                let path = path.display();
                return Err(Failure::wrong(format!("cannot read {path}: no such file; a term goes after -e")));
            }
            (Some(path), None) => read_file(path),
        };
        file.map_err(|error| match error {
            ImportError::TooLarge(_) => Failure::limit(error),
            ImportError::Unreadable(_) => Failure::wrong(error),
        })
    }
}

/// A program, with the sources that its spans point into.
pub struct Loaded {
    pub program: Program,
    /// Holds no program of its own.
    reader: Reader,
}

impl Loaded {
    /// Reads one more term into the program's arena, in the scope of its definitions. Errors call it `name`.
    pub fn term(&mut self, name: &str, text: &str) -> Outcome<Term> {
        std::mem::swap(&mut self.program, &mut self.reader.program);
        let term = self.reader.read_term(name, text);
        std::mem::swap(&mut self.program, &mut self.reader.program);
        report::flush(&mut self.reader)?;
        Ok(term.expect("a term that is refused leaves an error"))
    }

    /// Shows a diagnostic on standard error.
    pub fn show(&self, diagnostic: &Diagnostic) {
        report::show(&self.reader.sources, diagnostic);
    }

    /// Shows an error at `span`, and gives the failure to return for it.
    pub fn error(&self, span: Span, message: impl Into<String>) -> Failure {
        report::refuse(&self.reader.sources, &Diagnostic::error(message).at(span, ""))
    }

    /// The files that were read, imports included, as canonical paths.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.reader.sources.iter().filter_map(|source| source.path.as_deref())
    }
}

/// One source that has been decoded but not parsed. Its spans have the file number 0.
pub struct Text {
    pub source: Source,
}

impl Text {
    pub fn as_str(&self) -> &str {
        &self.source.text
    }

    /// The span of some bytes of [`Text::as_str`].
    pub fn span(range: std::ops::Range<usize>) -> Span {
        Span { file: 0, start: range.start as u32, end: range.end as u32 }
    }

    /// Shows a diagnostic on standard error, and gives the failure to return for it.
    pub fn refuse(&self, diagnostic: &Diagnostic) -> Failure {
        report::refuse(std::slice::from_ref(&self.source), diagnostic)
    }

    /// Shows an error at some bytes of [`Text::as_str`], and gives the failure to return for it.
    pub fn error(&self, range: std::ops::Range<usize>, message: impl Into<String>) -> Failure {
        self.refuse(&Diagnostic::error(message).at(Self::span(range), ""))
    }
}

/// Imports from the file system. A source that is no file imports from the current directory.
pub struct Disk;

impl Importer for Disk {
    fn import(&mut self, from: Option<&Path>, path: &str) -> Result<File, ImportError> {
        let path = from.and_then(Path::parent).unwrap_or(Path::new("")).join(path);
        let here = std::env::current_dir().unwrap_or_default();
        read_file(path.strip_prefix(here).unwrap_or(&path))
    }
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
