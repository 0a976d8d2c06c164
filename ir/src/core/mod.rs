//! The core language: what is computed, with no word on who owns what.
//!
//! It is first order and in A-normal form, like GRIN and Lean's LCNF. Every λ and every delayed argument of the
//! source is a closed function, and `let` binds an *object*: a function with some of its arguments. So to move or
//! repeat an object copies no code, and a pass never looks for free variables. A variable may be used any number
//! of times. Operands, statics and calls are those of the [linear IR](crate::Module).

mod order;
pub(crate) mod passes;
mod text;
mod verify;
mod walk;

use std::ops::{Index, IndexMut};
use std::sync::Arc;

use cranelift_entity::PrimaryMap;
use rclc_calculus::{Name, Names};
use rustc_hash::FxHashMap;

use crate::{Call, Func, Local, Object, Operand, Operation, ParamSet, Pattern, Query, Static};

/// A whole program in the core language. It prints as text, and [`str::parse`] reads that back.
#[derive(Clone, Debug, Default)]
pub struct Core {
    pub(crate) names: Names,
    /// In the order of [`Core::sort`]. A pass holds on to the function that it reads while it adds others.
    pub(crate) functions: PrimaryMap<Func, Arc<Function>>,
    /// How many of the functions, from the first on, are worth optimising. In a large program they are those that
    /// are reached without the default arm of a case analysis.
    pub(crate) likely: usize,
    pub(crate) statics: Statics,
    pub(crate) queries: Vec<Query>,
    /// The bytes that come before standard input.
    pub(crate) input: Vec<u8>,
    /// See [`Linear::is_arithmetic`](crate::Linear::is_arithmetic).
    pub(crate) is_arithmetic: bool,
    /// See [`Linear::free_variables`](crate::Linear::free_variables).
    pub(crate) free_variables: Option<Vec<Vec<Name>>>,
}

/// A closed function, which gives the weak head normal form of its body.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Function {
    /// The definition that it comes from.
    pub(crate) name: Name,
    /// Its parameters are its first variables. Read-back prints a binder by the name of its parameter.
    pub(crate) arity: usize,
    /// The names of its variables. Each is defined once, and they are numbered in the order of the text.
    pub(crate) locals: PrimaryMap<Local, Name>,
    pub(crate) body: Block,
    /// The parameters that its callers keep. Such a function is no object.
    pub(crate) borrowed: ParamSet,
    /// Whether it is a join point: it is only ever called in tail position, with just its arguments.
    pub(crate) is_join: bool,
    /// What it computes on numerals. The passes keep such a function, and its closures, as they are.
    pub(crate) operation: Option<Operation>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Block {
    pub lets: Vec<Let>,
    pub exit: Exit,
}

/// Binds a closure, if `function` lacks arguments, and else a thunk. Nothing is evaluated.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Let {
    pub to: Local,
    pub function: Func,
    pub args: Vec<Operand>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Exit {
    Tail(Call),
    Case(Box<Case>),
}

/// Evaluates `on` to `to`, and takes the arm for that constructor or else the default. With no arms it is a strict
/// `let`. It lacks a default only where the program is known to bring no other value.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Case {
    pub on: Call,
    pub to: Local,
    pub arms: Vec<Arm>,
    pub default: Option<Block>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Arm {
    pub pattern: Pattern,
    pub fields: Vec<Local>,
    pub body: Block,
}

/// The objects that exist from the start. The fields of one come before it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Statics {
    pub objects: PrimaryMap<Static, Object>,
    indices: FxHashMap<Object, Static>,
}

impl Statics {
    pub fn intern(&mut self, object: Object) -> Static {
        *self.indices.entry(object).or_insert_with_key(|object| self.objects.push(object.clone()))
    }

    /// Puts `object` in the place of another with the same meaning.
    pub fn replace(&mut self, index: Static, object: Object) {
        self.indices.remove(&std::mem::replace(&mut self.objects[index], object.clone()));
        self.indices.entry(object).or_insert(index);
    }
}

impl Block {
    pub fn tail(call: Call) -> Self {
        Self { lets: Vec::new(), exit: Exit::Tail(call) }
    }

    /// The block that only returns `value`.
    pub fn giving(value: Operand) -> Self {
        Self::tail(Call::Apply(value, Vec::new()))
    }
}

impl Function {
    pub(crate) const OVERHEAD: usize = 4;

    /// A function of `params`, whose variables have their `names` there. It numbers them anew.
    pub(crate) fn new(name: Name, params: &[Local], names: &PrimaryMap<Local, Name>, mut body: Block) -> Self {
        let mut locals: PrimaryMap<Local, Name> = params.iter().map(|&param| names[param]).collect();
        let mut numbers: FxHashMap<_, _> = params.iter().copied().zip(locals.keys()).collect();
        body.for_locals(&mut |x, is_definition| {
            if is_definition {
                numbers.insert(*x, locals.push(names[*x]));
            }
            *x = numbers[x];
        });
        Self { name, arity: params.len(), locals, body, borrowed: ParamSet::default(), is_join: false, operation: None }
    }

    /// Stands in for `func` until its code is made.
    pub(crate) fn placeholder(func: Func, name: Name, locals: PrimaryMap<Local, Name>) -> Self {
        let body = Block::tail(Call::Direct(func, locals.keys().map(Operand::Local).collect()));
        Self { name, arity: locals.len(), locals, body, borrowed: ParamSet::default(), is_join: false, operation: None }
    }

    /// What it adds to a program: its size, and more for the entries of its objects.
    pub(crate) fn cost(&self) -> usize {
        self.body.size() + Self::OVERHEAD
    }

    pub(crate) fn params(&self) -> Vec<Local> {
        self.locals.keys().take(self.arity).collect()
    }

    /// The constructor that this function is once it has that constructor's fields. As in the linear IR, a
    /// constructor is known by its code: it only hands its first parameters, in order, to a later one.
    pub(crate) fn constructor(&self) -> Option<Pattern> {
        let Exit::Tail(Call::Apply(Operand::Local(head), args)) = &self.body.exit else { return None };
        let in_order = || args.iter().zip(self.locals.keys()).all(|(&arg, param)| arg == Operand::Local(param));
        let choice = (head.as_u32() as usize).checked_sub(args.len())?;
        (self.body.lets.is_empty() && in_order()).then(|| Pattern {
            choices: (self.arity - args.len()) as u8,
            choice: choice as u8,
            fields: args.len() as u8,
        })
    }

    /// The constructor that a closure of this function with `held` fields is.
    pub(crate) fn constructor_with(&self, held: usize) -> Option<Pattern> {
        self.constructor().filter(|pattern| held == pattern.fields.into())
    }

    /// The constructor that such a closure is, or grows into.
    pub(crate) fn constructor_from(&self, held: usize) -> Option<Pattern> {
        self.constructor().filter(|pattern| held <= pattern.fields.into())
    }

    /// Whether a closure with `held` fields is a constructor, or grows into one. Since a `case` may have no
    /// default, a pass must keep such a closure as it is. The same goes for an operation, which engines know by its
    /// function.
    pub(crate) fn constructs(&self, held: usize) -> bool {
        self.operation.is_some() || self.constructor_from(held).is_some()
    }

    /// Whether a closure with `held` fields is a term of arithmetic, which an engine may overwrite with its number.
    pub(crate) fn is_term(&self, held: usize) -> bool {
        held == Operation::FIELDS && self.operation.is_some_and(|operation| operation.term().is_some())
    }

    /// Whether it is a test of arithmetic, whose code is not all that a call of it may do.
    pub(crate) fn is_test(&self) -> bool {
        self.operation.is_some_and(|operation| operation.test().is_some())
    }
}

impl Core {
    pub(crate) fn add(&mut self, function: Function) -> Func {
        self.functions.push(Arc::new(function))
    }

    /// The function and the fields of a static closure.
    pub(crate) fn static_closure(&self, operand: Operand) -> Option<(Func, Vec<Operand>)> {
        let Operand::Static(object) = operand else { return None };
        let Object::Closure(function, fields) = &self[object] else { return None };
        Some((*function, fields.iter().copied().map(Operand::Static).collect()))
    }

    /// The function of a static closure.
    pub(crate) fn function_of(&self, object: Static) -> Option<Func> {
        if let Object::Closure(function, _) = self[object] { Some(function) } else { None }
    }

    /// `operand`, or the static that it returns at once if it is a static thunk.
    pub(crate) fn evaluated(&self, operand: Operand) -> Operand {
        let Operand::Static(object) = operand else { return operand };
        let Object::Thunk(function) = self[object] else { return operand };
        self[function].body.returned().filter(|value| value.local().is_none()).unwrap_or(operand)
    }

    /// [`Core::closure_in`] for what `block` returns.
    pub(crate) fn returned_closure(&self, block: &Block) -> Option<(Func, Vec<Operand>)> {
        self.closure_in(block, block.returned()?)
    }

    /// The function and the fields of `value`, if it is a closure that is static or that `block` builds.
    pub(crate) fn closure_in(&self, block: &Block, value: Operand) -> Option<(Func, Vec<Operand>)> {
        let built = block.lets.iter().find(|object| Operand::Local(object.to) == value);
        let built = built.filter(|object| object.args.len() < self[object.function].arity);
        built.map(|object| (object.function, object.args.clone())).or_else(|| self.static_closure(value))
    }

    /// The static for an object, if that is a closure of statics.
    pub(crate) fn as_static(&mut self, function: Func, args: &[Operand]) -> Option<Operand> {
        let is_constant = args.len() < self[function].arity && !self[function].is_term(args.len());
        let fields = Operand::statics(args).filter(|_| is_constant)?;
        Some(Operand::Static(self.statics.intern(Object::Closure(function, fields))))
    }
}

impl Index<Func> for Core {
    type Output = Function;

    fn index(&self, func: Func) -> &Function {
        &self.functions[func]
    }
}

impl IndexMut<Func> for Core {
    fn index_mut(&mut self, func: Func) -> &mut Function {
        Arc::make_mut(&mut self.functions[func])
    }
}

impl Index<Static> for Core {
    type Output = Object;

    fn index(&self, object: Static) -> &Object {
        &self.statics.objects[object]
    }
}
