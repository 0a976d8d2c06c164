//! The steps of the simplifier that write no code, and when a function is inlined.

use std::rc::Rc;

use cranelift_entity::EntityRef;
use rclc_calculus::Name;

use super::path::{Known, Path};
use super::{Simplifier, Source};
use crate::core::{Block, Case, Exit};
use crate::{Call, Func, Object, Operand};

/// The sizes up to which a function is copied: to any call, and to a call that passes it a known function or
/// constructor. With one caller it moves, whatever its size.
const SMALL: usize = 4;
const PROMISING: usize = 24;
/// How much is inlined into one function.
pub const ROOM: usize = 160;
/// The bounds on one path: the copies, the nested case analyses, and the arguments of a call.
const MAX_COPIES: usize = 24;
const MAX_DEPTH: usize = 16;
const MAX_WIDTH: usize = 96;
/// The calls that may be unfolded to find the value of a thunk, and the objects that may then replace it.
const CHEAP_CALLS: usize = 12;
const CHEAP_OBJECTS: usize = 4;

/// What becomes of the call that is being reduced.
pub enum Context<'a> {
    /// It ends a path.
    Tail,
    /// It is evaluated now, and these are needed afterwards.
    Scrutinee(&'a [Operand]),
    /// It is a thunk, which is worth replacing if it comes to a value within so many calls.
    Thunk(&'a mut usize),
}

impl Simplifier<'_> {
    /// Binds the objects of `block`, and gives its call. `calls` is that of the [`Context::Thunk`] around.
    pub(super) fn read(
        &mut self,
        block: &Block,
        source: &mut Source,
        path: &mut Path,
        mut calls: Option<&mut usize>,
    ) -> Call {
        for object in &block.lets {
            let args = object.args.iter().map(|&arg| self.value(arg, source)).collect();
            let (name, own) = (source.function.locals[object.to], &mut { CHEAP_CALLS });
            let calls = calls.as_deref_mut().unwrap_or(own);
            source.values[object.to.index()] = self.object(object.function, args, name, path, calls);
        }
        let mut call = block.call().clone();
        call.operands_mut().for_each(|operand| *operand = self.value(*operand, source));
        if let (Exit::Tail(_), Call::Direct(_, args) | Call::Apply(_, args)) = (&block.exit, &mut call) {
            args.extend(&source.pending);
        }
        call
    }

    fn value(&self, operand: Operand, source: &Source) -> Operand {
        match operand {
            Operand::Local(x) => source.values[x.index()],
            Operand::Static(_) => self.core.evaluated(operand),
        }
    }

    /// A closure or a thunk. A thunk that is a few steps from its value is replaced by that, which is Faxén's cheap
    /// eagerness, and one that only calls another function becomes a thunk of that.
    fn object(&mut self, func: Func, args: Vec<Operand>, name: Name, path: &mut Path, calls: &mut usize) -> Operand {
        if args.len() < self.core[func].arity || path.is_unlikely {
            return self.unbuilt(func, args, name, path);
        }
        if self.is_stuck(func, &args, path) {
            return self.thunk(func, args, name, path);
        }
        let first = self.names.next_key();
        let is_new = |operand: &Operand| operand.local().is_some_and(|x| x >= first);
        match self.reduce(Call::Direct(func, args.clone()), path, &mut Context::Thunk(calls)) {
            Call::Apply(value, none) if none.is_empty() => {
                let objects = path.uses([value]).into_keys().filter(|&x| x >= first).count();
                if objects <= CHEAP_OBJECTS {
                    return value;
                }
            }
            Call::Direct(callee, fields)
                if fields.len() == self.core[callee].arity
                    && fields.len() <= args.len().max(3)
                    && !fields.iter().any(is_new) =>
            {
                return self.thunk(callee, fields, name, path);
            }
            _ => {}
        }
        self.thunk(func, args, name, path)
    }

    /// Whether `func` begins by applying an argument of which nothing is known.
    fn is_stuck(&self, func: Func, args: &[Operand], path: &Path) -> bool {
        let Call::Apply(Operand::Local(head), rest) = self.core[func].body.call() else { return false };
        let is_unknown = |&arg: &Operand| arg.local().is_some() && path.about(arg).is_none();
        !rest.is_empty() && args.get(head.index()).is_some_and(is_unknown)
    }

    fn thunk(&mut self, func: Func, args: Vec<Operand>, name: Name, path: &mut Path) -> Operand {
        if !self.facts[func].is_selector || self.unfinished.contains(&func) {
            return self.unbuilt(func, args, name, path);
        }
        let is_same = |fields: &[Operand]| fields.iter().zip(&args).all(|(&a, &b)| path.resolve(a) == path.resolve(b));
        let known = path.selections.iter().find(|(selector, fields, _)| *selector == func && is_same(fields));
        known.map(|&(.., thunk)| thunk).unwrap_or_else(|| {
            let thunk = self.unbuilt(func, args.clone(), name, path);
            path.selections.push((func, args, thunk));
            thunk
        })
    }

    pub(super) fn unbuilt(&mut self, func: Func, args: Vec<Operand>, name: Name, path: &mut Path) -> Operand {
        self.core.as_static(func, &args).unwrap_or_else(|| {
            let x = self.names.push(name);
            path.known.insert(x, Known::Unbuilt(func, args.into()));
            Operand::Local(x)
        })
    }

    /// The function and the fields of `operand`, if it is known to be a closure. A term of arithmetic is not taken
    /// apart, since it keeps its number as a thunk does.
    pub(super) fn closure(&self, operand: Operand, path: &Path) -> Option<(Func, Rc<[Operand]>)> {
        self.closure_or_term(operand, path).filter(|(func, fields)| !self.core[*func].is_term(fields.len()))
    }

    fn closure_or_term(&self, operand: Operand, path: &Path) -> Option<(Func, Rc<[Operand]>)> {
        match path.about(operand) {
            Some(Known::Unbuilt(func, fields) | Known::Closure(func, fields)) => {
                (fields.len() < self.core[*func].arity).then(|| (*func, fields.clone()))
            }
            _ => self.core.static_closure(operand).map(|(func, fields)| (func, fields.into())),
        }
    }

    pub(super) fn unbuilt_thunk(&self, operand: Operand, path: &Path) -> Option<(Func, Rc<[Operand]>)> {
        let Known::Unbuilt(func, fields) = path.about(operand)? else { return None };
        (fields.len() == self.core[*func].arity).then(|| (*func, fields.clone()))
    }

    /// What `call` comes to without any code being written.
    pub(super) fn reduce(&mut self, mut call: Call, path: &mut Path, context: &mut Context) -> Call {
        loop {
            call.operands_mut().for_each(|operand| *operand = self.core.evaluated(path.resolve(*operand)));
            let next = match &call {
                Call::Apply(head, args) => self.apply(*head, args, path, context),
                Call::Direct(func, args) => self.unfold(*func, args, path, context),
            };
            let Some(next) = next else { return call };
            call = next;
        }
    }

    fn apply(&mut self, head: Operand, args: &[Operand], path: &mut Path, context: &Context) -> Option<Call> {
        if let Some(Known::Matched(pattern, fields)) = path.about(head) {
            let (branches, rest) = args.split_at_checked(pattern.choices.into())?;
            let next = Call::Apply(branches[usize::from(pattern.choice)], [fields, rest].concat());
            return (next.args().len() <= MAX_WIDTH).then_some(next);
        }
        if let Some((func, held)) = self.unbuilt_thunk(head, path) {
            let live = match context {
                Context::Tail => &[][..],
                Context::Scrutinee(live) => live,
                Context::Thunk(_) => return None,
            };
            let is_shared = path.uses(args.iter().chain(live).copied()).contains_key(&head.local()?);
            return (!is_shared).then(|| Call::Direct(func, [&held, args].concat()));
        }
        let (func, held) = self.closure_or_term(head, path).filter(|_| !args.is_empty())?;
        if self.core[func].operation.is_some_and(|operation| operation.is_tried_first(self.core[func].arity)) {
            return None;
        }
        let all = [&held, args].concat();
        Some(match all.len() < self.core[func].arity {
            true => Call::Apply(self.unbuilt(func, all, self.core[func].name, path), Vec::new()),
            false => Call::Direct(func, all),
        })
    }

    /// The call that `func` ends in, if it may be inlined and only analyses values that are known.
    fn unfold(&mut self, func: Func, args: &[Operand], path: &mut Path, context: &mut Context) -> Option<Call> {
        let mut calls = match context {
            Context::Scrutinee(_) if self.may_inline(func, args, path) => None,
            Context::Thunk(calls) if self.fits(func, args) && !self.is_recursive(func, args, path) => {
                **calls = calls.checked_sub(1)?;
                Some(&mut **calls)
            }
            _ => return None,
        };
        let function = self.core.functions[func].clone();
        let (mut source, mut block) = (Source::new(&function, args.to_vec()), &function.body);
        loop {
            let mut call = self.read(block, &mut source, path, calls.as_deref_mut());
            let Exit::Case(case) = &block.exit else {
                calls.is_none().then(|| self.charge(func, path));
                return Some(call);
            };
            call.operands_mut().for_each(|operand| *operand = path.resolve(*operand));
            block = self.select(&call, case, &mut source, path)?;
        }
    }

    /// The block that `case` takes, if `on` is known well enough. Its variables are bound.
    pub(super) fn select<'c>(&self, on: &Call, case: &'c Case, source: &mut Source, path: &Path) -> Option<&'c Block> {
        let value = on.value()?;
        let constructor = match (path.about(value), value) {
            (Some(Known::Matched(pattern, fields)), _) => Some((*pattern, fields.clone())),
            (Some(Known::Evaluated), _) if case.arms.is_empty() => None,
            (_, Operand::Static(object)) if matches!(self.core[object], Object::Numeral(_) | Object::Free(_)) => None,
            _ => {
                let (func, fields) = self.closure(value, path)?;
                self.core[func].constructor_with(fields.len()).map(|pattern| (pattern, fields))
            }
        };
        source.values[case.to.index()] = value;
        let arm = constructor.and_then(|(pattern, fields)| {
            case.arms.iter().find(|arm| arm.pattern == pattern).inspect(|arm| source.bind(arm, &fields))
        });
        arm.map(|arm| &arm.body).or(case.default.as_ref())
    }

    /// Whether a function is given itself. That is recursion, though the call graph does not show it. A constructor
    /// copies nothing, so it cannot recur.
    pub(super) fn is_recursive(&self, func: Func, args: &[Operand], path: &Path) -> bool {
        let applied = || self.facts[func].applied.select(args).filter_map(|&arg| self.closure(path.resolve(arg), path));
        self.facts[func].is_loop_breaker
            || applied().any(|(callee, _)| callee == func) && self.core[func].constructor().is_none()
    }

    fn fits(&self, func: Func, args: &[Operand]) -> bool {
        let facts = &self.facts[func];
        facts.size <= self.room
            && facts.width + args.len() - self.core[func].arity <= MAX_WIDTH
            && !self.unfinished.contains(&func)
            && !self.core[func].is_test()
    }

    pub(super) fn may_inline(&self, func: Func, args: &[Operand], path: &Path) -> bool {
        let facts = &self.facts[func];
        let is_known =
            |&arg: &Operand| self.closure(arg, path).is_some() || matches!(path.about(arg), Some(Known::Matched(..)));
        let most = match () {
            () if path.copies >= MAX_COPIES => 0,
            () if facts.size == 1 => 1,
            () if path.is_unlikely => 0,
            () if facts.applied.select(args).any(is_known) => PROMISING.min(self.fuel),
            () => SMALL.min(self.fuel),
        };
        // The loop through a function that only builds a constructor goes on in a thunk, so it does not unroll.
        let only_builds = facts.returns_data && self.core[func].body.returned().is_some() && facts.size <= most;
        (facts.size <= most || facts.entries == 1 && !path.is_unlikely)
            && path.depth + facts.depth <= MAX_DEPTH
            && self.fits(func, args)
            && (only_builds || !self.is_recursive(func, args, path))
    }

    /// Accounts for one more copy of `func`. The first of a function with one caller takes its place.
    pub(super) fn charge(&mut self, func: Func, path: &mut Path) {
        let facts = &mut self.facts[func];
        self.room = self.room.saturating_sub(facts.size - 1);
        if facts.entries == 1 && !path.is_unlikely {
            facts.entries = 2;
        } else {
            self.fuel = self.fuel.saturating_sub(facts.size - 1);
            path.copies += 1;
        }
    }
}
