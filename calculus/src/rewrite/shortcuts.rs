//! How the applicative strategy gets to the redexes that a β-step makes.
//!
//! It substitutes a normal argument into a normal body, so a redex is new only where the argument is applied. The
//! walk jumps to the smallest subterm that holds all those places, and later jumps back. So a step does not cost
//! the depth at which its variable occurs.

use std::collections::VecDeque;

use super::graph::Graph;
use crate::Term;

/// A stretch of normal nodes that the walk has jumped over. Both ends are abstractions or applications.
struct Shortcut {
    top: Term,
    bottom: Term,
}

#[derive(Default)]
pub(super) struct Shortcuts {
    /// Outermost first.
    taken: Vec<Shortcut>,
    climbers: VecDeque<Term>,
}

impl Shortcuts {
    /// Takes the terms that are newly `applied` within `contractum`, and gives the subterm to visit next.
    ///
    /// From there down to each of them, no node is marked as normal any more.
    pub fn descend(&mut self, graph: &mut Graph, contractum: Term, applied: &mut Vec<Term>) -> Term {
        if !graph.nodes[contractum].normal {
            self.climbers.push_back(contractum);
        }
        for term in applied.drain(..).filter(|&term| term != contractum) {
            self.climb(graph, term);
        }
        // They take turns, so that the highest goes no further than the others had to.
        while self.climbers.len() > 1
            && let Some(term) = self.climbers.pop_front()
        {
            if term == contractum { self.climbers.push_back(term) } else { self.climb(graph, term) }
        }
        let target = self.climbers.pop_front().unwrap_or(contractum);
        if target != contractum {
            self.taken.push(Shortcut { top: contractum, bottom: graph.enclosing(target) });
        }
        target
    }

    /// A climber that meets the track of another is needed no longer.
    fn climb(&mut self, graph: &mut Graph, term: Term) {
        graph.work += 1;
        let next = graph.enclosing(term);
        if std::mem::take(&mut graph.nodes[next].normal) {
            self.climbers.push_back(next);
        }
    }

    /// Whether `term` is the lowest node of the latest shortcut.
    #[inline]
    pub fn ends_at(&self, term: Term) -> bool {
        self.taken.last().is_some_and(|shortcut| shortcut.bottom == term)
    }

    /// Takes the lowest node, which has become a redex, out of the latest shortcut.
    pub fn shorten(&mut self, graph: &Graph) {
        if let Some(Shortcut { top, bottom }) = self.taken.pop()
            && top != bottom
        {
            self.taken.push(Shortcut { top, bottom: graph.enclosing(bottom) });
        }
    }

    /// Gives the top of the latest shortcut, which is normal again.
    pub fn go_back(&mut self) -> Term {
        self.taken.pop().expect("the walk came by a shortcut").top
    }
}
