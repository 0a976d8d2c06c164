//! Inference: a race between the machine, which ends on the typeable terms, and the search for a loop.

mod convert;
mod fuel;
mod graph;
mod isolate;
mod loops;
mod machine;
mod scopes;

use std::sync::atomic::AtomicBool;

use rclc_calculus::{Definition, Node, Program, Span, Term, Unfolding, expand, size, unfold};

use self::fuel::Fuel;
use self::graph::Strategy;
use self::isolate::Isolation;
use self::loops::Search;
pub use self::loops::{Loop, Origin};
use self::machine::{Demand, Machine};
use crate::{Derivation, Rules, Types, Typing, check};

/// How to infer.
#[derive(Clone, Copy, Debug)]
pub struct Options<'a> {
    /// Which (→E) to use.
    pub rules: Rules,
    /// The budget: the most judgements that a derivation may have. Time and memory are proportional to it.
    pub steps: u64,
    /// Inference gives up soon after this is set.
    pub interrupt: Option<&'a AtomicBool>,
}

impl Options<'_> {
    /// The budget unless one is chosen.
    pub const DEFAULT_STEPS: u64 = 10_000_000;
    /// The largest budget, for which every index still fits in 32 bits.
    pub const MAX_STEPS: u64 = 1_000_000_000;
}

impl Default for Options<'_> {
    fn default() -> Self {
        Self { rules: Rules::Sound, steps: Self::DEFAULT_STEPS, interrupt: None }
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
    /// [`Options::interrupt`] was set.
    Interrupted,
    /// The checker refused what was inferred, which is a bug.
    Refused,
}

/// A verdict and what it cost.
#[derive(Clone, Debug)]
pub struct Inference {
    /// The verdict.
    pub verdict: Verdict,
    /// About how many steps it took, for those who share a budget among queries.
    pub spent: u64,
}

/// Infers a typing for each of `terms`, which are plain or well formed and may name definitions and numerals.
pub fn infer(program: &Program, terms: impl IntoIterator<Item = Term>, options: Options) -> Inference {
    let fuel = Fuel { left: options.steps.min(Options::MAX_STEPS), interrupt: options.interrupt };
    let (mut typings, mut undecided, mut spent) = (Vec::new(), None, 0);
    for term in terms {
        let mut attempt = Attempt { rules: options.rules, fuel, spent: 0 };
        let outcome = attempt.decide(program, term);
        spent += attempt.spent;
        match outcome {
            Ok(typing) => typings.push(typing),
            Err(Failure::Loop(found)) => return Inference { verdict: Verdict::NotTypeable(found), spent },
            Err(Failure::Refused) => undecided = Some(Reason::Refused),
            Err(Failure::Spent) if fuel.interrupted() => undecided = Some(Reason::Interrupted),
            Err(Failure::Spent) => undecided = Some(Reason::Budget(fuel.left)),
        }
    }
    Inference { verdict: undecided.map_or(Verdict::Typeable(typings), Verdict::Undecided), spent }
}

enum Failure {
    Loop(Box<Loop>),
    Spent,
    Refused,
}

/// Inference for one term.
struct Attempt<'a> {
    rules: Rules,
    /// The whole budget. Each phase may use that much.
    fuel: Fuel<'a>,
    /// The most that any phase has used.
    spent: u64,
}

impl Attempt<'_> {
    /// A step of the search costs this many times the memory and time of one of the machine, roughly.
    const SEARCH_COST: u64 = 8;
    /// The machine's first run has this many steps beyond twice the size of the term.
    const HEAD_START: u64 = 256;

    fn decide(&mut self, source: &Program, term: Term) -> Result<Typing, Failure> {
        let mut isolation = Isolation::new(source, self.fuel);
        let written = isolation.copy(term);
        self.spent = self.fuel.left - isolation.fuel.left;
        let (mut program, recursive) = isolation.finish();
        if let (Some(name), Rules::Sound) = (recursive, self.rules) {
            return Err(self.recursion(name));
        }
        let written = written.map_err(|_| Failure::Spent)?;
        intern_numeral_names(&mut program);
        // Half, since the embedding adds a duplication for most of the variables that unfolding adds.
        let unfolding = Unfolding { budget: (self.fuel.left / 2) as usize, ..Unfolding::ALL };
        let unfolded = unfold(&mut program, written, unfolding).ok();
        self.spent = self.spent.max(program.terms.node_count() as u64 / 2);
        let searched = if recursive.is_some() { unfolded.ok_or(Failure::Spent)? } else { written };

        let mut outcome = self.race(&program, unfolded, Demand::Once, searched, Strategy::Perpetual);
        if outcome.is_err() && self.rules == Rules::Published {
            outcome = self.race(&program, unfolded, Demand::Never, searched, Strategy::Head);
        }
        let (types, derivation) = outcome?;
        check(program.terms, types, derivation, self.rules).map_err(|_| Failure::Refused)
    }

    /// Gives the machine and the search turns of growing length, until one of them succeeds.
    fn race(
        &mut self,
        program: &Program,
        unfolded: Option<Term>,
        demand: Demand,
        searched: Term,
        strategy: Strategy,
    ) -> Result<(Types, Derivation), Failure> {
        let mut machine = unfolded.map(|term| Machine::new(&program.terms, term, self.rules, demand));
        let (mut search, mut used) = (None, 0);
        let mut turn = 2 * size(&program.terms, unfolded.unwrap_or(searched)) as u64 + Self::HEAD_START;
        while used < self.fuel.left && !self.fuel.interrupted() {
            turn = turn.min(self.fuel.left - used);
            let mut fuel = self.fuel.with(turn);
            let finished = machine.take_if(|machine| machine.run(&mut fuel).is_ok());
            used += if finished.is_some() { turn - fuel.left } else { turn };
            self.spent = self.spent.max(used);
            if let Some(machine) = finished {
                return Ok(machine.finish());
            }
            let search = search.get_or_insert_with(|| Search::new(program, searched, strategy, self.fuel));
            if let Some(found) = search.run(turn / Self::SEARCH_COST) {
                return Err(Failure::Loop(found.into()));
            }
            turn *= 2;
        }
        Err(Failure::Spent)
    }

    /// The loop in the fixed point that a recursive definition stands for, which is the same whatever its body.
    fn recursion(&self, spelling: &str) -> Failure {
        let mut program = Program::default();
        intern_numeral_names(&mut program);
        let name = program.terms.names.intern(spelling);
        let body = program.terms.add(Node::Def(program.definitions.next_key()));
        program.definitions.push(Definition { name, body, span: Span::default() });
        let fixed_point = expand(&mut program, body, Unfolding::ALL).expect("one definition is small");
        let found = Search::new(&program, fixed_point, Strategy::Perpetual, self.fuel).run(64);
        found.map_or(Failure::Spent, |found| {
            Failure::Loop(Loop { origin: Origin::Recursion(spelling.into()), ..found }.into())
        })
    }
}

fn intern_numeral_names(program: &mut Program) {
    for text in ["f", "x"] {
        program.terms.names.intern(text);
    }
}
