//! The layout of objects, shapes and the image: all that generated code and the runtime agree on.
//!
//! The *image* is one block of writable data: a [`Header`], the [`Shape`] tables, the static objects and the
//! tables of names. Everything in it is named by a 32-bit offset that is a constant at compile time.
//! A run changes only the [`State`] and the static objects.

use core::cell::UnsafeCell;
use core::ffi::c_void;

#[cfg(not(standalone))]
pub use crate::compat::Image;

/// The symbol of the image in an object file.
pub const IMAGE_SYMBOL: &str = "rclc_image";

/// The most arguments that one entry of a [`Shape`] takes.
pub const MAX_ARGS: usize = 4;

/// The most fields that an object has.
pub const MAX_FIELDS: usize = 255;

/// The most memory that a run gets. Below it a 32-bit count cannot overflow, since every reference takes eight
/// bytes, and a count has room for the position of another object, which `release` uses as its work list.
pub const MAX_MEMORY: u64 = 31 << 30;

/// The header of an object. Its fields follow, a word each, references first.
///
/// - A heap object is freed when its last reference is dropped. A cell on a free list keeps a count of 1 and
///   holds the next cell in its first field, so allocation has only the shape to write.
/// - A static object with fields, or a static thunk or numeral, has one reference that is never dropped.
/// - Any other static object is *immortal*: its shape has no words, nobody keeps its count right, and a drop
///   that finds it at 1 sets it back to [`IMMORTAL`].
#[repr(C)]
pub struct Object {
    /// How many references there are.
    pub count: u32,
    /// The offset of its [`Shape`] in the image.
    pub shape: u32,
}

/// The count that an immortal object starts with.
pub const IMMORTAL: u32 = 1 << 30;

/// The size in words of the smallest cell. Most objects fit one, so a thunk can usually be overwritten by its
/// value and a dying cell can usually be reused.
pub const SMALL: usize = 4;

/// The size in words of the cell for an object with this many fields.
pub const fn cell_words(fields: usize) -> usize {
    if fields < SMALL { SMALL } else { (fields + 1).next_multiple_of(2) }
}

/// The offset of a field in an object.
pub const fn field_offset(index: usize) -> usize {
    size_of::<Object>() + 8 * index
}

/// The field that holds the number in a numeral, whatever it has been applied to.
pub const NUMBER_FIELD: usize = 2;

/// The field that holds the index of its [`Name`] in a free variable.
pub const NAME_FIELD: usize = 0;

/// The address of generated code.
pub type Code = *const c_void;

/// What stream output knows about a closure without running it.
#[repr(u8)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Role {
    /// Nothing.
    #[default]
    Unknown,
    /// It is `λk. k head tail`, with those two fields.
    Pair,
    /// It is `λa b. a`.
    First,
    /// It is `λa b. b`.
    Second,
}

/// What all objects of one form share.
#[repr(C)]
pub struct Shape {
    /// Entry `n` consumes the object and `n` arguments, and gives the weak head normal form of their application.
    pub entries: [Code; MAX_ARGS + 1],
    /// For objects whose entries are generic: what they call with the fields and the missing arguments.
    pub direct: Code,
    /// For closures: the shape after one more argument, unless that is the last.
    pub next: u32,
    /// For closures: the index of the [`Name`] of the next binder.
    pub name: u32,
    /// The size of the cell, or 0 if the object is immortal.
    pub words: u16,
    /// How many fields are references.
    pub references: u16,
    /// For closures: how many more arguments start the code.
    pub missing: u16,
    /// See [`Role`].
    pub role: Role,
}

#[cfg(target_pointer_width = "64")]
const _: () = assert!(size_of::<Shape>() == 64);

/// The offset of the shape with this index. Neutral terms come first, then closures, then thunks.
pub const fn shape_offset(index: usize) -> u32 {
    (size_of::<Header>().next_multiple_of(64) + index * size_of::<Shape>()) as u32
}

/// A variable that read-back made up. Its fields are the printer's, and none is a reference.
pub const BOUND: u32 = shape_offset(0);
/// A free variable of the program, which is immortal.
pub const FREE: u32 = shape_offset(1);
/// A neutral term applied to one argument.
pub const APPLY_1: u32 = shape_offset(2);
/// A neutral term applied to two arguments. It is the last neutral shape.
pub const APPLY_2: u32 = shape_offset(3);
/// A Church numeral `λf x. …` below 2⁶⁴. Those with other binders follow, in the order of
/// [`Binders::all`](crate::engine::arithmetic::Binders::all).
pub const NUMERAL: u32 = shape_offset(4);

/// An array in the image.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default)]
pub struct Slice {
    /// Where it starts.
    pub offset: u32,
    /// How many elements it has.
    pub len: u32,
}

/// The spelling of binders or of a free variable, with what the printer needs to keep names apart.
#[repr(C)]
pub struct Name {
    /// Its bytes.
    pub text: Slice,
    /// The index of this name without its trailing digits.
    pub stem: u32,
    /// For a stem: the numbers, as ascending `u32`s, that make it another name of the program.
    pub taken: Slice,
    /// Always 0.
    pub in_use: u32,
    /// Always 0.
    pub last_number: u32,
}

/// One line of output.
#[repr(C)]
pub struct Query {
    /// The shape of a thunk without fields that computes the term.
    pub left: u32,
    /// The same for the term that it is compared with, or 0.
    pub right: u32,
    /// The indices, as `u32`s, of the names of its free variables.
    pub free: Slice,
}

/// What a counting variant counts.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct Counters {
    /// Executed copies.
    pub copies: u64,
    /// Executed drops.
    pub drops: u64,
    /// Cells taken from the allocator.
    pub allocated: u64,
}

/// The start of the image.
#[repr(C)]
#[non_exhaustive]
pub struct Header {
    /// What a run writes.
    pub state: State,
    /// What the back end writes.
    pub constants: Constants,
    /// What a run writes too.
    pub arithmetic: Arithmetic,
}

/// What generated code needs of the state of a run. It is in the image so as to have a constant address. The back
/// end leaves it zeroed, and each run sets all of it.
#[repr(C)]
#[non_exhaustive]
pub struct State {
    /// The free list of cells of `2 * index` words. While generated code runs,
    /// the list of [`SMALL`] cells is in the pinned register instead.
    pub free: [*mut Object; cell_words(MAX_FIELDS) / 2 + 1],
    /// Only a counting variant keeps these.
    pub counters: Counters,
    /// The lowest address of the heap.
    pub heap: *mut u8,
    /// Fills the empty free list of cells of this many words.
    pub refill: unsafe extern "C" fn(*mut Header, usize),
    /// Reads the next element of the input, and gives the list that starts with it.
    pub read: unsafe extern "C" fn(*mut Header) -> *mut Object,
    /// The runtime's own part of the state.
    pub session: *const c_void,
}

/// What generated code calls for arithmetic. Each run sets it, like the [`State`].
#[repr(C)]
#[non_exhaustive]
pub struct Arithmetic {
    /// Consumes two operands, and answers the test at this position: 0 for yes, 1 for no and 2 for unknown.
    pub test: unsafe extern "C" fn(*mut Header, usize, *mut Object, *mut Object) -> usize,
    /// Works out a term that is about to be applied, and stays the caller's.
    pub prepare: unsafe extern "C" fn(*mut Header, *mut Object) -> *mut Object,
    /// Consumes the chunks of a large numeral, `f` and `x`, and gives the thunk `fⁿ x`.
    pub iterate: unsafe extern "C" fn(*mut Header, *mut Object, *mut Object, *mut Object) -> *mut Object,
}

/// What the runtime needs to know of a program. Nothing here changes once the image has been relocated.
#[repr(C)]
#[non_exhaustive]
pub struct Constants {
    /// With the C convention: takes an object and [`MAX_ARGS`] words, and calls its entry `n` on the first `n`.
    pub enter: [Code; MAX_ARGS + 1],
    /// With the C convention: takes the last reference to an object, and frees it.
    pub release: Code,
    /// An immortal variable that has no name, for walks that need not tell variables apart.
    pub anonymous: UnsafeCell<Object>,
    /// The shapes of thunks are this one and all that follow.
    pub first_thunk: u32,
    /// The shape of the thunk that stands for the unread input.
    pub unread: u32,
    /// A shape with [`Role::Pair`].
    pub pair: u32,
    /// The offset of a static object with [`Role::First`].
    pub first: u32,
    /// The offset of a static object with [`Role::Second`].
    pub second: u32,
    /// Whether this is a counting variant.
    pub counting: u32,
    /// The addresses, as [`Code`], of the routines that the image refers to. The linker fills in no others.
    pub routines: Slice,
    /// The offsets, as `u32`s, of the words that hold an index into `routines`. A run replaces it by the address.
    pub code_words: Slice,
    /// The same for the words that hold an offset in the image.
    pub data_words: Slice,
    /// The [`Name`]s.
    pub names: Slice,
    /// The [`Query`]s.
    pub queries: Slice,
    /// The offsets, as `u32`s, of the static thunks.
    pub memos: Slice,
    /// The bytes that come before standard input.
    pub input: Slice,
    /// One more than the number of numerals that an executable must be given, or 0 if any number will do.
    pub required_arguments: u64,
    /// The shape of a numeral that has `f` and `x` in its first fields, and so is the thunk `fⁿ x`.
    /// The shapes of thunks before it are indirections.
    pub iteration: u32,
    /// The first shape of a numeral from 2⁶⁴ on. The others follow, as for [`NUMERAL`].
    pub large: u32,
    /// The shape of a part of such a number: the next part, and then its words.
    pub chunk: u32,
    /// How many names the binders of numerals can have.
    pub numeral_names: u32,
    /// The [`Class`](crate::engine::arithmetic::Class) of each shape, at its offset divided by its size.
    /// Its `len` counts bytes.
    pub classes: Slice,
}
