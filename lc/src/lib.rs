//! Reductions written by hand, in the `.lc` format of the elsa proof checker: checking them, and writing traces.
//!
//! ```
//! use rclc_lc::{Verdict, check};
//!
//! let text = r"let id = \x -> x  eval two : id y =d> (\x -> x) y =b> x";
//! let blocks = check(text, 0, &mut rclc_lc::Interpreter, None).unwrap();
//! let verdicts: Vec<_> = blocks[0].lines.iter().map(|line| line.verdict).collect();
//! assert_eq!(verdicts, [Verdict::Holds, Verdict::Holds, Verdict::Wrong]);
//! ```

mod explain;
mod lexer;
mod parser;
mod relations;
mod sign;
mod write;

use rclc_calculus::rewrite::{Calculus, Limits, Options, Reducer};
use rclc_calculus::{Program, Span, alpha_eq};
use rclc_frontend::{Diagnostic, Severity};

pub use write::Writer;

use crate::relations::{Judge, Undecided};

/// How the message about a step ends that an interrupt left undecided.
pub const INTERRUPTED: &str = "the time is up";

/// An `eval` or a `conf`, checked.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Block {
    /// What the text calls it.
    pub name: String,
    /// Where that name stands.
    pub span: Span,
    /// The starting term, and then each step.
    pub lines: Vec<Line>,
}

impl Block {
    /// The gravest verdict on any of its lines.
    pub fn verdict(&self) -> Verdict {
        self.lines.iter().map(|line| line.verdict).max().unwrap_or(Verdict::Holds)
    }
}

/// A starting term or a step, checked.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Line {
    /// From its sign to the end of its term.
    pub span: Span,
    /// Its sign, such as `=b>`. A starting term has none.
    pub sign: Option<String>,
    /// Each step is judged by itself, whatever became of those before it.
    pub verdict: Verdict,
    /// Why, unless it holds.
    pub diagnostic: Option<Diagnostic>,
}

impl Line {
    fn new(span: Span, sign: Option<String>) -> Self {
        Self { span, sign, verdict: Verdict::Holds, diagnostic: None }
    }

    /// This line with the verdict `failed` if there is a `fault`.
    fn judged(self, failed: Verdict, fault: Result<Option<Diagnostic>, Undecided>) -> Self {
        match fault {
            Ok(None) => self,
            Ok(diagnostic) => Self { verdict: failed, diagnostic, ..self },
            Err(Undecided(reason)) => {
                let diagnostic = Diagnostic::new(Severity::Limit, format!("this step is undecided: {reason}"));
                Self { verdict: Verdict::Undecided, diagnostic: Some(diagnostic.at(self.span, "")), ..self }
            }
        }
    }
}

/// What a line comes to. The later ones are graver.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Verdict {
    /// It is what its sign says.
    Holds,
    /// It is the last of an `eval` whose steps all hold, but is no normal form.
    Unfinished,
    /// It is not what its sign says.
    Wrong,
    /// The check reached a limit, or a loop.
    Undecided,
}

impl Verdict {
    /// Its name in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Holds => "holds",
            Self::Unfinished => "unfinished",
            Self::Wrong => "wrong",
            Self::Undecided => "undecided",
        }
    }
}

/// What computes the normal forms that take more than a moment.
pub trait Engine {
    /// The answer to the one query of `program`, which is an `==`. An error says which limit was reached.
    fn equal(&mut self, program: &Program) -> Result<bool, String>;
}

/// The slow [`Engine`]: normal order, a step at a time, within [`Limits::DEFAULT`].
pub struct Interpreter;

impl Engine for Interpreter {
    fn equal(&mut self, program: &Program) -> Result<bool, String> {
        let (mut program, mut sides) = (program.clone(), Vec::new());
        for term in program.queries[0].terms() {
            let reducer = Reducer::new(&mut program, term, plain(), Limits::DEFAULT.growth);
            let mut reducer = reducer.map_err(|error| error.to_string())?;
            reducer.run(&Limits::DEFAULT).map_err(|stop| stop.to_string())?;
            sides.push(reducer);
        }
        Ok(sides.windows(2).all(|it| alpha_eq(it[0].terms(), it[0].term(), it[1].terms(), it[1].term())))
    }
}

/// Whether `text` starts as a `.lc` text does, for one that has no file name to tell by.
pub fn is_lc(text: &str) -> bool {
    lexer::starts_with_keyword(text)
}

/// Checks every step of `text`, whose spans carry the number `file`.
///
/// The errors are those that keep any step from being checked: of syntax, names that are defined twice, and
/// definitions that are not closed. Once `interrupt` says `true`, the steps that are left are undecided.
pub fn check(
    text: &str,
    file: u32,
    engine: &mut dyn Engine,
    interrupt: Option<&dyn Fn() -> bool>,
) -> Result<Vec<Block>, Vec<Diagnostic>> {
    let source = parser::parse(text, file)?;
    let mut blocks = Vec::new();
    for chain in &source.chains {
        let mut lines = vec![Line::new(chain.start.span, None)];
        let mut previous = chain.start;
        for step in &chain.steps {
            let line = Line::new(step.whole(), Some(step.sign.to_string()));
            lines.push(line.judged(Verdict::Wrong, Judge::new(&source, engine, interrupt).step(previous, step)));
            previous = step.result;
        }
        if chain.must_finish && lines.iter().all(|line| line.verdict == Verdict::Holds) {
            let fault = Judge::new(&source, engine, interrupt).end(chain, previous);
            let last = lines.pop().map(|line| line.judged(Verdict::Unfinished, fault));
            lines.extend(last);
        }
        blocks.push(Block { name: chain.name.into(), span: chain.span, lines });
    }
    Ok(blocks)
}

fn plain() -> Options {
    Options::default().calculus(Calculus::Lambda)
}
