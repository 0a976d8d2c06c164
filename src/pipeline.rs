//! The compiler from end to end: read → type pass → simplify → embed → lower → IR passes → Cranelift.

use std::borrow::Cow;
use std::path::PathBuf;

use rclc_backend::{Code, Options};
use rclc_ir::{Imported, Module, Pass, Passes};

use crate::certify;
use crate::failure::{Failure, Outcome};
use crate::input::{Input, Loaded};
use crate::progress::Progress;

/// The options of every command that compiles.
#[derive(clap::Args)]
#[group(id = "pipeline")]
pub struct Args {
    /// 0 simplifies nothing: every copy and drop is a duplication or an erasure of `--emit rc`
    #[arg(short = 'O', value_name = "LEVEL", default_value_t = 2, value_parser = clap::value_parser!(u8).range(..=3))]
    level: u8,
    /// Leave out optimisations: fixpoints, inline, constructors, cases, strict, borrow, fuse, reuse, merge
    #[arg(long, value_name = "PASS,…", value_delimiter = ',')]
    without: Vec<Pass>,
    /// Build a variant that counts copies, drops and cells, and reports them at its end
    #[arg(long)]
    stats: bool,
    #[command(flatten)]
    pub certify: certify::Args,
}

/// What has been read.
pub enum Source {
    Terms(Box<Loaded>),
    Ir(Module),
}

impl Args {
    pub fn read(&self, input: &Input) -> Outcome<Source> {
        if !input.has_extension("ir") {
            return input.load().map(|loaded| Source::Terms(loaded.into()));
        }
        if self.certify.require_sn || self.certify.proof.is_some() {
            return Err(Failure::usage("--require-sn and --proof are about terms, and a .ir file has none"));
        }
        let text = input.load_text()?;
        rclc_ir::parse(text.as_str()).map(Source::Ir).map_err(|error| text.error(error.span, error.message))
    }

    /// The files that the result is made from.
    pub fn sources(&self, input: &Input, source: &Source) -> Vec<PathBuf> {
        let imports =
            if let Source::Terms(loaded) = source { loaded.paths().map(PathBuf::from).collect() } else { vec![] };
        input.file.iter().chain(&self.certify.proof).cloned().chain(imports).collect()
    }

    /// The verdict on each query.
    pub fn type_pass(&self, source: &mut Source, ascii: bool) -> Outcome<Vec<Cow<'static, str>>> {
        match source {
            Source::Terms(loaded) => self.certify.verdicts(loaded, ascii),
            Source::Ir(_) => Ok(Vec::new()),
        }
    }

    pub fn module(&self, source: Source, progress: &Progress) -> Module {
        progress.stage("simplifying");
        match source {
            Source::Ir(module) => module,
            Source::Terms(loaded) if self.level == 0 => rclc_ir::compile_unoptimised(&loaded.program),
            Source::Terms(loaded) => {
                let imported = Imported::new(&loaded.program);
                drop(loaded);
                imported.compile(self.without.iter().copied().fold(Passes::default(), Passes::without))
            }
        }
    }

    pub fn code(&self, module: Module, options: Options, progress: &Progress) -> Outcome<Code> {
        progress.stage("compiling");
        let tell = |done, known| progress.count(done, known);
        Ok(Code::new(
            module,
            &Options { optimise: self.level > 0, counting: self.stats, progress: Some(&tell), ..options },
        )?)
    }
}

impl From<rclc_backend::Error> for Failure {
    fn from(error: rclc_backend::Error) -> Self {
        match error {
            rclc_backend::Error::TooLarge | rclc_backend::Error::Memory => Self::limit(error),
            rclc_backend::Error::Target(..) => Self::usage(error),
            _ => Self::wrong(error),
        }
    }
}
