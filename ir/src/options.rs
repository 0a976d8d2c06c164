//! The optimisations, each of which can be left out.

use std::str::FromStr;

/// One optimisation. None changes a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pass {
    /// Reads fixed-point combinators as recursion.
    Fixpoints,
    /// Inlines, removes dead bindings and raises arities.
    Inline,
    /// Gives Scott constructors one form.
    Constructors,
    /// Turns case analysis into branches, and sinks allocations into them.
    Cases,
    /// Evaluates at once what is sure to be needed.
    Strict,
    /// Lends what the caller keeps, instead of copying it.
    Borrow,
    /// Pushes drops into branches and fuses them with copies.
    Fuse,
    /// Reuses a dying cell for the next allocation.
    Reuse,
    /// Merges equal functions.
    Merge,
}

impl Pass {
    /// Every pass with its name, in the order in which they run.
    pub const ALL: [(Self, &str); 9] = [
        (Self::Fixpoints, "fixpoints"),
        (Self::Inline, "inline"),
        (Self::Constructors, "constructors"),
        (Self::Cases, "cases"),
        (Self::Strict, "strict"),
        (Self::Borrow, "borrow"),
        (Self::Fuse, "fuse"),
        (Self::Reuse, "reuse"),
        (Self::Merge, "merge"),
    ];
}

impl FromStr for Pass {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let found = Self::ALL.iter().find(|(_, known)| *known == name);
        found
            .map(|&(pass, _)| pass)
            .ok_or_else(|| format!("expected one of {}", Self::ALL.map(|(_, name)| name).join(", ")))
    }
}

/// A set of passes. The default has them all.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Passes {
    left_out: u32,
}

impl Passes {
    /// This set without `pass`.
    #[must_use]
    pub fn without(self, pass: Pass) -> Self {
        Self { left_out: self.left_out | 1 << pass as u32 }
    }

    /// Whether `pass` is in this set.
    pub fn has(self, pass: Pass) -> bool {
        self.left_out & 1 << pass as u32 == 0
    }
}
