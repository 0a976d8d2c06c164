//! The interface of version 0.1, where its enums could not grow.

pub use crate::Form as Format;

/// Reduction of λ®-terms by the paper's nine rules: the part of [`rewrite`](crate::rewrite) that version 0.1 had.
pub mod reduce {
    use std::ops::{AddAssign, ControlFlow};
    use std::{fmt, io};

    pub use crate::rewrite::{Limits, TraceStyle};
    use crate::{Format, Notation, ShapeError, Term, Terms, rewrite};

    /// See [`rewrite::Strategy`].
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    #[allow(missing_docs)]
    pub enum Strategy {
        #[default]
        Normal,
        Applicative,
        Head,
        Perpetual,
        Random(u64),
    }

    impl From<Strategy> for rewrite::Strategy {
        fn from(strategy: Strategy) -> Self {
            match strategy {
                Strategy::Normal => Self::Normal,
                Strategy::Applicative => Self::Applicative,
                Strategy::Head => Self::Head,
                Strategy::Perpetual => Self::Perpetual,
                Strategy::Random(seed) => Self::Random(seed),
            }
        }
    }

    /// See [`rewrite::Rule`].
    #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
    #[allow(missing_docs)]
    pub enum Rule {
        Beta,
        Gamma1,
        Gamma2,
        Gamma3,
        Omega1,
        Omega2,
        Omega3,
        GammaOmega1,
        GammaOmega2,
        Sub,
    }

    impl From<Rule> for rewrite::Rule {
        fn from(rule: Rule) -> Self {
            rewrite::Options::default().rules().nth(rule as usize).unwrap_or(Self::Sub)
        }
    }

    impl Rule {
        /// The nine reduction rules, in the paper's order.
        pub const REDUCTIONS: [Self; 9] = [
            Self::Beta,
            Self::Gamma1,
            Self::Gamma2,
            Self::Gamma3,
            Self::Omega1,
            Self::Omega2,
            Self::Omega3,
            Self::GammaOmega1,
            Self::GammaOmega2,
        ];

        /// What the rule is called.
        pub fn name(self, notation: Notation) -> &'static str {
            rewrite::Rule::from(self).name(notation)
        }

        /// The arrow that a trace shows for the rule, such as `→β`.
        pub fn arrow(self, notation: Notation) -> String {
            rewrite::Rule::from(self).arrow(notation)
        }
    }

    /// The number of steps by each reduction rule. It prints as a line a rule, `beta: N` first, and the total.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Counts(rewrite::Counts);

    impl Counts {
        /// The steps by `rule`.
        pub fn of(&self, rule: Rule) -> u64 {
            self.0.of(rule.into())
        }

        /// The steps by all rules.
        pub fn total(&self) -> u64 {
            self.0.total()
        }
    }

    impl AddAssign for Counts {
        fn add_assign(&mut self, other: Self) {
            self.0 += other.0;
        }
    }

    impl fmt::Display for Counts {
        fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
            out.write_str(&self.0.table(rewrite::Options::default()))
        }
    }

    /// See [`rewrite::Stop`].
    #[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
    #[allow(missing_docs)]
    pub enum Stop {
        #[error("{}", rewrite::Stop::Steps(*.0))]
        Steps(u64),
        #[error("{}", rewrite::Stop::Work(*.0))]
        Work(u64),
        #[error("{}", rewrite::Stop::Growth(*.0))]
        Growth(usize),
        #[error("{}", rewrite::Stop::Interrupted)]
        Interrupted,
    }

    /// See [`rewrite::Step`].
    #[derive(Clone, Copy)]
    #[allow(missing_docs)]
    pub struct Step<'a> {
        pub rule: Rule,
        pub terms: &'a Terms,
        pub term: Term,
        pub redex: Term,
    }

    /// Sees each step before it is taken, and may stop the reduction there.
    pub type Observer<'a> = &'a mut dyn FnMut(Step) -> ControlFlow<()>;

    /// A [`rewrite::Reducer`] for λ®, without η, that does not notice loops.
    pub struct Reducer {
        inner: rewrite::Reducer,
        counts: Counts,
    }

    impl Reducer {
        /// Starts from a copy of `term`, a well-formed λ®-term. Definitions and numerals in it are inert constants.
        pub fn new(terms: &Terms, term: Term, strategy: Strategy) -> Self {
            let options = rewrite::Options::default().strategy(strategy.into());
            Self { inner: rewrite::Reducer::of(terms, term, options), counts: Counts::default() }
        }

        /// The arena of [`Reducer::term`].
        pub fn terms(&self) -> &Terms {
            self.inner.terms()
        }

        /// The term as it is now.
        pub fn term(&self) -> Term {
            self.inner.term()
        }

        /// The steps taken so far.
        pub fn counts(&self) -> &Counts {
            &self.counts
        }

        /// Reduces until the strategy has no step left.
        pub fn run(&mut self, limits: &Limits) -> Result<(), Stop> {
            let outcome = self.inner.run_blind(limits, false, None);
            self.finish(outcome)
        }

        /// Like [`Reducer::run`], with an observer. If `atomic`, it also sees each step of each substitution.
        pub fn observe(&mut self, limits: &Limits, atomic: bool, observer: Observer) -> Result<(), Stop> {
            let mut observer = |rewrite::Step { rule, terms, term, redex, .. }: rewrite::Step| {
                let rule = Rule::REDUCTIONS.get(rule as usize).copied().unwrap_or(Rule::Sub);
                observer(Step { rule, terms, term, redex })
            };
            let outcome = self.inner.run_blind(limits, atomic, Some(&mut observer));
            self.finish(outcome)
        }

        /// Like [`Reducer::run`], and writes the trace. Its last line is the term that was reached, also at a limit.
        pub fn trace(
            &mut self,
            limits: &Limits,
            style: TraceStyle,
            out: &mut dyn io::Write,
        ) -> io::Result<Result<(), Stop>> {
            let outcome = self
                .inner
                .trace_with(style, out, |inner, observer| inner.run_blind(limits, style.substitutions, Some(observer)));
            self.counts = Counts(*self.inner.counts());
            outcome.map(|outcome| self.finish(outcome))
        }

        /// Takes one step and gives its rule, or `None` if the strategy has no step left.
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
            self.inner.into_term()
        }

        /// Ends the reduction and gives the text of the term as it is now.
        pub fn render(self, format: Format, notation: Notation) -> Result<String, ShapeError> {
            let (mut terms, term) = self.into_term();
            format.render(&mut terms, term, notation)
        }

        fn finish(&mut self, outcome: Result<(), rewrite::Stop>) -> Result<(), Stop> {
            self.counts = Counts(*self.inner.counts());
            outcome.map_err(|stop| match stop {
                rewrite::Stop::Steps(steps) | rewrite::Stop::Loop(steps) => Stop::Steps(steps),
                rewrite::Stop::Work(steps) => Stop::Work(steps),
                rewrite::Stop::Growth(nodes) => Stop::Growth(nodes),
                rewrite::Stop::Interrupted => Stop::Interrupted,
            })
        }
    }
}
