//! Turns case analysis on Scott-encoded data into branches.
//!
//! Expects functions without `case`, as lowering makes them. A call that [`arms`] takes for a case analysis
//! evaluates its head and compares it with the constructors; anything else takes the call as it was.
//!
//! An object is not built where the source builds it, but where a path first needs it as an object. So a branch
//! that is only entered is never built: its code is inlined or called. A thunk that is analysed becomes a call.

use cranelift_entity::PrimaryMap;
use rclc_calculus::Name;
use rustc_hash::FxHashMap;

use super::arms::{self, Arm, Branch};
use super::facts::Facts;
use super::ownership::{Fields, Loans, embed, project};
use crate::{Block, Call, Exit, Func, Function, Instr, Local, Module, Object, Operand, Pattern};

/// A function of this size is inlined though it has other users.
const TINY: usize = 1;
/// The limits of one path: its nested cases, its inlined functions that have other users, and the extra arguments
/// of an inlined call. They keep this pass from running the program.
const MAX_DEPTH: usize = 8;
const MAX_TINY: usize = 4;
const MAX_PENDING: usize = 12;

pub fn run(module: &mut Module) {
    let mut facts = Facts::of(module);
    module.functions.values_mut().for_each(project);
    let rewritten: Vec<_> = module.functions.keys().map(|func| rewrite(module, &mut facts, func)).collect();
    module.functions.values_mut().zip(rewritten).for_each(|(old, new)| *old = new);
    module.functions.values_mut().for_each(|function| embed(function, &Loans::new(), Fields::AtOnce));
}

fn rewrite(module: &mut Module, facts: &mut Facts, func: Func) -> Function {
    let function = &module.functions[func];
    let (name, params, locals) = (function.name, function.params.clone(), function.locals.clone());
    let args = params.iter().map(|&param| Operand::Local(param)).collect();
    let mut rewriter = Rewriter { budget: facts.budget, module, facts, locals };
    let body = rewriter.body(func, args, Path::default());
    Function::new(name, params, rewriter.locals, body)
}

/// What is known on one path through the new function.
#[derive(Clone, Default)]
struct Path {
    /// The instructions of the current block.
    instrs: Vec<Instr>,
    /// The objects that have not been built.
    unbuilt: FxHashMap<Local, (Func, Vec<Operand>)>,
    /// The variables that an enclosing arm has analysed, with their fields.
    analysed: FxHashMap<Local, (Pattern, Vec<Operand>)>,
    depth: usize,
    tiny: usize,
    /// Whether this is an arm that is probably never taken.
    unlikely: bool,
}

impl Path {
    /// Builds `operand` and what it holds. With `now`, a thunk is evaluated instead.
    fn build(&mut self, operand: Operand, now: bool) {
        let Some((to, (function, args))) = operand.local().and_then(|x| self.unbuilt.remove_entry(&x)) else { return };
        args.iter().for_each(|&arg| self.build(arg, false));
        self.instrs.push(match now {
            true => Instr::Eval { to, call: Call::Direct(function, args) },
            false => Instr::Alloc { to, function, args, reuse: false },
        });
    }

    /// Whether `x` is among `operands` or the unbuilt objects that they hold.
    fn reaches(&self, operands: &[Operand], x: Local) -> bool {
        let (mut work, mut seen) = (operands.to_vec(), Vec::new());
        while let Some(operand) = work.pop() {
            if let Some(y) = operand.local().filter(|y| !seen.contains(y)) {
                seen.push(y);
                work.extend(self.unbuilt.get(&y).into_iter().flat_map(|(_, args)| args));
            }
        }
        seen.contains(&x)
    }
}

struct Rewriter<'a> {
    /// Its functions are projected, and stay as they were until all have been rewritten.
    module: &'a mut Module,
    facts: &'a mut Facts,
    locals: PrimaryMap<Local, Name>,
    budget: usize,
}

impl Rewriter<'_> {
    /// The body of `func`, with at least all its arguments.
    fn body(&mut self, func: Func, mut args: Vec<Operand>, mut path: Path) -> Block {
        let function = self.module.functions[func].clone();
        let extra = args.split_off(function.params.len());
        let mut values: FxHashMap<_, _> = function.params.iter().copied().zip(args).collect();
        let value = |values: &FxHashMap<_, _>, operand: Operand| operand.local().map_or(operand, |x| values[&x]);
        for instr in &function.body.instrs {
            let Instr::Alloc { to, function: of, args, .. } = instr else { unreachable!("lowering only allocates") };
            let args = args.iter().map(|&arg| value(&values, arg)).collect();
            values.insert(*to, self.object(*of, args, function.locals[*to], &mut path));
        }
        let Exit::Tail(call) = &function.body.exit else { unreachable!("lowering makes no case") };
        let args = call.args().iter().map(|&arg| value(&values, arg)).chain(extra).collect();
        match *call {
            Call::Direct(callee, _) => self.call(callee, args, false, path),
            Call::Apply(head, _) => self.apply(value(&values, head), args, path),
        }
    }

    /// Ends a path. Each instruction is charged twice, for the copies and drops that come later.
    fn finish(&mut self, mut path: Path, call: Call) -> Block {
        call.operands().for_each(|operand| path.build(operand, false));
        self.budget = self.budget.saturating_sub(1 + 2 * path.instrs.len());
        Block { instrs: path.instrs, exit: Exit::Tail(call) }
    }

    /// An unbuilt or a static object.
    fn object(&mut self, function: Func, args: Vec<Operand>, name: Name, path: &mut Path) -> Operand {
        if let Some(fields) = Operand::statics(&args).filter(|_| args.len() < self.module.arity(function)) {
            let (known, statics) = (&mut self.facts.statics, &mut self.module.statics);
            let entry = known.entry(Object::Closure(function, fields));
            return Operand::Static(*entry.or_insert_with_key(|object| statics.push(object.clone())));
        }
        let to = self.locals.push(name);
        path.unbuilt.insert(to, (function, args));
        Operand::Local(to)
    }

    /// The function and the fields of an unbuilt object or a static closure.
    fn known(&self, operand: Operand, path: &Path) -> Option<(Func, Vec<Operand>)> {
        match operand {
            Operand::Local(x) => path.unbuilt.get(&x).cloned(),
            Operand::Static(object) => match &self.module.statics[object] {
                Object::Closure(function, fields) => {
                    Some((*function, fields.iter().map(|&f| Operand::Static(f)).collect()))
                }
                _ => None,
            },
        }
    }

    fn apply(&mut self, head: Operand, args: Vec<Operand>, mut path: Path) -> Block {
        if let Some((pattern, fields)) = head.local().and_then(|x| path.analysed.get(&x))
            && let Some((branches, rest)) = args.split_at_checked(pattern.choices.into())
        {
            return self.apply(branches[usize::from(pattern.choice)], [fields, rest].concat(), path);
        }
        let Some((function, held)) = self.known(head, &path) else { return self.analyse(head, args, path) };
        let arity = self.module.arity(function);
        if held.len() == arity && head.local().is_some_and(|thunk| path.reaches(&args, thunk)) {
            return self.analyse(head, args, path);
        }
        let all = [&held[..], &args].concat();
        if all.len() >= arity {
            let alone = !matches!(head, Operand::Static(object) if self.facts.static_mentions[object] > 1);
            return self.call(function, all, alone && self.facts.mentions[function] == 1, path);
        }
        let closure = match args[..] {
            [] => head,
            _ => {
                let (function, all) = self.without_unused_choices(function, all);
                self.object(function, all, self.module.functions[function].name, &mut path)
            }
        };
        self.finish(path, Call::Apply(closure, Vec::new()))
    }

    /// A constructor that has been given choices before its own is the constructor of the remaining ones.
    fn without_unused_choices(&mut self, func: Func, mut args: Vec<Operand>) -> (Func, Vec<Operand>) {
        let Some(pattern) = self.facts.patterns[func] else { return (func, args) };
        let (fields, given) = (usize::from(pattern.fields), args.len().saturating_sub(pattern.fields.into()));
        if given == 0 || given > pattern.choice.into() {
            return (func, args);
        }
        let suffix =
            Pattern { choices: pattern.choices - given as u8, choice: pattern.choice - given as u8, ..pattern };
        let functions = &mut self.module.functions;
        let shorter = *self.facts.suffixes.entry((func, given)).or_insert_with(|| {
            let Function { name, params, locals, .. } = &functions[func];
            let params = params[..fields].iter().chain(&params[fields + given..]).map(|&param| locals[param]);
            let mut function = Function::of_pattern(*name, suffix, params);
            project(&mut function);
            functions.push(function)
        });
        self.facts.patterns[shorter] = Some(suffix);
        self.facts.constructors.insert(suffix);
        args.truncate(fields);
        (shorter, args)
    }

    /// A call with at least all the arguments. `only` says that the function has no other use.
    fn call(&mut self, function: Func, mut args: Vec<Operand>, only: bool, mut path: Path) -> Block {
        let size = self.module.functions[function].body.size();
        let arity = self.module.arity(function);
        let is_tiny = size <= TINY && path.tiny < MAX_TINY && !self.facts.loops[function];
        if (is_tiny || only && !path.unlikely) && size <= self.budget && args.len() - arity <= MAX_PENDING {
            self.budget -= size;
            path.tiny += usize::from(!only);
            return self.body(function, args, path);
        }
        if self.arms(&args[arity..], &path).is_empty() {
            return self.finish(path, Call::Direct(function, args));
        }
        let (branches, to) = (args.split_off(arity), self.locals.push(self.module.functions[function].name));
        path.unbuilt.insert(to, (function, args));
        self.analyse(Operand::Local(to), branches, path)
    }

    fn arms(&self, args: &[Operand], path: &Path) -> Vec<Arm> {
        if path.unlikely || path.depth >= MAX_DEPTH || self.budget == 0 {
            return Vec::new();
        }
        let branches: Vec<_> = args.iter().map(|&arg| self.branch(arg, path)).collect();
        arms::guess(&self.facts.constructors, &branches)
    }

    fn branch(&self, arg: Operand, path: &Path) -> Branch {
        let Some((func, held)) = self.known(arg, path) else {
            return if arg.local().is_some() { Branch::Unknown } else { Branch::Value };
        };
        let function = &self.module.functions[func];
        match function.params.len() - held.len() {
            0 => Branch::Value,
            missing if function.constructor_with(held.len()).is_some() => Branch::Constructor(missing),
            binders => {
                let returned = self.module.returned_constructor(&function.body);
                Branch::Function { binders, further: returned.map_or(0, |pattern| pattern.choices.into()) }
            }
        }
    }

    /// The application of a head that must be looked at while the program runs.
    fn analyse(&mut self, on: Operand, args: Vec<Operand>, mut path: Path) -> Block {
        let is_analysed = on.local().is_some_and(|x| path.analysed.contains_key(&x));
        let may_match =
            !matches!(on, Operand::Static(object) if !matches!(self.module.statics[object], Object::Thunk(_)));
        let arms = if may_match && !is_analysed { self.arms(&args, &path) } else { Vec::new() };
        if arms.is_empty() {
            return self.finish(path, Call::Apply(on, args));
        }
        self.budget = self.budget.saturating_sub(arms.len());
        path.build(on, true);
        let instrs = std::mem::take(&mut path.instrs);
        let name = self.module.names.intern("field");
        let to = on.local().unwrap_or_else(|| self.locals.push(name));
        path.depth += 1;
        let other = Box::new(self.finish(path.clone(), Call::Apply(Operand::Local(to), args.clone())));
        let arm = |Arm { pattern, likely }| {
            let mut path = Path { unlikely: !likely, ..path.clone() };
            let names = self.field_names(args[usize::from(pattern.choice)], &path).chain(std::iter::repeat(name));
            let fields: Vec<_> = names.take(pattern.fields.into()).map(|name| self.locals.push(name)).collect();
            path.instrs.extend((0..).zip(&fields).map(|(index, &field)| Instr::Field { to: field, from: to, index }));
            path.analysed.insert(to, (pattern, fields.into_iter().map(Operand::Local).collect()));
            (pattern, self.apply(Operand::Local(to), args.clone(), path))
        };
        let arms = arms.into_iter().map(arm).collect();
        Block { instrs, exit: Exit::Case { on, to, arms, other } }
    }

    /// The names that a branch gives to the fields.
    fn field_names(&self, branch: Operand, path: &Path) -> impl Iterator<Item = Name> + use<> {
        let names = self.known(branch, path).map(|(func, held)| {
            let function = &self.module.functions[func];
            function.params[held.len()..].iter().map(|&param| function.locals[param]).collect::<Vec<_>>()
        });
        names.into_iter().flatten()
    }
}
