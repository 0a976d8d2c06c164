//! `--print debruijn`

use super::{lambda, punctuation, put_free};
use crate::layout::FREE;
use crate::machine::{Machine, Value};
use crate::read_back::{Printer, read_back};

pub fn print(machine: Machine, value: Value) {
    read_back(machine, &mut DeBruijn { machine, depth: 0 }, value);
}

/// A variable's note is the depth inside its binder.
struct DeBruijn<'a> {
    machine: Machine<'a>,
    depth: u64,
}

impl Printer for DeBruijn<'_> {
    fn bind(&mut self, _: u32, _: bool) -> Value {
        lambda(self.machine);
        self.machine.session.put(b' ');
        self.depth += 1;
        self.machine.variable([self.depth])
    }

    fn unbind(&mut self, binders: u64) {
        self.depth -= binders;
    }

    fn variable(&mut self, variable: &Value) {
        match variable.shape() {
            FREE => put_free(self.machine, variable),
            _ => self.machine.session.put_number(self.depth - variable.note(0)),
        }
    }

    punctuation!();
}
