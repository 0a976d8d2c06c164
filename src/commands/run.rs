//! `rclc run`: compiles in memory and runs.

use std::io::{self, Write};

use rclc_backend::{Jit, Target};
use rclc_calculus::QueryKind;
use rclc_runtime::{Io, Options, Stdio};

use crate::failure::{Failure, Outcome};
use crate::form::Form;
use crate::input::{Input, Loaded};
use crate::native::Limits;
use crate::pipeline::{self, Source};
use crate::progress::Progress;
use crate::rc_form::RcForms;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    input: Input,
    /// Terms that each query is applied to
    #[arg(value_name = "ARG")]
    arguments: Vec<String>,
    /// How a normal form is printed
    #[arg(long, value_name = "FORMAT", default_value = "term")]
    print: Form,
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

pub fn main(mut args: Args) -> Outcome {
    // With -e, what looked like FILE is the first ARG.
    if let Some(first) = args.input.file.take_if(|_| args.input.text.is_some()) {
        args.arguments.insert(0, first.to_string_lossy().into());
    }
    let progress = Progress::start();
    let mut source = args.pipeline.read(&args.input)?;
    let numerals = match &mut source {
        Source::Terms(loaded) => apply(loaded, &args.arguments).map(|()| Vec::new())?,
        Source::Ir(_) => args.arguments.iter().map(|text| numeral(text)).collect::<Outcome<_>>()?,
    };
    args.pipeline.type_pass(&mut source, args.ascii)?;
    let rc_forms = match &source {
        _ if args.print != Form::Rc => None,
        Source::Terms(loaded) => Some(RcForms::of(&loaded.program)),
        Source::Ir(_) => {
            return Err(Failure::usage("--print rc needs the free variables of a term, and a .ir file has none"));
        }
    };
    let module = args.pipeline.module(source, &progress);
    let takes_input = args.io.is_some() || !numerals.is_empty();
    let translation = rclc_backend::Options { takes_input, ..rclc_backend::Options::new(Target::Jit) };
    let mut jit = Jit::new(args.pipeline.code(module, translation, &progress)?)?;
    drop(progress);
    let format = args.print.native();
    let options = Options { numerals: &numerals, format, ascii: args.ascii, io: args.io, ..args.limits.options() };
    let stats = match rc_forms {
        Some(forms) => forms.print(&mut jit, &options)?,
        None => jit.run(&options, &mut Stdio)?,
    };
    stats.inspect(|stats| _ = writeln!(io::stderr(), "{stats}"));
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
