//! Writes a stage of the compiler: a text, or an object file.

use std::io::Write;

use rclc_calculus::{EmitError, Program, QueryKind, emit_blc, emit_dot, emit_lambda, emit_rc, emit_svg};
use rclc_frontend::{Diagnostic, Severity, minimise, pack_blc};

use crate::engine::{Product, Target};
use crate::error::{Error, Result};
use crate::ir;
use crate::pipeline::{self, Subject};
use crate::platform::{Platform, Progress};
use crate::source::Loaded;

/// Where the compiler stops.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// Each query as one plain λ-term.
    Lambda,
    /// Each query as one λ®-term.
    Rc,
    /// Each query in binary lambda calculus.
    Blc,
    /// The one query in binary lambda calculus, eight bits to a byte.
    Blc8,
    /// The λ®-terms as a graph, for Graphviz.
    Dot,
    /// Tromp's diagram of each query, as SVG.
    Svg,
    /// The verdict of the type pass on each query.
    Types,
    /// The core language.
    Core,
    /// The linear IR.
    Ir,
    /// Cranelift's IR.
    Clif,
    /// Assembly.
    Asm,
    /// An object file, without the runtime.
    #[default]
    Object,
}

impl Stage {
    /// Every stage, with its name and a line about it.
    pub const ALL: &[(Self, &str, &str)] = &[
        (Self::Lambda, "lambda", "Each query as one plain λ-term"),
        (Self::Rc, "rc", "Each query as one λ®-term"),
        (Self::Blc, "blc", "Each query in binary lambda calculus"),
        (Self::Blc8, "blc8", "The one query in binary lambda calculus, eight bits to a byte"),
        (Self::Dot, "dot", "The λ®-terms as a graph, for Graphviz"),
        (Self::Svg, "svg", "Tromp's diagram of each query"),
        (Self::Types, "types", "The verdict of the type pass on each query"),
        (Self::Core, "core", "The core language, optimised"),
        (Self::Ir, "ir", "The linear IR"),
        (Self::Clif, "clif", "Cranelift's IR"),
        (Self::Asm, "asm", "Assembly"),
        (Self::Object, "obj", "An object file, without the runtime"),
    ];

    /// Whether it writes the queries as terms, which [`Options::minimise`] can make short.
    pub fn writes_terms(self) -> bool {
        matches!(self, Self::Lambda | Self::Rc | Self::Blc | Self::Blc8 | Self::Dot | Self::Svg)
    }
}

/// What is written.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Where the compiler stops.
    pub stage: Stage,
    /// Makes each term short in binary lambda calculus before a stage writes it.
    pub minimise: bool,
    /// The machine that native code is for; by default this one.
    pub target: Option<Target>,
    /// The options of the stages.
    pub pipeline: pipeline::Options,
}

/// Takes what [`pipeline::read`] gave as far as a stage, and writes that to `out`.
pub fn emit(subject: Subject, options: &Options, platform: &dyn Platform, out: &mut dyn Write) -> Result {
    let Options { stage, target, pipeline, .. } = options;
    let ascii = pipeline.ascii;
    let mut generate =
        |subject, product| pipeline::generate(subject, product, target.as_ref(), pipeline, platform, out);
    match stage {
        Stage::Lambda => emit_terms(subject, options, platform, |program| emit_lambda(program, ascii, out)),
        Stage::Rc => emit_terms(subject, options, platform, |program| emit_rc(program, ascii, out)),
        Stage::Blc => emit_terms(subject, options, platform, |program| emit_blc(program, out)),
        Stage::Blc8 => emit_packed(subject, options, platform, out),
        Stage::Dot => emit_terms(subject, options, platform, |program| emit_dot(program, ascii, out)),
        Stage::Svg => emit_terms(subject, options, platform, |program| emit_svg(program, out)),
        Stage::Types => pipeline.certify.emit(&*terms(subject, platform)?, ascii, platform, out),
        Stage::Core => emit_terms(subject, options, platform, |program| {
            Ok(write!(out, "{}", ir::optimise(&*program, &pipeline.ir, platform))?)
        }),
        Stage::Ir => {
            let (verdicts, linear) = pipeline::lower(subject, pipeline, platform)?;
            platform.progress(Progress::Done);
            verdicts.iter().try_for_each(|verdict| writeln!(out, "-- {}", verdict.replace('\n', " ")))?;
            Ok(write!(out, "{linear}")?)
        }
        Stage::Clif => generate(subject, Product::Clif),
        Stage::Asm => generate(subject, Product::Asm),
        Stage::Object => generate(subject, Product::Object),
    }
}

/// The terms of a subject, for a stage that writes them.
fn terms(subject: Subject, platform: &dyn Platform) -> Result<Box<Loaded>> {
    platform.progress(Progress::Done);
    match subject {
        Subject::Terms(loaded) => Ok(loaded),
        Subject::Borrowed(program) => Ok(Box::new(program.clone().into())),
        Subject::Ir(_) => Err(Error::usage("a .ir file has no terms; its stages are ir, clif, asm and obj")),
    }
}

/// Runs the type pass, which may refuse the program, and has `write` write its terms.
fn emit_terms(
    subject: Subject,
    options: &Options,
    platform: &dyn Platform,
    write: impl FnOnce(&mut Program) -> Result<(), EmitError>,
) -> Result {
    let mut loaded = terms(subject, platform)?;
    options.pipeline.certify.enforce(&loaded, options.pipeline.ascii, platform)?;
    if options.minimise {
        shorten(&mut loaded.program);
    }
    write(&mut loaded.program).map_err(|error| {
        let (severity, span) = match error {
            EmitError::Shape(span, _) => (Severity::Error, span),
            EmitError::TooLarge(span, _) => (Severity::Limit, span),
            EmitError::Io(error) => return error.into(),
        };
        loaded.refuse([Diagnostic::new(severity, error.to_string()).at(span, "")])
    })
}

fn shorten(program: &mut Program) {
    for index in 0..program.queries.len() {
        program.queries[index].kind = match program.queries[index].kind {
            QueryKind::Normalise(term) => QueryKind::Normalise(minimise(program, term)),
            QueryKind::Equal(left, right) => QueryKind::Equal(minimise(program, left), minimise(program, right)),
        };
    }
}

/// Packed bits have no sign that could part two terms.
fn emit_packed(subject: Subject, options: &Options, platform: &dyn Platform, out: &mut dyn Write) -> Result {
    let loaded = terms(subject, platform)?;
    if let Some(span) = loaded.program.queries.iter().flat_map(|query| query.terms().map(|_| query.span)).nth(1) {
        let error = Diagnostic::error("packed binary lambda calculus holds one term, and this is a second");
        return Err(loaded.refuse([error.at(span, "").hint("leave one query, without `==`")]));
    }
    let mut bits = Vec::new();
    emit_terms(Subject::Terms(loaded), options, platform, |program| emit_blc(program, &mut bits))?;
    Ok(out.write_all(&pack_blc(bits.trim_ascii_end()))?)
}
