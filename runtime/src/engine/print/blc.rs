//! Binary lambda calculus: `0000011100111010`.

use crate::engine::output::Output;
use crate::engine::read_back::Style;
use crate::engine::{Engine, Notes, Step};
use crate::{Mismatch, RunError};

/// A variable's note is the depth outside its binder.
pub struct Blc;

impl<E: Engine> Style<E> for Blc {
    const IS_INFIX: bool = false;

    #[inline(always)]
    fn bind(&mut self, _: &mut E, out: &mut Output, _: u32, _: bool, depth: u64) -> Step<E, Notes> {
        out.put(*b"00");
        Ok([depth, 0])
    }

    #[inline(always)]
    fn bound(&self, engine: &mut E, out: &mut Output, variable: &E::Value, depth: u64) -> Step<E> {
        out.fill(engine, b'1', depth - engine.note(variable, 0))?;
        out.put(*b"0");
        Ok(())
    }

    fn free(&self, engine: &mut E, _: &mut Output, _: u32) -> Step<E> {
        Err(engine.stop(RunError::Shape(Mismatch::Closed)))
    }
}
