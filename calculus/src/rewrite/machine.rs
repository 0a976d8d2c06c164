//! One run of a reducer: every step is announced here, where it is counted, observed, or refused at a limit.
//!
//! The rules and the strategies are methods of [`Machine`], a file for each group.

use super::graph::Graph;
use super::loops::Watch;
use super::{Calculus, Counts, Limits, Observer, Options, Rule, Step, Stop, Strategy};
use crate::{Node, Term};

/// The work between two questions to [`Limits::interrupt`].
const POLL_INTERVAL: u64 = 1 << 14;

/// Showing a node to an observer, which is likely to print it, costs about as much as copying this many.
const OBSERVATION_WORK: u64 = 20;

/// Nodes and variables have 32-bit indices. A copy can triple the former, and has two variables a node at most.
const MAX_NODES: usize = 1 << 29;

pub(super) struct Machine<'a> {
    pub graph: &'a mut Graph,
    pub options: Options,
    /// Whether substitutions move one node at a time.
    pub atomic: bool,
    pub watch: Watch,
    /// The steps that count towards [`Limits::steps`].
    pub steps: u64,
    /// Under the applicative strategy: the terms that the latest β put where they can be applied.
    pub applied: Vec<Term>,
    counts: &'a mut Counts,
    limits: &'a Limits<'a>,
    observer: Option<Observer<'a>>,
    next_poll: u64,
    max_size: usize,
}

impl<'a> Machine<'a> {
    pub fn new(
        graph: &'a mut Graph,
        options: Options,
        counts: &'a mut Counts,
        limits: &'a Limits,
        observer: Option<Observer<'a>>,
    ) -> Self {
        graph.work = 0;
        let max_size = graph.size().saturating_add(limits.growth).min(MAX_NODES);
        let (watch, applied) = (Watch::off(), Vec::new());
        Self {
            graph,
            options,
            atomic: false,
            watch,
            steps: 0,
            applied,
            counts,
            limits,
            observer,
            next_poll: 0,
            max_size,
        }
    }

    pub fn atomic(self, atomic: bool) -> Self {
        Self { atomic, ..self }
    }

    pub fn watch_for_loops(self) -> Self {
        Self { watch: Watch::on(self.is_observed()), ..self }
    }

    pub fn is_observed(&self) -> bool {
        self.observer.is_some()
    }

    /// Reduces until the strategy has no step left.
    pub fn reduce(mut self, rng: &mut fastrand::Rng) -> Result<(), Stop> {
        self.evaluate_operators()?;
        let strategy = self.options.strategy;
        loop {
            match strategy {
                Strategy::Random(_) => self.reduce_at_random(rng)?,
                _ => self.reduce_in_order(strategy, false)?,
            }
            if self.options.calculus == Calculus::Lambda {
                self.reduce_in_order(if strategy.is_complete() { Strategy::Normal } else { strategy }, true)?;
            }
            // Only a strategy that stays out of binders can find a new β-redex after η.
            if !self.options.eta || !self.reduce_by_eta()? || strategy.enters_binders() {
                return Ok(());
            }
        }
    }

    /// (β) at `redex`. Gives the contractum.
    pub fn beta(&mut self, redex: Term) -> Result<Term, Stop> {
        let Node::App(function, argument) = self.graph.terms[redex] else {
            unreachable!("a β-redex is an application")
        };
        let Node::Abs(x, body) = self.graph.terms[function] else { unreachable!("a β-redex applies an abstraction") };
        if self.options.calculus == Calculus::Lambda {
            self.prepare_copies(argument, x)?;
        }
        self.fire(Rule::Beta, redex)?;
        let place = self.graph.above(redex);
        self.graph.unwrap(redex, body);
        self.graph.free_node(function);
        match self.options.calculus {
            Calculus::Lambda => self.substitute_copies(argument, x),
            Calculus::Rc => self.substitute_linearly(body, argument, x)?,
        }
        Ok(match place {
            None => self.graph.root,
            Some((parent, before)) => {
                let mut children = before.children().zip(self.graph.terms[parent].children());
                children.find(|&(old, _)| old == redex).expect("the redex was a child of its parent").1
            }
        })
    }

    /// Puts `n`, which is in no term, in the place of the variable `occurrence`.
    #[inline]
    pub fn fill(&mut self, occurrence: Term, n: Term) {
        self.graph.unwrap(occurrence, n);
        if self.options.strategy == Strategy::Applicative
            && self.graph.is_applied(n)
            && (matches!(self.graph.terms[n], Node::Abs(..)) || self.graph.is_folded(n))
        {
            self.applied.push(n);
        }
    }

    /// Announces a step, which the caller must take if this succeeds.
    pub fn fire(&mut self, rule: Rule, redex: Term) -> Result<(), Stop> {
        if self.watch.is_due(self.steps, self.graph.size()) && rule != Rule::Sub {
            self.look_for_loop()?;
        }
        // Unfolding a recursive definition stands for a β-step of its fixed point, and can go on for ever.
        let is_limited = rule.is_reduction() || (rule == Rule::Delta && self.graph.is_recursive(redex));
        if is_limited && self.steps == self.limits.steps {
            return Err(Stop::Steps(self.steps));
        }
        self.graph.work += 1;
        self.check_limits()?;
        if self.is_observed() {
            if self.options.calculus == Calculus::Lambda {
                self.avoid_capture(redex)?;
            }
            self.announce(rule, redex)?;
        }
        self.steps += u64::from(is_limited);
        self.counts.record(rule);
        Ok(())
    }

    /// Shows a step to the observer.
    pub fn announce(&mut self, rule: Rule, redex: Term) -> Result<(), Stop> {
        let graph = &mut *self.graph;
        graph.work += graph.size() as u64 * OBSERVATION_WORK;
        let step = Step { rule, terms: &graph.terms, term: graph.root, redex, shown: graph.show() };
        if self.observer.as_mut().is_some_and(|observer| observer(step).is_break()) {
            return Err(Stop::Interrupted);
        }
        Ok(())
    }

    /// Stops unless the term may grow by `nodes`.
    #[inline]
    pub fn check_room(&self, nodes: u64) -> Result<(), Stop> {
        if (self.graph.size() as u64).saturating_add(nodes) > self.max_size as u64 {
            return Err(Stop::Growth(self.limits.growth.min(MAX_NODES)));
        }
        Ok(())
    }

    /// The limits that can also be reached within a step.
    pub fn check_limits(&mut self) -> Result<(), Stop> {
        self.check_room(0)?;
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
