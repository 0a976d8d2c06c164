//! Compiles in memory and runs.

use std::time::Duration;

use rclc_calculus::{Form, QueryKind, Span, show};
use rclc_frontend::Source;
use rclc_runtime::{DataShape, Host, HostError, Io, Printer, RunError, RunOptions, Stats, is_decimal};

use crate::budget::Budget;
use crate::engine::{self, Answer, Engine, Executable};
use crate::error::{Error, Result};
use crate::pipeline::{self, Subject};
use crate::platform::{Platform, Progress};
use crate::rc_form;
use crate::source::{Input, Loaded};

/// How a program is compiled and run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The terms that each query is applied to. A module of IR takes only numbers.
    pub arguments: Vec<String>,
    /// How a normal form is printed; by default as a term.
    pub form: Form,
    /// Prints it as data of this [`DataShape`] instead, such as `[(nat, bool)]`.
    pub shape: Option<String>,
    /// Gives βη-normal forms, and compares up to η.
    pub eta: bool,
    /// Treats each query as a function from the host's input to its output.
    pub io: Option<Io>,
    /// What executes the code; by default [`Engine::Auto`].
    pub engine: Engine,
    /// The limits for all queries together.
    pub budget: Budget,
    /// The options of the compiler.
    pub pipeline: pipeline::Options,
}

impl Default for Options {
    fn default() -> Self {
        let (engine, (budget, pipeline)) = (Engine::Auto, Default::default());
        Self { arguments: Vec::new(), form: Form::Term, shape: None, eta: false, io: None, engine, budget, pipeline }
    }
}

/// A program that is ready to run.
pub struct Prepared<'a> {
    code: Executable,
    /// The arguments that are given to the run, in decimal.
    numerals: Vec<&'a str>,
    shape: Option<DataShape<'a>>,
    /// For [`Form::Rc`], the free variables of each query that is not `==`.
    free: Vec<Option<Vec<String>>>,
    /// Where each query stands. A module of IR has no such places.
    spans: Vec<Span>,
    sources: Vec<Source>,
    options: &'a Options,
    platform: &'a dyn Platform,
    /// The time that [`Prepared::answer`] has taken so far.
    spent: Duration,
}

/// Reads and compiles `input`.
pub fn prepare<'a>(input: &Input, options: &'a Options, platform: &'a dyn Platform) -> Result<Prepared<'a>> {
    let shape = shape(options)?;
    let mut subject = pipeline::read(input, &options.pipeline, platform)?;
    let (mut numerals, mut free) = (Vec::new(), Vec::new());
    let (mut spans, mut sources) = (Vec::new(), Vec::new());
    if let Subject::Terms(loaded) = &mut subject {
        spans.extend(loaded.program.queries.iter().map(|query| query.span));
        sources.extend_from_slice(loaded.sources());
        match options.pipeline.certify.forall {
            Some(count) => numerals = certified(count, options)?,
            None => apply(loaded, &options.arguments, platform)?,
        }
        if options.form == Form::Rc {
            free.extend(loaded.program.queries.iter().map(|it| rc_form::free_variables(&loaded.program, it.kind)));
        }
    } else {
        numerals = options.arguments.iter().map(|text| numeral(text)).collect::<Result<_>>()?;
        if options.form == Form::Rc {
            return Err(Error::usage("the λ®-normal form needs the free variables of a term, and a .ir file has none"));
        }
    }
    let run = request(options, &numerals, shape);
    let code = pipeline::load_for(subject, options.engine, &run, &options.pipeline, platform)?;
    platform.progress(Progress::Done);
    Ok(Prepared { code, numerals, shape, free, spans, sources, options, platform, spent: Duration::ZERO })
}

impl Prepared<'_> {
    /// How many queries there are.
    pub fn queries(&self) -> usize {
        self.code.queries
    }

    /// Where a query stands in [`Prepared::sources`].
    pub fn span(&self, query: usize) -> Option<Span> {
        self.spans.get(query).copied()
    }

    /// The texts that the program was read from.
    pub fn sources(&self) -> &[Source] {
        &self.sources
    }

    /// The engine that has the program, which is never [`Engine::Auto`].
    pub fn engine(&self) -> Engine {
        self.code.engine
    }

    /// Runs the queries, and writes each answer to `host` as it is found. A counting variant gives its counts.
    pub fn run(&mut self, host: &mut dyn Host) -> Result<Option<Stats>> {
        if self.options.form != Form::Rc {
            let options = engine::on(self.platform, request(self.options, &self.numerals, self.shape));
            return Ok(self.code.run(&options, self.platform, host)?);
        }
        let mut total = None;
        for index in 0..self.queries() {
            let Answer { text, stats } = self.answer(index)?;
            write_all(host, (text + "\n").as_bytes())?;
            total = stats.map(|stats| stats + total.unwrap_or_default());
        }
        Ok(total)
    }

    /// Runs one query, counted from 0, and keeps its answer. All calls share the timeout.
    pub fn answer(&mut self, query: usize) -> Result<Answer> {
        if query >= self.queries() {
            return Err(Error::usage(format!("there is no query {query}: they are counted from 0")));
        }
        let (limit, started) = (self.options.budget.timeout, self.platform.now());
        let timeout = limit.map(|limit| limit.saturating_sub(self.spent));
        let mut options = engine::on(self.platform, request(self.options, &self.numerals, self.shape));
        (options.only, options.timeout) = (Some(query), timeout);
        let answer = self.code.capture(&options, self.platform);
        self.spent += self.platform.now().saturating_sub(started);
        let mut answer = answer.map_err(|stop| match (stop, limit) {
            (RunError::Time(_), Some(limit)) => RunError::Time(limit),
            _ => stop,
        })?;
        if let Some(Some(free)) = self.free.get(query) {
            let (terms, term) = rc_form::read(free, &answer.text)?;
            answer.text = show(&terms, term).ascii(options.ascii).to_string();
        }
        Ok(answer)
    }
}

fn request<'a>(options: &Options, numerals: &'a [&'a str], shape: Option<DataShape<'a>>) -> RunOptions<'a> {
    let mut run = RunOptions::default();
    run.printer = match options.form {
        // The λ®-normal form is made from the term.
        Form::Term | Form::Rc => Printer::Term,
        Form::DeBruijn => Printer::DeBruijn,
        Form::Blc => Printer::Blc,
        Form::Nat => Printer::Nat,
        Form::Bool => Printer::Bool,
        Form::Size => Printer::Size,
    };
    (run.decimals, run.eta, run.ascii, run.io) = (numerals, options.eta, options.pipeline.ascii, options.io);
    (run.shape, run.max_memory, run.timeout) = (shape, options.budget.max_memory, options.budget.timeout);
    run
}

fn shape(options: &Options) -> Result<Option<DataShape<'_>>> {
    let Some(text) = &options.shape else { return Ok(None) };
    if options.form != Form::Term {
        return Err(Error::usage("a result is printed in a form or by a shape, and not both"));
    }
    DataShape::parse(text).map(Some).map_err(|expected| Error::usage(format!("`{text}` is no shape: {expected}")))
}

fn write_all(host: &mut dyn Host, mut bytes: &[u8]) -> Result {
    while !bytes.is_empty() {
        match host.write(bytes) {
            Ok(count) => bytes = &bytes[count.min(bytes.len())..],
            Err(HostError::Interrupted) => {}
            Err(HostError::Closed) => return Err(RunError::Closed.into()),
            Err(HostError::Full) => return Err(Error::limit("the output has outgrown the memory that keeps it")),
            Err(HostError::System(errno)) => return Err(RunError::Write(errno).into()),
        }
    }
    Ok(())
}

fn numeral(text: &str) -> Result<&str> {
    is_decimal(text)
        .then_some(text)
        .ok_or_else(|| Error::usage(format!("a .ir file takes only numbers as arguments, not `{text}`")))
}

/// The arguments of a program that is certified for any `count` numerals, and for nothing else.
fn certified(count: u32, options: &Options) -> Result<Vec<&str>> {
    let (given, plural) = (options.arguments.len(), if count == 1 { "" } else { "s" });
    let refuse =
        |reason| Error::usage(format!("this program is certified for exactly {count} argument{plural}, {reason}"));
    if options.io.is_some() {
        return Err(refuse("and its input would be one more".into()));
    }
    if given != count as usize {
        return Err(refuse(format!("and got {given}")));
    }
    match options.arguments.iter().find(|text| !is_decimal(text)) {
        Some(text) => Err(refuse(format!("and only for numbers, not `{text}`"))),
        None => Ok(options.arguments.iter().map(String::as_str).collect()),
    }
}

/// Applies every query to the terms in `arguments`.
fn apply(loaded: &mut Loaded, arguments: &[String], platform: &dyn Platform) -> Result {
    for (number, text) in (1..).zip(arguments) {
        for index in 0..loaded.program.queries.len() {
            // Terms are trees, so each use is read anew.
            let kind = loaded.program.queries[index].kind;
            let mut applied = |term| -> Result<_> {
                let argument = loaded.term(&format!("<argument {number}>"), text, platform)?;
                Ok(loaded.program.terms.app(term, argument))
            };
            loaded.program.queries[index].kind = match kind {
                QueryKind::Normalise(term) => QueryKind::Normalise(applied(term)?),
                QueryKind::Equal(left, right) => QueryKind::Equal(applied(left)?, applied(right)?),
            };
        }
    }
    Ok(())
}
