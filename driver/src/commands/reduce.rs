//! Interprets a query by the rules of λ®.

use std::io::Write;

use rclc_calculus::reduce::{Counts, Limits, Reducer, Strategy, TraceStyle};
use rclc_calculus::{Format as Form, Notation, Program, QueryKind, Term};

use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::interpreter::{Interpreter, same_normal_form};
use crate::platform::Platform;

/// How a query is reduced.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Which redex is contracted next.
    pub strategy: Strategy,
    /// The form of the result; by default the λ®-term.
    pub form: Form,
    /// The notation of the result.
    pub notation: Notation,
    /// How the steps are written, if at all.
    pub trace: Option<TraceStyle>,
    /// The limits for the query.
    pub budget: Budget,
}

impl Default for Options {
    fn default() -> Self {
        let (strategy, notation, budget) = Default::default();
        Self { strategy, form: Form::Rc, notation, trace: None, budget }
    }
}

/// What became of a query.
#[derive(Debug)]
#[non_exhaustive]
pub struct Reduced {
    /// The steps that were taken, also when a limit was reached.
    pub counts: Counts,
    /// The result, or for `==` the word `true` or `false`. It is `None` if the trace already ends in it.
    pub result: Result<Option<String>>,
}

/// Reduces one query of `program`. A trace goes to `trace`.
pub fn query(
    program: &mut Program,
    query: QueryKind,
    options: &Options,
    platform: &dyn Platform,
    trace: &mut dyn Write,
) -> Reduced {
    let defaults = if options.trace.is_some() { Limits::TRACE } else { Limits::DEFAULT };
    let interpreter = Interpreter::new(options.budget, defaults, platform);
    let mut reduction = Reduction { program, options, interpreter, counts: Counts::default(), trace };
    let result = reduction.answer(query);
    Reduced { counts: reduction.counts, result }
}

/// The work on one query.
struct Reduction<'a> {
    program: &'a mut Program,
    options: &'a Options,
    interpreter: Interpreter<'a>,
    counts: Counts,
    trace: &'a mut dyn Write,
}

impl Reduction<'_> {
    fn answer(&mut self, query: QueryKind) -> Result<Option<String>> {
        let &Options { strategy, form, notation, trace, .. } = self.options;
        match query {
            QueryKind::Normalise(term) => {
                let reducer = self.reduce(term, strategy)?;
                if trace.is_some() && form == Form::Rc {
                    return Ok(None);
                }
                let text = reducer.render(form, notation).map_err(Error::wrong)?;
                let is_formula = notation == Notation::Latex && matches!(form, Form::Rc | Form::Term | Form::DeBruijn);
                Ok(Some(if is_formula { format!(r"\begin{{flushleft}}${text}$\end{{flushleft}}") } else { text }))
            }
            QueryKind::Equal(left, right) => {
                // Head normal forms do not decide equality.
                let strategy = if strategy == Strategy::Head { Strategy::Normal } else { strategy };
                Ok(Some(same_normal_form(self.reduce(left, strategy)?, self.reduce(right, strategy)?).to_string()))
            }
        }
    }

    fn reduce(&mut self, term: Term, strategy: Strategy) -> Result<Reducer> {
        let mut reducer = self.interpreter.start(self.program, term, strategy)?;
        let outcome = self.interpreter.within_limits(|limits| match self.options.trace {
            Some(style) => Ok(reducer.trace(limits, style, self.trace)?),
            None => Ok(reducer.run(limits)),
        });
        self.counts += *reducer.counts();
        outcome.map(|()| reducer)
    }
}
