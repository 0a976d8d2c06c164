//! Inference. Every derivation that it finds goes through the checker.

mod exact;
mod forall;
mod fuel;
mod uniform;

use std::sync::atomic::AtomicBool;

use rclc_calculus::{Program, Term};

use self::exact::Attempt;
pub use self::exact::{Loop, Origin};
use self::fuel::{Fuel, Spent};
use crate::{System, Typing};

/// What to infer, and within which limits.
#[derive(Clone, Copy, Debug)]
pub struct Request<'a> {
    system: System,
    steps: u64,
    interrupt: Option<&'a AtomicBool>,
    arguments: u32,
}

impl<'a> Request<'a> {
    /// The budget unless one is chosen.
    pub const DEFAULT_STEPS: u64 = 10_000_000;
    /// The largest budget, for which every index still fits in 32 bits.
    pub const MAX_STEPS: u64 = 1_000_000_000;

    /// Asks for a typing by the rules of `system`.
    pub fn new(system: System) -> Self {
        Self { system, steps: Self::DEFAULT_STEPS, interrupt: None, arguments: 0 }
    }

    /// Asks for a typing by [`System::Uniform`] that [takes](Typing::takes_numerals) any `count` Church numerals.
    pub fn forall(count: u32) -> Self {
        Self { arguments: count, ..Self::new(System::Uniform) }
    }

    /// Sets the budget, to which time and memory are proportional. A step is a judgement, or a node of a type
    /// that is unified. Unification and the machine may each take so many.
    pub fn steps(self, steps: u64) -> Self {
        Self { steps: steps.min(Self::MAX_STEPS), ..self }
    }

    /// Makes inference give up soon after `flag` is set.
    pub fn interrupt(self, flag: Option<&'a AtomicBool>) -> Self {
        Self { interrupt: flag, ..self }
    }

    fn fuel(self) -> Fuel<'a> {
        Fuel { left: self.steps, interrupt: self.interrupt }
    }
}

/// The answer for the terms of one query.
#[derive(Clone, Debug)]
pub enum Verdict {
    /// Each term has a derivation, which the checker has accepted.
    Typeable(Vec<Typing>),
    /// One of them has none.
    NotTypeable(Box<Loop>),
    /// Neither is known.
    Undecided(Reason),
}

/// Why there is no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    /// This many steps were not enough.
    Budget(u64),
    /// The flag of [`Request::interrupt`] was set.
    Interrupted,
    /// The checker refused what was inferred, which is a bug.
    Refused,
}

/// The answer to a [`Request`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Decision {
    /// The verdict. Where unification fails and the machine succeeds, a typing is one of [`System::Sound`], which
    /// the uniform rules accept too.
    pub verdict: Verdict,
    /// About how many steps it took, for those who share a budget among queries.
    pub spent: u64,
    /// For how many numerals the verdict is, as arguments.
    pub arguments: u32,
    /// The arguments on which the term loops, if the verdict is that it does.
    pub numerals: Vec<u64>,
}

/// Infers a typing for each of `terms`, which are plain or well formed and may name definitions and numerals.
pub fn decide(program: &Program, terms: impl IntoIterator<Item = Term>, request: Request) -> Decision {
    let (mut typings, mut undecided, mut spent) = (Vec::new(), None, 0);
    let decision = |verdict, spent, numerals| Decision { verdict, spent, arguments: request.arguments, numerals };
    for term in terms {
        match decide_one(program, term, request, &mut spent) {
            Ok(typing) => typings.push(typing),
            Err(Failure::Loop(found, numerals)) => return decision(Verdict::NotTypeable(found), spent, numerals),
            Err(Failure::Refused) => undecided = Some(Reason::Refused),
            Err(Failure::Spent) if request.fuel().interrupted() => undecided = Some(Reason::Interrupted),
            Err(Failure::Spent) => undecided = Some(Reason::Budget(request.steps)),
        }
    }
    decision(undecided.map_or(Verdict::Typeable(typings), Verdict::Undecided), spent, Vec::new())
}

/// Whether unification alone finds a uniform typing of `term`: the quick half of [`decide`].
pub fn unifies(program: &Program, term: Term, request: Request) -> bool {
    matches!(uniform::infer(program, term, request.arguments, &mut request.fuel()), Ok(Some(_)))
}

enum Failure {
    /// A loop, in the term applied to these numerals.
    Loop(Box<Loop>, Vec<u64>),
    Spent,
    Refused,
}

impl From<Spent> for Failure {
    fn from(_: Spent) -> Self {
        Self::Spent
    }
}

fn decide_one(program: &Program, term: Term, request: Request, spent: &mut u64) -> Result<Typing, Failure> {
    let mut system = request.system;
    if system == System::Uniform {
        let mut fuel = request.fuel();
        let unified = uniform::infer(program, term, request.arguments, &mut fuel);
        *spent += request.steps - fuel.left;
        if let Some(typing) = unified? {
            return Ok(typing);
        }
        system = System::Sound;
    }
    if request.arguments > 0 {
        return Err(forall::refute(program, term, request.arguments, request.fuel(), spent));
    }
    let mut attempt = Attempt { system, fuel: request.fuel(), spent: 0 };
    let outcome = attempt.decide(program, term);
    *spent += attempt.spent;
    outcome
}
