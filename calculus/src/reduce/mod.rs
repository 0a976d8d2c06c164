//! The paper's reduction, one rule at a time, on a λ®-term that is rewritten in place.
//!
//! ```
//! use rclc_calculus::reduce::{Limits, Reducer, Rule, Strategy};
//! use rclc_calculus::{Terms, church, embed, show};
//!
//! let mut terms = Terms::default();
//! let (zero, two) = (church(&mut terms, 0), church(&mut terms, 2));
//! let term = terms.app(zero, two);
//! let term = embed(&mut terms, term);
//!
//! let mut reducer = Reducer::new(&terms, term, Strategy::Normal);
//! reducer.run(&Limits::DEFAULT)?;
//! assert_eq!(show(reducer.terms(), reducer.term()).to_string(), "λx. x");
//! assert_eq!(reducer.counts().of(Rule::Beta), 1);
//! # Ok::<(), rclc_calculus::reduce::Stop>(())
//! ```

mod duplication;
mod erasure;
mod graph;
mod limits;
mod machine;
mod random;
mod rule;
mod strategy;
mod substitution;
mod trace;

use std::ops::ControlFlow;

pub use limits::{Limits, Stop};
pub use rule::{Counts, Rule};
pub use strategy::Strategy;
pub use trace::TraceStyle;

use self::graph::Graph;
use self::machine::Machine;
use crate::{Format, Notation, ShapeError, Term, Terms};

/// A step that is about to be taken.
#[derive(Clone, Copy)]
pub struct Step<'a> {
    /// The rule that fires.
    pub rule: Rule,
    /// The arena of the two terms below.
    pub terms: &'a Terms,
    /// The whole term, before the step.
    pub term: Term,
    /// The subterm that the rule rewrites, once ε1–ε4 have put it in shape.
    pub redex: Term,
}

/// Sees each step before it is taken, and may stop the reduction there.
pub type Observer<'a> = &'a mut dyn FnMut(Step) -> ControlFlow<()>;

/// A term under reduction. After any [`Stop`] it is well formed, and the reduction can go on.
pub struct Reducer {
    graph: Graph,
    strategy: Strategy,
    rng: fastrand::Rng,
    counts: Counts,
}

impl Reducer {
    /// Starts from a copy of `term`, a well-formed λ®-term such as [`unfold`](crate::unfold) gives.
    ///
    /// Definitions and numerals that are still in it are inert constants.
    pub fn new(terms: &Terms, term: Term, strategy: Strategy) -> Self {
        let seed = if let Strategy::Random(seed) = strategy { seed } else { 0 };
        Self {
            graph: Graph::new(terms, term),
            strategy,
            rng: fastrand::Rng::with_seed(seed),
            counts: Counts::default(),
        }
    }

    /// The arena of [`Reducer::term`]. [`Terms::import`] copies a term out of it.
    pub fn terms(&self) -> &Terms {
        &self.graph.terms
    }

    /// The term as it is now.
    pub fn term(&self) -> Term {
        self.graph.root
    }

    /// The steps taken so far.
    pub fn counts(&self) -> &Counts {
        &self.counts
    }

    /// Reduces until the strategy has no step left.
    pub fn run(&mut self, limits: &Limits) -> Result<(), Stop> {
        self.drive(limits, None, false)
    }

    /// Like [`Reducer::run`], with an observer. If `atomic`, it also sees each step of each substitution.
    pub fn observe(&mut self, limits: &Limits, atomic: bool, observer: Observer) -> Result<(), Stop> {
        self.drive(limits, Some(observer), atomic)
    }

    /// Takes one step and gives its rule, or `None` if the strategy has no step left.
    ///
    /// Each call searches from the top of the term, so [`Reducer::run`] is the faster way to take many.
    pub fn step(&mut self) -> Result<Option<Rule>, Stop> {
        let before = self.counts;
        match self.run(&Limits { steps: 1, ..Limits::DEFAULT }) {
            Ok(()) | Err(Stop::Steps(_)) => {
                Ok(Rule::REDUCTIONS.into_iter().find(|&rule| self.counts.of(rule) > before.of(rule)))
            }
            Err(stop) => Err(stop),
        }
    }

    /// Ends the reduction and gives the term as it is now, with its arena.
    pub fn into_term(self) -> (Terms, Term) {
        (self.graph.terms, self.graph.root)
    }

    /// Ends the reduction and gives the text of the term as it is now.
    pub fn render(self, format: Format, notation: Notation) -> Result<String, ShapeError> {
        let (mut terms, term) = self.into_term();
        format.render(&mut terms, term, notation)
    }

    fn drive(&mut self, limits: &Limits, observer: Option<Observer>, atomic: bool) -> Result<(), Stop> {
        let observer = observer.map(|observer| observer as Observer);
        let mut machine = Machine::new(&mut self.graph, &mut self.counts, limits, observer, atomic);
        machine.evaluate_operators()?;
        match self.strategy {
            Strategy::Random(_) => machine.reduce_at_random(&mut self.rng),
            strategy => machine.reduce_in_order(strategy),
        }
    }
}
