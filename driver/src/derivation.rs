//! What the commands about types share: asking for a verdict, wording it, and reading derivations.

use rclc_calculus::{Notation, Program, Query};
use rclc_frontend::{Diagnostic, Severity};
use rclc_types::drv::{self, Settings, Valid};
use rclc_types::{Decision, Intersections, Reason, Request, System, Verdict, decide, unifies};

use crate::error::{Error, ErrorKind, Result};
use crate::platform::Platform;
use crate::report::Remedy;
use crate::source::Text;

/// What is asked about each query.
#[derive(Clone, Copy)]
pub struct Question<'a> {
    pub system: System,
    /// The count of numerals, for all of which the verdict is to hold.
    pub forall: Option<u32>,
    pub steps: u64,
    pub notation: Notation,
    pub platform: &'a dyn Platform,
}

impl Question<'_> {
    pub fn request(&self) -> Request<'_> {
        let request = self.forall.map_or(Request::new(self.system), Request::forall);
        request.steps(self.steps).interrupt(self.platform.interrupt())
    }

    /// The verdict on `query` as a line. If it is undecided, and the uniform rules would certify it, the line says so.
    pub fn line(&self, decision: &Decision, program: &Program, query: &Query) -> String {
        let mut advice = self.platform.advice(Remedy::MoreTypeSteps);
        let uniform = Self { system: System::Uniform, ..*self };
        // Only unification can do better. Of two terms it may type one, and the machine the other.
        if self.system == System::Sound
            && matches!(decision.verdict, Verdict::Undecided(Reason::Budget(_)))
            && query.terms().any(|term| unifies(program, term, uniform.request()))
            && failure(&decide(program, query.terms(), uniform.request()).verdict).is_none()
        {
            advice = format!("{advice}; {}", self.platform.advice(Remedy::InferUniform));
        }
        decision.show(self.notation, &advice)
    }
}

/// The rules that were `chosen`, or else the `usual` ones. A verdict for all numerals implies the uniform rules.
pub fn system(chosen: Option<System>, forall: Option<u32>, usual: System) -> Result<System> {
    match (chosen, forall) {
        (_, None) => Ok(chosen.unwrap_or(usual)),
        (None | Some(System::Uniform), Some(_)) => Ok(System::Uniform),
        (Some(_), Some(_)) => Err(Error::usage("only the uniform rules give a verdict for all numerals")),
    }
}

/// The derivations in `text`, if all are valid, or else the first mistake.
pub fn read(text: &Text, settings: Settings) -> Result<Vec<Valid>> {
    let check = |settings| {
        drv::check_in(settings, text.as_str(), &|text, range, terms, definitions| {
            rclc_frontend::parse_term_with(text, range, 0, terms, definitions)
        })
    };
    let diagnostic = match check(settings) {
        Ok(valid) => return Ok(valid),
        Err(drv::Error::Term(diagnostic)) => diagnostic,
        Err(drv::Error::Line(drv::Mistake { range, message, hint, is_limit })) => {
            let severity = if is_limit { Severity::Limit } else { Severity::Error };
            Diagnostic { hint, ..Diagnostic::new(severity, message).at(Text::span(range), "") }
        }
    };
    let laxer = [(settings.system, Remedy::CheckIdempotent), (System::Uniform, Remedy::CheckUniform)];
    let accepted = laxer.into_iter().find(|&(system, _)| {
        settings.system != System::Uniform
            && diagnostic.severity == Severity::Error
            && check(Settings::new(system, Intersections::Idempotent, settings.notation)).is_ok()
    });
    Err(accepted.into_iter().fold(text.refuse(diagnostic), |error, (_, remedy)| error.remedy(remedy)))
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
