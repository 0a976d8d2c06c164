//! Reads sources: which format one has, and the program in it.

use std::ops::Range;
use std::path::{Path, PathBuf};

use rclc_calculus::{Program, Span, Term};
pub use rclc_frontend::SourceFormat;
use rclc_frontend::{Diagnostic, File, ImportError, Importer, Reader, Setting, Source};

use crate::error::{Error, Result};
use crate::platform::Platform;
use crate::report::{Message, Remedy, Report};

/// Where the bytes of a source are.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Origin {
    /// [`Platform::read`] has them.
    Path(PathBuf),
    /// They are at hand.
    Bytes(Vec<u8>),
}

/// Whether a program gets a stream. What follows the term in binary lambda calculus is the start of that.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Streaming {
    /// It does not.
    #[default]
    Never,
    /// It is run on one, which may be where the program itself comes from.
    Now,
    /// It is compiled to something that may be.
    Later,
}

/// A source that has not been read yet.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Input {
    /// Where it is.
    pub origin: Origin,
    /// How it is written.
    pub format: SourceFormat,
    /// Whether each letter is a name, as in `λfx.f(fx)`.
    pub letters: bool,
    /// Whether the program gets a stream.
    pub streaming: Streaming,
}

impl Input {
    /// The source `text` itself.
    pub fn text(text: impl Into<Vec<u8>>) -> Self {
        Self {
            origin: Origin::Bytes(text.into()),
            format: SourceFormat::Lam,
            letters: false,
            streaming: Streaming::Never,
        }
    }

    /// The source at `path`, in the format that its extension names.
    pub fn path(path: impl Into<PathBuf>) -> Self {
        let path = path.into();
        Self {
            format: SourceFormat::of(&path).unwrap_or_default(),
            origin: Origin::Path(path),
            letters: false,
            streaming: Streaming::Never,
        }
    }

    /// Reads the program and its imports.
    pub fn load(&self, platform: &dyn Platform) -> Result<Loaded> {
        let mut reader = reader(self.letters);
        self.read_into(&mut reader, platform)?;
        reader.default_to_main();
        flush(&mut reader, platform)?;
        Ok(Loaded { program: std::mem::take(&mut reader.program), reader })
    }

    /// Adds the source to what `reader` holds. Its diagnostics are left there.
    pub(crate) fn read_into(&self, reader: &mut Reader, platform: &dyn Platform) -> Result {
        let no_terms = |extension| Error::usage(format!("this command reads no `.{extension}` file"));
        match self.format {
            SourceFormat::Ir => return Err(no_terms("ir").remedy(Remedy::RunIr)),
            SourceFormat::Drv => return Err(no_terms("drv").remedy(Remedy::CheckDerivation)),
            _ => {}
        }
        let (file, rest) = match (&self.origin, self.format.blc(), self.streaming) {
            (Origin::Path(path), Some(format), Streaming::Now) => platform.read_program(path, format)?,
            _ => (self.read(platform)?, Vec::new()),
        };
        let name = file.name.clone();
        reader.read_as(file, self.format, &mut Imports(platform));
        reader.program.input.extend(rest);
        let left_over = reader.program.input.trim_ascii().len();
        if left_over > 0 && self.format.blc().is_some() && self.streaming == Streaming::Never {
            let unit = if self.format == SourceFormat::Blc { "bit(s)" } else { "byte(s)" };
            let warning =
                Diagnostic::warning(format!("{name}: {left_over} {unit} are left over after the term, and ignored"));
            reader.diagnostics.push(warning.hint(format!("if they are the program's input, {}", Setting::Stream)));
        }
        Ok(())
    }

    /// Reads the source as clean text, for the formats that have a parser of their own.
    pub(crate) fn load_text(&self, platform: &dyn Platform) -> Result<Text> {
        let mut reader = Reader::default();
        reader.add_source(self.read(platform)?);
        flush(&mut reader, platform)?;
        Ok(Text(reader.sources.remove(0)))
    }

    fn read(&self, platform: &dyn Platform) -> Result<File> {
        match &self.origin {
            Origin::Path(path) => Ok(platform.read(path)?),
            Origin::Bytes(bytes) => Ok(File::unnamed("<text>", bytes.clone())),
        }
    }
}

/// A program, with the sources that its spans point into.
pub struct Loaded {
    /// The definitions and the queries.
    pub program: Program,
    /// Holds no program of its own.
    reader: Reader,
}

impl Loaded {
    /// Reads one more term into the program's arena, in the scope of its definitions. Errors call it `name`.
    pub fn term(&mut self, name: &str, text: &str, platform: &dyn Platform) -> Result<Term> {
        let term = self.with_reader(|reader| reader.read_term(name, text));
        flush(&mut self.reader, platform)?;
        Ok(term.expect("a term that is refused leaves an error"))
    }

    /// Lends `work` the program together with the names that its source can use.
    pub(crate) fn with_reader<T>(&mut self, work: impl FnOnce(&mut Reader) -> T) -> T {
        std::mem::swap(&mut self.program, &mut self.reader.program);
        let outcome = work(&mut self.reader);
        std::mem::swap(&mut self.program, &mut self.reader.program);
        outcome
    }

    /// The texts that were read, imports included, by [`Span::file`].
    pub fn sources(&self) -> &[Source] {
        &self.reader.sources
    }

    /// The error that `messages` about this program make.
    pub fn refuse(&self, messages: impl IntoIterator<Item = impl Into<Message>>) -> Error {
        Report::new(self.sources(), messages).into()
    }
}

/// A program whose sources are not at hand, so that its errors have no place.
impl From<Program> for Loaded {
    fn from(program: Program) -> Self {
        Self { program, reader: Reader::default() }
    }
}

/// One source that has been decoded but not parsed. Its spans have the file number 0.
pub(crate) struct Text(Source);

impl Text {
    pub fn as_str(&self) -> &str {
        &self.0.text
    }

    /// The span of some bytes of [`Text::as_str`].
    pub fn span(range: Range<usize>) -> Span {
        Span { file: 0, start: range.start as u32, end: range.end as u32 }
    }

    /// Messages about this text.
    pub fn report(&self, messages: impl IntoIterator<Item = impl Into<Message>>) -> Report {
        Report::new(std::slice::from_ref(&self.0), messages)
    }

    /// The error that a diagnostic about this text makes.
    pub fn refuse(&self, diagnostic: Diagnostic) -> Error {
        self.report([diagnostic]).into()
    }
}

/// Imports from the platform's files.
pub(crate) struct Imports<'a>(pub &'a dyn Platform);

impl Importer for Imports<'_> {
    fn import(&mut self, from: Option<&Path>, path: &str) -> Result<File, ImportError> {
        self.0.import(&from.and_then(Path::parent).unwrap_or(Path::new("")).join(path))
    }
}

/// A reader that has read nothing.
pub(crate) fn reader(letters: bool) -> Reader {
    let mut reader = Reader::default();
    reader.letters = letters;
    reader
}

/// Takes what a reader has to say, in the order of the source: as an error, or else as warnings for the platform.
pub(crate) fn flush(reader: &mut Reader, platform: &dyn Platform) -> Result {
    if reader.diagnostics.is_empty() {
        return Ok(());
    }
    let failed = reader.failed();
    let mut diagnostics = std::mem::take(&mut reader.diagnostics);
    diagnostics.sort_by_key(|each| each.labels.first().map(|label| (label.span.file, label.span.start)));
    let report = Report::new(&reader.sources, diagnostics);
    if failed {
        return Err(report.into());
    }
    platform.warn(report);
    Ok(())
}
