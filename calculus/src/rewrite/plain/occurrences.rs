//! Where each variable of a plain term occurs, so that β need not search the body.

use cranelift_entity::SecondaryMap;
use cranelift_entity::packed_option::PackedOption;

use crate::{Term, Var};

/// A doubly linked list for each variable.
#[derive(Clone, Default)]
pub struct Occurrences {
    first: SecondaryMap<Var, PackedOption<Term>>,
    links: SecondaryMap<Term, Links>,
}

#[derive(Clone, Copy, Default)]
struct Links {
    previous: PackedOption<Term>,
    next: PackedOption<Term>,
}

impl Occurrences {
    /// The occurrences of `x`, in no particular order.
    pub fn of(&self, x: Var) -> impl Iterator<Item = Term> + '_ {
        std::iter::successors(self.first(x), |&term| self.links[term].next.expand())
    }

    pub fn first(&self, x: Var) -> Option<Term> {
        self.first[x].expand()
    }

    /// Whether `x` occurs less often than `y`. This costs the lesser number.
    pub fn are_fewer(&self, x: Var, y: Var) -> bool {
        let mut others = self.of(y);
        self.of(x).all(|_| others.next().is_some()) && others.next().is_some()
    }

    #[inline]
    pub fn add(&mut self, x: Var, term: Term) {
        let next = std::mem::replace(&mut self.first[x], term.into());
        self.links[term] = Links { previous: None.into(), next };
        if let Some(next) = next.expand() {
            self.links[next].previous = term.into();
        }
    }

    #[inline]
    pub fn remove(&mut self, x: Var, term: Term) {
        let Links { previous, next } = self.links[term];
        match previous.expand() {
            Some(previous) => self.links[previous].next = next,
            None => self.first[x] = next,
        }
        if let Some(next) = next.expand() {
            self.links[next].previous = previous;
        }
    }
}
