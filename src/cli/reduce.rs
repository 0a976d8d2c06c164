//! `rclc reduce`: interprets step by step.

use std::io::{BufWriter, Write};

use rclc_calculus::rewrite::{self, Calculus, Line, Strategy, TraceStyle};
use rclc_calculus::{Program, Query};
use rclc_driver::commands::{explore, reduce};
use rclc_driver::{Error, Form, Notation, Result};
use serde_json::json;

use super::options::reduction::{CALCULI, STRATEGIES, seeded};
use super::options::{self, budget, form, format, input};
use super::system::json::{self, Json};
use super::system::process::Process;
use super::system::{exit, stdio};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    input: input::Args,
    /// Which terms are reduced, and by which rules [default: rc]
    #[arg(long, value_name = "C", value_parser = options::one_of(CALCULI))]
    calculus: Option<Calculus>,
    /// Which redex is contracted next
    #[arg(long, value_name = "S", default_value = "normal", value_parser = options::one_of(STRATEGIES))]
    strategy: Strategy,
    /// The seed of the random strategy
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Take η-steps too, after all others
    #[arg(long)]
    eta: bool,
    /// Print the starting term, then a line a step
    #[arg(long)]
    trace: bool,
    /// Like --trace, with the atomic steps of each substitution of λ®
    #[arg(long)]
    trace_subst: bool,
    /// Print the graph of all reductions, for Graphviz
    #[arg(long, conflicts_with_all = ["trace", "trace_subst", "print", "latex", "stats"])]
    graph: bool,
    /// The most terms in that graph
    #[arg(long, value_name = "N", default_value_t = 100, requires = "graph")]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
    max_nodes: u32,
    /// The form of the result [default: rc, or term in the plain calculus]
    #[arg(long, value_name = "FORM", value_parser = options::one_of(form::FORMS))]
    print: Option<Form>,
    /// How answers, errors and warnings are written
    #[arg(long, value_name = "FORMAT", default_value = "text")]
    format: ReduceFormat,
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

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum ReduceFormat {
    /// For people
    Text,
    /// One JSON object a line on standard output, errors and warnings too
    Json,
    /// A trace in the plain calculus, as `rclc check` and elsa read it
    Lc,
}

impl Args {
    pub fn format(&self) -> format::OutputFormat {
        if self.format == ReduceFormat::Json { format::OutputFormat::Json } else { format::OutputFormat::Text }
    }

    fn options(&self) -> Result<reduce::Options> {
        let is_lc = self.format == ReduceFormat::Lc;
        let calculus = self.calculus.unwrap_or(if is_lc { Calculus::Lambda } else { Calculus::Rc });
        if is_lc && (calculus != Calculus::Lambda || self.graph || self.latex || self.print.is_some()) {
            let message = "--format lc is a trace of the plain calculus, so it takes no --calculus rc, --graph, --latex or --print";
            return Err(Error::usage(message));
        } else if self.trace_subst && calculus == Calculus::Lambda {
            return Err(Error::usage("--trace-subst shows the substitutions of λ®; the plain calculus has --trace"));
        }
        let notation = if self.latex { Notation::Latex } else { Notation::plain(self.ascii) };
        let highlight = !self.latex && stdio::stdout().has_colour();
        let style = TraceStyle { notation, substitutions: self.trace_subst, highlight };
        let mut options = reduce::Options::default();
        options.reduction =
            rewrite::Options::default().calculus(calculus).strategy(seeded(self.strategy, self.seed)).eta(self.eta);
        options.form = self.print;
        options.notation = notation;
        options.trace = (self.trace || self.trace_subst).then_some(style);
        options.budget = self.budget.into();
        Ok(options)
    }
}

pub fn main(args: Args, process: &Process) -> Result {
    let options = args.options()?;
    let loaded = args.input.input()?.load(process)?;
    let json = process.json(loaded.sources());
    let mut program = loaded.program;
    match json {
        _ if args.graph => graphs(&mut program, args.max_nodes as usize, &options, json, process),
        Some(json) => objects(&mut program, &options, &json, process),
        None => texts(&mut program, &args, &options, process),
    }
}

fn texts(program: &mut Program, args: &Args, options: &reduce::Options, process: &Process) -> Result {
    let (mut out, mut lc) = (BufWriter::with_capacity(1 << 16, stdio::stdout()), reduce::LcTraces::default());
    for query in program.queries.clone() {
        let reduced = match args.format {
            ReduceFormat::Lc => lc.query(program, &query, options, process, &mut out),
            _ => reduce::query(program, query.kind, options, process, &mut out),
        };
        if let Ok(Some(result)) = &reduced.result {
            writeln!(out, "{result}")?;
        }
        out.flush()?;
        if args.stats {
            stdio::say(&format!("{}\n", reduced.counts.table(options.reduction)));
        }
        reduced.result?;
    }
    Ok(())
}

fn objects(program: &mut Program, options: &reduce::Options, json: &Json, process: &Process) -> Result {
    for (index, Query { kind, span }) in program.queries.clone().into_iter().enumerate() {
        let mut lines = Vec::new();
        let reduced = reduce::query_with_lines(program, kind, options, process, &mut lines);
        let line = |Line { rule, text, .. }| json!({ "rule": rule.map(|it| it.name(Notation::Ascii)), "term": text });
        let trace = options.trace.map(|_| lines.into_iter().map(line).collect::<Vec<_>>());
        let mut fields = json!({ "steps": json::steps(&reduced.counts, options.reduction) });
        fields["trace"] = trace.into();
        match reduced.result {
            Ok(result) => fields["result"] = result.into(),
            Err(error) => return Err(json.failure(index, Some(span), error, fields)),
        }
        json.query(index, Some(span), fields)?;
    }
    Ok(())
}

/// A graph for each term. One that is cut off does not keep the others from being written.
fn graphs(
    program: &mut Program,
    nodes: usize,
    options: &reduce::Options,
    json: Option<Json>,
    process: &Process,
) -> Result {
    let mut worst = None;
    for (index, query) in program.queries.clone().into_iter().enumerate() {
        for term in query.terms() {
            let (explored, mut dot) = (explore::graph(program, term, nodes, options, process)?, Vec::new());
            explored.graph.write_dot(options.notation, &mut dot)?;
            match &json {
                Some(json) => {
                    json.query(index, Some(query.span), json!({ "result": String::from_utf8_lossy(&dot) }))?
                }
                None => stdio::stdout().write_all(&dot)?,
            }
            if let Some(limit) = explored.limit {
                worst = Some(limit.kind);
                match &json {
                    Some(json) => json.messages(index, Some(query.span), &limit.report, json!({}))?,
                    None => process.show(&limit.report),
                }
            }
        }
    }
    stdio::stdout().flush()?;
    exit::with(worst)
}
