//! Holds compiled code against the interpreter.

use std::time::Duration;

use rclc_calculus::rewrite::{self, Counts, Limits, Reducer};
use rclc_calculus::{Program, QueryKind, Term, Terms, equivalent, show};

use crate::budget::Budget;
use crate::engine::{self, Engine, Executable};
use crate::error::Result;
use crate::interpreter::{Interpreter, same_normal_form};
use crate::pipeline::{self, Subject};
use crate::platform::Platform;
use crate::rc_form;

/// With no timeout: how long compiled code may take for an answer that the interpreter found, and for one that it
/// did not. It has no steps to count, and must not loop for ever.
const COMPILED_TIME: Duration = Duration::from_secs(60);
const COMPILED_TIME_ALONE: Duration = Duration::from_secs(1);

/// How the two sides are run.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// What executes the compiled code.
    pub engine: Engine,
    /// Compares βη-normal forms.
    pub eta: bool,
    /// The limits for each side of each query.
    pub budget: Budget,
}

/// What a query comes to.
#[derive(Debug)]
#[non_exhaustive]
pub enum Outcome {
    /// A λ®-normal form, with its arena.
    Normal(Box<Terms>, Term),
    /// The answer to `==`.
    Equal(bool),
}

impl Outcome {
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

    /// The term, or `true` or `false`.
    pub fn show(&self, ascii: bool) -> String {
        match self {
            Self::Normal(terms, term) => show(terms, *term).ascii(ascii).to_string(),
            Self::Equal(verdict) => verdict.to_string(),
        }
    }
}

/// What one side did with a query.
#[derive(Debug)]
#[non_exhaustive]
pub struct Side {
    /// What it found, or the limit that it reached.
    pub outcome: Result<Outcome>,
    /// How long it took.
    pub time: Duration,
}

/// What both sides did with a query.
#[derive(Debug)]
#[non_exhaustive]
pub struct Compared {
    /// Whether they agree, if both have an outcome.
    pub agree: Option<bool>,
    /// The steps of the interpreter.
    pub counts: Counts,
    /// The interpreter's side.
    pub interpreted: Side,
    /// The side of the compiled code.
    pub compiled: Side,
}

/// Compiles `program`, and compares each query when the iterator comes to it.
pub fn queries<'a>(program: Program, options: &Options, platform: &'a dyn Platform) -> Result<Comparison<'a>> {
    let code = pipeline::load(Subject::Borrowed(&program), options.engine, false, &Default::default(), platform)?;
    Ok(Comparison { program, code, eta: options.eta, budget: options.budget, platform, next: 0 })
}

/// The queries that are still to be compared.
pub struct Comparison<'a> {
    program: Program,
    code: Executable,
    eta: bool,
    budget: Budget,
    platform: &'a dyn Platform,
    next: usize,
}

impl Iterator for Comparison<'_> {
    type Item = Compared;

    fn next(&mut self) -> Option<Compared> {
        let query = self.program.queries.get(self.next)?.kind;
        let (mut counts, started) = (Counts::default(), self.platform.now());
        let outcome = self.interpret(query, &mut counts);
        let interpreted = Side { outcome, time: self.platform.now().saturating_sub(started) };
        let compiled =
            self.execute(query, if interpreted.outcome.is_ok() { COMPILED_TIME } else { COMPILED_TIME_ALONE });
        self.next += 1;
        let both = interpreted.outcome.as_ref().ok().zip(compiled.outcome.as_ref().ok());
        Some(Compared { agree: both.map(|(left, right)| left.agrees_with(right)), counts, interpreted, compiled })
    }
}

impl Comparison<'_> {
    fn interpret(&mut self, query: QueryKind, counts: &mut Counts) -> Result<Outcome> {
        let interpreter = Interpreter::new(self.budget, Limits::DEFAULT, self.platform);
        let mut normalise = |term| -> Result<Reducer> {
            let mut reducer = interpreter.start(&mut self.program, term, rewrite::Options::default().eta(self.eta))?;
            let outcome = interpreter.within_limits(|limits| Ok(reducer.run(limits)));
            *counts += *reducer.counts();
            outcome.map(|()| reducer)
        };
        Ok(match query {
            QueryKind::Normalise(term) => Outcome::normal(normalise(term)?.into_term()),
            QueryKind::Equal(left, right) => Outcome::Equal(same_normal_form(normalise(left)?, normalise(right)?)),
        })
    }

    fn execute(&mut self, query: QueryKind, default_timeout: Duration) -> Side {
        let budget = Budget { timeout: self.budget.timeout.or(Some(default_timeout)), ..self.budget };
        let mut options = engine::run_options(budget, self.platform);
        (options.only, options.eta) = (Some(self.next), self.eta);
        let started = self.platform.now();
        let answer = self.code.capture(&options, self.platform);
        let time = self.platform.now().saturating_sub(started);
        let outcome =
            answer.map_err(Into::into).and_then(|answer| match rc_form::free_variables(&self.program, query) {
                Some(free) => rc_form::read(&free, &answer.text).map(Outcome::normal),
                None => Ok(Outcome::Equal(answer.text == "true")),
            });
        Side { outcome, time }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::platform::Isolated;

    /// Code compiled from another program stands in for a faulty compiler.
    #[test]
    fn code_that_computes_something_else_disagrees() {
        let parse = |text| rclc_frontend::parse(text).unwrap();
        let mut comparison = queries(parse("4; 5; a; b; 1 == 2"), &Options::default(), &Isolated).unwrap();
        comparison.program = parse(r"2 2; 2 2; (\x y. x) a b; (\x y. x) a b; 1 == 1");
        let verdicts: Vec<_> = comparison.map(|compared| compared.agree.unwrap()).collect();
        assert_eq!(verdicts, [true, false, true, false, false]);
    }
}
