//! How the applicative strategy gets to the redexes that a β-step makes.
//!
//! It substitutes a normal argument into a normal body, so a redex is new only where the argument is applied. The
//! walk jumps to the smallest subterm that holds all those places, and later jumps back. So a step does not cost
//! the depth at which its variable occurs.
//!
//! Climbing to that subterm costs the distance between the places. Once that has been too dear, they are sorted by
//! [`Ancestry`] instead, and the walk jumps to each in its turn.

use std::collections::VecDeque;

use super::ancestry::Ancestry;
use super::graph::Graph;
use crate::{Node, Term};

/// How many nodes may be climbed for each new redex, on average.
const CLIMB: i64 = 16;

/// [`Ancestry`] starts afresh rather than read a log of so many entries for each node of the term.
const LONGEST_LOG: usize = 4;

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
    /// How many more nodes may be climbed.
    credit: i64,
    /// The redexes that lie in terms which are marked as normal. The last is the leftmost outermost.
    hidden: Vec<Term>,
    ancestry: Ancestry,
}

impl Shortcuts {
    /// Takes the terms that are newly `applied` within `contractum`, and gives the subterm to visit next.
    pub fn descend(&mut self, graph: &mut Graph, contractum: Term, applied: &mut Vec<Term>) -> Term {
        let may_climb = self.credit >= 0 || (applied.len() == 1 && graph.nodes[contractum].normal);
        self.credit += CLIMB * applied.len() as i64;
        let applied = applied.drain(..).filter(|&term| term != contractum);
        if may_climb {
            return self.climb_together(graph, contractum, applied);
        }
        let older = self.hidden.len();
        for term in applied {
            let redex = self.enclosing(graph, term);
            graph.nodes[redex].normal = false;
            self.hidden.push(redex);
        }
        self.ancestry.catch_up(graph);
        self.hidden[older..].sort_by(|&left, &right| self.ancestry.order(graph, right, left));
        contractum
    }

    /// Notes that the walk has come to `term`.
    #[inline]
    pub fn visit(&mut self, graph: &mut Graph, term: Term) {
        if let Some(log) = &graph.touched {
            self.hidden.pop_if(|redex| *redex == term);
            if log.len() > LONGEST_LOG * graph.size() {
                if self.hidden.is_empty() { graph.touched = None } else { self.ancestry.catch_up(graph) }
            }
        }
    }

    /// Jumps to the next redex, if that is hidden in `term`.
    #[inline]
    pub fn find_hidden(&mut self, graph: &mut Graph, term: Term) -> Option<Term> {
        let redex = *self.hidden.last().filter(|_| graph.nodes[term].normal)?;
        self.ancestry.catch_up(graph);
        self.ancestry.holds(term, redex).then(|| self.jump(graph, term, redex))
    }

    /// Whether any redex may be hidden in a term that is marked as normal.
    pub fn any_hidden(&self) -> bool {
        !self.hidden.is_empty()
    }

    /// From the result down to each of `applied`, no node is marked as normal any more.
    fn climb_together(&mut self, graph: &mut Graph, contractum: Term, applied: impl Iterator<Item = Term>) -> Term {
        if !graph.nodes[contractum].normal {
            self.climbers.push_back(contractum);
        }
        for term in applied {
            self.climb(graph, term);
        }
        // They take turns, so that the highest goes no further than the others had to.
        while self.climbers.len() > 1
            && let Some(term) = self.climbers.pop_front()
        {
            if term == contractum { self.climbers.push_back(term) } else { self.climb(graph, term) }
        }
        let target = self.climbers.pop_front().unwrap_or(contractum);
        self.jump(graph, contractum, target)
    }

    fn jump(&mut self, graph: &Graph, top: Term, target: Term) -> Term {
        if target != top {
            let bottom = self.enclosing(graph, target);
            self.taken.push(Shortcut { top, bottom });
        }
        target
    }

    /// The nearest abstraction or application above `term`, which must have one.
    fn enclosing(&mut self, graph: &Graph, term: Term) -> Term {
        std::iter::successors(graph.parent(term), |&term| graph.parent(term))
            .inspect(|_| self.credit -= 1)
            .find(|&term| matches!(graph.terms[term], Node::Abs(..) | Node::App(..)))
            .expect("the term is inside another")
    }

    /// A climber that meets the track of another is needed no longer.
    fn climb(&mut self, graph: &mut Graph, term: Term) {
        graph.work += 1;
        let next = self.enclosing(graph, term);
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
        if let Some(Shortcut { top, bottom }) = self.taken.pop() {
            self.jump(graph, top, bottom);
        }
    }

    /// Gives the top of the latest shortcut, which is normal again.
    pub fn go_back(&mut self) -> Term {
        self.taken.pop().expect("the walk came by a shortcut").top
    }
}
