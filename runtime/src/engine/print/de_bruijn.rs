//! De Bruijn indices: `λ λ 1 (1 0)`.

use super::lambda;
use crate::engine::output::Output;
use crate::engine::read_back::Style;
use crate::engine::{Engine, Notes, Step, Tables};

/// A variable's note is the depth inside its binder.
pub struct DeBruijn<'a, T> {
    pub tables: &'a T,
    pub ascii: bool,
}

impl<E: Engine, T: Tables> Style<E> for DeBruijn<'_, T> {
    #[inline(always)]
    fn bind(&mut self, _: &mut E, out: &mut Output, _: u32, _: bool, depth: u64) -> Step<E, Notes> {
        lambda(out, self.ascii);
        out.put(*b" ");
        Ok([depth + 1, 0])
    }

    #[inline(always)]
    fn bound(&self, engine: &mut E, out: &mut Output, variable: &E::Value, depth: u64) -> Step<E> {
        out.put_number(depth - engine.note(variable, 0));
        Ok(())
    }

    fn free(&self, engine: &mut E, out: &mut Output, name: u32) -> Step<E> {
        out.put_all(engine, self.tables.spelling(name).text)
    }
}
