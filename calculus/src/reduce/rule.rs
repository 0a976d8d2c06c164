//! The names of the rules, and how often each has fired.

use std::fmt;

use crate::Notation;

/// A rule of the paper's figure of reductions, or a step of its substitution operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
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
    /// One of the eight rules of the substitution operator. It is part of a step, and is not counted as one.
    Sub,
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
            Self::Sub => ("sub", "sub", "[/]"),
        };
        match notation {
            Notation::Unicode => unicode,
            Notation::Ascii => ascii,
            Notation::Latex => latex,
        }
    }

    /// The arrow that a trace shows for the rule, such as `→β`.
    pub fn arrow(self, notation: Notation) -> String {
        let name = self.name(notation);
        match notation {
            Notation::Unicode => format!("→{name}"),
            Notation::Ascii => format!("->{name}"),
            Notation::Latex => format!(r"\rightarrow_{{{name}}}"),
        }
    }
}

/// The number of steps by each reduction rule. It prints as a line a rule, `beta: N` first, and the total.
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

    pub(super) fn record(&mut self, rule: Rule) {
        self.0[rule as usize] += 1;
    }
}

impl std::ops::AddAssign for Counts {
    fn add_assign(&mut self, other: Self) {
        self.0.iter_mut().zip(other.0).for_each(|(count, more)| *count += more);
    }
}

impl fmt::Display for Counts {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        for rule in Rule::REDUCTIONS {
            writeln!(out, "{}: {}", rule.name(Notation::Ascii), self.of(rule))?;
        }
        write!(out, "total: {}", self.total())
    }
}
