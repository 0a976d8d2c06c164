//! The `compare` command: native code against the interpreter.

use std::io::{self, Write};
use std::time::{Duration, Instant};

use rclc_backend::Jit;
use rclc_calculus::reduce::{Counts, Limits, Reducer, Rule, Strategy};
use rclc_calculus::{Program, QueryKind, Term, Terms, equivalent, show};
use rclc_runtime::Options;

use crate::failure::{Exit, Failure, Outcome};
use crate::input::Input;
use crate::interpret::{Budget, Interpreter, same_normal_form};
use crate::{native, rc_form, report};

/// Without `--timeout`: how long native code may take for an answer that the interpreter found, and for one that
/// it did not. It has no steps to count, and must not loop for ever.
const NATIVE_TIME: Duration = Duration::from_secs(60);
const NATIVE_TIME_ALONE: Duration = Duration::from_secs(1);

/// How many characters of each result a disagreement shows.
const EXCERPT: usize = 2000;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    input: Input,
    /// Write \ and <> in place of λ and ⊙
    #[arg(long)]
    ascii: bool,
    #[command(flatten)]
    budget: Budget,
}

pub fn main(args: Args) -> Outcome {
    let program = args.input.load()?.program;
    let jit = native::compile(&program)?;
    Comparison { program, jit, budget: args.budget, ascii: args.ascii }.run(&mut io::stdout())
}

enum Answer {
    Normal(Box<Terms>, Term),
    Equal(bool),
}

impl Answer {
    fn normal((terms, term): (Terms, Term)) -> Self {
        Self::Normal(Box::new(terms), term)
    }

    fn agrees_with(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Normal(terms, term), Self::Normal(other_terms, other)) => {
                equivalent(terms, *term, other_terms, *other)
            }
            (Self::Equal(verdict), Self::Equal(other)) => verdict == other,
            _ => false,
        }
    }

    fn excerpt(&self, ascii: bool) -> String {
        let text = match self {
            Self::Normal(terms, term) => show(terms, *term).ascii(ascii).to_string(),
            Self::Equal(verdict) => verdict.to_string(),
        };
        text.char_indices().nth(EXCERPT).map(|(end, _)| format!("{}...", &text[..end])).unwrap_or(text)
    }
}

struct Comparison {
    program: Program,
    jit: Jit,
    budget: Budget,
    ascii: bool,
}

impl Comparison {
    /// Writes a line for each query. The highest exit code wins.
    fn run(&mut self, out: &mut dyn Write) -> Outcome {
        let interpreter = Interpreter::new(self.budget, Limits::DEFAULT);
        let mut exit = Exit::Done;
        for index in 0..self.program.queries.len() {
            exit = exit.max(self.query(index, &interpreter.restarted(), out)?);
        }
        if exit == Exit::Done { Ok(()) } else { Err(Failure::silent(exit)) }
    }

    fn query(&mut self, index: usize, interpreter: &Interpreter, out: &mut dyn Write) -> Outcome<Exit> {
        let (mut counts, clock) = (Counts::default(), Instant::now());
        let interpreted = self.interpret(index, interpreter, &mut counts);
        let interpreter_time = clock.elapsed();
        let (compiled, native_time) =
            self.execute(index, if interpreted.is_ok() { NATIVE_TIME } else { NATIVE_TIME_ALONE });

        let (verdict, remark) = match (&interpreted, &compiled) {
            (Ok(left), Ok(right)) => (if left.agrees_with(right) { "agree" } else { "DISAGREE" }, ""),
            (Err(_), Ok(_)) => ("undecided", "; the interpreter hit a limit"),
            (Ok(_), Err(_)) => ("undecided", "; native code hit a limit"),
            (Err(_), Err(_)) => ("undecided", "; the interpreter and native code each hit a limit"),
        };
        let (steps, beta) = (counts.total(), counts.of(Rule::Beta));
        let [slow, fast] = [interpreter_time, native_time].map(|time| time.as_secs_f64() * 1000.0);
        writeln!(out, "{verdict}  {steps} steps ({beta} beta), interpreter {slow:.3} ms, native {fast:.3} ms{remark}")?;

        let mut exit = Exit::Done;
        for (side, outcome) in [("the interpreter", interpreted), ("native code", compiled)] {
            let failure = match outcome {
                Ok(answer) if verdict == "DISAGREE" => Failure::wrong(format!("gives {}", answer.excerpt(self.ascii))),
                Ok(_) => continue,
                Err(failure) => failure,
            };
            let message = failure.message.map(|message| format!("query {}, {side}: {message}", index + 1));
            report::failure(&Failure { message, ..failure });
            exit = exit.max(failure.exit);
        }
        Ok(exit)
    }

    fn interpret(&mut self, index: usize, interpreter: &Interpreter, counts: &mut Counts) -> Outcome<Answer> {
        let query = self.program.queries[index].kind;
        let mut normalise = |term| -> Outcome<Reducer> {
            let mut reducer = interpreter.start(&mut self.program, term, Strategy::Normal)?;
            let outcome = interpreter.within_limits(|limits| Ok(reducer.run(limits)));
            *counts += *reducer.counts();
            outcome.map(|()| reducer)
        };
        Ok(match query {
            QueryKind::Normalise(term) => Answer::normal(normalise(term)?.into_term()),
            QueryKind::Equal(left, right) => Answer::Equal(same_normal_form(normalise(left)?, normalise(right)?)),
        })
    }

    fn execute(&mut self, index: usize, default_timeout: Duration) -> (Outcome<Answer>, Duration) {
        let Budget { max_memory, timeout, .. } = self.budget;
        let options =
            Options { only: Some(index), max_memory, timeout: timeout.or(Some(default_timeout)), ..Options::default() };
        let clock = Instant::now();
        let text = native::answer(&mut self.jit, &options);
        let time = clock.elapsed();
        let answer = text.map_err(Failure::from).and_then(|text| match self.program.queries[index].kind {
            QueryKind::Normalise(term) => {
                rc_form::read(&rc_form::free_variables(&self.program, term), &text).map(Answer::normal)
            }
            QueryKind::Equal(..) => Ok(Answer::Equal(text == "true")),
        });
        (answer, time)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Native code compiled from another program stands in for a faulty compiler.
    #[test]
    fn code_that_computes_something_else_disagrees() {
        let parse = |text| rclc_frontend::parse(text).unwrap();
        let program = parse(r"2 2; 2 2; (\x y. x) a b; (\x y. x) a b; 1 == 1");
        let jit = native::compile(&parse("4; 5; a; b; 1 == 2")).unwrap();
        let budget = Budget { steps: None, timeout: None, max_memory: None };
        let mut out = Vec::new();
        let failure = Comparison { program, jit, budget, ascii: false }.run(&mut out).unwrap_err();
        let verdicts: Vec<_> =
            str::from_utf8(&out).unwrap().lines().filter_map(|line| line.split(' ').next()).collect();
        assert_eq!(verdicts, ["agree", "DISAGREE", "agree", "DISAGREE", "DISAGREE"]);
        assert_eq!(failure.exit, Exit::Wrong);
    }
}
