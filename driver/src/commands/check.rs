//! Checks derivations that someone wrote.

use rclc_calculus::Notation;
use rclc_types::{System, Typing, drv};

use crate::derivation;
use crate::error::Result;
use crate::platform::Platform;
use crate::source::Input;

/// How derivations are checked.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The rules.
    pub rules: System,
    /// Lets σ ∩ σ = σ.
    pub idempotent: bool,
    /// How errors write terms and types.
    pub notation: Notation,
}

/// The derivations in `input` if all are valid, or else the first mistake.
pub fn derivations(input: &Input, options: &Options, platform: &dyn Platform) -> Result<Vec<Typing>> {
    let &Options { rules, idempotent, notation } = options;
    let options = drv::Settings::new(rules, derivation::intersections(idempotent), notation);
    Ok(derivation::read(&input.load_text(platform)?, options)?.into_iter().map(|valid| valid.typing).collect())
}
