//! The rules that move an erasure outwards: ω1–ω3, γω1 and γω2.

use super::machine::Machine;
use super::{Rule, Stop};
use crate::{Node, Term, Var};

/// How many erasures of a run are looked past. One that lies deeper moves when those above it have gone.
const REACH: usize = 4;

/// What became of an erasure.
#[derive(PartialEq)]
pub(super) enum Lifted {
    Moved,
    /// It met its duplication.
    Gone,
    /// It is right under its abstraction, or at the top of the term.
    Stuck,
}

impl Machine<'_> {
    /// Moves the erasures in front of `term` out as far as they go. Gives the first node that is neither an
    /// erasure nor a duplication.
    pub fn lift_erasures(&mut self, mut term: Term) -> Result<Term, Stop> {
        let epoch = self.graph.fresh_marks(0);
        loop {
            term = match self.graph.terms[term] {
                Node::Dup(_, _, _, body) => body,
                Node::Era(_, body) => {
                    while self.lift(term, epoch)? == Lifted::Moved {}
                    body
                }
                _ => return Ok(term),
            };
        }
    }

    /// Moves `erasure` out of one abstraction, application or run of duplications.
    ///
    /// No duplication may have moved since `epoch`, a fresh mark, was taken.
    pub fn lift(&mut self, erasure: Term, epoch: u64) -> Result<Lifted, Stop> {
        let Node::Era(x, _) = self.graph.terms[erasure] else { unreachable!("only an erasure is lifted") };
        // By ε1 any erasure of a run can be its first.
        let mut first = erasure;
        for _ in 0..REACH {
            let Some((parent, Node::Era(..))) = self.graph.above(first) else { break };
            first = parent;
        }
        match self.graph.above(first) {
            Some((parent, Node::Abs(y, _))) if x != y => self.swap(Rule::Omega1, erasure, parent)?,
            Some((parent, Node::App(function, _))) if function == first => self.swap(Rule::Omega2, erasure, parent)?,
            Some((parent, Node::App(..))) => self.swap(Rule::Omega3, erasure, parent)?,
            // By ε2–ε4 any copy that a run makes can be one of its last duplication.
            Some((_, Node::Dup(..))) if self.is_copy_above(x, first, epoch) => {
                self.cancel(erasure)?;
                return Ok(Lifted::Gone);
            }
            Some((_, Node::Dup(..))) => {
                while let Some((parent, Node::Dup(..))) = self.graph.above(first) {
                    self.swap(Rule::GammaOmega1, erasure, parent)?;
                    first = erasure;
                }
            }
            _ => return Ok(Lifted::Stuck),
        }
        Ok(Lifted::Moved)
    }

    /// Takes `erasure` out of `redex` and puts it in front.
    fn swap(&mut self, rule: Rule, erasure: Term, redex: Term) -> Result<(), Stop> {
        self.fire(rule, redex)?;
        let Node::Era(x, body) = self.graph.terms[erasure] else { unreachable!("only an erasure is lifted") };
        self.graph.replace(erasure, body);
        self.graph.insert(erasure, Node::Era(x, redex));
        Ok(())
    }

    /// (γω2)
    fn cancel(&mut self, erasure: Term) -> Result<(), Stop> {
        let Node::Era(x, body) = self.graph.terms[erasure] else { unreachable!("only an erasure is lifted") };
        self.fire(Rule::GammaOmega2, self.graph.vars[x].binder)?;
        self.graph.unwrap(erasure, body);
        let (duplication, other) = self.graph.dissolve(x);
        self.graph.free_node(duplication);
        self.graph.free_var(x);
        self.graph.free_var(other);
        Ok(())
    }

    /// Whether the run of duplications right above `term` binds `x`.
    ///
    /// The copies of a run get a common mark, so that a run is walked once for many erasures.
    fn is_copy_above(&mut self, x: Var, term: Term, epoch: u64) -> bool {
        let graph = &mut *self.graph;
        let (mut unmarked, mut known) = (Vec::new(), None);
        for (_, [_, y, z]) in graph.duplications_above(term) {
            if graph.vars[y].mark >= epoch {
                known = Some(graph.vars[y].mark);
                break;
            }
            // A near binder is not worth marking the rest of the run for.
            if (x == y || x == z) && unmarked.len() < 2 * REACH {
                return true;
            }
            unmarked.extend([y, z]);
        }
        graph.work += unmarked.len() as u64;
        let mark = known.unwrap_or_else(|| graph.fresh_marks(1));
        unmarked.into_iter().for_each(|copy| graph.vars[copy].mark = mark);
        graph.vars[x].mark == mark
    }
}
