//! Typings and verdicts as text.

mod latex;
mod printer;
mod rename;
mod roles;
mod symbols;
mod tree;

use rclc_calculus::{Notation, show};

pub(crate) use self::printer::{Oversize, Printer};
pub(crate) use self::symbols::Symbols;
pub use self::tree::TooLong;
use crate::{Decision, Loop, Origin, Reason, Typing, Verdict};

/// In a judgement that stands alone, a type of more atoms is abbreviated.
const MAX_ATOMS: u32 = 10_000;

impl Typing {
    /// The conclusion, `Γ ⊢ M : σ`. If a type in it is abbreviated, a comment at the end says so.
    pub fn show(&self, notation: Notation) -> String {
        conclusions(std::slice::from_ref(self), notation)
    }

    /// The type of the conclusion, abbreviated to a few atoms.
    pub fn show_type(&self, notation: Notation) -> String {
        let mut printer = Printer::new(&self.program, &self.types, notation, Oversize::Elide(16));
        printer.ty(self.conclusion().ty).note_elision();
        printer.text
    }
}

fn conclusions(typings: &[Typing], notation: Notation) -> String {
    let mut text = String::new();
    let mut comment = String::new();
    for typing in typings {
        let mut printer = Printer::new(&typing.program, &typing.types, notation, Oversize::Elide(MAX_ATOMS));
        printer.text = text;
        printer.put(if printer.text.is_empty() { "" } else { "  and  " });
        printer.conclusion(&typing.basis, typing.conclusion().term, typing.conclusion().ty);
        text = std::mem::take(&mut printer.text);
        if comment.is_empty() {
            comment = std::mem::take(&mut printer.note_elision().text);
        }
    }
    text + &comment
}

impl Loop {
    /// The evidence, as a sentence.
    pub fn show(&self, notation: Notation) -> String {
        let [subterm, reduct] = [self.subterm, self.reduct].map(|term| show(&self.terms, term).notation(notation));
        let subject = match &self.origin {
            Origin::Whole => format!("{subterm}"),
            Origin::Part => format!("it contains {subterm}, which"),
            Origin::Reduct => format!("reduction reaches {subterm}, which"),
            Origin::Recursion(name) => format!("`{name}` is recursive, and its fixed point contains {subterm}, which"),
        };
        let plural = if self.steps == 1 { "" } else { "s" };
        let steps = format!("{} {}-step{plural}", self.steps, Symbols::of(notation).beta);
        let object = match self.reduct == self.subterm {
            true => "itself".into(),
            false => format!("a term that contains it: {reduct}"),
        };
        let comment = if self.abbreviated { "  -- abbreviated: the terms are too large to print" } else { "" };
        format!("{subject} reduces in {steps} to {object}{comment}")
    }
}

impl Verdict {
    /// One line: the judgements, or `not typeable: ` or `undecided: ` with the reason.
    ///
    /// `raise` says how to get a larger budget.
    pub fn show(&self, notation: Notation, raise: &str) -> String {
        match self {
            Self::Typeable(typings) => conclusions(typings, notation),
            Self::NotTypeable(evidence) => format!("not typeable: {}", evidence.show(notation)),
            Self::Undecided(Reason::Budget(steps)) => {
                format!("undecided: no derivation and no loop within the budget of {steps} steps; {raise}")
            }
            Self::Undecided(Reason::Interrupted) => "undecided: interrupted".into(),
            Self::Undecided(Reason::Refused) => {
                "undecided: the checker refused the inferred derivation, which is a bug in rclc".into()
            }
        }
    }
}

impl Decision {
    /// Like [`Verdict::show`], and says which arguments the verdict is about.
    pub fn show(&self, notation: Notation, raise: &str) -> String {
        match &self.verdict {
            Verdict::NotTypeable(evidence) if self.arguments > 0 => {
                let numerals: Vec<_> = self.numerals.iter().map(u64::to_string).collect();
                format!("not typeable: applied to {}, {}", numerals.join(" "), evidence.show(notation))
            }
            Verdict::Undecided(Reason::Budget(steps)) if self.arguments > 0 => format!(
                "undecided: no type that holds for all numerals, and no loop on small ones, \
                 within the budget of {steps} steps; {raise}"
            ),
            verdict => verdict.show(notation, raise),
        }
    }
}
