//! Church numerals as objects that hold a number, so that a large one costs no more than a small one.
//!
//! A numeral is a closure of `f` and `x`, and with both it is the thunk `fⁿ x`. Its cell has room for the two, and
//! then has the halves of `n`, so [`Op::Iterate`](crate::code::Op::Iterate) finds all in the first four registers.

use rclc_runtime::engine::arithmetic::{Binders, Class, Kind};

use crate::code::{Address, ITERATE, ITERATE_LARGE, Shape, shape};
use crate::memory::{COUNT, FIELDS, Memory, Step};

pub const SIZE: u8 = 4;

/// How many shapes [`closure_shapes`] gives.
pub const SHAPES: usize = 4;

/// The shape of a numeral that holds this many of `f` and `x`.
pub fn shape(held: u8) -> Shape {
    Shape { code: ITERATE, references: held, size: SIZE, missing: 2 - held, ..Shape::default() }
}

/// Those of the numerals with `binders`, which have these `names`: below 2⁶⁴, and then from there on. Such a large
/// one holds its first chunk before its arguments.
pub fn closure_shapes(binders: Binders, names: [u32; 2], with_powers: bool) -> [(Shape, Class); SHAPES] {
    [(Kind::Word, 0), (Kind::Word, 1), (Kind::Large, 0), (Kind::Large, 1)].map(|(kind, held)| {
        let word = Shape { name: names[usize::from(held)], ..shape(held) };
        let shape = if kind == Kind::Word { word } else { Shape { code: ITERATE_LARGE, references: held + 1, ..word } };
        (shape, Class::of_numeral(kind, binders, held, with_powers))
    })
}

pub fn fields([f, x]: [Address; 2], number: u64) -> [u32; 4] {
    [f, x, number as u32, (number >> 32) as u32]
}

fn number(low: u32, high: u32) -> u64 {
    u64::from(high) << 32 | u64::from(low)
}

/// Starts on `fⁿ x`, and gives the object to enter.
#[inline]
pub fn iterate(memory: &mut Memory, [f, x, low, high]: [u32; 4]) -> Step<Address> {
    let argument = match number(low, high) {
        0 => {
            memory.drop(f);
            return Ok(x);
        }
        1 => x,
        number => {
            memory.copy(f);
            memory.build(shape::ITERATION, SIZE, fields([f, x], number - 1))?
        }
    };
    memory.push([argument]).map(|()| f)
}

/// See [`Engine::iterations`](rclc_runtime::engine::Engine::iterations).
#[inline]
pub fn iterations(memory: &Memory, object: Address, function: Address) -> u64 {
    let is_ours = memory.shape(object) == shape::ITERATION && memory.heap[object as usize + COUNT] == 1;
    if is_ours && memory.field(object, 0) == function {
        number(memory.field(object, 2), memory.field(object, 3))
    } else {
        0
    }
}

/// See [`Engine::skip`](rclc_runtime::engine::Engine::skip).
#[inline]
pub fn skip(memory: &mut Memory, thunk: Address, count: u64) -> Address {
    let cell = memory.cell(thunk);
    let [_, _, f, x, low, high] = *cell;
    if number(low, high) > count {
        cell[FIELDS..].copy_from_slice(&fields([f, x], number(low, high) - count));
        return thunk;
    }
    memory.drop(f);
    memory.free(thunk, SIZE);
    x
}
