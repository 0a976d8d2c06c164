//! A Krivine machine on λ®-terms that builds a derivation on its way back.
//!
//! Each step visits one node and owes one judgement. An argument collects a derivation each time that it is
//! entered, and those are the premises of its (→E); one that is never entered is typed once on its own, as Δ₀.
//! A head variable that stands for no argument gets `τ₁ → … → τₙ → a`, with a fresh atom. Nothing is unified.

use cranelift_entity::packed_option::PackedOption;
use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use rclc_calculus::{Node, Term, Terms, Var, free_vars};

use super::scopes::{Binder, Env, Scopes};
use crate::infer::fuel::{Fuel, Spent};
use crate::{Basis, Derivation, Line, Rule, Shape, Strict, System, Type, Types};

/// What a variable stands for: an index into [`Machine::cells`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Cell(u32);
entity_impl!(Cell, "cell");

/// One use of a cell.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Use(u32);
entity_impl!(Use, "use");

/// An argument, or without a term an unknown: a free variable, or that of an abstraction that is not applied.
#[derive(Clone, Copy)]
struct Closure {
    term: PackedOption<Term>,
    env: Env,
    /// The next argument on the stack.
    below: PackedOption<Cell>,
    last_use: PackedOption<Use>,
}

/// What waits for the derivation that is being built.
enum Frame {
    /// An erasure or a duplication, for its body.
    Structural(Term),
    /// An abstraction, for its body.
    Abstraction(Term, Cell),
    /// An application or a substitution, for its left side.
    Application(Term, Cell),
    /// The same with its left side derived, for an argument that was never entered.
    Discarded(Term, Line),
    /// A variable, for the argument that it stands for.
    Entered(Term, Use),
    /// An unknown variable that is applied to the arguments from `first`, for the argument `current`.
    Head { variable: Term, usage: Use, first: Cell, current: Cell },
}

#[derive(Clone, Copy)]
enum State {
    /// Derive a term in an environment, applied to a stack of arguments.
    Visit(Term, Env, Option<Cell>),
    Return(Line),
}

/// The type at which an unknown head variable takes an argument.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Demand {
    /// The argument's own, which says the most.
    Once,
    /// ⊤. The published rules type more terms that way, Y among them.
    Never,
}

pub(super) struct Machine<'a> {
    terms: &'a Terms,
    system: System,
    demand: Demand,
    scopes: Scopes,
    cells: PrimaryMap<Cell, Closure>,
    /// The derivation of each use, once it is known, and the use of the same cell before it.
    uses: PrimaryMap<Use, (PackedOption<Line>, PackedOption<Use>)>,
    free: FxHashMap<Var, Cell>,
    frames: Vec<Frame>,
    state: State,
    types: Types,
    derivation: Derivation,
}

impl<'a> Machine<'a> {
    /// A machine for `term`, a well-formed λ®-term without abbreviations.
    pub fn new(terms: &'a Terms, term: Term, system: System, demand: Demand) -> Self {
        let (scopes, types) = (Scopes::new(terms, term), Types::new(Default::default()));
        let (cells, uses, free, frames, derivation) = Default::default();
        let state = State::Visit(term, Scopes::TOP, None);
        Self { terms, system, demand, scopes, cells, uses, free, frames, state, types, derivation }
    }

    /// Goes on until the derivation is complete. After [`Spent`] it can be called again.
    pub fn run(&mut self, fuel: &mut Fuel) -> Result<(), Spent> {
        loop {
            self.state = match self.state {
                State::Visit(term, env, stack) => {
                    fuel.spend()?;
                    self.visit(term, env, stack)
                }
                State::Return(line) => match self.frames.pop() {
                    Some(frame) => self.resume(frame, line),
                    None => return Ok(()),
                },
            };
        }
    }

    /// The complete derivation, which states the basis of its conclusion.
    pub fn finish(mut self) -> (Types, Derivation) {
        let mut basis = Basis::default();
        for x in free_vars(self.terms, self.derivation[self.derivation.root()].term) {
            let cell = self.free_cell(x);
            basis.declare(x, self.intersection(cell)).expect("each free variable is listed once");
        }
        self.derivation.state(self.derivation.root(), basis);
        (self.types, self.derivation)
    }

    fn visit(&mut self, term: Term, env: Env, stack: Option<Cell>) -> State {
        let (frame, next) = match self.terms[term] {
            Node::Var(x) => return self.variable(term, x, env, stack),
            Node::Era(_, body) | Node::Dup(_, _, _, body) => (Frame::Structural(term), State::Visit(body, env, stack)),
            Node::Abs(_, body) => {
                let cell = stack.unwrap_or_else(|| self.cell(None, env, None));
                let env = self.scopes.extend(env, cell);
                (Frame::Abstraction(term, cell), State::Visit(body, env, self.cells[cell].below.expand()))
            }
            Node::App(function, argument) => {
                let cell = self.cell(Some(argument), env, stack);
                (Frame::Application(term, cell), State::Visit(function, env, Some(cell)))
            }
            Node::Sub(body, argument, _) => {
                let cell = self.cell(Some(argument), env, None);
                (Frame::Application(term, cell), State::Visit(body, self.scopes.extend(env, cell), stack))
            }
            Node::Def(_) | Node::Numeral(_) => unreachable!("the term is unfolded"),
        };
        self.frames.push(frame);
        next
    }

    fn variable(&mut self, variable: Term, x: Var, env: Env, stack: Option<Cell>) -> State {
        let cell = match self.scopes.find(env, x) {
            Binder::Bound(cell) => cell,
            Binder::Free(x) => self.free_cell(x),
            Binder::Forgotten => self.cell(None, env, None),
        };
        // The use is noted before it is derived, so that an intersection lists a head before its arguments.
        let usage = self.note_use(cell, None);
        match (self.cells[cell].term.expand(), stack) {
            (Some(argument), _) => {
                self.frames.push(Frame::Entered(variable, usage));
                State::Visit(argument, self.cells[cell].env, stack)
            }
            (None, Some(first)) if self.demand == Demand::Once => self.head_argument(variable, usage, first, first),
            (None, _) => self.head(variable, usage, stack),
        }
    }

    fn resume(&mut self, frame: Frame, line: Line) -> State {
        let ty = self.derivation[line].ty;
        match frame {
            Frame::Structural(term) => self.conclude(term, ty, [line]),
            Frame::Abstraction(term, cell) => {
                let domain = self.intersection(cell);
                let arrow = self.types.arrow(domain, ty);
                self.conclude(term, arrow, [line])
            }
            Frame::Application(term, cell) if self.cells[cell].last_use.is_none() => {
                self.frames.push(Frame::Discarded(term, line));
                let Closure { term, env, .. } = self.cells[cell];
                let env = if self.system == System::Published { self.scopes.forget(env) } else { env };
                State::Visit(term.unwrap(), env, None)
            }
            Frame::Application(term, cell) => self.apply(term, line, &self.derivations(cell)),
            Frame::Discarded(term, function) => self.apply(term, function, &[line]),
            Frame::Entered(variable, usage) => {
                self.uses[usage].0 = line.into();
                self.conclude(variable, ty, [])
            }
            Frame::Head { variable, usage, first, current } => {
                self.note_use(current, Some(line));
                match self.cells[current].below.expand() {
                    Some(next) => self.head_argument(variable, usage, first, next),
                    None => self.head(variable, usage, Some(first)),
                }
            }
        }
    }

    fn head_argument(&mut self, variable: Term, usage: Use, first: Cell, current: Cell) -> State {
        self.frames.push(Frame::Head { variable, usage, first, current });
        State::Visit(self.cells[current].term.unwrap(), self.cells[current].env, None)
    }

    /// Types an unknown variable from the uses of its arguments.
    fn head(&mut self, variable: Term, usage: Use, stack: Option<Cell>) -> State {
        let arguments: SmallVec<[Cell; 4]> =
            std::iter::successors(stack, |&cell| self.cells[cell].below.expand()).collect();
        let atom = self.types.fresh_atom();
        let ty = arguments.into_iter().rfold(atom, |result, cell| {
            let domain = self.intersection(cell);
            self.types.arrow(domain, result)
        });
        let line = self.derivation.add(Rule::Ax, variable, ty, []);
        self.uses[usage].0 = line.into();
        State::Return(line)
    }

    fn apply(&mut self, term: Term, left: Line, arguments: &[Line]) -> State {
        let ty = self.derivation[left].ty;
        let result = match (self.terms[term], self.types.shape(ty)) {
            (Node::App(..), Shape::Arrow(_, result)) => result,
            _ => ty,
        };
        self.conclude(term, result, std::iter::once(left).chain(arguments.iter().copied()))
    }

    fn conclude(&mut self, term: Term, ty: Strict, premises: impl IntoIterator<Item = Line>) -> State {
        let rule = Rule::of(self.terms[term]).expect("the term is unfolded");
        State::Return(self.derivation.add(rule, term, ty, premises))
    }

    fn cell(&mut self, term: Option<Term>, env: Env, below: Option<Cell>) -> Cell {
        self.cells.push(Closure { term: term.into(), env, below: below.into(), last_use: None.into() })
    }

    fn free_cell(&mut self, x: Var) -> Cell {
        self.free.get(&x).copied().unwrap_or_else(|| {
            let cell = self.cell(None, Scopes::TOP, None);
            self.free.insert(x, cell);
            cell
        })
    }

    fn note_use(&mut self, cell: Cell, line: Option<Line>) -> Use {
        let usage = self.uses.push((line.into(), self.cells[cell].last_use));
        self.cells[cell].last_use = usage.into();
        usage
    }

    /// The derivations of a cell's uses, in order. They are all known once its scope is left.
    fn derivations(&self, cell: Cell) -> SmallVec<[Line; 4]> {
        let uses = std::iter::successors(self.cells[cell].last_use.expand(), |&usage| self.uses[usage].1.expand());
        let mut lines: SmallVec<_> = uses.map(|usage| self.uses[usage].0.unwrap()).collect();
        lines.reverse();
        lines
    }

    fn intersection(&mut self, cell: Cell) -> Type {
        let lines = self.derivations(cell);
        self.types.intersection(lines.into_iter().map(|line| self.derivation[line].ty))
    }
}
