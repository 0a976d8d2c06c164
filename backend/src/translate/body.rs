//! The functions of the IR.

use std::mem::offset_of;

use cranelift_codegen::ir::Value;
use cranelift_codegen::ir::condcodes::IntCC;
use rclc_ir::{
    Block, Call, Exit, Func, Function, Instr, Local, Mention, Module, Object, Operand, ParamSet, Pattern, Static,
};
use rclc_runtime::layout::{Counters, Shape, cell_words};
use rustc_hash::FxHashMap;

use super::{Emitter, Test};
use crate::heat::Heat;
use crate::plan::Form;
use crate::routine::{Routine, Variant};
use crate::template::mentions;

/// What a variable holds.
#[derive(Clone, Copy)]
enum Held {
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
struct Path {
    locals: FxHashMap<Local, Held>,
    /// The variables that a `copy` has defined.
    copied: Vec<Local>,
    /// The arguments that the result is to be applied to.
    pending: Vec<Value>,
    /// Dead cells with their sizes. An allocation further on in the block takes each.
    spares: Vec<(Value, usize)>,
}

impl Path {
    fn held(&self, operand: Operand) -> Held {
        match operand {
            Operand::Local(x) => self.locals[&x],
            Operand::Static(object) => Held::Static(object),
        }
    }

    /// Whether this is the thunk `f x` of a function that has another use for `f`, as in `f (f x)`. That `f` is
    /// often a variable of read-back.
    fn iterates(&self, module: &Module, function: Func, args: &[Operand]) -> bool {
        let Function { params, body, .. } = &module.functions[function];
        let ([f, x], [Operand::Local(head), _]) = (&params[..], args) else { return false };
        let applies = Exit::Tail(Call::Apply(Operand::Local(*f), vec![Operand::Local(*x)]));
        body.instrs.is_empty() && body.exit == applies && self.copied.contains(head)
    }

    /// Whether one of `instrs` will take another cell of this size.
    fn wants_cell(&self, instrs: &[Instr], words: usize) -> bool {
        let takes =
            |instr: &&Instr| matches!(instr, Instr::Alloc { args, reuse: true, .. } if cell_words(args.len()) == words);
        instrs.iter().filter(takes).count() > self.spares.iter().filter(|&&(_, size)| size == words).count()
    }
}

/// A block as it is run: its instructions, and the call that replaces its exit, if one does.
type Steps<'a> = (&'a [Instr], Option<(Func, &'a [Operand])>);

impl<'a> Emitter<'a> {
    /// See [`Variant::Direct`].
    pub(super) fn direct(&mut self, routine: Routine, function: Func, params: &[Value]) {
        let start = self.block_like(params);
        self.jump(start, params);
        self.own_loop = Some((routine, start));
        let params = self.resume(start);
        self.function(function, &params, Vec::new());
    }

    /// See [`Variant::Template`].
    pub(super) fn template(&mut self, function: Func, params: &[Value]) {
        let (&descriptor, params) = params.split_last().expect("a template takes a descriptor");
        self.descriptor = Some((descriptor, mentions(&self.plan.module, function)));
        self.function(function, params, Vec::new());
    }

    /// See [`Variant::Entry`].
    pub(super) fn entry(&mut self, function: Func, held: u8, object: Value, args: &[Value]) {
        let (plan, words) = (self.plan, cell_words(held.into()));
        let arity = plan.module.arity(function);
        let pending = usize::from(held) + args.len() - arity;
        let inlines = plan.inlines(function, held);
        let keep =
            inlines && Path::default().wants_cell(self.steps(&plan.module.functions[function].body, pending).0, words);
        let (fields, cell) = if usize::from(held) < arity {
            self.open_closure(object, held.into(), keep)
        } else {
            let is_cold = plan.profiles[function].heat == Heat::Cold;
            let update =
                if is_cold { Routine::Update { words: words as u16 } } else { Routine::Own(function, Variant::Update) };
            self.open_thunk(object, arity, args, update, keep)
        };
        let args = [&fields, args].concat();
        match inlines {
            true => self.function(function, &args, cell.map(|cell| (cell, words)).into_iter().collect()),
            false => self.tail_call(function, &args),
        }
    }

    fn function(&mut self, function: Func, args: &[Value], spares: Vec<(Value, usize)>) {
        let function = &self.plan.module.functions[function];
        let (params, pending) = args.split_at(function.params.len());
        let held = |index, value| if function.borrowed.has(index) { Held::Borrowed(value) } else { Held::Any(value) };
        let locals =
            params.iter().enumerate().map(|(index, &value)| (function.params[index], held(index, value))).collect();
        self.block(&function.body, Path { locals, copied: Vec::new(), pending: pending.to_vec(), spares });
    }

    /// A closure that is returned only to take the pending arguments is not built: its function is called.
    fn steps(&self, block: &'a Block, pending: usize) -> Steps<'a> {
        let Exit::Tail(Call::Apply(head, more)) = &block.exit else { return (&block.instrs, None) };
        match block.instrs.split_last() {
            Some((Instr::Alloc { to, function, args, .. }, before))
                if head.local() == Some(*to)
                    && self.descriptor.is_none()
                    && args.len() + more.len() + pending >= self.plan.module.arity(*function) =>
            {
                (before, Some((*function, args)))
            }
            _ => (&block.instrs, None),
        }
    }

    fn block(&mut self, block: &'a Block, mut path: Path) {
        let (instrs, shortcut) = self.steps(block, path.pending.len());
        for (index, instr) in instrs.iter().enumerate() {
            self.instr(instr, &instrs[index + 1..], &mut path);
        }
        match &block.exit {
            Exit::Case { on, to, arms, other } => self.case(path.held(*on), *to, arms, other, path),
            Exit::Tail(call) => {
                let held = shortcut.map_or(&[][..], |(_, held)| held);
                let lent = self.plan.module.lent(call);
                let (held, given) = (self.pass(held, ParamSet::default(), &path), self.pass(call.args(), lent, &path));
                let args = [&held, &given, &path.pending[..]].concat();
                match (shortcut, call) {
                    (Some((function, _)), _) | (None, &Call::Direct(function, _)) => self.jump_to(function, &args),
                    (None, &Call::Apply(head, _)) => self.tail(path.held(head), &args),
                }
            }
        }
    }

    /// A tail call. A function that only passes its parameters on to one of them takes less room than the jump.
    fn jump_to(&mut self, function: Func, args: &[Value]) {
        let body = &self.plan.module.functions[function].body;
        let passes_on = matches!(body.exit, Exit::Tail(Call::Apply(Operand::Local(_), _)))
            && body.instrs.len() <= 2
            && body.instrs.iter().all(|instr| matches!(instr, Instr::Drop(_)));
        if passes_on && self.plan.profiles[function].heat > Heat::Cold {
            self.function(function, args, Vec::new());
        } else {
            self.tail_call(function, args);
        }
    }

    fn tail(&mut self, head: Held, args: &[Value]) {
        let module = &self.plan.module;
        if let Held::Static(object) = head
            && let Object::Closure(function, fields) = &module.statics[object]
            && fields.len() + args.len() >= module.arity(*function)
            && self.plan.profiles[*function].heat > Heat::Cold
        {
            let fields: Vec<_> = fields.iter().map(|&field| self.take(Held::Static(field))).collect();
            return self.jump_to(*function, &[&fields, args].concat());
        }
        let object = self.take(head);
        if self.may_be_thunk(head) { self.tail_apply(object, args) } else { self.tail_apply_value(object, args) }
    }

    fn may_be_thunk(&self, held: Held) -> bool {
        match held {
            Held::Static(object) => matches!(self.plan.module.statics[object], Object::Thunk(_)),
            _ => matches!(held, Held::Any(_) | Held::Borrowed(_)),
        }
    }

    /// The address of the object, for a use that does not consume it.
    fn address(&mut self, held: Held) -> Value {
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
    fn take(&mut self, held: Held) -> Value {
        let (plan, address) = (self.plan, self.address(held));
        match held {
            Held::Static(object) if plan.words(plan.form_of(&plan.module.statics[object])) > 0 => self.copy(address),
            Held::Borrowed(_) => self.copy(address),
            _ => {}
        }
        address
    }

    fn pass(&mut self, operands: &[Operand], lent: ParamSet, path: &Path) -> Vec<Value> {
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
                    self.copy(object);
                }
                path.locals.extend(to.map(|to| (to, held)));
                path.copied.extend(to);
            }
            Instr::Drop(operand) => {
                self.tally(offset_of!(Counters, drops));
                if let Held::Any(object) | Held::Value(object) = path.held(*operand) {
                    self.drop(object);
                }
            }
            Instr::Alloc { to, function, args, reuse } => {
                let (form, fields) =
                    (Form::Own(*function, args.len() as u8), self.pass(args, ParamSet::default(), path));
                let spare = path.spares.iter().position(|&(_, words)| *reuse && words == cell_words(args.len()));
                let mut shape = self.offset(Mention::Object(*function, args.len()));
                if path.iterates(&self.plan.module, *function, args) && self.descriptor.is_none() {
                    shape = self.unless_neutral(fields[0], shape);
                }
                let object = self.build(spare.map(|index| path.spares.remove(index).0), shape, &fields);
                path.locals
                    .insert(*to, if self.plan.missing(form) > 0 { Held::Value(object) } else { Held::Any(object) });
            }
            Instr::Eval { to, call } => {
                let args = self.pass(call.args(), self.plan.module.lent(call), path);
                let value = match *call {
                    Call::Direct(function, _) => self.call(function, &args),
                    Call::Apply(head, _) => {
                        let head = self.take(path.held(head));
                        if args.is_empty() { self.call_entry(head, &[]) } else { self.apply(head, &args) }
                    }
                };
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
                let (fields, cell) = self.open(constructor, &wanted, path.wants_cell(rest, words));
                path.locals.extend(to.iter().flatten().zip(fields).map(|(&to, field)| (to, Held::Any(field))));
                path.spares.extend(cell.map(|cell| (cell, words)));
            }
        }
    }

    /// The weak head normal form of `held`, and its shape.
    fn force(&mut self, held: Held) -> (Value, Value) {
        let is_borrowed = matches!(held, Held::Borrowed(_));
        let object = if is_borrowed { self.address(held) } else { self.take(held) };
        let shape = self.shape(object);
        if !self.may_be_thunk(held) {
            return (object, shape);
        }
        let is_thunk = self.is_thunk(shape);
        let evaluate = |e: &mut Self| {
            let value = if is_borrowed { e.force_borrowed(object, shape) } else { e.call_entry(object, &[]) };
            vec![value, e.shape(value)]
        };
        let forced = self.either(!is_thunk, |_| vec![object, shape], evaluate);
        (forced[0], forced[1])
    }

    fn case(&mut self, on: Held, to: Local, arms: &'a [(Pattern, Block)], other: &'a Block, mut path: Path) {
        let (value, shape) = self.force(on);
        let held = if let Held::Borrowed(_) = on { Held::Borrowed(value) } else { Held::Value(value) };
        for (pattern, arm) in arms {
            // A constructor that has no shape has no objects.
            let Some(shapes) = self.plan.constructors.get(pattern) else { continue };
            let matches = if shapes.len() == size_of::<Shape>() {
                Test(shape, IntCC::Equal, shapes.start)
            } else {
                let offset = self.plus(shape, -i64::from(shapes.start));
                Test(offset, IntCC::UnsignedLessThan, shapes.len() as u32)
            };
            let mut path = path.clone();
            path.locals.insert(to, if pattern.fields == 0 { Held::Immortal(value) } else { held });
            self.leave_if(matches, |e| e.block(arm, path));
        }
        self.rarely();
        path.locals.insert(to, held);
        self.block(other, path);
    }
}
