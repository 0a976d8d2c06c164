//! The `.drv` format: one judgement a line, the conclusion first and its premises indented under it.
//!
//! ```text
//! (→I) ⊢ λx. x <y,z> y z : (a → b) ∩ a → b
//!   (Cont) x : (a → b) ∩ a ⊢ x <y,z> y z : b
//!     (→E) y : a → b, z : a ⊢ y z : b
//!       (Ax) y : a → b ⊢ y : a → b
//!       (Ax) z : a ⊢ z : a
//! ```
//!
//! A line that is indented no deeper than the conclusion starts another derivation. `where NAME = TYPE` names a
//! type throughout the derivation above it, and `def NAME` gives that a lemma: the tree that comes next.

mod abbreviations;
mod explain;
mod layout;
mod read;
mod scan;

use std::borrow::Cow;
use std::ops::Range;

use rclc_calculus::{Def, Notation, Term, Terms};

pub use self::scan::MAX_NESTING;
pub use crate::compat::drv::{Options, ParseTerm, check};
use crate::{Intersections, System, Typing};

/// Reads some bytes of a text as a well-formed λ®-term, taking its free variables from [`Terms::free_var`].
///
/// The last argument tells which of the names that the term does not bind are definitions.
pub type ReadTerm<'a, E> = &'a dyn Fn(&str, Range<usize>, &mut Terms, &dyn Fn(&str) -> Option<Def>) -> Result<Term, E>;

/// How to check a file.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Settings {
    /// The rules.
    pub system: System,
    /// Whether σ ∩ σ = σ. Under [`System::Uniform`] it is, whatever this says.
    pub intersections: Intersections,
    /// How messages write terms and types.
    pub notation: Notation,
}

impl Settings {
    /// Settings with these values.
    pub fn new(system: System, intersections: Intersections, notation: Notation) -> Self {
        Self { system, intersections, notation }
    }
}

/// A derivation that is valid.
#[derive(Clone, Debug)]
pub struct Valid {
    /// The derivation.
    pub typing: Typing,
    /// The bytes of its conclusion's term.
    pub subject: Range<usize>,
}

/// Why a file was refused.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Error<E> {
    /// What the parser of terms said.
    Term(E),
    /// A line cannot be read, or does not follow from its premises.
    Line(Mistake),
}

/// Something that is wrong at a place in a file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mistake {
    /// The bytes at fault.
    pub range: Range<usize>,
    /// What was expected there.
    pub message: String,
    /// What to do about it.
    pub hint: Option<String>,
    /// Whether the file is past a limit, rather than wrong.
    pub is_limit: bool,
}

impl Mistake {
    fn new(range: Range<usize>, message: impl Into<String>) -> Self {
        Self { range, message: message.into(), hint: None, is_limit: false }
    }

    fn hint(self, hint: impl Into<String>) -> Self {
        Self { hint: Some(hint.into()), ..self }
    }
}

impl<E> From<Mistake> for Error<E> {
    fn from(mistake: Mistake) -> Self {
        Self::Line(mistake)
    }
}

/// Reads and checks every derivation in `text`. There must be one at least.
///
/// `text` is clean, as `rclc_frontend::decode` leaves it: lines end in `\n`, and look-alike signs are replaced.
pub fn check_in<E>(settings: Settings, text: &str, read_term: ReadTerm<E>) -> Result<Vec<Valid>, Error<E>> {
    let blocks = layout::blocks(text)?;
    if blocks.is_empty() {
        let mistake = Mistake::new(0..0, "expected a derivation, found no judgement");
        return Err(mistake.hint("a judgement is a line such as `(Ax) x : a |- x : a`").into());
    }
    let check = |block: &layout::Block| {
        let written = read::read(text, block, settings, read_term)?;
        let subject = written.places[written.derivation.root()].term.clone();
        let typing = crate::check_in(settings.system, written.terms, written.types, written.derivation);
        let typing = typing.map_err(|refusal| explain::explain(*refusal, &written.places, settings))?;
        Ok(Valid { typing, subject })
    };
    blocks.iter().map(check).collect()
}

/// The start of a text that may be too long for a message.
fn cut(text: &str) -> Cow<'_, str> {
    text.char_indices().nth(200).map_or(text.into(), |(end, _)| format!("{}...", &text[..end]).into())
}
