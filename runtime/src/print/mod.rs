//! The formats of a normal form, a file each.

mod blc;
mod de_bruijn;
mod size;
mod term;

use crate::layout::{NAME_FIELD, Name, Query};
use crate::machine::{Machine, Value, image};
use crate::{Format, decode};

/// Prints the normal form of `value`, the term of `query`, without a line end.
pub fn print(machine: Machine, query: &Query, value: Value) {
    let session = machine.session;
    match session.options.format {
        Format::Term => term::print(machine, query, value),
        Format::DeBruijn => de_bruijn::print(machine, value),
        Format::Blc => blc::print(machine, value),
        Format::Size => session.put_number(size::count(machine, value)),
        Format::Nat => session.put_number(decode::numeral(machine, value)),
        Format::Bool => truth(machine, decode::boolean(machine, value)),
    }
}

pub fn truth(machine: Machine, value: bool) {
    machine.session.put_all(if value { b"true" } else { b"false" });
}

fn lambda(machine: Machine) {
    machine.session.put_all(if machine.session.options.ascii { b"\\" } else { "λ".as_bytes() });
}

fn name(machine: Machine, index: u32) -> *mut Name {
    machine.at::<Name>(image!(machine, names.offset)).wrapping_add(index as usize)
}

fn put_name(machine: Machine, index: u32) {
    // SAFETY: the index comes from the image.
    let text = unsafe { (*name(machine, index)).text };
    machine.session.put_all(machine.slice(text));
}

fn put_free(machine: Machine, variable: &Value) {
    put_name(machine, variable.note(NAME_FIELD) as u32);
}

/// The spaces and parentheses that `term` and `debruijn` share.
macro_rules! punctuation {
    () => {
        fn argument(&mut self) {
            self.machine.session.put(b' ');
        }

        fn open(&mut self) {
            self.machine.session.put(b'(');
        }

        fn close(&mut self, count: u64) {
            (0..count).for_each(|_| self.machine.session.put(b')'));
        }
    };
}
use punctuation;
