//! The strategies that walk the term in order.
//!
//! They differ only in which β-redex they contract. On the way down to it, each takes every γ, ω and γω step that
//! it passes, and opens the definitions that it needs. A step can make a new redex only at its own place or just
//! above it, so the walk goes on from there and never starts again from the top.

use super::machine::Machine;
use super::shortcuts::Shortcuts;
use super::{Calculus, Stop, Strategy};
use crate::{Node, Term, Var};

impl Machine<'_> {
    /// Unless `open_all`, a definition stays folded where it neither holds nor makes a redex.
    pub fn reduce_in_order(&mut self, strategy: Strategy, open_all: bool) -> Result<(), Stop> {
        self.graph.nodes.values_mut().for_each(|node| node.normal = false);
        self.graph.touched = None;
        let mut shortcuts = Shortcuts::default();
        let mut next = Some(self.graph.root);
        while let Some(term) = next {
            self.graph.work += 1;
            let term = self.lift_erasures(term)?;
            self.push_duplications(term, &mut || true)?;
            shortcuts.visit(self.graph, term);
            next = match (self.graph.terms[term], self.graph.above(term)) {
                _ if !self.applied.is_empty() => Some(shortcuts.descend(self.graph, term, &mut self.applied)),
                _ if self.graph.is_folded(term) && (open_all || self.is_needed(term)) => Some(self.delta(term)?),
                _ if self.graph.nodes[term].normal => self.ascend(term, strategy, &mut shortcuts)?,
                (Node::App(function, _), _) => Some(function),
                (Node::Abs(x, body), Some((redex, Node::App(function, argument)))) if function == term => {
                    match strategy {
                        Strategy::Applicative => Some(body),
                        Strategy::Value => Some(argument),
                        Strategy::Perpetual if self.is_erased(x) => Some(argument),
                        _ => Some(self.beta(redex)?),
                    }
                }
                (Node::Abs(_, body), _) if strategy.enters_binders() => Some(body),
                _ if strategy.enters_arguments() => self.ascend(term, strategy, &mut shortcuts)?,
                _ => None,
            };
        }
        Ok(())
    }

    /// Leaves the finished `term` for the next one to visit. A β-redex that was put off is contracted now.
    fn ascend(&mut self, mut term: Term, strategy: Strategy, shortcuts: &mut Shortcuts) -> Result<Option<Term>, Stop> {
        loop {
            self.graph.work += 1;
            if let Some(redex) = shortcuts.find_hidden(self.graph, term) {
                return Ok(Some(redex));
            }
            self.graph.nodes[term].normal = matches!(strategy, Strategy::Applicative | Strategy::Value);
            let Some((parent, node)) = self.graph.above(term) else { return Ok(None) };
            let is_redex = self.graph.is_beta_redex(parent);
            term = match node {
                Node::App(_, argument) if shortcuts.ends_at(parent) && is_redex => {
                    shortcuts.shorten(self.graph);
                    return if shortcuts.any_hidden() { Ok(Some(argument)) } else { self.beta(parent).map(Some) };
                }
                _ if shortcuts.ends_at(parent) => shortcuts.go_back(),
                Node::App(function, argument) if function == term => return Ok(Some(argument)),
                _ if is_redex => return self.beta(parent).map(Some),
                _ => parent,
            };
        }
    }

    /// Whether `x` is missing from the projection: it is erased, or all its copies are.
    fn is_erased(&self, x: Var) -> bool {
        if self.options.calculus == Calculus::Lambda {
            return self.graph.occurrences.first(x).is_none();
        }
        let mut pending: smallvec::SmallVec<[Var; 8]> = smallvec::smallvec![x];
        while let Some(x) = pending.pop() {
            match self.graph.terms[self.graph.vars[x].occurrence] {
                Node::Dup(_, y, z, _) => pending.extend([z, y]),
                Node::Era(..) => {}
                _ => return false,
            }
        }
        true
    }
}
