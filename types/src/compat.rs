//! The interface of release 0.1, whose types cannot grow, in terms of today's.

use std::sync::atomic::AtomicBool;

use rclc_calculus::{Program, Term, Terms};

use crate::{Decision, Derivation, Refusal, Request, System, Types, Typing, Verdict, check_in, decide};

/// What (→E) and (Subst) do with the basis Δ₀ of an argument that is used at no type. [`System`] has more choices.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Rules {
    /// They keep it.
    #[default]
    Sound,
    /// They give its variables ⊤, as the paper prints it. That types terms which reduce for ever.
    Published,
}

impl From<Rules> for System {
    fn from(rules: Rules) -> Self {
        match rules {
            Rules::Sound => Self::Sound,
            Rules::Published => Self::Published,
        }
    }
}

impl Typing {
    /// Which (→E) it was checked by. [`Typing::system`] tells all the rules.
    pub fn rules(&self) -> Rules {
        if self.system() == System::Published { Rules::Published } else { Rules::Sound }
    }
}

/// Checks every line of `derivation`. See [`check_in`].
pub fn check(terms: Terms, types: Types, derivation: Derivation, rules: Rules) -> Result<Typing, Box<Refusal>> {
    check_in(rules.into(), terms, types, derivation)
}

/// How to [`infer`].
#[derive(Clone, Copy, Debug)]
pub struct Options<'a> {
    /// Which (→E) to use.
    pub rules: Rules,
    /// The budget: the most judgements that a derivation may have. Time and memory are proportional to it.
    pub steps: u64,
    /// Inference gives up soon after this is set.
    pub interrupt: Option<&'a AtomicBool>,
}

impl Options<'_> {
    /// The budget unless one is chosen.
    pub const DEFAULT_STEPS: u64 = Request::DEFAULT_STEPS;
    /// The largest budget, for which every index still fits in 32 bits.
    pub const MAX_STEPS: u64 = Request::MAX_STEPS;
}

impl Default for Options<'_> {
    fn default() -> Self {
        Self { rules: Rules::Sound, steps: Self::DEFAULT_STEPS, interrupt: None }
    }
}

/// A verdict and what it cost.
#[derive(Clone, Debug)]
pub struct Inference {
    /// The verdict.
    pub verdict: Verdict,
    /// About how many steps it took, for those who share a budget among queries.
    pub spent: u64,
}

/// Infers a typing for each of `terms`. See [`decide`].
pub fn infer(program: &Program, terms: impl IntoIterator<Item = Term>, options: Options) -> Inference {
    let request = Request::new(options.rules.into()).steps(options.steps).interrupt(options.interrupt);
    let Decision { verdict, spent, .. } = decide(program, terms, request);
    Inference { verdict, spent }
}

pub(crate) mod drv {
    use std::ops::Range;

    use rclc_calculus::{Notation, Term, Terms};

    use super::Rules;
    use crate::Intersections;
    use crate::drv::{Error, Settings, Valid, check_in};

    /// Reads some bytes of a text as a well-formed λ®-term, taking its free variables from [`Terms::free_var`].
    pub type ParseTerm<'a, E> = &'a dyn Fn(&str, Range<usize>, &mut Terms) -> Result<Term, E>;

    /// How to [`check`] a file.
    #[derive(Clone, Copy, Debug, Default)]
    pub struct Options {
        /// Which (→E) to use.
        pub rules: Rules,
        /// Whether σ ∩ σ = σ.
        pub intersections: Intersections,
        /// How messages write terms and types.
        pub notation: Notation,
    }

    /// Reads and checks every derivation in `text`. See [`check_in`].
    pub fn check<E>(text: &str, options: Options, parse_term: ParseTerm<E>) -> Result<Vec<Valid>, Error<E>> {
        let settings = Settings::new(options.rules.into(), options.intersections, options.notation);
        check_in(settings, text, &|text, range, terms, _| parse_term(text, range, terms))
    }
}
