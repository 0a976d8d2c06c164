//! The compiler from end to end. Each stage calls the one before it, so their order is written here alone.
//!
//! ```text
//! read → type pass → optimise and lower ─┬─ load into an engine
//!                                        └─ generate an object file or a listing
//! ```

use std::io::Write;

use rclc_calculus::Program;
use rclc_runtime::RunOptions;

use crate::certify::{self, Summaries};
use crate::engine::{self, Build, Engine, Executable, Product, Target};
use crate::error::{Error, Result};
use crate::ir::{self, Linear};
use crate::platform::{Platform, Progress};
use crate::source::{Input, Loaded, SourceFormat};

/// The options of every command that compiles.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Those of the type pass.
    pub certify: certify::Options,
    /// Those of the optimiser.
    pub ir: ir::Options,
    /// Builds the variant that counts copies, drops and cells.
    pub counting: bool,
    /// Writes terms and types in ASCII.
    pub ascii: bool,
}

/// What goes into the pipeline.
#[non_exhaustive]
pub enum Subject<'a> {
    /// Terms that have just been read.
    Terms(Box<Loaded>),
    /// Terms that the caller keeps. They skip the type pass, unless a certificate is asked for.
    Borrowed(&'a Program),
    /// The linear IR, which is compiled as it stands.
    Ir(Box<Linear>),
}

/// Reads a source.
pub fn read(input: &Input, options: &Options, platform: &dyn Platform) -> Result<Subject<'static>> {
    platform.progress(Progress::Began("reading"));
    match input.format {
        SourceFormat::Ir if options.certify.is_asked_for() => Err(no_terms()),
        SourceFormat::Ir => ir::parse(&input.load_text(platform)?).map(Box::new).map(Subject::Ir),
        _ => Ok(Subject::Terms(input.load(platform)?.into())),
    }
}

/// Runs the type pass for a short line about each query, optimises and lowers.
pub(crate) fn lower(subject: Subject, options: &Options, platform: &dyn Platform) -> Result<(Summaries, Linear)> {
    let mut verdicts = Vec::new();
    let linear = lower_after(subject, options, platform, |loaded| {
        options.certify.summaries(loaded, options.ascii, platform).map(|lines| verdicts = lines)
    })?;
    Ok((verdicts, linear))
}

/// Runs the type pass only if a certificate is asked for, optimises and lowers.
fn lower_to_run(subject: Subject, options: &Options, platform: &dyn Platform) -> Result<Linear> {
    lower_after(subject, options, platform, |loaded| options.certify.enforce(loaded, options.ascii, platform))
}

fn lower_after(
    subject: Subject,
    options: &Options,
    platform: &dyn Platform,
    type_pass: impl FnOnce(&Loaded) -> Result,
) -> Result<Linear> {
    let loaded = match subject {
        Subject::Terms(loaded) => *loaded,
        Subject::Borrowed(program) if options.certify.is_asked_for() => program.clone().into(),
        Subject::Borrowed(program) => return Ok(ir::compile(program, &options.ir, platform)),
        Subject::Ir(_) if options.certify.is_asked_for() => return Err(no_terms()),
        Subject::Ir(linear) => return Ok(*linear),
    };
    type_pass(&loaded)?;
    let program = { loaded }.program;
    platform.progress(Progress::Began("simplifying"));
    Ok(ir::compile(program, &options.ir, platform))
}

fn no_terms() -> Error {
    Error::usage("a certificate of termination is about terms, and a .ir file has none")
}

/// Lowers, and makes the result ready to run. Code that need not take numerals or a stream is made sooner.
pub(crate) fn load(
    subject: Subject,
    engine: Engine,
    takes_input: bool,
    options: &Options,
    platform: &dyn Platform,
) -> Result<Executable> {
    let linear = lower_to_run(subject, options, platform)?;
    engine.load(linear, &build(takes_input, options, platform))
}

/// [`load`], for runs like `run`.
pub(crate) fn load_for(
    subject: Subject,
    engine: Engine,
    run: &RunOptions,
    options: &Options,
    platform: &dyn Platform,
) -> Result<Executable> {
    let module = lower_to_run(subject, options, platform)?;
    let takes_input = run.io.is_some() || !run.numerals.is_empty() || !run.decimals.is_empty();
    engine.load(module, &Build { run: Some(run), ..build(takes_input, options, platform) })
}

/// Lowers, and writes native code for `target`, or else for this machine.
pub(crate) fn generate(
    subject: Subject,
    product: Product,
    target: Option<&Target>,
    options: &Options,
    platform: &dyn Platform,
    out: &mut dyn Write,
) -> Result {
    let linear = lower_to_run(subject, options, platform)?;
    engine::generate(linear, product, target, &build(true, options, platform), out)
}

fn build<'a>(takes_input: bool, options: &Options, platform: &'a dyn Platform) -> Build<'a> {
    Build {
        optimise: !options.ir.unoptimised,
        counting: options.counting,
        takes_input,
        run: None,
        arguments: options.certify.forall,
        platform,
    }
}
