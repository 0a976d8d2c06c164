//! `--print blc`

use crate::Stop;
use crate::layout::FREE;
use crate::machine::{Machine, Value};
use crate::read_back::{Printer, read_back};

pub fn print(machine: Machine, value: Value) {
    read_back(machine, &mut Blc { machine, depth: 0 }, value);
}

/// A variable's note is the depth outside its binder.
struct Blc<'a> {
    machine: Machine<'a>,
    depth: u64,
}

impl Printer for Blc<'_> {
    fn bind(&mut self, _: u32, _: bool) -> Value {
        self.machine.session.put_all(b"00");
        self.depth += 1;
        self.machine.variable([self.depth - 1])
    }

    fn unbind(&mut self, binders: u64) {
        self.depth -= binders;
    }

    fn variable(&mut self, variable: &Value) {
        let session = self.machine.session;
        if variable.shape() == FREE {
            session.stop(Stop::Shape("the result has a free variable, and binary lambda calculus has none"));
        }
        (variable.note(0)..self.depth).for_each(|_| session.put(b'1'));
        session.put(b'0');
    }

    fn application(&mut self) {
        self.machine.session.put_all(b"01");
    }
}
