//! What the commands about types share: reading derivations, and what a verdict counts as.

use rclc_frontend::{Diagnostic, Severity};
use rclc_types::drv::{self, Valid};
use rclc_types::{Intersections, Verdict};

use crate::error::{ErrorKind, Result};
use crate::report::Remedy;
use crate::source::Text;

/// The derivations in `text`, if all are valid, or else the first mistake.
pub fn read(text: &Text, options: drv::Options) -> Result<Vec<Valid>> {
    let checked =
        drv::check(text.as_str(), options, &|text, range, terms| rclc_frontend::parse_term(text, range, 0, terms));
    checked.map_err(|error| match error {
        drv::Error::Term(diagnostic) => text.refuse(diagnostic),
        drv::Error::Line(drv::Mistake { range, message, hint, is_limit }) => {
            let severity = if is_limit { Severity::Limit } else { Severity::Error };
            let would_merge = message.contains("only if intersection is idempotent");
            let error =
                text.refuse(Diagnostic { hint, ..Diagnostic::new(severity, message).at(Text::span(range), "") });
            if would_merge { error.remedy(Remedy::Idempotent) } else { error }
        }
    })
}

/// Whether σ ∩ σ = σ.
pub fn intersections(idempotent: bool) -> Intersections {
    if idempotent { Intersections::Idempotent } else { Intersections::NonIdempotent }
}

/// The kind of failure that a verdict is, unless it certifies.
pub fn failure(verdict: &Verdict) -> Option<ErrorKind> {
    match verdict {
        Verdict::Typeable(_) => None,
        Verdict::NotTypeable(_) => Some(ErrorKind::Wrong),
        Verdict::Undecided(_) => Some(ErrorKind::Limit),
    }
}
