//! The choices that define a reduction.

use super::Rule;

/// Which terms are reduced, and by which rules.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Calculus {
    /// λ®, with the paper's nine rules.
    #[default]
    Rc,
    /// The plain λ-calculus, with β.
    Lambda,
}

/// Which redex is contracted next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Strategy {
    /// The leftmost outermost β-redex. It finds the normal form if there is one.
    #[default]
    Normal,
    /// The leftmost innermost β-redex: function and argument are normalised first.
    Applicative,
    /// Like `Normal`, but it stops at a head normal form.
    Head,
    /// Like `Normal`, but an argument is normalised before it is erased. It diverges if any strategy does.
    Perpetual,
    /// A redex of any rule, anywhere, drawn with this seed.
    Random(u64),
    /// Call by name: like `Head`, but never under a binder. It stops at a weak head normal form.
    Name,
    /// Call by value: like `Applicative`, but never under a binder. It stops at a weak normal form.
    Value,
}

impl Strategy {
    /// Whether a term at which it stops is a normal form.
    pub fn is_complete(self) -> bool {
        !matches!(self, Self::Head | Self::Name | Self::Value)
    }

    pub(super) fn enters_binders(self) -> bool {
        !matches!(self, Self::Name | Self::Value)
    }

    pub(super) fn enters_arguments(self) -> bool {
        !matches!(self, Self::Name | Self::Head)
    }

    pub(super) fn rng(self) -> fastrand::Rng {
        fastrand::Rng::with_seed(if let Self::Random(seed) = self { seed } else { 0 })
    }
}

/// How to reduce. The default is λ® in normal order, without η.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// The terms and their rules.
    pub calculus: Calculus,
    /// Which redex is next.
    pub strategy: Strategy,
    /// Whether η is a rule. A strategy takes its η-steps when it has no other step left.
    pub eta: bool,
}

impl Options {
    /// These options, in `calculus`.
    pub fn calculus(self, calculus: Calculus) -> Self {
        Self { calculus, ..self }
    }

    /// These options, by `strategy`.
    pub fn strategy(self, strategy: Strategy) -> Self {
        Self { strategy, ..self }
    }

    /// These options, with or without η.
    pub fn eta(self, eta: bool) -> Self {
        Self { eta, ..self }
    }

    /// The reduction rules that are in force, β first.
    pub fn rules(self) -> impl Iterator<Item = Rule> {
        Rule::REDUCTIONS.into_iter().filter(move |&rule| match rule {
            Rule::Beta => true,
            Rule::Eta => self.eta,
            _ => self.calculus == Calculus::Rc,
        })
    }
}
