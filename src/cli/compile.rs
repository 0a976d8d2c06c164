//! `rclc FILE`: an executable, or a stage on the way to one.

use std::path::{Path, PathBuf};

use rclc_driver::commands::compile::{self, Stage};
use rclc_driver::pipeline::Subject;
use rclc_driver::{Error, Result, SourceFormat, Streaming, Target};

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
    /// Make each term short in binary lambda calculus, and keep its normal form
    #[arg(long, alias = "minimize")]
    minimise: bool,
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
    options.stage = args.stage()?;
    options.minimise = args.minimise;
    options.target = args.target.clone();
    options.pipeline = args.pipeline.options(args.ascii);
    progress::shown(|| {
        let mut input = args.input.input()?;
        input.streaming = if options.stage.writes_terms() { Streaming::Never } else { Streaming::Later };
        let subject = rclc_driver::pipeline::read(&input, &options.pipeline, process)?;
        // Tromp's machines would take the last line end of a `.blc` file for input.
        let is_blc_file = (options.stage, args.output_format()) == (Stage::Blc, Some(SourceFormat::Blc));
        args.output(&subject, options.stage)?.write(|out| {
            if args.emit.is_some() && !is_blc_file {
                return compile::emit(subject, &options, process, out);
            }
            let mut bytes = Vec::new();
            compile::emit(subject, &options, process, &mut bytes)?;
            if is_blc_file { Ok(out.write_all(bytes.trim_ascii_end())?) } else { link::executable(&bytes, out) }
        })
    })
}

impl Args {
    /// What the output's extension says that it holds.
    fn output_format(&self) -> Option<SourceFormat> {
        self.output.as_deref().and_then(SourceFormat::of)
    }

    fn stage(&self) -> Result<Stage> {
        match (self.emit.unwrap_or(Stage::Object), self.output_format()) {
            (stage, _) if self.minimise && !stage.writes_terms() => {
                Err(Error::usage("--minimise needs a stage that writes terms, such as --emit blc"))
            }
            (Stage::Blc, Some(SourceFormat::Blc8)) => Ok(Stage::Blc8),
            (Stage::Blc8, Some(SourceFormat::Blc)) => {
                Err(Error::usage("a .blc file holds bits as characters; packed bits go in a .blc8 or .Blc file"))
            }
            (stage, _) => Ok(stage),
        }
    }

    fn output(&self, subject: &Subject, stage: Stage) -> Result<Output> {
        let kind = match stage {
            _ if self.emit.is_none() => Kind::Executable,
            // A file that is named as this format is one that it may replace.
            Stage::Blc8 if self.output_format() == Some(SourceFormat::Blc8) => Kind::Text,
            Stage::Object | Stage::Blc8 => Kind::Binary,
            _ => Kind::Text,
        };
        let stem = self.input.file.as_deref().filter(|file| *file != Path::new("-")).and_then(Path::file_stem);
        let path = match (self.output.clone(), stem) {
            (Some(path), _) if path != Path::new("-") => path,
            (Some(_), _) => return Output::standard(kind),
            (None, _) if stage != Stage::Object => return Output::standard(kind),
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
