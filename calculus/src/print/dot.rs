//! λ®-terms as Graphviz graphs.
//!
//! Black edges are the tree of abstractions and applications. A variable is a blue wire from its binder to its
//! one use, which is a place in that tree, a duplicator with two wires out, or an eraser with none.

use std::io::{self, Write};

use super::labels::Labels;
use super::{Notation, show};
use crate::index_map::IndexMap;
use crate::{Node, Term, Terms, Var, free_vars};

const PREAMBLE: &str = r##"digraph term {
  graph [ranksep=0.3, nodesep=0.3];
  node [fontname="Helvetica", fontsize=12, shape=circle, width=0.3, height=0.3, margin=0.02];
  edge [arrowsize=0.6];"##;
/// Wires have no labels: with any, Graphviz no longer keeps a function to the left of its argument.
const WIRE: &str = r##"color="#1f6feb""##;
const ABSTRACTION: &str = r##"shape=box, style="rounded,filled", fillcolor="#ddf4ff", margin=0.06"##;
const DUPLICATOR: &str = r##"shape=triangle, style=filled, fillcolor="#ffd866""##;
const ERASER: &str = r##"style=filled, fillcolor="#ffc1ba""##;
const TEXT: &str = "shape=plaintext";

/// Writes one graph. Each of `queries` is a term, or the two sides of `==`.
pub(super) fn write_graph(
    terms: &Terms,
    queries: &[Vec<Term>],
    notation: Notation,
    out: &mut dyn Write,
) -> io::Result<()> {
    writeln!(out, "{PREAMBLE}")?;
    let mut count = 0;
    for sides in queries {
        let root = count;
        count += 1;
        let look = if sides.len() == 1 { "shape=point, width=0.06" } else { "shape=plaintext, label=\"==\"" };
        writeln!(out, "  n{root} [{look}];")?;
        for &term in sides {
            let labels = show(terms, term).labels();
            Drawing { terms, notation, labels, sources: IndexMap::default(), count: &mut count, out }
                .draw(term, root)?;
        }
    }
    writeln!(out, "}}")
}

struct Drawing<'a> {
    terms: &'a Terms,
    notation: Notation,
    /// No binder is ever left, so that all variables of a picture have different names.
    labels: Labels<'a>,
    /// The node that each variable's wire comes from.
    sources: IndexMap<Var, usize>,
    count: &'a mut usize,
    out: &'a mut dyn Write,
}

impl Drawing<'_> {
    fn draw(&mut self, term: Term, root: usize) -> io::Result<()> {
        for x in free_vars(self.terms, term) {
            let source = self.node(self.labels.label(x).into(), TEXT)?;
            self.sources.insert(x, source);
        }
        let mut pending = vec![(term, root)];
        while let Some((term, parent)) = pending.pop() {
            let node = self.terms[term];
            node.binders().for_each(|x| self.labels.bind(x));
            let (label, look) = self.appearance(term);
            let id = self.node(label, look)?;
            self.sources.extend(node.binders().map(|x| (x, id)));
            if let Some(x) = node.occurrence() {
                writeln!(self.out, "  n{} -> n{id} [{WIRE}];", self.sources[&x])?;
            }
            match node {
                Node::Era(_, body) | Node::Dup(_, _, _, body) => {
                    pending.push((body, parent));
                    continue;
                }
                Node::Abs(_, body) => pending.push((body, id)),
                Node::App(m, n) | Node::Sub(m, n, _) => {
                    writeln!(self.out, "  n{id} [ordering=out];")?;
                    pending.extend([(n, id), (m, id)]);
                }
                Node::Var(_) | Node::Def(_) | Node::Numeral(_) => {}
            }
            writeln!(self.out, "  n{parent} -> n{id} [arrowhead=none, weight=4];")?;
        }
        Ok(())
    }

    fn appearance(&self, term: Term) -> (String, &'static str) {
        let symbols = self.notation.symbols();
        match self.terms[term] {
            Node::Var(x) => (self.labels.label(x).into(), TEXT),
            Node::Abs(x, _) => (format!("{}{}", symbols.lambda, self.labels.label(x)), ABSTRACTION),
            Node::App(..) => ("@".into(), "shape=circle"),
            Node::Era(..) => (symbols.erasure.trim().into(), ERASER),
            Node::Dup(..) => (String::new(), DUPLICATOR),
            Node::Sub(_, _, x) => (format!("[/{}]", self.labels.label(x)), ABSTRACTION),
            Node::Def(_) | Node::Numeral(_) => (show(self.terms, term).to_string(), "shape=box"),
        }
    }

    fn node(&mut self, label: String, look: &str) -> io::Result<usize> {
        let id = *self.count;
        *self.count += 1;
        writeln!(self.out, "  n{id} [label={}, {look}];", quoted(&label))?;
        Ok(id)
    }
}

/// A string that Graphviz shows as `text`. It takes no very long literal, so a long text is a sum of pieces.
pub(crate) fn quoted(text: &str) -> String {
    const PIECE: usize = 1000;
    let mut literal = String::from('"');
    for (index, c) in text.chars().enumerate() {
        if index > 0 && index % PIECE == 0 {
            literal.push_str("\" + \"");
        }
        if matches!(c, '"' | '\\') {
            literal.push('\\');
        }
        literal.push(c);
    }
    literal + "\""
}
