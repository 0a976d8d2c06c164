//! The linear IR: first-order functions in which every variable is consumed exactly once on every path.
//!
//! A function is closed. An object is a function with some of its arguments: a *closure* if it lacks some, and
//! a *thunk* if it has them all. A function gives the weak head normal form of its body.

use cranelift_entity::{PrimaryMap, entity_impl};
use rclc_calculus::{Name, Names};

/// The most parameters that a function has, and so the most fields that an object has.
pub const MAX_ARITY: usize = 255;

/// How deep `case` nests within a function.
pub const MAX_DEPTH: usize = 64;

/// A function: an index into [`Module::functions`].
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Func(u32);
entity_impl!(Func, "func");

/// An object that exists from the start: an index into [`Module::statics`].
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Static(u32);
entity_impl!(Static, "static");

/// A variable: an index into [`Function::locals`]. Different paths may define the same one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Local(u32);
entity_impl!(Local, "local");

/// What an instruction consumes. A static is a new reference each time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub enum Operand {
    Local(Local),
    Static(Static),
}

impl Operand {
    /// The variable, if this is one.
    pub fn local(self) -> Option<Local> {
        if let Self::Local(local) = self { Some(local) } else { None }
    }

    /// The statics that `operands` are, unless one is a variable.
    pub(crate) fn statics(operands: &[Self]) -> Option<Vec<Static>> {
        operands.iter().map(|&operand| if let Self::Static(object) = operand { Some(object) } else { None }).collect()
    }
}

/// The Scott constructor `λc₀ … cₙ₋₁. cᵢ f₁ … fₖ`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Pattern {
    /// `n`, the number of constructors of its type.
    pub choices: u8,
    /// `i`, which of them it is, from 0.
    pub choice: u8,
    /// `k`, the number of its fields.
    pub fields: u8,
}

impl Pattern {
    /// `λk. k a b`
    pub const PAIR: Self = Self { choices: 1, choice: 0, fields: 2 };
    /// `λa b. a`
    pub const FIRST: Self = Self { choices: 2, choice: 0, fields: 0 };
    /// `λa b. b`
    pub const SECOND: Self = Self { choices: 2, choice: 1, fields: 0 };
}

/// What is evaluated: a function with at least all its arguments, or an object with any number.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub enum Call {
    Direct(Func, Vec<Operand>),
    Apply(Operand, Vec<Operand>),
}

/// One step of a block.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub enum Instr {
    /// A duplication.
    Copy { to: [Local; 2], from: Operand },
    /// An erasure.
    Drop(Operand),
    /// Makes a closure or a thunk. With `reuse` it takes a cell that has just died, if there is one of its size.
    Alloc { to: Local, function: Func, args: Vec<Operand>, reuse: bool },
    /// Evaluates now.
    Eval { to: Local, call: Call },
    /// Copies a field of a constructor, which is not consumed.
    Field { to: Local, from: Local, index: u8 },
    /// Consumes a constructor and gives those of its fields that are wanted.
    Open { to: Vec<Option<Local>>, from: Local },
}

/// The end of a block.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub enum Exit {
    /// A tail call. To return is to apply to no arguments.
    Tail(Call),
    /// Evaluates `on` to `to` and takes the first arm whose constructor that is, or else `other`.
    Case { on: Operand, to: Local, arms: Vec<(Pattern, Block)>, other: Box<Block> },
}

/// Instructions, then an exit.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub struct Block {
    pub instrs: Vec<Instr>,
    pub exit: Exit,
}

/// A set of parameters, by position. Those past the 64th are never in it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct ParamSet(u64);

impl ParamSet {
    /// The positions at which `members` is true.
    pub fn of(members: impl IntoIterator<Item = bool>) -> Self {
        Self(members.into_iter().zip(0..64).map(|(is_member, index)| u64::from(is_member) << index).sum())
    }

    /// Whether the parameter at `index` is in the set.
    pub fn has(self, index: usize) -> bool {
        index < 64 && self.0 >> index & 1 == 1
    }

    /// Those of `items` that stand at its positions.
    pub fn select<T>(self, items: &[T]) -> impl Iterator<Item = &T> {
        items.iter().enumerate().filter(move |&(index, _)| self.has(index)).map(|(_, item)| item)
    }
}

/// A supercombinator.
#[derive(Clone, Debug)]
pub struct Function {
    /// The definition that it comes from. Many functions share one.
    pub name: Name,
    /// What it captures, then its binders. Read-back prints a binder by its name in `locals`.
    pub params: Vec<Local>,
    /// The parameters that the caller keeps. They, and what `case` and `field` find in them, are like statics:
    /// never consumed, and a new reference at each use. Such a function is only ever called directly.
    pub borrowed: ParamSet,
    /// The names of its variables.
    pub locals: PrimaryMap<Local, Name>,
    /// Its code.
    pub body: Block,
}

impl Function {
    /// A function that consumes all its parameters.
    pub fn new(name: Name, params: Vec<Local>, locals: PrimaryMap<Local, Name>, body: Block) -> Self {
        Self { name, params, borrowed: ParamSet::default(), locals, body }
    }
}

/// An object in the executable's data.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Object {
    /// A closure, whose fields are earlier statics.
    Closure(Func, Vec<Static>),
    /// A thunk of a function without parameters. It keeps its value to the end of the run.
    Thunk(Func),
    /// A Church numeral.
    Numeral(u64),
    /// A free variable of the program.
    Free(Name),
}

/// A line of output, in terms of functions without parameters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Query {
    /// The term to normalise.
    pub left: Func,
    /// The term to compare it with, for `==`.
    pub right: Option<Func>,
}

impl Query {
    /// Its one or two functions.
    pub fn functions(self) -> impl Iterator<Item = Func> {
        std::iter::once(self.left).chain(self.right)
    }
}

/// A whole program.
#[derive(Clone, Debug, Default)]
#[allow(missing_docs)]
pub struct Module {
    pub names: Names,
    pub functions: PrimaryMap<Func, Function>,
    pub statics: PrimaryMap<Static, Object>,
    pub queries: Vec<Query>,
    /// The bytes that come before standard input.
    pub input: Vec<u8>,
}

impl Module {
    /// The number of parameters of `function`.
    pub fn arity(&self, function: Func) -> usize {
        self.functions[function].params.len()
    }
}
