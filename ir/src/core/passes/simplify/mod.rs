//! The simplifier: a partial evaluator that writes each likely function anew, callees first.
//!
//! It keeps objects unbuilt for as long as it can. So a closure that is only called, a thunk that is only forced
//! and a constructor that is only analysed never exist, and what must exist is built on just the paths that need
//! it. `reduce` has the steps that write no code, and `specialise` the copies of functions for known arguments.
//!
//! Every step is a β-reduction or a β-expansion, so the normal form is kept exactly, names of binders included.
//! None duplicates work, since a thunk is only opened where nothing else can reach it.

mod facts;
mod path;
mod reduce;
mod specialise;

use std::rc::Rc;

use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap};
use rclc_calculus::{Name, grow};
use rustc_hash::FxHashMap;

use self::path::{Known, Path, Uses};
use self::reduce::Context;
use crate::core::{Arm, Block, Case, Core, Exit, Function, Let};
use crate::passes::Budget;
use crate::{Call, Func, Local, Operand, Static};

/// Inlines, resolves case analyses of known values, removes dead objects and sinks the others.
pub fn inline(core: &mut Core, budget: &mut Budget) -> bool {
    Simplifier::new(core, budget, false).run()
}

/// The same, and copies functions for the closures that they are given.
pub fn specialise(core: &mut Core, budget: &mut Budget) -> bool {
    if !budget.is_ample() {
        return false;
    }
    let mut simplifier = Simplifier::new(core, budget, true);
    facts::survey_loops(simplifier.core, &mut simplifier.facts);
    simplifier.run()
}

struct Simplifier<'a> {
    core: &'a mut Core,
    facts: facts::Table,
    specialises: bool,
    /// How much the program may still grow by, and how much may still be inlined into the current function.
    fuel: usize,
    room: usize,
    /// The names of the variables of the functions being written.
    names: PrimaryMap<Local, Name>,
    instances: FxHashMap<specialise::Key, Func>,
    /// The instances being written, inside one another.
    unfinished: Vec<Func>,
    /// What stands for each static where it is needed as an object.
    constants: SecondaryMap<Static, Option<Operand>>,
}

/// A function that is being read, and what its variables stand for in the one being written.
struct Source<'a> {
    function: &'a Function,
    values: Vec<Operand>,
    /// The arguments that its result is applied to.
    pending: Vec<Operand>,
}

impl<'a> Source<'a> {
    fn new(function: &'a Function, mut args: Vec<Operand>) -> Self {
        let pending = args.split_off(function.arity);
        args.resize(function.locals.len(), Operand::Local(Local::new(0)));
        Self { function, values: args, pending }
    }

    /// Lets the fields of `arm` be `values`.
    fn bind(&mut self, arm: &Arm, values: &[Operand]) {
        arm.fields.iter().zip(values).for_each(|(field, &value)| self.values[field.index()] = value);
    }
}

impl<'a> Simplifier<'a> {
    fn new(core: &'a mut Core, budget: &Budget, specialises: bool) -> Self {
        Self {
            facts: facts::survey(core),
            fuel: budget.fuel(core),
            core,
            specialises,
            room: 0,
            names: PrimaryMap::new(),
            instances: FxHashMap::default(),
            unfinished: Vec::new(),
            constants: SecondaryMap::new(),
        }
    }

    fn run(mut self) -> bool {
        let mut has_changed = false;
        for func in self.core.likely_functions() {
            let old = self.core.functions[func].clone();
            self.names.clear();
            let params: Vec<_> = old.locals.values().take(old.arity).map(|&name| self.names.push(name)).collect();
            let args = params.iter().copied().map(Operand::Local).collect();
            let new = self.function(old.name, &params, |this| this.enter(func, args, Path::default()));
            if new.body != old.body {
                self.core.functions[func] = new.into();
                has_changed = true;
            }
            facts::measure(self.core, func, &mut self.facts);
        }
        has_changed
    }

    fn function(&mut self, name: Name, params: &[Local], body: impl FnOnce(&mut Self) -> Block) -> Function {
        let outer = std::mem::replace(&mut self.room, reduce::ROOM);
        let body = grow(|| body(self));
        self.room = outer;
        Function::new(name, params, &self.names, body)
    }

    /// The code for the body of `func`, which has at least all its arguments.
    fn enter(&mut self, func: Func, args: Vec<Operand>, path: Path) -> Block {
        let function = self.core.functions[func].clone();
        grow(|| self.block(&function.body, &mut Source::new(&function, args), path))
    }

    fn block(&mut self, block: &Block, source: &mut Source, mut path: Path) -> Block {
        let call = self.read(block, source, &mut path, None);
        match &block.exit {
            Exit::Tail(_) => self.tail(call, path),
            Exit::Case(case) => self.case(call, case, source, path),
        }
    }

    fn tail(&mut self, call: Call, mut path: Path) -> Block {
        match self.reduce(call, &mut path, &mut Context::Tail) {
            Call::Direct(func, args) if self.may_inline(func, &args, &path) => {
                self.charge(func, &mut path);
                self.enter(func, args, path)
            }
            // The arguments need the thunk too, so it has one value for all, but it need not be built for that.
            Call::Apply(head, args) if !path.is_unlikely && self.unbuilt_thunk(head, &path).is_some() => {
                let (on, forced) = self.scrutinee(Call::Apply(head, Vec::new()), &args, &mut path);
                if on.value().is_some() {
                    return self.tail(Call::Apply(head, args), path);
                }
                let name = head.local().map(|x| self.names[x]).expect("an unbuilt object has a variable");
                let (lets, on, to) = self.evaluate(on, forced, name, &args, &mut path);
                let default = Some(self.tail(Call::Apply(head, args), path));
                Block { lets, exit: Exit::Case(Case { on, to, arms: Vec::new(), default }.into()) }
            }
            call => {
                let call = self.emit(call, &[], &mut path);
                Block { lets: path.lets, exit: Exit::Tail(call) }
            }
        }
    }

    fn case(&mut self, on: Call, case: &Case, source: &mut Source, mut path: Path) -> Block {
        let outer = case.live().into_iter().map(|x| source.values[x.index()]);
        let live: Vec<_> = outer.chain(source.pending.iter().copied()).collect();
        let (on, forced) = self.scrutinee(on, &live, &mut path);
        if let Some(block) = self.select(&on, case, source, &path) {
            return self.block(block, source, path);
        }
        let (lets, on, to) = self.evaluate(on, forced, source.function.locals[case.to], &live, &mut path);
        source.values[case.to.index()] = Operand::Local(to);
        path.depth += usize::from(!case.arms.is_empty());
        let arm = |arm: &Arm| {
            let fields: Vec<_> = arm.fields.iter().map(|&x| self.names.push(source.function.locals[x])).collect();
            let (values, mut path): (Rc<[_]>, _) = (fields.iter().copied().map(Operand::Local).collect(), path.clone());
            source.bind(arm, &values);
            path.known.insert(to, Known::Matched(arm.pattern, values));
            Arm { pattern: arm.pattern, fields, body: self.block(&arm.body, source, path) }
        };
        let arms: Vec<_> = case.arms.iter().map(arm).collect();
        path.is_unlikely |= !arms.is_empty();
        let default = case.default.as_ref().map(|block| grow(|| self.block(block, source, path)));
        // To evaluate something only to return it is a tail call.
        if let Some(Block { lets: none, exit: Exit::Tail(call) }) = &default
            && arms.is_empty()
            && none.is_empty()
            && call.value() == Some(Operand::Local(to))
        {
            return Block { lets, exit: Exit::Tail(on) };
        }
        Block { lets, exit: Exit::Case(Case { on, to, arms, default }.into()) }
    }

    /// Simplifies what is to be evaluated now, while `live` is needed afterwards. It also gives the unbuilt
    /// thunks whose value that is, unless it is at hand.
    fn scrutinee(&mut self, mut call: Call, live: &[Operand], path: &mut Path) -> (Call, Vec<Local>) {
        let mut forced = Vec::new();
        loop {
            call = self.reduce(call, path, &mut Context::Scrutinee(live));
            let Some(value) = call.value() else { return (call, forced) };
            let (Some(x), Some((func, args))) = (value.local(), self.unbuilt_thunk(value, path)) else {
                path.known.extend(forced.drain(..).map(|thunk| (thunk, Known::Same(value))));
                return (call, forced);
            };
            path.known.remove(&x);
            forced.push(x);
            call = Call::Direct(func, args.to_vec());
        }
    }

    /// Ends the current block with the evaluation of `on`, whose value then stands for it and for `forced`.
    fn evaluate(
        &mut self,
        on: Call,
        forced: Vec<Local>,
        name: Name,
        live: &[Operand],
        path: &mut Path,
    ) -> (Vec<Let>, Call, Local) {
        let (on, to) = (self.emit(on, live, path), self.names.push(name));
        let replaced = forced.into_iter().chain(on.value().and_then(Operand::local));
        path.known.extend(replaced.map(|x| (x, Known::Same(Operand::Local(to)))));
        path.known.insert(to, Known::Evaluated);
        (std::mem::take(&mut path.lets), on, to)
    }

    /// Makes `call` fit to be written, by building the objects that it needs.
    fn emit(&mut self, mut call: Call, live: &[Operand], path: &mut Path) -> Call {
        let mut uses = if self.specialises { path.uses(call.operands().chain(live.to_vec())) } else { Uses::default() };
        if let Call::Direct(func, args) = &call
            && let Some((func, args)) = self.specialised(*func, args, true, &mut uses, path)
        {
            call = Call::Direct(func, args);
        }
        call.operands_mut().for_each(|operand| *operand = self.build(*operand, &mut uses, path));
        call
    }

    fn build(&mut self, operand: Operand, uses: &mut Uses, path: &mut Path) -> Operand {
        let operand = self.core.evaluated(path.resolve(operand));
        let Operand::Local(to) = operand else {
            return if path.is_unlikely { operand } else { self.constant(operand) };
        };
        let Some(Known::Unbuilt(func, args)) = path.known.get(&to).cloned() else { return operand };
        let (func, args) = self.specialised(func, &args, false, uses, path).unwrap_or_else(|| (func, args.to_vec()));
        let (function, args) = self.fused(func, &args, uses, path).unwrap_or((func, args));
        let args: Vec<_> = args.into_iter().map(|arg| grow(|| self.build(arg, uses, path))).collect();
        if let Some(object) = self.core.as_static(function, &args) {
            path.known.insert(to, Known::Same(object));
            return object;
        }
        match args.len() < self.core[function].arity {
            true => path.known.insert(to, Known::Closure(function, args[..].into())),
            false => path.known.remove(&to),
        };
        path.lets.push(Let { to, function, args });
        Operand::Local(to)
    }
}
