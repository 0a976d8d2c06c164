//! `rclc compare`: native code against the interpreter.

use std::io::Write;

use rclc_calculus::reduce::Rule;
use rclc_driver::commands::compare::{self, Compared, Outcome};
use rclc_driver::{Error, Result};

use super::hints::Flags;
use super::options::{budget, input};
use super::system::process::Process;
use super::system::{exit, report, stdio};

/// How many characters of each result a disagreement shows.
const EXCERPT: usize = 2000;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    input: input::Args,
    /// Write \ and <> in place of λ and ⊙
    #[arg(long)]
    ascii: bool,
    #[command(flatten)]
    budget: budget::Interpreted,
}

pub fn main(args: Args, process: &Process) -> Result {
    let program = args.input.input()?.load(process)?.program;
    let mut options = compare::Options::default();
    options.budget = args.budget.into();
    let mut worst = None;
    for (number, compared) in (1..).zip(compare::queries(program, &options, process)?) {
        writeln!(stdio::stdout(), "{}", line(&compared))?;
        for (name, side) in [("the interpreter", compared.interpreted), ("native code", compared.compiled)] {
            let error = match side.outcome {
                Ok(outcome) if compared.agree == Some(false) => Error::wrong(excerpt(&outcome, args.ascii)),
                Ok(_) => continue,
                Err(error) => error,
            };
            worst = worst.max(Some(error.kind));
            report::show(&error.context(&format!("query {number}, {name}: ")).report, Flags::Usual);
        }
    }
    exit::with(worst)
}

fn line(Compared { agree, counts, interpreted, compiled, .. }: &Compared) -> String {
    let verdict = agree.map_or("undecided", |agree| if agree { "agree" } else { "DISAGREE" });
    let remark = match (&interpreted.outcome, &compiled.outcome) {
        (Ok(_), Ok(_)) => "",
        (Err(_), Ok(_)) => "; the interpreter hit a limit",
        (Ok(_), Err(_)) => "; native code hit a limit",
        (Err(_), Err(_)) => "; the interpreter and native code each hit a limit",
    };
    let (steps, beta) = (counts.total(), counts.of(Rule::Beta));
    let [slow, fast] = [interpreted.time, compiled.time].map(|time| time.as_secs_f64() * 1000.0);
    format!("{verdict}  {steps} steps ({beta} beta), interpreter {slow:.3} ms, native {fast:.3} ms{remark}")
}

fn excerpt(outcome: &Outcome, ascii: bool) -> String {
    let text = outcome.show(ascii);
    match text.char_indices().nth(EXCERPT) {
        Some((end, _)) => format!("gives {}...", &text[..end]),
        None => format!("gives {text}"),
    }
}
