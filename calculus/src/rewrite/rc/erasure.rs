//! The rules that move an erasure outwards: ω1–ω3, γω1 and γω2.

use crate::rewrite::machine::Machine;
use crate::rewrite::{Rule, Stop};
use crate::{Node, Term, Var};

/// How many erasures of a run a strategy looks past. One that lies deeper moves when those above it have gone.
pub const REACH: usize = 4;

/// What became of an erasure.
#[derive(PartialEq)]
pub enum Lifted {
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
                    while self.lift(term, epoch, REACH)? == Lifted::Moved {}
                    body
                }
                _ => return Ok(term),
            };
        }
    }

    /// Moves `erasure` out of one abstraction, application or run of duplications.
    ///
    /// It looks past `reach` others. No duplication may have moved since `epoch`, a fresh mark, was taken.
    pub fn lift(&mut self, erasure: Term, epoch: u64, reach: usize) -> Result<Lifted, Stop> {
        match self.find_step(erasure, epoch, reach) {
            None => return Ok(Lifted::Stuck),
            Some((Rule::GammaOmega2, _)) => return self.cancel(erasure).map(|()| Lifted::Gone),
            Some((rule, redex)) => {
                self.swap(rule, erasure, redex)?;
                while let (Rule::GammaOmega1, Some((parent, Node::Dup(..)))) = (rule, self.graph.above(erasure)) {
                    self.swap(rule, erasure, parent)?;
                }
            }
        }
        Ok(Lifted::Moved)
    }

    /// The rule that moves `erasure`, if one does.
    pub fn erasure_rule(&mut self, erasure: Term) -> Option<Rule> {
        let epoch = self.graph.fresh_marks(0);
        self.find_step(erasure, epoch, usize::MAX).map(|(rule, _)| rule)
    }

    /// The rule that moves `erasure`, and the node above its run.
    #[inline]
    fn find_step(&mut self, erasure: Term, epoch: u64, reach: usize) -> Option<(Rule, Term)> {
        let Node::Era(x, _) = self.graph.terms[erasure] else { unreachable!("only an erasure is lifted") };
        // By ε1 any erasure of a run can be its first.
        let mut first = erasure;
        for passed in 0..reach {
            let Some((parent, Node::Era(..))) = self.graph.above(first) else { break };
            self.graph.work += u64::from(passed >= REACH);
            first = parent;
        }
        let (parent, node) = self.graph.above(first)?;
        let rule = match node {
            Node::Abs(y, _) if x != y => Rule::Omega1,
            Node::App(function, _) if function == first => Rule::Omega2,
            Node::App(..) => Rule::Omega3,
            // By ε2–ε4 any copy that a run makes can be one of its last duplication.
            Node::Dup(..) if self.is_copy_above(x, first, epoch) => Rule::GammaOmega2,
            Node::Dup(..) => Rule::GammaOmega1,
            _ => return None,
        };
        Some((rule, parent))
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
