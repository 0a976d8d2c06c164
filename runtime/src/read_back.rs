//! Read-back: walks the normal form of a value from left to right, computing it on the way.
//!
//! What has been walked is freed, and the last argument of an application is a loop rather than a call, so a
//! normal form can be far larger, and deeper to the right, than memory.

use crate::layout::{APPLY_1, APPLY_2, BOUND, FREE};
use crate::machine::{Machine, Value};

/// What a format does at each part of a term.
pub trait Printer {
    /// Enters a binder whose name has this index, and gives its variable. `first` starts a run of binders.
    fn bind(&mut self, name: u32, first: bool) -> Value;
    /// Ends a run of binders.
    fn body(&mut self) {}
    /// Leaves the innermost `binders` binders.
    fn unbind(&mut self, binders: u64);
    fn variable(&mut self, variable: &Value);
    /// Comes before the function of an application.
    fn application(&mut self) {}
    /// Comes before the argument of an application.
    fn argument(&mut self) {}
    /// Comes before an argument that is no variable.
    fn open(&mut self) {}
    /// Ends `count` such arguments.
    fn close(&mut self, _count: u64) {}
}

#[derive(Clone, Copy, PartialEq)]
enum Position {
    /// The whole term, or the function of an application.
    Head,
    Argument,
    Body,
}

/// Shows the normal form of `value` to `printer`.
pub fn read_back<P: Printer>(machine: Machine, printer: &mut P, value: Value) {
    part(machine, printer, value, Position::Head);
}

/// `value` is no thunk.
fn walk<P: Printer>(machine: Machine, printer: &mut P, mut value: Value, mut position: Position) {
    let (mut opened, mut binders) = (0, 0);
    loop {
        if position == Position::Argument && !value.is_variable() {
            printer.open();
            opened += 1;
        } else if position == Position::Body && value.is_neutral() {
            printer.body();
        }
        (value, position) = match value.shape() {
            BOUND | FREE => break,
            APPLY_1 => {
                let [function, last] = machine.open(value);
                printer.application();
                part(machine, printer, function, Position::Head);
                printer.argument();
                (machine.force(last), Position::Argument)
            }
            APPLY_2 => {
                let [function, first, last] = machine.open(value);
                printer.application();
                printer.application();
                part(machine, printer, function, Position::Head);
                printer.argument();
                part(machine, printer, first, Position::Argument);
                printer.argument();
                (machine.force(last), Position::Argument)
            }
            _ => (under_binders(machine, printer, value, position != Position::Body, &mut binders), Position::Body),
        };
    }
    printer.variable(&value);
    machine.drop(value);
    printer.close(opened);
    printer.unbind(binders);
}

/// `walk` for any value, and without a call for a variable.
#[inline(always)]
fn part<P: Printer>(machine: Machine, printer: &mut P, value: Value, position: Position) {
    let value = if value.is_variable() { value } else { machine.force(value) };
    if value.is_variable() {
        printer.variable(&value);
        machine.drop(value);
    } else {
        walk(machine, printer, value, position);
    }
}

/// Applies a closure to as many fresh variables as it takes in one call.
#[inline(always)]
fn under_binders<P: Printer>(
    machine: Machine,
    printer: &mut P,
    closure: Value,
    mut first: bool,
    binders: &mut u64,
) -> Value {
    let mut shape = closure.shape();
    let missing = machine.table(shape).missing;
    let mut fresh = || {
        let table = machine.table(shape);
        shape = table.next;
        *binders += 1;
        printer.bind(table.name, core::mem::take(&mut first))
    };
    match missing {
        1 => machine.apply(closure, [fresh()]),
        2 => machine.apply(closure, [fresh(), fresh()]),
        3 => machine.apply(closure, [fresh(), fresh(), fresh()]),
        _ => machine.apply(closure, [fresh(), fresh(), fresh(), fresh()]),
    }
}
