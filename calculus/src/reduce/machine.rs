//! One run of a reducer: every step is announced here, where it is counted, observed, or refused at a limit.
//!
//! The rules are methods of [`Machine`], a file for each group: `substitution` has β, `duplication` has γ1–γ3,
//! and `erasure` has ω1–ω3, γω1 and γω2.

use super::graph::Graph;
use super::{Counts, Limits, Observer, Rule, Step, Stop};
use crate::Term;

/// The work between two questions to [`Limits::interrupt`].
const POLL_INTERVAL: u64 = 1 << 14;

/// Showing a node to an observer, which is likely to print it, costs about as much as copying this many.
const OBSERVATION_WORK: u64 = 20;

/// Nodes and variables have 32-bit indices. A copy can triple the former, and has two variables a node at most.
const MAX_NODES: usize = 1 << 29;

pub(super) struct Machine<'a> {
    pub graph: &'a mut Graph,
    /// Whether substitutions move one node at a time.
    pub atomic: bool,
    counts: &'a mut Counts,
    limits: &'a Limits<'a>,
    observer: Option<Observer<'a>>,
    steps: u64,
    next_poll: u64,
    max_size: usize,
}

impl<'a> Machine<'a> {
    pub fn new(
        graph: &'a mut Graph,
        counts: &'a mut Counts,
        limits: &'a Limits,
        observer: Option<Observer<'a>>,
        atomic: bool,
    ) -> Self {
        graph.work = 0;
        let max_size = graph.size().saturating_add(limits.growth).min(MAX_NODES);
        Self { graph, atomic, counts, limits, observer, steps: 0, next_poll: 0, max_size }
    }

    /// Announces a step, which the caller must take if this succeeds.
    pub fn fire(&mut self, rule: Rule, redex: Term) -> Result<(), Stop> {
        if rule != Rule::Sub && self.steps == self.limits.steps {
            return Err(Stop::Steps(self.steps));
        }
        self.graph.work += 1;
        self.check_limits()?;
        if let Some(observer) = &mut self.observer {
            self.graph.work += self.graph.size() as u64 * OBSERVATION_WORK;
            if observer(Step { rule, terms: &self.graph.terms, term: self.graph.root, redex }).is_break() {
                return Err(Stop::Interrupted);
            }
        }
        if rule != Rule::Sub {
            self.steps += 1;
            self.counts.record(rule);
        }
        Ok(())
    }

    /// The limits that can also be reached within a step.
    pub fn check_limits(&mut self) -> Result<(), Stop> {
        if self.graph.size() > self.max_size {
            return Err(Stop::Growth(self.limits.growth.min(MAX_NODES)));
        }
        if self.graph.work > self.limits.work {
            return Err(Stop::Work(self.steps));
        }
        if self.graph.work >= self.next_poll {
            self.next_poll = self.graph.work + POLL_INTERVAL;
            if self.limits.interrupt.is_some_and(|interrupted| interrupted()) {
                return Err(Stop::Interrupted);
            }
        }
        Ok(())
    }
}
