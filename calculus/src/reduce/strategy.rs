//! The strategies that walk the term in order.
//!
//! They differ only in which β-redex they contract. On the way down to it, each takes every γ, ω and γω step that
//! it passes. A step can make a new redex only at its own place or just above it, so the walk goes on from there
//! and never starts again from the top.

use super::Stop;
use super::machine::Machine;
use crate::{Node, Term, Var};

/// Which redex is contracted next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Strategy {
    /// The leftmost outermost β-redex. It finds the normal form if there is one.
    #[default]
    Normal,
    /// The leftmost innermost β-redex: function and argument are normalised first.
    Applicative,
    /// Like `Normal`, but it stops at a head normal form.
    Head,
    /// Like `Normal`, but an argument is normalised before it is erased. It diverges if any strategy does.
    Perpetual,
    /// A redex of any rule, anywhere, drawn with this seed.
    Random(u64),
}

impl Machine<'_> {
    pub fn reduce_in_order(&mut self, strategy: Strategy) -> Result<(), Stop> {
        let mut next = Some(self.graph.root);
        while let Some(term) = next {
            self.graph.work += 1;
            let term = self.lift_erasures(term)?;
            self.push_duplications(term, &mut || true)?;
            next = match (self.graph.terms[term], self.graph.above(term)) {
                _ if self.graph.nodes[term].normal => self.ascend(term, strategy)?,
                (Node::App(function, _), _) => Some(function),
                (Node::Abs(x, body), Some((redex, Node::App(function, argument)))) if function == term => {
                    match strategy {
                        Strategy::Applicative => Some(body),
                        Strategy::Perpetual if self.is_erased(x) => Some(argument),
                        _ => Some(self.beta(redex)?),
                    }
                }
                (Node::Abs(_, body), _) => Some(body),
                _ if strategy == Strategy::Head => None,
                _ => self.ascend(term, strategy)?,
            };
        }
        Ok(())
    }

    /// Leaves the normal `term` for the next one to visit. A β-redex that was put off is contracted now.
    fn ascend(&mut self, mut term: Term, strategy: Strategy) -> Result<Option<Term>, Stop> {
        loop {
            self.graph.work += 1;
            self.graph.nodes[term].normal = strategy == Strategy::Applicative;
            match self.graph.above(term) {
                None => return Ok(None),
                Some((_, Node::App(function, argument))) if function == term => return Ok(Some(argument)),
                Some((redex, Node::App(function, _))) if matches!(self.graph.terms[function], Node::Abs(..)) => {
                    return self.beta(redex).map(Some);
                }
                Some((parent, _)) => term = parent,
            }
        }
    }

    /// Whether `x` is missing from the projection: it is erased, or all its copies are.
    fn is_erased(&self, x: Var) -> bool {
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
