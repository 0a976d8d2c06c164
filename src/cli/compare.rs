//! `rclc compare`: native code against the interpreter.

use std::io::Write;

use rclc_calculus::rewrite::{self, Rule};
use rclc_driver::commands::compare::{self, Compared, Outcome};
use rclc_driver::{Error, Result};
use serde_json::json;

use super::options::{budget, format, input};
use super::system::json;
use super::system::process::Process;
use super::system::{exit, stdio};

/// How many characters of each result a disagreement shows.
const EXCERPT: usize = 2000;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    input: input::Args,
    /// Compare βη-normal forms
    #[arg(long)]
    eta: bool,
    /// Write \ and <> in place of λ and ⊙
    #[arg(long)]
    ascii: bool,
    #[command(flatten)]
    budget: budget::Interpreted,
    #[command(flatten)]
    pub output: format::Args,
}

pub fn main(args: Args, process: &Process) -> Result {
    let loaded = args.input.input()?.load(process)?;
    let json = process.json(loaded.sources());
    let (queries, program) = (loaded.program.queries.clone(), loaded.program);
    let mut options = compare::Options::default();
    options.eta = args.eta;
    options.budget = args.budget.into();
    let mut worst = None;
    for (index, compared) in compare::queries(program, &options, process)?.enumerate() {
        let span = Some(queries[index].span);
        match &json {
            Some(json) => json.query(index, span, fields(&compared, &args))?,
            None => writeln!(stdio::stdout(), "{}", line(&compared))?,
        }
        for (name, side) in [("the interpreter", compared.interpreted), ("native code", compared.compiled)] {
            let error = match side.outcome {
                Ok(outcome) if compared.agree == Some(false) => Error::wrong(excerpt(&outcome, args.ascii)),
                Ok(_) => continue,
                Err(error) => error,
            };
            worst = worst.max(Some(error.kind));
            let error = error.context(&format!("query {}, {name}: ", index + 1));
            match &json {
                Some(json) => json.messages(index, span, &error.report, json!({}))?,
                None => process.show(&error.report),
            }
        }
    }
    exit::with(worst)
}

fn fields(compared: &Compared, args: &Args) -> serde_json::Value {
    let side = |side: &compare::Side| {
        let result = side.outcome.as_ref().ok().map(|outcome| outcome.show(args.ascii));
        json!({ "result": result, "seconds": side.time.as_secs_f64() })
    };
    json!({
        "result": line(compared),
        "verdict": compared.agree.map_or("undecided", |agree| if agree { "agree" } else { "disagree" }),
        "steps": json::steps(&compared.counts, rewrite::Options::default().eta(args.eta)),
        "interpreted": side(&compared.interpreted),
        "compiled": side(&compared.compiled),
    })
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
