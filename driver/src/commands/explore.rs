//! Ways to look at one term of a program: a step at a time, all its reductions at once, or as a diagram.

use rclc_calculus::rewrite::{Limits, ReductionGraph, Stepper};
use rclc_calculus::{Program, Term, Unfolding, expand, project_within, tromp_diagram};

use super::reduce::Options;
use crate::error::{Error, Result};
use crate::interpreter::Interpreter;
use crate::platform::Platform;
use crate::report::Remedy;

/// A stepper at `term`, in which any redex can be contracted. The budget's memory holds all its lines.
pub fn stepper(program: &mut Program, term: Term, options: &Options, platform: &dyn Platform) -> Result<Stepper> {
    let interpreter = Interpreter::new(options.budget, Limits::TRACE, platform);
    let reducer = interpreter.start(program, term, options.reduction)?;
    interpreter.within_limits(|limits| Ok(Stepper::new(reducer, options.notation, limits.growth)))
}

/// As much of a graph of reductions as the limits allowed.
#[non_exhaustive]
pub struct Explored {
    /// The terms, breadth first, and the steps between them.
    pub graph: ReductionGraph,
    /// The limit that was reached, unless the graph is whole.
    pub limit: Option<Error>,
}

/// The graph of all reductions of `term`, with at most `max_nodes` terms.
pub fn graph(
    program: &mut Program,
    term: Term,
    max_nodes: usize,
    options: &Options,
    platform: &dyn Platform,
) -> Result<Explored> {
    let interpreter = Interpreter::new(options.budget, Limits::DEFAULT, platform);
    let mut graph =
        interpreter.within_limits(|limits| Ok(ReductionGraph::new(program, term, options.reduction, limits.growth)))?;
    let limit = interpreter.within_limits(|limits| Ok(graph.explore(max_nodes, limits))).err();
    let limit = limit.map(|error| error.context("the graph is cut off: ")).or_else(|| {
        let error = Error::limit(format!("the graph is cut off at the limit of {max_nodes} nodes"));
        (!graph.is_complete()).then(|| error.remedy(Remedy::MoreNodes))
    });
    Ok(Explored { graph, limit })
}

/// Tromp's diagram of `term` as SVG, unless its definitions and numerals add more than `max_nodes` nodes to it.
pub fn diagram(program: &mut Program, term: Term, max_nodes: usize) -> Result<String> {
    let plain = expand(program, term, Unfolding { budget: max_nodes, ..Unfolding::ALL })
        .and_then(|term| project_within(&mut program.terms, term, max_nodes));
    Ok(tromp_diagram(&program.terms, &[plain.map_err(Error::limit)?]))
}
