//! Inference of the types that count uses: a race between the machine, which ends on the typeable terms, and the
//! search for a loop.

mod convert;
mod graph;
mod isolate;
mod loops;
mod machine;
mod scopes;

use rclc_calculus::{Definition, Node, Program, Span, Term, Unfolding, expand, size, unfold};

use self::graph::Strategy;
pub(super) use self::isolate::Isolation;
use self::loops::Search;
pub use self::loops::{Loop, Origin};
use self::machine::{Demand, Machine};
use super::Failure;
use super::fuel::Fuel;
use crate::{Derivation, System, Types, Typing, check_in};

/// Inference for one term.
pub(super) struct Attempt<'a> {
    /// `Sound` or `Published`.
    pub system: System,
    /// The whole budget. Each phase may use that much.
    pub fuel: Fuel<'a>,
    /// The most that any phase has used.
    pub spent: u64,
}

impl Attempt<'_> {
    /// A step of the search costs this many times the memory and time of one of the machine, roughly.
    const SEARCH_COST: u64 = 8;
    /// The machine's first run has this many steps beyond twice the size of the term.
    const HEAD_START: u64 = 256;

    pub fn decide(&mut self, source: &Program, term: Term) -> Result<Typing, Failure> {
        let mut isolation = Isolation::new(source, self.fuel);
        let written = isolation.copy(term);
        self.spent = self.fuel.left - isolation.fuel.left;
        let (mut program, recursive) = isolation.finish();
        if let (Some(name), System::Sound) = (recursive, self.system) {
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
        if outcome.is_err() && self.system == System::Published {
            outcome = self.race(&program, unfolded, Demand::Never, searched, Strategy::Head);
        }
        let (types, derivation) = outcome?;
        check_in(self.system, program.terms, types, derivation).map_err(|_| Failure::Refused)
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
        let mut machine = unfolded.map(|term| Machine::new(&program.terms, term, self.system, demand));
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
                return Err(Failure::Loop(found.into(), Vec::new()));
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
            Failure::Loop(Loop { origin: Origin::Recursion(spelling.into()), ..found }.into(), Vec::new())
        })
    }
}

fn intern_numeral_names(program: &mut Program) {
    for text in ["f", "x"] {
        program.terms.names.intern(text);
    }
}
