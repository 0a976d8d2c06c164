//! Interprets a query step by step, in λ® or in the plain calculus.

use std::io::Write;

use rclc_calculus::rewrite::{self, Calculus, Counts, Limits, Line, Reducer, TraceStyle};
use rclc_calculus::{
    Form, Node, Notation, Program, QueryKind, ShapeError, Term, Terms, embed_unnumbered, latex, project,
};

use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::interpreter::{Interpreter, same_normal_form};
use crate::platform::Platform;
use crate::report::Remedy;

/// How a query is reduced.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The calculus, the strategy and η.
    pub reduction: rewrite::Options,
    /// The form of the result; by default a term of the calculus.
    pub form: Option<Form>,
    /// The notation of the result.
    pub notation: Notation,
    /// How the steps are written, if at all.
    pub trace: Option<TraceStyle>,
    /// The limits for the query.
    pub budget: Budget,
}

impl Options {
    fn own_form(&self) -> Form {
        if self.reduction.calculus == Calculus::Lambda { Form::Term } else { Form::Rc }
    }
}

/// What became of a query.
#[derive(Debug)]
#[non_exhaustive]
pub struct Reduced {
    /// The steps that were taken, also when a limit was reached.
    pub counts: Counts,
    /// The result, or for `==` the word `true` or `false`. It is `None` if a written trace stands for it.
    pub result: Result<Option<String>>,
}

/// Reduces one query of `program`. A trace is written to `trace`.
pub fn query(
    program: &mut Program,
    query: QueryKind,
    options: &Options,
    platform: &dyn Platform,
    trace: &mut dyn Write,
) -> Reduced {
    Reduction::new(program, options, platform, Sink::Text(trace)).answer(query)
}

/// Like [`query`], but a trace is added to `lines`, and never stands for the result.
pub fn query_with_lines(
    program: &mut Program,
    query: QueryKind,
    options: &Options,
    platform: &dyn Platform,
    lines: &mut Vec<Line>,
) -> Reduced {
    Reduction::new(program, options, platform, Sink::Lines(lines)).answer(query)
}

/// Writes the queries of one program as a `.lc` text, in the plain calculus.
#[derive(Default)]
pub struct LcTraces(rclc_lc::Writer);

impl LcTraces {
    /// Writes the trace of one more query, or those of both sides of `==`.
    pub fn query(
        &mut self,
        program: &mut Program,
        query: &rclc_calculus::Query,
        options: &Options,
        platform: &dyn Platform,
        out: &mut dyn Write,
    ) -> Reduced {
        let (interpreter, mut counts) = (Interpreter::new(options.budget, Limits::TRACE, platform), Counts::default());
        let result = query.terms().try_for_each(|term| {
            interpreter.within_limits(|limits| {
                Ok(self.0.trace((program, term), options.reduction, limits, &mut counts, out)?)
            })
        });
        Reduced { counts, result: result.map(|()| None) }
    }
}

/// Where a trace goes.
enum Sink<'a> {
    Text(&'a mut dyn Write),
    Lines(&'a mut Vec<Line>),
}

/// The work on one query.
struct Reduction<'a> {
    program: &'a mut Program,
    options: &'a Options,
    interpreter: Interpreter<'a>,
    counts: Counts,
    sink: Sink<'a>,
}

impl<'a> Reduction<'a> {
    fn new(program: &'a mut Program, options: &'a Options, platform: &'a dyn Platform, sink: Sink<'a>) -> Self {
        let defaults = if options.trace.is_some() { Limits::TRACE } else { Limits::DEFAULT };
        let interpreter = Interpreter::new(options.budget, defaults, platform);
        Self { program, options, interpreter, counts: Counts::default(), sink }
    }

    fn answer(mut self, query: QueryKind) -> Reduced {
        let result = match query {
            QueryKind::Normalise(term) => self.normalise(term),
            QueryKind::Equal(left, right) => self.compare(left, right).map(|equal| Some(equal.to_string())),
        };
        Reduced { counts: self.counts, result }
    }

    fn normalise(&mut self, term: Term) -> Result<Option<String>> {
        let options = self.options;
        let (reducer, form) = (self.reduce(term, options.reduction)?, options.form.unwrap_or(options.own_form()));
        if options.trace.is_some() && form == options.own_form() && matches!(self.sink, Sink::Text(_)) {
            return Ok(None);
        }
        let (mut terms, mut term) = self.interpreter.finish(self.program, reducer)?;
        if form == Form::Rc && options.reduction.calculus == Calculus::Lambda {
            term = embed_unnumbered(&mut terms, term);
        }
        let text = match form.render(&mut terms, term, options.notation) {
            Err(error @ ShapeError::NotNumeral) if is_identity(&mut terms, term) => match options.reduction.eta {
                true => "1".to_owned(),
                false => return Err(Error::wrong(error).remedy(Remedy::PrintTermOrEta)),
            },
            text => text.map_err(Error::wrong)?,
        };
        Ok(Some(if options.notation == Notation::Latex { paragraph(form, text) } else { text }))
    }

    fn compare(&mut self, left: Term, right: Term) -> Result<bool> {
        // Only normal forms decide equality.
        let reduction = self.options.reduction;
        let reduction =
            if reduction.strategy.is_complete() { reduction } else { reduction.strategy(Default::default()) };
        Ok(same_normal_form(self.reduce(left, reduction)?, self.reduce(right, reduction)?))
    }

    fn reduce(&mut self, term: Term, reduction: rewrite::Options) -> Result<Reducer> {
        let mut reducer = self.interpreter.start(self.program, term, reduction)?;
        let outcome = self.interpreter.within_limits(|limits| match (self.options.trace, &mut self.sink) {
            (None, _) => Ok(reducer.run(limits)),
            (Some(style), Sink::Text(out)) => Ok(reducer.trace(limits, style, out)?),
            (Some(style), Sink::Lines(lines)) => Ok(reducer.trace_lines(limits, style, lines)),
        });
        self.counts += *reducer.counts();
        outcome.map(|()| reducer)
    }
}

/// A result for LaTeX, in lines that TeX can read and break.
fn paragraph(form: Form, text: String) -> String {
    const BITS: usize = 64;
    let body = match form {
        Form::Rc | Form::Term | Form::DeBruijn => latex::formula(&text).to_string(),
        Form::Blc if text.len() > BITS => {
            text.as_bytes().chunks(BITS).map(String::from_utf8_lossy).collect::<Vec<_>>().join("\n")
        }
        _ => return text,
    };
    format!(r"\begin{{flushleft}}{body}\end{{flushleft}}")
}

/// Whether `term` is `λf. f`, which is the η-normal form of the numeral 1.
fn is_identity(terms: &mut Terms, term: Term) -> bool {
    let term = project(terms, term);
    matches!(terms[term], Node::Abs(f, body) if terms[body] == Node::Var(f))
}
