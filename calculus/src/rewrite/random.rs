//! The random strategy.
//!
//! It draws from a bag of nodes that may be part of a redex. At first those are all nodes; a step adds the ones
//! that it touched. The term is normal when the bag is empty.
//!
//! Looking at a run of duplications costs its length. After a look at a long one that found no step, long runs wait
//! outside the bag until as much work has been done elsewhere.

use fastrand::Rng;

use super::Stop;
use super::graph::Graph;
use super::machine::Machine;
use super::rc::{Lifted, REACH};
use crate::{Node, Term};

/// A run of more duplications than this is long.
const LONG_RUN: usize = 32;

impl Machine<'_> {
    pub fn reduce_at_random(&mut self, rng: &mut Rng) -> Result<(), Stop> {
        self.graph.nodes.values_mut().for_each(|node| node.queued = false);
        self.graph.touched = Some(self.graph.terms.subterms(self.graph.root).collect());
        self.empty_the_bag(rng)?;
        self.graph.touched = None;
        Ok(())
    }

    fn empty_the_bag(&mut self, rng: &mut Rng) -> Result<(), Stop> {
        let (mut bag, mut waiting, mut next_look) = (Vec::new(), Vec::new(), 0);
        loop {
            let graph = &mut *self.graph;
            let mut touched = graph.touched.take().unwrap_or_default();
            for term in touched.drain(..) {
                let may_step = matches!(graph.terms[term], Node::Era(..) | Node::Dup(..))
                    || graph.is_beta_redex(term)
                    || graph.is_folded(term);
                if may_step && !std::mem::replace(&mut graph.nodes[term].queued, true) {
                    bag.push(term);
                }
            }
            graph.touched = Some(touched);
            if bag.is_empty() || graph.work >= next_look {
                next_look = 0;
                bag.append(&mut waiting);
            }
            if bag.is_empty() {
                return Ok(());
            }
            // A draw lands anywhere in memory, which costs as much as copying several nodes.
            graph.work += 8;
            let term = bag.swap_remove(rng.u32(..bag.len() as u32) as usize);
            if !graph.nodes[term].queued {
                continue;
            }
            let is_long = graph.is_in_long_run(term);
            if is_long && next_look > 0 {
                waiting.push(term);
                continue;
            }
            graph.nodes[term].queued = false;
            let (work, steps) = (graph.work, self.steps);
            self.try_steps(term, rng)?;
            if is_long && self.steps == steps {
                next_look = 2 * self.graph.work - work;
            }
        }
    }

    fn try_steps(&mut self, term: Term, rng: &mut Rng) -> Result<(), Stop> {
        match self.graph.terms[term] {
            _ if self.graph.is_beta_redex(term) => _ = self.beta(term)?,
            _ if self.graph.is_folded(term) && self.is_needed(term) => _ = self.delta(term)?,
            Node::Era(_, body) => {
                let epoch = self.graph.fresh_marks(0);
                // An erasure that stays under its abstraction must not hide the next one.
                if self.lift(term, epoch, REACH)? == Lifted::Stuck && matches!(self.graph.terms[body], Node::Era(..)) {
                    self.lift(body, epoch, REACH)?;
                }
                // Looking at a long run of duplications costs its length, so all erasures under it share one look.
                let (mut next, is_long) = (body, self.graph.duplications_above(body).nth(LONG_RUN).is_some());
                while is_long && let Node::Era(_, below) = self.graph.terms[next] {
                    self.lift(next, epoch, REACH)?;
                    next = below;
                }
            }
            Node::Dup(..) => {
                let (below, length) = self.take_run(term);
                // Looking at a run costs its length, so a long one takes several steps at a time.
                let mut steps = rng.u32(1..=length.div_ceil(2));
                let mut go_on = || {
                    steps -= 1;
                    steps > 0
                };
                if self.push_duplications(below, &mut go_on)? {
                    let rest = self.graph.parent(below);
                    self.graph.touched.get_or_insert_default().extend(rest);
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// Takes the whole run of `duplication` out of the bag. Gives the term below it, and its length.
    fn take_run(&mut self, duplication: Term) -> (Term, u32) {
        let graph = &mut *self.graph;
        let mut below = duplication;
        while let Node::Dup(_, _, _, body) = graph.terms[below] {
            below = body;
        }
        let run: Vec<Term> = graph.duplications_above(below).map(|(term, _)| term).collect();
        run.iter().for_each(|&term| graph.nodes[term].queued = false);
        graph.work += run.len() as u64;
        (below, run.len() as u32)
    }
}

impl Graph {
    /// Whether `term` is a duplication with a long run of them above or below it.
    fn is_in_long_run(&self, term: Term) -> bool {
        let body = |term: Term| if let Node::Dup(.., body) = self.terms[term] { Some(body) } else { None };
        body(term).is_some()
            && (std::iter::successors(body(term), |&term| body(term)).nth(LONG_RUN).is_some()
                || self.duplications_above(term).nth(LONG_RUN).is_some())
    }
}
