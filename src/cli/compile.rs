//! `rclc FILE`: an executable, or a stage on the way to one.

use std::path::{Path, PathBuf};

use rclc_driver::commands::compile::{self, Stage};
use rclc_driver::pipeline::Subject;
use rclc_driver::{Error, Result, Target};

use super::options::{self, input, pipeline};
use super::system::output::{Kind, Output};
use super::system::process::Process;
use super::system::{link, progress};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    pub input: input::Args,
    /// Where the result goes [default: FILE's stem; standard output for a stage that is text]
    #[arg(short, long, value_name = "PATH", value_hint = clap::ValueHint::FilePath)]
    output: Option<PathBuf>,
    /// Stop at a stage and write that
    #[arg(long, value_name = "STAGE", value_parser = options::one_of(Stage::ALL))]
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

pub fn main(args: Args, process: &Process) -> Result {
    if args.emit.is_none() {
        link::check(args.target.as_ref())?;
    }
    let mut options = compile::Options::default();
    options.stage = args.emit.unwrap_or(Stage::Object);
    options.target = args.target.clone();
    options.pipeline = args.pipeline.options(args.ascii);
    progress::shown(|| {
        let subject = rclc_driver::pipeline::read(&args.input.input()?, &options.pipeline, process)?;
        args.output(&subject)?.write(|out| {
            if args.emit.is_some() {
                return compile::emit(subject, &options, process, out);
            }
            let mut object = Vec::new();
            compile::emit(subject, &options, process, &mut object)?;
            link::executable(&object, out)
        })
    })
}

impl Args {
    fn output(&self, subject: &Subject) -> Result<Output> {
        let kind = match self.emit {
            None => Kind::Executable,
            Some(Stage::Object) => Kind::Binary,
            Some(_) => Kind::Text,
        };
        let stem = self.input.file.as_deref().filter(|file| *file != Path::new("-")).and_then(Path::file_stem);
        let path = match (self.output.clone(), stem) {
            (Some(path), _) if path != Path::new("-") => path,
            (Some(_), _) => return Output::standard(kind),
            (None, _) if kind == Kind::Text => return Output::standard(kind),
            (None, Some(stem)) if kind == Kind::Binary => Path::new(stem).with_added_extension("o"),
            (None, Some(stem)) => stem.into(),
            (None, None) => {
                return Err(Error::usage("the source has no name: name the output with -o, or use `rclc run`"));
            }
        };
        let read = if let Subject::Terms(loaded) = subject { loaded.sources() } else { &[] };
        let named = self.input.file.iter().chain(&self.pipeline.certify.proof);
        Output::named(path, kind, named.chain(read.iter().filter_map(|source| source.path.as_ref())))
    }
}
