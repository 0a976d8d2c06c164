//! The compiler's type pass: a verdict for each query, which may be required to certify that it terminates.

use std::io::{self, Write};
use std::rc::Rc;

use rclc_calculus::{Notation, Program, Query, Term, Unfolding, equivalent, size, unfold};
use rclc_frontend::{Diagnostic, Severity};
use rclc_types::drv::{self, Valid};
use rclc_types::{Reason, Rules, Typing, Verdict, infer};

use crate::derivation;
use crate::error::{Error, Result};
use crate::platform::Platform;
use crate::report::{Message, Remedy};
use crate::source::{Input, Loaded, Text};

/// The steps that all queries share when nobody has asked for types: about a millisecond.
const SMALL_BUDGET: u64 = 2_000;

/// What a query costs however small it is, in steps.
const QUERY_COST: u64 = 40;

/// How many refusals are explained.
const MAX_ERRORS: usize = 20;

/// A short line about each query. Those that ran out of budget share theirs, as there may be millions.
pub(crate) type Summaries = Vec<Rc<str>>;

/// The options of the type pass.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Refuses a query that is not certified strongly normalising.
    pub require_sn: bool,
    /// Derivations that certify queries.
    pub proof: Option<Input>,
    /// Lets σ ∩ σ = σ in those derivations.
    pub idempotent: bool,
    /// The budget of inference for each query. The default is small unless types or a certificate are asked for.
    pub steps: Option<u64>,
}

impl Options {
    /// Whether a certificate is required or given.
    pub(crate) fn is_asked_for(&self) -> bool {
        self.require_sn || self.proof.is_some()
    }

    /// Runs the type pass.
    pub(crate) fn verdicts(&self, loaded: &mut Loaded, ascii: bool, platform: &dyn Platform) -> Result<Summaries> {
        let (notation, raise) = (Notation::plain(ascii), platform.advice(Remedy::MoreTypeSteps));
        let spent: Rc<str> = format!("undecided: the budget of the type pass is spent; {raise}").into();
        let mut lines = Vec::with_capacity(loaded.program.queries.len());
        let steps = self.steps.or(self.require_sn.then_some(rclc_types::Options::DEFAULT_STEPS));
        self.pass(loaded, steps, notation, platform, |verdict| {
            lines.push(match verdict {
                Verdict::Undecided(Reason::Budget(_)) => spent.clone(),
                _ => summary(verdict, notation, &raise).into(),
            });
            Ok(())
        })?;
        Ok(lines)
    }

    /// Runs the type pass in place of [`Options::verdicts`], and writes each verdict in full.
    pub(crate) fn emit(
        &self,
        loaded: &mut Loaded,
        ascii: bool,
        platform: &dyn Platform,
        out: &mut dyn Write,
    ) -> Result {
        let (notation, raise) = (Notation::plain(ascii), platform.advice(Remedy::MoreTypeSteps));
        let steps = self.steps.unwrap_or(rclc_types::Options::DEFAULT_STEPS);
        self.pass(loaded, Some(steps), notation, platform, |verdict| {
            writeln!(out, "{}", verdict.show(notation, &raise))
        })
    }

    /// Shows `each` the verdict on every query, with `steps` for each or else a small budget for all.
    fn pass(
        &self,
        loaded: &mut Loaded,
        steps: Option<u64>,
        notation: Notation,
        platform: &dyn Platform,
        mut each: impl FnMut(&Verdict) -> io::Result<()>,
    ) -> Result {
        let mut proofs = match &self.proof {
            Some(input) => self.proofs(&input.load_text(platform)?, &mut loaded.program, notation)?,
            None => Vec::new(),
        };
        let (program, mut shared) = (&loaded.program, SMALL_BUDGET);
        let (mut highest, mut refusals) = (None, Vec::new());
        for (index, query) in program.queries.iter().enumerate() {
            // A query that takes all that it is given leaves some for the next.
            let share = if index + 1 == program.queries.len() { shared } else { shared / 2 };
            let steps = steps.unwrap_or(if share < QUERY_COST { 0 } else { share });
            let options = rclc_types::Options { steps, interrupt: platform.interrupt(), ..Default::default() };
            let (verdict, spent) = decide(program, query, proofs.get_mut(index).map(std::mem::take), options);
            shared = shared.saturating_sub(spent + QUERY_COST);
            each(&verdict)?;
            if let Some(kind) = derivation::failure(&verdict).filter(|_| self.require_sn) {
                highest = highest.max(Some(kind));
                if refusals.len() < MAX_ERRORS {
                    refusals.push(refusal(query, &verdict, notation, platform));
                }
            }
        }
        highest.map_or(Ok(()), |kind| Err(Error { kind, ..loaded.refuse(refusals) }))
    }

    /// The derivations in `text`, by query and side. Each must be valid and about some query.
    fn proofs(&self, text: &Text, program: &mut Program, notation: Notation) -> Result<Vec<Proofs>> {
        let intersections = derivation::intersections(self.idempotent);
        let valid = derivation::read(text, drv::Options { rules: Rules::Sound, intersections, notation })?;
        let largest = valid.iter().map(|it| size(it.typing.terms(), it.typing.conclusion().term)).max().unwrap_or(0);
        let unfolding = Unfolding { budget: 2 * largest + 64, ..Unfolding::ALL };
        let mut unused: Vec<_> = valid.iter().rev().collect();
        let mut proofs = vec![Proofs::default(); program.queries.len()];
        for (query, proofs) in program.queries.clone().iter().zip(&mut proofs) {
            for (term, proof) in query.terms().zip(proofs) {
                let Ok(term) = unfold(program, term, unfolding) else { continue };
                // In the order of the queries, as inferred derivations are printed, the first try succeeds.
                let found = unused.iter().rposition(|it| proves(it, program, term)).map(|at| unused.remove(at));
                *proof = found
                    .or_else(|| valid.iter().find(|it| proves(it, program, term)))
                    .map(|it| it.typing.clone().into());
            }
        }
        let Some(stray) = unused.last() else { return Ok(proofs) };
        let error = Diagnostic::error("the derivation is valid, but it is not about a query of this program");
        Err(text.refuse(error.at(Text::span(stray.subject.clone()), "")).remedy(Remedy::ProveQuery))
    }
}

/// The derivations that were given for the one or two terms of a query.
type Proofs = [Option<Box<Typing>>; 2];

fn proves(valid: &Valid, program: &Program, term: Term) -> bool {
    equivalent(valid.typing.terms(), valid.typing.conclusion().term, &program.terms, term)
}

/// The verdict on a query and its cost. A term that has a proof is not inferred.
fn decide(program: &Program, query: &Query, proofs: Option<Proofs>, options: rclc_types::Options) -> (Verdict, u64) {
    let proofs = proofs.unwrap_or_default();
    let open = query.terms().zip(&proofs).filter_map(|(term, proof)| proof.is_none().then_some(term));
    let inference = infer(program, open, options);
    let Verdict::Typeable(inferred) = inference.verdict else { return (inference.verdict, inference.spent) };
    let mut inferred = inferred.into_iter();
    let typings = proofs.into_iter().filter_map(|proof| proof.map(|proof| *proof).or_else(|| inferred.next()));
    (Verdict::Typeable(typings.collect()), inference.spent)
}

fn summary(verdict: &Verdict, notation: Notation, raise: &str) -> String {
    const WIDTH: usize = 200;
    let line = match verdict {
        Verdict::Typeable(typings) => {
            let types: Vec<_> = typings.iter().map(|typing| typing.show_type(notation)).collect();
            format!("typeable, so strongly normalising: {}", types.join("  and  "))
        }
        _ => verdict.show(notation, raise),
    };
    line.char_indices().nth(WIDTH).map(|(end, _)| format!("{} ...", &line[..end])).unwrap_or(line)
}

/// Its message is the verdict.
fn refusal(query: &Query, verdict: &Verdict, notation: Notation, platform: &dyn Platform) -> Message {
    let (severity, remedy) = match verdict {
        Verdict::NotTypeable(_) => (Severity::Error, Remedy::NoCertificate),
        _ => (Severity::Limit, Remedy::GiveProof),
    };
    let verdict = verdict.show(notation, &platform.advice(Remedy::MoreTypeSteps));
    Message { diagnostic: Diagnostic::new(severity, verdict).at(query.span, ""), remedy: Some(remedy) }
}
