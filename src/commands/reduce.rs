//! The `reduce` command.

use std::io::{self, BufWriter, Write};

use rclc_calculus::reduce::{Counts, Limits, Reducer, Strategy, TraceStyle};
use rclc_calculus::{Format, Notation, Program, QueryKind, Term};

use crate::failure::{Failure, Outcome};
use crate::form::Form;
use crate::input::Input;
use crate::interpret::{Budget, Interpreter, same_normal_form};
use crate::report;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    input: Input,
    /// Which redex is contracted next
    #[arg(long, value_name = "S", default_value = "normal")]
    strategy: StrategyName,
    /// The seed of the random strategy
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Print the starting term, then a line a step
    #[arg(long)]
    trace: bool,
    /// Like --trace, with the atomic steps of each substitution
    #[arg(long)]
    trace_subst: bool,
    /// The form of the result
    #[arg(long, value_name = "FORM", default_value = "rc")]
    print: Form,
    /// Print the term or the trace as LaTeX, in the paper's notation
    #[arg(long)]
    latex: bool,
    /// Print \, <> and -> for λ, ⊙ and →, and spell out the names of the rules
    #[arg(long)]
    ascii: bool,
    /// Print the steps per rule on standard error
    #[arg(long)]
    stats: bool,
    #[command(flatten)]
    budget: Budget,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum StrategyName {
    /// Leftmost outermost; finds the normal form if there is one
    Normal,
    /// Leftmost innermost
    Applicative,
    /// Stops at a head normal form
    Head,
    /// Diverges if any order does
    Perpetual,
    /// Any redex, drawn with --seed
    Random,
}

impl Args {
    fn strategy(&self) -> Strategy {
        match self.strategy {
            StrategyName::Normal => Strategy::Normal,
            StrategyName::Applicative => Strategy::Applicative,
            StrategyName::Head => Strategy::Head,
            StrategyName::Perpetual => Strategy::Perpetual,
            StrategyName::Random => Strategy::Random(self.seed),
        }
    }

    fn notation(&self) -> Notation {
        if self.latex { Notation::Latex } else { Notation::plain(self.ascii) }
    }

    fn trace_style(&self) -> Option<TraceStyle> {
        (self.trace || self.trace_subst).then(|| TraceStyle {
            notation: self.notation(),
            substitutions: self.trace_subst,
            highlight: !self.latex && report::colour(&io::stdout()),
        })
    }
}

pub fn main(args: Args) -> Outcome {
    let mut program = args.input.load()?.program;
    let out = &mut BufWriter::with_capacity(1 << 16, io::stdout().lock());
    let trace = args.trace_style();
    let interpreter = Interpreter::new(args.budget, if trace.is_some() { Limits::TRACE } else { Limits::DEFAULT });
    for query in program.queries.clone() {
        let mut reduction =
            Reduction { args: &args, trace, interpreter: interpreter.restarted(), counts: Counts::default(), out };
        let (outcome, counts) = (reduction.answer(&mut program, query.kind), reduction.counts);
        out.flush()?;
        if args.stats {
            // There is nowhere to report a failure to write to standard error.
            _ = io::stderr().write_all(format!("{counts}\n").as_bytes());
        }
        outcome?;
    }
    Ok(())
}

/// The work on one query.
struct Reduction<'a> {
    args: &'a Args,
    trace: Option<TraceStyle>,
    interpreter: Interpreter,
    counts: Counts,
    out: &'a mut dyn Write,
}

impl Reduction<'_> {
    fn answer(&mut self, program: &mut Program, query: QueryKind) -> Outcome {
        let (strategy, format) = (self.args.strategy(), self.args.print.interpreted());
        match query {
            QueryKind::Normalise(term) => {
                let reducer = self.reduce(program, term, strategy)?;
                // A trace ends in the λ®-term already.
                if self.trace.is_none() || format != Format::Rc {
                    let text = reducer.render(format, self.args.notation()).map_err(Failure::wrong)?;
                    let is_formula = self.args.latex && matches!(format, Format::Rc | Format::Term | Format::DeBruijn);
                    if is_formula {
                        writeln!(self.out, r"\begin{{flushleft}}${text}$\end{{flushleft}}")?
                    } else {
                        writeln!(self.out, "{text}")?
                    }
                }
            }
            QueryKind::Equal(left, right) => {
                // Head normal forms do not decide equality.
                let strategy = if strategy == Strategy::Head { Strategy::Normal } else { strategy };
                let (left, right) = (self.reduce(program, left, strategy)?, self.reduce(program, right, strategy)?);
                writeln!(self.out, "{}", same_normal_form(left, right))?;
            }
        }
        Ok(())
    }

    fn reduce(&mut self, program: &mut Program, term: Term, strategy: Strategy) -> Outcome<Reducer> {
        let mut reducer = self.interpreter.start(program, term, strategy)?;
        let outcome = self.interpreter.within_limits(|limits| match self.trace {
            Some(style) => Ok(reducer.trace(limits, style, self.out)?),
            None => Ok(reducer.run(limits)),
        });
        self.counts += *reducer.counts();
        outcome.map(|()| reducer)
    }
}
