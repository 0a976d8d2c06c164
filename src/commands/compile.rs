//! `rclc FILE`: an executable, or a stage on the way to one.

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use rclc_backend::{Listing, Options, Target};
use rclc_calculus::{EmitError, emit_blc, emit_dot, emit_lambda, emit_rc};
use rclc_frontend::Diagnostic;

use crate::failure::{Exit, Failure, Outcome};
use crate::input::{Input, Loaded};
use crate::output::{Kind, Output};
use crate::pipeline::{self, Source};
use crate::progress::Progress;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    input: Input,
    /// Where the result goes [default: FILE's stem; standard output for a stage that is text]
    #[arg(short, long, value_name = "PATH", value_hint = clap::ValueHint::FilePath)]
    output: Option<PathBuf>,
    /// Stop at a stage and write that
    #[arg(long, value_name = "STAGE")]
    emit: Option<Stage>,
    /// Make code for another machine, such as aarch64-unknown-linux-gnu
    #[arg(long, value_name = "TRIPLE")]
    target: Option<Target>,
    /// Write \ <> -> & top |- in place of λ ⊙ → ∩ ⊤ ⊢
    #[arg(long)]
    ascii: bool,
    #[command(flatten)]
    pipeline: pipeline::Args,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Stage {
    /// Each query as one plain λ-term
    Lambda,
    /// Each query as one λ®-term
    Rc,
    /// Each query in binary lambda calculus
    Blc,
    /// The λ®-terms as a graph, for Graphviz
    Dot,
    /// The verdict of the type pass on each query
    Types,
    /// The linear IR
    Ir,
    /// Cranelift's IR
    Clif,
    /// Assembly
    Asm,
    /// An object file, without the runtime
    Obj,
}

pub fn main(args: Args) -> Outcome {
    let target = args.target.clone().unwrap_or_else(Target::host);
    if args.emit.is_none() && !target.can_link() {
        return Err(Failure::usage(format!(
            "cannot link for {target}: this rclc has the runtime for {} only; --emit obj writes an object file",
            Target::host()
        )));
    }
    let progress = Progress::start();
    let source = args.pipeline.read(&args.input)?;
    let output = args.output(&source)?;
    let text = |write: &mut dyn FnMut(&mut dyn Write) -> Outcome| match &output {
        Some(output) => output.write(write),
        None => {
            let mut stdout = BufWriter::new(io::stdout().lock());
            write(&mut stdout).and(stdout.flush().map_err(Failure::from))
        }
    };
    let mut source = match (args.emit, source) {
        (Some(stage @ (Stage::Lambda | Stage::Rc | Stage::Blc | Stage::Dot | Stage::Types)), source) => {
            drop(progress);
            let Source::Terms(mut loaded) = source else {
                return Err(Failure::usage("a .ir file has no terms; its stages are ir, clif, asm and obj"));
            };
            return text(&mut |out| args.emit_terms(stage, &mut loaded, out));
        }
        (_, source) => source,
    };
    let verdicts = args.pipeline.type_pass(&mut source, args.ascii)?;
    let module = args.pipeline.module(source, &progress);
    let listing = match args.emit {
        Some(Stage::Ir) => {
            drop(progress);
            return text(&mut |out| {
                verdicts.iter().try_for_each(|verdict| writeln!(out, "-- {}", verdict.replace('\n', " ")))?;
                Ok(write!(out, "{module}")?)
            });
        }
        Some(Stage::Clif) => Some(Listing::Clif),
        Some(Stage::Asm) => Some(Listing::Asm),
        _ => None,
    };
    let code = args.pipeline.code(module, Options { listing, ..Options::new(target) }, &progress)?;
    if let Some(listing) = listing {
        drop(progress);
        return text(&mut |out| {
            let mut routines = code.listing();
            Ok(routines.try_for_each(|(name, text)| match listing {
                Listing::Clif => writeln!(out, "{text}"),
                Listing::Asm => writeln!(out, "{name}:\n{text}"),
            })?)
        });
    }
    progress.stage("linking");
    let object = code.object()?;
    match &output {
        Some(output) if args.emit.is_none() => {
            output.create(|draft| rclc_backend::link(&object, draft).map_err(Failure::wrong))
        }
        _ => text(&mut |out| Ok(out.write_all(&object)?)),
    }
}

impl Args {
    /// `None` is standard output.
    fn output(&self, source: &Source) -> Outcome<Option<Output>> {
        let kind = match self.emit {
            None => Kind::Executable,
            Some(Stage::Obj) => Kind::Object,
            Some(_) => Kind::Text,
        };
        let stem = self.input.file.as_deref().filter(|file| *file != Path::new("-")).and_then(Path::file_stem);
        let path = match (self.output.clone(), stem) {
            (Some(path), _) if path != Path::new("-") => path,
            (Some(_), _) if kind == Kind::Executable => {
                return Err(Failure::usage("an executable cannot go to standard output; name a file with -o"));
            }
            (Some(_), _) => return Ok(None),
            (None, _) if kind == Kind::Text => return Ok(None),
            (None, Some(stem)) if kind == Kind::Object => Path::new(stem).with_added_extension("o"),
            (None, Some(stem)) => stem.into(),
            (None, None) => {
                return Err(Failure::usage("the source has no name: name the output with -o, or use `rclc run`"));
            }
        };
        Output::new(path, kind, &self.pipeline.sources(&self.input, source)).map(Some)
    }

    fn emit_terms(&self, stage: Stage, loaded: &mut Loaded, out: &mut dyn Write) -> Outcome {
        if stage == Stage::Types {
            return self.pipeline.certify.emit(loaded, self.ascii, out);
        }
        self.pipeline.certify.verdicts(loaded, self.ascii)?;
        let program = &mut loaded.program;
        let written = match stage {
            Stage::Lambda => emit_lambda(program, self.ascii, out),
            Stage::Rc => emit_rc(program, self.ascii, out),
            Stage::Dot => emit_dot(program, self.ascii, out),
            _ => emit_blc(program, out),
        };
        written.map_err(|error| match error {
            EmitError::Shape(span, error) => loaded.error(span, error.to_string()),
            EmitError::TooLarge(span, error) => {
                loaded.show(&Diagnostic::error(error.to_string()).at(span, ""));
                Failure::silent(Exit::Limit)
            }
            EmitError::Io(error) => error.into(),
        })
    }
}
