//! Reduction, one rule at a time, of a λ-term or a λ®-term that is rewritten in place.
//!
//! ```
//! use rclc_calculus::rewrite::{Calculus, Limits, Options, Reducer, Rule};
//! use rclc_calculus::{Terms, church};
//!
//! let mut terms = Terms::default();
//! let (zero, two) = (church(&mut terms, 0), church(&mut terms, 2));
//! let term = terms.app(zero, two);
//!
//! let mut reducer = Reducer::of(&terms, term, Options::default().calculus(Calculus::Lambda));
//! reducer.run(&Limits::DEFAULT)?;
//! assert_eq!(reducer.show().to_string(), "λx. x");
//! assert_eq!(reducer.counts().of(Rule::Beta), 1);
//! # Ok::<(), rclc_calculus::rewrite::Stop>(())
//! ```
//!
//! Both calculi share the graph, the strategies and η. `rc/` has the rules of λ®, and `plain/` those of λ.

mod ancestry;
mod eta;
mod graph;
mod limits;
mod loops;
mod machine;
mod options;
mod plain;
mod random;
mod rc;
mod redexes;
mod reductions;
mod rule;
mod shortcuts;
mod stepper;
mod strategy;
mod trace;

use std::ops::ControlFlow;

pub use limits::{Limits, Stop};
pub use options::{Calculus, Options, Strategy};
pub use redexes::Redex;
pub use reductions::{Edge, ReductionGraph, Vertex};
pub use rule::{Counts, Rule};
pub use stepper::{Line, Marked, Stepper};
pub use trace::TraceStyle;

use self::graph::Graph;
use self::machine::Machine;
use crate::{Program, Show, Term, Terms, TooLarge, Unfolding, embed_unnumbered, expand};

/// A step that is about to be taken.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Step<'a> {
    /// The rule that fires.
    pub rule: Rule,
    /// The arena of the two terms below.
    pub terms: &'a Terms,
    /// The whole term, before the step.
    pub term: Term,
    /// The subterm that the rule rewrites, once ε1–ε4 have put it in shape.
    pub redex: Term,
    /// The whole term, ready to be printed.
    pub shown: Show<'a>,
}

/// Sees each step before it is taken, and may stop the reduction there.
pub type Observer<'a> = &'a mut dyn FnMut(Step) -> ControlFlow<()>;

/// A term under reduction. After any [`Stop`] it is well formed, and the reduction can go on.
#[derive(Clone)]
pub struct Reducer {
    graph: Graph,
    options: Options,
    rng: fastrand::Rng,
    counts: Counts,
}

impl Reducer {
    /// Starts from a term of `program`, whose definitions and numerals may add `budget` nodes to it.
    ///
    /// λ® writes them out at once. The plain calculus keeps each folded until it is needed.
    pub fn new(program: &mut Program, term: Term, options: Options, budget: usize) -> Result<Self, TooLarge> {
        match options.calculus {
            Calculus::Lambda => Ok(Self::on(Graph::folded(program, term, budget)?, options)),
            Calculus::Rc => {
                let expanded = expand(program, term, Unfolding { budget, ..Unfolding::ALL })?;
                let embedded = embed_unnumbered(&mut program.terms, expanded);
                Ok(Self::of(&program.terms, embedded, options))
            }
        }
    }

    /// Starts from a copy of `term`, which must be a term of the chosen calculus, and well formed if that is λ®.
    ///
    /// Definitions that are in it are inert constants, and so are numerals in λ®.
    pub fn of(terms: &Terms, term: Term, options: Options) -> Self {
        let mut own = Terms::default();
        let root = own.import(terms, term);
        Self::on(Graph::new(own, root, options.calculus, plain::Definitions::default()), options)
    }

    fn on(graph: Graph, options: Options) -> Self {
        Self { graph, options, rng: options.strategy.rng(), counts: Counts::default() }
    }

    /// The calculus, the strategy and η.
    pub fn options(&self) -> Options {
        self.options
    }

    /// Goes on by another strategy, with or without η.
    pub fn steer(&mut self, strategy: Strategy, eta: bool) {
        if strategy != self.options.strategy {
            self.rng = strategy.rng();
        }
        self.options = self.options.strategy(strategy).eta(eta);
    }

    /// The arena of [`Reducer::term`]. [`Terms::import`] copies a term out of it.
    pub fn terms(&self) -> &Terms {
        &self.graph.terms
    }

    /// The term as it is now. Its folded definitions are those of the program that it came from.
    pub fn term(&self) -> Term {
        self.graph.root
    }

    /// Prints the term as it is now. In the plain calculus a binder keeps its name until an α-step changes it.
    pub fn show(&self) -> Show<'_> {
        self.graph.show()
    }

    /// The steps taken so far.
    pub fn counts(&self) -> &Counts {
        &self.counts
    }

    /// Reduces until the strategy has no step left.
    pub fn run(&mut self, limits: &Limits) -> Result<(), Stop> {
        self.drive(limits, None, |machine, rng| machine.watch_for_loops().reduce(rng))
    }

    /// Like [`Reducer::run`], with an observer. If `atomic`, it also sees each step of each substitution of λ®.
    pub fn observe(&mut self, limits: &Limits, atomic: bool, observer: Observer) -> Result<(), Stop> {
        self.drive(limits, Some(observer), |machine, rng| machine.atomic(atomic).watch_for_loops().reduce(rng))
    }

    /// Like [`Reducer::run`] or [`Reducer::observe`], but a loop goes on until it reaches a limit.
    pub(crate) fn run_blind(&mut self, limits: &Limits, atomic: bool, observer: Option<Observer>) -> Result<(), Stop> {
        self.drive(limits, observer, |machine, rng| machine.atomic(atomic).reduce(rng))
    }

    /// Takes the strategy's next step, which may be α or δ, and gives its rule. Gives `None` if there is none.
    ///
    /// Each call searches from the top of the term, so [`Reducer::run`] is the faster way to take many.
    pub fn step(&mut self, limits: &Limits) -> Result<Option<Rule>, Stop> {
        let rng = self.rng.clone();
        let rule = self.once(limits, |machine, rng| machine.reduce(rng))?;
        if rule == Some(Rule::Alpha) {
            // The next draw must find the redex that the renaming was for.
            self.rng = rng;
        }
        Ok(rule)
    }

    /// Ends the reduction and gives the term as it is now, with its arena.
    pub fn into_term(self) -> (Terms, Term) {
        (self.graph.terms, self.graph.root)
    }

    /// Like [`Reducer::into_term`], with what is still folded written out. `program` is the one it came from.
    pub fn into_unfolded(self, program: &mut Program, budget: usize) -> Result<(Terms, Term), TooLarge> {
        if !self.terms().subterms(self.term()).any(|term| self.graph.is_folded(term)) {
            return Ok(self.into_term());
        }
        let term = program.terms.import(self.terms(), self.term());
        let expanded = expand(program, term, Unfolding { budget, ..Unfolding::ALL })?;
        let mut terms = Terms::default();
        let term = terms.import(&program.terms, expanded);
        Ok((terms, term))
    }

    /// Lets `work` take its first step and no other.
    fn once(&mut self, limits: &Limits, work: impl Work) -> Result<Option<Rule>, Stop> {
        let mut taken = None;
        let mut observer = |step: Step| {
            if taken.is_some() {
                return ControlFlow::Break(());
            }
            taken = Some(step.rule);
            ControlFlow::Continue(())
        };
        let outcome = self.drive(limits, Some(&mut observer), work);
        if taken.is_some() { Ok(taken) } else { outcome.map(|()| None) }
    }

    fn drive(&mut self, limits: &Limits, observer: Option<Observer>, work: impl Work) -> Result<(), Stop> {
        let is_observed = observer.is_some();
        let observer = observer.map(|observer| observer as Observer);
        let outcome =
            work(Machine::new(&mut self.graph, self.options, &mut self.counts, limits, observer), &mut self.rng);
        self.graph.touched = None;
        if !is_observed && self.options.calculus == Calculus::Lambda {
            self.graph.rename_captors(self.graph.root);
        }
        self.graph.respell_copies();
        outcome
    }
}

/// What one call of a [`Reducer`] does.
trait Work: FnOnce(Machine, &mut fastrand::Rng) -> Result<(), Stop> {}

impl<F: FnOnce(Machine, &mut fastrand::Rng) -> Result<(), Stop>> Work for F {}
