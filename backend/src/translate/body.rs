//! The functions of the IR.

use std::mem::offset_of;

use cranelift_codegen::ir::Value;
use cranelift_codegen::ir::condcodes::IntCC;
use rclc_ir::{Block, Call, Exit, Func, Instr, Local, Mention, Object, Operand, ParamSet, Pattern, Static};
use rclc_runtime::layout::{Counters, MAX_ARGS, SMALL, Shape, cell_words};
use rustc_hash::FxHashMap;

use super::calls::Callee;
use super::{Emitter, Test};
use crate::heat::Heat;
use crate::plan::{Form, Plan};
use crate::routine::{Routine, Variant};
use crate::template::mentions;

/// What becomes of the result of the function that a routine runs.
#[derive(Clone, Default)]
pub(super) enum Continuation {
    #[default]
    Return,
    /// It is applied to these arguments.
    Apply(Vec<Value>),
    /// It overwrites this small thunk, whose fields have moved out.
    Update(Value),
}

impl Continuation {
    fn applying(args: &[Value]) -> Self {
        if args.is_empty() { Self::Return } else { Self::Apply(args.to_vec()) }
    }

    /// The instructions that `block` has to run, and the closure that it returns if that needs no cell of its own:
    /// the pending arguments are all that it lacks, or it fits the thunk.
    fn split<'b>(&self, plan: &Plan, block: &'b Block) -> (&'b [Instr], Option<(Func, &'b [Operand])>) {
        let returned = match self {
            Self::Return => None,
            Self::Apply(pending) => Plan::returned(&plan.module, block).filter(|&(function, fields)| {
                fields.len() + pending.len() >= plan.module.arity(function) && !plan.is_operation(function)
            }),
            Self::Update(_) => Plan::returned_in_small_cell(&plan.module, block)
                .filter(|&(function, fields)| !plan.is_computed(function, fields.len())),
        };
        (&block.instrs[..block.instrs.len() - usize::from(returned.is_some())], returned)
    }
}

/// What a variable holds.
#[derive(Clone, Copy)]
pub(super) enum Held {
    /// A reference that has not been taken yet.
    Static(Static),
    /// Perhaps a thunk.
    Any(Value),
    /// No thunk.
    Value(Value),
    /// A constructor without fields, whose count does not matter.
    Immortal(Value),
    /// Perhaps a thunk, and somebody else's reference.
    Borrowed(Value),
}

/// What is known on one path through a function.
#[derive(Clone, Default)]
pub(super) struct Path {
    pub locals: FxHashMap<Local, Held>,
    /// Dead cells with their sizes. An allocation further on in the block takes each.
    spares: Vec<(Value, usize)>,
    /// The copies that have not been added to their counts. They are, before anything looks at a count.
    owed: Vec<(Value, i64)>,
    /// Whether the function is part of a loop that can scan, so that its tail calls start no scan.
    is_scanning: bool,
}

impl Path {
    pub fn held(&self, operand: Operand) -> Held {
        match operand {
            Operand::Local(x) => self.locals[&x],
            Operand::Static(object) => Held::Static(object),
        }
    }

    /// What `operand` holds, as somebody else's reference if it is a copy that is still owed.
    pub fn unpaid(&mut self, operand: Operand) -> Held {
        let held = self.held(operand);
        let (Held::Any(object) | Held::Value(object)) = held else { return held };
        let Some(place) = self.owed.iter().position(|&(known, _)| known == object) else { return held };
        self.owed[place].1 -= 1;
        self.owed.retain(|&(_, copies)| copies > 0);
        Held::Borrowed(object)
    }

    /// Whether one of `instrs` will take another cell of this size.
    fn wants_cell(&self, plan: &Plan, instrs: &[Instr], words: usize) -> bool {
        let takes = |instr: &&Instr| match instr {
            Instr::Alloc { function, args, reuse: true, .. } => {
                cell_words(args.len()) == words
                    && !plan.is_selector(*function, args.len())
                    && !plan.is_computed(*function, args.len())
            }
            _ => false,
        };
        instrs.iter().filter(takes).count() > self.spares.iter().filter(|&&(_, size)| size == words).count()
    }
}

impl<'a> Emitter<'a> {
    /// See [`Variant::Direct`].
    pub(super) fn direct(&mut self, function: Func, params: &[Value]) {
        let (params, pending) = params.split_at(self.plan.module.arity(function));
        self.function(function, params, Continuation::applying(pending), None);
    }

    /// See [`Variant::Template`].
    pub(super) fn template(&mut self, function: Func, params: &[Value]) {
        let (&descriptor, params) = params.split_last().expect("a template takes a descriptor");
        self.descriptor = Some((descriptor, mentions(&self.plan.module, function)));
        self.function(function, params, Continuation::Return, None);
    }

    /// See [`Variant::Entry`].
    pub(super) fn entry(&mut self, function: Func, held: u8, object: Value, args: &[Value]) {
        let (plan, words) = (self.plan, cell_words(held.into()));
        let (arity, profile) = (plan.module.arity(function), plan.profiles[function]);
        if args.is_empty() && profile.updates_in_place {
            let fields: Vec<_> = (0..arity).map(|index| self.field(object, index)).collect();
            return self.function(function, &fields, Continuation::Update(object), None);
        }
        let continuation = Continuation::applying(&args[arity - usize::from(held)..]);
        let (instrs, _) = continuation.split(plan, &plan.module.functions[function].body);
        let inlines = plan.inlines(function, held);
        let keep = inlines && !profile.loops && Path::default().wants_cell(plan, instrs, words);
        let (fields, cell) = if usize::from(held) < arity {
            self.open_closure(object, held.into(), keep)
        } else {
            let is_cold = profile.heat == Heat::Cold;
            let update =
                if is_cold { Routine::Update { words: words as u16 } } else { Routine::Own(function, Variant::Update) };
            self.open_thunk(object, arity, args, update, keep)
        };
        let args = [&fields, args].concat();
        match inlines {
            true => self.function(function, &args[..arity], continuation, cell.map(|cell| (cell, words))),
            false => self.tail_call(function, &args),
        }
    }

    /// Ends the routine with the code of `function` and of the join points that it reaches.
    fn function(&mut self, function: Func, args: &[Value], continuation: Continuation, spare: Option<(Value, usize)>) {
        self.continuation = continuation;
        if self.plan.profiles[function].loops && self.descriptor.is_none() {
            self.jump_to_join(function, args);
        } else {
            self.body(function, args, spare.into_iter().collect());
        }
        let mut done = 0;
        while let Some(&(join, block)) = self.joins.get(done) {
            let params = self.resume(block);
            self.body(join, &params, Vec::new());
            done += 1;
        }
    }

    fn jump_to_join(&mut self, function: Func, args: &[Value]) {
        let known = self.joins.iter().find(|&&(join, _)| join == function).map(|&(_, block)| block);
        let block = known.unwrap_or_else(|| self.block_like(args));
        self.joins.extend(known.is_none().then_some((function, block)));
        self.jump(block, args);
    }

    fn body(&mut self, function: Func, args: &[Value], spares: Vec<(Value, usize)>) {
        let (test, code) = (self.plan.arithmetic.test(function), &self.plan.module.functions[function]);
        let held = |(index, &value)| if code.borrowed.has(index) { Held::Borrowed(value) } else { Held::Any(value) };
        let values = match test {
            Some(test) => self.answer(test, args),
            None => args.iter().enumerate().map(held).collect(),
        };
        let locals = code.params.iter().copied().zip(values).collect();
        let is_scanning = self.plan.is_scanning(function, args.len());
        self.block(&code.body, Path { locals, spares, owed: Vec::new(), is_scanning });
    }

    fn block(&mut self, block: &'a Block, mut path: Path) {
        let (instrs, returned) = self.continuation.split(self.plan, block);
        for (index, instr) in instrs.iter().enumerate() {
            match instr {
                Instr::Copy { .. } | Instr::Alloc { .. } | Instr::Eval { .. } => {}
                _ => self.settle(&mut path),
            }
            self.instr(instr, &instrs[index + 1..], &mut path);
        }
        self.settle(&mut path);
        if let Some((function, fields)) = returned {
            let fields = self.pass(fields, ParamSet::default(), &path);
            return self.hand_over(function, &fields);
        }
        match &block.exit {
            Exit::Case { on, to, arms, other } => self.case(path.held(*on), *to, arms, other, path),
            Exit::Tail(call) => self.tail(call, &path),
        }
    }

    /// Gives the continuation a closure that has not been built. See [`Continuation::split`].
    fn hand_over(&mut self, function: Func, fields: &[Value]) {
        match self.continuation.clone() {
            Continuation::Update(thunk) => {
                let shape = self.offset(Mention::Object(function, fields.len()));
                self.build(Some(thunk), shape, fields);
                self.give(thunk);
            }
            Continuation::Apply(pending) if self.plan.module.functions[function].constructor().is_some() => {
                let args = [fields, &pending].concat();
                let (params, rest) = args.split_at(self.plan.module.arity(function));
                let outer = std::mem::replace(&mut self.continuation, Continuation::applying(rest));
                self.body(function, params, Vec::new());
                self.continuation = outer;
            }
            Continuation::Apply(pending) => self.tail_call(function, &[fields, &pending].concat()),
            Continuation::Return => unreachable!("what is returned has been built"),
        }
    }

    pub(super) fn settle(&mut self, path: &mut Path) {
        for (object, copies) in path.owed.drain(..) {
            self.copy_times(object, copies);
        }
    }

    fn tail(&mut self, call: &Call, path: &Path) {
        let mut args = self.pass(call.args(), self.plan.module.lent(call), path);
        let callee = self.callee_of(call, path, !path.is_scanning);
        if let Callee::Function(function) = callee
            && args.len() == self.plan.module.arity(function)
            && (self.plan.is_join(function) || self.joins.iter().any(|&(join, _)| join == function))
        {
            return self.jump_to_join(function, &args);
        }
        match self.continuation.clone() {
            Continuation::Return => self.leave(callee, &args),
            // If they do not fit one call, all the pending arguments wait in this frame. The callee then has room
            // for more, so a long run of applications takes one frame for several arguments.
            Continuation::Apply(pending)
                if matches!(call, Call::Apply(..)) && args.len() + pending.len() > MAX_ARGS =>
            {
                let value = self.evaluate(callee, &args);
                self.tail_apply(value, &pending);
            }
            Continuation::Apply(pending) => {
                args.extend(pending);
                self.leave(callee, &args);
            }
            // A thunk that is not shared needs no update, so the call stays a tail call.
            Continuation::Update(thunk) => {
                let (_, is_last) = self.count(thunk);
                self.leave_if(is_last, |e| {
                    e.free(thunk, SMALL);
                    e.leave(callee, &args);
                });
                let value = self.evaluate(callee, &args);
                self.tail_routine(Routine::Overwrite, &[thunk, value]);
            }
        }
    }

    /// Takes the head of `call`. With `may_scan`, it comes from outside any loop that it calls.
    pub(super) fn callee_of(&mut self, call: &Call, path: &Path, may_scan: bool) -> Callee {
        match *call {
            Call::Direct(function, ref args) if may_scan && self.plan.starts_scan(function, args.len()) => {
                Callee::Scan(function)
            }
            Call::Direct(function, _) => Callee::Function(function),
            Call::Apply(head, _) if self.may_be_thunk(path.held(head)) => Callee::Any(self.take(path.held(head))),
            Call::Apply(head, _) => Callee::Value(self.take(path.held(head))),
        }
    }

    fn may_be_thunk(&self, held: Held) -> bool {
        match held {
            Held::Static(object) => matches!(self.plan.module.statics[object], Object::Thunk(_)),
            _ => matches!(held, Held::Any(_) | Held::Borrowed(_)),
        }
    }

    /// The address of the object, for a use that does not consume it.
    pub(super) fn address(&mut self, held: Held) -> Value {
        match held {
            Held::Any(value) | Held::Value(value) | Held::Immortal(value) | Held::Borrowed(value) => value,
            Held::Static(object) if self.descriptor.is_none() => self.image_at(self.plan.statics[object]),
            Held::Static(object) => {
                let offset = self.offset(Mention::Static(object));
                self.table(offset)
            }
        }
    }

    /// The reference that `held` stands for.
    pub(super) fn take(&mut self, held: Held) -> Value {
        let (plan, address) = (self.plan, self.address(held));
        match held {
            Held::Static(object) if plan.words(plan.form_of(&plan.module.statics[object])) > 0 => self.copy(address),
            Held::Borrowed(_) => self.copy(address),
            _ => {}
        }
        address
    }

    pub(super) fn pass(&mut self, operands: &[Operand], lent: ParamSet, path: &Path) -> Vec<Value> {
        let pass = |(index, &operand)| match path.held(operand) {
            held if lent.has(index) => self.address(held),
            held => self.take(held),
        };
        operands.iter().enumerate().map(pass).collect()
    }

    fn instr(&mut self, instr: &Instr, rest: &[Instr], path: &mut Path) {
        match instr {
            Instr::Copy { to, from } => {
                self.tally(offset_of!(Counters, copies));
                let held = match path.held(*from) {
                    held @ Held::Borrowed(_) => Held::Any(self.take(held)),
                    held => held,
                };
                if let Held::Any(object) | Held::Value(object) = held {
                    match path.owed.iter_mut().find(|(known, _)| *known == object) {
                        Some((_, copies)) => *copies += 1,
                        None => path.owed.push((object, 1)),
                    }
                }
                path.locals.extend(to.map(|to| (to, held)));
            }
            Instr::Drop(operand) => {
                self.tally(offset_of!(Counters, drops));
                if let Held::Any(object) | Held::Value(object) = path.held(*operand) {
                    self.drop(object);
                }
            }
            Instr::Alloc { to, function, args, reuse } => {
                let held = self.object(*function, args, *reuse, path);
                path.locals.insert(*to, held);
            }
            Instr::Eval { to, call: Call::Direct(test, args) } if let Some(answer) = self.test(*test, args, path) => {
                path.locals.insert(*to, Held::Value(answer));
            }
            Instr::Eval { to, call } => {
                self.settle(path);
                let args = self.pass(call.args(), self.plan.module.lent(call), path);
                let callee = self.callee_of(call, path, true);
                let value = self.evaluate(callee, &args);
                path.locals.insert(*to, Held::Value(value));
            }
            Instr::Field { to, from, index } => {
                let (from, constructor) = (path.locals[from], self.address(path.locals[from]));
                let mut field = Held::Borrowed(self.field(constructor, (*index).into()));
                if !matches!(from, Held::Borrowed(_)) {
                    self.tally(offset_of!(Counters, copies));
                    field = Held::Any(self.take(field));
                }
                path.locals.insert(*to, field);
            }
            Instr::Open { to, from } => {
                self.tally(offset_of!(Counters, drops));
                let (constructor, words) = (self.take(path.locals[from]), cell_words(to.len()));
                let wanted: Vec<_> = to.iter().map(Option::is_some).collect();
                let (fields, cell) = self.open(constructor, &wanted, path.wants_cell(self.plan, rest, words));
                path.locals.extend(to.iter().flatten().zip(fields).map(|(&to, field)| (to, Held::Any(field))));
                path.spares.extend(cell.map(|cell| (cell, words)));
            }
        }
    }

    fn object(&mut self, function: Func, args: &[Operand], reuse: bool, path: &mut Path) -> Held {
        let plan = self.plan;
        if plan.is_computed(function, args.len()) {
            let fields = self.pass(args, ParamSet::default(), path);
            self.settle(path);
            return Held::Value(self.call_routine(Routine::Term(function), &fields)[0]);
        }
        let mut shape = self.offset(Mention::Object(function, args.len()));
        if plan.is_selector(function, args.len()) {
            let fields: Vec<_> = args.iter().map(|&arg| path.unpaid(arg)).collect();
            self.settle(path);
            return Held::Any(self.select_or_build(function, shape, &fields));
        }
        let fields = self.pass(args, ParamSet::default(), path);
        if plan.is_speculative(function, args.len()) {
            shape = self.unless_neutral(fields[0], shape);
        }
        let spare = path.spares.iter().position(|&(_, words)| reuse && words == cell_words(args.len()));
        let object = self.build(spare.map(|index| path.spares.remove(index).0), shape, &fields);
        if plan.missing(Form::Own(function, args.len() as u8)) > 0 { Held::Value(object) } else { Held::Any(object) }
    }

    /// The weak head normal form of `held`, and its shape.
    pub(super) fn force(&mut self, held: Held) -> (Value, Value) {
        let object = self.take(held);
        let shape = self.shape(object);
        if !self.may_be_thunk(held) {
            return (object, shape);
        }
        let is_thunk = self.is_thunk(shape);
        let evaluate = |e: &mut Self| {
            let value = e.call_entry(object, &[]);
            vec![value, e.shape(value)]
        };
        let forced = self.either(!is_thunk, |_| vec![object, shape], evaluate);
        (forced[0], forced[1])
    }

    /// Whether `shape` is one of `pattern`. A constructor that has no shape has no objects.
    pub(super) fn matches(&mut self, shape: Value, pattern: Pattern) -> Option<Test> {
        let shapes = self.plan.constructors.get(&pattern)?;
        Some(match shapes.len() == size_of::<Shape>() {
            true => Test(shape, IntCC::Equal, shapes.start),
            false => Test(self.plus(shape, -i64::from(shapes.start)), IntCC::UnsignedLessThan, shapes.len() as u32),
        })
    }

    fn case(&mut self, on: Held, to: Local, arms: &'a [(Pattern, Block)], other: &'a Block, mut path: Path) {
        // What is lent has mostly been evaluated, so its arms are tested first, and again if it was a thunk.
        let again = matches!(on, Held::Borrowed(_)).then(|| {
            let object = self.address(on);
            let again = self.block_like(&[object]);
            self.jump(again, &[object]);
            again
        });
        // A thunk can take the default's arguments as well as its value can, and then no call needs a frame.
        let is_lazy = again.is_none() && only_selects(to, arms, other);
        let unforced = again.map(|again| self.resume(again)[0]).or_else(|| is_lazy.then(|| self.take(on)));
        let (value, shape) = match unforced {
            Some(object) => (object, self.shape(object)),
            None => self.force(on),
        };
        let held = if let Held::Borrowed(_) = on { Held::Borrowed(value) } else { Held::Value(value) };
        for (pattern, arm) in arms {
            let Some(matches) = self.matches(shape, *pattern) else { continue };
            let mut path = path.clone();
            path.locals.insert(to, if pattern.fields == 0 { Held::Immortal(value) } else { held });
            self.leave_if(matches, |e| e.block(arm, path));
        }
        if let Some(again) = again {
            self.rarely();
            self.leave_if(self.is_thunk(shape), |e| {
                let value = e.force_borrowed(value, shape);
                e.jump(again, &[value]);
            });
        }
        if !arms.is_empty() && !is_lazy {
            self.rarely();
        }
        path.locals.insert(to, if is_lazy { Held::Any(value) } else { held });
        self.block(other, path);
    }
}

/// Whether the arms of a `case` only return one of the arguments that its default applies `to` to.
fn only_selects(to: Local, arms: &[(Pattern, Block)], other: &Block) -> bool {
    let Exit::Tail(Call::Apply(head, args)) = &other.exit else { return false };
    let selects = |(_, arm): &(Pattern, Block)| {
        let returns = matches!(&arm.exit, Exit::Tail(call) if call.value().is_some_and(|it| args.contains(&it)));
        returns && arm.instrs.iter().all(|instr| matches!(instr, Instr::Drop(_)))
    };
    *head == Operand::Local(to) && other.instrs.is_empty() && !arms.is_empty() && arms.iter().all(selects)
}
