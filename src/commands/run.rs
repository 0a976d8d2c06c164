//! `rclc run`: compiles in memory and runs.

use std::io::{self, Write};

use rclc_backend::{Jit, Target};
use rclc_calculus::QueryKind;
use rclc_runtime::{Format, Io, Options, Stdio};

use crate::failure::{Failure, Outcome};
use crate::input::{Input, Loaded};
use crate::native::Limits;
use crate::pipeline::{self, Source};
use crate::progress::Progress;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    input: Input,
    /// Terms that each query is applied to
    #[arg(value_name = "ARG")]
    arguments: Vec<String>,
    /// How a normal form is printed
    #[arg(long, value_name = "FORMAT", default_value = "term")]
    print: Print,
    /// Write \ and <> in place of λ and ⊙
    #[arg(long)]
    ascii: bool,
    /// Apply the query to standard input and write its result to standard output, as lists of bytes or bits
    #[arg(long, value_name = "bytes|bits", value_parser = str::parse::<Io>, conflicts_with = "print")]
    io: Option<Io>,
    #[command(flatten)]
    limits: Limits,
    #[command(flatten)]
    pipeline: pipeline::Args,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Print {
    /// λf x. f (f x)
    Term,
    /// λ λ 1 (1 0)
    Debruijn,
    /// 0000011100111010
    Blc,
    /// 2
    Nat,
    /// true or false
    Bool,
    /// The number of variables, abstractions and applications
    Size,
    /// The λ®-normal form
    Rc,
}

pub fn main(mut args: Args) -> Outcome {
    // With -e, what looked like FILE is the first ARG.
    if let Some(first) = args.input.file.take_if(|_| args.input.text.is_some()) {
        args.arguments.insert(0, first.to_string_lossy().into());
    }
    let progress = Progress::start();
    let mut source = args.pipeline.read(&args.input, &progress)?;
    let numerals = match &mut source {
        Source::Terms(loaded) => progress.quietly(|| apply(loaded, &args.arguments)).map(|()| Vec::new())?,
        Source::Ir(_) => args.arguments.iter().map(|text| numeral(text)).collect::<Outcome<_>>()?,
    };
    progress.quietly(|| args.pipeline.type_pass(&mut source, args.ascii))?;
    let module = args.pipeline.module(source, &progress);
    let mut jit = Jit::new(args.pipeline.code(module, Target::Jit, None, &progress)?)?;
    drop(progress);
    let format = match args.print {
        Print::Term | Print::Rc => Format::Term,
        Print::Debruijn => Format::DeBruijn,
        Print::Blc => Format::Blc,
        Print::Nat => Format::Nat,
        Print::Bool => Format::Bool,
        Print::Size => Format::Size,
    };
    let options = Options { numerals: &numerals, format, ascii: args.ascii, io: args.io, ..args.limits.options() };
    if let Some(stats) = jit.run(&options, &mut Stdio)? {
        _ = writeln!(io::stderr(), "{stats}");
    }
    Ok(())
}

fn numeral(text: &str) -> Outcome<u64> {
    text.parse().map_err(|_| Failure::usage(format!("a .ir file takes only numbers as arguments, not `{text}`")))
}

/// Applies every query to the terms in `arguments`.
fn apply(loaded: &mut Loaded, arguments: &[String]) -> Outcome {
    for (number, text) in (1..).zip(arguments) {
        for index in 0..loaded.program.queries.len() {
            // Terms are trees, so each use is read anew.
            let kind = loaded.program.queries[index].kind;
            let mut applied = |term| {
                let argument = loaded.term(&format!("<argument {number}>"), text)?;
                Ok::<_, Failure>(loaded.program.terms.app(term, argument))
            };
            loaded.program.queries[index].kind = match kind {
                QueryKind::Normalise(term) => QueryKind::Normalise(applied(term)?),
                QueryKind::Equal(left, right) => QueryKind::Equal(applied(left)?, applied(right)?),
            };
        }
    }
    Ok(())
}
