//! The compiler's type pass: a verdict for each query, which may be required to certify that it terminates.
//!
//! Nothing that the compiler makes depends on a verdict, so the pass runs only if one is required or printed.

use std::io::{self, Write};
use std::rc::Rc;

use rclc_calculus::{Notation, Program, Query};
use rclc_frontend::{Diagnostic, Severity};
use rclc_types::drv::{self, Valid};
use rclc_types::{Decision, Reason, Request, System, Typing, Verdict};

use crate::derivation::{self, Question};
use crate::error::{Error, Result};
use crate::platform::Platform;
use crate::report::{Message, Remedy};
use crate::source::{Input, Loaded, Text};

/// The steps that all queries share when their verdicts are only summed up: about a millisecond.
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
    /// Refuses a query that is not certified so on any this many Church numerals. The program then takes no other input.
    pub forall: Option<u32>,
    /// The rules. By default inference is by the uniform ones, and derivations are checked by the sound ones.
    pub rules: Option<System>,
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
        self.is_required() || self.proof.is_some()
    }

    fn is_required(&self) -> bool {
        self.require_sn || self.forall.is_some()
    }

    /// Runs the type pass if it can refuse the program.
    pub(crate) fn enforce(&self, loaded: &Loaded, ascii: bool, platform: &dyn Platform) -> Result {
        if !self.is_asked_for() {
            return Ok(());
        }
        // Derivations that are given are checked, but a verdict that is not required is not inferred.
        let steps = if self.is_required() { self.steps.unwrap_or(Request::DEFAULT_STEPS) } else { 0 };
        self.pass(loaded, self.question(steps, ascii, platform)?, None, |_, _| Ok(()))
    }

    /// Runs the type pass in place of [`Options::enforce`], and sums up each verdict.
    ///
    /// A sound type tells more than a uniform one, so it is shown in its place if a few steps find it.
    pub(crate) fn summaries(&self, loaded: &Loaded, ascii: bool, platform: &dyn Platform) -> Result<Summaries> {
        let question = self.question(self.steps.unwrap_or(Request::DEFAULT_STEPS), ascii, platform)?;
        let raise = platform.advice(Remedy::MoreTypeSteps);
        let spent: Rc<str> = format!("undecided: the budget of the type pass is spent; {raise}").into();
        let mut lines = Vec::with_capacity(loaded.program.queries.len());
        let small = SharedBudget { steps: SMALL_BUDGET, queries: loaded.program.queries.len() };
        let shared = (self.steps.is_none() && !self.is_required()).then_some(small);
        let mut spare = small;
        self.pass(loaded, question, shared, |query, decision| {
            let steps = if self.wants_sound(decision) { question.steps.min(spare.share()) } else { 0 };
            let exact = (steps > 0).then(|| sound(&loaded.program, query, Question { steps, ..question }));
            spare.spend(exact.as_ref().map_or(0, |exact| exact.spent));
            let exact = exact.filter(|exact| derivation::failure(&exact.verdict).is_none());
            let decision = exact.as_ref().unwrap_or(decision);
            lines.push(match decision.verdict {
                Verdict::Undecided(Reason::Budget(_)) => spent.clone(),
                _ => summary(decision, question.notation, &raise).into(),
            });
            Ok(())
        })?;
        Ok(lines)
    }

    /// Runs the type pass in place of [`Options::enforce`], and writes each verdict as the type command does.
    ///
    /// As there, a sound type is shown if the budget finds one.
    pub(crate) fn emit(&self, loaded: &Loaded, ascii: bool, platform: &dyn Platform, out: &mut dyn Write) -> Result {
        let question = self.question(self.steps.unwrap_or(Request::DEFAULT_STEPS), ascii, platform)?;
        self.pass(loaded, question, None, |query, decision| {
            let exact = self.wants_sound(decision).then(|| sound(&loaded.program, query, question));
            let exact = exact.filter(|exact| derivation::failure(&exact.verdict).is_none());
            writeln!(out, "{}", question.line(exact.as_ref().unwrap_or(decision), &loaded.program, query))
        })
    }

    /// Whether `decision` is a uniform typing that nobody asked for, in whose place a sound one would tell more.
    fn wants_sound(&self, decision: &Decision) -> bool {
        let Verdict::Typeable(typings) = &decision.verdict else { return false };
        self.rules.is_none() && self.forall.is_none() && typings.iter().any(|it| it.system() == System::Uniform)
    }

    fn question<'a>(&self, steps: u64, ascii: bool, platform: &'a dyn Platform) -> Result<Question<'a>> {
        let system = derivation::system(self.rules, self.forall, System::Uniform)?;
        if system == System::Published {
            return Err(Error::usage("the published rules certify nothing, so the compiler does not use them"));
        }
        Ok(Question { system, forall: self.forall, steps, notation: Notation::plain(ascii), platform })
    }

    /// Shows `each` the verdict on every query. If there is a `shared` budget, all queries together have that.
    fn pass(
        &self,
        loaded: &Loaded,
        mut question: Question,
        mut shared: Option<SharedBudget>,
        mut each: impl FnMut(&Query, &Decision) -> io::Result<()>,
    ) -> Result {
        let program = &loaded.program;
        let mut proofs = match &self.proof {
            Some(input) => self.proofs(&input.load_text(question.platform)?, program, question.notation)?,
            None => Vec::new(),
        };
        let (mut highest, mut refusals) = (None, Vec::new());
        for (index, query) in program.queries.iter().enumerate() {
            question.steps = shared.map_or(question.steps, SharedBudget::share);
            let decision = decide(program, query, proofs.get_mut(index).map(std::mem::take), question.request());
            shared.iter_mut().for_each(|shared| shared.spend(decision.spent));
            each(query, &decision)?;
            if let Some(kind) = derivation::failure(&decision.verdict).filter(|_| self.is_required()) {
                highest = highest.max(Some(kind));
                if refusals.len() < MAX_ERRORS {
                    refusals.push(refusal(program, query, &decision, &question));
                }
            }
        }
        highest.map_or(Ok(()), |kind| Err(Error { kind, ..loaded.refuse(refusals) }))
    }

    /// The derivations in `text`, by query and side. Each must be valid and about some query.
    fn proofs(&self, text: &Text, program: &Program, notation: Notation) -> Result<Vec<Proofs>> {
        let system = derivation::system(self.rules, self.forall, System::Sound)?;
        let settings = drv::Settings::new(system, derivation::intersections(self.idempotent), notation);
        let valid = derivation::read(text, settings)?;
        let refuse = |valid: &Valid, reason: &str| {
            let error = Diagnostic::error(format!("the derivation is valid, but {reason}"));
            text.refuse(error.at(Text::span(valid.subject.clone()), ""))
        };
        let count = self.forall.unwrap_or(0);
        if let Some(weak) = valid.iter().find(|it| !it.typing.takes_numerals(count)) {
            let plural = if count == 1 { "" } else { "s" };
            return Err(refuse(weak, &format!("its type is not that of a function of any {count} numeral{plural}")));
        }
        let mut unused: Vec<_> = valid.iter().rev().collect();
        let mut proofs = vec![Proofs::default(); program.queries.len()];
        for (query, proofs) in program.queries.iter().zip(&mut proofs) {
            for (term, proof) in query.terms().zip(proofs) {
                let proves = |it: &&Valid| it.typing.is_about(program, term);
                // In the order of the queries, as inferred derivations are printed, the first try succeeds.
                let found = unused.iter().rposition(proves).map(|at| unused.remove(at));
                *proof = found.or_else(|| valid.iter().find(proves)).map(|it| it.typing.clone().into());
            }
        }
        let Some(stray) = unused.last() else { return Ok(proofs) };
        Err(refuse(stray, "it is not about a query of this program").remedy(Remedy::ProveQuery))
    }
}

/// The steps that are left for so many queries together.
#[derive(Clone, Copy)]
struct SharedBudget {
    steps: u64,
    queries: usize,
}

impl SharedBudget {
    /// The next query's. One that takes all that it is given leaves some for those after it.
    fn share(self) -> u64 {
        let share = if self.queries == 1 { self.steps } else { self.steps / 2 };
        if share < QUERY_COST { 0 } else { share }
    }

    /// Moves on to the next query. Unification and the machine may each have taken the share, which counts once.
    fn spend(&mut self, steps: u64) {
        self.steps = self.steps.saturating_sub(steps.min(self.share()) + QUERY_COST);
        self.queries -= 1;
    }
}

/// The verdict of the sound rules on `query`.
fn sound(program: &Program, query: &Query, question: Question) -> Decision {
    decide(program, query, None, Question { system: System::Sound, ..question }.request())
}

/// The derivations that were given for the one or two terms of a query.
type Proofs = [Option<Box<Typing>>; 2];

/// The verdict on a query. A term that has a proof is not inferred.
fn decide(program: &Program, query: &Query, proofs: Option<Proofs>, request: Request) -> Decision {
    let proofs = proofs.unwrap_or_default();
    let open = query.terms().zip(&proofs).filter_map(|(term, proof)| proof.is_none().then_some(term));
    let mut decision = rclc_types::decide(program, open, request);
    if let Verdict::Typeable(typings) = &mut decision.verdict {
        let mut inferred = std::mem::take(typings).into_iter();
        typings.extend(proofs.into_iter().filter_map(|proof| proof.map(|proof| *proof).or_else(|| inferred.next())));
    }
    decision
}

fn summary(decision: &Decision, notation: Notation, raise: &str) -> String {
    const WIDTH: usize = 200;
    let line = match &decision.verdict {
        Verdict::Typeable(typings) => {
            let types: Vec<_> = typings.iter().map(|typing| typing.show_type(notation)).collect();
            format!("typeable, so strongly normalising: {}", types.join("  and  "))
        }
        _ => decision.show(notation, raise),
    };
    line.char_indices().nth(WIDTH).map(|(end, _)| format!("{} ...", &line[..end])).unwrap_or(line)
}

/// Its message is the verdict.
fn refusal(program: &Program, query: &Query, decision: &Decision, question: &Question) -> Message {
    let (severity, remedy) = match decision.verdict {
        Verdict::NotTypeable(_) => (Severity::Error, Remedy::NoCertificate),
        _ => (Severity::Limit, Remedy::GiveProof),
    };
    let verdict = question.line(decision, program, query);
    Message { diagnostic: Diagnostic::new(severity, verdict).at(query.span, ""), remedy: Some(remedy) }
}
