//! Read-back, printing, `==` and streams, for any engine.
//!
//! An engine evaluates to weak head normal form. This module finds full normal forms by applying its closures to
//! fresh variables, and nothing in it recurses. It joins the crates of rclc, and its traits grow with them: an
//! engine from elsewhere cannot count on them to stay as they are.

mod answer;
pub mod arithmetic;
mod chain;
mod decode;
mod equal;
mod eta;
#[cfg(not(standalone))]
mod names;
mod output;
mod port;
mod print;
mod read_back;
mod stream;

pub use answer::answer_all;
#[cfg(not(standalone))]
pub use names::{NameEntry, NameTable};
pub use port::{Input, Port};
pub use stream::input_list;

use crate::RunError;
use crate::layout::Role;

/// What read-back keeps in a variable that it has made.
pub type Notes = [u64; 2];

/// The result of anything that can end a run.
pub type Step<E, T = ()> = Result<T, <E as Engine>::Stopped>;

/// A running program.
///
/// Each object has a *shape*, a number. The four that are named here are those of neutral terms. They ascend in
/// this order and come before all others, which are closures and thunks.
pub trait Engine: Sized {
    /// One reference to an object, which is consumed exactly once. Two are equal if the object is the same.
    type Value: PartialEq;
    /// Values that wait, within the memory limit. It must be empty before it is dropped.
    type Stack;
    /// Proof that the run has ended.
    type Stopped;

    /// A variable that read-back has made.
    const BOUND: u32;
    /// A free variable. It is immortal: a reference to it need not be consumed.
    const FREE: u32;
    /// A neutral term and one argument.
    const APPLY_1: u32;
    /// A neutral term and two arguments.
    const APPLY_2: u32;

    /// The shape of the object.
    fn shape(&self, value: &Self::Value) -> u32;
    /// Whether objects of this shape are still to be evaluated.
    fn is_thunk(&self, shape: u32) -> bool;
    /// The first binder of a closure of this shape.
    fn binder(&self, shape: u32) -> Binder;
    /// What objects of this shape are to a stream.
    fn role(&self, shape: u32) -> Role;

    /// Another reference to the object.
    fn copy(&mut self, value: &Self::Value) -> Self::Value;
    /// Consumes a reference.
    fn drop(&mut self, value: Self::Value);
    /// Consumes `count` references to the object besides `value`, which the caller has and forgets.
    fn drop_others(&mut self, value: &Self::Value, count: u32);
    /// The weak head normal form of `function` applied to at most four arguments.
    fn apply<const N: usize>(&mut self, function: Self::Value, arguments: [Self::Value; N]) -> Step<Self, Self::Value>;

    /// An object of shape `APPLY_1` with two parts, or of shape `APPLY_2` with three.
    fn application<const N: usize>(&mut self, parts: [Self::Value; N]) -> Step<Self, Self::Value>;
    /// Consumes an application or a [`Role::Pair`], and gives its `N` parts.
    fn open<const N: usize>(&mut self, value: Self::Value) -> [Self::Value; N];
    /// Whether the first part of an application is `function`.
    fn has_function(&self, application: &Self::Value, function: &Self::Value) -> bool;

    /// `n`, if this is the only reference to a numeral's thunk `fⁿ x`, and `f` is `function`. Else 0.
    fn iterations(&self, value: &Self::Value, function: &Self::Value) -> u64;
    /// Takes `count` of its [`iterations`](Self::iterations) off such a thunk. The caller has a reference to `f`.
    fn skip(&mut self, thunk: Self::Value, count: u64) -> Self::Value;

    /// A fresh variable.
    fn variable(&mut self, notes: Notes) -> Step<Self, Self::Value>;
    /// One of the notes of a bound variable.
    fn note(&self, variable: &Self::Value, index: usize) -> u64;
    /// Replaces the notes of a bound variable.
    fn set_notes(&mut self, variable: &Self::Value, notes: Notes);
    /// The free variable that has no name.
    fn anonymous(&self) -> Self::Value;
    /// The name of any other free variable.
    fn free_name(&self, variable: &Self::Value) -> u32;

    /// A Church numeral.
    fn numeral(&mut self, number: u64) -> Step<Self, Self::Value>;
    /// `λk. k head tail`
    fn pair(&mut self, head: Self::Value, tail: Self::Value) -> Step<Self, Self::Value>;
    /// `λa b. a` or `λa b. b`
    fn selector(&self, is_first: bool) -> Self::Value;
    /// A thunk whose value is the [`input_list`] for the next byte of input.
    fn unread(&mut self) -> Step<Self, Self::Value>;
    /// The term of a query, and the one that it is compared with.
    fn query(&mut self, index: usize) -> Step<Self, (Self::Value, Option<Self::Value>)>;

    /// An empty stack. Of two that are in use at once, either may be popped first.
    fn stack(&self) -> Self::Stack;
    /// Pushes a value with at most two words, as many as everything on that stack has.
    fn push<const N: usize>(&mut self, stack: &mut Self::Stack, value: Self::Value, words: [u64; N]) -> Step<Self>;
    /// Pops what was pushed last.
    fn pop<const N: usize>(&mut self, stack: &mut Self::Stack) -> Option<(Self::Value, [u64; N])>;

    /// Gives the engine a chance to check its limits. Every loop that may go on without `apply` calls this.
    fn poll(&mut self) -> Step<Self>;
    /// Sends what was emitted to the host, and then `bytes`.
    fn write(&mut self, bytes: &[u8]) -> Step<Self>;
    /// Adds a byte to a stream. It reaches the host soon, however long the next takes.
    fn emit(&mut self, byte: u8) -> Step<Self>;
    /// Ends the run.
    fn stop(&mut self, error: RunError) -> Self::Stopped;

    /// Runs `work`. An engine that fits in a few registers runs it on a copy of itself, so that a hot loop and the
    /// calls that it makes share no address.
    #[inline(always)]
    fn in_registers<R>(&mut self, work: impl FnOnce(&mut Self) -> R) -> R {
        work(self)
    }

    /// [`drop`](Self::drop) for a bound variable.
    #[inline(always)]
    fn drop_bound(&mut self, variable: Self::Value) {
        self.drop(variable);
    }

    /// The weak head normal form of `value`.
    #[inline(always)]
    fn force(&mut self, value: Self::Value) -> Step<Self, Self::Value> {
        if self.is_thunk(self.shape(&value)) { self.apply(value, []) } else { Ok(value) }
    }
}

/// The first binder of a closure.
#[derive(Clone, Copy, Debug)]
pub struct Binder {
    name: u32,
    missing: usize,
    next: u32,
}

impl Binder {
    /// It has this name, and is the first of `missing`. If there are more, `next` is the shape after one argument.
    #[inline(always)]
    pub fn new(name: u32, missing: usize, next: u32) -> Self {
        Self { name, missing, next }
    }
}

/// What is constant in a program. Names are numbered as a `NameTable` numbers them.
pub trait Tables {
    /// How many queries there are.
    fn queries(&self) -> usize;
    /// The names of the free variables of a query.
    fn free_variables(&self, query: usize) -> &[u32];
    /// How a name is spelled.
    fn spelling(&self, name: u32) -> Spelling<'_>;
}

/// A name, with what the printer needs to keep it apart from others.
#[derive(Clone, Copy, Debug)]
pub struct Spelling<'a> {
    text: &'a [u8],
    stem: u32,
    taken: &'a [u32],
}

impl<'a> Spelling<'a> {
    /// The parts are those of a `NameEntry`.
    #[inline(always)]
    pub fn new(text: &'a [u8], stem: u32, taken: &'a [u32]) -> Self {
        Self { text, stem, taken }
    }
}
