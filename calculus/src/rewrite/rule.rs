//! The names of the rules, and how often each has fired.

use super::Options;
use crate::Notation;

/// A rule of the paper's figure of reductions, η, or what else a line of a trace can do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Rule {
    /// `(λx. M) N → M[N/x]`, with the substitution evaluated
    Beta,
    /// `x <y,z> λw. M → λw. x <y,z> M`
    Gamma1,
    /// `x <y,z> M N → (x <y,z> M) N`, if neither copy is in `N`
    Gamma2,
    /// `x <y,z> M N → M (x <y,z> N)`, if neither copy is in `M`
    Gamma3,
    /// `λx. y ⊙ M → y ⊙ λx. M`, if `y` is not `x`
    Omega1,
    /// `(x ⊙ M) N → x ⊙ M N`
    Omega2,
    /// `M (x ⊙ N) → x ⊙ M N`
    Omega3,
    /// `x <y,z> w ⊙ M → w ⊙ x <y,z> M`, if `w` is neither copy
    GammaOmega1,
    /// `x <y,z> y ⊙ M → M`, with `x` for `z`
    GammaOmega2,
    /// `λx. M x → M`, if `x` is not free in `M`
    Eta,
    /// One of the eight rules of the substitution operator. It is part of a step, and is not counted as one.
    Sub,
    /// Binders are renamed, so that the next step captures nothing. It is not counted as a step.
    Alpha,
    /// A definition or a numeral is opened. It is not counted as a step.
    Delta,
}

impl Rule {
    /// The paper's nine reduction rules in its order, and η.
    pub(super) const REDUCTIONS: [Self; 10] = [
        Self::Beta,
        Self::Gamma1,
        Self::Gamma2,
        Self::Gamma3,
        Self::Omega1,
        Self::Omega2,
        Self::Omega3,
        Self::GammaOmega1,
        Self::GammaOmega2,
        Self::Eta,
    ];

    /// Whether it counts as a step.
    #[inline]
    pub fn is_reduction(self) -> bool {
        !matches!(self, Self::Sub | Self::Alpha | Self::Delta)
    }

    /// What the rule is called.
    pub fn name(self, notation: Notation) -> &'static str {
        let (unicode, ascii, latex) = match self {
            Self::Beta => ("β", "beta", r"\beta"),
            Self::Gamma1 => ("γ1", "gamma1", r"\gamma_1"),
            Self::Gamma2 => ("γ2", "gamma2", r"\gamma_2"),
            Self::Gamma3 => ("γ3", "gamma3", r"\gamma_3"),
            Self::Omega1 => ("ω1", "omega1", r"\omega_1"),
            Self::Omega2 => ("ω2", "omega2", r"\omega_2"),
            Self::Omega3 => ("ω3", "omega3", r"\omega_3"),
            Self::GammaOmega1 => ("γω1", "gamma-omega1", r"\gamma\omega_1"),
            Self::GammaOmega2 => ("γω2", "gamma-omega2", r"\gamma\omega_2"),
            Self::Eta => ("η", "eta", r"\eta"),
            Self::Sub => ("sub", "sub", "[/]"),
            Self::Alpha => ("α", "alpha", r"\alpha"),
            Self::Delta => ("δ", "delta", r"\delta"),
        };
        match notation {
            Notation::Unicode => unicode,
            Notation::Ascii => ascii,
            Notation::Latex => latex,
        }
    }

    /// The arrow that a trace shows for the rule, such as `→β`, or the sign `=α` or `=δ`.
    pub fn arrow(self, notation: Notation) -> String {
        let name = self.name(notation);
        match notation {
            Notation::Latex if matches!(self, Self::Alpha | Self::Delta) => format!("=_{{{name}}}"),
            _ if matches!(self, Self::Alpha | Self::Delta) => format!("={name}"),
            Notation::Unicode => format!("→{name}"),
            Notation::Ascii => format!("->{name}"),
            Notation::Latex => format!(r"\rightarrow_{{{name}}}"),
        }
    }
}

/// The number of steps by each reduction rule.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counts([u64; Rule::REDUCTIONS.len()]);

impl Counts {
    /// The steps by `rule`.
    pub fn of(&self, rule: Rule) -> u64 {
        self.0.get(rule as usize).copied().unwrap_or(0)
    }

    /// The steps by all rules.
    pub fn total(&self) -> u64 {
        self.0.iter().sum()
    }

    /// A line for each rule of `options`, `beta: N` first, and one for the total.
    pub fn table(&self, options: Options) -> String {
        let lines = options.rules().map(|rule| format!("{}: {}\n", rule.name(Notation::Ascii), self.of(rule)));
        lines.chain([format!("total: {}", self.total())]).collect()
    }

    #[inline]
    pub(super) fn record(&mut self, rule: Rule) {
        if let Some(count) = self.0.get_mut(rule as usize) {
            *count += 1;
        }
    }
}

impl std::ops::AddAssign for Counts {
    fn add_assign(&mut self, other: Self) {
        self.0.iter_mut().zip(other.0).for_each(|(count, more)| *count += more);
    }
}
