//! What a prompt does with its entries: it keeps definitions, and evaluates, types and steps through terms.

mod data;
mod recognise;
mod reread;
mod session;

use std::io::Write;

use rclc_calculus::rewrite::{self, Calculus, Limits, Reducer, Strategy, TraceStyle};
use rclc_calculus::{EmitError, Form, Notation, Program, Query, QueryKind, Unfolding, unfold};
use rclc_frontend::Reader;

pub use self::recognise::readings;
use self::recognise::recognise;
use self::session::Session;
use super::reduce;
use super::types::{self, Typed};
use crate::budget::Budget;
use crate::engine::{self, Engine};
use crate::error::{Error, Result};
use crate::interpreter::Interpreter;
use crate::ir::Linear;
use crate::pipeline::{self, Subject};
use crate::platform::Platform;
use crate::source::{Input, Loaded};

/// The settings of a prompt.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Writes terms and types in ASCII.
    pub ascii: bool,
    /// What executes a query.
    pub engine: Engine,
    /// How a term is traced. A query heeds η, and is interpreted unless the strategy is the normal one.
    pub reduction: rewrite::Options,
    /// The limits for each entry. The steps are also those of type inference.
    pub budget: Budget,
}

/// The answer to a query.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Value {
    /// The normal form, or for `==` the word `true` or `false`. A numeral that is too long to keep is in digits.
    pub text: String,
    /// What else it is: a number, a boolean, a list, a pair, a string, or the value of some definitions.
    pub names: Vec<String>,
}

/// The value of one query of a source, as a prompt would give it. The budget is for this query alone.
pub fn value(loaded: &mut Loaded, query: Query, options: &Options, platform: &dyn Platform) -> Result<Value> {
    loaded.with_reader(|reader| value_in(reader, query, options, platform))
}

fn value_in(reader: &mut Reader, query: Query, options: &Options, platform: &dyn Platform) -> Result<Value> {
    let others = std::mem::replace(&mut reader.program.queries, vec![query]);
    let text = answer(&mut reader.program, query, options, platform);
    reader.program.queries = others;
    let text = text?;
    let names = match query.kind {
        QueryKind::Normalise(term) => recognise(term, &text, options.ascii, reader),
        QueryKind::Equal(..) => Vec::new(),
    };
    Ok(Value { text, names })
}

/// `query` is the only one of `program`.
fn answer(program: &mut Program, query: Query, options: &Options, platform: &dyn Platform) -> Result<String> {
    let Options { ascii, engine, reduction, budget } = *options;
    if reduction.strategy != Strategy::Normal {
        let (form, notation) = (Some(Form::Term), Notation::plain(ascii));
        let options = reduce::Options { reduction, form, notation, trace: None, budget };
        let reduced = reduce::query(program, query.kind, &options, platform, &mut std::io::sink());
        return Ok(reduced.result?.expect("only a trace stands for the result"));
    }
    let mut code = pipeline::load(Subject::Borrowed(program), engine, false, &Default::default(), platform)?;
    let mut options = engine::run_options(budget, platform);
    (options.ascii, options.eta) = (ascii, reduction.eta);
    Ok(code.capture_term(&options, platform)?.text)
}

/// The state of a prompt. An error in an entry changes nothing.
pub struct Prompt<'a> {
    /// The settings, which may change between entries.
    pub options: Options,
    session: Session<'a>,
    platform: &'a dyn Platform,
    /// The reduction that [`Prompt::step`] goes on with.
    stepping: Option<Reducer>,
}

impl<'a> Prompt<'a> {
    /// A prompt with no definitions. If `letters`, each letter of an entry is a name.
    pub fn new(options: Options, letters: bool, platform: &'a dyn Platform) -> Self {
        Self { options, session: Session::new(letters, platform), platform, stepping: None }
    }

    /// The names that are defined, in no order.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.session.reader().definitions().map(|(name, _)| name)
    }

    /// Adds the definitions of a source without running its queries. The last query becomes `main`.
    pub fn load(&mut self, input: Input) -> Result {
        self.session.load(input)
    }

    /// Reads every loaded source again.
    pub fn reload(&mut self) -> Result {
        self.session.reload()
    }

    /// Takes in the definitions and imports of `entry`, and gives `each` the value of each query as it is found.
    pub fn evaluate(&mut self, entry: &str, mut each: impl FnMut(Value) -> Result) -> Result {
        for query in self.session.enter(entry)? {
            each(value_in(self.session.reader_mut(), query, &self.options, self.platform)?)?;
        }
        Ok(())
    }

    /// Gives `each` the verdict of type inference on each query of `entry`.
    pub fn infer(&mut self, entry: &str, mut each: impl FnMut(Typed) -> Result) -> Result {
        let options =
            types::Options { steps: self.options.budget.steps, ascii: self.options.ascii, ..Default::default() };
        let platform = self.platform;
        let program = self.queries(entry)?;
        program.queries.iter().try_for_each(|query| each(types::query(program, query, &options, platform)?))
    }

    /// Writes every step of the reduction of a term. If `highlight`, terminal escapes mark each redex.
    pub fn trace(&mut self, entry: &str, highlight: bool, out: &mut dyn Write) -> Result {
        let style = TraceStyle { notation: self.notation(), substitutions: false, highlight };
        let mut reducer = self.reducer(entry)?;
        let interpreter = Interpreter::new(self.options.budget, Limits::TRACE, self.platform);
        interpreter.within_limits(|limits| Ok(reducer.trace(limits, style, out)?))
    }

    /// Starts a reduction for [`Prompt::step`], and gives its first term.
    pub fn start(&mut self, entry: &str) -> Result<String> {
        let reducer = self.reducer(entry)?;
        let first = reducer.show().notation(self.notation()).to_string();
        self.stepping = Some(reducer);
        Ok(first)
    }

    /// Takes the next step, and gives its line of the trace, or `None` if the strategy has no step left.
    pub fn step(&mut self) -> Result<Option<String>> {
        let notation = self.notation();
        let reducer = self.stepping.as_mut().ok_or_else(|| Error::usage("start with `:step TERM`"))?;
        reducer.steer(self.options.reduction.strategy, self.options.reduction.eta);
        let rule = reducer.step(&Limits::DEFAULT).map_err(Error::limit)?;
        let term = reducer.show().notation(notation);
        Ok(rule.map(|rule| format!("{}  {term}", rule.arrow(notation))))
    }

    /// Writes each query of `entry` as a λ®-term.
    pub fn rc(&mut self, entry: &str, out: &mut dyn Write) -> Result {
        let ascii = self.options.ascii;
        rclc_calculus::emit_rc(self.queries(entry)?, ascii, out).map_err(|error| match error {
            EmitError::Io(error) => error.into(),
            error => Error::limit(error),
        })
    }

    /// The linear IR of the queries of `entry`.
    pub fn ir(&mut self, entry: &str) -> Result<Linear> {
        let platform = self.platform;
        Ok(pipeline::lower(Subject::Borrowed(self.queries(entry)?), &Default::default(), platform)?.1)
    }

    /// The program, with the queries in `entry` as its own.
    fn queries(&mut self, entry: &str) -> Result<&mut Program> {
        let queries = self.session.enter(entry)?;
        if queries.is_empty() {
            return Err(Error::usage("this command wants a term"));
        }
        let program = &mut self.session.reader_mut().program;
        program.queries = queries;
        Ok(program)
    }

    fn reducer(&mut self, entry: &str) -> Result<Reducer> {
        let options = self.options.reduction;
        let program = self.queries(entry)?;
        let [Query { kind: QueryKind::Normalise(term), .. }] = program.queries[..] else {
            return Err(Error::usage("this command wants one term"));
        };
        if options.calculus == Calculus::Lambda {
            return Reducer::new(program, term, options, Unfolding::ALL.budget).map_err(Error::limit);
        }
        // The copies are numbered as `:rc` shows them.
        let term = unfold(program, term, Unfolding::ALL).map_err(Error::limit)?;
        Ok(Reducer::of(&program.terms, term, options))
    }

    fn notation(&self) -> Notation {
        Notation::plain(self.options.ascii)
    }
}
