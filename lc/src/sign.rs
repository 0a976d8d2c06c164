//! The signs between the terms of a reduction.

use std::fmt;

use rclc_calculus::rewrite::Strategy;

/// What a sign claims of its two terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Claim {
    /// They differ only in the names of bound variables.
    Alpha,
    /// They are the same with their definitions written out.
    Delta,
    /// One β-step: at any redex, or at that of a strategy.
    Beta(Option<Strategy>),
    /// One η-step.
    Eta,
    /// Any number of β-steps, with renaming and unfolding.
    Steps(Option<Strategy>),
    /// The second is the normal form of the first.
    NormalForm,
}

const CLAIMS: [(&str, Claim); 10] = [
    ("a", Claim::Alpha),
    ("d", Claim::Delta),
    ("b", Claim::Beta(None)),
    ("n", Claim::Beta(Some(Strategy::Normal))),
    ("p", Claim::Beta(Some(Strategy::Applicative))),
    ("e", Claim::Eta),
    ("*", Claim::Steps(None)),
    ("n*", Claim::Steps(Some(Strategy::Normal))),
    ("p*", Claim::Steps(Some(Strategy::Applicative))),
    ("~", Claim::NormalForm),
];

/// A kind of normal form: its letter, its name, and the strategy that has no step in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Goal {
    letter: &'static str,
    pub name: &'static str,
    pub strategy: Strategy,
}

pub const NORMAL_FORM: Goal = Goal { letter: "s", name: "normal form", strategy: Strategy::Normal };

const GOALS: [Goal; 3] = [
    NORMAL_FORM,
    Goal { letter: "w", name: "weak normal form", strategy: Strategy::Value },
    Goal { letter: "h", name: "head normal form", strategy: Strategy::Head },
];

/// Such as `=b>`, `=n*:w>` or `<b=`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sign {
    pub claim: Claim,
    /// Whether the later term reduces to the earlier one.
    pub is_backward: bool,
    /// What the later term must be as well. With a goal, terms are compared up to α and their definitions.
    pub goal: Option<Goal>,
}

impl Sign {
    pub fn forward(claim: Claim) -> Self {
        Self { claim, is_backward: false, goal: None }
    }

    /// The sign that is spelled `text`.
    pub fn read(text: &str) -> Option<Self> {
        let claim = |text| CLAIMS.iter().find(|(letters, _)| *letters == text).map(|&(_, claim)| claim);
        if let Some(inner) = text.strip_prefix('<') {
            let claim = claim(inner.strip_suffix('=')?)?;
            let has_direction = !matches!(claim, Claim::Alpha | Claim::Delta | Claim::NormalForm);
            return has_direction.then_some(Self { claim, is_backward: true, goal: None });
        }
        let inner = text.strip_prefix('=')?.strip_suffix('>')?;
        match inner.split_once(':') {
            None => claim(inner).map(Self::forward),
            Some((inner, letter)) => {
                let goal = GOALS.into_iter().find(|goal| goal.letter == letter)?;
                Some(Self { goal: Some(goal), ..Self::forward(claim(inner)?) })
            }
        }
    }
}

impl fmt::Display for Sign {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let letters = CLAIMS.iter().find(|(_, claim)| *claim == self.claim).map_or("", |(letters, _)| letters);
        match self.goal {
            _ if self.is_backward => write!(out, "<{letters}="),
            None => write!(out, "={letters}>"),
            Some(goal) => write!(out, "={letters}:{}>", goal.letter),
        }
    }
}
