//! What the simplifier knows on one path through the function that it writes.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::core::Let;
use crate::{Func, Local, Operand, Pattern};

#[derive(Clone)]
pub enum Known {
    /// An object that no `let` has been written for. It is built where the path first needs it as an object.
    Unbuilt(Func, Rc<[Operand]>),
    /// A closure that has been built.
    Closure(Func, Rc<[Operand]>),
    /// A constructor that an arm has matched, with its fields.
    Matched(Pattern, Rc<[Operand]>),
    /// Some weak head normal form.
    Evaluated,
    /// Its uses go to this instead.
    Same(Operand),
}

#[derive(Clone, Default)]
pub struct Path {
    /// Those of the current block.
    pub lets: Vec<Let>,
    pub known: FxHashMap<Local, Known>,
    /// The thunks of selectors. An equal one is shared, which keeps nothing alive that its own fields would not.
    pub selections: Vec<(Func, Vec<Operand>, Operand)>,
    /// The case analyses around this point.
    pub depth: usize,
    /// How many functions that have other callers have been inlined on the way. Its bound keeps the simplifier
    /// from running the program.
    pub copies: usize,
    /// Whether a guess has failed on the way, so that code should be small rather than quick.
    pub is_unlikely: bool,
}

/// How often each variable is still needed.
pub type Uses = FxHashMap<Local, u32>;

impl Path {
    pub fn resolve(&self, mut operand: Operand) -> Operand {
        while let Some(&Known::Same(other)) = self.about(operand) {
            operand = other;
        }
        operand
    }

    pub fn about(&self, operand: Operand) -> Option<&Known> {
        self.known.get(&operand.local()?)
    }

    /// Counts `roots`, and the fields of the unbuilt objects that they reach.
    pub fn uses(&self, roots: impl IntoIterator<Item = Operand>) -> Uses {
        let (mut work, mut uses): (Vec<_>, _) = (roots.into_iter().collect(), Uses::default());
        while let Some(operand) = work.pop() {
            let Operand::Local(x) = self.resolve(operand) else { continue };
            let count = uses.entry(x).or_default();
            *count += 1;
            if let (1, Some(Known::Unbuilt(_, fields))) = (*count, self.known.get(&x)) {
                work.extend(fields.iter());
            }
        }
        uses
    }
}
