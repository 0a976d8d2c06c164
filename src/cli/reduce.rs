//! `rclc reduce`: interprets by the rules of λ®.

use std::io::{BufWriter, Write};

use rclc_calculus::reduce::{Strategy, TraceStyle};
use rclc_driver::commands::reduce;
use rclc_driver::{Form, Notation, Result};

use super::options::{self, budget, form, input};
use super::system::process::Process;
use super::system::stdio;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    input: input::Args,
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
    #[arg(long, value_name = "FORM", default_value = "rc", value_parser = options::one_of(form::FORMS))]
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
    budget: budget::Interpreted,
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

    fn options(&self) -> reduce::Options {
        let notation = if self.latex { Notation::Latex } else { Notation::plain(self.ascii) };
        let highlight = !self.latex && stdio::stdout().has_colour();
        let style = TraceStyle { notation, substitutions: self.trace_subst, highlight };
        let mut options = reduce::Options::default();
        options.strategy = self.strategy();
        options.form = self.print;
        options.notation = notation;
        options.trace = (self.trace || self.trace_subst).then_some(style);
        options.budget = self.budget.into();
        options
    }
}

pub fn main(args: Args, process: &Process) -> Result {
    let mut program = args.input.input()?.load(process)?.program;
    let (options, mut out) = (args.options(), BufWriter::with_capacity(1 << 16, stdio::stdout()));
    for query in program.queries.clone() {
        let reduced = reduce::query(&mut program, query.kind, &options, process, &mut out);
        if let Ok(Some(result)) = &reduced.result {
            writeln!(out, "{result}")?;
        }
        out.flush()?;
        if args.stats {
            stdio::say(&format!("{}\n", reduced.counts));
        }
        reduced.result?;
    }
    Ok(())
}
