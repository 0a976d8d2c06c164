//! The graph of all reductions of a term.

use std::io::{self, Write};

use rustc_hash::FxHashMap;

use super::loops::{Fingerprint, Fingerprinter};
use super::{Limits, Options, Reducer, Rule, Stop};
use crate::print::quoted;
use crate::{Notation, Program, Show, Term, Terms, TooLarge, Unfolding, expand, show};

/// A term that some reduction reaches. It stands for all that are equal to it up to α.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Vertex {
    /// The term, in [`ReductionGraph::terms`].
    pub term: Term,
    /// The fewest steps that lead here.
    pub depth: usize,
    /// Whether it has no redex.
    pub is_normal: bool,
    /// Whether all its steps are among the edges.
    pub is_complete: bool,
}

/// The step at one redex. Two redexes that give the same term are two edges.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Edge {
    /// An index into the vertices.
    pub from: usize,
    /// Another, or the same.
    pub to: usize,
    /// The rule of the step.
    pub rule: Rule,
}

/// The terms that a term reduces to, breadth first, and the steps between them.
pub struct ReductionGraph {
    options: Options,
    terms: Terms,
    vertices: Vec<Vertex>,
    edges: Vec<Edge>,
    indices: FxHashMap<Fingerprint, usize>,
    /// The vertices before this one have been explored.
    next: usize,
    work: u64,
}

impl ReductionGraph {
    /// The graph of `term` alone, with its definitions and numerals written out within `budget` nodes.
    ///
    /// Only the calculus and η of `options` matter.
    pub fn new(program: &mut Program, term: Term, options: Options, budget: usize) -> Result<Self, Stop> {
        let too_large = |error: TooLarge| Stop::Growth(error.budget);
        let expanded = expand(program, term, Unfolding { budget, ..Unfolding::ALL }).map_err(too_large)?;
        let mut start = Reducer::new(program, expanded, options, budget).map_err(too_large)?;
        let (terms, vertices, edges, indices) = Default::default();
        let mut graph = Self { options, terms, vertices, edges, indices, next: 0, work: 0 };
        graph.add(&mut start, 0, &Limits { growth: budget, ..Limits::DEFAULT })?;
        Ok(graph)
    }

    /// The arena of the vertices.
    pub fn terms(&self) -> &Terms {
        &self.terms
    }

    /// The starting term comes first.
    pub fn vertices(&self) -> &[Vertex] {
        &self.vertices
    }

    /// The steps, in the order of their sources.
    pub fn edges(&self) -> &[Edge] {
        &self.edges
    }

    /// Prints the term of a vertex.
    pub fn show(&self, vertex: usize) -> Show<'_> {
        show(&self.terms, self.vertices[vertex].term)
    }

    /// Whether no term and no step is missing.
    pub fn is_complete(&self) -> bool {
        self.vertices.iter().all(|vertex| vertex.is_complete)
    }

    /// Explores the graph, and leaves out the terms beyond the first `max_vertices`.
    ///
    /// The steps, the work and the growth of `limits` hold for the graph as a whole.
    pub fn explore(&mut self, max_vertices: usize, limits: &Limits) -> Result<(), Stop> {
        while self.explore_next(max_vertices, limits)? {}
        Ok(())
    }

    /// Like [`ReductionGraph::explore`], for the steps of one more vertex. Tells whether one was left.
    pub fn explore_next(&mut self, max_vertices: usize, limits: &Limits) -> Result<bool, Stop> {
        let from = self.next;
        let Some(&Vertex { term, depth, .. }) = self.vertices.get(from) else { return Ok(false) };
        self.next += 1;
        let (mut source, mut is_complete) = (Reducer::of(&self.terms, term, self.options), true);
        let each = Limits { steps: u64::MAX, ..*limits };
        for redex in source.redexes(&each)? {
            self.check(limits)?;
            let mut target = source.clone();
            while target.contract(redex, &each)? == Rule::Alpha {}
            // A step that the limit of growth has cut short must not become a vertex.
            if target.graph.has_operators {
                return Err(Stop::Growth(limits.growth));
            }
            self.work += 4 * (source.graph.size() + target.graph.size()) as u64;
            let to = match self.indices.get(&Fingerprinter::default().of(&target.graph)) {
                Some(&known) => known,
                None if self.vertices.len() < max_vertices => self.add(&mut target, depth + 1, &each)?,
                None => {
                    is_complete = false;
                    continue;
                }
            };
            self.edges.push(Edge { from, to, rule: redex.rule });
        }
        self.vertices[from].is_complete = is_complete;
        Ok(true)
    }

    fn check(&self, limits: &Limits) -> Result<(), Stop> {
        let steps = self.edges.len() as u64;
        if steps >= limits.steps {
            Err(Stop::Steps(steps))
        } else if self.work > limits.work {
            Err(Stop::Work(steps))
        } else if self.terms.node_count() > limits.growth {
            Err(Stop::Growth(limits.growth))
        } else {
            Ok(())
        }
    }

    fn add(&mut self, reducer: &mut Reducer, depth: usize, limits: &Limits) -> Result<usize, Stop> {
        let is_normal = reducer.redexes(limits)?.is_empty();
        self.indices.insert(Fingerprinter::default().of(&reducer.graph), self.vertices.len());
        let term = self.terms.import(reducer.terms(), reducer.term());
        self.vertices.push(Vertex { term, depth, is_normal, is_complete: is_normal });
        Ok(self.vertices.len() - 1)
    }

    /// Writes the graph for Graphviz. A normal form has a double border, and a term with steps left out a dashed one.
    pub fn write_dot(&self, notation: Notation, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "digraph reductions {{")?;
        writeln!(out, "  node [fontname=\"Helvetica\", fontsize=12, shape=box, style=rounded];")?;
        writeln!(out, "  edge [fontname=\"Helvetica\", fontsize=10, arrowsize=0.6];")?;
        for (index, vertex) in self.vertices.iter().enumerate() {
            let look = match vertex {
                Vertex { is_normal: true, .. } => r##", peripheries=2, style="rounded,filled", fillcolor="#dafbe1""##,
                Vertex { is_complete: false, .. } => r#", style="rounded,dashed""#,
                _ => "",
            };
            writeln!(out, "  n{index} [label={}{look}];", label(&self.show(index).notation(notation).to_string()))?;
        }
        for Edge { from, to, rule } in &self.edges {
            writeln!(out, "  n{from} -> n{to} [label=\" {}\"];", rule.name(notation))?;
        }
        writeln!(out, "}}")
    }
}

/// A long term is set in rows, since Graphviz refuses to lay out very wide nodes.
fn label(term: &str) -> String {
    const ROW: usize = 120;
    const LONGEST_ROW: usize = 3 * ROW;
    if term.len() <= LONGEST_ROW {
        return quoted(term);
    }
    let mut column = 0;
    let rows = term.split_inclusive(|c| {
        column = if column >= if c == ' ' { ROW } else { LONGEST_ROW } { 0 } else { column + 1 };
        column == 0
    });
    rows.map(|row| format!(r#"{} + "\l""#, quoted(row))).collect::<Vec<_>>().join(" + ")
}
