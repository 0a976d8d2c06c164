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
//! type throughout the derivation above it.

mod abbreviations;
mod explain;
mod read;
mod scan;

use std::borrow::Cow;
use std::ops::Range;

use rclc_calculus::{Notation, Term, Terms};

pub use self::scan::MAX_NESTING;
use self::scan::Scanner;
use crate::{Intersections, Rules, Typing};

/// Reads some bytes of a text as a well-formed λ®-term, taking its free variables from [`Terms::free_var`].
pub type ParseTerm<'a, E> = &'a dyn Fn(&str, Range<usize>, &mut Terms) -> Result<Term, E>;

/// How to check a file.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// Which (→E) to use.
    pub rules: Rules,
    /// Whether σ ∩ σ = σ.
    pub intersections: Intersections,
    /// How messages write terms and types.
    pub notation: Notation,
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
pub fn check<E>(text: &str, options: Options, parse_term: ParseTerm<E>) -> Result<Vec<Valid>, Error<E>> {
    let blocks = blocks(text);
    if blocks.is_empty() {
        let mistake = Mistake::new(0..0, "expected a derivation, found no judgement");
        return Err(mistake.hint("`rclc type --derivation` prints one").into());
    }
    let check = |block: &Block| {
        let written = read::read(text, &block.judgements, &block.abbreviations, options.intersections, parse_term)?;
        let subject = written.places[written.derivation.root()].term.clone();
        let typing = crate::check(written.terms, written.types, written.derivation, options.rules);
        let typing = typing.map_err(|refusal| explain::explain(&refusal, &written.places, options.notation))?;
        Ok(Valid { typing, subject })
    };
    blocks.iter().map(check).collect()
}

/// The lines of one derivation.
struct Block<'a> {
    /// Each with its indentation.
    judgements: Vec<(usize, Scanner<'a>)>,
    /// Each from after its `where`.
    abbreviations: Vec<Scanner<'a>>,
}

fn blocks(text: &str) -> Vec<Block<'_>> {
    const TAB: usize = 8;
    let (mut blocks, mut start) = (Vec::<Block>::new(), 0);
    for line in text.split_inclusive('\n') {
        let scanner = Scanner::new(text, start..start + line.len());
        let margin = text[start..scanner.at].chars();
        let indent = margin.fold(0, |column, c| if c == '\t' { column / TAB * TAB + TAB } else { column + 1 });
        start += line.len();
        let mut after_where = scanner;
        match blocks.last_mut() {
            _ if scanner.rest().is_empty() => {}
            Some(block) if after_where.name() == Some("where") => block.abbreviations.push(after_where),
            Some(block) if indent > block.judgements[0].0 => block.judgements.push((indent, scanner)),
            _ => blocks.push(Block { judgements: vec![(indent, scanner)], abbreviations: Vec::new() }),
        }
    }
    blocks
}

/// The start of a text that may be too long for a message.
fn cut(text: &str) -> Cow<'_, str> {
    text.char_indices().nth(200).map_or(text.into(), |(end, _)| format!("{}...", &text[..end]).into())
}
