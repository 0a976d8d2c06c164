//! The bytecode, and the tables that go with it.

use rclc_runtime::engine::arithmetic::{Class, Test};
use rclc_runtime::engine::{Spelling, Tables};
use rclc_runtime::layout::Role;

use crate::Mode;

/// The position of an object in the heap. Its words are a count, a shape, and its fields, references first.
pub type Address = u32;

/// An index into the registers. A function finds its parameters in the first ones, and may overwrite all but the
/// last ones, which hold the statics.
pub type Register = u32;

/// The position of an operation.
pub type Label = u32;

/// Registers that do not fit in an operation: a range of [`Code::lists`].
#[derive(Clone, Copy, Debug)]
pub struct List {
    pub start: u32,
    pub len: u32,
}

/// An operation. Those that differ in a digit differ only in how many registers they name.
///
/// Arguments that no function has taken yet wait on the stack, the first on top. To *enter* an object is to apply
/// it to those, and to give its value to the frame below them once none is left.
#[derive(Clone, Copy, Debug)]
pub enum Op {
    Copy(Register),
    Drop(Register),
    /// Counts a copy of the IR.
    CountCopy,
    /// Counts a drop of the IR.
    CountDrop,

    /// Makes an object.
    Build1 {
        to: Register,
        shape: u32,
        fields: [Register; 1],
    },
    Build2 {
        to: Register,
        shape: u32,
        fields: [Register; 2],
    },
    Build3 {
        to: Register,
        shape: u32,
        fields: [Register; 3],
    },
    Build {
        to: Register,
        shape: u32,
        fields: List,
    },
    /// Makes a term of arithmetic, or its number if that is at hand.
    Term {
        to: Register,
        shape: u32,
        fields: [Register; 3],
    },
    /// Reads a field, and takes no reference to it.
    Field {
        to: Register,
        from: Register,
        index: u32,
    },
    /// Consumes a constructor, and gives all its fields.
    Open1 {
        from: Register,
        to: [Register; 1],
    },
    Open2 {
        from: Register,
        to: [Register; 2],
    },
    Open3 {
        from: Register,
        to: [Register; 3],
    },
    Open {
        from: Register,
        to: List,
    },

    /// Pushes arguments.
    Push(List),
    /// Pushes arguments, and enters an object.
    Apply0(Register),
    Apply1(Register, [Register; 1]),
    Apply2(Register, [Register; 2]),
    Apply3(Register, [Register; 3]),
    /// Starts a function on its parameters.
    Call1(Label, [Register; 1]),
    Call2(Label, [Register; 2]),
    Call3(Label, [Register; 3]),
    Call4(Label, [Register; 4]),
    Call(Label, List),

    /// Pushes a frame with the first `live` registers. Its value goes to the `Resume` at this label.
    Save {
        live: u32,
        resume: Label,
    },
    /// Takes back what `Save` or `Case` has saved, and the value that was found.
    Resume {
        live: u32,
        to: Register,
    },
    /// Evaluates `on` to `to`. A `Resume` and a `When` for the first arm follow. If `on` is a value, this does the
    /// work of both.
    Case {
        on: Register,
        to: Register,
        live: u32,
        pattern: u32,
        other: Label,
    },
    /// The same for an `on` that stays its owner's, as does its value. A `Drop` comes before the `When`.
    CaseBorrowed {
        on: Register,
        to: Register,
        live: u32,
        pattern: u32,
        other: Label,
    },
    /// Goes to `other` unless `on` is the constructor `pattern`.
    When {
        on: Register,
        pattern: u32,
        other: Label,
    },

    /// The code of the shapes of a numeral.
    Iterate,
    /// The code of the unread input.
    Read,
    /// The code of the shapes of a numeral from 2⁶⁴ on.
    IterateLarge,
    /// Starts the code of a test. It consumes the operands, and the answer changes places with `unknown`.
    Test(Test),
    /// Works out the term that is being entered, and enters it again.
    Prepare,
    /// Gives a value to the search that has waited for it.
    Supply,
}

/// The operations that every program starts with.
pub const PRELUDE: [Op; 5] = [Op::Iterate, Op::Read, Op::IterateLarge, Op::Prepare, Op::Supply];
pub const ITERATE: Label = 0;
pub const READ: Label = 1;
pub const ITERATE_LARGE: Label = 2;
pub const PREPARE: Label = 3;
pub const SUPPLY: Label = 4;

/// Stands for the pattern of a term that is worked out before it is applied.
pub const TRIED_FIRST: u32 = 1;

/// The shapes that every program starts with. Thunks are from `FREED` on, and closures come last.
pub mod shape {
    pub const BOUND: u32 = 0;
    pub const FREE: u32 = 1;
    pub const APPLY_1: u32 = 2;
    pub const APPLY_2: u32 = 3;
    /// A cell that is not in use. To enter or release it is an error.
    pub const FREED: u32 = 4;
    /// A thunk that has been evaluated. Its fields are its value and the size of its cell.
    pub const INDIRECT: u32 = 5;
    /// The thunk `fⁿ x`.
    pub const ITERATION: u32 = 6;
    pub const UNREAD: u32 = 7;
}

/// What all objects of one form share. A closure that takes one more argument has the next shape.
#[derive(Clone, Copy, Debug, Default)]
pub struct Shape {
    /// What runs on the fields and the missing arguments.
    pub code: Label,
    /// For closures: the name of the next binder.
    pub name: u32,
    /// The constructor that it is, or [`TRIED_FIRST`], or 0.
    pub pattern: u32,
    /// How many fields are references.
    pub references: u8,
    /// How many fields its cell has room for. With 0 the object is immortal, and nobody keeps its count right.
    pub size: u8,
    /// For closures: how many more arguments start the code.
    pub missing: u8,
    pub role: Role,
}

/// The size of the cell for an object with this many fields. A thunk needs room to become an indirection.
#[inline(always)]
pub fn cell_size(fields: usize) -> u8 {
    fields.max(2) as u8
}

pub struct Name {
    pub text: Box<str>,
    pub stem: u32,
    pub taken: Vec<u32>,
}

pub struct Query {
    /// The shapes of the thunks for its terms.
    pub left: u32,
    pub right: Option<u32>,
    pub free_variables: Vec<u32>,
}

/// A translated module. A run changes nothing in it.
#[derive(Default)]
pub struct Code {
    pub mode: Mode,
    pub ops: Vec<Op>,
    pub lists: Vec<Register>,
    pub shapes: Vec<Shape>,
    /// The first shape of a closure, which is that of a numeral.
    pub first_closure: u32,
    /// What the objects of each shape are to arithmetic.
    pub classes: Vec<Class>,
    /// How many names the binders of numerals can have.
    pub numeral_names: usize,
    /// The shape of a part of a large number. It follows those of numerals.
    pub chunk: u32,
    /// The shape of `λk. k head tail`.
    pub pair: u32,
    /// The heap at the start, which holds the statics.
    pub heap: Vec<u32>,
    /// The registers at the start.
    pub registers: Vec<Address>,
    /// `λa b. a` and `λa b. b`.
    pub selectors: [Address; 2],
    /// The static thunks.
    pub memos: Vec<Address>,
    pub names: Vec<Name>,
    pub queries: Vec<Query>,
    /// The bytes that come before the host's input.
    pub input: Vec<u8>,
}

impl Code {
    #[inline(always)]
    pub fn list(&self, List { start, len }: List) -> &[Register] {
        &self.lists[start as usize..][..len as usize]
    }

    #[inline(always)]
    pub fn is_thunk(&self, shape: u32) -> bool {
        (shape::FREED..self.first_closure).contains(&shape)
    }
}

impl Tables for Code {
    fn queries(&self) -> usize {
        self.queries.len()
    }

    fn free_variables(&self, query: usize) -> &[u32] {
        &self.queries[query].free_variables
    }

    fn spelling(&self, name: u32) -> Spelling<'_> {
        let Name { text, stem, taken } = &self.names[name as usize];
        Spelling::new(text.as_bytes(), *stem, taken)
    }
}
