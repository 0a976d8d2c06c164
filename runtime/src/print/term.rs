//! `--print term`
//!
//! A binder is printed before its body is known, so it avoids every name that could occur there: those of the
//! enclosing binders and of the query's free variables. If its own is among them it gets its stem and a number,
//! chosen so as to be no name of the program.

use super::{lambda, name, punctuation, put_free, put_name};
use crate::layout::{FREE, Query};
use crate::machine::{Machine, Value};
use crate::read_back::{Printer, read_back};

/// The notes of a variable: the index of its name or stem, with its number or 0 in the high half; the stem's
/// last number outside its binder; and the variable of the enclosing binder.
const SPELLING: usize = 0;
const FORMER_NUMBER: usize = 1;
const OUTER: usize = 2;

pub fn print(machine: Machine, query: &Query, value: Value) {
    let reserve = |in_use| {
        for &index in machine.slice::<u32>(query.free) {
            // SAFETY: the index comes from the image.
            unsafe { (*name(machine, index)).in_use = in_use };
        }
    };
    reserve(1);
    read_back(machine, &mut Named { machine, innermost: None }, value);
    reserve(0);
}

struct Named<'a> {
    machine: Machine<'a>,
    innermost: Option<Value>,
}

impl Named<'_> {
    /// Picks a spelling for a binder of this name, and gives the first two notes of its variable.
    fn claim(&self, index: u32) -> [u64; 2] {
        // SAFETY: the index and the stem come from the image, and no reference into the names is alive.
        unsafe {
            let own = name(self.machine, index);
            if (*own).in_use == 0 {
                (*own).in_use = 1;
                return [index.into(), 0];
            }
            let stem = name(self.machine, (*own).stem);
            let (former, taken) = ((*stem).last_number, self.machine.slice::<u32>((*stem).taken));
            let mut number = former + 1;
            while taken.binary_search(&number).is_ok() {
                number += 1;
            }
            (*stem).last_number = number;
            [u64::from(number) << 32 | u64::from((*own).stem), former.into()]
        }
    }
}

impl Printer for Named<'_> {
    fn bind(&mut self, index: u32, first: bool) -> Value {
        if first {
            lambda(self.machine)
        } else {
            self.machine.session.put(b' ')
        }
        let [spelling, former] = self.claim(index);
        let outer = self.innermost.take().map_or(0, |outer| outer.into_raw() as u64);
        let variable = self.machine.variable([spelling, former, outer]);
        self.variable(&variable);
        self.innermost = Some(variable.copy());
        variable
    }

    fn body(&mut self) {
        self.machine.session.put_all(b". ");
    }

    fn unbind(&mut self, binders: u64) {
        for _ in 0..binders {
            let Some(variable) = self.innermost.take() else { break };
            let (spelling, outer) = (variable.note(SPELLING), variable.note(OUTER));
            // SAFETY: the notes are those that `bind` wrote: a name's index, and a reference that only they hold.
            unsafe {
                let name = name(self.machine, spelling as u32);
                match spelling >> 32 {
                    0 => (*name).in_use = 0,
                    _ => (*name).last_number = variable.note(FORMER_NUMBER) as u32,
                }
                self.innermost = (outer != 0).then(|| Value::from_raw(outer as *mut _));
            }
            self.machine.drop(variable);
        }
    }

    #[inline]
    fn variable(&mut self, variable: &Value) {
        if variable.shape() == FREE {
            return put_free(self.machine, variable);
        }
        let spelling = variable.note(SPELLING);
        put_name(self.machine, spelling as u32);
        if spelling >> 32 != 0 {
            self.machine.session.put_number(spelling >> 32);
        }
    }

    punctuation!();
}
