//! One round of inlining, after Peyton Jones and Marlow, "Secrets of the Glasgow Haskell Compiler inliner".
//!
//! A term is visited once, with the arguments that it is applied to. A binding that is dead goes; one that is
//! used once moves to its use, if no λ is in the way; a closed value becomes a global; a small function is
//! copied to its saturated calls while there is fuel; `fix` of a function becomes a recursive global.

use cranelift_entity::{EntityRef, SecondaryMap};
use rclc_calculus::{Def, Name, Node, Term, Var, grow};
use rustc_hash::FxHashMap;

use super::lift::{captured, lift};
use super::occurrences::Occurrences;
use crate::unit::{MAX_BINDERS, Unit};

/// The sizes, in nodes, up to which a function is copied: to any call, to a call that passes it a known
/// function, and to its only call.
const SMALL: usize = 24;
const PROMISING: usize = 80;
const ONLY_CALL: usize = 400;
/// The nodes that a program may grow by in a round, besides three times its size.
const TOTAL_ALLOWANCE: usize = 200_000;
/// How many copies may be under way inside one another. This is what keeps the program from being run.
const MAX_NESTING: u32 = 8;
/// A recursive function that captures more variables stays a closure.
const MAX_CAPTURED: usize = 10;

/// In the `last` round every `fix` is resolved. Before it, one whose argument is not yet known waits.
pub fn round(unit: &mut Unit, fix: Def, last: bool) {
    let graph = unit.graph();
    let groups = unit.groups(&graph);
    let name = unit.globals[fix].name;
    let allowance = (TOTAL_ALLOWANCE / groups.len().max(1)).clamp(SMALL, ONLY_CALL);
    let mut round = Round { unit, fix, last, name, state: State { allowance, ..State::default() } };
    for group in &groups {
        for &node in &group.nodes {
            round.state.facts[Def::new(node)].recursive = group.cyclic;
            graph.edges(node).for_each(|target| round.state.facts[Def::new(target)].mentions += 1);
        }
    }
    for def in groups.into_iter().flat_map(|group| group.nodes).map(Def::new).filter(|&def| def != fix) {
        round.global(def);
    }
}

#[derive(Clone, Copy, Default)]
struct Facts {
    recursive: bool,
    mentions: u32,
    /// Whether its body is an object that can exist from the start.
    is_static: bool,
}

#[derive(Clone, Copy, Default)]
enum Binding {
    /// A free variable of the program.
    #[default]
    Free,
    /// Its only use takes this argument, which has not been visited.
    Moved(Arg),
    /// It stands for this atom.
    Atom(Term),
    /// It stays. `stamp` orders it among the binders, and `value` may be copied to its calls.
    Kept { stamp: u32, uses: u32, value: Option<Term> },
}

/// A term that has not been visited, with the number of copies under way where it was met.
#[derive(Clone, Copy)]
struct Arg {
    term: Term,
    nesting: u32,
}

#[derive(Default)]
struct State {
    facts: SecondaryMap<Def, Facts>,
    occurrences: Occurrences,
    bindings: SecondaryMap<Var, Binding>,
    /// The bindings that are still to be wrapped around the result, innermost last.
    lets: Vec<(Var, Term)>,
    stamp: u32,
    /// The least stamp among the variables written lately, which tells whether a result is closed.
    oldest: u32,
    /// How many nodes may still be copied.
    fuel: usize,
    /// The fuel that each global gets whatever its size.
    allowance: usize,
}

struct Round<'a> {
    unit: &'a mut Unit,
    fix: Def,
    last: bool,
    /// What to call a global that is made now.
    name: Name,
    state: State,
}

impl Round<'_> {
    fn global(&mut self, def: Def) {
        let global = self.unit.globals[def];
        let size = self.state.occurrences.count(&self.unit.terms, global.body);
        self.name = global.name;
        self.state.fuel = 3 * size + self.state.allowance;
        let mut body = self.closed_off(Arg { term: global.body, nesting: 0 });
        if !self.state.facts[def].recursive || self.unit.arity(global.body) > 0 {
            body = self.raise_arity(body);
        }
        self.unit.globals[def].body = body;
        self.state.facts[def].is_static = !self.state.facts[def].recursive && self.is_static(body);
    }

    /// The result for `arg`, with its own bindings around it.
    fn closed_off(&mut self, arg: Arg) -> Term {
        let mark = self.state.lets.len();
        let term = self.visit(arg);
        self.wrap(mark, term)
    }

    fn wrap(&mut self, mark: usize, mut term: Term) -> Term {
        for (x, value) in self.state.lets.drain(mark..).rev() {
            if !matches!(self.state.bindings[x], Binding::Kept { uses: 0, .. }) {
                term = self.unit.bind(x, value, term);
            }
        }
        term
    }

    /// The result for `arg`. If it is a value under a few bindings, they float out and save a thunk.
    fn operand(&mut self, arg: Arg) -> Term {
        let mark = self.state.lets.len();
        let term = self.visit(arg);
        let is_value = self.is_atom(term) || self.unit.arity(term) > 0 || self.unit.partial(term).is_some();
        if is_value && self.state.lets.len() - mark <= 3 { term } else { self.wrap(mark, term) }
    }

    /// The result for `head`, whose bindings are left on `lets`.
    fn visit(&mut self, mut head: Arg) -> Term {
        let mut args: Vec<Arg> = Vec::new();
        grow(|| {
            loop {
                let next = match self.unit.terms[head.term] {
                    Node::App(function, term) => {
                        args.push(Arg { term, ..head });
                        Ok(Arg { term: function, ..head })
                    }
                    Node::Abs(..) if args.is_empty() => Err(self.function(head)),
                    Node::Abs(..) => Ok(self.reduce(head, &mut args)),
                    Node::Var(x) => self.variable(x, head, &args),
                    Node::Def(def) if def == self.fix && !args.is_empty() => self.fixed_point(head, &mut args),
                    Node::Def(def) => self.mention(def, head, &args),
                    _ => Err(head.term),
                };
                match next {
                    Ok(next) => head = next,
                    Err(stuck) => return self.applied(stuck, args),
                }
            }
        })
    }

    fn applied(&mut self, head: Term, args: Vec<Arg>) -> Term {
        args.into_iter().rev().fold(head, |function, arg| {
            let argument = self.operand(arg);
            self.unit.terms.app(function, argument)
        })
    }

    fn keep(&mut self, x: Var, value: Option<Term>) {
        self.state.stamp += 1;
        self.state.bindings[x] = Binding::Kept { stamp: self.state.stamp, uses: 0, value };
    }

    fn function(&mut self, function: Arg) -> Term {
        let (binders, term) = self.unit.binders(function.term);
        binders.iter().for_each(|&x| self.keep(x, None));
        let body = self.closed_off(Arg { term, ..function });
        self.unit.abstract_over(&binders, body)
    }

    /// Binds a run of binders to arguments, and gives what is left of the function.
    fn reduce(&mut self, function: Arg, args: &mut Vec<Arg>) -> Arg {
        let (mut term, mut pairs) = (function.term, Vec::new());
        while let (Node::Abs(x, body), Some(&arg)) = (self.unit.terms[term], args.last()) {
            pairs.push((x, arg));
            args.pop();
            term = body;
        }
        let lambda_remains = self.unit.arity(term) > 0;
        for (x, arg) in pairs {
            let occurrence = self.state.occurrences.of(x);
            let may_move = !(occurrence.under_lambda || lambda_remains) || self.is_lambda(arg.term);
            match occurrence.count {
                0 => {}
                1 if may_move => self.state.bindings[x] = Binding::Moved(arg),
                _ => self.bind(x, arg),
            }
        }
        Arg { term, ..function }
    }

    /// Whether a term that has not been visited is a λ.
    fn is_lambda(&self, term: Term) -> bool {
        let term = match self.unit.terms[term] {
            Node::Var(x) if let Binding::Moved(arg) = self.state.bindings[x] => arg.term,
            _ => term,
        };
        self.unit.arity(term) > 0
    }

    fn bind(&mut self, x: Var, arg: Arg) {
        let outer_name = std::mem::replace(&mut self.name, self.unit.terms.name(x));
        let (outer_oldest, mark) = (std::mem::replace(&mut self.state.oldest, u32::MAX), self.state.lets.len());
        let stamp = self.state.stamp;
        let mut value = self.operand(arg);
        let is_closed = self.state.oldest > stamp && self.state.lets.len() == mark;
        self.state.oldest = self.state.oldest.min(outer_oldest);
        if is_closed && !self.is_atom(value) && self.is_static(value) {
            let body = self.raise_arity(value);
            let def = self.unit.add_global(self.name, body);
            self.state.facts[def] = Facts { recursive: false, mentions: u32::MAX, is_static: true };
            value = self.unit.mention(def);
        }
        self.name = outer_name;
        if self.is_atom(value) {
            self.state.bindings[x] = Binding::Atom(value);
        } else {
            self.keep(x, Some(value));
            self.state.lets.push((x, value));
        }
    }

    /// `Ok` with what to go on with, or `Err` with a head that stays.
    fn variable(&mut self, x: Var, head: Arg, args: &[Arg]) -> Result<Arg, Term> {
        match self.state.bindings[x] {
            Binding::Free => Err(head.term),
            Binding::Moved(arg) => Ok(arg),
            Binding::Atom(term) => Ok(Arg { term, ..head }),
            Binding::Kept { stamp, uses, value } => {
                if let Some(copy) = value.and_then(|value| self.unfold(value, false, head, args)) {
                    return Ok(copy);
                }
                self.state.bindings[x] = Binding::Kept { stamp, uses: uses + 1, value };
                self.state.oldest = self.state.oldest.min(stamp);
                Err(head.term)
            }
        }
    }

    fn mention(&mut self, def: Def, head: Arg, args: &[Arg]) -> Result<Arg, Term> {
        let (facts, body) = (self.state.facts[def], self.unit.globals[def].body);
        if facts.recursive {
            return Err(head.term);
        }
        if self.is_atom(body) {
            return Ok(Arg { term: body, ..head });
        }
        self.unfold(body, facts.mentions == 1 && head.nesting == 0, head, args).ok_or(head.term)
    }

    /// A copy of `value` for a call with `args`, if that is free of work and worth its size.
    fn unfold(&mut self, value: Term, only_call: bool, head: Arg, args: &[Arg]) -> Option<Arg> {
        if args.is_empty() || head.nesting >= MAX_NESTING {
            return None;
        }
        let most = match self.unit.partial(value) {
            Some((_, held)) if held.iter().all(|&arg| self.is_atom(arg)) => 2 * MAX_BINDERS,
            Some(_) if self.unit.size_within(value, SMALL).is_some() && self.is_static(value) => SMALL,
            _ if !(1..=args.len()).contains(&self.unit.arity(value)) => return None,
            _ if only_call => ONLY_CALL,
            _ if args.iter().rev().take(self.unit.arity(value)).any(|arg| self.is_known(arg.term)) => PROMISING,
            _ => SMALL,
        };
        self.copy(value, most, head)
    }

    /// A copy of `value` to put in place of `head`, if it has at most this many nodes and there is fuel.
    fn copy(&mut self, value: Term, most: usize, head: Arg) -> Option<Arg> {
        self.state.fuel -= self.unit.size_within(value, most.min(self.state.fuel))?;
        let term = self.unit.copy(value, &mut FxHashMap::default());
        self.state.occurrences.count(&self.unit.terms, term);
        Some(Arg { term, nesting: head.nesting + 1 })
    }

    /// Whether a term that has not been visited is a function that a callee could inline.
    fn is_known(&self, term: Term) -> bool {
        self.is_lambda(term) || self.unit.partial(term).is_some()
    }

    fn fixed_point(&mut self, head: Arg, args: &mut Vec<Arg>) -> Result<Arg, Term> {
        let functional = *args.last().ok_or(head.term)?;
        let Node::Abs(itself, term) = self.unit.terms[functional.term] else { return Err(head.term) };
        args.pop();
        self.keep(itself, None);
        let mut body = self.closed_off(Arg { term, ..functional });
        // `fix F` for a global `F` is recursive only once `F` is written out, which its further binders prevent.
        if let Some((def, held)) = self.unit.partial(body).filter(|&(def, _)| !self.state.facts[def].recursive)
            && let written = self.unit.apply(self.unit.globals[def].body, held)
            && let Some(copy) = self.copy(written, ONLY_CALL, head)
        {
            body = self.closed_off(copy);
        }
        let functional = self.unit.terms.abs(itself, body);
        let ready = self.last || self.unit.arity(body) > 0;
        let captured = ready.then(|| captured(self.unit, functional)).filter(|vars| vars.len() <= MAX_CAPTURED);
        let Some(captured) = captured else { return Err(self.unit.terms.app(head.term, functional)) };
        let (def, call) = lift(self.unit, self.name, Some(itself), body, &captured);
        self.state.facts[def].recursive = true;
        Err(call)
    }

    /// Whether a result can be repeated for nothing.
    fn is_atom(&self, term: Term) -> bool {
        match self.unit.terms[term] {
            Node::Def(def) => self.unit.globals[def].shared || self.is_static(term),
            node => matches!(node, Node::Var(_) | Node::Numeral(_)),
        }
    }

    /// Whether a result is built without evaluation and without thunks.
    fn is_static(&self, term: Term) -> bool {
        match self.unit.terms[term] {
            Node::Def(def) => self.state.facts[def].is_static || self.unit.arity(self.unit.globals[def].body) > 0,
            Node::App(..) => {
                self.unit.partial(term).is_some_and(|(_, args)| args.iter().all(|&arg| grow(|| self.is_static(arg))))
            }
            _ => true,
        }
    }

    /// `λx. f a`, where `f` lacks more arguments, as `λx y z. f a y z`. The new binders are those of `f`, so
    /// this is no η-expansion.
    fn raise_arity(&mut self, function: Term) -> Term {
        let (mut binders, body) = self.unit.binders(function);
        let Some((def, args)) = self.unit.partial(body).filter(|_| !binders.is_empty()) else { return function };
        let (params, callee_body) = self.unit.binders(self.unit.globals[def].body);
        // A closure of a constructor must stay one, for `case` to know it.
        let may_construct = matches!(self.unit.terms[self.unit.spine(callee_body).0], Node::Var(_))
            && self.unit.spine(callee_body).1.iter().all(|&arg| self.is_atom(arg));
        if may_construct || binders.len() + params.len() > MAX_BINDERS || !args.iter().all(|&arg| self.is_atom(arg)) {
            return function;
        }
        let extra: Vec<_> = params[args.len()..].iter().map(|&x| self.unit.twin(x)).collect();
        let body = self.unit.apply_to_vars(body, &extra);
        binders.extend(extra);
        self.unit.abstract_over(&binders, body)
    }
}
