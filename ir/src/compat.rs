//! The first public interface of this crate, in terms of today's. It knows nine of the passes, and no attributes.

use std::str::FromStr;

use rclc_calculus::Program;

use crate::{Imported, Linear, Module, Optimisation, ParseError, Passes};

/// One of the first nine optimisations. [`Optimisation`] has them all.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Pass {
    Fixpoints,
    Inline,
    Constructors,
    Cases,
    Strict,
    Borrow,
    Fuse,
    Reuse,
    Merge,
}

impl Pass {
    /// Each with its name.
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

impl From<Pass> for Optimisation {
    fn from(pass: Pass) -> Self {
        Pass::ALL[pass as usize].1.parse().expect("a pass keeps its name")
    }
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

impl Passes {
    /// See [`Passes::except`].
    #[must_use]
    pub fn without(self, pass: Pass) -> Self {
        self.except(pass.into())
    }

    /// See [`Passes::contains`].
    pub fn has(self, pass: Pass) -> bool {
        self.contains(pass.into())
    }
}

impl Imported {
    /// The second half of [`compile`].
    pub fn compile(self, passes: Passes) -> Module {
        // That pass is of use only with the attributes.
        let numerals = "numerals".parse().expect("a pass keeps its name");
        self.into_linear(passes.except(numerals), &mut |_, _| {}).module
    }
}

/// The module for `program`, optimised by `passes`. [`Imported::into_linear`] gives the attributes too.
pub fn compile(program: &Program, passes: Passes) -> Module {
    Imported::new(program).compile(passes)
}

/// Reads and verifies the text that a [`Module`] prints as.
pub fn parse(text: &str) -> Result<Module, ParseError> {
    text.parse().map(|linear: Linear| linear.module)
}
