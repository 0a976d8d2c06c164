//! Evaluates the operands of terms, as far as the rules ask. Nothing here recurses, and nothing calls the program:
//! a search says what it wants evaluated, and goes on when it is given the value.
//!
//! All that a search learns it writes into the terms, so a step starts afresh from the term at hand. No object reaches
//! itself, so nothing that is evaluated can reach a term that waits for it.

use super::numeral::LEAST;
use super::probe::{self, Need};
use super::term::{self, ALL, Next};
use super::{Kind, Numbers, Test, is_opaque};
use crate::engine::Step;

/// A question about numbers that is being answered.
pub struct Search<E: Numbers> {
    test: Test,
    /// The kind of the term that is to be applied afterwards, or else [`Kind::Other`].
    applied: Kind,
    /// An object whose first fields are the operands.
    root: E::Value,
    /// A view of the root, a term or a probe, and what is demanded of it.
    current: (E::Value, u64),
    /// Those that wait for it.
    waiting: E::Stack,
    /// The field that is being evaluated, and whether it is a probe's.
    hole: (E::Value, u8, bool),
}

/// Why a search has paused.
pub enum Progress<V> {
    /// It wants the value of this thunk.
    Evaluate(V),
    /// It wants the value of this closure on this variable.
    Apply(V, V),
    /// It has ended, with no answer if an operand is no numeral. These are the operands.
    Done(Option<bool>, [V; 2]),
}

impl<E: Numbers> Search<E> {
    /// The search for the answer to `test`. A test of one number ignores the second.
    #[inline(always)]
    pub fn test(engine: &mut E, test: Test, [m, n]: [E::Value; 2]) -> Step<E, Self> {
        let root = engine.application([m, n, engine.anonymous()])?;
        let (current, hole) = ((engine.settled(&root), 0), (engine.anonymous(), 0, false));
        Ok(Self { test, applied: Kind::Other, root, current, waiting: engine.stack(), hole })
    }

    /// The search that comes before `term` is applied, which may make a numeral of it. There is none if one has
    /// failed before, or for what looks like a composition of functions.
    #[inline(always)]
    pub fn before_applying(engine: &mut E, term: &E::Value) -> Step<E, Option<Self>> {
        let applied = engine.class(engine.shape(term)).kind;
        let has_failed = engine.shape(&engine.field(term, LEAST)) == E::FREE;
        if has_failed || applied == Kind::Product && is_opaque(engine, &engine.field(term, 0)) {
            return Ok(None);
        }
        let operands = [engine.copy(term), engine.anonymous()];
        let mut search = Self { applied, ..Self::test(engine, Test::Zero, operands)? };
        search.enter(engine, engine.settled(term), 1)?;
        Ok(Some(search))
    }

    /// Takes the value that [`advance`](Self::advance) has asked for.
    #[inline(always)]
    pub fn supply(&mut self, engine: &mut E, value: E::Value) {
        let (object, index, is_probe) = &self.hole;
        engine.set_field(object, (*index).into(), value);
        if *is_probe {
            engine.set_probes(engine.probes() - 1);
        }
    }

    /// Goes on until something must be evaluated, or to the end.
    #[inline(always)]
    pub fn advance(&mut self, engine: &mut E) -> Step<E, Progress<E::Value>> {
        loop {
            engine.poll()?;
            let (object, demand) = (engine.settled(&self.current.0), self.current.1);
            let next = match engine.class(engine.shape(&object)).kind {
                Kind::Sum if demand == ALL => term::whole_sum(engine, object)?,
                kind if kind.is_term() => engine.in_registers(|engine| term::step(engine, object, demand))?,
                _ if object == self.root => {
                    match engine.in_registers(|engine| term::test(engine, self.test, object))? {
                        Next::Field(root, ..)
                            if !self.test.is_binary() && is_opaque(engine, &engine.field(&root, 0)) =>
                        {
                            Next::Impossible
                        }
                        next => next,
                    }
                }
                _ => match engine.in_registers(|engine| probe::step(engine, object, demand))? {
                    Need::Next(next) => next,
                    Need::Rest(state, argument) => {
                        let rest = engine.field(&state, probe::REST);
                        engine.set_probes(engine.probes() + 1);
                        self.hole = (state, probe::REST as u8, true);
                        return Ok(match argument {
                            Some(variable) => Progress::Apply(rest, variable),
                            None => Progress::Evaluate(rest),
                        });
                    }
                },
            };
            match next {
                Next::Field(object, index, demand) => {
                    let mut operand = engine.field(&object, index);
                    let shape = engine.shape(&operand);
                    if !engine.class(shape).kind.is_term() && !probe::is_probe(engine, &operand) {
                        if engine.is_thunk(shape) {
                            self.hole = (object, index as u8, false);
                            return Ok(Progress::Evaluate(operand));
                        } else if shape <= E::APPLY_2 || self.applied == Kind::Product {
                            return Ok(self.give_up(engine));
                        }
                        operand = engine.in_registers(|engine| probe::new(engine, operand))?;
                        engine.set_field(&object, index, engine.settled(&operand));
                    }
                    self.enter(engine, operand, demand)?;
                }
                Next::Again => {}
                Next::Met => _ = self.leave(engine),
                Next::Answer(answer) => {
                    if self.applied == Kind::Power {
                        engine.in_registers(|engine| term::check_depth(engine, &engine.field(&self.root, 0)))?;
                    }
                    return Ok(self.end(engine, Some(answer)));
                }
                Next::Impossible => return Ok(self.give_up(engine)),
            }
        }
    }

    #[inline(always)]
    fn enter(&mut self, engine: &mut E, object: E::Value, demand: u64) -> Step<E> {
        let (outer, demand) = core::mem::replace(&mut self.current, (object, demand));
        engine.push(&mut self.waiting, outer, [demand])
    }

    /// Goes back to what waits, and says whether anything does.
    #[inline(always)]
    fn leave(&mut self, engine: &mut E) -> bool {
        engine.pop(&mut self.waiting).map(|(outer, [demand])| self.current = (outer, demand)).is_some()
    }

    /// Marks the terms that were under way, so that each is not tried again when they are applied as written.
    #[inline(always)]
    fn give_up(&mut self, engine: &mut E) -> Progress<E::Value> {
        core::hint::cold_path();
        loop {
            if engine.class(engine.shape(&self.current.0)).kind.is_term() {
                term::replace(engine, &self.current.0, LEAST, engine.anonymous());
            }
            if !self.leave(engine) {
                return self.end(engine, None);
            }
        }
    }

    #[inline(always)]
    fn end(&mut self, engine: &mut E, answer: Option<bool>) -> Progress<E::Value> {
        let [m, n, _] = engine.open(core::mem::replace(&mut self.root, engine.anonymous()));
        Progress::Done(answer, [m, n])
    }
}
