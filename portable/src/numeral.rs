//! Church numerals as objects that hold a number, so that a large one costs no more than a small one.
//!
//! A numeral is a closure of `f` and `x`, and with both it is the thunk `fⁿ x`. Its cell has room for the two, and
//! then has the halves of `n`, so [`Op::Iterate`](crate::code::Op::Iterate) finds all in the first four registers.

use rclc_runtime::engine::NameTable;

use crate::code::{Address, ITERATE, Shape, cell_size, shape};
use crate::memory::{Memory, Step};

pub const SIZE: u8 = 4;

/// How many shapes [`closure_shapes`] gives.
pub const CLOSURE_SHAPES: usize = 2;

/// How many applications of a neutral term are built before they are asked for.
const RUN: u64 = 16;

/// The shape of a numeral that holds this many of `f` and `x`.
pub fn shape(held: u8) -> Shape {
    Shape { code: ITERATE, references: held, size: SIZE, missing: 2 - held, ..Shape::default() }
}

pub fn closure_shapes(names: &mut NameTable) -> [Shape; CLOSURE_SHAPES] {
    [(0, "f"), (1, "x")].map(|(held, name)| Shape { name: names.intern(name), ..shape(held) })
}

pub fn fields([f, x]: [Address; 2], number: u64) -> [u32; 4] {
    [f, x, number as u32, (number >> 32) as u32]
}

/// Starts on `fⁿ x`, and gives the object to enter.
#[inline]
pub fn iterate(memory: &mut Memory, [f, x, low, high]: [u32; 4]) -> Step<Address> {
    let number = u64::from(high) << 32 | u64::from(low);
    if number == 0 {
        memory.drop(f);
        return Ok(x);
    }
    // The applications of a neutral term are values, and need no thunks.
    let is_neutral = memory.shape(f) <= shape::APPLY_2;
    let now = if is_neutral { number.min(RUN) } else { 1 };
    memory.add_to_count(f, now as u32 - u32::from(number == now));
    let mut inner =
        if number == now { x } else { memory.build(shape::ITERATION, SIZE, fields([f, x], number - now))? };
    if !is_neutral {
        return memory.push([inner]).map(|()| f);
    }
    for _ in 0..now {
        inner = memory.build(shape::APPLY_1, cell_size(2), [f, inner])?;
    }
    Ok(inner)
}
