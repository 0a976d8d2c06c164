//! `--print size`

use crate::machine::{Machine, Value};
use crate::read_back::{Printer, read_back};

/// The number of variables, abstractions and applications in the normal form of `value`.
pub fn count(machine: Machine, value: Value) -> u64 {
    let mut counter = Counter { nodes: 1, variable: machine.variable([]) };
    read_back(machine, &mut counter, value);
    machine.drop(counter.variable);
    counter.nodes
}

struct Counter {
    /// A term has one more variable than it has applications, so variables need no counting of their own.
    nodes: u64,
    /// Serves every binder, since variables need not be told apart.
    variable: Value,
}

impl Printer for Counter {
    fn bind(&mut self, _: u32, _: bool) -> Value {
        self.nodes += 1;
        self.variable.copy()
    }

    fn variable(&mut self, _: &Value) {}

    fn application(&mut self) {
        self.nodes += 2;
    }
}
